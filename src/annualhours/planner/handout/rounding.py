"""This rounds hours to a step, and keeps every hard limit.

Each limit is a sum over consecutive weeks, so the matrix is totally unimodular: with the limits
themselves moved inward to the step, a linear program lands on whole steps. Only weekly overtime can
spoil that, and then an integer solve follows.
"""

from contextlib import suppress

import numpy as np

from annualhours.core.algebra.program import Program
from annualhours.core.arrays import Flags, Floats
from annualhours.core.problem import Tolerances
from annualhours.core.solvers.engine import Infeasible
from annualhours.core.solvers.highs import Highs, best_integer_point
from annualhours.core.solvers.optimiser import Optimiser, SolveSettings
from annualhours.workforce.measures import capacity
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.worker_limits import add_worker_limits, paid_weeks

NOISE = 1e-6


def round_plan(
    problem: WorkforceProblem, by_task: Floats, step: float, tolerances: Tolerances
) -> Floats:
    """Return hours by task rounded to `step`. Where no multiple of it is lawful, a few weeks stay off it."""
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
        rounded[i] = over_tasks(weekly, by_task[i], problem.skills[i], step)
        owed += count * problem.skills[i] * (by_task[i] - rounded[i])
    return rounded.round(9) + 0.0


def round_temporary(problem: WorkforceProblem, step: float) -> Floats | None:
    """Return temporary hours rounded by their running total over the tasks, so that a week keeps its maximum."""
    if problem.temporary is None or problem.goal.costs is None:
        return None
    most = np.floor(problem.goal.costs.temporary_max / step + NOISE)
    return (
        np.diff(
            np.minimum((problem.temporary.cumsum(axis=0) / step).round(), most), axis=0, prepend=0
        )
        * step
    )


def steps_down(hours: Floats, step: float, snap: bool) -> Floats:
    """Return hours as a number of steps, rounded down to a whole one if `snap`."""
    return np.floor(hours / step + NOISE) if snap else hours / step


def week_bounds_in_steps(
    worker: WorkforceProblem, exact: Floats, step: float, snap: bool
) -> tuple[Floats, Floats, Flags]:
    """Return one worker's weekly bounds in steps, and the weeks whose bounds hold no whole step.

    Each week stays on its side of the threshold for weekly overtime.
    """
    lowest = -steps_down(-worker.limits.week_min[0, worker.ahead], step, snap)
    highest = steps_down(worker.limits.week_max[0, worker.ahead], step, snap)
    off_step = lowest > highest
    paid, threshold = paid_weeks(worker, exact)
    if paid.any():
        above = np.minimum(np.maximum(lowest, -steps_down(-threshold, step, snap)), highest)
        lowest = np.where(paid, above, lowest)
    below = np.maximum(np.minimum(highest, steps_down(threshold, step, snap)), lowest)
    highest = np.where(paid, highest, below)
    lowest[off_step] = highest[off_step] = exact[off_step] / step
    return lowest, highest, off_step


def round_worker(
    worker: WorkforceProblem,
    exact: Floats,
    owed: Floats,
    step: float,
    tolerances: Tolerances,
    snap_weeks: bool,
    snap_sums: bool,
) -> Floats:
    """Return one worker's weekly hours on the step, nearest to `exact` and leaning to the cover `owed`.

    `snap_weeks` and `snap_sums` move the limits on weeks, and on their sums, inward to whole steps.
    """
    lowest, highest, off_step = week_bounds_in_steps(worker, exact, step, snap_weeks)
    if snap_sums and off_step.any():
        raise Infeasible
    lp = Program()
    steps = lp.variable("steps", lowest, highest)
    add_worker_limits(
        lp, steps, worker, exact, tolerances, lambda hours: steps_down(hours, step, snap_sums)
    )

    base = steps_down(exact, step, True)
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
        values = best_integer_point(lp, distance, steps.columns.ravel(), np.inf)[0]
    return steps.value(values) * step


def over_tasks(weekly: Floats, by_task: Floats, efficiency: Floats, step: float) -> Floats:
    """Return each week's hours divided among the tasks in the plan's proportions, in whole steps if possible."""
    shares = by_task.copy()
    best = np.arange(len(shares))[:, None] == efficiency.argmax(axis=0)
    shares[best & (shares.sum(axis=0) == 0)] = 1
    running = shares.cumsum(axis=0) / shares.sum(axis=0)
    marks = np.minimum(np.round(running * weekly / step) * step, weekly)
    return np.diff(np.where(running > 1 - 1e-12, weekly, marks), axis=0, prepend=0)
