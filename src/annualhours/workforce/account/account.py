"""A person's account of the year: hours due, worked and credited, and the balance between them.

Arrays are by worker and week of the year. The audit has its own arithmetic, and does not use this.
"""

from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.workforce.problem import WorkforceProblem


class Absence(NamedTuple):
    """What time off does to the account. All but `credit` are in weeks."""

    holiday: Floats
    credited: Floats
    unpaid: Floats
    time_off: Floats
    credit: Floats  # hours

    def annual(self, bound: Floats, reference: Floats, opening: Floats) -> Floats:
        """What is left to work of an annual bound. `reference` is by week, or one column for all."""
        unpaid = self.unpaid if reference.shape[1] > 1 else self.unpaid.sum(axis=1, keepdims=True)
        return bound - self.credit.sum(axis=1) - (unpaid * reference).sum(axis=1) - opening

    def gain(self, reference: Floats) -> Floats:
        """Hours credited, less those that fall due while away."""
        return self.credit - (self.credited + self.time_off) * reference


class Account(NamedTuple):
    due: Floats
    worked: Floats  # or planned
    credited: Floats
    weekly_overtime: Floats
    balance: Floats  # at the end of each week


def reference_week(hours: Floats, weeks: Floats) -> Floats:
    """The hours that fall due in a full week, if these are to be worked in so many."""
    return np.divide(hours, weeks, where=weeks > 1e-9, out=np.zeros(len(weeks)))


def gain(problem: WorkforceProblem) -> Floats:
    own = problem.history.gain
    return np.zeros(problem.availability[:, problem.this_year].shape) if own is None else own


def reference(problem: WorkforceProblem) -> Floats:
    """The hours due in a full week, by worker and week. Leave that is still to place will make the weeks fewer.

    Earlier contracts keep theirs, and the last one's are what it takes to reach the year's hours.
    """
    left = 0 * problem.counts if problem.leave.left is None else problem.leave.left
    hours = problem.limits.year_min + problem.opening_balance + gain(problem).sum(axis=1)
    weeks, history = problem.availability[:, problem.this_year], problem.history
    if history.earlier_due is None or history.earlier_share is None:
        return reference_week(hours, weeks.sum(axis=1) - left)[:, None] + 0 * weeks
    weeks, latest = less_leave(weeks, left, problem.first_week - 1), 1 - history.earlier_share
    last = reference_week(
        hours - (weeks * history.earlier_due).sum(axis=1), (weeks * latest).sum(axis=1)
    )
    return history.earlier_due + last[:, None] * latest


def less_leave(weeks: Floats, left: Floats, done: int) -> Floats:
    """With the leave that is `left` spread over the weeks ahead or, once there are none, taken off the last."""
    ahead = weeks * (np.arange(weeks.shape[1]) >= min(done, weeks.shape[1] - 1))
    ahead[ahead.sum(axis=1) == 0, -1] = 1
    return weeks - ahead * (left / ahead.sum(axis=1))[:, None]


def to_work(problem: WorkforceProblem) -> Floats:
    """The hours that leave the balance as it is."""
    return reference(problem) * problem.availability[:, problem.this_year] - gain(problem)


def counted(hours: Floats, threshold: Floats | None) -> Floats:
    """Those that count toward year_min and the balance. The rest are paid at once."""
    return hours if threshold is None else np.minimum(hours, threshold)


def counted_so_far(problem: WorkforceProblem) -> Floats:
    """In the weeks already worked."""
    return counted(
        problem.history.worked[:, problem.this_year], problem.threshold(problem.past)
    ).sum(axis=1)


def running_balance(
    opening: Floats, hours: Floats, to_work: Floats, weekly_overtime: Floats | None
) -> Floats:
    return opening[:, None] + (counted(hours, weekly_overtime) - to_work).cumsum(axis=1)


def account_of(problem: WorkforceProblem, ahead: Floats, credit: Floats) -> Account:
    """With these weekly hours in the weeks ahead, and these hours credited."""
    hours, owed = np.hstack([problem.history.worked[:, problem.this_year], ahead]), to_work(problem)
    threshold = problem.threshold(problem.this_year)
    balance = running_balance(problem.opening_balance, hours, owed, threshold)
    return Account(owed + credit, hours, credit, hours - counted(hours, threshold), balance)


def in_tiers(hours: Floats, ends: Floats) -> Floats:
    """Each person's hours above 0, by the tier of overtime in which they fall."""
    return np.diff(np.minimum(np.maximum(hours, 0)[:, None], ends), prepend=0)
