"""This module reads a plan to audit or stay close to: its hours, its leave, and what it remembers of the year."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from annualhours.core.arrays import Floats
from annualhours.errors import InputError
from annualhours.findings import Findings
from annualhours.reading.absences.spell_times import flags
from annualhours.reading.hours.reader import read_planned_hours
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
SHOWN = ("name", "total", "year_min", "year_max", "balance")
T = TypeVar("T")


class Record(NamedTuple):
    """A record is what a plan knew of each worker's weeks of the year, beside their hours."""

    at_work: Floats  # the share of the week for which hours were handed out
    planned: Floats  # those hours, once the week is worked; else NaN
    leave_kept: Floats  # proposed leave that was taken or agreed, and is not in the absences
    weeks_credited: Floats
    credited: Floats  # hours


@dataclass(frozen=True)
class EarlierPlan:
    """An earlier plan is what a plan file holds, in arrays by worker of the roster and week of the year."""

    hours: HoursTable
    leave: Floats | None  # proposed; None if it does not say
    agreed: Floats | None = None  # the part of that which is marked as agreed
    record: Record | None = None  # None in a plan that is not ours, or of an earlier release
    first_week: int = 1  # the weeks before it were worked already
    year_min: Floats | None = None  # as a workbook shows it
    # Its worst relative shortage, and the first week that has it.
    worst: tuple[float, int] = (0.0, 0)
    days: HoursTable | None = None

    def proposed(self, available: Floats) -> Floats:
        """Return the leave that the plan proposed. Where it does not list that, whole weeks without hours count."""
        idle = self.hours.array(len(available), range(1, available.shape[1] + 1)) == 0
        guessed = 1.0 * (idle & (available == 1))
        if self.leave is None:
            return guessed
        if self.record is not None:
            return self.leave
        return np.where(np.arange(available.shape[1]) < self.first_week - 1, guessed, self.leave)


