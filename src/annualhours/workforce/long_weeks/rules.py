"""Which weeks may be long is chosen once. After that, the limits on long weeks are only weekly bounds.

Arrays are by worker, limit and week ahead. The limits rise, so a week that is long for one is long for
all before it.
"""

import numpy as np

from annualhours.core.algebra.program import Linear, Program
from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.workforce.problem import WorkforceProblem

ABOVE = 1e-5  # hours by which a week must pass a limit to be long


def thresholds(problem: WorkforceProblem) -> Floats:
    """Return the hours above which a week is long, as a column with a row for each limit."""
    return np.array([limit.above for limit in problem.limits.long_weeks], dtype=float)[:, None]


def may_be_long(problem: WorkforceProblem) -> Flags:
    return problem.limits.week_max[:, None, problem.ahead] > thresholds(problem) + ABOVE


def must_be_long(problem: WorkforceProblem) -> Flags:
    return problem.limits.week_min[:, None, problem.ahead] > thresholds(problem) + ABOVE


def was_long(problem: WorkforceProblem) -> Flags:
    """Return which weeks of history were long."""
    return problem.history.worked[:, None, :] > thresholds(problem) + ABOVE


def long_weeks_left(problem: WorkforceProblem) -> Floats:
    """Return how many long weeks each worker may still have, by limit."""
    most = np.array([limit.most for limit in problem.limits.long_weeks])
    return np.maximum(most - was_long(problem)[:, :, problem.this_year].sum(axis=2), 0)


def hours_between_limits(problem: WorkforceProblem, week_max: Floats) -> Floats:
    """Return the hours that being long opens in each week: from each limit up to the next, or to `week_max`."""
    steps = np.append(thresholds(problem), np.inf)[:, None]
    return np.diff(np.minimum(steps, week_max[:, None]), axis=1)


def next_cap(problem: WorkforceProblem, t: int) -> Floats:
    """Return the most hours in week `t` ahead, if the weeks before it are at their minimums."""
    forced = must_be_long(problem)[:, :, :t]
    before = np.concatenate([was_long(problem), forced], axis=2)
    run = np.cumprod(before[:, :, ::-1], axis=2).sum(axis=2)
    longest = np.array([limit.in_a_row or np.inf for limit in problem.limits.long_weeks])
    allowed = (long_weeks_left(problem) - forced.sum(axis=2) >= 1) & (run < longest)
    return caps(problem, allowed[:, :, None])[:, 0]


def add_long_weeks(lp: Program, hours: Linear, problem: WorkforceProblem) -> Linear:
    """Add the limits on long weeks, and return the variables that say how far each week is long, from 0 to 1."""
    forced, possible = must_be_long(problem), may_be_long(problem)
    long = lp.variable("long", 1.0 * forced, 1, possible, parted=True)
    week_max = problem.limits.week_max[:, problem.ahead]
    ordinary = np.minimum(thresholds(problem)[0], week_max)
    opened = (long * hours_between_limits(problem, week_max)).sum(axis=1)
    lp.add("long_hours", hours <= ordinary + opened, possible[:, 0])
    lp.add("long_in_turn", long[:, 1:] <= long[:, :-1], possible[:, 1:])
    most = np.maximum(long_weeks_left(problem), forced.sum(axis=2))
    lp.add("long_weeks", long.sum(axis=2) <= most, most < possible.sum(axis=2))
    for k, limit in enumerate(problem.limits.long_weeks):
        if run := limit.in_a_row:
            past = np.concatenate([was_long(problem)[:, k], np.zeros_like(forced[:, k])], axis=1)
            used = count_in_runs(past, run + 1)[:, problem.ahead]
            room = np.maximum(run - used, count_in_runs(forced[:, k], run + 1))
            can_bind = room < count_in_runs(possible[:, k], run + 1)
            lp.add("long_in_a_row", long[:, k].trailing_sums(run + 1) <= room, can_bind)
    return long


def count_in_runs(flags: Flags, length: int) -> Ints:
    """Return how many flags are set among the `length` weeks that end in each week."""
    totals = np.pad(flags.cumsum(axis=1), ((0, 0), (length, 0)))
    return np.asarray(totals[:, length:] - totals[:, :-length])


def choose(problem: WorkforceProblem, i: int, scores: Floats, possible: Flags) -> Flags:
    """Return as many long weeks for one worker as the limits allow, by falling score. Unused ones cost nothing."""
    worker = problem.take(np.array([i]), np.array([1]))
    forced = must_be_long(worker)[0]
    long = np.concatenate([was_long(worker)[0], forced], axis=1)
    spare = long_weeks_left(worker)[0] - forced.sum(axis=1)

    def fits(k: int, week: int) -> bool:
        if long[k, week]:
            return True
        if longest := problem.limits.long_weeks[k].in_a_row:
            run = 1 + np.cumprod(long[k, :week][::-1]).sum() + np.cumprod(long[k, week + 1 :]).sum()
            if run > longest:
                return False
        return bool(spare[k] >= 1)

    # The lower limit comes first in a week, since the relaxation never has it below the higher.
    for place in np.argsort(-scores.round(6).ravel(), kind="stable").tolist():
        level, t = divmod(place, scores.shape[1])
        week = problem.ahead.start + t
        if possible[level, t] and all(fits(k, week) for k in range(level + 1)):
            spare[: level + 1] -= ~long[: level + 1, week]
            long[: level + 1, week] = True
    return np.asarray(long[:, problem.ahead])


def choose_caps(problem: WorkforceProblem, scores: Floats, possible: Flags) -> Floats:
    """Choose every worker's long weeks by falling score, and return the most hours that they allow."""
    long = [choose(problem, i, scores[i], possible[i]) for i in range(len(scores))]
    return caps(problem, np.array(long))


def caps(problem: WorkforceProblem, long: Flags) -> Floats:
    """Return the most hours in each week ahead that these long weeks allow."""
    return np.where(long, np.inf, thresholds(problem)).min(axis=1, initial=np.inf)


def with_caps(problem: WorkforceProblem, most: Floats) -> WorkforceProblem:
    """Return the problem with at `most` these hours in the weeks ahead."""
    limits = problem.limits
    cap = np.pad(most, ((0, 0), (problem.ahead.start, 0)), constant_values=np.inf)
    if limits.week_cap is not None:
        cap = np.minimum(cap, limits.week_cap)
    week_max = np.minimum(limits.week_max, cap)
    week_min = np.minimum(limits.week_min, week_max)
    return problem.with_limits(week_cap=cap, week_max=week_max, week_min=week_min)


def with_likely_caps(problem: WorkforceProblem) -> WorkforceProblem:
    """Return the problem with its longest weeks as the long ones, which tells whether a contract can be kept."""
    limits = problem.limits
    if not limits.long_weeks:
        return problem
    scores = limits.week_max[:, None, problem.ahead] + 0 * thresholds(problem)
    if limits.rolling or not any(limit.in_a_row for limit in limits.long_weeks):
        # Multiples of the golden ratio spread the chosen weeks over the year.
        scores = scores + 1e-3 * (np.arange(len(problem.weeks)) * 0.618034 % 1)
    return with_caps(problem, choose_caps(problem, scores, may_be_long(problem)))
