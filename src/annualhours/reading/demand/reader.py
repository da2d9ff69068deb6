"""A demand table, in any of its layouts, is read into hours for each task and week."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.errors import InputError
from annualhours.reading.demand import timing
from annualhours.reading.demand.advice import close_demand, options_of, real_tasks, unread_columns
from annualhours.reading.demand.completeness import TaskRows, check_series
from annualhours.reading.demand.factors import hours_per_unit, read_people
from annualhours.reading.demand.layout import DemandLayout, find_layout
from annualhours.reading.demand.table import DemandTable
from annualhours.reading.demand.weeks import by_week, by_weekday
from annualhours.reading.keys.sources import MOST_WEEKS, Demand
from annualhours.reading.keys.values import name_key
from annualhours.reading.keys.year import Year
from annualhours.reading.tables.amounts import amounts
from annualhours.reading.tables.dates import Kind
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import Times, different
from annualhours.reading.tables.totals import check_melted_total, check_total, subtotals

BLANK = "is blank. Write 0 for no demand, or set missing: zero for this file."


class TaskAmounts(NamedTuple):
    """These are one task's rows, the amount in each, and the hours that a unit of it takes."""

    name: str
    series: TaskRows
    amounts: Floats
    hours_per_unit: float

    @property
    def hours(self) -> Floats:
        return self.amounts * self.hours_per_unit


def read_demand(
    table: Table,
    entry: Demand,
    year: Year,
    needed_from: int | None = 0,
    staff_tasks: Collection[str] = (),
) -> DemandTable:
    """Return the table's hours by task and week. It must have rows from the day `needed_from`, if any.

    Faults go to the findings. The tasks are still returned, to be matched with the staff.
    `staff_tasks` are the keys of what the staff's tables could mean as tasks, and only guide advice.
    """
    if not len(table):
        raise InputError(f"{table.label}: has no rows below its header.")
    layout = find_layout(table, entry, year, staff_tasks)
    table = layout.table
    if table.origins and layout.total is not None:  # before any week is left out
        values = amounts(table.unchecked(), {layout.amounts[0]: "hours"})
        check_melted_total(
            table, layout.total, values[layout.amounts[0]], None, common_factor(entry)
        )
    times, year = rows_in_calendar(layout, entry, year)
    times, columns = read_amounts(layout, entry, times)
    series = rows_of_tasks(layout, times, year)
    since = int(times.day[times.known].min(initial=year.stop))
    first_needed = max(since if needed_from is None else needed_from, year.first)
    check_series(series, layout, entry, first_needed)
    tasks = amounts_of_tasks(layout, entry, series, columns)
    hours, weekdays = summed(layout, tasks, year)
    real = real_tasks(layout, entry)
    options = options_of(layout, entry, real)
    close_demand(layout, entry, hours_by_row(table, tasks))
    table.findings.listed(table.label, lambda: listing(table, tasks))
    return DemandTable(
        [task.name for task in real],
        hours,
        [task.place for task in real],
        unread_columns(layout, entry),
        weekdays,
        since=since,
        options=options,
    )


def rows_in_calendar(layout: DemandLayout, entry: Demand, year: Year) -> tuple[Times, Year]:
    """Leave out the rows outside the calendar, and return the times of the rest.

    The year is returned too, as it gets its length from the rows if it has none.
    """
    table = layout.table
    time = layout.time
    times = timing.read_when(table, entry, time, layout.clock, year)
    weeks = np.where(times.known, times.week(year), 1)
    if year.weeks is None:
        year = replace(year, weeks=max(int(weeks.max(initial=1)), 1))
        if year.length > MOST_WEEKS:
            table.fault(
                weeks > MOST_WEEKS,
                time,
                f"week {weeks[weeks > MOST_WEEKS][0]:,} is over the limit of {MOST_WEEKS} weeks.",
            )
            raise InputError
    inside = (weeks >= 1) & (weeks <= year.length)
    by_day = (
        (times.kind == Kind.MONTH) | entry.count_rows | (np.diff(different(times.day)) < 5).any()
    )
    inside = np.where(
        by_day & (times.kind >= Kind.MONTH),
        (times.end > year.first) & (times.day < year.stop),
        inside,
    )
    if len(table) and not inside.any():
        span = f"{year.start} to {year.last}" if year.dated else f"weeks 1 to {year.length}"
        raise InputError(
            f'{table.place(0, time)}: "{table.sample(time)[0]}" and every other row is outside the calendar, {span}.'
        )
    table.leave_out(~inside, "outside the calendar")
    return (times if inside.all() else times.at(inside)), year


