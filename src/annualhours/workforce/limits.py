"""These functions work out what each worker's contract leaves for the weeks ahead, once history is counted."""

from dataclasses import dataclass, replace

import numpy as np

from annualhours.core.arrays import Flags, Floats, trailing
from annualhours.core.problem import RollingLimit, Tolerances
from annualhours.core.workers import per_problem
from annualhours.workforce.account import account
from annualhours.workforce.problem import WorkforceProblem

SPILT_HOURS, SPILT_SHARE = range(2)  # the columns of `History.spill`


def with_spill(problem: WorkforceProblem, weekly: Floats, column: int) -> Floats:
    """Return weekly hours or shares of a week, with last year's part of week 1 added."""
    if (spill := problem.history.spill) is None:
        return weekly
    return weekly + np.outer(spill[:, column], problem.timeline == 1)


def rolling_cap(problem: WorkforceProblem, limit: RollingLimit) -> Floats:
    """Return the most hours in the run that ends in each week of the timeline. Leave lowers the cap."""
    shares = with_spill(problem, problem.availability, SPILT_SHARE)
    return limit.average * trailing(shares, limit.weeks)


def lightest_year(problem: WorkforceProblem) -> Floats:
    """Return the hours of history, followed by every week ahead at its minimum."""
    return np.hstack([problem.history.worked, problem.limits.week_min[:, problem.ahead]])


def rolling_spare(problem: WorkforceProblem, limit: RollingLimit) -> Floats:
    """Return the hours that the run ending in each week ahead can take above the weekly minimums."""
    lightest = with_spill(problem, lightest_year(problem), SPILT_HOURS)
    spare = rolling_cap(problem, limit) - trailing(lightest, limit.weeks)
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


def most_counted(problem: WorkforceProblem) -> Floats:
    """Return the weekly hours ahead that bring the most toward year_min and the balance, less their overtime."""
    limits = problem.limits
    if (threshold := problem.threshold()) is not None:
        without_overtime = np.maximum(account.counted(limits.week_max, threshold), limits.week_min)
        problem = problem.with_limits(week_max=without_overtime)
    hours = limits.week_min[:, problem.ahead] + most_above_minimum(problem)
    return account.counted(hours, problem.threshold(problem.ahead))


def forced_overtime(problem: WorkforceProblem) -> Floats:
    """Return the weekly overtime that is worked already, or that the weekly minimums bring."""
    lightest = lightest_year(problem)[:, problem.this_year]
    counted = account.counted(lightest, problem.threshold(problem.this_year))
    return np.asarray((lightest - counted).sum(axis=1))


@per_problem
def most_above_minimum(problem: WorkforceProblem) -> Floats:
    """Return the hours above each week's minimum, when each in turn is filled as far as the limits let it.

    That gives the most up to every week: an hour moved to an earlier week with room never breaks a
    limit on a run of weeks.
    """
    limits = problem.limits
    room = (limits.week_max - limits.week_min)[:, problem.ahead]
    spares = [
        (np.maximum(rolling_spare(problem, limit), 0), limit.weeks) for limit in limits.rolling
    ]
    if limits.balance_max is not None:
        lightest = limits.week_min[:, problem.ahead].cumsum(axis=1)
        spares.append((np.maximum(account.balance_bounds(problem)[1] - lightest, 0), room.shape[1]))
    for week in range(room.shape[1]):
        runs = [spare[:, week : week + length] for spare, length in spares]
        for run in runs:
            room[:, week] = np.minimum(room[:, week], run.min(axis=1))
        for run in runs:
            run -= room[:, week, None]
    return room


def balance_in_reach(problem: WorkforceProblem) -> tuple[Floats, Floats]:
    """Return the balance's bounds on the hours up to each week. One that is out of reach gives way."""
    low, high = account.balance_bounds(problem)
    most = most_counted(problem).cumsum(axis=1)
    fewest = problem.limits.week_min[:, problem.ahead].cumsum(axis=1)
    return np.minimum(low, most), np.maximum(high, fewest)


@per_problem
def annual_reach(problem: WorkforceProblem) -> tuple[Floats, Floats]:
    """Return the fewest annual hours that the weekly, rolling and balance limits allow, and the most that count."""
    lightest = lightest_year(problem)[:, problem.this_year].sum(axis=1)
    week_min = problem.limits.week_min[:, problem.ahead]
    least = account.counted(week_min, problem.threshold(problem.ahead)).cumsum(axis=1)
    fewest = lightest + (balance_in_reach(problem)[0] - least).max(axis=1, initial=0)
    most = account.counted_so_far(problem) + most_counted(problem).sum(axis=1)
    if (overtime := forced_overtime(problem)).any():  # it has used up room below year_max
        most = np.minimum(most, np.maximum(problem.limits.year_max, fewest) - overtime)
    return fewest, most


@dataclass(frozen=True)
class AnnualLimits:
    """This says who can keep their annual bounds, stretched by the tolerances, and what the others can reach."""

    fewest: Floats
    most: Floats
    over: Flags  # year_max is out of reach
    under: Flags  # year_min is out of reach
    excused: Flags  # history is the cause, so the plan comes as near as it can


def annual_limits(problem: WorkforceProblem, tolerances: Tolerances) -> AnnualLimits:
    """Return each worker's annual hours in reach, and which of their annual bounds lie beyond those."""
    history = problem.history
    fewest, most = annual_reach(problem)
    floor = problem.limits.year_min - tolerances.year_min - account.SLACK
    over = fewest > problem.limits.year_max + tolerances.year_max + account.SLACK
    excused = np.full(len(fewest), problem.first_week > 1)
    if (history.lead or history.spill is not None) and problem.first_week == 1:
        unknown = replace(history, worked=history.worked + np.nan, spill=None)
        excused = ~over & (annual_reach(replace(problem, history=unknown))[1] >= floor)
    return AnnualLimits(fewest, most, over, most < floor, excused)
