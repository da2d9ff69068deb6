"""A person's account holds the hours due, worked and credited in the year, and the balance between them.

Arrays are by worker and week of the year. The audit has its own arithmetic, and does not use this.
"""

from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.workforce.problem import WorkforceProblem

SLACK = 1e-7  # hours; sums of pro rata bounds carry rounding noise


class Absence(NamedTuple):
    """This says what time off does to the account. All but `credit` are in weeks."""

    holiday: Floats
    credited: Floats
    unpaid: Floats
    time_off: Floats
    credit: Floats  # hours

    def annual(self, bound: Floats, reference: Floats, opening: Floats) -> Floats:
        """Return what is left to work of an annual bound. `reference` is by week, or one column for all."""
        unpaid = self.unpaid if reference.shape[1] > 1 else self.unpaid.sum(axis=1, keepdims=True)
        return bound - self.credit.sum(axis=1) - (unpaid * reference).sum(axis=1) - opening

    def gain(self, reference: Floats) -> Floats:
        """Return the hours credited, less those that fall due while away."""
        return self.credit - (self.credited + self.time_off) * reference


class Account(NamedTuple):
    """This holds each worker's account, week by week."""

    due: Floats
    worked: Floats  # or planned
    credited: Floats
    weekly_overtime: Floats
    balance: Floats  # at the end of each week


def reference_week(hours: Floats, weeks: Floats) -> Floats:
    """Return the hours that fall due in a full week, if `hours` are to be worked in so many `weeks`."""
    return np.divide(hours, weeks, where=weeks > 1e-9, out=np.zeros(len(weeks)))


def gain(problem: WorkforceProblem) -> Floats:
    """Return the hours credited for absence in each week, less those that fall due during it."""
    if problem.history.gain is None:
        return np.zeros(problem.availability[:, problem.this_year].shape)
    return problem.history.gain


def reference(problem: WorkforceProblem) -> Floats:
    """Return the hours due in a full week, allowing for the leave that is still to place.

    Earlier contracts keep theirs, and the last one's are what it takes to reach the year's hours.
    """
    left = 0 * problem.counts if problem.leave.left is None else problem.leave.left
    hours = problem.limits.year_min + problem.opening_balance + gain(problem).sum(axis=1)
    weeks = problem.availability[:, problem.this_year]
    history = problem.history
    if history.earlier_due is None or history.earlier_share is None:
        return reference_week(hours, weeks.sum(axis=1) - left)[:, None] + 0 * weeks
    weeks = less_leave(weeks, left, problem.first_week - 1)
    latest_share = 1 - history.earlier_share
    latest_hours = hours - (weeks * history.earlier_due).sum(axis=1)
    latest_due = reference_week(latest_hours, (weeks * latest_share).sum(axis=1))
    return history.earlier_due + latest_due[:, None] * latest_share


def less_leave(weeks: Floats, left: Floats, done: int) -> Floats:
    """Return the shares of `weeks` at work, less the leave that is `left`.

    It is spread over the weeks after those `done` or, once there are none, taken off the last.
    """
    ahead = weeks * (np.arange(weeks.shape[1]) >= min(done, weeks.shape[1] - 1))
    ahead[ahead.sum(axis=1) == 0, -1] = 1
    return weeks - ahead * (left / ahead.sum(axis=1))[:, None]


def to_work(problem: WorkforceProblem) -> Floats:
    """Return the hours in each week that leave the balance as it is."""
    return reference(problem) * problem.availability[:, problem.this_year] - gain(problem)


def counted(hours: Floats, threshold: Floats | None) -> Floats:
    """Return the hours that count toward year_min and the balance. Those above `threshold` are paid at once."""
    return hours if threshold is None else np.minimum(hours, threshold)


def counted_so_far(problem: WorkforceProblem) -> Floats:
    """Return each worker's total of the hours already worked that count toward year_min and the balance."""
    worked = problem.history.worked[:, problem.this_year]
    return counted(worked, problem.threshold(problem.past)).sum(axis=1)


def balance_bounds(problem: WorkforceProblem) -> tuple[Floats, Floats]:
    """Return the fewest and the most hours ahead, up to each week, that keep the balance within its limits."""
    due = to_work(problem).cumsum(axis=1)[:, problem.first_week - 1 :]
    level = due - (problem.opening_balance + counted_so_far(problem))[:, None]
    if problem.limits.balance_min is None or problem.limits.balance_max is None:
        return level - np.inf, level + np.inf
    return level + problem.limits.balance_min[:, None], level + problem.limits.balance_max[:, None]


def running_balance(
    opening: Floats, hours: Floats, to_work: Floats, weekly_overtime: Floats | None
) -> Floats:
    """Return the balance at the end of each week."""
    return opening[:, None] + (counted(hours, weekly_overtime) - to_work).cumsum(axis=1)


def account_of(problem: WorkforceProblem, ahead: Floats, credit: Floats) -> Account:
    """Return the account that these weekly hours `ahead` give, with these hours credited."""
    hours = np.hstack([problem.history.worked[:, problem.this_year], ahead])
    owed = to_work(problem)
    threshold = problem.threshold(problem.this_year)
    balance = running_balance(problem.opening_balance, hours, owed, threshold)
    return Account(owed + credit, hours, credit, hours - counted(hours, threshold), balance)


def in_tiers(hours: Floats, ends: Floats) -> Floats:
    """Return each person's hours above 0, by the tier of overtime in which they fall."""
    return np.diff(np.minimum(np.maximum(hours, 0)[:, None], ends), prepend=0)
