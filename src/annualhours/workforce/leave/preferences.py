"""Among placements of leave that cover equally well, the one that people would like best."""

import time

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.core.solvers.engine import OutOfTime
from annualhours.workforce.leave import rules
from annualhours.workforce.leave.diving import Choice
from annualhours.workforce.leave.exchanging import Exchanges
from annualhours.workforce.problem import WorkforceProblem

# Each outweighs all that follow it: wishes, none soon after joining, preferred weeks, fewer spells, longer ones.
WISHES, EARLY, PREFERRED, SPELLS = 1e9, 1e7, 1e5, 1e2
ROUNDS = 12
TRIES = 40  # for a person in a round


class Likes:
    """What each way of laying out a worker's leave is worth to them."""

    def __init__(self, problem: WorkforceProblem) -> None:
        self.free, self.takes = rules.open_weeks(problem), rules.block_weeks(problem)
        self.usable, available = (
            rules.usable_starts(problem),
            problem.availability[:, problem.ahead],
        )
        first, last = problem.leave.prefer or problem.leave.summer or (0, 0)
        self.window = (problem.weeks >= first) & (problem.weeks <= last)
        self.off = available == 0
        self.early = 0 * available if problem.leave.early is None else problem.leave.early
        self.had = self.off @ (1.0 * self.window)
        self.wishes = 0 * available if problem.leave.wishes is None else problem.leave.wishes
        fixed = 0 if problem.leave.proposed is None else problem.leave.proposed
        self.granted = np.minimum(fixed, self.wishes).sum(axis=1)

    def worth(self, i: int, shares: Floats) -> Floats:
        """Of each row of `shares`. Logarithms make a first week worth more than a second, so they are shared."""
        wished = ((shares >= self.wishes[i]) * self.wishes[i]).sum(axis=1) + self.granted[i]
        preferred = (shares == 1) @ (1.0 * self.window) + self.had[i]
        whole = np.pad((shares == 1) | self.off[i], ((0, 0), (1, 1)))
        spells = (whole[:, 1:] & ~whole[:, :-1]).sum(axis=1)
        # A remainder is a spell of its own, and a poor one, unless it touches a week off.
        spells = spells + 2 * ((shares > 0) & (shares < 1) & ~whole[:, :-2] & ~whole[:, 2:]).sum(
            axis=1
        )
        lengths = sum(
            (whole[:, n:] & whole[:, :-n]).sum(axis=1) for n in range(1, 4) if n < whole.shape[1]
        )
        worth = (
            WISHES * np.log1p(wished) + PREFERRED * np.log1p(preferred) - SPELLS * spells + lengths
        )
        worth -= EARLY * shares @ self.early[i]
        if self.usable[i].any():
            blocks = self.takes[self.usable[i]] & self.free[i]
            worth[~((shares < 1) @ (1.0 * blocks.T) == 0).any(axis=1)] = -np.inf
        return np.asarray(worth)

    def gains(self, i: int, shares: Floats) -> Floats:
        """From exchanging each week that has leave with each other week."""
        weeks, gains = len(shares), np.full((len(shares), len(shares)), -np.inf)
        a, b = np.nonzero((shares[:, None] > shares) & self.free[i])
        tried = np.tile(shares, (len(a) + 1, 1))
        tried[np.arange(len(a)), a], tried[np.arange(len(a)), b] = shares[b], shares[a]
        worth = self.worth(i, tried.reshape(-1, weeks))
        gains[a, b] = worth[:-1] - worth[-1]
        return gains


def as_preferred(problem: WorkforceProblem, found: Choice, deadline: float) -> Choice:
    """People take turns at one exchange each, alone or with a colleague who has the week that they want."""
    if not len(people := np.flatnonzero(found.shares.any(axis=1))):
        return found
    plan, likes = Exchanges(problem, found.shares, found.caps, found.hours), Likes(problem)
    gains = np.full((len(found.shares), *found.shares.shape[1:] * 2), -np.inf, dtype=np.float32)
    for i in people.tolist():
        gains[i] = likes.gains(i, plan.shares[i])
    failed = np.zeros(gains.shape, dtype=bool)

    def improve(i: int) -> list[int]:
        a, b = np.nonzero((gains[i] > 0.5) & ~failed[i])
        for n in np.argsort(-gains[i, a, b], kind="stable")[:TRIES].tolist():
            together = gains[:, b[n], a[n]] + gains[i, a[n], b[n]]
            together = np.where(
                together > 0.5, (problem.efficiency @ problem.efficiency[i]) + 1e-12 * together, 0
            )
            partners = [
                [k] for k in np.argsort(-together, kind="stable")[:3].tolist() if together[k] > 1e-3
            ]
            for movers in ([i, *others] for others in ([], *partners)):
                if plan.exchange(movers, a[n], b[n]):
                    return movers
            failed[i, a[n], b[n]] = True
        return []

    for _ in range(ROUNDS):
        moved = False
        for i in people[np.argsort(-gains[people].max(axis=(1, 2)), kind="stable")].tolist():
            if time.monotonic() > deadline:
                raise OutOfTime
            for k in improve(i):
                gains[k], moved = likes.gains(k, plan.shares[k]), True
        if not moved:
            break
    return found._replace(shares=plan.shares, hours=plan.hours)
