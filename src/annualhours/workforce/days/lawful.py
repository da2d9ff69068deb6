"""This finds weekly hours for which lawful days exist: the plan's own where they do, and else the nearest."""

from contextlib import suppress

import numpy as np

from annualhours.core.algebra.program import Linear, Program
from annualhours.core.arrays import Floats
from annualhours.core.audit import Breach
from annualhours.core.problem import Tolerances
from annualhours.core.solvers.engine import Infeasible, OutOfPivots
from annualhours.core.solvers.highs import best_integer_point
from annualhours.text.phrases import hours as h
from annualhours.workforce.days.data import NO_LIMIT, PATTERNS, Days, pattern_of
from annualhours.workforce.days.worker import NOISE, WorkerDays
from annualhours.workforce.history.freezing import freeze_weeks
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.worker_limits import add_worker_limits, paid_weeks


class NoLawfulDays(Exception):
    """The worker whom this names has no days that keep all their limits."""


def limit_names(days: Days) -> str:
    """Return what a message calls the limits on days."""
    names = "day_min, day_max, per_week and in_a_row"
    return f"{names}, and the limits on weekends" if days.weekend_limits else names


def lawful_weeks(
    problem: WorkforceProblem,
    workers: list[WorkerDays],
    planned: Floats,
    tolerances: Tolerances,
    deadline: float,
) -> Floats:
    """Return the weekly hours nearest to those `planned` that have lawful days. Frozen weeks give way last."""
    weekly = planned.copy()
    for i, worker in enumerate(workers):
        if worker.has_lawful_year(worker.sunday_costs(planned[i])):
            continue
        alone = problem.take(np.array([i]), np.array([1]))
        for terms in [freeze_weeks(alone), alone] if alone.previous.frozen_weeks else [alone]:
            with suppress(Infeasible):
                weekly[i] = nearest_hours(worker, terms, planned[i], tolerances, deadline)
                break
        else:
            raise NoLawfulDays(problem.workers[i])
    return weekly


def nearest_hours(
    worker: WorkerDays,
    alone: WorkforceProblem,
    planned: Floats,
    tolerances: Tolerances,
    deadline: float,
) -> Floats:
    """Return the nearest weekly hours within every hard limit of a worker's problem `alone`, or raise Infeasible.

    The days are first fixed at a good guess, which is far quicker.
    """
    paid, threshold = paid_weeks(alone, planned)
    least, most = alone.limits.week_min[0, alone.ahead], alone.limits.week_max[0, alone.ahead]
    least = np.where(paid, np.maximum(least, threshold), least)
    most = np.where(paid, most, np.minimum(most, threshold))

    def solve(lower: Floats, upper: Floats) -> Floats:
        lp = Program()
        hours = lp.variable("hours", least, most)
        worked = lp.variable("worked", lower, upper)
        add_day_limits(lp, hours, worked, worker)
        add_weekend_limits(lp, worked, worker)
        add_worker_limits(lp, hours, alone, planned, tolerances)
        rise, drop = (lp.variable("moved", 0 * planned) for _ in range(2))
        lp.add("moved", hours.equals(planned + rise - drop))
        values, _ = best_integer_point(
            lp, (rise + drop).sum(), worked.columns.ravel(), deadline, nodes=2000, gap=0.01
        )
        chosen = worked.value(values) * ~worker.spilt
        low, high = worker.day_min * chosen.sum(axis=1), (worker.longest * chosen).sum(axis=1)
        return np.clip(hours.value(values), low, high)

    guess = likely_days(worker, planned, least, most)
    with suppress(Infeasible):
        return solve(guess, guess)
    try:
        return solve(1.0 * worker.spilt, 1.0 * (worker.spilt | (worker.longest > 0)))
    except OutOfPivots:
        raise Infeasible from None


def likely_days(worker: WorkerDays, planned: Floats, least: Floats, most: Floats) -> Floats:
    """Return 1 for each day worked in the year whose days hold the nearest hours, with some room either way."""
    unlawful = (worker.low > most[:, None] + NOISE) | (worker.high < least[:, None] - NOISE)
    room = np.minimum(planned[:, None] - worker.low, worker.high - planned[:, None]).clip(0, 5)
    costs = worker.distance(planned) + 1e-4 * (5 - room)
    if worker.weekends.most < NO_LIMIT:
        # Colleagues take turns at a weekend off, and do not all shorten the same weeks.
        turn = (np.arange(len(planned)) + worker.row) % (worker.weekends.most + 1) == 0
        costs = costs + np.outer(turn, PATTERNS @ worker.days.weekend)
    return 1.0 * worker.cheapest(np.where(unlawful, np.inf, costs))


def add_day_limits(lp: Program, hours: Linear, worked: Linear, worker: WorkerDays) -> None:
    """Add day_min, day_max, per_week and in_a_row, given the weekly `hours` and whether each day is `worked`."""
    lp.add("day_min", hours >= (worked * ~worker.spilt).sum(axis=1) * worker.day_min)
    lp.add("day_max", hours <= (worked * worker.longest).sum(axis=1))
    per_week = np.maximum(worker.days.most[worker.row], worker.spilt.sum(axis=1))
    lp.add("per_week", worked.sum(axis=1) <= per_week)
    most, so_far = worker.streak
    each = np.arange(worker.longest.size)
    if most < len(each) + so_far:
        before = np.clip(most - each, 0, so_far)
        lp.add("in_a_row", worked[each // 7, each % 7].trailing_sums(most + 1) <= most - before)


def add_weekend_limits(lp: Program, worked: Linear, worker: WorkerDays) -> None:
    """Add free_sundays and weekends_in_a_row, given whether each day is `worked`."""
    days = worker.days
    if worker.sundays < NO_LIMIT:
        lp.add("free_sundays", worked[:, days.sunday].sum() <= worker.sundays)
    most, so_far = worker.weekends
    if most < NO_LIMIT:
        places = np.flatnonzero(np.tile(days.weekend, worked.shape[0]))
        weekend_of = (places + days.weekday) // 7
        each = np.arange(weekend_of[-1] + 1)
        begun = (each == 0) & (days.weekday == 6) & (worker.streak.so_far > 0)
        weekends = lp.variable("weekend", 1.0 * (begun & (so_far < most)), 1)
        lp.add("weekend", weekends[weekend_of] >= worked[places // 7, places % 7])
        before = np.clip(most - each, 0, so_far)
        lp.add("weekends_in_a_row", weekends.trailing_sums(most + 1) <= most - before)


def weeks_without_days(problem: WorkforceProblem, days: Days, weekly: Floats) -> list[Breach]:
    """Return the weeks whose hours no lawful days can hold, alone or after the weeks before."""
    found = []
    for i, longest in enumerate(days.longest):
        worker = WorkerDays(days, i, longest)
        if not worker.has_lawful_year(worker.sunday_costs(weekly[i])):
            costs = worker.distance(weekly[i])
            chosen = pattern_of(worker.cheapest(costs))
            for t in np.flatnonzero(costs[np.arange(len(costs)), chosen]):
                text = f"{h(weekly[i, t])} cannot be worked within {limit_names(days)}."
                found.append(Breach(problem.workers[i], int(problem.weeks[t]), "days", text))
    return found
