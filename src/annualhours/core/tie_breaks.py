"""Tie-breaks choose one plan among equal optima. Each objective is minimised over the optima of the last.

A step's rows join the program only when its turn comes, which keeps the earlier solves small. The last
step of all is in fairness.py.
"""

from collections.abc import Iterator

from annualhours.core import equations
from annualhours.core.additions import Formulation
from annualhours.core.algebra.program import Linear


def satisfaction_steps(model: Formulation) -> Iterator[Linear]:
    """Yield a fuzzy model's first tie-breaks: the highest λ, and then the highest Σ μ."""
    if model.tolerances is not None:
        yield -model.least_satisfaction * model.problem.cost_scale
        yield -model.satisfaction.sum() * model.problem.cost_scale


def cover_steps(model: Formulation, settles_z: bool) -> Iterator[Linear]:
    """Yield the lowest Z against the demand itself, unless that is settled, and then the fewest hours short."""
    problem, shortage = model.problem, model.shortage
    if model.tolerances is not None or problem.models_equal_shortage:
        shortage = equations.objective(model.lp, problem, False, problem.weights.floor)
        equations.add_worst_shortage(model.lp, problem, shortage)
        equations.add_demand(model.lp, problem, model.cover, shortage)
    if shortage is not model.shortage or not settles_z:
        yield shortage.z * problem.cost_scale
    yield (shortage.relative * (problem.demand / problem.unit)).sum()


def hours_steps(model: Formulation) -> Iterator[Linear]:
    """Yield the additions' own tie-breaks, and then the fewest hours worked."""
    for addition in model.problem.additions:
        yield from addition.tie_breaks(model)
    yield (model.hours.sum(axis=1) * model.problem.people).sum()
