"""This module reads a table of hours by worker and time, which is a timesheet or a plan."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from annualhours.core.arrays import Flags, Floats
from annualhours.reading.hours.clock_times import (
    ClockColumns,
    Shifts,
    find_clocks,
    read_shifts,
)
from annualhours.reading.hours.columns import lacks_hours, with_time
from annualhours.reading.hours.durations import (
    clocked_hours,
    could_be_time_worked,
    duration_column,
    read_durations,
)
from annualhours.reading.hours.row_checks import (
    check_days,
    pass_over_remarks,
)
from annualhours.reading.hours.rows import (
    HoursColumns,
    as_hours_table,
    match_rows,
    refuse_overfull_weeks,
    refuse_repeated_weeks,
    stand_for_weeks,
)
from annualhours.reading.hours.table import HoursTable
from annualhours.reading.hours.year_start import before_start, spill_of
from annualhours.reading.keys.sources import MOST_WEEKS
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.roster import Roster
from annualhours.reading.statuses import (
    holds_statuses,
    leave_out_void,
    rejected_rows,
    warn_of_statuses,
)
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


def read_planned_hours(
    table: Table, roster: Roster, year: Year, strict: bool = True, ours: bool = False
) -> HoursTable:
    """Return the hours of a plan, which has a row or a column for each week or day.

    Unless `strict`, an unknown worker is only noted. In a table of `ours` a date is a day, even if all
    are the same weekday.
    """
    worker = roster.column(table)
    people = table.find("count", usual=False)
    leave_out_totals(table, worker)
    table, time, daily = with_time(table, worked=False, clocks=None, year=year)
    columns = HoursColumns(worker, time, daily, table.find("task", usual=False), people)
    times = read_dates(table, time, None, year)[time]
    if (amount := table.find("hours")) is None:
        raise lacks_hours(table, worked=False)
    hours = np.nan_to_num(amounts(table, {amount: "hours"}, summed=True)[amount])
    refuse_overfull_weeks(table, amount, hours)
    matched = match_rows(table, columns, times, hours, roster, year, strict)
    if not daily:
        refuse_repeated_weeks(table, worker, matched)
    check_row_totals(table, hours)
    close_table(table, COLUMNS, at_stake=hours)
    dated = daily and (ours or bool(table.origins) or matched.are_days(year))
    return as_hours_table(table, columns, matched, dated, roster, year)


def read_timesheet(table: Table, roster: Roster, year: Year) -> HoursTable:
    """Return the hours worked in a timesheet, which gives them by week, by day or as clock times."""
    worker = roster.column(table)
    people = table.find("count", usual=False)
    leave_out_totals(table, worker)
    clocks = find_clocks(table)
    table, time, daily = with_time(table, worked=True, clocks=clocks, year=year)
    task = None if daily else table.find("task", usual=False)
    columns = HoursColumns(worker, time, daily, task, people)
    leave_out_void(table, rejected_rows(table))
    dates = read_dates(table, time, clocks, year)
    kept = keep_within_reach(table, columns, dates[time], roster, year)
    dates = {column: times.at(kept) for column, times in dates.items()}
    times = dates[time]
    inside = times.known & (times.end > year.first)

    shifts = read_shifts(table, clocks, times.day, dates, year) if clocks else None
    certainly_days = daily and bool(clocks or table.origins)
    most = 24 if certainly_days or (daily and not stand_for_weeks(times.day, year)) else 168
    amount, hours = hours_worked(table, shifts, most, inside)
    matched = match_rows(table, columns, times, hours, roster, year)
    dated = certainly_days or (daily and matched.are_days(year))
    early = before_start(table, time, times, hours, year)[matched.rows]
    spill, spill_days = spill_of(table, matched.at(early), dated, len(roster.workers), year)
    with_early, matched = matched, matched.at(~early)

    if certainly_days or (daily and not (with_early.are_weeks(year) or matched.are_weeks(year))):
        check_days(table, amount, matched, hours, inside, shifts)
    else:
        refuse_overfull_weeks(table, amount, hours)
    if daily:
        pass_over_remarks(table, hours, inside)
    else:
        advice = " If its rows are days, name the column of their dates as date under columns."
        refuse_repeated_weeks(table, worker, matched, advice * bool((times.kind == Kind.DAY).any()))
    warn_of_statuses(table, hours, inside)
    check_row_totals(table, hours, inside)
    close_table(
        table, COLUMNS, doubts=doubts_of(table, daily, shifts), at_stake=hours, inside=inside
    )
    worked = as_hours_table(table, columns, matched, dated, roster, year)
    return replace(worked, spill=spill, spill_days=spill_days)


def read_dates(
    table: Table, time: int, clocks: ClockColumns | None, year: Year
) -> dict[int, Times]:
    """Return the times in each column that has them: `time`, and any with the day of a clock-out."""
    columns = [time]
    if clocks and clocks.last_day is not None and clocks.last_day != time:
        columns.append(clocks.last_day)  # it may be blank, in a row without clock times
    table.fault(~filled(table.cells[time]), time, "is blank.")
    dates = dict(zip(columns, read_times(table, columns, year, None, year_first=True), strict=True))
    table.fault(dates[time].kind == Kind.MONTH, time, "is a month. Give weeks or days.")
    check_numbering(table, time, dates[time], year)
    return dates


def keep_within_reach(
    table: Table, columns: HoursColumns, times: Times, roster: Roster, year: Year
) -> Flags:
    """Leave out the rows that no limit reaches, and those of former staff before the year. Return which are kept."""
    outside = (times.day < year.first) & roster.unknown(table, columns.worker)
    outside |= (times.day >= year.stop) & (times.kind > Kind.WEEK)
    if columns.daily:
        outside |= times.week(year) < -MOST_WEEKS
    outside &= times.known
    table.leave_out(outside, "outside the calendar")
    return ~outside


def hours_worked(
    table: Table, shifts: Shifts | None, most: float, inside: Flags
) -> tuple[int, Floats]:
    """Return the column that gives each row's hours, and those hours. A usual row holds at `most` so many."""
    column = duration_column(table)
    if shifts:
        hours = clocked_hours(table, column, shifts, inside)
        return shifts.columns.ends if column is None else column, np.nan_to_num(hours)
    if column is None:
        raise lacks_hours(table, worked=True)
    blank = "is blank. Write 0 for a week not worked."
    return column, np.nan_to_num(read_durations(table, column, blank, most, None))


def check_row_totals(table: Table, hours: Floats, inside: Flags | None = None) -> None:
    """Hold a column of totals against its row, in a table that has a column for each week or day."""
    if table.origins and (total := total_column(table)) is not None:
        check_melted_total(table, total, hours, inside)


def doubts_of(table: Table, daily: bool, shifts: Shifts | None) -> Doubts:
    """Return a test for each column that a timesheet may lack, of whether an unused column could be it."""
    doubts: dict[str, Callable[[int], object]] = {
        "status": partial(holds_statuses, table),
        "year": lambda c: not daily and holds_years(table, c),
    }
    if shifts and "hours" not in table.used.values():
        doubts["hours"] = lambda c: could_be_time_worked(table, c, shifts)
        doubts["break"] = lambda c: not could_be_time_worked(table, c, shifts)
    return doubts
