"""An optimum with leave in any share of a week, and weeks long to any degree, is rounded here to whole weeks.

Workers are rounded one by one. The cover that one's rounding takes from a task and week is owed to it, and
the next one's rounding leans toward giving it back.
"""

import numpy as np

from annualhours.core.arrays import Flags, Floats
from annualhours.core.solvers.engine import Infeasible
from annualhours.workforce.leave import rules
from annualhours.workforce.leave.model import LeaveModel
from annualhours.workforce.long_weeks import rules as long_weeks
from annualhours.workforce.problem import WorkforceProblem


def most_decided(
    problem: WorkforceProblem, relaxed: Floats, waiting: Flags, portion: float
) -> list[int]:
    """Return that `portion` of the `waiting` workers whose `relaxed` leave is nearest to whole weeks."""
    whole, part = rules.to_place(problem)
    decided = (relaxed**2).sum(axis=1) / np.maximum(whole + part, 1e-9)
    order = [i for i in np.argsort(-decided.round(6), kind="stable").tolist() if waiting[i]]
    return order[: int(np.ceil(portion * len(order)))]


def round_leave(
    problem: WorkforceProblem, model: LeaveModel, values: Floats, shares: Floats, batch: list[int]
) -> Floats:
    """Return the `shares` of leave so far, with whole weeks for the workers in `batch`, or raise Infeasible."""
    relaxed = model.leave.share.value(values)
    starts = model.leave.starts.value(values)
    whole, part = rules.to_place(problem)
    free = rules.open_weeks(problem)
    usable = rules.usable_starts(problem)
    takes = rules.block_weeks(problem)
    covers = model.task_hours.value(values).sum(axis=2) * problem.efficiency
    covers += 1e-6 * problem.efficiency
    places = rules.places_left(problem) - problem.counts @ (shares > 0)
    owed = np.zeros(problem.forecast.shape)
    shares = shares.copy()
    for i in batch:
        cover = covers[i] * problem.counts[i]
        fits = free[i] & (places >= problem.counts[i])
        score = relaxed[i] + cover @ owed / (cover @ cover) - (relaxed[i] < 1e-3)
        if usable[i].any():
            blocks = takes & free[i]
            possible = usable[i] & ~(blocks & ~fits).any(axis=1)
            if not possible.any():
                raise Infeasible
            block_score = starts[i] + blocks @ score / np.maximum(blocks.sum(axis=1), 1)
            shares[i] = blocks[np.where(possible, block_score, -np.inf).argmax()]
        amounts = [1.0] * int(whole[i] - shares[i].sum()) + [part[i]] * int(part[i] > 0)
        order = np.argsort(-score.round(6), kind="stable")
        best = [t for t in order if fits[t] and not shares[i, t]]
        if len(best) < len(amounts):
            raise Infeasible
        shares[i, best[: len(amounts)]] = amounts
        owed += cover[:, None] * (relaxed[i] - shares[i])
        places = places - problem.counts[i] * (shares[i] > 0)
    return shares


def round_long_weeks(
    problem: WorkforceProblem, model: LeaveModel, values: Floats, shares: Floats, batch: Flags
) -> Flags:
    """Return long weeks for the workers in `batch`, where the relaxed optimum uses their hours."""
    assert model.long is not None
    by_task = model.task_hours.value(values)
    relaxed = model.long.value(values)
    above = long_weeks.thresholds(problem)
    week_max = problem.limits.week_max[:, problem.ahead] * (1 - shares)
    widths = long_weeks.hours_between_limits(problem, week_max)
    long = np.zeros(model.long.shape, dtype=bool)
    owed = np.zeros(problem.forecast.shape)
    for i in np.flatnonzero(batch).tolist():
        hours = by_task[i].sum(axis=0)
        width = widths[i].sum(axis=0)
        needed = np.maximum(hours - above[0], 0) / np.maximum(width, 1e-9) * len(above)
        used = np.minimum(relaxed[i], needed)
        skills = problem.efficiency[i]
        task_shares = (by_task[i] + 1e-6 * skills[:, None]) / (hours + 1e-6 * skills.sum())
        debt = (task_shares * owed).sum(axis=0) / problem.counts[i] / np.maximum(width, 1)
        scores = used + debt * (used > 1e-3) + 1e-4 * hours
        long[i] = long_weeks.choose(problem, i, scores, widths[i] > long_weeks.ABOVE)
        owed += task_shares * problem.counts[i] * (widths[i] * (used - long[i])).sum(axis=0)
    return long
