"""A study's files are read as tables, and what each means is kept, so that none is parsed twice."""

import io
import pickle
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from annualhours.errors import InputError
from annualhours.findings import Findings
from annualhours.fingerprints.checksums import checksum
from annualhours.fingerprints.code import code_checksum
from annualhours.reading.keys.sources import Source
from annualhours.reading.tables.formats import frame_grid, read_bytes, read_grids
from annualhours.reading.tables.grid import Grid
from annualhours.reading.tables.headings import Header, find_header
from annualhours.reading.tables.new_words import NewWords
from annualhours.reading.tables.table import Table
from annualhours.reading.words.vocabulary import KNOWN, SETTLED, Vocabulary, knows_all_words
from annualhours.results.store import write_bytes

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")
KEPT = ".state/tables"
READING_CODE = "import annualhours.study.study"  # which calls every reader
RECORDS = {
    *("Findings", "DemandTable", "DemandOptions", "StaffTable", "StaffHeader", "WeekBounds"),
    *("Spells", "Lengths", "Group"),
    *("HoursTable", "TimesheetRows", "Spill", "EarlierPlan", "Record", "Past"),
}
ARRAYS = {"ndarray", "dtype", "_reconstruct", "_frombuffer", "scalar"}


class OnlyRecords(pickle.Unpickler):
    """This unpickles only records and arrays, as a results folder may come from someone else."""

    def find_class(self, module: str, name: str) -> Any:
        package = module.partition(".")[0]
        if name not in {"annualhours": RECORDS, "numpy": ARRAYS}.get(package, ()) or "__" in module:
            raise pickle.UnpicklingError(name)
        return super().find_class(module, name)


def stored_name(key: str) -> str:
    """Return the name of a stored meaning's file, which changes with the code that reads tables."""
    return checksum(key.encode(), code_checksum(READING_CODE).encode())


def grids_key(source: Source) -> tuple[str | None, ...]:
    """Return the keys on which a file's grids depend."""
    return source.file, source.encoding, source.sheet


class Reader:
    """This reads the files of one study, which may be `written_for` a release.

    `frames` stand in for the files of the same name.
    """

    def __init__(
        self,
        folder: Path,
        output: Path | None,
        frames: "Mapping[str, pd.DataFrame]",
        written_for: str | None = None,
    ) -> None:
        self.is_new = knows_all_words(written_for)
        self.folder = folder
        self.output = output
        self.frames = frames
        self.meanings: dict[str, tuple[Any, Findings]] = {}
        self.held: dict[tuple[str | None, ...], tuple[list[Grid], Findings]] = {}
        self.sums: dict[str, str] = {}
        self.summed: dict[str, bytes] = {}  # the last file that was summed, until it is parsed

    def data(self, source: Source) -> bytes:
        """Return the file's bytes, which are those that were just summed if it is the same file."""
        data = self.summed.pop(source.file, None)
        return read_bytes(self.folder / source.file, source.file) if data is None else data

    def grids(self, source: Source, findings: Findings) -> list[Grid]:
        """Return the file's one grid, or one for each of its sheets."""
        if held := self.held.pop(grids_key(source), None):
            findings.take(held[1])
            return held[0]
        if source.file in self.frames:
            return [frame_grid(self.frames[source.file])]
        return read_grids(self.data(source), source, findings)

    def preview(self, source: Source) -> list[Grid]:
        """Return the file's grids, and hold them and their findings until it is read in earnest."""
        found = Findings()
        grids = self.grids(source, found)
        self.held[grids_key(source)] = grids, found
        return grids

    def understood(
        self,
        source: Source,
        findings: Findings,
        read: Callable[[Table], T],
        names: Sequence[str] = ("worker",),
    ) -> T:
        """Return what `read` makes of the table that has a column among `names`."""
        header = partial(find_header, self.grids(source, findings), source, names)
        return self.under_header(header, source, findings, read)

    def under_header(
        self,
        header: Callable[[Vocabulary], Header],
        source: Source,
        findings: Findings,
        read: Callable[[Table], T],
    ) -> T:
        """Return what `read` makes of the table under the header.

        A word that earlier releases did not know may not silently change, or stop, a study that they ran.
        """

        def attempt(words: Vocabulary) -> tuple[list[T], Findings, NewWords]:
            found = findings.blank()
            meaning = []
            new = NewWords()
            with found.collecting():
                table = Table(header(words), source, found, words)
                new = table.new_words
                meaning.append(read(table))
            return meaning, found, new

        meaning, found, new = attempt(KNOWN)
        if new and not self.is_new and not (earlier := attempt(SETTLED))[1].errors:
            if found.errors:
                meaning, found, _ = earlier
            else:
                found.warn(f"{source.file}: {new.warning(source)}")
        findings.take(found)
        if not meaning:
            raise InputError
        return meaning[0]

    def key(self, source: Source, *given: object) -> str:
        """Return a checksum of the file's bytes, its keys, and all else that is `given` to read it."""
        if source.file not in self.sums:
            data = b"" if source.file in self.frames else self.data(source)
            self.sums[source.file] = checksum(data)
            self.summed = {source.file: data}
        return checksum(repr((self.sums[source.file], source, given, self.is_new)).encode())

    def meaning(self, key: str, findings: Findings, read: Callable[[Findings], T]) -> T:
        """Return the meaning that is kept under the key, or else the one that `read` works out."""
        if key not in self.meanings and findings.listings is None:
            self.recall(key)
        if key not in self.meanings:
            found = findings.blank()
            try:
                self.meanings[key] = read(found), found
            finally:
                findings.take(found)
        findings.take(self.meanings[key][1])
        return self.meanings[key][0]

    def recall(self, key: str) -> None:
        """Take up the meaning that an earlier run stored under the key, if it is there and whole."""
        if self.frames or not self.output:
            return
        with suppress(Exception):  # missing or damaged: it is read again
            if (self.output / KEPT).is_dir():
                stored = (self.output / KEPT / stored_name(key)).read_bytes()
                if checksum(stored[64:]).encode() == stored[:64]:
                    self.meanings[key] = OnlyRecords(io.BytesIO(stored[64:])).load()

    def keep(self, output: Path) -> None:
        """Store the meanings for later commands and a cluster's nodes. Only a run calls this."""
        named = {stored_name(key): meaning for key, meaning in self.meanings.items()}
        for file in output.glob(f"{KEPT}/*"):
            if file.name not in named:
                file.unlink()
        for name, meaning in named.items():
            data = pickle.dumps(meaning)
            write_bytes(output / KEPT / name, checksum(data).encode() + data)
