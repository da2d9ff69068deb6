"""This is the crisp model with leave as a decision.

Leave lowers the weekly bounds, the rolling caps and the hours due, all linearly.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from annualhours.core import equations
from annualhours.core.algebra.program import Linear, Program
from annualhours.core.arrays import Ints
from annualhours.workforce import limits
from annualhours.workforce.account import account
from annualhours.workforce.account.weekly_overtime import weekly_overtime_of
from annualhours.workforce.leave import rules
from annualhours.workforce.long_weeks.rules import add_long_weeks
from annualhours.workforce.paper_problem import paper_problem
from annualhours.workforce.problem import WorkforceProblem

PENALTY = 1e3  # for an hour beyond a limit; an hour of cover is worth about 1


class LeaveVariables(NamedTuple):
    """These variables say when each worker is on leave."""

    share: Linear  # of each week ahead
    starts: Linear  # of the block, by week of the year
    integers: Ints  # the columns that a true placement has at 0 or 1


class LeaveModel(NamedTuple):
    """This holds the program that places leave and long weeks, with its variables and its objective."""

    lp: Program
    leave: LeaveVariables
    long: Linear | None  # by worker, limit on long weeks and week
    task_hours: Linear
    z: Linear
    excess: Linear  # hours beyond the annual and balance limits
    goal: Linear  # Z at the problem's cost scale, plus the penalty for the excess


def add_leave(lp: Program, problem: WorkforceProblem, integral: bool) -> LeaveVariables:
    """Add the entitlement, the block and most_away. Unless `integral`, leave may be any share of a week."""
    whole, part = rules.to_place(problem)
    free = rules.open_weeks(problem)
    amount = whole if integral else whole + part
    weeks = lp.variable("leave", 0, 1, free & (amount > 0)[:, None], parted=True)
    lp.add("entitlement", weeks.sum(axis=1).equals(amount))

    usable = rules.usable_starts(problem)
    starts = lp.variable("block_start", 0, 1, usable, parted=True)
    lp.add("one_block", starts.sum(axis=1).equals(1), usable.any(axis=1))
    if usable.any():
        within = starts.trailing_sums(rules.block_length(problem))[:, problem.first_week - 1 :]
        lp.add("block", weeks >= within, free & (usable @ rules.block_weeks(problem)))

    has_part = integral & (part > 0)
    parts = lp.variable("part_week", 0, 1, free & has_part[:, None], parted=True)
    lp.add("one_part_week", parts.sum(axis=1).equals(1), has_part)
    lp.add("whole_or_part", weeks + parts <= 1, free & has_part[:, None])

    most = rules.places_left(problem)
    away = ((weeks + parts) * problem.counts[:, None]).sum(axis=0)
    lp.add("most_away", away <= most, np.isfinite(most))
    integers = np.concatenate([integer_columns(chosen) for chosen in (weeks, starts, parts)])
    return LeaveVariables(weeks + parts * part[:, None] if integral else weeks, starts, integers)


def integer_columns(variable: Linear) -> Ints:
    """Return the columns of a variable, without the places where it is left out."""
    return np.asarray(variable.columns[variable.weights > 0])


def build_with_leave(problem: WorkforceProblem, integral: bool, stride: int = 1) -> LeaveModel:
    """Build the model. Annual and balance limits give way at a price, so that some placement always exists.

    The balance is checked every `stride` weeks. That is still a relaxation, and far quicker to solve.
    """
    lp = Program()
    leave = add_leave(lp, problem, integral)
    movable = rules.open_weeks(problem) & rules.has_leave_left(problem)[:, None]
    week_min = problem.limits.week_min[:, problem.ahead]
    week_max = problem.limits.week_max[:, problem.ahead]
    paper = paper_problem(problem)
    paper = replace(paper, limits=replace(paper.limits, week_min=np.where(movable, 0, week_min)))
    hours = equations.weekly_hours(lp, paper)
    task_hours = equations.hours_by_task(lp, paper, hours)
    lp.add("week_max", hours + leave.share * week_max <= week_max, movable)
    lp.add("week_min", hours + leave.share * week_min >= week_min, movable & (week_min > 0))
    long = add_long_weeks(lp, hours, problem) if problem.limits.long_weeks else None
    add_rolling_limits(lp, problem, hours, leave.share)

    excess = lp.variable("beyond_annual_limits", np.zeros(len(problem.workers)), parted=True)
    total = hours.sum(axis=1) + problem.worked_this_year
    lp.add("year_max", total <= problem.limits.year_max + excess)
    overtime = weekly_overtime_of(problem)
    counted = overtime.counted(lp, paper, hours) if overtime else hours
    total = counted.sum(axis=1) + account.counted_so_far(problem)
    lp.add("year_min", total >= problem.limits.year_min - excess)
    if problem.limits.balance_min is not None:
        excess = excess + add_balance(lp, problem, counted, leave.share, stride)
    excess = (excess * paper.people).sum()

    shortage = equations.objective(lp, paper, paper.weights.equal_shortage, paper.weights.floor)
    if not paper.weights.equal_shortage:
        equations.add_worst_shortage(lp, paper, shortage)
    equations.add_demand(lp, paper, equations.staff_cover(paper, task_hours), shortage)
    goal = shortage.z * paper.cost_scale + excess * PENALTY
    return LeaveModel(lp, leave, long, task_hours, shortage.z, excess, goal)


def add_rolling_limits(
    lp: Program, problem: WorkforceProblem, hours: Linear, share: Linear
) -> None:
    """Add equation (6), in which leave counts as the average or, where history overfills a run, as week_min."""
    week_min = problem.limits.week_min[:, problem.ahead]
    for limit in problem.limits.rolling:
        room = limits.rolling_room(problem, limit)
        overfull = limits.rolling_spare(problem, limit) < 0
        for rate, where in ((limit.average, ~overfull), (week_min, overfull)):
            in_run = (hours + share * rate).trailing_sums(limit.weeks)
            lp.add("rolling_limit", in_run <= room, np.isfinite(room) & where)


def add_balance(
    lp: Program, problem: WorkforceProblem, counted: Linear, share: Linear, stride: int
) -> Linear:
    """Add the limits on the balance at every `stride` weeks, and return each worker's hours beyond them."""
    low, high = account.balance_bounds(problem)
    ends = slice(None), slice((len(problem.weeks) - 1) % stride, None, stride)
    so_far = lp.variable("hours_so_far", np.clip(low, 0, high)[ends], high[ends], parted=True)
    lent = lp.variable("beyond_balance", np.zeros(so_far.shape), parted=True)
    forgiven = lp.variable("beyond_balance", np.zeros(so_far.shape), parted=True)
    due = account.reference(problem)[:, problem.first_week - 1 :]
    since = (counted + share * due).trailing_sums(stride)[ends]
    lp.add("hours_so_far", (so_far - so_far.earlier()).equals(since + lent - forgiven))
    return (lent + forgiven).sum(axis=1)
