"""The cheapest year: what overtime, temporary staff and uncovered hours cost."""

import numpy as np

from annualhours.model.formulation import Model
from annualhours.program import Linear


def spending(model: Model) -> Linear:
    """Over the mean count, like all sums over people. Rising rates fill the tiers in order by themselves."""
    problem, lp, costs = model.problem, model.lp, model.problem.goal.costs
    assert costs
    ends, rates = np.array(costs.overtime).T
    widths = np.tile(np.diff(ends, prepend=0), (len(problem.workers), 1))
    over = problem.workers, [f"tier{n + 1}" for n in range(len(rates))]
    tiers = lp.variable("overtime", 0, widths, parted=True, over=over)
    total = model.hours.sum(axis=1) + problem.worked_this_year
    lp.add("overtime", tiers.sum(axis=1) >= total - problem.limits.year_min, over=over[:1])
    short = model.shortage.relative * (
        problem.forecast * np.array(costs.short)[:, None] / problem.counts.mean()
    )
    contracted = costs.contracted * float(model.weights @ np.maximum(problem.limits.year_min, 0))
    return (
        (tiers * (model.weights[:, None] * rates)).sum()
        + short.sum()
        + model.temporary.sum() * costs.temporary_rate
        + contracted
    )
