"""A demand table, in any of its shapes, summed into the calendar's weeks."""

import math
from dataclasses import dataclass, replace

import numpy as np

from annualhours.core.arrays import Floats, Ints, sums_by
from annualhours.errors import InputError
from annualhours.reading.demand import timing
from annualhours.reading.demand.columns import (
    NOT_A_TASK,
    check_units,
    hours_per_unit,
    is_log,
    long_tasks,
    value_column,
    wide_tasks,
)
from annualhours.reading.demand.completeness import TaskRows, check_series
from annualhours.reading.keys.sources import MOST_WEEKS, Demand
from annualhours.reading.keys.values import name_key
from annualhours.reading.keys.year import Year
from annualhours.reading.statuses import may_mark_void
from annualhours.reading.tables import dates, numerals
from annualhours.reading.tables.amounts import amounts
from annualhours.reading.tables.closing import close_table
from annualhours.reading.tables.dates import Kind
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import Times, week_columns
from annualhours.reading.tables.totals import (
    TOTAL,
    check_melted_total,
    check_total,
    leave_out_totals,
    subtotals,
    total_column,
)
from annualhours.reading.words.vocabulary import KNOWN

MOST_TASKS = 200
BLANK = "is blank. Write 0 for no demand, or set missing: zero for this file."


@dataclass(frozen=True)
class DemandTable:
    tasks: list[str]
    hours: Floats  # by task and week
    places: list[str]  # where each task is named
    unused_columns: dict[str, str]  # the place of each, by its name's key
    weekdays: Floats | None = None  # by task, week and day of the week, if the rows are days
    is_share: bool = False  # of the staff's total year_min, and not hours
    since: int = 0  # the day of its first row

    def by_day(self, year: Year) -> Floats:
        """By task, week and day of the week. A week's total is spread evenly over the calendar's working days."""
        if self.weekdays is not None:
            return self.weekdays
        days = year.days(range(1, year.length + 1))
        inside = (days >= year.first) & (days < year.stop)
        working = inside & np.array(year.working)[(days - 1) % 7]
        chosen = inside.reshape(-1, 7)
        for better in (working, working & ~year.is_holiday(days)):  # as far as the week has any
            chosen = np.where(
                better.reshape(-1, 7).any(axis=1, keepdims=True), better.reshape(-1, 7), chosen
            )
        return self.hours[:, :, None] * chosen / chosen.sum(axis=1, keepdims=True)


def read_demand(
    table: Table, entry: Demand, year: Year, needed_from: int | None = 0
) -> DemandTable:
    """Faults go to the findings; the tasks are still returned, to be matched with the staff."""
    if not len(table):
        raise InputError(f"{table.label}: has no rows below its header.")
    if entry.task_column:
        table.keys[table.require(entry.task_column, use=False)] = "task"
    table, time, aside = with_time(table, entry, year)
    spared = {name.casefold() for name in (entry.tasks or {}).values()}
    leave_out_totals(table, time, spared)
    if (clock := timing.clock_column(table, entry, time)) is not None:
        table.use(clock, "time of day")
    total = total_column(table) if table.origins else None
    numeric = [
        c for c in table.unused if c not in aside and table.mostly(c, numerals.looks_numeric)
    ]
    task_column = table.find(
        "task", usual=bool(entry.count_rows or entry.value_column or not numeric)
    )
    if entry.value_column and task_column is None:
        table.require("task")
    log = entry.count_rows or is_log(table, entry, numeric, task_column)
    if task_column is not None:
        leave_out_totals(table, task_column, spared)
        named = long_tasks(table, entry, task_column)
        columns = [] if log else [value_column(table, entry, numeric)]
    elif log:
        named, columns = {"": (next(iter(entry.tasks or [entry.name])), table.place())}, []
    else:
        if len(numeric) > 1 and not entry.tasks:
            sums = [c for c in numeric if KNOWN.has(TOTAL, table.keys[c])]
            total = table.use(sums[-1], "total") if sums else None
        named, columns = wide_tasks(table, entry, [c for c in numeric if c != total])
    if len(named) > MOST_TASKS:
        raise InputError(f"{table.label}: has {len(named):,} tasks; the limit is {MOST_TASKS}.")

    if table.origins and total is not None:  # before any week is left out
        check_melted_total(
            table, total, amounts(table.unchecked(), {columns[0]: "hours"})[columns[0]]
        )
    times, year = rows_in_calendar(table, entry, time, clock, year)
    blank = BLANK if entry.missing == "error" else None
    values = list(amounts(table, dict.fromkeys(columns, "hours"), blank, summed=True).values()) or [
        np.ones(len(table))
    ]
    if total is not None and not table.origins:
        check_total(table, total, np.nansum(values, axis=0))
    if entry.repeated == "sum" and not log:
        table.leave_out(summed := subtotals(table, np.nansum(values, axis=0)), "of subtotals")
        times, values = times.at(~summed), [own[~summed] for own in values]
    tasks = [task for task, _ in named.values()]
    if task_column is None:
        series = [TaskRows(table, time, "", np.arange(len(table)), times, year)]
    else:
        codes, labels = table.labels(task_column)
        task_of = np.array([list(named).index(name_key(label)) for label in labels])[codes]
        rows = (np.flatnonzero(task_of == j) for j in range(len(tasks)))
        series = [
            TaskRows(table, time, f' for task "{task}"', own, times, year)
            for task, own in zip(tasks, rows, strict=True)
        ]
    since = int(times.day[times.known].min(initial=year.stop))
    check_series(series, entry, log, max(since if needed_from is None else needed_from, year.first))
    hours = np.zeros((len(tasks), year.length))
    for j, factor in enumerate(factors := hours_per_unit(table, entry, tasks)):
        if table.sound:
            own = series[min(j, len(series) - 1)]
            hours[j] = (
                by_week(own, np.nan_to_num(values[min(j, len(values) - 1)][own.rows]), log) * factor
            )

    weekdays = None
    if (
        table.sound
        and year.dated
        and all((own.times.kind == Kind.DAY).all() and (own.daily or log) for own in series)
    ):
        weekdays = np.zeros((len(tasks), year.length, 7))
        for j, factor in enumerate(factors):
            own = series[min(j, len(series) - 1)]
            amount = np.nan_to_num(values[min(j, len(values) - 1)][own.rows]) * factor
            weekdays[j] = (
                sums_by(own.times.day - year.origin, amount, 7 * year.length)
                .reshape(-1, 7)
                .round(9)
            )

    wide = task_column is None and not entry.tasks and not log
    unused = {name_key(table.header[c]): table.place(column=c) for c in table.unused if wide}
    if entry.hours_per_unit == 1:
        check_units(table, columns, tasks if task_column is None else [])
    close_table(table, strict=log or entry.repeated == "sum" or may_mark_void(table))
    parts = [
        (task, series[min(j, len(series) - 1)], values[min(j, len(values) - 1)] * factor)
        for j, (task, factor) in enumerate(zip(tasks, factors, strict=True))
        if table.findings.listings is not None
    ]
    table.findings.listed(table.label, lambda: listing(table, parts))
    real = dict(named.values())
    for task in (
        task for task in tasks if not entry.tasks and NOT_A_TASK.fullmatch(name_key(task))
    ):
        table.findings.errors.append(
            f'{real.pop(task)}: "{task}" looks like a total or an id, '
            "not a task. List the real tasks under the key tasks."
        )
    return DemandTable(list(real), hours, list(real.values()), unused, weekdays, since=since)