def read_amounts(layout: DemandLayout, entry: Demand, times: Times) -> tuple[Times, list[Floats]]:
    """Leave out any subtotals, and return the other rows' times and each column's amounts for all people."""
    table = layout.table
    blank = BLANK if entry.missing == "error" else None
    read = amounts(table, dict.fromkeys(layout.amounts, "hours"), blank, summed=True)
    columns = list(map(np.nan_to_num, read.values())) or [np.ones(len(table))]
    summing = entry.repeated == "sum" and not layout.is_log
    if summing and (sums := subtotals(table, np.sum(columns, axis=0))).any():
        table.leave_out(sums, "of subtotals")
        times = times.at(~sums)
        columns = [column[~sums] for column in columns]
    for_one = np.sum(columns, axis=0)
    people = 1 if layout.people is None else read_people(table, layout.people, for_one)
    if layout.total is not None and not table.origins:
        check_total(table, layout.total, [for_one, for_one * people], None, common_factor(entry))
    return times, [column * people for column in columns]


def common_factor(entry: Demand) -> float:
    """Return the hours that a unit of any task takes, or 1 if the tasks differ in that."""
    return 1 if isinstance(entry.hours_per_unit, dict) else entry.hours_per_unit


def rows_of_tasks(layout: DemandLayout, times: Times, year: Year) -> list[TaskRows]:
    """Return the rows of each task of a long table, or else all rows as one series."""
    table = layout.table
    if layout.task_column is None:
        return [TaskRows(table, layout.time, "", np.arange(len(table)), times, year)]
    codes, labels = table.labels(layout.task_column)
    keys = [name_key(task.written) for task in layout.tasks]
    task_of = np.array([keys.index(name_key(label)) for label in labels], dtype=int)[codes]
    return [
        TaskRows(
            table,
            layout.time,
            f' for task "{task.name}"',
            np.flatnonzero(task_of == j),
            times,
            year,
        )
        for j, task in enumerate(layout.tasks)
    ]


def amounts_of_tasks(
    layout: DemandLayout, entry: Demand, series: list[TaskRows], columns: list[Floats]
) -> list[TaskAmounts]:
    """Return each task's amounts. Tasks share their rows if the table is wide, and else their column."""
    names = [task.name for task in layout.tasks]
    if layout.task_column is None:
        series = series * len(names)
    else:
        columns = columns * len(names)
    factors = hours_per_unit(layout.table, entry, names)
    return [
        TaskAmounts(name, rows, column[rows.rows], factor)
        for name, rows, column, factor in zip(names, series, columns, factors, strict=True)
    ]


def summed(
    layout: DemandLayout, tasks: list[TaskAmounts], year: Year
) -> tuple[Floats, Floats | None]:
    """Return the hours by task and week, and also by day of the week if the rows are days."""
    if not layout.table.sound:
        return np.zeros((len(tasks), year.length)), None
    weekly = [by_week(t.series, t.amounts, layout.is_log) * t.hours_per_unit for t in tasks]
    by_day = year.dated and all(
        (task.series.times.kind == Kind.DAY).all() and (task.series.daily or layout.is_log)
        for task in tasks
    )
    weekdays = np.array([by_weekday(task.series, task.hours) for task in tasks]) if by_day else None
    return np.array(weekly), weekdays


def hours_by_row(table: Table, tasks: list[TaskAmounts]) -> Floats:
    """Return the hours of all tasks in each row."""
    hours = np.zeros(len(table))
    for task in tasks:
        hours[task.series.rows] += task.hours
    return hours


def listing(table: Table, tasks: list[TaskAmounts]) -> dict[str, object]:
    """Return the columns that show each row as it was understood."""
    year = tasks[0].series.year
    all_days = np.concatenate([task.series.times.day for task in tasks])
    days, places = np.unique(all_days, return_inverse=True)
    weeks = [year.shown((day - year.origin) // 7 + 1) for day in days.tolist()]
    return {
        "row": np.concatenate([table.numbers[task.series.rows] for task in tasks]),
        "from": np.array([str(year.named(day)) for day in days.tolist()])[places],
        "week": np.array(weeks)[places],
        "task": np.repeat([task.name for task in tasks], [len(task.amounts) for task in tasks]),
        "hours": np.concatenate([task.hours for task in tasks]),
    }
