"""Tasks are chosen here for weekly hours that are already fixed, by the crisp objective and always on HiGHS."""

import numpy as np

from annualhours.core.algebra.program import Program
from annualhours.core.arrays import Floats
from annualhours.core.solvers.highs import Highs
from annualhours.workforce.paper_problem import paper_problem
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.skills import kinds_of_skill


class Assignment:
    """This holds one small program, which is solved again for each year put to it.

    People with the same skills are one supply of hours, which starts on their best task. The variables
    are the hours moved from it. Each has the supply as a bound, which the solver can jump to without a pivot.
    """

    def __init__(self, problem: WorkforceProblem) -> None:
        self.problem = problem
        weeks = len(problem.weeks)
        skills, self.kind = kinds_of_skill(paper_problem(problem))
        self.best = skills * (np.arange(skills.shape[1]) == skills.argmax(axis=1)[:, None])
        other = skills > self.best
        self.movers = np.nonzero(other)[0]  # the kind of people behind each row of `moved`
        self.versatile = other.sum(axis=1) > 1  # their moves need a row as well as the bounds
        self.supply = np.full((len(skills), weeks), np.nan)
        lp = Program()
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
        """Return the hours short by task and week, given the weekly `hours` of all the people in each row.

        Temporary staff keep their tasks. With `least_hours`, only the sum counts, and not how it falls.
        """
        problem = self.problem
        supply = np.zeros_like(self.supply)
        np.add.at(supply, (self.kind, np.arange(supply.shape[1])), hours)
        needed = demand - self.best.T @ supply - problem.temporary_cover
        if not len(self.movers):
            return np.maximum(needed, 0)
        unit = problem.counts.mean()
        scale = max(demand.mean(), 1e-9)
        self.set_supply(np.maximum(supply, 0) / unit)
        self.engine.change_column(0, -demand.ravel() / scale)
        rows = demand.size + np.arange(demand.size)
        self.engine.bound_rows(rows, -needed.ravel() / unit, rows < 0)
        # The first columns are `worst` and `short`. Z is in units that make an hour cost about 1, and
        # the hours themselves break its ties.
        beta = max(1 - problem.goal.alpha, 1e-4) / demand.size
        each = np.divide(scale, demand, where=demand > 0, out=np.ones_like(demand)) + 1e-4
        costs = np.append(problem.goal.alpha / beta, each)
        if least_hours:
            costs = np.append(0, np.ones(demand.size))
        values = self.engine.minimise_first(costs)
        return np.asarray(np.maximum(values[1:], 0).reshape(demand.shape) * unit)

    def close(self) -> None:
        self.engine.close()

    def set_supply(self, supply: Floats) -> None:
        """Bound the moves by a new supply of hours. Only the few weeks that have changed are sent."""
        changed = supply != self.supply
        self.supply = supply
        size = self.problem.forecast.size
        columns = np.flatnonzero(changed[self.movers])
        rows = np.flatnonzero(changed[self.versatile])
        most = supply[self.movers].ravel()[columns]
        self.engine.bound_columns(1 + size + columns, 0 * most, most)
        self.engine.bound_rows(2 * size + rows, supply[self.versatile].ravel()[rows], rows < 0)
