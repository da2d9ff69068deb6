"""The integers of a cell are chosen by its objectives in turn, within the gap and the time limit.

A face of optima has no description once variables are integer. So each objective is held by a row, at
the value that was reached, while the next is minimised. Each step first solves its relaxation for a
bound, then works on the plan worker by worker, and then gives the solver that plan to go on from.
"""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from annualhours.core.additions import Formulation, IntegerChoice, Steps
from annualhours.core.algebra.program import Array, Linear, Program
from annualhours.core.session import by_blocks
from annualhours.core.solvers.engine import Infeasible, OutOfTime, Search
from annualhours.core.solvers.optimiser import Optimiser, SolveSettings
from annualhours.errors import SolverError
from annualhours.extensions.integers.by_workers import WorkerSearch

FIRST_SHARE = 0.75  # of the time, for the first objective if others follow
BY_WORKERS = 0.9  # of a step's time, for the work on single workers
SHORT_WEIGHT = (
    0.1  # of the share of demand that is short, beside the first objective, in a first plan
)
FEW_INTEGERS = 200  # with no more than these, the solver improves a plan faster by itself
LEAST_PATIENCE = 2  # seconds for each step that is not needed


class Branch(NamedTuple):
    """A program holds the objectives so far at their best, and the point reaches those values."""

    lp: Program
    point: Array | None


def choose_integers(model: Formulation, steps: Steps, settings: SolveSettings) -> IntegerChoice:
    """Return the best values found for the model's integer variables, or raise why there are none."""
    search = IntegerSearch(model, steps, settings)
    began, bounds = time.monotonic(), []
    for done, goals in enumerate(steps.needed):
        left = len(steps.needed) - done
        share = 1 if left == 1 else FIRST_SHARE if done == 0 else 1 / left
        bounds.append(search.step(goals, part_of(settings.deadline, share)))
    stop = search.stop
    patience = max(time.monotonic() - began, LEAST_PATIENCE)
    for goal in () if stop else (*steps.optional, size_of_integers(model.lp)):
        search.step([goal], min(time.monotonic() + patience, settings.deadline))
    point = search.branches[0].point
    assert point is not None
    return IntegerChoice(point[model.lp.integer].round(), bounds, stop)


def part_of(deadline: float, share: float) -> float:
    """Return the moment at which this share of the time up to the deadline will have passed."""
    now = time.monotonic()
    return now + share * (deadline - now)


def size_of_integers(lp: Program) -> Linear:
    """Return the sum of the absolute values of the integer variables whose sign is known."""
    columns = np.flatnonzero(lp.integer)
    signs = 1.0 * (lp.lower[columns] >= 0) - (lp.upper[columns] <= 0)
    return Linear(columns, signs, np.zeros(()))


