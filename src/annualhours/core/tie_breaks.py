"""One answer among equal optima: objectives to minimise in turn, each among the best of the last."""

from collections.abc import Iterator

import numpy as np

from annualhours.core.algebra.program import Linear
from annualhours.core.arrays import Flags
from annualhours.core.equations import Formulation, add_shortage


def satisfaction_steps(model: Formulation) -> Iterator[Linear]:
    """Of a fuzzy operator: the highest λ, then the highest Σ μ."""
    yield -model.least_satisfaction * model.cost_scale
    yield -model.satisfaction.sum() * model.cost_scale


def tie_breaks(model: Formulation, fuzzy: bool, settles_z: bool) -> Iterator[Linear]:
    """The linear steps that all operators share, before `unfairness`.

    A step's rows join the program only when its turn comes, which keeps earlier solves small.
    """
    problem, weights = model.problem, model.weights
    yield from cover_steps(model, fuzzy, settles_z)
    for hours, previous in (
        (model.hours, problem.previous.hours),
        (model.task_hours, problem.previous.by_task),
    ):
        if previous is not None:
            known = ~np.isnan(previous)
            yield weighted_distance(model, "moved_hours", hours - np.nan_to_num(previous), known)
    if problem.goal.costs:
        yield model.temporary.sum()
    yield (model.hours.sum(axis=1) * weights).sum()


def cover_steps(model: Formulation, fuzzy: bool, settles_z: bool) -> Iterator[Linear]:
    """The lowest Z against the forecast itself, unless that was the objective; then the least hours short."""
    problem, shortage = model.problem, model.shortage
    if fuzzy or (problem.goal.equal_shortage and problem.goal.is_z):
        shortage = add_shortage(model.lp, model.cover, problem, 0, equal=False)
    if shortage is not model.shortage or not settles_z:
        yield shortage.z * model.cost_scale
    yield (shortage.relative * (problem.forecast / problem.counts.mean())).sum()


def weighted_distance(model: Formulation, name: str, gap: Linear, where: Flags) -> Linear:
    """The sum of |gap| over people."""
    rise, drop = (model.lp.variable(name, where=where, parted=True) for _ in range(2))
    model.lp.add(name, gap.equals(rise - drop), where=where)
    return ((rise + drop) * model.weights.reshape(-1, *[1] * (where.ndim - 1))).sum()
