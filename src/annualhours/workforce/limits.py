"""What each worker's contract leaves for the weeks ahead, once history is counted."""

from dataclasses import dataclass, replace

import numpy as np

from annualhours.core.arrays import Flags, Floats, trailing
from annualhours.core.problem import RollingLimit, Tolerances
from annualhours.core.workers import per_problem
from annualhours.workforce.account import account
from annualhours.workforce.problem import WorkforceProblem

SLACK = 1e-7  # hours; sums of pro rata bounds carry rounding noise


def with_spill(problem: WorkforceProblem, weekly: Floats, what: int) -> Floats:
    """With last year's part of week 1 added: its hours if `what` is 0, and its share of a week if 1."""
    if (spill := problem.history.spill) is None:
        return weekly
    return weekly + np.outer(spill[:, what], problem.timeline == 1)


def rolling_cap(problem: WorkforceProblem, limit: RollingLimit) -> Floats:
    """The most hours in the run that ends in each week of the timeline. Leave lowers the cap."""
    return limit.average * trailing(with_spill(problem, problem.availability, 1), limit.weeks)


def lightest_year(problem: WorkforceProblem) -> Floats:
    """History, then every week at its minimum."""
    return np.hstack([problem.history.worked, problem.limits.week_min[:, problem.ahead]])


def rolling_spare(problem: WorkforceProblem, limit: RollingLimit) -> Floats:
    """Hours that each run ending in a week ahead can take above the weekly minimums."""
    spare = rolling_cap(problem, limit) - trailing(
        with_spill(problem, lightest_year(problem), 0), limit.weeks
    )
    return np.nan_to_num(spare[:, problem.ahead], nan=np.inf)


@per_problem
def rolling_room(problem: WorkforceProblem, limit: RollingLimit) -> Floats:
    """Return what the weeks ahead may hold in each run. It is infinite where the weekly bounds see to it.

    A run that history has overfilled keeps its weeks ahead at their minimums.
    """
    least, most = (
        trailing(bound[:, problem.ahead], limit.weeks, before=0)
        for bound in (problem.limits.week_min, problem.limits.week_max)
    )
    room = least + np.maximum(rolling_spare(problem, limit), 0)
    return np.where(room < most, room, np.inf)


def balance_bounds(problem: WorkforceProblem) -> tuple[Floats, Floats]:
    """The fewest and the most hours ahead, up to each week, that keep the balance within its limits."""
    due = account.to_work(problem).cumsum(axis=1)[:, problem.first_week - 1 :]
    level = due - (problem.opening_balance + account.counted_so_far(problem))[:, None]
    if problem.limits.balance_min is None or problem.limits.balance_max is None:
        return level - np.inf, level + np.inf
    return level + problem.limits.balance_min[:, None], level + problem.limits.balance_max[:, None]


def most_counted(problem: WorkforceProblem) -> Floats:
    """The weeks ahead that bring the most toward year_min and the balance: none has needless overtime."""
    own, threshold = problem.limits, problem.threshold()
    if threshold is not None:
        problem = problem.with_limits(
            week_max=np.maximum(account.counted(own.week_max, threshold), own.week_min)
        )
    return account.counted(
        own.week_min[:, problem.ahead] + fullest(problem), problem.threshold(problem.ahead)
    )


def forced_overtime(problem: WorkforceProblem) -> Floats:
    """Weekly overtime that is worked already, or that the weekly minimums bring."""
    lightest = lightest_year(problem)[:, problem.this_year]
    return np.asarray(
        (lightest - account.counted(lightest, problem.threshold(problem.this_year))).sum(axis=1)
    )


@per_problem
def fullest(problem: WorkforceProblem) -> Floats:
    """Hours above each week's minimum, when each in turn is filled as far as the limits let it.

    That gives the most up to every week: an hour moved to an earlier week with room never breaks a
    limit on a run of weeks.
    """
    room = (problem.limits.week_max - problem.limits.week_min)[:, problem.ahead]
    spares = [
        (np.maximum(rolling_spare(problem, limit), 0), limit.weeks)
        for limit in problem.limits.rolling
    ]
    if problem.limits.balance_max is not None:
        lightest = problem.limits.week_min[:, problem.ahead].cumsum(axis=1)
        spares.append((np.maximum(balance_bounds(problem)[1] - lightest, 0), room.shape[1]))
    for week in range(room.shape[1]):
        runs = [spare[:, week : week + length] for spare, length in spares]
        for run in runs:
            room[:, week] = np.minimum(room[:, week], run.min(axis=1))
        for run in runs:
            run -= room[:, week, None]
    return room


def balance_in_reach(problem: WorkforceProblem) -> tuple[Floats, Floats]:
    """`balance_bounds`, each giving way where it is out of reach to the nearest that is not."""
    (low, high), least = balance_bounds(problem), problem.limits.week_min[:, problem.ahead]
    return np.minimum(low, most_counted(problem).cumsum(axis=1)), np.maximum(
        high, least.cumsum(axis=1)
    )


@per_problem
def reach(problem: WorkforceProblem) -> tuple[Floats, Floats]:
    """The fewest annual hours that the weekly, rolling and balance limits allow, and the most that count."""
    lightest = lightest_year(problem)[:, problem.this_year].sum(axis=1)
    least = account.counted(
        problem.limits.week_min[:, problem.ahead], problem.threshold(problem.ahead)
    )
    fewest = lightest + (balance_in_reach(problem)[0] - least.cumsum(axis=1)).max(axis=1, initial=0)
    most = account.counted_so_far(problem) + most_counted(problem).sum(axis=1)
    if (overtime := forced_overtime(problem)).any():  # it has used up room below year_max
        most = np.minimum(most, np.maximum(problem.limits.year_max, fewest) - overtime)
    return fewest, most


@dataclass(frozen=True)
class AnnualLimits:
    """Who can keep their annual bounds, stretched by the tolerances, and what the others can reach."""

    fewest: Floats
    most: Floats
    over: Flags  # year_max is out of reach
    under: Flags  # year_min is out of reach
    excused: Flags  # history is the cause, so the plan comes as near as it can


def annual_limits(problem: WorkforceProblem, tolerances: Tolerances) -> AnnualLimits:
    fewest, most = reach(problem)
    over = fewest > problem.limits.year_max + tolerances.year_max + SLACK
    under = most < problem.limits.year_min - tolerances.year_min - SLACK
    excused = np.full(len(fewest), problem.first_week > 1)
    if (problem.history.lead or problem.history.spill is not None) and problem.first_week == 1:
        forgotten = replace(
            problem,
            history=replace(problem.history, worked=problem.history.worked + np.nan, spill=None),
        )
        excused = ~over & (
            reach(forgotten)[1] >= problem.limits.year_min - tolerances.year_min - SLACK
        )
    return AnnualLimits(fewest, most, over, under, excused)
