"""A cell is written here as one program with one objective, as the paper prints it and other tools need it."""

import numpy as np

from annualhours.core.additions import FullProblem
from annualhours.core.algebra.program import ExportedProgram, Linear, Program
from annualhours.core.building import build
from annualhours.core.memberships import GROUPS
from annualhours.core.operators import operator_of
from annualhours.core.problem import Tolerances
from annualhours.errors import InputError


def exported_program(
    problem: FullProblem, name: str, gamma: float | None, tolerances: Tolerances | None
) -> ExportedProgram:
    """Return the cell's program, without tie-breaks.

    An operator with several objectives gets the paper's binaries π, which switch off all but one. The
    big M is the most by which one objective can exceed another.
    """
    model, operator = build(problem, tolerances), operator_of(problem, name)
    lp, goals = model.lp, operator.objectives(model, gamma or 0)
    if len(goals) == 1:
        goal = goals[0] * operator.sign
        if goal.constant:  # readers of LP files disagree on a constant in the objective
            goal = goal + (lp.variable("one", 1, 1) - 1) * goal.constant
        return ExportedProgram(lp, goal, operator.sign > 0)
    low, high = np.array([range_of(goal, lp) for goal in goals]).T
    if not np.isfinite([low, high]).all():
        raise InputError(
            f"{name} takes the best of several objectives. One model can hold that only if all "
            "their variables have finite bounds, and these do not."
        )
    cases = GROUPS if len(goals) == len(GROUPS) else range(1, len(goals) + 1)
    best = lp.variable("best_case", low.min(), high.max())
    off = lp.variable("switched_off", np.zeros(len(goals)), 1, over=(cases,), integer=True)
    for n, (case, goal) in enumerate(zip(cases, goals, strict=True)):
        lp.add(f"case_{case}", best <= goal + off[n] * (high.max() - low[n]))
    lp.add("one_case_counts", off.sum() <= len(goals) - 1)
    return ExportedProgram(lp, best * operator.sign, operator.sign > 0)


def range_of(goal: Linear, lp: Program) -> tuple[float, float]:
    """Return the least and the most that an objective can be, within the bounds of its variables."""
    costs = lp.costs(goal)
    ends = costs[costs != 0] * np.array([lp.lower, lp.upper])[:, costs != 0]
    return ends.min(axis=0).sum() + goal.constant, ends.max(axis=0).sum() + goal.constant
