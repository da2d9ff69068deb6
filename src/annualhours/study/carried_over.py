"""This checks that what a year carries from the last one is still how that year ends.

`roll` leaves a record beside the new study, of where last year's study is and what it carried.
"""

import math
import os
import shlex
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from annualhours.core.operators import CRISP
from annualhours.errors import InputError
from annualhours.fingerprints.checksums import checksum
from annualhours.reading.tables.formats import read_bytes
from annualhours.reading.tables.headings import quoted
from annualhours.study.context import StudyContext
from annualhours.study.keys.settings import Settings
from annualhours.study.keys.study_file import read_settings
from annualhours.study.scenario import Scenario
from annualhours.study.year_end import Ending, YearEnd
from annualhours.text.phrases import abridged, counted, hours

RECORD_FILE = "carried-from.json"
RENEW = "To renew it and keep this year's edits:"
SAME = 0.005  # hours, weeks or days
FIGURES: dict[str, tuple[str, Callable[[float], str]]] = {
    "balance": ("balance carried", hours),
    "leave_carried": ("leave carried", lambda weeks: counted(round(weeks, 2) + 0.0, "week")),
    "to_settle": ("hours to settle", hours),
    "days_away": ("absence over New Year", lambda days: counted(round(days, 2), "day")),
}


class CarriedStaff(BaseModel):
    """This is how one staff ended last year, when that was last carried over."""

    file: str  # the table `carried`
    weeks_ahead: int  # those that were not worked yet; with any, the figures are provisional
    people: dict[str, Ending]


class TableReading(BaseModel):
    """This holds the keys with which a file of an earlier year was read."""

    role: str  # such as demand or worked
    headings: list[str]  # a checksum of each row that could be its headings
    keys: dict[str, Any]


class CarriedFrom(BaseModel):
    """This is the record that `roll` leaves beside the new year's study."""

    study: str  # last year's, from the new year's folder
    inputs: str  # a checksum of that study and its staff's tables
    carry: float | None  # the most hours that are carried, if there is a limit
    staff: dict[str, CarriedStaff]
    files: dict[str, str]  # a checksum of each table that can be renewed, as it was written
    readings: list[TableReading]

    @property
    def most(self) -> float:
        """Return the most hours that are carried either way."""
        return math.inf if self.carry is None else self.carry

    def last_study(self, folder: Path) -> Path:
        """Return the path of last year's study, given the new year's folder."""
        true = (folder / self.study).resolve()
        short = Path(os.path.normpath(folder / self.study))
        return short if short.resolve() == true else true


def record_in(folder: Path) -> CarriedFrom | None:
    """Return the record that `roll` left in a folder, or None if it has none."""
    path = folder / RECORD_FILE
    if not path.is_file():
        return None
    try:
        return CarriedFrom.model_validate_json(path.read_bytes())
    except ValidationError:
        raise InputError(
            f"{path}: is damaged. Move it away, and this year goes on without being compared with the last."
        ) from None


def carried_staff(scenario: Scenario) -> CarriedStaff | None:
    """Return what `roll` carried for a scenario's staff, if the study still uses that table."""
    table = scenario.workforce.files.entry.carried
    record = table and scenario.context.path and record_in(scenario.context.folder)
    staff = record.staff.values() if record else ()
    return next((one for one in staff if table and Path(one.file) == Path(table.file)), None)


def is_provisional(scenario: Scenario) -> bool:
    """Return whether a scenario's opening balances were carried before last year was worked to its end."""
    carried = carried_staff(scenario)
    return bool(carried and carried.weeks_ahead)


def inputs_checksum(study: Path, settings: Settings) -> str:
    """Return a checksum of all that a year's account rests on: the study file and its staff's tables."""
    files = (source.file for staff in settings.staff for source in staff.sources)
    return checksum(study.read_bytes(), *(read_bytes(study.parent / file, file) for file in files))


def without_programs(settings: Settings) -> Settings:
    """Return the settings without extensions. No account depends on them, and no other study's may be run."""
    if not settings.extensions:
        return settings
    sweep = {key: values for key, values in settings.sweep.items() if "extensions." not in key}
    return settings.model_copy(
        update={"extensions": {}, "operators": [CRISP], "sweep": sweep, "design": None}
    )


