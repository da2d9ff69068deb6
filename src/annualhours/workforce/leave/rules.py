"""Leave as a decision. It lowers the weekly bounds, the rolling caps and the hours due, all linearly."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from annualhours.core import equations
from annualhours.core.algebra.program import Linear, Program
from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.core.equations import Shortage
from annualhours.workforce import limits
from annualhours.workforce.account import account
from annualhours.workforce.account.weekly_overtime import weekly_overtime_of
from annualhours.workforce.long_weeks.rules import add_long_weeks
from annualhours.workforce.paper_problem import paper_problem
from annualhours.workforce.problem import LeaveRules, WorkforceProblem


class Away(NamedTuple):
    share: Linear  # of each worker's week ahead
    starts: Linear  # of the block, by week of the year
    integers: Ints  # columns


class LeaveModel(NamedTuple):
    lp: Program
    away: Away
    task_hours: Linear
    shortage: Shortage
    excess: Linear  # hours beyond the annual and balance limits
    long: Linear | None  # by worker, limit on long weeks and week


def with_none_left(problem: WorkforceProblem) -> WorkforceProblem:
    """A study without the key leave, as one in which no one has any to place."""
    if problem.leave.rules:
        return problem
    rules = LeaveRules(None, None, (0,) * len(problem.weeks))
    return problem.with_leave(rules=rules, left=np.zeros(len(problem.workers)))


def open_weeks(problem: WorkforceProblem) -> Flags:
    """The weeks ahead that may get leave: whole ones, and no frozen one that did not have it."""
    free = np.arange(len(problem.weeks)) >= problem.previous.frozen_weeks
    if problem.previous.leave is not None:
        free = free | (problem.previous.leave > 0)
    return np.asarray((problem.availability[:, problem.ahead] == 1) & free)


def to_place(problem: WorkforceProblem) -> tuple[Floats, Floats]:
    """Each worker's whole weeks, and the share of their one part week."""
    assert problem.leave.left is not None
    whole = np.floor(problem.leave.left + 1e-9)
    return whole, np.maximum(problem.leave.left - whole, 0).round(9)


def room(problem: WorkforceProblem) -> Floats:
    """How many more people may be on leave in each week ahead."""
    assert problem.leave.rules
    taken = np.array(problem.leave.rules.away) + (
        0 if problem.leave.proposed is None else problem.counts @ (problem.leave.proposed > 0)
    )
    return np.maximum((problem.leave.rules.most_away or np.inf) - taken, 0)


def block_weeks(problem: WorkforceProblem) -> Flags:
    """For each first week in the year, the weeks ahead that a block from it takes."""
    length = (
        problem.leave.rules.block[0] if problem.leave.rules and problem.leave.rules.block else 0
    )
    since = problem.weeks - np.arange(1, problem.demand.shape[1] + 1)[:, None]
    return np.asarray((since >= 0) & (since < length))


def usable_starts(problem: WorkforceProblem) -> Flags:
    """Those of a worker's block that take only open weeks or weeks off, and no more than they have left."""
    if problem.leave.block_starts is None:
        return np.zeros((len(problem.workers), problem.demand.shape[1]), dtype=bool)
    takes, free = block_weeks(problem).T * 1.0, open_weeks(problem)
    blocked = ~free & (problem.availability[:, problem.ahead] > 0)
    return np.asarray(
        (problem.leave.block_starts > 0)
        & (blocked @ takes == 0)
        & (free @ takes <= to_place(problem)[0][:, None])
    )


def with_leave(problem: WorkforceProblem, shares: Floats, done: bool = True) -> WorkforceProblem:
    """With these shares of the weeks ahead as ordinary absences."""
    assert problem.leave.left is not None
    taken = np.pad(shares, ((0, 0), (problem.history.worked.shape[1], 0)))
    kept = 1 - np.divide(taken, problem.availability, where=taken > 0, out=np.zeros_like(taken))
    placed = replace(problem, availability=problem.availability * kept).with_limits(
        week_min=problem.limits.week_min * kept, week_max=problem.limits.week_max * kept
    )
    placed = placed.with_leave(
        left=np.maximum(problem.leave.left - shares.sum(axis=1), 0),
        proposed=shares + (0 if problem.leave.proposed is None else problem.leave.proposed),
    )
    if not done:
        return placed
    return placed.with_leave(left=None, block_starts=None).with_previous(leave=None)


def kept_leave(problem: WorkforceProblem, weeks: int) -> Floats:
    """What the previous plan proposed for the next `weeks`, as far as the rules still allow it."""
    kept = np.zeros((len(problem.workers), len(problem.weeks)))
    if problem.previous.leave is None:
        return kept
    (whole, part), places = to_place(problem), room(problem)
    offered = problem.previous.leave * open_weeks(problem) * (np.arange(kept.shape[1]) < weeks)
    in_block = usable_starts(problem) & (
        (offered < 1) * open_weeks(problem) @ block_weeks(problem).T == 0
    )
    for i, count in enumerate(problem.counts):
        soon, block = (
            np.arange(kept.shape[1]) < problem.previous.frozen_weeks,
            in_block[i] @ block_weeks(problem),
        )
        best = [
            t
            for t in np.lexsort([~block, ~soon, -offered[i]])
            if offered[i, t] and places[t] >= count
        ]
        full = [t for t in best if offered[i, t] == 1][: int(whole[i])]
        kept[i, full] = 1
        kept[i, [t for t in best if t not in full][:1]] = part[i]
        places = places - count * (kept[i] > 0)
    needs = usable_starts(problem).any(axis=1)
    kept[
        needs & ~usable_starts(with_leave(problem, kept, done=False)).any(axis=1),
        problem.previous.frozen_weeks :,
    ] = 0
    return kept


