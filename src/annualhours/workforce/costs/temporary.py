"""Temporary staff may be hired by the hour, for any task."""

from dataclasses import dataclass

import numpy as np

from annualhours.core.additions import Addition, Formulation, Supply
from annualhours.core.algebra.program import Linear
from annualhours.core.arrays import Floats
from annualhours.core.outcome import Figures, Outcome
from annualhours.workforce.problem import TEMPORARY


@dataclass(frozen=True, eq=False)
class TemporaryStaff(Addition):
    """This supplies their hours. Among equal plans it takes the fewest, and spreads them by demand."""

    limit_rows = ("temporary_max",)

    week_max: float  # for all of them together
    efficiency: float

    def add_to(self, model: Formulation) -> None:
        problem, most = model.problem, self.week_max / model.problem.unit
        wanted = (problem.demand > 0) & (most > 0)
        hours = model.lp.variable("temporary", where=wanted, over=(problem.tasks, problem.weeks))
        model.lp.add(
            "temporary_max", hours.sum(axis=0) <= most, 0 < most < np.inf, (problem.weeks,)
        )
        model.supplies[TEMPORARY] = Supply(hours, self.efficiency)

    def tie_breaks(self, model: Formulation) -> list[Linear]:
        return [model.supplies[TEMPORARY].hours.sum()]

    def squares(self, model: Formulation) -> list[tuple[Linear, Floats]]:
        weights = model.problem.unit / np.maximum(model.problem.demand, 1)
        return [(model.supplies[TEMPORARY].hours, weights)]

    def figures(self, plan: Outcome) -> Figures:
        return {"temporary_hours": float(plan.supplies[TEMPORARY].sum())}
