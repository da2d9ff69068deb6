"""The running balance is checked here by arithmetic of its own, which shares no code with account.py.

A `line` holds each worker's hours over the whole timeline: first those worked, then those planned.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.core.audit import SLACK, Breach
from annualhours.text.phrases import hours as h
from annualhours.workforce.problem import WorkforceProblem


class ExtremeYears(NamedTuple):
    """These lines follow history with the fewest and the most hours that the limits allow."""

    lightest: Floats
    heaviest: Floats


def less_weekly_overtime(problem: WorkforceProblem, line: Floats) -> Floats:
    """Return the hours that count toward year_min and the balance."""
    threshold = problem.threshold()
    return line if threshold is None else line - np.maximum(line - threshold, 0)


def balances(problem: WorkforceProblem, line: Floats) -> Floats:
    """Return each worker's balance at the end of each week of the year."""
    history = problem.history
    opening = problem.opening_balance
    shares = problem.availability[:, problem.this_year]
    gained, earlier_due, earlier_share = (
        0 * shares if given is None else given
        for given in (history.gain, history.earlier_due, history.earlier_share)
    )
    ahead = shares * (np.arange(shares.shape[1]) >= problem.first_week - 1)
    leave_left = 0 * opening if problem.leave.left is None else problem.leave.left
    at_work = shares - ahead * (leave_left / np.maximum(ahead.sum(axis=1), 1e-9))[:, None]
    latest_share = 1 - earlier_share
    weeks = (at_work * latest_share).sum(axis=1)
    hours = problem.limits.year_min + opening + (gained - at_work * earlier_due).sum(axis=1)
    pace = earlier_due + latest_share * (hours / np.where(weeks > 1e-9, weeks, np.inf))[:, None]
    weekly = less_weekly_overtime(problem, line)[:, problem.this_year] + gained - pace * shares
    return np.asarray(opening[:, None] + weekly.cumsum(axis=1))


def audit_balance(
    problem: WorkforceProblem, line: Floats, extremes: ExtremeYears | None = None
) -> Iterator[Breach]:
    """Yield the first week of each spell beyond a limit. A balance that the `extremes` cannot better is none."""
    least, most = problem.limits.balance_min, problem.limits.balance_max
    if least is None or most is None:
        return
    low, high = least[:, None], most[:, None]
    if extremes:
        low = np.minimum(low, balances(problem, extremes.heaviest))
        high = np.maximum(high, balances(problem, extremes.lightest))
    balance = balances(problem, line)
    for name, side, bound, missed in (
        ("balance_min", "below", least, balance < low - SLACK),
        ("balance_max", "above", most, balance > high + SLACK),
    ):
        for i, t in np.argwhere(np.diff(1 * missed, prepend=0) > 0):
            text = f"a balance of {h(balance[i, t])} is {side} {name} {h(bound[i])}."
            yield Breach(problem.workers[i], int(t + 1), name, text)


def audit_past_balance(problem: WorkforceProblem, extremes: ExtremeYears) -> Iterator[Breach]:
    """Yield the limits on the balance that this year's history has broken, or put out of reach."""
    if problem.first_week == 1:
        return
    for line, name in ((extremes.heaviest, "balance_min"), (extremes.lightest, "balance_max")):
        for breach in audit_balance(problem, line):
            if breach.limit == name:
                at_best = "" if breach.week < problem.first_week else "at best, "
                yield breach._replace(message=at_best + breach.message)


def hours_to_keep_balance(problem: WorkforceProblem, extremes: ExtremeYears) -> Floats | float:
    """Return the hours beyond the lightest year that balance_min asks for, as far as it is in reach."""
    if problem.limits.balance_min is None:
        return 0
    low = np.minimum(problem.limits.balance_min[:, None], balances(problem, extremes.heaviest))
    owed = low - balances(problem, extremes.lightest)
    return np.maximum(owed[:, problem.first_week - 1 :].max(axis=1), 0)