def differences(
    before: Mapping[str, Ending], now: Mapping[str, Ending], labels: Mapping[str, str]
) -> list[str]:
    """Return a line with both figures for each person who now ends the year otherwise than `before`."""
    lines = []
    for worker in dict.fromkeys([*now, *before]):
        pairs = zip(before.get(worker, Ending()), now.get(worker, Ending()), strict=True)
        parts = [
            f"{label} was {text(old)}, and is now {text(new)}"
            for (label, text), (old, new) in zip(FIGURES.values(), pairs, strict=True)
            if abs(old - new) > SAME
        ]
        if parts:
            lines.append(f"{labels.get(worker, quoted([worker]))}: {'; '.join(parts)}.")
    return lines


def warn_of_last_year(
    context: StudyContext,
    staffings: Iterable[Scenario],
    scenarios_of: Callable[[Settings, Path], list[Scenario]],
) -> None:
    """Warn where the balances from last year are provisional, or no longer how that year ends.

    `scenarios_of` reads a study from its settings and its folder. It is called only if last year's files have changed.
    """
    firsts = {scenario.staff: scenario for scenario in reversed(list(staffings))}.values()
    carrying = [(scenario, carried) for scenario in firsts if (carried := carried_staff(scenario))]
    if not carrying or not (record := record_in(context.folder)):
        return
    path = record.last_study(context.folder)
    if not path.is_file():
        context.findings.note(
            f"{RECORD_FILE}: last year's study is no longer at {path}, so corrections to it go unnoticed."
        )
    last_year: list[Scenario] = []
    try:
        if (
            path.is_file()
            and inputs_checksum(path, settings := read_settings(path)) != record.inputs
        ):
            last_year = scenarios_of(without_programs(settings), path.parent)
        ends = {
            record.staff[old.staff].file: YearEnd(old, record.most)
            for old in {old.staff: old for old in reversed(last_year)}.values()
            if old.staff in record.staff
        }
        causes = [out_of_date(new, carried, ends.get(carried.file)) for new, carried in carrying]
    except InputError as error:
        context.findings.warn(
            f"{path}: last year's study has changed and cannot be read, so the balances carried from it "
            f"may be out of date. Its first fault: {error.problems[0]}"
        )
        return
    command = shlex.join(["annualhours", "roll", str(path), str(context.folder), "--renew"])
    for (_, carried), cause in zip(carrying, causes, strict=True):
        if cause:
            context.findings.warn(f"{carried.file}: {cause} {RENEW} {command}")


def out_of_date(scenario: Scenario, carried: CarriedStaff, end: YearEnd | None) -> str:
    """Return why a staff's table `carried` is to be renewed, if it is. `end` is None if last year is unchanged."""
    lines = []
    if end:
        now = end.endings()
        before = with_corrections(carried.people, now, scenario)
        lines = abridged(differences(before, now, end.scenario.workforce.labels), 30)
    if not carried.weeks_ahead:
        return " ".join(["is out of date, as last year has been corrected.", *lines]) * bool(lines)
    since = "That year is now worked to its end." if end and end.scenario.is_over else ""
    cause = (
        "its balances and leave are provisional, as they were carried with "
        f"{counted(carried.weeks_ahead, 'week')} of last year still to work."
    )
    return " ".join(filter(None, [cause, since, *lines]))


def with_corrections(
    before: Mapping[str, Ending], now: Mapping[str, Ending], scenario: Scenario
) -> dict[str, Ending]:
    """Return the endings `before`, with each figure that the planner has already corrected by hand as it is `now`."""
    corrected = dict(before)
    workers = scenario.workforce.files.roster.workers
    for name, values in scenario.workforce.files.carried.items():
        for worker, value in zip(workers, values.tolist(), strict=True):
            if worker in now and abs(getattr(now[worker], name) - value) <= SAME:
                corrected[worker] = corrected.get(worker, Ending())._replace(**{name: value})
    return corrected
