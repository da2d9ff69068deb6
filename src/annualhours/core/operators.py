"""The crisp objective and the paper's three fuzzy operators, equations (22) to (64).

A fuzzy operator maximises γ times the least satisfaction λ, plus 1 - γ times something else. To add
one, write its function here and give it a line in `FUZZY`.
"""

from annualhours.core.additions import Formulation, FullProblem, Operator
from annualhours.core.algebra.program import Linear
from annualhours.core.memberships import GROUPS
from annualhours.core.outcome import Figures
from annualhours.core.problem import Problem


def crisp(model: Formulation, gamma: float) -> list[Linear]:
    """Equation (1): minimise Z."""
    return [-model.shortage.z]


def fuzzy_min(model: Formulation, gamma: float) -> list[Linear]:
    """Equations (22) to (32): maximise λ."""
    return [model.least_satisfaction]


def fuzzy_com(model: Formulation, gamma: float) -> list[Linear]:
    """Equations (33) to (49): maximise γ λ + (1 - γ) max μ_k.

    The paper's binaries π only pick the group with the highest μ. Trying each group needs no big M.
    """
    return [
        gamma * model.least_satisfaction + (1 - gamma) * model.satisfaction[group]
        for group in range(len(GROUPS))
    ]


def fuzzy_and(model: Formulation, gamma: float) -> list[Linear]:
    """Equations (50) to (64): maximise γ λ + (1 - γ) mean μ_k, where μ_k is the paper's λ + λ_k."""
    mean = model.satisfaction.sum() * (1 / len(GROUPS))
    return [gamma * model.least_satisfaction + (1 - gamma) * mean]


def z_without_floor(problem: Problem, figures: Figures) -> Figures:
    """Report the plan's own Z as the objective, where the model's had a floor under S."""
    return {"objective": figures["z"]} if problem.weights.floor else {}


def objective_as_fp(problem: Problem, figures: Figures) -> Figures:
    """Report the objective as FP, as the paper does for fuzzy-com. For the others, FP is λ."""
    return {"fp": figures["objective"]}


CRISP = "crisp"
FUZZY = {
    "fuzzy-min": Operator(fuzzy_min),
    "fuzzy-and": Operator(fuzzy_and, has_gamma=True),
    "fuzzy-com": Operator(fuzzy_com, has_gamma=True, restated=objective_as_fp),
}
OF_THE_PAPER = {CRISP: Operator(crisp, sign=-1, restated=z_without_floor, settles_z=True), **FUZZY}


def operator_of(problem: FullProblem, name: str) -> Operator:
    """Return the operator that one of the problem's additions brings, or else the paper's of this name."""
    brought = (addition.operator for addition in problem.additions)
    return next(filter(None, brought), None) or OF_THE_PAPER[name]
