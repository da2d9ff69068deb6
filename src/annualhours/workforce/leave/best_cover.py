"""Leave and long weeks are chosen here for the best cover.

With leave in any share of a week, and a week long to any degree, the model is linear, and its optimum
bounds every choice. Workers are then given whole weeks, some at a time, and the rest are solved again.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from annualhours.core.algebra.program import Program
from annualhours.core.arrays import Flags, Floats
from annualhours.core.session import by_blocks
from annualhours.core.solvers.engine import Infeasible, OutOfPivots
from annualhours.core.solvers.highs import best_integer_point
from annualhours.core.solvers.optimiser import Optimiser, SolveSettings
from annualhours.workforce import measures
from annualhours.workforce.leave import rules
from annualhours.workforce.leave.model import (
    LeaveModel,
    add_leave,
    build_with_leave,
    integer_columns,
)
from annualhours.workforce.leave.whole_weeks import most_decided, round_leave, round_long_weeks
from annualhours.workforce.long_weeks import rules as long_weeks
from annualhours.workforce.paper_problem import paper_problem
from annualhours.workforce.problem import WorkforceProblem

EXACT_UP_TO = 150  # open weeks of all workers; an integer solve is then quick
PROVED = 1e-7  # a placement whose Z is this near to the bound is the best
STRIDE = 6  # weeks between checks of a large staff's balances, until all their leave is placed


class LeaveChoice(NamedTuple):
    """This is one choice of leave and long weeks, with a plan that goes with it."""

    shares: Floats  # of leave, by worker and week ahead
    caps: Floats  # the most hours that the long weeks allow
    hours: Floats  # by worker, task and week ahead
    z: float
    bound: float | None  # None where some annual or balance limit is out of reach
    hours_short: float

    @property
    def gap(self) -> float:
        return np.inf if self.bound is None else self.z - self.bound

    def is_as_good_as(self, other: "LeaveChoice") -> bool:
        return self.z <= other.z + PROVED and (self.bound is not None or other.bound is None)


def best_cover(problem: WorkforceProblem, settings: SolveSettings) -> LeaveChoice:
    """Return the best choice that is found, or raise Infeasible if most_away leaves no room."""
    found = by_rounding(problem, settings)
    if found.gap > PROVED and rules.open_weeks(problem).sum() <= EXACT_UP_TO:
        with suppress(OutOfPivots):
            exact = by_integer_solve(problem, settings)
            return exact if exact.gap <= found.gap else found
    return found


def by_integer_solve(problem: WorkforceProblem, settings: SolveSettings) -> LeaveChoice:
    model = build_with_leave(problem, integral=True)
    integers = model.leave.integers
    if model.long is not None:
        integers = np.append(integers, integer_columns(model.long))
    values, bound = best_integer_point(
        model.lp, model.goal, integers, settings.deadline, nodes=2000
    )
    return choice_at(problem, model, values, model.leave.share.value(values), bound)


def by_rounding(problem: WorkforceProblem, settings: SolveSettings) -> LeaveChoice:
    """Return the choice that comes of rounding some workers at a time, and solving again for the rest."""
    large = by_blocks(paper_problem(problem), settings)
    coarse = large and problem.limits.balance_min is not None
    model = build_with_leave(problem, integral=False, stride=STRIDE if coarse else 1)
    shares = np.zeros(model.leave.share.shape)
    waiting = rules.has_leave_left(problem) | long_weeks.may_be_long(problem).any(axis=(1, 2))
    portions = iter(portions_for(int(waiting.sum())))

    def fix(batch: Flags, values: Floats) -> None:
        model.lp.fix(model.leave.share, shares, ~waiting[:, None])
        if model.long is not None:
            long = round_long_weeks(problem, model, values, shares, batch)
            model.lp.fix(model.long, long, batch[:, None, None])

    with Optimiser(model.lp, settings, large) as optimiser:

        def solve() -> float:
            optimiser.restart()
            return optimiser.minimise(model.goal)

        bound = solve()
        relaxed = model.leave.share.value(optimiser.values)
        while waiting.any():
            values = optimiser.values
            so_far = model.leave.share.value(values)
            batch = most_decided(problem, so_far, waiting, next(portions, 1))
            try:
                shares = round_leave(problem, model, values, shares, batch)
                waiting[batch] = False
                fix(np.isin(np.arange(len(waiting)), batch), values)
                if is_far_off(optimiser, (shares - so_far)[batch]):
                    optimiser.warm = False
                if waiting.any() or not coarse:
                    solve()
            except Infeasible:  # the rules are tight, and need to be met for everyone at once
                shares = nearest_lawful(problem, relaxed, settings)
                waiting[:] = False
                fix(~waiting, values)
                solve()
        if not coarse:
            return choice_at(problem, model, optimiser.values, shares, bound)
    long = None if model.long is None else model.long.value(model.lp.lower)
    return with_every_balance(problem, shares, long, bound, settings)


def is_far_off(optimiser: Optimiser, rounding: Floats) -> bool:
    """Return whether this `rounding` of shares leaves the last basis too far off to be worth a try.

    Each share that moves takes ten pivots or more, and a large program is allowed one for every ten rows.
    """
    moved = np.count_nonzero(np.abs(rounding) > 1e-6)
    return not optimiser.is_small and bool(moved > max(optimiser.lp.shape[0] / 100, 30))


def portions_for(workers: int) -> list[float]:
    """Return the share of those still waiting who are rounded in each round. After the last, all of them are.

    The larger the staff, the less one worker's rounding matters, and the fewer rounds it needs.
    """
    if workers > 100:
        return [0.7]
    return [0.5, 0.7] if workers > 12 else [1 / 6] * 12


def with_every_balance(
    problem: WorkforceProblem,
    shares: Floats,
    long: Floats | None,
    bound: float,
    settings: SolveSettings,
) -> LeaveChoice:
    """Return the choice of this leave and these long weeks, with a plan that keeps the balance in every week."""
    placed = rules.with_some_leave(problem, shares)
    model = build_with_leave(placed, integral=False)
    if model.long is not None and long is not None:
        model.lp.fix(model.long, long)
    with Optimiser(model.lp, settings, by_blocks=True) as optimiser:
        optimiser.minimise(model.goal)
        return choice_at(placed, model, optimiser.values, shares, bound)


def choice_at(
    problem: WorkforceProblem, model: LeaveModel, values: Floats, shares: Floats, bound: float
) -> LeaveChoice:
    """Return the choice that the model's `values` stand for, given a `bound` on the model's goal."""
    hours = model.task_hours.value(values)
    caps = np.full(shares.shape, np.inf)
    if model.long is not None:
        # A long week that is not needed is still worth having, for a plan that wants more hours.
        scores = model.long.value(values).round() + hours.sum(axis=1, keepdims=True) / 1000
        possible = long_weeks.may_be_long(problem) & (shares < 1)[:, None]
        caps = long_weeks.choose_caps(problem, scores, possible)
    z = float(model.z.value(values))
    least_z = round(min(bound / paper_problem(problem).cost_scale, z), 9)
    lawful = model.excess.value(values) < 1e-5
    short = round(float(measures.hours_short(problem, hours).sum()), 4)
    return LeaveChoice(shares, caps, hours, round(z, 9), least_z if lawful else None, short)


def nearest_lawful(problem: WorkforceProblem, relaxed: Floats, settings: SolveSettings) -> Floats:
    """Return leave that keeps its rules for everyone, and overlaps the `relaxed` shares as far as it can."""
    lp = Program()
    leave = add_leave(lp, problem, integral=True)
    goal = (leave.share * -relaxed).sum()
    values, _ = best_integer_point(lp, goal, leave.integers, settings.deadline, gap=0.05)
    return np.asarray(leave.share.value(values).round(9))
