"""This gathers all that a year passes on to the next, and renews it there after the year has changed."""

import math
import os
from contextlib import suppress
from pathlib import Path

import numpy as np

from annualhours.errors import InputError
from annualhours.findings import Findings
from annualhours.fingerprints.checksums import checksum
from annualhours.planner.handout.listings import as_csv
from annualhours.planner.handout.saving import save
from annualhours.planner.next_year.readings import exports_in, reading_of
from annualhours.planner.next_year.staff_tables import Rows, StaffTables
from annualhours.reading.keys.sources import Source
from annualhours.reading.keys.values import clock_hours
from annualhours.reading.reader import Reader
from annualhours.reading.staff.carried import NAMES
from annualhours.reading.tables.amounts import amounts
from annualhours.reading.tables.grid import unguarded
from annualhours.reading.tables.table import Table
from annualhours.results.store import write_bytes
from annualhours.study.carried_over import (
    FIGURES,
    RECORD_FILE,
    SAME,
    CarriedFrom,
    CarriedStaff,
    differences,
    inputs_checksum,
    record_in,
)
from annualhours.study.keys.study_file import read_settings
from annualhours.study.study import Study
from annualhours.study.year_end import Ending
from annualhours.text.phrases import counted

TO_SETTLE = "to-settle.csv"
SETTLE_COLUMNS = (
    "staff",
    "worker",
    "name",
    "count",
    "hours",
    "of_which_leave",
    "leave_weeks",
    "why",
)


def most_to_carry(text: str | None, label: str) -> float | None:
    """Return the hours that were typed into the option or field `label`, or None if it is blank."""
    if text is None or not text.strip():
        return None
    with suppress(ValueError):
        if (hours := float(clock_hours(text.strip()))) >= 0:
            return hours
    raise InputError(f"{label} should be hours, 0 or more, not {text}.")


class Carryover:
    """This holds the staff's tables for next year, what is to be settled, and the record of both."""

    def __init__(self, study: Study, path: Path, carry: float | None, folder: Path) -> None:
        """Close the study whose file is `path`, for a next year in `folder`."""
        most = math.inf if carry is None else carry
        self.staff = [
            StaffTables(study.scenario(staff=entry.name), most) for entry in study.settings.staff
        ]
        self.files = {
            file: as_csv(rows) for staff in self.staff for file, rows in staff.tables.items()
        }
        settling = [pair for staff in self.staff for pair in staff.to_settle()]
        self.to_settle = [sentence for _, sentence in settling]
        has_names = any(files.roster.has_names for files in study.staff_files.values())
        columns = [name for name in SETTLE_COLUMNS if has_names or name != "name"]
        self.files[TO_SETTLE] = as_csv([columns, *(map(row.get, columns) for row, _ in settling)])
        earlier = record_in(study.folder)
        readings = [reading_of(study.folder, *export) for export in exports_in(study.settings)]
        readings = [*(earlier.readings if earlier else ()), *readings]
        self.record = CarriedFrom(
            study=path_from(folder, path),
            inputs=inputs_checksum(path, study.settings),
            carry=carry if most < math.inf else None,
            staff={staff.scenario.staff: staff.record for staff in self.staff},
            files={file: checksum(content) for file, content in self.files.items()},
            readings=[one for n, one in enumerate(readings) if one not in readings[n + 1 :]],
        )

    @property
    def provisional(self) -> list[str]:
        """Return a sentence for each staff whose year is not worked to its end."""
        return [
            f'The balances and leave of "{name}" are provisional, as '
            f"{counted(staff.weeks_ahead, 'week')} of the old year {'is' if staff.weeks_ahead == 1 else 'are'} "
            "still to work."
            for name, staff in self.record.staff.items()
            if staff.weeks_ahead
        ]

    @property
    def record_file(self) -> bytes:
        """Return the content of the file that holds the record."""
        return self.record.model_dump_json().encode() + b"\n"


def path_from(folder: Path, path: Path) -> str:
    """Return a path as seen from a folder, so that the two can be moved together."""
    with suppress(ValueError):  # Windows has no path from one drive to another
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    return path.resolve().as_posix()


