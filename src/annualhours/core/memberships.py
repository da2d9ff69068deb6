"""The fuzzy model's membership functions, equations (18) to (21) of the paper.

Each function falls in a straight line from 1, at the limit, to 0, a tolerance P beyond it. So a limit is
satisfied to a degree of at least μ exactly where it is passed by at most (1 - μ) P, and that is the
form in which the model has it. There are four groups of limits, with one μ for each.
"""

from typing import NamedTuple

import numpy as np

from annualhours.core.algebra.program import Linear, Program
from annualhours.core.problem import Problem, Tolerances

GROUPS = ("objective", "year_max", "year_min", "demand")


class Memberships(NamedTuple):
    """These variables say how much of each tolerance a plan uses. In the crisp model they are all 0."""

    tolerances: Tolerances
    used: Linear  # 1 - μ, for each of GROUPS
    most_used: Linear  # 1 - λ

    def add_aspiration(self, lp: Program, problem: Problem, z: Linear) -> None:
        """Equation (18): Z ≤ Z_1 + (1 - μ_Z) P_0. The row is scaled so that β is not lost beside α."""
        excess = z - self.tolerances.aspiration - self.used[0] * self.tolerances.objective
        lp.add("aspiration", excess * problem.demand.size <= 0)

    def above_year_max(self, problem: Problem) -> Linear:
        """Equation (19): the year's hours may be above U_i by (1 - μ_U) P_1."""
        return self.used[1] * (self.tolerances.year_max * problem.limits.soft_year_max)

    def below_year_min(self, problem: Problem) -> Linear:
        """Equation (20): the year's hours may be below L_i by (1 - μ_L) P_2."""
        return self.used[2] * (self.tolerances.year_min * problem.limits.soft_year_min)

    def demand_waived(self, problem: Problem) -> Linear:
        """Equation (21): cover and shortage together may be below D_jt by (1 - μ_D) P_3."""
        return self.used[3] * self.tolerances.demand_hours(problem.demand)


def add_memberships(lp: Program, tolerances: Tolerances | None) -> Memberships:
    """Add a μ from 0 to 1 for each group, and λ ≤ μ. Without tolerances, nothing is added."""
    fuzzy = tolerances is not None
    used = lp.variable("tolerance_used", 0, 1, np.full(len(GROUPS), fuzzy), over=(GROUPS,))
    most_used = lp.variable("most_tolerance_used", 0, 1, where=fuzzy)
    lp.add("least_satisfaction", used <= most_used, fuzzy, over=(GROUPS,))
    return Memberships(tolerances or Tolerances(), used, most_used)
