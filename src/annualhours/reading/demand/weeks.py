"""A task's rows of demand are summed into the calendar's weeks and days."""

import math

import numpy as np

from annualhours.core.arrays import Floats, Ints, sums_by
from annualhours.reading.demand.completeness import TaskRows
from annualhours.reading.tables.dates import Kind


def by_week(series: TaskRows, values: Floats, log: bool) -> Floats:
    """Return each week's sum of the rows' values, which is the same in any order of the rows."""
    year = series.year
    weeks = series.weeks
    if series.monthly:
        weeks, values = spread_over_days(series, values)
    elif year.end and not (series.daily or log):
        values = values * part_weeks(series)
    order = np.argsort(weeks, kind="stable")
    cuts: Ints = np.searchsorted(weeks[order], np.arange(2, year.length + 1))
    return np.array([math.fsum(week.tolist()) for week in np.split(values[order], cuts)])


def by_weekday(series: TaskRows, values: Floats) -> Floats:
    """Return the sums of the values of rows that are days, by week and day of the week."""
    year = series.year
    return sums_by(series.times.day - year.origin, values, 7 * year.length).reshape(-1, 7).round(9)


def spread_over_days(series: TaskRows, values: Floats) -> tuple[Ints, Floats]:
    """Return the week and the share of its row's value for each day of the rows in the calendar."""
    year = series.year
    lengths = series.times.end - series.times.day
    rows = np.repeat(np.arange(len(values)), lengths)
    days = series.times.day[rows] + np.arange(len(rows)) - (lengths.cumsum() - lengths)[rows]
    inside = (days >= year.first) & (days < year.stop)
    return (days[inside] - year.origin) // 7 + 1, (values / lengths)[rows[inside]]


def part_weeks(series: TaskRows) -> Floats:
    """Return the share of each row that falls in the year, which may hold only part of a week.

    A dated row that is in step with the others stands for a whole week.
    """
    year = series.year
    times = series.times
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
