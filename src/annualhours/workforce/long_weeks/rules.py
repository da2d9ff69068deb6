"""Limits on long weeks. Which weeks may be long is chosen once; after that they are only weekly bounds.

Arrays are by worker, limit and week ahead. The limits rise, so a week that is long for one is long for
all before it.
"""

import numpy as np

from annualhours.core.algebra.program import Linear, Program
from annualhours.core.arrays import Flags, Floats
from annualhours.workforce.problem import WorkforceProblem

ABOVE = 1e-5  # hours by which a week must pass a limit to be long


def thresholds(problem: WorkforceProblem) -> Floats:
    return np.array([limit.above for limit in problem.limits.long_weeks], dtype=float)[:, None]


def may_be_long(problem: WorkforceProblem) -> Flags:
    return problem.limits.week_max[:, None, problem.ahead] > thresholds(problem) + ABOVE


def must_be_long(problem: WorkforceProblem) -> Flags:
    return problem.limits.week_min[:, None, problem.ahead] > thresholds(problem) + ABOVE


def past(problem: WorkforceProblem) -> Flags:
    """By week of history."""
    return problem.history.worked[:, None, :] > thresholds(problem) + ABOVE


def left(problem: WorkforceProblem) -> Floats:
    """How many long weeks each worker may still have, by limit."""
    most = np.array([limit.most for limit in problem.limits.long_weeks])
    return np.maximum(most - past(problem)[:, :, problem.this_year].sum(axis=2), 0)


def next_cap(problem: WorkforceProblem, t: int) -> Floats:
    """The most hours in week `t` ahead, if the weeks before it are at their minimums."""
    before = np.concatenate([past(problem), must_be_long(problem)[:, :, :t]], axis=2)
    run = np.cumprod(before[:, :, ::-1], axis=2).sum(axis=2)
    longest = np.array([limit.in_a_row or np.inf for limit in problem.limits.long_weeks])
    allowed = (left(problem) - must_be_long(problem)[:, :, :t].sum(axis=2) >= 1) & (run < longest)
    return caps(problem, allowed[:, :, None])[:, 0]


def add_long_weeks(lp: Program, hours: Linear, problem: WorkforceProblem) -> Linear:
    """How far each week is long, from 0 to 1. Each limit then opens the hours up to the next."""
    limits, forced, possible = (
        problem.limits.long_weeks,
        must_be_long(problem),
        may_be_long(problem),
    )
    long = lp.variable("long", 1.0 * forced, 1, possible, parted=True)
    steps = np.minimum(
        np.append(thresholds(problem), np.inf)[:, None],
        problem.limits.week_max[:, None, problem.ahead],
    )
    lp.add(
        "long_hours",
        hours <= steps[:, 0] + (long * np.diff(steps, axis=1)).sum(axis=1),
        possible[:, 0],
    )
    lp.add("long_in_turn", long[:, 1:] <= long[:, :-1], possible[:, 1:])
    most = np.maximum(left(problem), forced.sum(axis=2))
    lp.add("long_weeks", long.sum(axis=2) <= most, most < possible.sum(axis=2))
    for k, limit in enumerate(limits):
        if run := limit.in_a_row:
            before = runs(np.concatenate([past(problem)[:, k], 0 * forced[:, k]], axis=1), run + 1)[
                :, problem.ahead
            ]
            room = np.maximum(run - before, runs(forced[:, k], run + 1))
            lp.add(
                "long_in_a_row",
                long[:, k].trailing_sums(run + 1) <= room,
                room < runs(possible[:, k], run + 1),
            )
    return long


def runs(flags: np.ndarray, length: int) -> np.ndarray:
    """How many are set among the `length` weeks that end in each."""
    totals = np.pad(flags.cumsum(axis=1), ((0, 0), (length, 0)))
    return np.asarray(totals[:, length:] - totals[:, :-length])


def choose(problem: WorkforceProblem, i: int, scores: Floats, possible: Flags) -> Flags:
    """As many long weeks for one worker as the limits allow, by falling score. Unused ones cost nothing."""
    limits, own = problem.limits.long_weeks, problem.take(np.array([i]), np.array([1]))
    line = np.concatenate([past(own)[0], must_be_long(own)[0]], axis=1)
    done, spare = problem.ahead.start, left(own)[0] - must_be_long(own)[0].sum(axis=1)

    def fits(k: int, t: int) -> bool:
        run = (
            1 + np.cumprod(line[k, :t][::-1]).sum() + np.cumprod(line[k, t + 1 :]).sum()
            if limits[k].in_a_row
            else 0
        )
        return bool(line[k, t] or (spare[k] >= 1 and run <= limits[k].in_a_row))

    # The lower limit comes first in a week, since the relaxation never has it below the higher.
    for place in np.argsort(-scores.round(6).ravel(), kind="stable").tolist():
        level, t = divmod(place, scores.shape[1])
        if possible[level, t] and all(fits(k, done + t) for k in range(level + 1)):
            spare[: level + 1] -= ~line[: level + 1, done + t]
            line[: level + 1, done + t] = True
    return np.asarray(line[:, done:])


def caps(problem: WorkforceProblem, long: Flags) -> Floats:
    """The most hours in each week ahead that these long weeks allow."""
    return np.where(long, np.inf, thresholds(problem)).min(axis=1, initial=np.inf)


def with_caps(problem: WorkforceProblem, most: Floats) -> WorkforceProblem:
    own = problem.limits
    cap = np.pad(most, ((0, 0), (problem.ahead.start, 0)), constant_values=np.inf)
    cap = cap if own.week_cap is None else np.minimum(cap, own.week_cap)
    week_max = np.minimum(own.week_max, cap)
    return problem.with_limits(
        week_cap=cap, week_max=week_max, week_min=np.minimum(own.week_min, week_max)
    )


def with_likely_caps(problem: WorkforceProblem) -> WorkforceProblem:
    """With the longest weeks, spread over the year, as the long ones: enough to tell if a contract can be kept."""
    if not problem.limits.long_weeks:
        return problem
    spread = (np.arange(len(problem.weeks)) * 0.618034) % 1
    in_order = problem.limits.week_max[:, None, problem.ahead] + 0 * thresholds(problem)
    scores = in_order + (
        0
        if any(own.in_a_row for own in problem.limits.long_weeks) and not problem.limits.rolling
        else 1e-3 * spread
    )
    possible = may_be_long(problem)
    return with_caps(
        problem,
        caps(
            problem,
            np.array([choose(problem, i, own, possible[i]) for i, own in enumerate(scores)]),
        ),
    )
