"""Among placements of leave that cover equally well, this looks for the one that people would like best."""

import time

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.core.solvers.engine import OutOfTime
from annualhours.workforce.leave import rules
from annualhours.workforce.leave.best_cover import LeaveChoice
from annualhours.workforce.leave.swaps import SwappablePlan
from annualhours.workforce.problem import WorkforceProblem

# Each outweighs all that follow it: wishes, none soon after joining, preferred weeks, fewer spells, longer ones.
WISHES, EARLY, PREFERRED, SPELLS = 1e9, 1e7, 1e5, 1e2
ROUNDS = 12
TRIES = 40  # for a person in a round


class LeavePreferences:
    """This says what each way of laying out a worker's leave is worth to them."""

    def __init__(self, problem: WorkforceProblem) -> None:
        leave = problem.leave
        available = problem.availability[:, problem.ahead]
        first, last = leave.prefer or leave.summer or (0, 0)
        self.free = rules.open_weeks(problem)
        self.block_weeks = rules.block_weeks(problem)
        self.usable_starts = rules.usable_starts(problem)
        self.preferred = 1.0 * ((problem.weeks >= first) & (problem.weeks <= last))
        self.off = available == 0
        self.early = 0 * available if leave.early is None else leave.early
        self.wishes = 0 * available if leave.wishes is None else leave.wishes
        fixed = 0 if leave.proposed is None else leave.proposed
        self.granted = np.minimum(fixed, self.wishes).sum(axis=1)

    def worth(self, i: int, layouts: Floats) -> Floats:
        """Return what each row of shares of leave is worth to worker `i`.

        Logarithms make a first wished or preferred week worth more than a second, so that they are shared.
        """
        wished = ((layouts >= self.wishes[i]) * self.wishes[i]).sum(axis=1) + self.granted[i]
        preferred = (layouts == 1) @ self.preferred + self.off[i] @ self.preferred
        whole = np.zeros((len(layouts), layouts.shape[1] + 2), dtype=bool)  # with a week each side
        whole[:, 1:-1] = (layouts == 1) | self.off[i]
        # A part week counts as two spells, unless it touches a week off.
        lone_parts = (layouts > 0) & (layouts < 1) & ~whole[:, :-2] & ~whole[:, 2:]
        spells = (whole[:, 1:] & ~whole[:, :-1]).sum(axis=1) + 2 * lone_parts.sum(axis=1)
        lengths = sum((whole[:, n:] & whole[:, :-n]).sum(axis=1) for n in range(1, 4))
        worth = (
            WISHES * np.log1p(wished) + PREFERRED * np.log1p(preferred) - SPELLS * spells + lengths
        )
        worth -= EARLY * layouts @ self.early[i]
        if self.usable_starts[i].any():
            blocks = self.block_weeks[self.usable_starts[i]] & self.free[i]
            has_block = ((layouts < 1) @ (1.0 * blocks.T) == 0).any(axis=1)
            worth[~has_block] = -np.inf
        return np.asarray(worth)

    def gains(self, i: int, shares: Floats) -> Floats:
        """Return what worker `i` gains from swapping each week that has leave with each week that has less."""
        a, b = np.nonzero((shares[:, None] > shares) & self.free[i])
        layouts = np.tile(shares, (len(a) + 1, 1))  # the last stays as it is
        rows = np.arange(len(a))
        layouts[rows, a], layouts[rows, b] = shares[b], shares[a]
        worth = self.worth(i, layouts)
        gains = np.full((len(shares), len(shares)), -np.inf)
        gains[a, b] = worth[:-1] - worth[-1]
        return gains


def as_preferred(problem: WorkforceProblem, found: LeaveChoice, deadline: float) -> LeaveChoice:
    """Return the choice after people have taken turns at swapping two weeks, which leaves its cover as it is.

    They swap alone, or with a colleague who has the week that they want.
    """
    if not len(people := np.flatnonzero(found.shares.any(axis=1))):
        return found
    plan = SwappablePlan(problem, found)
    preferences = LeavePreferences(problem)
    gains = np.full((*found.shares.shape, len(problem.weeks)), -np.inf, dtype=np.float32)
    for i in people.tolist():
        gains[i] = preferences.gains(i, plan.shares[i])
    failed = np.zeros(gains.shape, dtype=bool)

    def best_swap(i: int) -> list[int]:
        """Make the best swap that works for worker `i`, and return those who took part."""
        likeness = problem.efficiency @ problem.efficiency[i]
        swaps = np.argwhere((gains[i] > 0.5) & ~failed[i])
        for a, b in swaps[np.argsort(-gains[i, *swaps.T], kind="stable")[:TRIES]].tolist():
            together = gains[:, b, a] + gains[i, a, b]
            merit = np.where(together > 0.5, likeness + 1e-12 * together, 0)
            partners = np.argsort(-merit, kind="stable")[:3].tolist()
            for movers in ([i], *([i, k] for k in partners if merit[k] > 1e-3)):
                if plan.swap(movers, a, b):
                    return movers
            failed[i, a, b] = True
        return []

    for _ in range(ROUNDS):
        moved = False
        for i in people[np.argsort(-gains[people].max(axis=(1, 2)), kind="stable")].tolist():
            if time.monotonic() > deadline:
                raise OutOfTime
            for k in best_swap(i):
                gains[k] = preferences.gains(k, plan.shares[k])
                moved = True
        if not moved:
            break
    return found._replace(shares=plan.shares, hours=plan.hours)
