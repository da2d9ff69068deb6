"""What each operator optimises. Those of extensions come through the same door, `operator_of`.

An operator gives one or more linear objectives to maximise, and its optimum is the best of theirs.
A fuzzy one's is γ times the least satisfaction plus 1 - γ times something else, so it is a line in γ.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from annualhours.core.algebra.program import Linear
from annualhours.core.equations import GROUPS, Formulation
from annualhours.workforce.costs.spending import money_scale, spending
from annualhours.workforce.problem import WorkforceProblem

Figures = dict[str, float]


def crisp(model: Formulation, gamma: float) -> list[Linear]:
    """Equation (1)."""
    return [-model.shortage.z]


def least_spending(model: Formulation, gamma: float) -> list[Linear]:
    return [spending(model) * -model.problem.counts.mean()]


def fuzzy_min(model: Formulation, gamma: float) -> list[Linear]:
    """Equations (22)-(32)."""
    return [model.least_satisfaction]


def fuzzy_and(model: Formulation, gamma: float) -> list[Linear]:
    """Equations (50)-(64), with μ_k for the paper's λ + λ_k."""
    mean = model.satisfaction.sum() * (1 / len(GROUPS))
    return [gamma * model.least_satisfaction + (1 - gamma) * mean]


def fuzzy_com(model: Formulation, gamma: float) -> list[Linear]:
    """Equations (33)-(49). The binaries π only pick the group behind λ2, so each is tried: no big M."""
    return [
        gamma * model.least_satisfaction + (1 - gamma) * model.satisfaction[group]
        for group in range(len(GROUPS))
    ]


def own_scale(model: Formulation) -> float:
    """An extension's objective may be in any unit, so its largest weight is brought to that of Z."""
    largest = max(np.abs(goal.weights).max(initial=0) for goal in model.own_objectives)
    return model.cost_scale / (float(largest) or 1)


def z_ahead(problem: WorkforceProblem, figures: Figures) -> Figures:
    """In a replan, Z has the floor of the weeks gone by. Like every measure, it is reported without."""
    return {"objective": figures["z"]} if problem.goal.worst_so_far else {}


class Operator(NamedTuple):
    objectives: Callable[[Formulation, float], Sequence[Linear]]
    has_gamma: bool = False
    sign: int = 1  # -1 where the summary's objective is what the operator minimises
    scale: Callable[[Formulation], float] = lambda model: (
        model.cost_scale
    )  # on its way to the solver
    restated: Callable[[WorkforceProblem, Figures], Figures] = lambda problem, figures: {}
    settles_z: bool = False  # no tie-break can lower Z any more


CRISP, LEAST_COST, HEDGED = "crisp", "least-cost", "hedged"
FUZZY = {
    "fuzzy-min": Operator(fuzzy_min),
    "fuzzy-and": Operator(fuzzy_and, has_gamma=True),
    # The paper's FP is otherwise the least satisfaction.
    "fuzzy-com": Operator(
        fuzzy_com, has_gamma=True, restated=lambda _, figures: {"fp": figures["objective"]}
    ),
}
# They see the costs, and may hire temporary staff.
PRICED = dict.fromkeys([LEAST_COST, HEDGED], Operator(least_spending, sign=-1, scale=money_scale))
OPERATORS = {CRISP: Operator(crisp, sign=-1, restated=z_ahead, settles_z=True), **FUZZY, **PRICED}
OF_EXTENSION = Operator(lambda model, _: model.own_objectives, has_gamma=True, scale=own_scale)


def operator_of(name: str) -> Operator:
    """Any name that is not built in is an extension's, which the study has checked."""
    return OPERATORS.get(name, OF_EXTENSION)


def has_gamma(name: str) -> bool:
    return operator_of(name).has_gamma
