"""Tasks for weekly hours that are already fixed, chosen by the crisp objective. Always on HiGHS."""

import numpy as np

from annualhours.core.algebra.program import Program
from annualhours.core.arrays import Floats
from annualhours.core.solvers.highs import Highs
from annualhours.workforce.paper_problem import paper_problem
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.skills import kinds_of_skill


class Assignment:
    """One small program, solved again for each year put to it.

    People with the same skills are one supply of hours, which starts on their best task. The variables
    are the hours moved from it. Each has the supply as a bound, which the solver can jump to without a pivot.
    """

    def __init__(self, problem: WorkforceProblem) -> None:
        self.problem, weeks = problem, len(problem.weeks)
        skills, self.kind = kinds_of_skill(paper_problem(problem))
        self.best = skills * (np.arange(skills.shape[1]) == skills.argmax(axis=1)[:, None])
        other, lp = skills > self.best, Program()
        self.movers, self.versatile = np.nonzero(other)[0], other.sum(axis=1) > 1
        self.supply = np.full((len(skills), weeks), np.nan)
        worst = lp.variable("worst")
        short = lp.variable("short", np.zeros(problem.forecast.shape))
        moved = lp.variable("moved_hours", where=np.repeat(other[:, :, None], weeks, axis=2))
        left = moved.sum(axis=1)
        gained = moved * skills[:, :, None] - left[:, None, :] * self.best[:, :, None]
        lp.add("worst_shortage", short <= worst)
        lp.add("demand", gained.sum(axis=0) + short >= 0)
        lp.add("weekly_hours", left <= 0, self.versatile[:, None])
        self.engine = Highs(threads=1)
        self.engine.add_columns(lp.lower, lp.upper)
        self.engine.add_rows(lp.rows())

    def hours_short(self, hours: Floats, demand: Floats, least_hours: bool = False) -> Floats:
        """By task and week. `hours` are of all the people in each row; temporary staff keep their tasks.

        With `least_hours`, only their sum counts, and not how it falls.
        """
        problem, supply = self.problem, np.zeros_like(self.supply)
        np.add.at(supply, (self.kind, np.arange(supply.shape[1])), hours)
        needed = demand - self.best.T @ supply - problem.temporary_cover
        if not len(self.movers):
            return np.maximum(needed, 0)
        unit, scale = problem.counts.mean(), max(demand.mean(), 1e-9)
        self.set_supply(np.maximum(supply, 0) / unit)
        self.engine.change_column(0, -demand.ravel() / scale)
        rows = demand.size + np.arange(demand.size)
        self.engine.bound_rows(rows, -needed.ravel() / unit, rows < 0)
        # Z, in units that make an hour cost about 1; then the hours themselves.
        others = max(1 - problem.goal.alpha, 1e-4) / demand.size
        each = np.divide(scale, demand, where=demand > 0, out=np.ones_like(demand)) + 1e-4
        costs = np.append(
            problem.goal.alpha / others, each
        )  # the first columns are worst and short
        values = self.engine.minimise_first(
            np.append(0, np.ones(demand.size)) if least_hours else costs
        )
        return np.asarray(np.maximum(values[1:], 0).reshape(demand.shape) * unit)

    def close(self) -> None:
        self.engine.close()

    def set_supply(self, supply: Floats) -> None:
        """Only where it has changed, which is in few weeks."""
        changed, self.supply, size = supply != self.supply, supply, self.problem.forecast.size
        columns, rows = (np.flatnonzero(changed[own]) for own in (self.movers, self.versatile))
        most = supply[self.movers].ravel()[columns]
        self.engine.bound_columns(1 + size + columns, 0 * most, most)
        self.engine.bound_rows(2 * size + rows, supply[self.versatile].ravel()[rows], rows < 0)
