"""What the priced operators minimise: the cost of overtime, temporary staff and uncovered hours."""

import numpy as np

from annualhours.core.algebra.program import Linear
from annualhours.core.equations import Formulation
from annualhours.workforce.hedging.expected_shortage import expected_shortage


def spending(model: Formulation) -> Linear:
    """Over the mean count, like all sums over people. Rising rates fill the tiers in order by themselves.

    A hedged plan counts the hours short that are to be expected and, without costs, nothing else.
    """
    problem, lp, costs = model.problem, model.lp, model.problem.goal.costs
    if problem.goal.errors:
        short = expected_shortage(model)
    else:
        short = (model.shortage.relative * (problem.forecast / problem.counts.mean())).sum(axis=1)
    if not costs:
        return short.sum()
    ends, rates = np.array(costs.overtime).T
    widths = np.tile(np.diff(ends, prepend=0), (len(problem.workers), 1))
    over = problem.workers, [f"tier{n + 1}" for n in range(len(rates))]
    tiers = lp.variable("overtime", 0, widths, parted=True, over=over)
    total = model.hours.sum(axis=1) + problem.worked_this_year
    lp.add("overtime", tiers.sum(axis=1) >= total - problem.limits.year_min, over=over[:1])
    contracted = costs.contracted * float(model.weights @ np.maximum(problem.limits.year_min, 0))
    return (
        (tiers * (model.weights[:, None] * rates)).sum()
        + (short * np.array(costs.short)).sum()
        + model.temporary.sum() * costs.temporary_rate
        + contracted
    )


def money_scale(model: Formulation) -> float:
    """Brings the dearest hour of a row of staff to about a thousand."""
    costs = model.problem.goal.costs
    dearest = max(*costs.short, costs.overtime[-1][1], costs.temporary_rate, 1e-9) if costs else 1
    return 1e3 / dearest / float(model.problem.counts.mean())
