"""A study's files as tables. What a table was found to mean is kept, so it is not parsed again."""

import io
import pickle
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from annualhours.errors import Findings
from annualhours.fingerprints import READING_CODE, checksum, code_checksum
from annualhours.keys.sources import Source
from annualhours.results.store import write_bytes
from annualhours.tables.formats import frame_grid, read_bytes, read_grids
from annualhours.tables.grid import Grid
from annualhours.tables.headings import find_header
from annualhours.tables.table import Table

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")
KEPT = ".state/tables"
RECORDS = {
    "DemandTable",
    "StaffTable",
    "Spells",
    "WeekBounds",
    "HoursTable",
    "EarlierPlan",
    "Findings",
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
    """`frames` stand in for the files of the same name."""

    def __init__(
        self, folder: Path, output: Path | None, frames: "Mapping[str, pd.DataFrame]"
    ) -> None:
        self.folder, self.output, self.frames = folder, output, frames
        self.meanings: dict[str, tuple[Any, Findings]] = {}
        self.sums: dict[str, str] = {}

    def data(self, source: Source) -> bytes:
        return read_bytes(self.folder / source.file, source.file)

    def grids(self, source: Source, findings: Findings) -> list[Grid]:
        if source.file in self.frames:
            return [frame_grid(self.frames[source.file])]
        return read_grids(self.data(source), source, findings)

    def table(
        self, source: Source, findings: Findings, names: Sequence[str] = ("worker",)
    ) -> Table:
        return Table(find_header(self.grids(source, findings), source, names), source, findings)

    def key(self, source: Source, *given: object) -> str:
        """Of the file's bytes, its keys, and all else that is `given` to read it."""
        if source.file not in self.sums:
            self.sums[source.file] = (
                "frame" if source.file in self.frames else checksum(self.data(source))
            )
        return checksum(
            repr((self.sums[source.file], source, given, code_checksum(READING_CODE))).encode()
        )

    def meaning(self, key: str, findings: Findings, read: Callable[[Findings], T]) -> T:
        if key not in self.meanings and self.output and not self.frames:
            with suppress(Exception):  # missing or damaged: it is read again
                stored = (self.output / KEPT / key).read_bytes()
                if checksum(stored[64:]).encode() == stored[:64]:
                    self.meanings[key] = OnlyRecords(io.BytesIO(stored[64:])).load()
        if key not in self.meanings:
            own = Findings()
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
