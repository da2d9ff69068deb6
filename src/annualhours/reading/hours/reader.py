"""Tables of hours by worker and week: hours worked, a plan file, or the exported workbook."""

from functools import partial

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints, sums_by
from annualhours.errors import InputError
from annualhours.reading.hours.clock_times import Clocks, find_clocks, name_overlaps, read_entries
from annualhours.reading.hours.columns import ask_columns, pass_over_remarks, with_time
from annualhours.reading.hours.durations import (
    LONGEST_DAY,
    clocked_hours,
    duration_column,
    read_durations,
)
from annualhours.reading.hours.table import HoursTable
from annualhours.reading.keys.sources import MOST_WEEKS
from annualhours.reading.keys.values import name_key
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.roster import Roster
from annualhours.reading.statuses import holds_statuses, leave_out_void, void_rows
from annualhours.reading.tables import numerals
from annualhours.reading.tables.amounts import amounts
from annualhours.reading.tables.closing import Doubts, close_table
from annualhours.reading.tables.dates import Kind
from annualhours.reading.tables.grid import filled
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import Times, check_numbering, holds_years, read_times
from annualhours.reading.tables.totals import check_melted_total, leave_out_totals, total_column

COLUMNS = (
    "worker",
    "week",
    "year",
    "date",
    "hours",
    "task",
    "count",
    "status",
    "from",
    "to",
    "break",
)


def read_hours(
    table: Table,
    roster: Roster,
    year: Year,
    worked: bool = False,
    strict: bool = True,
    ours: bool = False,
) -> HoursTable:
    """Long (`worker`, `week`, `hours`, perhaps `task`), or wide (`worker`, a column per week).

    Hours `worked` may be by `date`, and have no blanks. Without `strict`, an unknown worker is only noted.
    In a table of `ours` a date is a day, even if all are the same weekday.
    """
    worker, count = roster.column(table), table.find("count", usual=False)
    leave_out_totals(table, worker)
    clocks = find_clocks(table) if worked else None
    table, time, daily = with_time(table, worked, clocks)
    task = table.find("task", usual=False) if not (daily and worked) else None
    if worked:
        leave_out_void(table, void_rows(table))
    dated_columns = times_in(table, time, clocks, year)
    table.fault(dated_columns[time].kind == Kind.MONTH, time, "is a month. Give weeks or days.")
    check_numbering(table, time, dated_columns[time], year)
    if worked:
        kept = in_reach(table, worker, dated_columns[time], roster, year, daily)
        dated_columns = {column: own.at(kept) for column, own in dated_columns.items()}
    times = dated_columns[time]
    weeks = times.week(year)
    entries = clocks and read_entries(table, clocks, times.day, dated_columns, year)
    column = duration_column(table) if worked else table.find("hours")
    if clocks and entries:
        amount, values = (
            clocks.ends if column is None else column,
            clocked_hours(table, column, clocks, entries),
        )
    elif column is None:
        raise InputError(
            f'{table.place()}: no column "hours". {ask_columns(table, worked, has_time=True)}'
        )
    elif worked:
        most = 24 if daily and not by_weeks(times.day, year) else 168
        blank = "is blank. Write 0 for a week not worked."
        amount, values = column, read_durations(table, column, blank, most, None)
    else:
        amount, values = column, amounts(table, {column: "hours"}, summed=True)[column]
    values = np.nan_to_num(values)
    table.fault(
        times.known & (np.abs(weeks) > MOST_WEEKS),
        time,
        lambda row: f"week {weeks[row]:,} is beyond the limit of {MOST_WEEKS} weeks.",
    )
    table.fault(
        values > 168, amount, lambda row: f"{values[row]:g} is more than a week's 168 hours."
    )
    codes, labels = (np.zeros(len(table), dtype=int), []) if task is None else table.names(task)
    tasks, places = np.unique([name_key(label) for label in labels] or [""], return_inverse=True)
    rows, workers = roster.match(table, worker, strict=strict)
    usable = times.known[rows] & (np.abs(weeks[rows]) <= MOST_WEEKS)
    rows, workers = rows[usable], workers[usable]
    spill = spill_days = None
    # One date alone is a day, unless its hours are too many for one.
    dated = daily and (
        ours
        or bool(clocks)
        or not by_weeks(times.day[rows], year)
        or is_one_day(times.day[rows], workers, values[rows])
    )
    if worked and (early := before_start(table, time, times, year)[rows]).any():
        size = len(roster.workers)
        spill = np.where(
            np.isin(range(size), workers[early]),
            sums_by(workers[early], values[rows[early]], size),
            np.nan,
        )
        if dated:
            spill_days, own = np.zeros((size, 7), dtype=bool), early & (values[rows] > 0)
            spill_days[workers[own], times.day[rows[own]] - year.origin] = True
        table.findings.left_out(
            table.label, table.numbers[rows[early]], "of the year before; for rolling limits only"
        )
        table.note(f"the hours before {year.start} count only toward the rolling limits.")
        rows, workers = rows[~early], workers[~early]
    if entries:
        name_overlaps(table, entries, rows, workers)
    if daily and worked:
        check_days(table, amount, rows, workers, times, values, year, bool(clocks))
        pass_over_remarks(table)
    elif not daily:
        slots = (workers * (2 * MOST_WEEKS + 1) + weeks[rows]) * len(tasks) + places[codes][rows]
        _, first, same = np.unique(slots, return_index=True, return_inverse=True)
        if len(again := np.flatnonzero(first[same] != np.arange(len(rows)))):
            by_day = (
                " If its rows are days, name the column of their dates as date under columns."
                * (bool(worked and times.kind.max() == Kind.DAY))
            )
            cause = f"repeats the worker and week of row {table.numbers[rows[first[same[again[0]]]]]}.{by_day}"
            table.fault(np.unique(rows[again]), worker, cause)
    people = (
        amounts(table, {count: "count"})[count][rows]
        if count is not None
        else np.full(len(rows), np.nan)
    )
    counts = dict(zip(workers[people >= 0].tolist(), people[people >= 0].tolist(), strict=True))
    if table.origins and (total := total_column(table)) is not None:
        check_melted_total(table, total, values)
    doubts: Doubts = {
        "status": partial(holds_statuses, table),
        "year": lambda c: not daily and holds_years(table, c),
        "break": lambda c: clocks and column is None and table.mostly(c, numerals.looks_numeric),
    }
    close_table(table, COLUMNS, doubts=doubts if worked else {})
    table.findings.listed(
        table.label,
        lambda: {
            "row": table.numbers[rows],
            "worker": np.array(roster.workers)[workers],
            "week": list(map(year.shown, weeks[rows].tolist())),
            **({"date": list(map(year.named, times.day[rows].tolist()))} if daily else {}),
            **({"task": np.array(labels)[codes[rows]]} if labels else {}),
            "hours": values[rows],
        },
    )
    return HoursTable(
        table.label,
        workers,
        weeks[rows],
        values[rows],
        tasks.tolist() if labels else [],
        places[codes][rows],
        counts,
        daily,
        times.day[rows] if dated else None,
        spill,
        spill_days,
    )


