"""Hours rounded to a step, with every hard limit kept.

Each limit is a sum over consecutive weeks, so the matrix is totally unimodular: with the limits
themselves moved inward to the step, a linear program lands on whole steps. Only weekly
overtime can spoil that, and then an integer solve follows.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from annualhours.core.algebra.program import Program
from annualhours.core.arrays import Floats
from annualhours.core.problem import Tolerances
from annualhours.core.solvers.engine import Infeasible
from annualhours.core.solvers.highs import Highs, least_whole
from annualhours.core.solvers.optimiser import Optimiser, SolveSettings
from annualhours.workforce.measures import capacity
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.worker_limits import add_own_limits, paid_weeks

NOISE = 1e-6


def round_plan(
    problem: WorkforceProblem, by_task: Floats, step: float, tolerances: Tolerances
) -> Floats:
    """Where no multiple of `step` is lawful, a few weeks stay off it."""
    exact = by_task.sum(axis=1)
    rounded = np.zeros_like(by_task)
    # Cover that rounding has taken from each task and week, for later workers to give back. It starts
    # above 0 where there is none to spare, so that rounding leans toward covering demand.
    owed = step / 2 - np.clip(capacity(problem, by_task) - problem.forecast, 0, step)
    for i, count in enumerate(problem.counts):
        alone = problem.take(np.array([i]), np.array([1]))
        weekly = exact[i]
        owed_each = (owed * by_task[i]).sum(axis=0) / np.maximum(weekly, NOISE) / count
        for snap_weeks, snap_sums in ((True, True), (True, False), (False, False)):
            with suppress(Infeasible):
                weekly = round_worker(
                    alone, exact[i], owed_each, step, tolerances, snap_weeks, snap_sums
                )
                break
        rounded[i] = split(weekly, by_task[i], problem.skills[i], step)
        owed += count * problem.skills[i] * (by_task[i] - rounded[i])
    return rounded.round(9) + 0.0


def round_temporary(problem: WorkforceProblem, step: float) -> Floats | None:
    """Each week's running total over the tasks is rounded, so that it keeps its maximum."""
    if problem.temporary is None or problem.goal.costs is None:
        return None
    most = np.floor(problem.goal.costs.temporary_max / step + NOISE)
    return (
        np.diff(
            np.minimum((problem.temporary.cumsum(axis=0) / step).round(), most), axis=0, prepend=0
        )
        * step
    )


def round_worker(
    worker: WorkforceProblem,
    exact: Floats,
    owed: Floats,
    step: float,
    tolerances: Tolerances,
    snap_weeks: bool,
    snap_sums: bool,
) -> Floats:
    def down(hours: Any, snap: bool) -> Floats:
        return np.floor(hours / step + NOISE) if snap else hours / step

    week_min, week_max = (
        worker.limits.week_min[0, worker.ahead],
        worker.limits.week_max[0, worker.ahead],
    )
    lowest, highest = -down(-week_min, snap_weeks), down(week_max, snap_weeks)
    off_step = lowest > highest
    if snap_sums and off_step.any():
        raise Infeasible

    paid, threshold = paid_weeks(worker, exact)
    lowest = (
        np.where(
            paid,
            np.minimum(np.maximum(lowest, -down(-threshold, snap_weeks)), highest),
            lowest,
        )
        if paid.any()
        else lowest
    )
    highest = np.where(
        paid,
        highest,
        np.maximum(np.minimum(highest, down(threshold, snap_weeks)), lowest),
    )

    lp = Program()
    lowest[off_step] = highest[off_step] = exact[off_step] / step
    steps = lp.variable("steps", lowest, highest)
    add_own_limits(lp, steps, worker, exact, tolerances, lambda hours: down(hours, snap_sums))

    base = down(exact, True)
    up, above, below = (
        lp.variable("off", np.zeros_like(base), upper) for upper in (1, np.inf, np.inf)
    )
    lp.add("distance", steps.equals(base + up + above - below))
    more, fewer = lp.variable("more"), lp.variable("fewer")
    lp.add("same_total", steps.sum().equals(round(exact.sum() / step) + more - fewer))
    fraction = exact / step - base
    whole = np.abs(fraction - fraction.round()) < 1e-3  # a week that is on a step stays there
    leaning = np.where(whole, fraction.round(), np.clip(fraction + owed / step, 0.01, 0.99))
    distance = ((1 - 2 * leaning) * up + 1.01 * (above + below)).sum() + more + fewer
    with Optimiser(lp, SolveSettings(Highs, 1, np.inf)) as optimiser:
        optimiser.minimise(distance)
        values = optimiser.values
    if snap_sums and np.abs(steps.value(values) - steps.value(values).round()).max() > NOISE:
        values = least_whole(lp, distance, steps.columns.ravel(), np.inf)[0]
    return steps.value(values) * step


def split(weekly: Floats, by_task: Floats, efficiency: Floats, step: float) -> Floats:
    """Each week's hours over the tasks in the plan's proportions, in whole steps as far as they go."""
    shares = by_task.copy()
    best = np.arange(len(shares))[:, None] == efficiency.argmax(axis=0)
    shares[best & (shares.sum(axis=0) == 0)] = 1
    running = shares.cumsum(axis=0) / shares.sum(axis=0)
    marks = np.minimum(np.round(running * weekly / step) * step, weekly)
    return np.diff(np.where(running > 1 - 1e-12, weekly, marks), axis=0, prepend=0)
