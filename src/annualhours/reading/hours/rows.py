"""This module matches the rows of a timesheet or a plan to workers and weeks, and makes them a table of hours."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints, sums_by
from annualhours.reading.hours.durations import LONGEST_DAY
from annualhours.reading.hours.table import HoursTable, week_slots
from annualhours.reading.keys.sources import MOST_WEEKS
from annualhours.reading.keys.values import name_key
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.roster import Roster
from annualhours.reading.tables.amounts import amounts
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import Times


class HoursColumns(NamedTuple):
    """These are the columns that say whose hours a row has, and when they were worked."""

    worker: int
    time: int
    daily: bool  # the column of times is one of dates
    task: int | None
    people: int | None  # the count that a row of a plan stands for


@dataclass(frozen=True)
class MatchedRows:
    """Matched rows have an entry for each pair of a table's row and a worker that it names."""

    rows: Ints
    workers: Ints
    days: Ints  # the first that the row covers
    weeks: Ints
    hours: Floats
    tasks: Ints  # places among `task_names`
    task_names: list[str]

    def at(self, kept: Flags) -> "MatchedRows":
        return replace(
            self,
            rows=self.rows[kept],
            workers=self.workers[kept],
            days=self.days[kept],
            weeks=self.weeks[kept],
            hours=self.hours[kept],
            tasks=self.tasks[kept],
        )

    def task_keys(self) -> tuple[list[str], Ints]:
        """Return the keys of the different tasks, and each entry's place among them."""
        keys, places = np.unique(list(map(name_key, self.task_names)) or [""], return_inverse=True)
        return keys.tolist() if self.task_names else [], places[self.tasks]

    def are_days(self, year: Year) -> bool:
        """Return whether dates stand for days, and not weeks. One date alone does, unless its hours are too many."""
        if not stand_for_weeks(self.days, year):
            return True
        one_date = len(np.unique(self.days)) == 1
        return bool(one_date and sums_by(self.workers, self.hours).max() <= LONGEST_DAY)

    def are_weeks(self, year: Year) -> bool:
        """Return whether dates must stand for weeks. With one date alone, someone has over 24 hours on it."""
        several = len(np.unique(self.days)) > 1
        too_many = len(self.rows) > 0 and sums_by(self.workers, self.hours).max() > 24
        return stand_for_weeks(self.days, year) and bool(several or too_many)


def stand_for_weeks(days: Ints, year: Year) -> bool:
    """Return whether all the dates fall on one weekday, but for the first and last day of the year."""
    return len(np.unique(days[(days != year.first) & (days != year.stop - 1)] % 7)) < 2


def match_rows(
    table: Table,
    columns: HoursColumns,
    times: Times,
    hours: Floats,
    roster: Roster,
    year: Year,
    strict: bool = True,
) -> MatchedRows:
    """Return the rows that have a known worker and a usable time. Unless `strict`, an unknown worker is only noted."""
    weeks = times.week(year)
    too_far = times.known & (np.abs(weeks) > MOST_WEEKS)
    table.fault(
        too_far,
        columns.time,
        lambda row: f"week {weeks[row]:,} is beyond the limit of {MOST_WEEKS} weeks.",
    )
    tasks, names = np.zeros(len(table), dtype=int), list[str]()
    if columns.task is not None:
        tasks, names = table.names(columns.task)
    rows, workers = roster.match(table, columns.worker, strict=strict)
    matched = MatchedRows(
        rows, workers, times.day[rows], weeks[rows], hours[rows], tasks[rows], names
    )
    return matched.at((times.known & ~too_far)[rows])


def refuse_overfull_weeks(table: Table, column: int, hours: Floats) -> None:
    table.fault(hours > 168, column, lambda row: f"{hours[row]:g} is more than a week's 168 hours.")


def refuse_repeated_weeks(
    table: Table, column: int, matched: MatchedRows, advice: str = ""
) -> None:
    """Report the rows that have the same worker, week and task as an earlier one."""
    keys, tasks = matched.task_keys()
    slots = week_slots(matched.workers, matched.weeks) * max(len(keys), 1) + tasks
    _, first, same = np.unique(slots, return_index=True, return_inverse=True)
    if len(again := np.flatnonzero(first[same] != np.arange(len(slots)))):
        earlier = table.numbers[matched.rows[first[same[again[0]]]]]
        cause = f"repeats the worker and week of row {earlier}.{advice}"
        table.fault(np.unique(matched.rows[again]), column, cause)


def as_hours_table(
    table: Table,
    columns: HoursColumns,
    matched: MatchedRows,
    dated: bool,
    roster: Roster,
    year: Year,
) -> HoursTable:
    """Return the rows as a table of hours, with their days if they are `dated`, and list them for the user."""
    counts = {}
    if columns.people is not None:
        people = amounts(table, {columns.people: "count"})[columns.people][matched.rows]
        given = people >= 0
        counts = dict(zip(matched.workers[given].tolist(), people[given].tolist(), strict=True))
    table.findings.listed(table.label, lambda: listing(table, matched, columns.daily, roster, year))
    tasks, task_of = matched.task_keys()
    return HoursTable(
        label=table.label,
        workers=matched.workers,
        weeks=matched.weeks,
        hours=matched.hours,
        tasks=tasks,
        task_of=task_of,
        counts=counts,
        daily=columns.daily,
        dates=matched.days if dated else None,
    )


def listing(
    table: Table, matched: MatchedRows, daily: bool, roster: Roster, year: Year
) -> dict[str, object]:
    """Return the columns that show the user how the table was understood."""
    listed: dict[str, object] = {
        "row": table.numbers[matched.rows],
        "worker": np.array(roster.workers)[matched.workers],
        "week": list(map(year.shown, matched.weeks.tolist())),
    }
    if daily:
        listed["date"] = list(map(year.named, matched.days.tolist()))
    if matched.task_names:
        listed["task"] = np.array(matched.task_names)[matched.tasks]
    return listed | {"hours": matched.hours}