def times_in(table: Table, time: int, clocks: Clocks | None, year: Year) -> dict[int, Times]:
    """Of each column that has dates. A row without clock times needs no last day."""
    others = [clocks.last_day] if clocks and clocks.last_day not in (None, time) else []
    columns = [time, *(column for column in others if column is not None)]
    table.fault(~filled(table.cells[time]), time, "is blank.")
    return dict(zip(columns, read_times(table, columns, year, None, year_first=True), strict=True))


def in_reach(
    table: Table, worker: int, times: Times, roster: Roster, year: Year, daily: bool
) -> Flags:
    """The rows that are kept: not those from before the year that no limit reaches, or that are of former staff."""
    outside = (times.day < year.first) & roster.unknown(table, worker)
    outside |= (times.day >= year.stop) & (times.kind > Kind.WEEK)
    if daily:
        outside |= times.week(year) < -MOST_WEEKS
    table.leave_out(outside := outside & times.known, "outside the calendar")
    return ~outside


def by_weeks(days: Ints, year: Year) -> bool:
    """Whether dates stand for weeks: all fall on one weekday, but for the first and last day of the year."""
    return len(np.unique(days[(days != year.first) & (days != year.stop - 1)] % 7)) < 2


def is_one_day(days: Ints, workers: Ints, hours: Floats) -> bool:
    return len(np.unique(days)) == 1 and sums_by(workers, hours).max() <= LONGEST_DAY


def before_start(table: Table, time: int, times: Times, year: Year) -> Flags:
    """The rows of last year's days within week 1.

    A week's total that is dated before the start is week 1's own if later weeks follow it without a gap.
    """
    weeks = times.week(year)
    early = (times.kind == Kind.DAY) & (weeks == 1) & (times.day < year.first)
    own = (weeks == 1) & ~early
    if (
        early.any()
        and by_weeks(times.day[times.known], year)
        and (weeks > 1).any()
        and not own.any()
    ):
        table.warn(
            time,
            f"the hours dated {year.named(times.day[early][0])} all count toward the year that starts on {year.start}. "
            "Give last year's part that date, and this year's the date of its first day.",
        )
        return np.zeros(len(early), dtype=bool)
    return np.asarray(early)


def check_days(
    table: Table,
    amount: int,
    rows: Ints,
    workers: Ints,
    times: Times,
    values: Floats,
    year: Year,
    clocked: bool,
) -> None:
    if not len(rows):
        return
    days = times.day[rows]
    _, first, same = np.unique(workers * 10**7 + days, return_index=True, return_inverse=True)
    totals, each = np.bincount(same, values[rows]), np.bincount(same)
    if not clocked and by_weeks(days, year) and (totals.max() > 24 or len(np.unique(days)) > 1):
        return  # weeks, by a date in each
    for day in np.flatnonzero(totals > 24)[:1]:
        table.fault(
            rows[first[totals > 24]],
            amount,
            f"this worker's day comes to {totals[day]:g} hours. Remove the rows that are given twice.",
        )
    if (
        doubled := (each > 1) & (totals > LONGEST_DAY) & (totals == each * values[rows[first]])
    ).any():
        table.warn(
            amount,
            f"row {table.numbers[rows[first[doubled][0]]]} has the "
            "same worker, day and hours as another, and both count.",
        )
