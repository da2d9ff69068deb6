"""Why no plan exists, in the planner's terms."""

import numpy as np

from annualhours.core.problem import Tolerances
from annualhours.core.workers import per_problem
from annualhours.text.phrases import counted
from annualhours.text.phrases import hours as h
from annualhours.workforce import limits
from annualhours.workforce.account import account
from annualhours.workforce.audit import audit
from annualhours.workforce.problem import WorkforceProblem


@per_problem
def impossible_contracts(
    problem: WorkforceProblem, tolerances: Tolerances
) -> list[tuple[str, str]]:
    """Each worker whose own limits contradict one another, and how.

    Shortage absorbs any demand, so without extensions a plan exists exactly when this finds no one.
    """
    found: list[tuple[int, str]] = []
    for limit in problem.limits.rolling:
        spare = limits.rolling_spare(problem, limit)
        spare[:, : limit.weeks - (problem.history.spill is None)] = (
            0  # runs with history in them are never an obstacle
        )
        caps = limits.rolling_cap(problem, limit)[:, problem.ahead]
        for i in np.flatnonzero((spare < -limits.SLACK).any(axis=1)).tolist():
            t = spare[i].argmin()
            last = problem.weeks[t]
            text = (
                f"cannot keep the rolling limit of {h(limit.average)} over {limit.weeks} weeks. "
                f"With week_min {_full_week(problem, problem.limits.week_min, i)}, weeks "
                f"{problem.shown(last - limit.weeks + 1)} to {problem.shown(last)} "
                f"hold at least {h(caps[i, t] - spare[i, t])}, "
                f"and the limit allows {h(caps[i, t])}. Lower week_min."
            )
            found.append((i, text))

    found += impossible_balances(problem)
    line = problem.limits.week_min[:, problem.ahead]
    for breach in audit(problem, line) if problem.limits.long_weeks else ():
        if breach.limit == "long_weeks" and problem.workers.index(breach.worker) not in dict(found):
            text = f"cannot keep long_weeks. At week_min, in week {problem.shown(breach.week)}, {breach.message}"
            found.append((problem.workers.index(breach.worker), text))
    annual = limits.annual_limits(problem, tolerances)
    for i in np.flatnonzero(annual.over & ~annual.excused).tolist():
        text = (
            f"cannot stay within year_max {h(problem.limits.year_max[i])}{_even(tolerances.year_max)}. "
            f"With {_absence(problem, i)} "
            f"and week_min {_full_week(problem, problem.limits.week_min, i)}{_balance(problem)}, "
            f"the year holds at least {h(annual.fewest[i])}. Raise year_max or lower week_min."
        )
        found.append((i, text))
    for i in np.flatnonzero(annual.under & ~annual.excused).tolist():
        bounds, advice = (
            f"week_max {_full_week(problem, problem.limits.week_max, i)}",
            " or raise week_max",
        )
        if (
            annual.most[i] < problem.limits.week_max[i, problem.this_year].sum() - limits.SLACK
            and problem.limits.rolling
        ):
            rolling = (f"{h(average)} over {k} weeks" for k, average in problem.limits.rolling)
            bounds, advice = f"{bounds}, under the rolling limit of {' and '.join(rolling)}", ""
        if problem.limits.week_cap is not None:
            advice += (
                f", or allow more {'long weeks' if problem.limits.long_weeks else 'hours by day'}"
            )
        if (threshold := problem.threshold(problem.ahead)) is not None:
            bounds += f", counting only the hours up to weekly_overtime {h(threshold[i].max())}"
        text = (
            f"cannot reach year_min {h(problem.limits.year_min[i])}{_even(tolerances.year_min)}. "
            f"With {_absence(problem, i)} and {bounds}{_balance(problem)}, at most {h(annual.most[i])} fit. "
            f"Lower year_min{advice}."
        )
        found.append((i, text))
    return [(problem.workers[i], text) for i, text in sorted(found)]


def impossible_balances(problem: WorkforceProblem) -> list[tuple[int, str]]:
    """Once the year has history, a balance out of reach is no obstacle: the plan comes as near as it can."""
    if (
        problem.limits.balance_min is None
        or problem.limits.balance_max is None
        or problem.first_week > 1
    ):
        return []
    asked, found = np.nan_to_num(limits.balance_bounds(problem), posinf=1e12, neginf=-1e12), []
    (low, high), (lowest, highest) = (
        asked,
        np.nan_to_num(limits.balance_in_reach(problem), posinf=1e12, neginf=-1e12),
    )
    for name, bound, miss, side, advice in (
        (
            "balance_min",
            problem.limits.balance_min,
            lowest - low,
            "most",
            "Lower balance_min or raise week_max",
        ),
        (
            "balance_max",
            problem.limits.balance_max,
            highest - high,
            "least",
            "Raise balance_max or lower week_min",
        ),
    ):
        for i in np.flatnonzero((np.abs(miss) > limits.SLACK).any(axis=1)).tolist():
            t = int((np.abs(miss[i]) > limits.SLACK).argmax())
            text = (
                f"cannot keep {name} {h(bound[i])}. From an opening balance of {h(problem.opening_balance[i])}, with "
                f"{h(account.reference(problem)[i, t])} due a week, the balance after week "
                f"{problem.shown(problem.weeks[t])} is at {side} {h(bound[i] + miss[i, t])}. {advice}."
            )
            found.append((i, text))
    return found


def _balance(problem: WorkforceProblem) -> str:
    return "" if problem.limits.balance_min is None else ", within the limits on the balance"


def _full_week(problem: WorkforceProblem, bound: np.ndarray, i: int) -> str:
    share = problem.availability[i, problem.ahead]
    full = bound[i, problem.ahead][share > 0] / share[share > 0]
    if not len(full):
        return h(0)
    return h(full[0]) if np.ptp(full) < 1e-6 else f"from {h(full.min())} to {h(full.max())}"


def _absence(problem: WorkforceProblem, i: int) -> str:
    weeks = round(float((1 - problem.availability[i, problem.this_year]).sum()), 2)
    return f"{counted(weeks, 'week')} of absence" if weeks else "no absence"


def _even(tolerance: float) -> str:
    return f", even with its tolerance of {h(tolerance)}" if tolerance else ""
