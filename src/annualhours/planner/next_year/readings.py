"""This remembers how files were read, so that another export from the same system is read likewise."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from annualhours.errors import InputError
from annualhours.findings import Findings
from annualhours.fingerprints.checksums import checksum
from annualhours.reading.keys.sources import (
    Absences,
    Demand,
    Source,
    Timesheet,
    one_or_several,
)
from annualhours.reading.tables.formats import read_bytes, read_grids
from annualhours.study.carried_over import TableReading
from annualhours.study.keys.settings import Settings

# These keys say how a file is read. The others say what it is for, or are about one file alone.
HOW_READ = {
    *Source.model_fields,
    *Demand.model_fields,
    *Absences.model_fields,
    *Timesheet.model_fields,
    "levels",
} - {"file", "name", "generate", "replicates", "objective_tolerance", "replaces"}


class FileTop:
    """This holds a file's sheets, and those of its first rows that could be its headings."""

    def __init__(self, folder: Path, file: str) -> None:
        self.sheets: set[str | None] = set()
        self.rows: set[tuple[str, ...]] = set()
        with suppress(InputError, ValueError):  # the study's own reading gives the error
            grids = read_grids(read_bytes(folder / file, file), Source(file=file), Findings())
            self.sheets = {grid.sheet for grid in grids}
            self.rows = {tuple(filter(None, row)) for grid in grids for row in grid.top(10)}
        self.checksums = {checksum(repr(row).encode()) for row in self.rows if len(row) > 1}

    def fits(self, reading: TableReading) -> bool:
        """Return whether the file has the headings of one that was read earlier, or all that its keys name."""
        named = headings_named(reading.keys)
        has_named = bool(named) and any(named <= set(row) for row in self.rows)
        return has_named or not self.checksums.isdisjoint(reading.headings)

    def keys_from(self, readings: Iterable[TableReading], role: str) -> dict[str, Any]:
        """Return the keys of the last of these readings that fits the file in this role, if any does."""
        fitting = [reading for reading in readings if reading.role == role and self.fits(reading)]
        keys = dict(fitting[-1].keys) if fitting else {}
        if keys.get("sheet") not in self.sheets:
            keys.pop("sheet", None)
        if role in ("worked", "last_year"):  # a filter may be for one timesheet's period
            keys.pop("where", None)
        cells = {cell for row in self.rows for cell in row}
        ignored = [
            name
            for name in one_or_several(keys.pop("ignore", None))
            if name in cells or name.isdigit()
        ]
        return keys | ({"ignore": ignored} if ignored else {})


def headings_named(keys: dict[str, Any]) -> set[str]:
    """Return the headings that a table's keys choose."""
    chosen = [*(keys.get("columns") or {}).values()]
    chosen += (heading for key, heading in keys.items() if key.endswith("_column"))
    return {heading for choice in chosen for heading in one_or_several(choice)}


def reading_of(folder: Path, role: str, entry: dict[str, Any]) -> TableReading:
    """Return how one of a study's tables is read, given its entry."""
    headings = sorted(FileTop(folder, entry["file"]).checksums)
    keys = {key: value for key, value in entry.items() if key in HOW_READ}
    return TableReading(role=role, headings=headings, keys=keys)


def exports_in(settings: Settings) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield the role and the entry of each table that comes from the planner's systems, and has keys for reading."""
    tables: list[tuple[str, Source]] = [
        ("demand", entry) for entry in settings.demand if entry.file
    ]
    for staff in settings.staff:
        tables.append(("staff", staff))
        for role in ("absences", "worked", "week_bounds"):
            tables += ((role, source) for source in one_or_several(getattr(staff, role)))
    for role, source in tables:
        entry = source.model_dump(mode="json", exclude_unset=True, include={"file", *HOW_READ})
        if len(entry) > 1:
            yield role, entry
