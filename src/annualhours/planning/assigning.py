"""Tasks for weekly hours that are already fixed, chosen by the crisp objective. Always on HiGHS."""

import numpy as np

from annualhours.problem import Floats, Problem
from annualhours.program import Program
from annualhours.solvers.highs import Highs


class Assignment:
    """One small program, solved again for each year put to it.

    People with the same skills are one supply of hours, and those with one task need no variable.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, weeks = problem, len(problem.weeks)
        self.flexible = (problem.efficiency > 0).sum(axis=1) > 1
        skills, self.kind = np.unique(
            problem.efficiency[self.flexible], axis=0, return_inverse=True
        )
        self.kinds, lp = len(skills), Program()
        worst = lp.variable("worst")
        short = lp.variable("short", np.zeros(problem.forecast.shape))
        hours = lp.variable("task_hours", where=np.repeat(skills[:, :, None] > 0, weeks, axis=2))
        lp.add("worst_shortage", short <= worst)
        lp.add("demand", (hours * skills[:, :, None]).sum(axis=0) + short >= 0)
        lp.add("weekly_hours", hours.sum(axis=1) <= 0)
        self.engine = Highs(threads=1)
        self.engine.add_columns(lp.lower, lp.upper)
        self.engine.add_rows(lp.rows())

    def hours_short(self, hours: Floats, demand: Floats, least_hours: bool = False) -> Floats:
        """By task and week. `hours` are of all the people in each row; temporary staff keep their tasks.

        With `least_hours`, only their sum counts, and not how it falls.
        """
        problem, single = self.problem, ~self.flexible
        needed = demand - problem.efficiency[single].T @ hours[single] - problem.temporary_cover
        if not self.kinds:
            return np.maximum(needed, 0)
        unit, supply = problem.counts.mean(), np.zeros((self.kinds, hours.shape[1]))
        np.add.at(supply, self.kind, hours[self.flexible])
        scale = max(demand.mean(), 1e-9)
        self.engine.change_column(0, -demand.ravel() / scale)
        bounds = np.append(-needed, supply) / unit
        self.engine.bound_rows(
            demand.size + np.arange(len(bounds)), bounds, np.zeros(len(bounds), dtype=bool)
        )
        # Z, in units that make an hour cost about 1; then the hours themselves.
        others = max(1 - problem.alpha, 1e-4) / demand.size
        each = np.divide(scale, demand, where=demand > 0, out=np.ones_like(demand)) + 1e-4
        costs = np.append(problem.alpha / others, each)  # the first columns are worst and short
        values = self.engine.minimise_first(
            np.append(0, np.ones(demand.size)) if least_hours else costs
        )
        return np.asarray(np.maximum(values[1:], 0).reshape(demand.shape) * unit)
