"""A plan to audit or stay close to: its hours, the leave it proposed, and what it remembers of the year."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from annualhours.core.arrays import Floats
from annualhours.errors import Findings, InputError
from annualhours.reading.absences.spell_times import flags
from annualhours.reading.hours.reader import read_hours
from annualhours.reading.hours.table import HoursTable
from annualhours.reading.keys.sources import Source
from annualhours.reading.keys.values import name_key
from annualhours.reading.keys.year import Year
from annualhours.reading.reader import Reader
from annualhours.reading.staff.roster import Roster
from annualhours.reading.tables.amounts import amounts
from annualhours.reading.tables.grid import as_text, unguarded
from annualhours.reading.tables.headings import column_key, find_header
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import read_times, week_columns
from annualhours.results.schemas import (
    CELL_METADATA,
    LEAVE_METADATA,
    RECORD_METADATA,
    TEMPORARY_METADATA,
)
from annualhours.text.phrases import plain
from annualhours.workforce.account.past import Past
from annualhours.workforce.problem import WorkforceProblem

WEEKLY_SHEET, TASK_SHEET, LEAVE_SHEET = "Weekly hours", "Hours by task", "Proposed leave"
TEMPORARY_SHEET, ACCOUNT_SHEET, ABOUT_SHEET = "Temporary staff", "Account", "About"
DAYS_SHEET = "Days"
SHOWN = ("total", "year_min", "year_max", "balance")
T = TypeVar("T")


class Record(NamedTuple):
    """What a plan knew of each worker's weeks of the year, beside their hours."""

    at_work: Floats  # the share of the week for which hours were handed out
    planned: Floats  # those hours, once the week is worked; else NaN
    leave_kept: Floats  # proposed leave that was taken or agreed, and is not in the absences
    weeks_credited: Floats
    credited: Floats  # hours


@dataclass(frozen=True)
class EarlierPlan:
    """Arrays are by worker of the roster, and week of the year."""

    hours: HoursTable
    leave: Floats | None  # proposed; None if it does not say
    agreed: Floats | None = None  # the part of that which is marked as agreed
    record: Record | None = None  # None in a plan that is not ours, or of an earlier release
    first_week: int = 1  # the weeks before it were worked already
    year_min: Floats | None = None  # as a workbook shows it
    worst: tuple[float, int] = (
        0.0,
        0,
    )  # its worst relative shortage, and the first week that has it
    days: HoursTable | None = None

    def proposed(self, available: Floats) -> Floats:
        """Where a plan does not list its leave, whole weeks of it show by their lack of hours."""
        idle = self.hours.array(len(available), range(1, available.shape[1] + 1)) == 0
        guessed = 1.0 * (idle & (available == 1))
        if self.leave is None:
            return guessed
        if self.record is not None:
            return self.leave
        return np.where(np.arange(available.shape[1]) < self.first_week - 1, guessed, self.leave)


