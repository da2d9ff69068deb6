"""Two of a worker's weeks are swapped here, without any loss of cover.

The worker takes their leave and their hours from one week to the other, and colleagues move as many
hours the other way. No annual total changes, so no solver is needed to know that the plan is still good.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.workforce import limits, measures
from annualhours.workforce.account import account
from annualhours.workforce.leave import rules
from annualhours.workforce.leave.best_cover import LeaveChoice
from annualhours.workforce.problem import WorkforceProblem

NOISE = 1e-6


class WeekSums(NamedTuple):
    """These are the rolling and balance limits, each as an upper bound on a sum of weeks."""

    weights: Floats  # by limit and week
    slack: Floats  # by worker and limit: the hours by which the sum may still grow
    leave_hours: Floats  # by worker and limit: what a week of leave counts as


def week_sums(placed: WorkforceProblem, weekly: Floats) -> WeekSums:
    """Return the limits on several weeks of a problem whose leave is placed, given a plan's `weekly` hours."""
    weeks = np.arange(len(placed.weeks))
    up_to = weeks <= weeks[:, None]
    nothing = np.zeros((len(weekly), 1))
    found = [WeekSums(np.zeros((1, len(weeks))), nothing, nothing)]
    above = weekly - placed.limits.week_min[:, placed.ahead]
    for limit in placed.limits.rolling:
        in_run = 1.0 * (up_to & (weeks > weeks[:, None] - limit.weeks))
        slack = limits.rolling_spare(placed, limit) - above @ in_run.T
        found.append(WeekSums(in_run, slack, np.full(weekly.shape, limit.average)))
    if placed.limits.balance_min is not None:
        low, high = account.balance_bounds(placed)
        counted = account.counted(weekly, placed.threshold(placed.ahead))
        due = account.reference(placed)[:, placed.first_week - 1 :]
        found.append(WeekSums(1.0 * up_to, high - weekly.cumsum(axis=1), due))
        found.append(WeekSums(-1.0 * up_to, counted.cumsum(axis=1) - low, due))
    weights, slacks, leave_hours = zip(*found, strict=True)
    return WeekSums(np.vstack(weights), np.maximum(np.hstack(slacks), 0), np.hstack(leave_hours))


@dataclass
class TrialWeeks:
    """These are the two weeks of a swap that is being tried. The last axis of each array runs over them."""

    hours: Floats  # by worker and task
    weekly: Floats  # by worker
    least: Floats
    most: Floats
    spare: Floats  # cover beyond demand, by task


class SwappablePlan:
    """This holds a choice of leave and its plan, and changes both by swaps that keep every limit."""

    def __init__(self, problem: WorkforceProblem, choice: LeaveChoice) -> None:
        self.problem = problem
        self.shares = choice.shares.copy()
        self.hours = choice.hours.copy()
        self.caps = choice.caps
        self.cover_rates = problem.counts[:, None] * problem.efficiency
        self.spare = np.maximum(measures.capacity(problem, self.hours) - problem.forecast, 0)
        self.places = rules.places_left(problem) - problem.counts @ (self.shares > 0)
        self.sums = week_sums(rules.with_leave(problem, self.shares), self.hours.sum(axis=1))
        self.threshold = np.full(len(self.shares), np.inf)
        if (threshold := problem.threshold(problem.ahead)) is not None:
            self.threshold = threshold.min(axis=1)

    def swap(self, movers: list[int], a: int, b: int) -> bool:
        """Swap weeks `a` and `b` of the `movers` if every limit and all cover can be kept, and return whether."""
        problem = self.problem
        pair = [a, b]
        shares = self.shares[:, pair]
        was_away = shares[movers] > 0
        shares[movers] = shares[movers][:, ::-1]
        places = self.places[pair] + problem.counts[movers] @ (1 * was_away - was_away[:, ::-1])
        if (places < 0).any():
            return False
        trial = self.swapped(movers, pair, shares)
        outside = (trial.weekly < trial.least - NOISE) | (trial.weekly > trial.most + NOISE)
        if outside[movers].any():
            return False
        growth = self.sums.weights[:, b] - self.sums.weights[:, a]  # for an hour from a to b
        slack = self.sums.slack.copy()
        has_balance = problem.limits.balance_min is not None
        for i in movers:
            hours = trial.weekly[i, 1] - trial.weekly[i, 0]
            leave = shares[i, 1] - shares[i, 0]
            slack[i] -= growth * (hours + leave * self.sums.leave_hours[i])
            has_overtime = trial.weekly[i].max() > self.threshold[i] + NOISE
            if slack[i].min() < -NOISE or (has_overtime and has_balance):
                return False
        for j, week in np.argwhere(trial.spare < -NOISE).tolist():
            if not self.restore_cover(trial, slack, j, week, growth if week else -growth):
                return False
        self.shares[:, pair] = shares
        self.hours[:, :, pair] = trial.hours
        self.spare[:, pair] = trial.spare
        self.places[pair] = places
        self.sums = self.sums._replace(slack=slack)
        return True

    def swapped(self, movers: list[int], pair: list[int], shares: Floats) -> TrialWeeks:
        """Return a `pair` of weeks in which the `movers` have swapped their hours, and have these `shares` off."""
        terms, ahead = self.problem.limits, self.problem.ahead
        hours = self.hours[:, :, pair]
        before = hours[movers]
        hours[movers] = before[:, :, ::-1]
        gained = np.einsum("ij,ijt->jt", self.cover_rates[movers], hours[movers] - before)
        least = terms.week_min[:, ahead][:, pair] * (1 - shares)
        most = np.minimum(terms.week_max[:, ahead][:, pair] * (1 - shares), self.caps[:, pair])
        return TrialWeeks(hours, hours.sum(axis=1), least, most, self.spare[:, pair] + gained)

    def restore_cover(
        self, trial: TrialWeeks, slack: Floats, j: int, week: int, growth: Floats
    ) -> bool:
        """Move colleagues' hours on task `j` to the `week` that lacks cover, and return whether they had enough.

        That changes `trial` and `slack`. Each sum of weeks has this `growth` for an hour moved.
        """
        other = 1 - week
        rates = self.cover_rates[:, j]
        lacking = -trial.spare[j, week]
        can_take = np.minimum(trial.most[:, week], self.threshold) - trial.weekly[:, week]
        can_give = np.minimum(
            trial.weekly[:, other] - trial.least[:, other], trial.hours[:, j, other]
        )
        within_sums = slack[:, growth > 0].min(axis=1, initial=np.inf)
        free = np.maximum(np.minimum(np.minimum(can_take, can_give), within_sums), 0) * (rates > 0)
        if (able := free @ rates) < lacking - NOISE:
            return False
        moved = free * min(lacking / max(able, NOISE), 1)
        for hours in (trial.hours[:, j], trial.weekly):
            hours[:, week] += moved
            hours[:, other] -= moved
        slack -= moved[:, None] * growth
        trial.spare[j, week] += moved @ rates
        trial.spare[j, other] -= moved @ rates
        return True
