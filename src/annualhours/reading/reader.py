"""A study's files as tables. What a table was found to mean is kept, so it is not parsed again."""

import io
import pickle
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from annualhours.errors import Findings, InputError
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
    "DemandTable",
    "StaffTable",
    "Spells",
    "WeekBounds",
    "HoursTable",
    "EarlierPlan",
    "Findings",
    "Lengths",
    "Group",
    "Record",
    "Past",
}
ARRAYS = {"ndarray", "dtype", "_reconstruct", "_frombuffer", "scalar"}


class OnlyRecords(pickle.Unpickler):
    """A results folder may come from someone else, so nothing in it is run."""

    def find_class(self, module: str, name: str) -> Any:
        package = module.partition(".")[0]
        if name not in {"annualhours": RECORDS, "numpy": ARRAYS}.get(package, ()) or "__" in module:
            raise pickle.UnpicklingError(name)
        return super().find_class(module, name)


class Reader:
    """`frames` stand in for the files of the same name. The study may be `written_for` a release."""

    def __init__(
        self,
        folder: Path,
        output: Path | None,
        frames: "Mapping[str, pd.DataFrame]",
        written_for: str | None = None,
    ) -> None:
        self.is_new = knows_all_words(written_for)
        self.folder, self.output, self.frames = folder, output, frames
        self.meanings: dict[str, tuple[Any, Findings]] = {}
        self.sums: dict[str, str] = {}

    def data(self, source: Source) -> bytes:
        return read_bytes(self.folder / source.file, source.file)

    def grids(self, source: Source, findings: Findings) -> list[Grid]:
        if source.file in self.frames:
            return [frame_grid(self.frames[source.file])]
        return read_grids(self.data(source), source, findings)

    def understood(
        self,
        source: Source,
        findings: Findings,
        read: Callable[[Table], T],
        names: Sequence[str] = ("worker",),
    ) -> T:
        """What `read` makes of the table that has a column among `names`."""
        header = partial(find_header, self.grids(source, findings), source, names)
        return self.under_header(header, source, findings, read)

    def under_header(
        self,
        header: Callable[[Vocabulary], Header],
        source: Source,
        findings: Findings,
        read: Callable[[Table], T],
    ) -> T:
        """A word that earlier releases did not know may not silently change, or stop, a study that they ran."""

        def attempt(words: Vocabulary) -> tuple[list[T], Findings, NewWords]:
            own, meaning, new = findings.blank(), [], NewWords()
            with own.collecting():
                table = Table(header(words), source, own, words)
                new = table.new_words
                meaning.append(read(table))
            return meaning, own, new

        meaning, own, new = attempt(KNOWN)
        if new and not self.is_new and not (earlier := attempt(SETTLED))[1].errors:
            if own.errors:
                meaning, own, _ = earlier
            else:
                own.warn(f"{source.file}: {new.warning(source)}")
        findings.take(own)
        if not meaning:
            raise InputError
        return meaning[0]

    def key(self, source: Source, *given: object) -> str:
        """Of the file's bytes, its keys, and all else that is `given` to read it."""
        if source.file not in self.sums:
            self.sums[source.file] = (
                "frame" if source.file in self.frames else checksum(self.data(source))
            )
        return checksum(
            repr(
                (self.sums[source.file], source, given, self.is_new, code_checksum(READING_CODE))
            ).encode()
        )

    def meaning(self, key: str, findings: Findings, read: Callable[[Findings], T]) -> T:
        if (
            key not in self.meanings
            and self.output
            and not self.frames
            and findings.listings is None
        ):
            with suppress(Exception):  # missing or damaged: it is read again
                stored = (self.output / KEPT / key).read_bytes()
                if checksum(stored[64:]).encode() == stored[:64]:
                    self.meanings[key] = OnlyRecords(io.BytesIO(stored[64:])).load()
        if key not in self.meanings:
            own = findings.blank()
            try:
                self.meanings[key] = read(own), own
            finally:
                findings.take(own)
        findings.take(self.meanings[key][1])
        return self.meanings[key][0]

    def keep(self, output: Path) -> None:
        """For later commands, and a cluster's nodes. Only a run calls this; reading writes nothing."""
        for file in output.glob(f"{KEPT}/*"):
            if file.name not in self.meanings:
                file.unlink()
        for key, meaning in self.meanings.items():
            data = pickle.dumps(meaning)
            write_bytes(output / KEPT / key, checksum(data).encode() + data)
