"""A contract whose limits on the balance cannot be kept is explained here."""

from collections.abc import Iterator

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.text.phrases import hours as h
from annualhours.workforce.account import account
from annualhours.workforce.problem import WorkforceProblem


def impossible_balances(
    problem: WorkforceProblem, in_reach: tuple[Floats, Floats]
) -> Iterator[tuple[int, str]]:
    """Yield the row of each worker whose balance cannot be kept, and why.

    `in_reach` has the account's `balance_bounds`, moved to the nearest that the other limits allow.
    """
    least, most = problem.limits.balance_min, problem.limits.balance_max
    assert least is not None and most is not None
    asked, reached = np.nan_to_num(
        [account.balance_bounds(problem), in_reach], posinf=1e12, neginf=-1e12
    )
    below, above = reached - asked
    for name, bound, miss, side, advice in (
        ("balance_min", least, below, "most", "Lower balance_min or raise week_max"),
        ("balance_max", most, above, "least", "Raise balance_max or lower week_min"),
    ):
        missed = np.abs(miss) > account.SLACK
        for i in np.flatnonzero(missed.any(axis=1)).tolist():
            t = int(missed[i].argmax())
            text = (
                f"cannot keep {name} {h(bound[i])}. From an opening balance of {h(problem.opening_balance[i])}, with "
                f"{h(account.reference(problem)[i, t])} due a week, the balance after week "
                f"{problem.shown(problem.weeks[t])} is at {side} {h(bound[i] + miss[i, t])}. {advice}."
            )
            yield i, text
