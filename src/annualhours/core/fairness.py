"""The last tie-break minimises a strictly convex sum of squares, so that one plan is the fairest.

Each square is divided by the size of what it measures, so hours are shared in proportion to contracts,
and to demand. It treats people alike whatever their names or order, and a class as its members.
"""

import numpy as np

from annualhours.core.additions import Formulation
from annualhours.core.algebra.program import Linear, Quadratic
from annualhours.core.arrays import Floats

# The weights, beside 1 for a week's distance from the person's average. A term yields to those below
# it by about the ratio of their weights: equals' overtime by under an hour, and cover by under 1%.
OVERTIME = 30_000
SPARE = 100
BEST_TASK = 40
SPARE_BETWEEN_TASKS = 2
SPLIT = 0.1  # only makes the hours by task unique


def unfairness(model: Formulation, totals: Floats) -> Quadratic:
    """Return the sum to minimise. `totals` are each worker's hours in any one of the plans still tied."""
    problem, lp, people = model.problem, model.lp, model.problem.people
    shares = problem.shares
    overtime = people @ (totals - shares.due)
    fair = shares.due + shares.contract * overtime / (people @ shares.contract)

    excess = lp.variable("unfair_overtime", np.full(len(fair), -np.inf), parted=True)
    lp.add("unfair_overtime", excess.equals(model.hours.sum(axis=1) - fair))
    presence = shares.presence
    average = presence * (fair / np.maximum(presence.sum(axis=1), 1e-9))[:, None]
    weekly = (people * shares.weeks / shares.contract)[:, None] / np.where(
        presence > 0, presence, 1
    )
    squares = [
        (excess, OVERTIME * people / shares.contract),
        (model.hours - average, weekly),
        (model.task_hours, SPLIT * weekly[:, None, :]),
    ]
    for addition in problem.additions:
        squares += addition.squares(model)
    if not shares.even_spare:
        squares += uneven_cover(model)
    lost = problem.efficiency.max(axis=1, keepdims=True) - problem.efficiency
    return Quadratic((model.task_hours * (BEST_TASK * people[:, None, None] * lost)).sum(), squares)


def uneven_cover(model: Formulation) -> list[tuple[Linear, Floats]]:
    """Return the squares of cover's distance from a multiple of demand.

    Each task has its own multiple, which is held only loosely to the others'. Otherwise people would be
    moved to tasks that they do badly, just to level them.
    """
    lp, demand = model.lp, model.problem.demand / model.problem.unit
    if not demand.any():
        return []
    yearly, mean = demand.sum(axis=1), demand.mean(axis=1, keepdims=True)
    apart = lp.variable("task_multiple", np.full(len(demand), -np.inf), where=yearly > 0)
    multiple = (lp.variable("multiple", -np.inf) + apart)[:, None]
    distance = lp.variable("uneven_cover", np.full(demand.shape, -np.inf))
    lp.add("uneven_cover", distance.equals(model.cover - multiple * demand))
    size = np.maximum(demand, np.where(mean > 0, mean, demand.mean()) / 4)
    return [(distance, SPARE / size), (apart, SPARE_BETWEEN_TASKS * yearly)]