class IntegerSearch:
    """This keeps the best plans so far. There are several only where an operator's objectives tie."""

    def __init__(self, model: Formulation, steps: Steps, settings: SolveSettings) -> None:
        self.settings = settings
        self.by_blocks = by_blocks(model.problem, settings)
        self.workers = WorkerSearch(model, settings)
        self.branches = [Branch(model.lp, None)]
        self.stop: SolverError | None = None  # what first ended a step before its proof
        problem = model.problem
        weight = SHORT_WEIGHT * problem.cost_scale * problem.unit / max(problem.demand.sum(), 1)
        # Z hardly sees any week but the worst, so a first plan looks ahead to the last step.
        self.ahead = model.lp.costs(steps.needed[-1][0]) * weight * (len(steps.needed) > 1)

    def step(self, goals: Sequence[Linear], deadline: float) -> float:
        """Minimise the least of the goals, keep the branches that reach it, and return a bound on it."""
        options = [(branch, goal) for branch in self.branches for goal in goals]
        relaxed = [self.bound(branch, goal) for branch, goal in options]
        reached: list[tuple[float, Branch, Linear]] = []
        for done, place in enumerate(np.argsort(relaxed, kind="stable")):
            (branch, goal), best = options[place], min((r[0] for r in reached), default=np.inf)
            if relaxed[place] > best + slack(best):
                continue
            if reached and branch.point is None:  # a plan for one of the goals suits the others too
                branch = reached[0][1]
            share = 1 if done == len(options) - 1 else 1 / 2
            found = self.minimised(branch, goal, relaxed[place], part_of(deadline, share))
            relaxed[place] = max(relaxed[place], found.bound)
            self.stop = self.stop or found.stop
            if found.values is not None:
                reached.append(
                    (float(goal.value(found.values)), branch._replace(point=found.values), goal)
                )
        if not reached:
            raise self.stop or OutOfTime
        best = min(value for value, *_ in reached)
        self.branches = [held(*one) for one in reached if one[0] <= best + slack(best)]
        return min(*relaxed, best)

    def bound(self, branch: Branch, goal: Linear) -> float:
        """Return a value that the goal cannot be below. With a plan in hand, no fault may stop the search."""
        try:
            # A late bound still tells the gap, so it gets the time limit anew.
            settings = self.settings.renewed(self.settings.options.time_limit)
            with Optimiser(branch.lp, settings, self.by_blocks) as optimiser:
                return optimiser.minimise(goal)
        except (SolverError, Infeasible):
            if branch.point is None:
                raise
            return -np.inf

    def minimised(self, branch: Branch, goal: Linear, bound: float, deadline: float) -> Search:
        """Return the best point that is found in time, which is never worse than the branch's."""
        (lp, point), gap = branch, self.settings.options.gap

        def is_proved() -> bool:
            value = np.inf if point is None else float(goal.value(point))
            return point is not None and value - bound <= gap * abs(value) + slack(value)

        if len(self.workers.order) > 1 and not is_proved():
            point = self.by_workers(branch, goal, part_of(deadline, BY_WORKERS))
        if is_proved():
            return Search(point, bound)
        found = self.by_solver(lp, goal, point, deadline)
        if point is None and found.values is None and isinstance(found.stop, OutOfTime):
            found = self.by_solver(
                lp, goal, None, self.settings.deadline
            )  # any plan is better than none
        if found.values is not None and (
            point is None or goal.value(found.values) < goal.value(point)
        ):
            point = found.values
        return found._replace(values=point)

    def by_workers(self, branch: Branch, goal: Linear, deadline: float) -> Array | None:
        """Return the branch's plan, or a first one, improved worker by worker."""
        lp, point = branch
        costs, guide = lp.costs(goal), None
        if point is None:
            guide = costs + self.ahead
            point = self.workers.made_whole(lp, guide, part_of(deadline, 0.75))
        if point is None or lp.integer.sum() <= FEW_INTEGERS:
            return point
        if guide is None:
            point = self.workers.each_again(lp, point, costs, deadline)
        return self.workers.improved(lp, point, costs, guide, deadline)

    def by_solver(self, lp: Program, goal: Linear, start: Array | None, deadline: float) -> Search:
        """Let the solver search the whole program, from the start if there is one."""
        seconds, integers = deadline - time.monotonic(), np.flatnonzero(lp.integer)
        if seconds <= 0:
            return Search(None, -np.inf, OutOfTime())
        with self.settings.engine_with(lp) as engine:
            try:
                return engine.minimise_integer(
                    lp.costs(goal),
                    float(goal.constant),
                    integers,
                    self.settings.options.gap,
                    seconds,
                    start,
                )
            except Infeasible:
                if start is None:
                    raise
                return Search(None, -np.inf)  # nothing else reaches the values that are held


def slack(value: float) -> float:
    """Return by how much an objective may differ from this value and still count as equal to it."""
    return 1e-6 + 1e-9 * abs(value)


def held(value: float, branch: Branch, goal: Linear) -> Branch:
    """Return the branch with a row that keeps the goal at this value."""
    lp = branch.lp.copy()
    lp.add("held", goal <= value + slack(value), where=bool(goal.weights.any()))
    return branch._replace(lp=lp)
