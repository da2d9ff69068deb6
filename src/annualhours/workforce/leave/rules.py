"""These functions say what leave is left to place, where it may go, and what placing it does to a problem."""

from dataclasses import replace

import numpy as np

from annualhours.core.arrays import Flags, Floats
from annualhours.workforce.problem import LeaveRules, WorkforceProblem


def with_leave_rules(problem: WorkforceProblem) -> WorkforceProblem:
    """Return the problem with rules for leave. In a study without the key `leave`, no one has any to place."""
    if problem.leave.rules:
        return problem
    rules = LeaveRules(None, None, (0,) * len(problem.weeks))
    return problem.with_leave(rules=rules, left=np.zeros(len(problem.workers)))


def is_frozen(problem: WorkforceProblem) -> Flags:
    """Return whether each week ahead is frozen."""
    return np.arange(len(problem.weeks)) < problem.previous.frozen_weeks


def open_weeks(problem: WorkforceProblem) -> Flags:
    """Return the weeks ahead that may get leave: whole ones, and no frozen one that did not have it."""
    free = ~is_frozen(problem)
    if problem.previous.leave is not None:
        free = free | (problem.previous.leave > 0)
    return np.asarray((problem.availability[:, problem.ahead] == 1) & free)


def to_place(problem: WorkforceProblem) -> tuple[Floats, Floats]:
    """Return each worker's whole weeks of leave to place, and the share of their one part week."""
    assert problem.leave.left is not None
    whole = np.floor(problem.leave.left + 1e-9)
    return whole, np.maximum(problem.leave.left - whole, 0).round(9)


def has_leave_left(problem: WorkforceProblem) -> Flags:
    whole, part = to_place(problem)
    return np.asarray(whole + part > 0)


def places_left(problem: WorkforceProblem) -> Floats:
    """Return how many more people may be on leave in each week ahead."""
    assert problem.leave.rules
    taken = np.array(problem.leave.rules.away)
    if problem.leave.proposed is not None:
        taken = taken + problem.counts @ (problem.leave.proposed > 0)
    return np.maximum((problem.leave.rules.most_away or np.inf) - taken, 0)


def block_length(problem: WorkforceProblem) -> int:
    """Return the weeks of the unbroken block of leave, or 0 if none is asked for."""
    rules = problem.leave.rules
    return rules.block[0] if rules and rules.block else 0


def block_weeks(problem: WorkforceProblem) -> Flags:
    """Return, for each first week in the year, the weeks ahead that a block from it takes."""
    since = problem.weeks - np.arange(1, problem.demand.shape[1] + 1)[:, None]
    return np.asarray((since >= 0) & (since < block_length(problem)))


def usable_starts(problem: WorkforceProblem) -> Flags:
    """Return the weeks from which a worker's block takes only open weeks or weeks off, and no more than is left."""
    if problem.leave.block_starts is None:
        return np.zeros((len(problem.workers), problem.demand.shape[1]), dtype=bool)
    takes = block_weeks(problem).T * 1.0
    free = open_weeks(problem)
    blocked = ~free & (problem.availability[:, problem.ahead] > 0)
    affordable = free @ takes <= to_place(problem)[0][:, None]
    return np.asarray((problem.leave.block_starts > 0) & (blocked @ takes == 0) & affordable)


def with_some_leave(problem: WorkforceProblem, shares: Floats) -> WorkforceProblem:
    """Return the problem with these shares of the weeks ahead as absences, and the rest still to place."""
    assert problem.leave.left is not None
    taken = np.pad(shares, ((0, 0), (problem.ahead.start, 0)))
    kept = 1 - np.divide(taken, problem.availability, where=taken > 0, out=np.zeros_like(taken))
    placed = replace(problem, availability=problem.availability * kept).with_limits(
        week_min=problem.limits.week_min * kept, week_max=problem.limits.week_max * kept
    )
    return placed.with_leave(
        left=np.maximum(problem.leave.left - shares.sum(axis=1), 0),
        proposed=shares + (0 if problem.leave.proposed is None else problem.leave.proposed),
    )


def with_leave(problem: WorkforceProblem, shares: Floats) -> WorkforceProblem:
    """Return the problem with these shares of the weeks ahead as absences, and no more leave to place."""
    placed = with_some_leave(problem, shares)
    return placed.with_leave(left=None, block_starts=None).with_previous(leave=None)


def has_room_for_block(problem: WorkforceProblem, shares: Floats) -> Flags:
    """Return whether each worker can still have their block, once these shares of leave are placed."""
    return np.asarray(usable_starts(with_some_leave(problem, shares)).any(axis=1))


def kept_leave(problem: WorkforceProblem, weeks: int) -> Floats:
    """Return what the previous plan proposed for the next `weeks`, as far as the rules still allow it."""
    kept = np.zeros((len(problem.workers), len(problem.weeks)))
    if problem.previous.leave is None:
        return kept
    whole, part = to_place(problem)
    places = places_left(problem)
    free = open_weeks(problem)
    usable = usable_starts(problem)
    takes = block_weeks(problem)
    offered = problem.previous.leave * free * (np.arange(kept.shape[1]) < weeks)
    in_block = (usable & ((offered < 1) * free @ takes.T == 0)) @ takes
    for i, count in enumerate(problem.counts):
        order = np.lexsort([~in_block[i], ~is_frozen(problem), -offered[i]])
        best = [t for t in order if offered[i, t] and places[t] >= count]
        full = [t for t in best if offered[i, t] == 1][: int(whole[i])]
        kept[i, full] = 1
        kept[i, [t for t in best if t not in full][:1]] = part[i]
        places = places - count * (kept[i] > 0)
    loses_block = usable.any(axis=1) & ~has_room_for_block(problem, kept)
    kept[loses_block, problem.previous.frozen_weeks :] = 0
    return kept


def with_even_leave(problem: WorkforceProblem) -> WorkforceProblem:
    """Return the problem with its leave spread over all open weeks, which tells whether a contract can be kept."""
    if problem.leave.left is None:
        return problem
    problem = with_some_leave(problem, kept_leave(problem, problem.previous.frozen_weeks))
    assert problem.leave.left is not None
    free = open_weeks(problem.with_previous(leave=None))
    share = problem.leave.left / np.maximum(free.sum(axis=1), 1)
    return with_leave(problem, free * share[:, None])
