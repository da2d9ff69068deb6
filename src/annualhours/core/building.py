"""The paper's equations and a problem's additions, put together as one linear program."""

import numpy as np

from annualhours.core import equations
from annualhours.core.additions import Formulation, FullProblem
from annualhours.core.algebra.program import Linear
from annualhours.core.problem import Tolerances


def build(
    problem: FullProblem, tolerances: Tolerances | None = None, by_blocks: bool = False
) -> Formulation:
    """Return the crisp model or, with tolerances, the constraints (9) to (21) that the fuzzy ones share."""
    model = Formulation(problem, tolerances)
    lp = model.lp
    equations.add_rolling_limits(lp, problem, model.hours)
    for addition in problem.additions:
        addition.add_to(model)

    soft = model.memberships
    above, below = soft.above_year_max(problem), soft.below_year_min(problem)
    equations.add_annual_limits(lp, problem, model.hours, model.counted, above, below)
    model.cover = total_cover(model, by_blocks)
    if any(supply.owner for supply in model.supplies.values()):
        # Otherwise hours could be taken that no one has worked, and be booked as a shortage.
        lp.add("cover_left", model.cover >= 0, over=(problem.tasks, problem.weeks))
    if not problem.models_equal_shortage:
        equations.add_worst_shortage(lp, problem, model.shortage)
    equations.add_demand(lp, problem, model.cover, model.shortage, soft.demand_waived(problem))
    if tolerances and np.isfinite(tolerances.objective):
        soft.add_aspiration(lp, problem, model.shortage.z)
    return model


def total_cover(model: Formulation, by_blocks: bool) -> Linear:
    """Return the cover of the staff and of all supplies, by task and week.

    For the block method, the staff's cover is a variable, so that only one row for each task and week
    ties the workers together.
    """
    cover = equations.staff_cover(model.problem, model.task_hours)
    if by_blocks:
        summed, cover = cover, model.lp.variable("cover", np.zeros(cover.shape))
        model.lp.add("cover", cover.equals(summed))
    return sum((supply.hours * supply.efficiency for supply in model.supplies.values()), cover)