class PlanFile:
    def __init__(self, reader: Reader, source: Source, findings: Findings) -> None:
        self.reader, self.source, self.findings = reader, source, findings
        self.grids = reader.grids(source, findings)
        self.sheets = {grid.sheet for grid in self.grids}
        self.metadata: dict[bytes, Any] = {}
        if source.file in reader.frames:
            attributes = reader.frames[source.file].attrs
            self.metadata = {
                key.encode(): own for key, own in attributes.items() if isinstance(key, str)
            }
        elif (data := reader.data(source)).startswith(b"PAR1"):
            self.metadata = pq.read_schema(pa.BufferReader(data)).metadata or {}

    @cached_property
    def recorded(self) -> dict[str, str]:
        """The keys and values on an exported workbook's last sheet, or in a plan's metadata."""
        about = (grid for grid in self.grids if grid.sheet == ABOUT_SHEET)
        rows = [row for grid in about for row in grid.top(100) if len(row) > 1]
        rows += [
            [key, plain(own)]
            for key, own in json.loads(self.metadata.get(CELL_METADATA, "{}")).items()
        ]
        return {column_key(row[0]): as_text(row[1]) for row in rows if row[1]}

    @property
    def is_workbook(self) -> bool:
        return {WEEKLY_SHEET, TASK_SHEET} <= self.sheets

    @property
    def is_ours(self) -> bool:
        return bool(self.recorded) or self.is_workbook

    def understood(self, sheet: str, read: Callable[[Table], T], key: str = "worker") -> T:
        source = self.source
        if sheet in self.sheets and (not source.sheet or sheet != WEEKLY_SHEET):
            source = source.model_copy(update={"sheet": sheet})

        def read_ours(table: Table) -> T:
            if self.is_workbook:  # it has columns that are only there to be looked at
                table.ignored |= {c for c in table.columns if table.keys[c] in SHOWN}
            return read(table)

        return self.reader.under_header(
            partial(find_header, self.grids, source, [key]), source, self.findings, read_ours
        )

    def counting(self, year: Year) -> Year:
        """A bare week number in a file of ours always counts from the calendar's start."""
        return replace(year, week_numbers="calendar") if self.is_ours else year

    def hours(self, sheet: str, roster: Roster, year: Year, strict: bool = True) -> HoursTable:
        return self.understood(
            sheet,
            partial(
                read_hours,
                roster=roster,
                year=self.counting(year),
                strict=strict,
                ours=self.is_ours,
            ),
        )

    def read(self, roster: Roster, year: Year, strict: bool) -> EarlierPlan:
        start = self.recorded.get("week_1_starts") or self.recorded.get("calendar_start")
        if start and year.dated and start[:10] != str(year.week_one):
            raise InputError(
                f'{self.source.file}, sheet "{ABOUT_SHEET}": its week 1 starts '
                f"on {start[:10]}, but the study's starts on {year.week_one}."
            )
        leave = self.by_worker(LEAVE_SHEET, LEAVE_METADATA, {"share": 0, "agreed": 0}, roster, year)
        blanks = dict.fromkeys(Record._fields, 0.0) | {"at_work": 1, "planned": np.nan}
        record = self.by_worker(ACCOUNT_SHEET, RECORD_METADATA, blanks, roster, year)
        proposed, agreed = (leave[0], leave[0] * leave[1]) if leave else (None, None)
        hours = self.hours(WEEKLY_SHEET, roster, year, strict)
        plan = EarlierPlan(hours, proposed, agreed, Record(*record) if record else None)
        if DAYS_SHEET in self.sheets and not self.source.sheet:
            plan = replace(plan, days=self.hours(DAYS_SHEET, roster, year, strict))
        elif hours.dates is not None:
            plan = replace(plan, days=hours)
        if not self.is_workbook:
            return plan
        with suppress(KeyError, ValueError):
            worst = (
                float(self.recorded["worst_shortage"]),
                int(self.recorded["worst_first_in_week"]),
            )
            plan = replace(plan, worst=worst)
        ahead = self.understood(TASK_SHEET, lambda table: len(week_columns(table)))
        due = self.understood(WEEKLY_SHEET, partial(shown_minimums, roster=roster))
        return replace(
            plan, first_week=plan.hours.weeks.max(initial=ahead) - ahead + 1, year_min=due
        )

    def past(self, year: Year) -> Past | None:
        """As the sheet "Account" of this year's workbook has it. Earlier releases left out the leave."""
        start = self.recorded.get("week_1_starts") or self.recorded.get("calendar_start") or "None"
        if (
            ACCOUNT_SHEET not in self.sheets
            or not self.is_workbook
            or start[:10] != str(year.week_one)
        ):
            return None
        table = self.understood(ACCOUNT_SHEET, lambda own: own)
        (codes, workers), (times,) = (
            table.labels(table.require("worker")),
            read_times(table, [table.require("week")], self.counting(year)),
        )
        weeks, columns = times.week(year) - 1, {}
        inside = (weeks >= 0) & (weeks < year.length)
        for name in (
            "due",
            "hours",
            "credited",
            "weekly_overtime",
            "balance",
            "at_work",
            "weeks_credited",
            "leave",
            "leave_carried",
        ):
            columns[name] = np.full((len(workers), year.length), np.nan)
            if (column := table.find(name, usual=False)) is not None:
                columns[name][codes[inside], weeks[inside]] = amounts(
                    table, {column: "signed hours"}
                )[column][inside]
        first = {name: own[:, 0] for name, own in columns.items()}
        figures = {name: columns[name] for name in ("due", "credited", "leave")} | {
            "worked": columns["hours"],
            "at_work": columns["at_work"] + columns["weeks_credited"],
            "opening": first["balance"]
            - first["hours"]
            - first["credited"]
            + first["weekly_overtime"]
            + first["due"],
            "carried": first["leave_carried"],
        }
        accounts = {
            unguarded(worker): {name: own[i] for name, own in figures.items()}
            for i, worker in enumerate(workers)
        }
        return Past(
            accounts,
            int(weeks.max()) + 1 - self.understood(TASK_SHEET, lambda own: len(week_columns(own))),
        )

    def listed(
        self, sheet: str, key: bytes, who: str, names: list[str], year: Year
    ) -> list[Any] | None:
        """Rows of a name, a week and some amounts: a workbook's sheet, or a plan file's metadata."""
        if sheet not in self.sheets:
            return json.loads(self.metadata[key]) if key in self.metadata else None
        table = self.understood(sheet, lambda own: own, who)
        table.findings, (codes, labels) = self.findings, table.labels(table.require(who))
        (times,) = read_times(table, [table.require("week")], self.counting(year))
        values = []
        for name in names:
            if name == "agreed":
                column = table.find(name)
                values.append(
                    np.zeros(len(table)) if column is None else 1.0 * flags(table, column)
                )
                continue
            column, blank = table.require(name), "is blank." if sheet != ACCOUNT_SHEET else None
            values.append(
                amounts(table, {column: "share" if name == "share" else "hours"}, blank)[column]
            )
            table.fault(
                (values[-1] > 1) & (name == "share"),
                column,
                "is more than a whole week, which is 1.",
            )
        return list(zip((labels[code] for code in codes), times.week(year), *values, strict=True))

    def by_worker(
        self, sheet: str, key: bytes, blanks: dict[str, float], roster: Roster, year: Year
    ) -> list[Floats] | None:
        """An array for each column in `blanks`, which has its value where the file has none."""
        if (rows := self.listed(sheet, key, "worker", list(blanks), year)) is None:
            return None
        arrays = [
            np.full((len(roster.workers), year.length), blank * 1.0) for blank in blanks.values()
        ]
        for name, week, *values in rows:
            for array, value in zip(arrays, values, strict=False):
                if 1 <= week <= year.length and value is not None and not np.isnan(value):
                    array[roster.lookup(name), int(week) - 1] = value
        return arrays

    def temporary(self, problem: WorkforceProblem, year: Year) -> Floats | None:
        if (
            rows := self.listed(TEMPORARY_SHEET, TEMPORARY_METADATA, "task", ["hours"], year)
        ) is None:
            return None
        hours, tasks = np.zeros(problem.forecast.shape), list(map(name_key, problem.tasks))
        for task, week, amount in rows:
            if name_key(task) not in tasks:
                raise InputError(
                    f'{self.source.file}: temporary staff have hours on "{task}", which is not a task in the study.'
                )
            hours[tasks.index(name_key(task))] += np.nan_to_num(amount) * (problem.weeks == week)
        return hours


def shown_minimums(table: Table, roster: Roster) -> Floats | None:
    if (column := table.find("year_min", usual=False)) is None:
        return None
    found, (codes, names) = (
        np.full(len(roster.workers), np.nan),
        table.labels(table.require("worker")),
    )
    for code, value in zip(
        codes, amounts(table.unchecked(), {column: "signed hours"})[column], strict=True
    ):
        found[roster.lookup(names[code])] = value
    return found
