"""Two of a worker's weeks, exchanged without any loss of cover.

The worker takes their leave and their hours from one week to the other, and colleagues move as many
hours the other way. No annual total changes, so no solver is needed to know that the plan is still good.
"""

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.workforce import limits, measures
from annualhours.workforce.account import account
from annualhours.workforce.leave import rules
from annualhours.workforce.problem import WorkforceProblem

NOISE = 1e-6


class Exchanges:
    """A plan for a problem whose leave is still to place, with that leave as `shares` of the weeks ahead."""

    def __init__(
        self, problem: WorkforceProblem, shares: Floats, caps: Floats, hours: Floats
    ) -> None:
        self.problem, self.shares, self.caps, self.hours = (
            problem,
            shares.copy(),
            caps,
            hours.copy(),
        )
        self.least, self.most = (
            problem.limits.week_min[:, problem.ahead],
            problem.limits.week_max[:, problem.ahead],
        )
        self.spare = np.maximum(measures.capacity(problem, hours) - problem.forecast, 0)
        self.room = rules.room(problem) - problem.counts @ (shares > 0)
        threshold = problem.threshold(problem.ahead)
        self.threshold = (
            np.full(len(shares), np.inf) if threshold is None else threshold.min(axis=1)
        )

        # Each limit on several weeks is a row of `sums`. A week of leave counts in it as `rates` hours.
        placed, weekly, weeks = (
            rules.with_leave(problem, shares),
            hours.sum(axis=1),
            np.arange(len(problem.weeks)),
        )
        sums: list[Floats] = [np.zeros((1, len(weeks)))]
        slack: list[Floats] = [np.zeros((len(shares), 1))]
        rates = list(slack)
        for limit in problem.limits.rolling:
            sums.append(1.0 * ((weeks <= weeks[:, None]) & (weeks > weeks[:, None] - limit.weeks)))
            above = weekly - placed.limits.week_min[:, problem.ahead]
            slack.append(limits.rolling_spare(placed, limit) - above @ sums[-1].T)
            rates.append(np.full(weekly.shape, limit.average))
        if problem.limits.balance_min is not None:
            (low, high), so_far = (
                limits.balance_bounds(placed),
                np.tril(np.ones((len(weeks), len(weeks)))),
            )
            sums += [so_far, -so_far]
            slack += [
                high - weekly.cumsum(axis=1),
                account.counted(weekly, threshold).cumsum(axis=1) - low,
            ]
            rates += [account.reference(placed)[:, placed.first_week - 1 :]] * 2
        self.sums, self.slack, self.rates = (
            np.vstack(sums),
            np.maximum(np.hstack(slack), 0),
            np.hstack(rates),
        )

    def exchange(self, movers: list[int], a: int, b: int) -> bool:
        """Whether it could be done."""
        problem, counts, turn = self.problem, self.problem.counts, self.sums[:, b] - self.sums[:, a]
        pair, back = [a, b], [b, a]
        hours, shares = self.hours[:, :, pair], self.shares[:, pair]
        hours[movers], shares[movers] = hours[movers][:, :, ::-1], shares[movers][:, ::-1]
        room = self.room[pair] + counts[movers] @ (
            1 * (self.shares[movers][:, pair] > 0) - (shares[movers] > 0)
        )
        least = self.least[:, pair] * (1 - shares)
        most, weekly = (
            np.minimum(self.most[:, pair] * (1 - shares), self.caps[:, pair]),
            hours.sum(axis=1),
        )
        if (room < 0).any() or ((weekly < least - NOISE) | (weekly > most + NOISE))[movers].any():
            return False
        slack = self.slack.copy()
        for i in movers:
            gained, rested = (own[i, 1] - own[i, 0] for own in (weekly, shares))
            slack[i] -= turn * (gained + rested * self.rates[i])
            paid = (
                weekly[i].max() > self.threshold[i] + NOISE
                and problem.limits.balance_min is not None
            )
            if slack[i].min() < -NOISE or paid:
                return False

        worth = counts[:, None] * problem.efficiency
        spare = self.spare[:, pair] + np.einsum(
            "ij,ijt->jt", worth[movers], hours[movers] - self.hours[movers][:, :, pair]
        )
        for j, to in np.argwhere(spare < -NOISE).tolist():
            way = turn if to else -turn
            top = np.minimum(most[:, to], self.threshold)
            free = np.minimum(top - weekly[:, to], weekly[:, 1 - to] - least[:, 1 - to])
            free = np.minimum(
                np.minimum(free, hours[:, j, 1 - to]), slack[:, way > 0].min(axis=1, initial=np.inf)
            )
            free = np.maximum(free, 0) * (worth[:, j] > 0)
            if (able := free @ worth[:, j]) < -spare[j, to] - NOISE:
                return False
            moved = free * min(-spare[j, to] / max(able, NOISE), 1)
            for own in (hours[:, j], weekly):
                own[:, to] += moved
                own[:, 1 - to] -= moved
            slack -= moved[:, None] * way
            spare[j] += (moved @ worth[:, j]) * np.array([-1, 1] if to else [1, -1])
        self.hours[:, :, pair], self.spare[:, pair], self.room[pair], self.slack = (
            hours,
            spare,
            room,
            slack,
        )
        for i in movers:
            self.shares[i, pair] = self.shares[i, back]
        return True
