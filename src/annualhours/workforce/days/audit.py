"""Hours by day, checked against the rules by plain arithmetic. Shares no code with their splitting."""

from datetime import date
from typing import Any

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.core.audit import SLACK, Breach
from annualhours.text.phrases import counted
from annualhours.text.phrases import hours as h
from annualhours.workforce.days.data import Days
from annualhours.workforce.problem import WorkforceProblem


def audit_days(
    problem: WorkforceProblem, days: Days, daily: Floats, weekly: Floats
) -> list[Breach]:
    """`daily` is by worker, week ahead and day, and must add up to `weekly`."""
    found, planned = [], daily > SLACK
    worked = planned.copy()
    if days.spilt is not None:
        worked[:, 0] |= days.spilt

    def breach(i: Any, t: int, d: int | None, limit: str, text: str) -> None:
        day = (
            ""
            if d is None
            else f"{date.fromordinal(days.first + 7 * int(t) + int(d)):%a %Y-%m-%d}: "
        )
        found.append(Breach(problem.workers[i], int(problem.weeks[t]), limit, day + text))

    most = days.day_max[:, None, None] * days.free
    for i, t, d in np.argwhere(daily > most + SLACK):
        why = f"is above day_max {h(most[i, t, d])}." if most[i, t, d] else "fall on a day off."
        breach(i, t, d, "day_max", f"{h(daily[i, t, d])} {why}")
    for i, t, d in np.argwhere(planned & (daily < days.day_min[:, None, None] - SLACK)):
        breach(i, t, d, "day_min", f"{h(daily[i, t, d])} is below day_min {h(days.day_min[i])}.")
    for i, t in np.argwhere((worked.sum(axis=2) > days.most) & planned.any(axis=2)):
        text = f"{counted(worked[i, t].sum(), 'day')} are worked, and per_week leaves {days.most[i, t]}."
        breach(i, t, None, "per_week", text)
    for i, t in np.argwhere(np.abs(daily.sum(axis=2) - weekly) > 10 * SLACK):
        breach(
            i,
            t,
            None,
            "days",
            f"its days come to {h(daily[i, t].sum())}, but the week has {h(weekly[i, t])}.",
        )
    run, told = days.run.copy(), np.zeros(len(daily), dtype=bool)
    for t, d in np.ndindex(worked.shape[1:]):
        run = (run + 1) * worked[:, t, d]
        too_long = (run > days.in_a_row) & planned[:, t, d]
        first, told = too_long & ~told, too_long
        for i in np.flatnonzero(first):
            breach(
                i, t, d, "in_a_row", f"is day {run[i]} running, and in_a_row is {days.in_a_row[i]}."
            )
    if limits := days.weekend_limits:
        weekends, sundays = limits.run.copy(), limits.sundays.copy()
        saturday = (days.run > 0) & (days.weekday == 6)
        for t, d in np.ndindex(worked.shape[1:]):
            weekday, today = (days.weekday + d) % 7, worked[:, t, d]
            if weekday < 5:
                continue
            named = (
                saturday
                & (weekday == 6)
                & (planned[:, t, d - 1] if d else planned[:, t - 1, 6] & (t > 0))
            )
            for i in np.flatnonzero(planned[:, t, d] & (weekends >= limits.in_a_row) & ~named):
                text = f"is weekend {weekends[i] + 1} running, and weekends_in_a_row is {limits.in_a_row[i]}."
                breach(i, t, d, "weekends_in_a_row", text)
            if weekday == 5:
                saturday = today
                continue
            weekends, sundays = (weekends + 1) * (saturday | today), sundays - today
            for i in np.flatnonzero(today & (sundays == -1)):
                breach(
                    i, t, d, "free_sundays", "is one Sunday more than free_sundays leaves to work."
                )
    place = {worker: i for i, worker in enumerate(problem.workers)}
    return sorted(found, key=lambda own: (place[own.worker], own.week))
