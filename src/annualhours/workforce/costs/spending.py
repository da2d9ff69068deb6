"""The operator least-cost minimises what is spent on overtime, temporary staff and hours short."""

from dataclasses import dataclass

import numpy as np

from annualhours.core.additions import Addition, Formulation, Operator
from annualhours.core.algebra.program import Linear
from annualhours.core.arrays import Floats
from annualhours.core.workers import by_worker
from annualhours.workforce.problem import TEMPORARY, Costs, WorkforceProblem

DEAREST_HOUR = 1e3  # what the dearest hour of a row of staff costs, as the solver sees it


@dataclass(frozen=True, eq=False)
class Spending(Addition):
    """This puts money in the place of Z."""

    replaces_z = True

    costs: Costs
    contracted: Floats = by_worker()  # the hours that are paid for in any case

    @property
    def operator(self) -> Operator:
        def objectives(model: Formulation, gamma: float) -> list[Linear]:
            problem = model.problem
            short = (model.shortage.relative * (problem.demand / problem.unit)).sum(axis=1)
            return [self.spent(model, short) * -problem.unit]

        return Operator(objectives, sign=-1, scale=self.scale)

    def spent(self, model: Formulation, short: Linear) -> Linear:
        """Return the cost of a plan that is `short` by task. Both are in the problem's unit.

        Overtime fills its tiers in order by itself, since their rates never fall.
        """
        problem, lp, costs = model.problem, model.lp, self.costs
        ends, rates = np.array(costs.overtime).T
        widths = np.tile(np.diff(ends, prepend=0), (len(problem.workers), 1))
        over = problem.workers, [f"tier{n + 1}" for n in range(len(rates))]
        tiers = lp.variable("overtime", 0, widths, parted=True, over=over)
        overtime = model.hours.sum(axis=1) - problem.shares.due
        lp.add("overtime", tiers.sum(axis=1) >= overtime, over=over[:1])
        return (
            (tiers * (problem.people[:, None] * rates)).sum()
            + (short * np.array(costs.short)).sum()
            + model.supplies[TEMPORARY].hours.sum() * costs.temporary_rate
            + costs.contracted * float(problem.people @ self.contracted)
        )

    def scale(self, model: Formulation) -> float:
        costs = self.costs
        dearest = max(*costs.short, costs.overtime[-1][1], costs.temporary_rate, 1e-9)
        return DEAREST_HOUR / dearest / model.problem.unit


def spending_of(problem: WorkforceProblem) -> Spending | None:
    costs = problem.goal.costs
    return Spending(costs, np.maximum(problem.limits.year_min, 0)) if costs else None