def listing(table: Table, parts: list[tuple[str, TaskRows, Floats]]) -> dict[str, object]:
    """`parts` has each task with its rows, and the hours in every row of the table."""
    days, places = np.unique(
        np.concatenate([own.times.day for _, own, _ in parts]), return_inverse=True
    )
    year = parts[0][1].year
    return {
        "row": np.concatenate([table.numbers[own.rows] for _, own, _ in parts]),
        "from": np.array([str(year.named(day)) for day in days.tolist()])[places],
        "week": np.array([year.shown((day - year.origin) // 7 + 1) for day in days.tolist()])[
            places
        ],
        "task": np.repeat([task for task, _, _ in parts], [len(own.rows) for _, own, _ in parts]),
        "hours": np.concatenate([hours[own.rows] for _, own, hours in parts]),
    }


def with_time(table: Table, entry: Demand, year: Year) -> tuple[Table, int, list[int]]:
    """With the column of its times, and those set aside. Weeks across the columns become rows."""
    across = week_columns(table)
    labelled = [c for c in table.columns if c not in across]
    timed = any(
        table.keys[c] in timing.TIME_COLUMNS or table.mostly(c, dates.looks_dated) for c in labelled
    )
    if across and labelled and not timed and not entry.date_column:
        if table.find("task") is None:
            table.keys[labelled[0]] = "task"
        named_months = all(dates.name_words(table.header[c]) for c in across)
        table = table.melted(across, "month" if named_months else "time", "hours")
        return table, table.use(table.columns[-2], "time"), labelled
    time, aside = timing.time_column(table, entry, year)
    return table, table.use(time, "time"), aside


def rows_in_calendar(
    table: Table, entry: Demand, time: int, clock: int | None, year: Year
) -> tuple[Times, Year]:
    """Leave out the others. The year gets its length from them, if it has none."""
    times = timing.read_when(table, entry, time, clock, year)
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
        (times.kind == Kind.MONTH) | entry.count_rows | (np.diff(np.unique(times.day)) < 5).any()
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
    return times.at(inside), year


def by_week(series: TaskRows, values: Floats, log: bool) -> Floats:
    """fsum gives the same in any order of the rows."""
    year, times, weeks = series.year, series.times, series.weeks
    if series.monthly:
        lengths = times.end - times.day
        rows = np.repeat(np.arange(len(values)), lengths)
        days = times.day[rows] + np.arange(len(rows)) - (lengths.cumsum() - lengths)[rows]
        inside = (days >= year.first) & (days < year.stop)
        weeks, values = (days[inside] - year.origin) // 7 + 1, (values / lengths)[rows[inside]]
    elif year.end and not (series.daily or log):
        values = values * part_weeks(series)
    order = np.argsort(weeks, kind="stable")
    cuts: Ints = np.searchsorted(weeks[order], np.arange(2, year.length + 1))
    return np.array([math.fsum(own.tolist()) for own in np.split(values[order], cuts)])


def part_weeks(series: TaskRows) -> Floats:
    """A dated row in step with the others is a whole week's, of which the year may hold only part."""
    year, times = series.year, series.times
    days = year.days(range(1, year.length + 1)).reshape(-1, 7)[:, list(year.working)]
    shares = ((days >= year.first) & (days < year.stop)).mean(axis=1)[series.weeks - 1]
    in_step = times.day % 7 == np.bincount(times.day % 7, minlength=1).argmax()
    shares = np.where(in_step & (times.kind != Kind.WEEK), shares, 1)
    for week, share in sorted(
        set(zip(series.weeks[shares < 1].tolist(), shares[shares < 1].tolist(), strict=True))
    ):
        series.table.note(
            f"week {year.shown(week)} "
            f"has {share:.0%} of its working days in the calendar, and gets that share of its row."
        )
    return shares