class PlanFile:
    """A plan file is an exported workbook, a plan.parquet, or any table of hours by worker and week."""

    def __init__(self, reader: Reader, source: Source, findings: Findings) -> None:
        self.reader = reader
        self.source = source
        self.findings = findings
        self.grids = reader.grids(source, findings)
        self.sheets = {grid.sheet for grid in self.grids}
        self.metadata: dict[bytes, str | bytes] = {}
        if source.file in reader.frames:
            attributes = reader.frames[source.file].attrs
            self.metadata = {
                key.encode(): value for key, value in attributes.items() if isinstance(key, str)
            }
        elif (data := reader.data(source)).startswith(b"PAR1"):
            self.metadata = pq.read_schema(pa.BufferReader(data)).metadata or {}

    @cached_property
    def recorded(self) -> dict[str, str]:
        """Return the keys and values on an exported workbook's last sheet, or in a plan's metadata."""
        about = (grid for grid in self.grids if grid.sheet == ABOUT_SHEET)
        rows = [row for grid in about for row in grid.top(100) if len(row) > 1]
        rows += [
            [key, plain(value)]
            for key, value in json.loads(self.metadata.get(CELL_METADATA, "{}")).items()
        ]
        return {column_key(row[0]): as_text(row[1]) for row in rows if row[1]}

    @property
    def start(self) -> str | None:
        """Return the first day of the plan's week 1, as an ISO date, if the plan records it."""
        start = self.recorded.get("week_1_starts") or self.recorded.get("calendar_start")
        return start and start[:10]

    @property
    def weeks_ahead(self) -> int:
        """Return how many weeks a workbook plans, which come after those that were worked."""
        return self.understood(TASK_SHEET, lambda table: len(week_columns(table)))

    @property
    def is_workbook(self) -> bool:
        return {WEEKLY_SHEET, TASK_SHEET} <= self.sheets

    @property
    def is_ours(self) -> bool:
        return bool(self.recorded) or self.is_workbook

    def understood(self, sheet: str, read: Callable[[Table], T], key: str = "worker") -> T:
        """Return what `read` makes of the table with a column `key`, on that sheet if the file has it."""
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
        """Return the year by which the file's weeks are read. In a file of ours they count from its start."""
        return replace(year, week_numbers="calendar") if self.is_ours else year

    def hours(self, sheet: str, roster: Roster, year: Year, strict: bool = True) -> HoursTable:
        return self.understood(
            sheet,
            partial(
                read_planned_hours,
                roster=roster,
                year=self.counting(year),
                strict=strict,
                ours=self.is_ours,
            ),
        )

    def read(self, roster: Roster, year: Year, strict: bool) -> EarlierPlan:
        """Return all that the file says of the roster's workers. Unless `strict`, an unknown worker is only noted."""
        if self.start and year.dated and self.start != str(year.week_one):
            raise InputError(
                f'{self.source.file}, sheet "{ABOUT_SHEET}": its week 1 starts '
                f"on {self.start}, but the study's starts on {year.week_one}."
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
        ahead = self.weeks_ahead
        due = self.understood(WEEKLY_SHEET, partial(shown_minimums, roster=roster))
        return replace(
            plan, first_week=plan.hours.weeks.max(initial=ahead) - ahead + 1, year_min=due
        )

    def past(self, year: Year) -> Past | None:
        """Return the account on the sheet "Account", if this is a workbook of that year."""
        if (
            ACCOUNT_SHEET not in self.sheets
            or not self.is_workbook
            or str(self.start) != str(year.week_one)
        ):
            return None
        table = self.understood(ACCOUNT_SHEET, lambda table: table)
        accounts, last_week = read_accounts(table, self.counting(year))
        return Past(accounts, last_week - self.weeks_ahead)

    def listed(
        self, sheet: str, key: bytes, who: str, names: list[str], year: Year
    ) -> list[tuple[str, int, list[float | None]]] | None:
        """Return rows of a name, a week and the amounts `names`, from a workbook's sheet or a plan's metadata."""
        if sheet not in self.sheets:
            if key not in self.metadata:
                return None
            return [(name, week, values) for name, week, *values in json.loads(self.metadata[key])]
        table = self.understood(sheet, lambda table: table, who)
        table.findings = self.findings
        codes, labels = table.labels(table.require(who))
        (times,) = read_times(table, [table.require("week")], self.counting(year))
        values = []
        for name in names:
            if name == "agreed":
                column = table.find(name)
                values.append(
                    np.zeros(len(table)) if column is None else 1.0 * flags(table, column)
                )
                continue
            column = table.require(name)
            blank = "is blank." if sheet != ACCOUNT_SHEET else None
            values.append(
                amounts(table, {column: "share" if name == "share" else "hours"}, blank)[column]
            )
            table.fault(
                (values[-1] > 1) & (name == "share"),
                column,
                "is more than a whole week, which is 1.",
            )
        by_row = np.column_stack(values).tolist()
        return list(zip((labels[code] for code in codes), times.week(year), by_row, strict=True))

    def by_worker(
        self, sheet: str, key: bytes, blanks: dict[str, float], roster: Roster, year: Year
    ) -> list[Floats] | None:
        """Return an array by worker and week for each column in `blanks`, which has its value where the file has
        none.
        """
        if (rows := self.listed(sheet, key, "worker", list(blanks), year)) is None:
            return None
        arrays = [
            np.full((len(roster.workers), year.length), blank * 1.0) for blank in blanks.values()
        ]
        for name, week, values in rows:
            for array, value in zip(arrays, values, strict=False):
                if 1 <= week <= year.length and value is not None and not np.isnan(value):
                    array[roster.lookup(name), int(week) - 1] = value
        return arrays

    def temporary(self, problem: WorkforceProblem, year: Year) -> Floats | None:
        """Return the hours of temporary staff by task and week, or None if the plan lists none."""
        if (
            rows := self.listed(TEMPORARY_SHEET, TEMPORARY_METADATA, "task", ["hours"], year)
        ) is None:
            return None
        hours = np.zeros(problem.forecast.shape)
        tasks = list(map(name_key, problem.tasks))
        for task, week, (amount,) in rows:
            if name_key(task) not in tasks:
                raise InputError(
                    f'{self.source.file}: temporary staff have hours on "{task}", which is not a task in the study.'
                )
            hours[tasks.index(name_key(task))] += np.nan_to_num(amount or 0) * (
                problem.weeks == week
            )
        return hours


def shown_minimums(table: Table, roster: Roster) -> Floats | None:
    """Return each worker's year_min as a workbook's sheet shows it, or None if it has no such column."""
    if (column := table.find("year_min", usual=False)) is None:
        return None
    codes, names = table.labels(table.require("worker"))
    values = amounts(table.unchecked(), {column: "signed hours"})[column]
    found = np.full(len(roster.workers), np.nan)
    for code, value in zip(codes, values, strict=True):
        found[roster.lookup(names[code])] = value
    return found


def read_accounts(table: Table, year: Year) -> tuple[dict[str, dict[str, Floats]], int]:
    """Return each worker's figures on the sheet "Account", and the last week that it has."""
    codes, workers = table.labels(table.require("worker"))
    (times,) = read_times(table, [table.require("week")], year)
    weeks = times.week(year)
    inside = (weeks >= 1) & (weeks <= year.length)

    def by_week(name: str) -> Floats:
        values = np.full((len(workers), year.length), np.nan)
        if (
            column := table.find(name, usual=False)
        ) is not None:  # earlier releases left out the leave
            given = amounts(table, {column: "signed hours"})[column]
            values[codes[inside], weeks[inside] - 1] = given[inside]
        return values

    due, worked, credited = map(by_week, ("due", "hours", "credited"))
    before = by_week("balance") - worked - credited + by_week("weekly_overtime") + due
    figures = {
        "due": due,
        "credited": credited,
        "leave": by_week("leave"),
        "worked": worked,
        "at_work": by_week("at_work") + by_week("weeks_credited"),
        "opening": before[:, 0],
        "carried": by_week("leave_carried")[:, 0],
    }
    accounts = {
        unguarded(worker): {name: values[i] for name, values in figures.items()}
        for i, worker in enumerate(workers)
    }
    return accounts, int(weeks.max())
