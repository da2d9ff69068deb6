"""Hours by day are checked here against the rules, by plain arithmetic that shares no code with their splitting."""

from collections.abc import Iterator
from datetime import date
from itertools import chain
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Flags, Floats
from annualhours.core.audit import SLACK, Breach
from annualhours.text.phrases import counted
from annualhours.text.phrases import hours as h
from annualhours.workforce.audit import in_order
from annualhours.workforce.days.data import Days
from annualhours.workforce.problem import WorkforceProblem


class DayFault(NamedTuple):
    """This is a breach, with its worker, week and day as places in the arrays."""

    worker: int
    week: int
    day: int | None  # None if it concerns the whole week
    limit: str
    text: str

    def breach(self, problem: WorkforceProblem, days: Days) -> Breach:
        text = self.text
        if self.day is not None:
            day = date.fromordinal(int(days.first + 7 * self.week + self.day))
            text = f"{day:%a %Y-%m-%d}: {text}"
        return Breach(problem.workers[self.worker], int(problem.weeks[self.week]), self.limit, text)


def audit_days(
    problem: WorkforceProblem, days: Days, daily: Floats, weekly: Floats
) -> list[Breach]:
    """Return the breaches in the `daily` hours, which are by worker, week and day and must add up to `weekly`."""
    planned = daily > SLACK
    worked = planned.copy()
    if days.spilt is not None:
        worked[:, 0] |= days.spilt
    faults = chain(
        _day_lengths(days, daily),
        _days_per_week(days, planned, worked),
        _week_totals(daily, weekly),
        _days_running(days, planned, worked),
        _weekends(days, planned, worked),
    )
    return in_order(problem, (fault.breach(problem, days) for fault in faults))


def _day_lengths(days: Days, daily: Floats) -> Iterator[DayFault]:
    most = days.day_max[:, None, None] * days.free
    for i, t, d in np.argwhere(daily > most + SLACK):
        why = f"is above day_max {h(most[i, t, d])}." if most[i, t, d] else "fall on a day off."
        yield DayFault(i, t, d, "day_max", f"{h(daily[i, t, d])} {why}")
    for i, t, d in np.argwhere((daily > SLACK) & (daily < days.day_min[:, None, None] - SLACK)):
        text = f"{h(daily[i, t, d])} is below day_min {h(days.day_min[i])}."
        yield DayFault(i, t, d, "day_min", text)


def _days_per_week(days: Days, planned: Flags, worked: Flags) -> Iterator[DayFault]:
    for i, t in np.argwhere((worked.sum(axis=2) > days.most) & planned.any(axis=2)):
        text = f"{counted(worked[i, t].sum(), 'day')} are worked, and per_week leaves {days.most[i, t]}."
        yield DayFault(i, t, None, "per_week", text)


def _week_totals(daily: Floats, weekly: Floats) -> Iterator[DayFault]:
    for i, t in np.argwhere(np.abs(daily.sum(axis=2) - weekly) > 10 * SLACK):
        text = f"its days come to {h(daily[i, t].sum())}, but the week has {h(weekly[i, t])}."
        yield DayFault(i, t, None, "days", text)


def _days_running(days: Days, planned: Flags, worked: Flags) -> Iterator[DayFault]:
    """Yield the first day too many of each run of working days."""
    run = days.run
    was_too_long = np.zeros(len(run), dtype=bool)
    for t, d in np.ndindex(worked.shape[1:]):
        run = (run + 1) * worked[:, t, d]
        too_long = (run > days.in_a_row) & planned[:, t, d]
        for i in np.flatnonzero(too_long & ~was_too_long).tolist():
            text = f"is day {run[i]} running, and in_a_row is {days.in_a_row[i]}."
            yield DayFault(i, t, d, "in_a_row", text)
        was_too_long = too_long


def _weekends(days: Days, planned: Flags, worked: Flags) -> Iterator[DayFault]:
    """Yield the first planned day of each weekend too many in a row, and the first Sunday too many."""
    if not (limits := days.weekend_limits):
        return
    running = limits.run
    sundays_left = limits.sundays
    nobody = np.zeros(len(running), dtype=bool)
    worked_saturday = (days.run > 0) & (days.weekday == 6)
    planned_saturday = nobody
    for t, d in np.ndindex(worked.shape[1:]):
        if (weekday := (days.weekday + d) % 7) < 5:
            continue
        too_many = planned[:, t, d] & (running >= limits.in_a_row) & ~planned_saturday
        for i in np.flatnonzero(too_many).tolist():
            text = f"is weekend {running[i] + 1} running, and weekends_in_a_row is {limits.in_a_row[i]}."
            yield DayFault(i, t, d, "weekends_in_a_row", text)
        today = worked[:, t, d]
        if weekday == 5:
            worked_saturday, planned_saturday = today, planned[:, t, d]
            continue
        planned_saturday = nobody
        running = (running + 1) * (worked_saturday | today)
        sundays_left = sundays_left - today
        for i in np.flatnonzero(today & (sundays_left == -1)).tolist():
            text = "is one Sunday more than free_sundays leaves to work."
            yield DayFault(i, t, d, "free_sundays", text)
