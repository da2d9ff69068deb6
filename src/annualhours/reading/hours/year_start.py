"""This module sets apart the hours of last year that fall within week 1 of a year that starts midweek."""

import numpy as np

from annualhours.core.arrays import Flags, Floats, sums_by
from annualhours.reading.hours.rows import MatchedRows, stand_for_weeks
from annualhours.reading.keys.year import Year
from annualhours.reading.tables.dates import Kind
from annualhours.reading.tables.row_warnings import warn_of_rows
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import Times


def before_start(table: Table, time: int, times: Times, hours: Floats, year: Year) -> Flags:
    """Return which rows are of last year's days within week 1.

    A week's total that is dated before the start is week 1's own if later weeks follow it without a gap.
    """
    weeks = times.week(year)
    early = (times.kind == Kind.DAY) & (weeks == 1) & (times.day < year.first)
    is_all_of_week_one = early.any() and early[weeks == 1].all()
    if is_all_of_week_one and stand_for_weeks(times.day[times.known], year) and (weeks > 1).any():
        day = year.named(times.day[early][0])
        cause = f"the hours dated {day} all count toward the year that starts on {year.start}"
        advice = "Give last year's part that date, and this year's the date of its first day."
        warn_of_rows(table, time, early, cause, hours, advice)
        return np.zeros(len(early), dtype=bool)
    return np.asarray(early)


def spill_of(
    table: Table, early: MatchedRows, dated: bool, workers: int, year: Year
) -> tuple[Floats | None, Flags | None]:
    """Return each worker's hours in last year's rows, or NaN, and the days that they worked if the rows are `dated`."""
    if not len(early.rows):
        return None, None
    table.findings.left_out(
        table.label, table.numbers[early.rows], "of the year before; for rolling limits only"
    )
    table.note(f"the hours before {year.start} count only toward the rolling limits.")
    has_rows = np.isin(range(workers), early.workers)
    hours = np.where(has_rows, sums_by(early.workers, early.hours, workers), np.nan)
    if not dated:
        return hours, None
    worked = early.at(early.hours > 0)
    days = np.zeros((workers, 7), dtype=bool)
    days[worked.workers, worked.days - year.origin] = True
    return hours, days
