"""A contract that no plan can keep is found here, and explained in the planner's terms."""

from collections.abc import Iterator

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.core.problem import RollingLimit, Tolerances
from annualhours.core.workers import per_problem
from annualhours.text.phrases import counted
from annualhours.text.phrases import hours as h
from annualhours.workforce import limits
from annualhours.workforce.account.account import SLACK
from annualhours.workforce.account.obstacles import impossible_balances
from annualhours.workforce.long_weeks.audit import forced_long_weeks
from annualhours.workforce.problem import WorkforceProblem


@per_problem
def impossible_contracts(
    problem: WorkforceProblem, tolerances: Tolerances
) -> list[tuple[str, str]]:
    """Return each worker whose limits contradict one another, and how they do.

    Shortage absorbs any demand, so without extensions a plan exists exactly when this finds no one.
    """
    found: list[tuple[int, str]] = []
    for limit in problem.limits.rolling:
        found += _overfull_runs(problem, limit)
    # Once the year has history, a balance out of reach is no obstacle: the plan comes as near as it can.
    if problem.limits.balance_min is not None and problem.first_week == 1:
        found += impossible_balances(problem, limits.balance_in_reach(problem))
    named = dict(found)
    found += [(i, text) for i, text in forced_long_weeks(problem).items() if i not in named]
    annual = limits.annual_limits(problem, tolerances)
    for i in np.flatnonzero(annual.over & ~annual.excused).tolist():
        found.append((i, _above_year_max(problem, i, annual.fewest[i], tolerances.year_max)))
    for i in np.flatnonzero(annual.under & ~annual.excused).tolist():
        found.append((i, _below_year_min(problem, i, annual.most[i], tolerances.year_min)))
    return [(problem.workers[i], text) for i, text in sorted(found)]


def _overfull_runs(problem: WorkforceProblem, limit: RollingLimit) -> Iterator[tuple[int, str]]:
    """Yield the row of each worker whose weekly minimums break a rolling limit, and their worst run."""
    spare = limits.rolling_spare(problem, limit)
    # A run with history in it is never an obstacle.
    spare[:, : limit.weeks - (problem.history.spill is None)] = 0
    caps = limits.rolling_cap(problem, limit)[:, problem.ahead]
    for i in np.flatnonzero((spare < -SLACK).any(axis=1)).tolist():
        t = spare[i].argmin()
        last = problem.weeks[t]
        text = (
            f"cannot keep the rolling limit of {h(limit.average)} over {limit.weeks} weeks. "
            f"With week_min {_in_a_full_week(problem, problem.limits.week_min, i)}, weeks "
            f"{problem.shown(last - limit.weeks + 1)} to {problem.shown(last)} hold at least "
            f"{h(caps[i, t] - spare[i, t])}, and the limit allows {h(caps[i, t])}. Lower week_min."
        )
        yield i, text


def _above_year_max(problem: WorkforceProblem, i: int, fewest: float, tolerance: float) -> str:
    return (
        f"cannot stay within year_max {h(problem.limits.year_max[i])}{_even_with(tolerance)}. "
        f"With {_absence(problem, i)} "
        f"and week_min {_in_a_full_week(problem, problem.limits.week_min, i)}{_within_balance(problem)}, "
        f"the year holds at least {h(fewest)}. Raise year_max or lower week_min."
    )


def _below_year_min(problem: WorkforceProblem, i: int, most: float, tolerance: float) -> str:
    terms = problem.limits
    bounds = f"week_max {_in_a_full_week(problem, terms.week_max, i)}"
    advice = " or raise week_max"
    if terms.rolling and most < terms.week_max[i, problem.this_year].sum() - SLACK:
        rolling = (f"{h(average)} over {weeks} weeks" for weeks, average in terms.rolling)
        bounds += f", under the rolling limit of {' and '.join(rolling)}"
        advice = ""
    if terms.week_cap is not None:
        advice += f", or allow more {'long weeks' if terms.long_weeks else 'hours by day'}"
    if (threshold := problem.threshold(problem.ahead)) is not None:
        bounds += f", counting only the hours up to weekly_overtime {h(threshold[i].max())}"
    return (
        f"cannot reach year_min {h(terms.year_min[i])}{_even_with(tolerance)}. "
        f"With {_absence(problem, i)} and {bounds}{_within_balance(problem)}, at most {h(most)} fit. "
        f"Lower year_min{advice}."
    )


def _within_balance(problem: WorkforceProblem) -> str:
    return "" if problem.limits.balance_min is None else ", within the limits on the balance"


def _in_a_full_week(problem: WorkforceProblem, bound: Floats, i: int) -> str:
    """Return a worker's weekly bound as it was written, before time off lowered it."""
    share = problem.availability[i, problem.ahead]
    full = bound[i, problem.ahead][share > 0] / share[share > 0]
    if not len(full):
        return h(0)
    return h(full[0]) if np.ptp(full) < 1e-6 else f"from {h(full.min())} to {h(full.max())}"


def _absence(problem: WorkforceProblem, i: int) -> str:
    weeks = round(float((1 - problem.availability[i, problem.this_year]).sum()), 2)
    return f"{counted(weeks, 'week')} of absence" if weeks else "no absence"


def _even_with(tolerance: float) -> str:
    return f", even with its tolerance of {h(tolerance)}" if tolerance else ""
