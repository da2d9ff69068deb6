"""A plan in a file has only people's hours. Its cover is found here with the extensions' supply at its best."""

from dataclasses import dataclass, replace

import numpy as np

from annualhours.core.additions import Addition, Formulation, Supply
from annualhours.core.arrays import Floats
from annualhours.core.building import build
from annualhours.core.measures import uncovered
from annualhours.core.problem import Tolerances
from annualhours.core.solvers.engine import Infeasible
from annualhours.core.solvers.highs import best_integer_point
from annualhours.workforce.paper_problem import paper_problem
from annualhours.workforce.problem import TEMPORARY, WorkforceProblem
from annualhours.workforce.translation import extension_additions


@dataclass(frozen=True, eq=False)
class KnownCover(Addition):
    """This supplies the cover of temporary staff whose hours are already settled."""

    cover: Floats

    def add_to(self, model: Formulation) -> None:
        model.supplies[TEMPORARY] = Supply(0 * model.shortage.z + self.cover / model.problem.unit)


def short_with_supply(
    problem: WorkforceProblem, weekly: Floats, least_hours: bool
) -> Floats | None:
    """Return the hours short by task and week, or None if no supply fits these weekly hours.

    Tasks and the extensions' variables are chosen for the lowest Z or, with `least_hours`, the fewest
    hours short. The study's other limits have an audit of their own, and are left out.
    """
    paper, unlimited = paper_problem(problem), np.full(len(weekly), 1e9)
    limits = replace(
        paper.limits,
        week_min=weekly,
        week_max=weekly,
        year_min=-unlimited,
        year_max=unlimited,
        rolling=(),
    )
    additions = KnownCover(problem.temporary_cover), *extension_additions(problem)
    weights = paper.weights._replace(equal_shortage=False, floor=0)
    fixed = replace(paper, limits=limits, weights=weights, additions=additions)
    model = build(fixed, Tolerances(objective=np.inf))
    hours_short = (model.shortage.relative * (fixed.demand / fixed.unit)).sum()
    goal = hours_short if least_hours else model.shortage.z * fixed.cost_scale
    try:
        values, _ = best_integer_point(
            model.lp, goal, np.flatnonzero(model.lp.integer), np.inf, nodes=20_000
        )
    except Infeasible:
        return None
    return uncovered(fixed.demand, model.cover.value(values) * fixed.unit)
