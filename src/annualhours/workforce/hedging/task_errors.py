"""The tasks' errors are put here as the hedged model needs them. Where people can move, they partly cancel.

A small staff gets a few cases of how the tasks' errors differ, each with its own moves, and curves for what
the errors have in common. A large one gets one case, and curves between those of each task alone and of all as one.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.core.pooling import pool
from annualhours.core.workers import per_problem
from annualhours.workforce.hedging.loss_curves import Curve, MixPart, loss_curve
from annualhours.workforce.problem import WorkforceProblem

MOST_WORKERS = 40  # different ones, for cases
# The tasks' errors in each case, in standard deviations: columns with mean 0 and no correlation.
SIGNS = np.array(
    [[a, b, c, a * b * c, a * b, a * c, b * c] for c, b, a in product((1.0, -1.0), repeat=3)]
)


class TaskErrors(NamedTuple):
    """This holds a loss curve for each task, and the cases in which the tasks' errors differ."""

    curves: list[Curve]
    cases: Floats  # hours of demand beyond the forecast, by task, week ahead and case


class Teams:
    """This estimates who would usually work on each task."""

    def __init__(self, problem: WorkforceProblem) -> None:
        from scipy.sparse.csgraph import connected_components  # few runs need this import

        best = np.maximum(problem.efficiency.max(axis=1, keepdims=True), 1e-9)
        self.skill = problem.efficiency / best
        self.demand = problem.forecast.mean(axis=1) + 1e-9
        year = problem.this_year
        hours = np.minimum(problem.limits.year_max, problem.limits.week_max[:, year].sum(axis=1))
        weeks = np.maximum(problem.availability[:, year].sum(axis=1), 1)
        self.week_hours = hours.clip(1e-6) / weeks
        self.people = problem.counts * problem.availability[:, problem.ahead].mean(axis=1) + 1e-9
        usual = self.demand * self.skill**8
        self.time_shares = usual / np.maximum(usual.sum(axis=1, keepdims=True), 1e-300)
        groups = connected_components((self.skill.T @ self.skill) > 0, directed=False)[1]
        self.linked = groups == groups[:, None]
        supply = (self.people * self.week_hours) @ self.time_shares
        squares = (self.people * self.week_hours**2) @ self.time_shares
        # A team of so many equal people would lose as uneven a share of its hours to sickness.
        self.heads = np.maximum(supply**2 / np.maximum(squares, 1e-300), 1)

    def movable(self, j: int, spread: float) -> float:
        """Return how well people can move to task `j` and from it, from 0 to 1, given an error of `spread` hours."""
        elsewhere = np.delete(self.skill, j, axis=1).max(axis=1, initial=0)
        on_task = self.time_shares[:, j]
        total = 0.0
        for free, speed in ((1 - on_task, self.skill[:, j]), (on_task, elsewhere)):
            hours = self.people * self.week_hours * free * (speed > 0)
            enough = 1 - np.exp(-2 * hours.sum() / spread)
            total += enough * (hours @ speed) / max(hours.sum(), 1e-9)
        return total / 2


@per_problem
def task_errors(problem: WorkforceProblem) -> TaskErrors:
    """Return the loss curves and the cases with which the hedged model of a problem is built."""
    errors, costs = problem.goal.errors, problem.goal.costs
    assert errors
    teams = Teams(problem)
    well = max(1 - errors.sickness, 1e-3)
    spread = np.sqrt(errors.demand**2 + errors.sickness / well / teams.heads) + 1e-12
    hours = spread * teams.demand
    # This is the correlation of each task's error with the error of its linked tasks' sum.
    common = hours / np.sqrt(teams.linked @ hours**2)
    by_cases = (
        (common < 1 - 1e-9).any()
        and spread.max() > 1e-9
        and len(problem.tasks) <= SIGNS.shape[1]
        and len(pool(problem)[0].workers) <= MOST_WORKERS
    )
    cases = np.zeros((*problem.forecast.shape, 1))
    if by_cases:
        cases = differing_errors(spread[:, None] * problem.forecast, teams) / well
    rates = []
    if costs:
        rates = [rate for _, rate in costs.overtime]
        rates.append(costs.temporary_rate / costs.temporary_efficiency * well)
    curves = []
    for j in range(len(problem.tasks)):
        share = 1.0 if by_cases else teams.movable(j, hours[j])
        alone = MixPart(1 - share, errors, teams.heads[j])
        pooled_errors = errors._replace(demand=errors.demand * common[j])
        together = MixPart(share, pooled_errors, teams.heads[j] / common[j] ** 2)
        prices = np.array(rates) / max(costs.short[j] if costs else 0, 1e-9)
        curves.append(loss_curve([alone, together], 12 if by_cases else 24, prices))
    return TaskErrors(curves, cases)


def differing_errors(deviations: Floats, teams: Teams) -> Floats:
    """Return errors by task, week and case, with these standard `deviations`, less what linked tasks share."""
    tasks = len(deviations)
    signs = SIGNS[: 4 if tasks == 2 else 8, :tasks].T[:, None, :]
    errors = deviations[:, :, None] * signs
    variances = deviations[:, :, None] ** 2
    linked_error = np.einsum("jk,ktc->jtc", 1.0 * teams.linked, errors)
    linked_variance = np.einsum("jk,ktc->jtc", 1.0 * teams.linked, variances)
    return errors - variances * linked_error / np.maximum(linked_variance, 1e-300)
