"""The last tie-break: a strictly convex sum of squares, so that one plan is the fairest.

Each square is divided by the size of what it measures, so hours are shared in proportion to contracts,
and to demand. It treats people alike whatever their names or order, and a class as its members.
"""

import numpy as np

from annualhours.core.algebra.program import Linear, Quadratic
from annualhours.core.arrays import Floats
from annualhours.core.equations import Formulation

# The weights, beside 1 for a week's distance from the person's average. A term yields to those below
# it by about the ratio of their weights: equals' overtime by under an hour, and cover by under 1%.
OVERTIME = 30_000
SPARE = 100
BEST_TASK = 40
SPARE_BETWEEN_TASKS = 2
SPLIT = 0.1  # only makes the hours by task unique


def unfairness(model: Formulation, totals: Floats) -> Quadratic:
    """`totals` are the hours ahead in any plan of the face. Their sum is the same in all."""
    problem, lp, people = model.problem, model.lp, model.weights
    share = problem.availability[:, problem.ahead]
    weeks = np.maximum(problem.availability[:, problem.this_year].sum(axis=1), 1)
    most = np.minimum(
        problem.limits.year_max, problem.limits.week_max[:, problem.this_year].sum(axis=1)
    )
    contracted = problem.limits.year_min + problem.opening_balance
    contract = np.maximum(np.where(contracted > 1e-6, contracted, most), weeks)
    due = problem.limits.year_min - problem.worked_this_year
    fair = due + contract * (people @ (totals - due)) / (people @ contract)

    excess = lp.variable("unfair_overtime", np.full(len(fair), -np.inf), parted=True)
    lp.add("unfair_overtime", excess.equals(model.hours.sum(axis=1) - fair))
    average = share * (fair / np.maximum(share.sum(axis=1), 1e-9))[:, None]
    weekly = (people * weeks / contract)[:, None] / np.where(share > 0, share, 1)
    squares = [
        (excess, OVERTIME * people / contract),
        (model.hours - average, weekly),
        (model.task_hours, SPLIT * weekly[:, None, :]),
        (model.temporary, problem.counts.mean() / np.maximum(problem.forecast, 1)),
    ]
    if not problem.goal.even_spare:
        squares += uneven_cover(model)
    lost = problem.skills.max(axis=1, keepdims=True) - problem.skills
    return Quadratic((model.task_hours * (BEST_TASK * people[:, None, None] * lost)).sum(), squares)


def uneven_cover(model: Formulation) -> list[tuple[Linear, Floats]]:
    """Cover's distance from a multiple of demand. Each task has its own multiple, held only loosely
    to the others', or people would be moved to tasks they do badly just to level them."""
    lp, demand = model.lp, model.problem.forecast / model.problem.counts.mean()
    if not demand.any():
        return []
    yearly, mean = demand.sum(axis=1), demand.mean(axis=1, keepdims=True)
    apart = lp.variable("task_multiple", np.full(len(demand), -np.inf), where=yearly > 0)
    multiple = (lp.variable("multiple", -np.inf) + apart)[:, None]
    distance = lp.variable("uneven_cover", np.full(demand.shape, -np.inf))
    lp.add("uneven_cover", distance.equals(model.cover - multiple * demand))
    size = np.maximum(demand, np.where(mean > 0, mean, demand.mean()) / 4)
    return [(distance, SPARE / size), (apart, SPARE_BETWEEN_TASKS * yearly)]
