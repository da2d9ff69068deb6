"""This fits days to a planner's edits. What the page shows of them is what is handed out."""

from contextlib import closing

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.planner.handout.day_rounding import apportioned
from annualhours.workforce.days.data import PATTERNS, Days, cover_by_day
from annualhours.workforce.days.hours import DayHours, WeekDemand, shifted_to_total
from annualhours.workforce.days.worker import WorkerDays
from annualhours.workforce.problem import WorkforceProblem

# Each outweighs those after it: typed days, a week's hours, the days of other weeks, and those of the week itself.
TYPED = 1e8
HOURS = 1e6
OTHER_WEEK = 1e3
OWN_WEEK = 20.0
WEEKEND = 10.0
NOTICED = 0.05  # hours of cover for which colleagues change their tasks


def days_for(
    days: Days,
    i: int,
    planned: Floats,
    weekly: Floats,
    typed: dict[int, Floats],
    lacking: Floats,
    step: float,
) -> Floats:
    """Return one worker's hours by week and day, near those `planned`. Changed weeks lean to days `lacking` cover."""
    daily = planned.copy()
    longest = days.longest[i]
    for t, hours in typed.items():
        daily[t] = hours
    stale = (np.abs(daily.sum(axis=1) - weekly) > 1e-6) | (daily > longest + 1e-6).any(axis=1)
    stale[list(typed)] = False
    if not stale.any():
        return daily
    worker = WorkerDays(days, i, longest)
    differing = (PATTERNS ^ ((daily > 0) | worker.spilt)[:, None]).sum(axis=2)
    weights = np.where(stale, OWN_WEEK * daily.any(axis=1), OTHER_WEEK)
    weights[list(typed)] = TYPED
    costs = HOURS * worker.distance(weekly) + weights[:, None] * differing
    wanted = daily + lacking

    def hours_on(t: int, patterns: np.ndarray) -> tuple[Floats, Floats, Floats]:
        low, high = (patterns & ~worker.spilt[t]) * worker.day_min, patterns * worker.longest[t]
        return (
            shifted_to_total(wanted[t] + 0 * low, low, high, np.full(len(low), weekly[t])),
            low,
            high,
        )

    for t in np.flatnonzero(stale).tolist():
        costs[t] += ((hours_on(t, PATTERNS)[0] - wanted[t]) ** 2).sum(axis=1) + WEEKEND * (
            PATTERNS @ days.weekend
        )
    chosen = worker.cheapest(costs)
    for t in np.flatnonzero(stale | (chosen != ((daily > 0) | worker.spilt)).any(axis=1)).tolist():
        if t not in typed:
            level, low, high = (row[0] / step for row in hours_on(t, chosen[t : t + 1]))
            daily[t] = apportioned(level, 0 * level, low, high) * step
    return daily.round(9)


def tasks_for(
    problem: WorkforceProblem, days: Days, t: int, planned: Floats, daily: Floats, step: float
) -> Floats:
    """Return one week's hours by worker, task and day. People keep their tasks, unless others cover a day better."""
    staff = problem.in_week(t)
    before = planned.sum(axis=1)
    changed = np.abs(daily - before) > 1e-9
    usual = planned.copy()
    usual[np.arange(len(usual)), staff.efficiency.argmax(axis=1)] += before == 0

    def rounded(hours: Floats) -> Floats:
        exact = (
            np.moveaxis(
                hours / np.maximum(hours.sum(axis=1, keepdims=True), 1e-12) * daily[:, None], 1, 2
            )
            / step
        )
        return np.moveaxis(apportioned(exact, 0 * exact, 0, np.inf), 2, 1) * step

    def short(hours: Floats) -> Floats:
        return np.maximum(days.demand[:, t] - cover_by_day(staff, hours[:, :, None])[:, 0], 0).sum(
            axis=0
        )

    kept = np.where(changed[:, None], rounded(usual), planned)
    if (staff.efficiency > 0).sum(axis=1).max() < 2:
        return kept
    with closing(DayHours(staff)) as program:
        costs = program.cover_costs + program.lp.costs(
            (program.hours * (1e-3 * (planned == 0))).sum()
        )
        week = WeekDemand(days.demand[:, t], days.demand[:, t], problem.temporary_cover[:, t])
        best = rounded(program.solve(week, daily, daily, daily, costs).hours)
    return np.where(changed.any(axis=0) & (short(best) < short(kept) - NOTICED), best, kept).round(
        9
    )
