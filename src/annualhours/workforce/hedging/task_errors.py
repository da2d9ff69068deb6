"""The tasks' errors, as the hedged model sees them. Where people can move between tasks, those partly cancel.

A small staff gets a few cases of how the tasks' errors differ, each with its own moves, and curves for what
the errors have in common. A large one gets one case, and curves between those of each task alone and of all as one.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.core.pooling import pool
from annualhours.core.workers import per_problem
from annualhours.workforce.hedging.loss_curves import Curve, Mix, loss_curve
from annualhours.workforce.problem import WorkforceProblem

MOST_WORKERS = 40  # different ones, for cases
# The tasks' errors in each case, in standard deviations: columns with mean 0 and no correlation.
SIGNS = np.array(
    [[a, b, c, a * b * c, a * b, a * c, b * c] for c, b, a in product((1.0, -1.0), repeat=3)]
)


class TaskErrors(NamedTuple):
    curves: list[Curve]
    cases: Floats  # hours of demand beyond the forecast, by task, week ahead and case


class Teams:
    """Who would usually work on each task."""

    def __init__(self, problem: WorkforceProblem) -> None:
        from scipy.sparse.csgraph import connected_components  # few runs need this import

        self.skill = problem.efficiency / np.maximum(
            problem.efficiency.max(axis=1, keepdims=True), 1e-9
        )
        self.demand, year = problem.forecast.mean(axis=1) + 1e-9, problem.this_year
        hours = np.minimum(problem.limits.year_max, problem.limits.week_max[:, year].sum(axis=1))
        self.each = hours.clip(1e-6) / np.maximum(problem.availability[:, year].sum(axis=1), 1)
        self.people = problem.counts * problem.availability[:, problem.ahead].mean(axis=1) + 1e-9
        usual = self.demand * self.skill**8
        self.usual = usual / np.maximum(
            usual.sum(axis=1, keepdims=True), 1e-300
        )  # shares of their time
        groups = connected_components((self.skill.T @ self.skill) > 0, directed=False)[1]
        self.linked = groups == groups[:, None]
        supply = (self.people * self.each) @ self.usual
        self.heads = np.maximum(
            supply**2 / np.maximum((self.people * self.each**2) @ self.usual, 1e-300), 1
        )

    def movable(self, j: int, spread: float) -> float:
        """From 0 to 1: how well people can move to the task and from it, beside an error of `spread` hours."""
        elsewhere, total = np.delete(self.skill, j, axis=1).max(axis=1, initial=0), 0.0
        for free, speed in (
            (1 - self.usual[:, j], self.skill[:, j]),
            (self.usual[:, j], elsewhere),
        ):
            hours = self.people * self.each * free * (speed > 0)
            total += (
                (1 - np.exp(-2 * hours.sum() / spread)) * (hours @ speed) / max(hours.sum(), 1e-9)
            )
        return total / 2


@per_problem
def task_errors(problem: WorkforceProblem) -> TaskErrors:
    errors, costs, teams = problem.goal.errors, problem.goal.costs, Teams(problem)
    assert errors
    well, tasks = max(1 - errors.sickness, 1e-3), len(problem.tasks)
    spread = np.sqrt(errors.demand**2 + errors.sickness / well / teams.heads) + 1e-12
    hours = spread * teams.demand
    common = hours / np.sqrt(
        teams.linked @ hours**2
    )  # each error's correlation with that of its linked tasks' sum
    by_cases = (
        (common < 1 - 1e-9).any()
        and spread.max() > 1e-9
        and tasks <= SIGNS.shape[1]
        and len(pool(problem)[0].workers) <= MOST_WORKERS
    )
    cases = np.zeros((*problem.forecast.shape, 1))
    if by_cases:
        signs = SIGNS[: 4 if tasks == 2 else 8, :tasks].T[:, None, :]
        weekly = (spread[:, None] * problem.forecast)[:, :, None]
        total, variance = (
            np.einsum("jk,ktc->jtc", 1.0 * teams.linked, own) for own in (weekly * signs, weekly**2)
        )
        cases = (weekly * signs - weekly**2 * total / np.maximum(variance, 1e-300)) / well
    rates = (
        [rate for _, rate in costs.overtime]
        + [costs.temporary_rate / costs.temporary_efficiency * well]
        if costs
        else []
    )
    curves = []
    for j in range(tasks):
        share = 1.0 if by_cases else teams.movable(j, hours[j])
        together = errors._replace(demand=errors.demand * common[j])
        mix: Mix = [
            (1 - share, errors, teams.heads[j]),
            (share, together, teams.heads[j] / common[j] ** 2),
        ]
        prices = np.array(rates) / max(costs.short[j] if costs else 0, 1e-9)
        curves.append(loss_curve(mix, 12 if by_cases else 24, prices))
    return TaskErrors(curves, cases)
