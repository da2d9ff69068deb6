"""This rounds a plan within the extensions' constraints, of which the usual rounding knows nothing."""

from contextlib import suppress

import numpy as np

from annualhours.core.arrays import Flags, Floats
from annualhours.core.problem import Tolerances
from annualhours.core.solvers.engine import Infeasible, OutOfPivots
from annualhours.core.solvers.highs import best_integer_point
from annualhours.planner.handout.rounding import NOISE, round_plan
from annualhours.workforce.extension_audit import audit_extensions, model_for_plans
from annualhours.workforce.problem import WorkforceProblem


def round_keeping(
    problem: WorkforceProblem, exact: Floats, step: float, tolerances: Tolerances
) -> Floats:
    """Return the rounded plan. Workers who then break an extension are rounded again within it, or not at all."""
    rounded = round_plan(problem, exact, step, tolerances)
    named = {breach.worker for breach in audit_extensions(problem, rounded, tolerances)}
    if not named:
        return rounded
    who = np.isin(problem.workers, list(named)) | (not named <= set(problem.workers))
    with suppress(Infeasible, OutOfPivots):
        return rounded_again(problem, exact, rounded, who, step, tolerances)
    mixed = np.where(who[:, None, None], exact, rounded)
    return exact if audit_extensions(problem, mixed, tolerances) else mixed


def rounded_again(
    problem: WorkforceProblem,
    exact: Floats,
    rounded: Floats,
    who: Flags,
    step: float,
    tolerances: Tolerances,
) -> Floats:
    """Return the plan with the hours of `who` moved to a step, as near to `rounded` as the whole model allows."""
    model = model_for_plans(problem, tolerances)
    steps = rounded / step
    on_step = (np.abs(steps - steps.round()) < NOISE).all(axis=1, keepdims=True)
    movable = who[:, None, None] & on_step & (model.task_hours.weights[..., 0] != 0)
    low, high = np.floor(exact / step + NOISE), np.ceil(exact / step - NOISE)
    low, high = np.minimum(low, steps.round()), np.maximum(high, steps.round())
    whole = model.lp.variable("steps", low, high, movable, integer=True)
    model.lp.add("steps", model.task_hours.equals(whole * step), movable)
    model.lp.fix(model.task_hours, rounded, ~movable)
    distance = (whole * np.where(steps > low + 0.5, -1, 1)).sum()
    values = best_integer_point(
        model.lp, distance, np.flatnonzero(model.lp.integer), np.inf, nodes=200, gap=1e-3
    )[0]
    return np.where(movable, whole.value(values) * step, rounded).round(9) + 0.0