def with_even_leave(problem: WorkforceProblem) -> WorkforceProblem:
    """What is left to place, spread thin: enough to tell whether a contract can be kept."""
    if problem.leave.left is None:
        return problem
    problem = with_leave(problem, kept_leave(problem, problem.previous.frozen_weeks), done=False)
    assert problem.leave.left is not None
    free = open_weeks(problem.with_previous(leave=None))
    return with_leave(
        problem, free * (problem.leave.left / np.maximum(free.sum(axis=1), 1))[:, None]
    )


def add_leave(lp: Program, problem: WorkforceProblem, integral: bool) -> Away:
    """The entitlement, the block and most_away. Unless `integral`, leave may be any share of a week."""
    (whole, part), free, usable = to_place(problem), open_weeks(problem), usable_starts(problem)
    weeks = lp.variable(
        "leave", 0, 1, free & (whole + part * (not integral) > 0)[:, None], parted=True
    )
    lp.add("entitlement", weeks.sum(axis=1).equals(whole + part * (not integral)))
    starts = lp.variable("block_start", 0, 1, usable, parted=True)
    lp.add("one_block", starts.sum(axis=1).equals(1), usable.any(axis=1))
    if usable.any():
        assert problem.leave.rules and problem.leave.rules.block
        within = starts.trailing_sums(problem.leave.rules.block[0])[:, problem.first_week - 1 :]
        lp.add("block", weeks >= within, free & (usable @ block_weeks(problem)))
    parts = lp.variable("part_week", 0, 1, free & (integral & (part > 0))[:, None], parted=True)
    lp.add("one_part_week", parts.sum(axis=1).equals(1), integral & (part > 0))
    lp.add("whole_or_part", weeks + parts <= 1, free & (integral & (part > 0))[:, None])
    most = room(problem)
    lp.add(
        "most_away",
        ((weeks + parts) * problem.counts[:, None]).sum(axis=0) <= most,
        np.isfinite(most),
    )
    integers = np.concatenate([own.columns[own.weights > 0] for own in (weeks, starts, parts)])
    return Away(weeks + parts * part[:, None] if integral else weeks, starts, integers)


def build_with_leave(problem: WorkforceProblem, integral: bool, stride: int = 1) -> LeaveModel:
    """The crisp model. Annual and balance limits give way at a price, so that some placement always exists.

    The balance is checked every `stride` weeks. That is still a relaxation, and far quicker to solve.
    """
    lp, ahead = Program(), problem.ahead
    away = add_leave(lp, problem, integral)
    share, movable = away.share, open_weeks(problem) & (np.add(*to_place(problem)) > 0)[:, None]
    week_min, week_max = problem.limits.week_min[:, ahead], problem.limits.week_max[:, ahead]
    paper = paper_problem(problem)
    paper = replace(paper, limits=replace(paper.limits, week_min=np.where(movable, 0, week_min)))
    hours = equations.weekly_hours(lp, paper)
    task_hours = equations.hours_by_task(lp, paper, hours)
    lp.add("week_max", hours + share * week_max <= week_max, movable)
    lp.add("week_min", hours + share * week_min >= week_min, movable & (week_min > 0))
    long = add_long_weeks(lp, hours, problem) if problem.limits.long_weeks else None
    for limit in problem.limits.rolling:
        most = limits.rolling_room(problem, limit)
        overfull = limits.rolling_spare(problem, limit) < 0
        for rate, where in ((limit.average, ~overfull), (week_min, overfull)):
            lp.add(
                "rolling_limit",
                (hours + share * rate).trailing_sums(limit.weeks) <= most,
                np.isfinite(most) & where,
            )

    beyond = lp.variable("beyond_annual_limits", np.zeros(len(problem.workers)), parted=True)
    total = hours.sum(axis=1) + problem.worked_this_year
    lp.add("year_max", total <= problem.limits.year_max + beyond)
    overtime = weekly_overtime_of(problem)
    counting = overtime.counted(lp, paper, hours) if overtime else hours
    lp.add(
        "year_min",
        counting.sum(axis=1) + account.counted_so_far(problem) >= problem.limits.year_min - beyond,
    )
    excess = beyond
    if problem.limits.balance_min is not None:
        low, high = limits.balance_bounds(problem)
        ends = (slice(None), slice((len(problem.weeks) - 1) % stride, None, stride))
        so_far = lp.variable("hours_so_far", np.clip(low, 0, high)[ends], high[ends], parted=True)
        lent, forgiven = (
            lp.variable("beyond_balance", np.zeros(so_far.shape), parted=True) for _ in range(2)
        )
        since = (
            counting + share * account.reference(problem)[:, problem.first_week - 1 :]
        ).trailing_sums(stride)[ends]
        lp.add("hours_so_far", (so_far - so_far.earlier()).equals(since + lent - forgiven))
        excess = excess + (lent + forgiven).sum(axis=1)
    shortage = equations.objective(lp, paper, paper.weights.equal_shortage, paper.weights.floor)
    if not paper.weights.equal_shortage:
        equations.add_worst_shortage(lp, paper, shortage)
    equations.add_demand(lp, paper, equations.staff_cover(paper, task_hours), shortage)
    return LeaveModel(
        lp,
        away,
        task_hours,
        shortage,
        (excess * (problem.counts / problem.counts.mean())).sum(),
        long,
    )
