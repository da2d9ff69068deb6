"""Hours above a weekly threshold are paid at once, and count toward neither year_min nor balance_min."""

from dataclasses import dataclass

import numpy as np

from annualhours.core.additions import Addition, Formulation
from annualhours.core.algebra.program import Linear, Program
from annualhours.core.arrays import Floats
from annualhours.core.problem import Problem
from annualhours.core.workers import by_worker
from annualhours.workforce.problem import WorkforceProblem


@dataclass(frozen=True, eq=False)
class WeeklyOvertime(Addition):
    """This takes each week's hours above the threshold out of those that count."""

    limit_rows = ("weekly_overtime",)
    limit_bounds = (("weekly_overtime", None, "week_max"),)

    threshold: Floats = by_worker()
    beyond: Floats = by_worker()  # by how much week_max is above the threshold

    def add_to(self, model: Formulation) -> None:
        model.counted = self.counted(model.lp, model.problem, model.hours)

    def counted(self, lp: Program, problem: Problem, hours: Linear) -> Linear:
        """Add the overtime to a program, and return the hours that are left to count."""
        possible, over = self.beyond > 0, (problem.workers, problem.weeks)
        most = np.maximum(self.beyond, 0)
        overtime = lp.variable("weekly_overtime", 0, most, possible, parted=True, over=over)
        lp.add("weekly_overtime", hours - overtime <= self.threshold, possible, over)
        return hours - overtime


def weekly_overtime_of(problem: WorkforceProblem) -> WeeklyOvertime | None:
    if (threshold := problem.threshold(problem.ahead)) is None:
        return None
    return WeeklyOvertime(threshold, problem.limits.week_max[:, problem.ahead] - threshold)
