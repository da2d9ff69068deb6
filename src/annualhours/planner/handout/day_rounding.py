"""This rounds a plan's days to a step, within the daily limits. No day off becomes a day of work."""

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.workforce.days.data import Days
from annualhours.workforce.days.hours import shifted_to_total
from annualhours.workforce.problem import WorkforceProblem

NOISE = 1e-6


def day_bounds(days: Days, hours: Floats) -> tuple[Floats, Floats]:
    """Return the fewest and the most hours of each day, which are both 0 on a day off."""
    worked = hours.sum(axis=1) > NOISE
    return worked * days.day_min[:, None, None], worked * days.longest


def within_days(problem: WorkforceProblem, days: Days, hours: Floats) -> WorkforceProblem:
    """Return the problem with each week's bounds held to what the days that are worked in it can hold."""
    least, most = problem.limits.week_min.copy(), problem.limits.week_max.copy()
    low, high = (bound.sum(axis=2) for bound in day_bounds(days, hours))
    least[:, problem.ahead], most[:, problem.ahead] = (
        bound[:, problem.ahead].clip(low, high) for bound in (least, most)
    )
    return problem.with_limits(week_min=least, week_max=most)


def round_days(
    problem: WorkforceProblem, days: Days, hours: Floats, weekly: Floats, step: float
) -> Floats:
    """Return hours by day that are on the step and add up to these `weekly` hours.

    Later workers give back the cover that rounding took from a task and day.
    """
    rounded = np.zeros_like(hours)
    worth = (problem.counts[:, None, None] * problem.skills)[:, :, :, None]
    owed = np.clip(days.demand - (worth * hours).sum(axis=0), -step, 0) / step + 0.5
    for i, (low, high) in enumerate(zip(*day_bounds(days, hours), strict=True)):
        low = low / step
        high = high / step
        exact = hours[i] / step
        total = weekly[i] / step
        inner = np.ceil(low - NOISE), np.floor(high + NOISE)
        fits = (
            (inner[0] <= inner[1]).all(axis=1)
            & (inner[0].sum(axis=1) <= total + NOISE)
            & (total <= inner[1].sum(axis=1) + NOISE)
        )
        low, high = np.where(fits[:, None], inner[0], low), np.where(fits[:, None], inner[1], high)
        shares = exact / np.maximum(exact.sum(axis=0), 1e-12)
        owed_each = owed / problem.counts[i]
        daily = apportioned(
            shifted_to_total(exact.sum(axis=0), low, high, total),
            (owed_each * shares).sum(axis=0),
            low,
            high,
        )
        by_task = apportioned(
            np.moveaxis(shares * daily, 0, 2), np.moveaxis(owed_each, 0, 2), 0, np.inf
        )
        rounded[i] = np.moveaxis(by_task, 2, 0) * step
        owed += worth[i] * (exact - rounded[i] / step)
    return rounded.round(9) + 0.0


def apportioned(exact: Floats, owed: Floats, low: Floats | float, high: Floats | float) -> Floats:
    """Return whole numbers with the same sums along the last axis, by largest remainder within the bounds."""
    base, top = np.maximum(np.floor(exact + NOISE), low), np.minimum(np.ceil(exact - NOISE), high)
    order = np.argsort(base - exact - owed, axis=-1, kind="stable")
    room = np.take_along_axis(np.maximum(top - base, 0), order, -1)
    extra = np.empty_like(base)
    left = (exact - base).sum(axis=-1, keepdims=True)
    left = np.where(np.abs(left - left.round()) < 10 * NOISE, left.round(), left)
    np.put_along_axis(extra, order, np.clip(left - (room.cumsum(axis=-1) - room), 0, room), -1)
    return np.asarray(base + extra)