def renew(study: Study, path: Path, carry: float | None, folder: Path) -> list[str]:
    """Bring the next year in `folder` up to date with the study whose file is `path`. Return what was done.

    Its study file and its demand are never touched, and nothing that was changed by hand is lost.
    """
    before = record_to_renew(path, folder)
    now = Carryover(study, path, before.carry if carry is None else carry, folder)
    said = []
    contents = {file: content for file, content in now.files.items() if file in before.files}
    merged = {TO_SETTLE}  # these are written even if they were edited, with the edited file kept
    for staff in now.staff:
        if old := before.staff.get(staff.scenario.staff):
            said += differences(old.people, staff.record.people, staff.scenario.workforce.labels)
            if old.file in contents and is_edited(folder / old.file, before):
                contents[old.file] = as_csv(with_hand_edits(folder, old, staff, said))
                merged.add(old.file)
    for file, content in contents.items():
        if not is_edited(folder / file, before):
            write_bytes(folder / file, content)
        elif now.record.files[file] == before.files[file]:
            continue
        elif file not in merged:
            said.append(f"{file} was changed in the new year, so it stays as it is.")
        elif kept := save(folder / file, content):
            said.append(f"{file} was changed by hand. That version is kept as {kept.name}.")
    now.record.files = {file: now.record.files.get(file, old) for file, old in before.files.items()}
    write_bytes(folder / RECORD_FILE, now.record_file)
    return [*(said or ["Everyone ends the year as was carried."]), *now.provisional]


def record_to_renew(path: Path, folder: Path) -> CarriedFrom:
    """Return the record in `folder`, or raise an InputError unless that year was opened from this study."""
    if not (record := record_in(folder)):
        raise InputError(
            f"{folder}: has no {RECORD_FILE}, so there is nothing to renew. If an earlier release opened that "
            "year, roll into an empty folder, and copy carried.csv and to-settle.csv from there."
        )
    source = record.last_study(folder)
    if source.is_file() and not source.samefile(path):
        raise InputError(f"{folder}: was opened from {source}, not from {path}.")
    if path.resolve().parent == folder.resolve():
        raise InputError(f"{folder}: holds {path.name} itself. Name last year's study first.")
    return record


def is_edited(file: Path, record: CarriedFrom) -> bool:
    """Return whether a table is no longer as `roll` wrote it."""
    return file.exists() and checksum(file.read_bytes()) != record.files[file.name]


def with_hand_edits(folder: Path, old: CarriedStaff, staff: StaffTables, said: list[str]) -> Rows:
    """Return the renewed table `carried`, in which each figure set by hand stays. `said` gets a line on each."""
    headings, *rows = staff.tables[old.file]
    renewed = {worker: dict(zip(headings[1:], figures, strict=True)) for worker, *figures in rows}
    written = figures_in(folder, old.file)
    for worker in dict.fromkeys([*written, *renewed]):
        for name in headings[1:]:
            value = written.get(worker, {}).get(name, 0.0)  # a row that was removed carries nothing
            if abs(value - getattr(old.people.get(worker, Ending()), name)) > SAME:
                figures = renewed.setdefault(worker, dict.fromkeys(headings[1:], 0.0))
                label, text = FIGURES[name]
                if abs(value - figures[name]) > SAME:
                    who = staff.scenario.workforce.labels.get(worker, f'"{worker}"')
                    said.append(
                        f"{who}: {label} stays at {text(value)}, as it was set by hand. "
                        f"Last year gives {text(figures[name])}."
                    )
                figures[name] = value
    return [headings, *([worker, *figures.values()] for worker, figures in renewed.items())]


def figures_in(folder: Path, file: str) -> dict[str, dict[str, float]]:
    """Return the figures of a table `carried` by worker and column, read as the new year's study reads them."""
    settings = read_settings(folder / "study.yaml")
    entries = (staff.carried for staff in settings.staff if staff.carried)
    source = next((entry for entry in entries if Path(entry.file) == Path(file)), Source(file=file))

    def read(table: Table) -> dict[str, dict[str, float]]:
        codes, workers = table.names(table.require("worker"))
        columns = {name: column for name in NAMES if (column := table.find(name)) is not None}
        values = amounts(table, dict.fromkeys(columns.values(), "signed hours"))
        return {
            unguarded(workers[code]): {
                name: float(np.nan_to_num(values[column][row])) for name, column in columns.items()
            }
            for row, code in enumerate(codes.tolist())
        }

    findings = Findings()
    with findings.collecting():
        figures = Reader(folder, None, {}, settings.written_for).understood(source, findings, read)
    findings.raise_errors()
    return figures
