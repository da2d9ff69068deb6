"""Weekly hours for which lawful days exist: the plan's own where they do, and else the nearest."""

from contextlib import suppress

import numpy as np

from annualhours.core.algebra.program import Linear, Program
from annualhours.core.arrays import Floats
from annualhours.core.audit import Breach
from annualhours.core.problem import Tolerances
from annualhours.core.solvers.engine import Infeasible, OutOfPivots
from annualhours.core.solvers.highs import best_integer_point
from annualhours.text.phrases import hours as h
from annualhours.workforce.days.data import NO_LIMIT, PATTERNS, Days
from annualhours.workforce.days.worker import NOISE, Worker
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.worker_limits import add_own_limits, paid_weeks

LIMITS = "day_min, day_max, per_week and in_a_row"


def limits_of(days: Days) -> str:
    return LIMITS + ", and the limits on weekends" * bool(days.weekend_limits)


def add_weekend_limits(lp: Program, worked: Linear, days: Worker) -> None:
    if days.sundays < NO_LIMIT:
        lp.add("free_sundays", worked[:, days.sunday].sum() <= days.sundays)
    if days.weekends < NO_LIMIT:
        places = np.flatnonzero(np.tile(days.weekend, worked.shape[0]))
        number = (places + days.weekday) // 7
        begun = (np.arange(number[-1] + 1) == 0) & (days.weekday == 6) & (days.run > 0)
        weekends = lp.variable("weekend", 1.0 * (begun & (days.weekend_run < days.weekends)), 1)
        lp.add("weekend", weekends[number] >= worked[places // 7, places % 7])
        before = np.clip(days.weekends - np.arange(len(begun)), 0, days.weekend_run)
        lp.add(
            "weekends_in_a_row", weekends.trailing_sums(days.weekends + 1) <= days.weekends - before
        )


def nearest_hours(
    days: Worker, worker: WorkforceProblem, planned: Floats, tolerances: Tolerances, deadline: float
) -> Floats:
    """Within every hard limit, or Infeasible. The days are first fixed at a good guess, which is far quicker."""
    paid, threshold = paid_weeks(worker, planned)
    least, most = worker.limits.week_min[0, worker.ahead], worker.limits.week_max[0, worker.ahead]
    least, most = (
        np.where(paid, np.maximum(least, threshold), least),
        np.where(paid, most, np.minimum(most, threshold)),
    )
    unlawful = (days.low > most[:, None] + NOISE) | (days.high < least[:, None] - NOISE)
    room = np.minimum(planned[:, None] - days.low, days.high - planned[:, None]).clip(0, 5)
    costs = days.distance(planned) + 1e-4 * (5 - room)
    if days.weekends < NO_LIMIT:  # colleagues take turns, and do not all shorten the same weeks
        turn = (np.arange(len(planned)) + days.number) % (days.weekends + 1) == 0
        costs = costs + np.outer(turn, PATTERNS @ days.weekend)
    guess = days.cheapest(np.where(unlawful, np.inf, costs))

    def solve(lower: Floats, upper: Floats) -> Floats:
        lp = Program()
        hours, worked = lp.variable("hours", least, most), lp.variable("worked", lower, upper)
        lp.add("day_min", hours >= (worked * ~days.spilt).sum(axis=1) * days.day_min)
        lp.add("day_max", hours <= (worked * days.longest).sum(axis=1))
        lp.add("per_week", worked.sum(axis=1) <= np.maximum(days.most, days.spilt.sum(axis=1)))
        if days.in_a_row < lower.size + days.run:
            each = np.arange(lower.size)
            before = np.clip(days.in_a_row - each, 0, days.run)
            lp.add(
                "in_a_row",
                worked[each // 7, each % 7].trailing_sums(days.in_a_row + 1)
                <= days.in_a_row - before,
            )
        add_weekend_limits(lp, worked, days)
        add_own_limits(lp, hours, worker, planned, tolerances)
        rise, drop = (lp.variable("moved", 0 * planned) for _ in range(2))
        lp.add("moved", hours.equals(planned + rise - drop))
        values = best_integer_point(
            lp, (rise + drop).sum(), worked.columns.ravel(), deadline, nodes=2000, gap=0.01
        )[0]
        on = worked.value(values) * ~days.spilt
        return np.clip(
            hours.value(values), days.day_min * on.sum(axis=1), (days.longest * on).sum(axis=1)
        )

    with suppress(Infeasible):
        return solve(1.0 * guess, 1.0 * guess)
    try:
        return solve(1.0 * days.spilt, 1.0 * (days.spilt | (days.longest > 0)))
    except OutOfPivots:
        raise Infeasible from None


def without_days(problem: WorkforceProblem, days: Days, weekly: Floats) -> list[Breach]:
    """The weeks whose hours no lawful days can hold, alone or after the weeks before."""
    found, longest = [], days.longest
    for i in range(len(weekly)):
        worker = Worker(days, i, longest[i])
        if not worker.can_keep(worker.sunday_costs(weekly[i])):
            costs = worker.distance(weekly[i])
            chosen = worker.cheapest(costs) @ (1 << np.arange(7))
            for t in np.flatnonzero(costs[np.arange(len(costs)), chosen]):
                text = f"{h(weekly[i, t])} cannot be worked within {limits_of(days)}."
                found.append(Breach(problem.workers[i], int(problem.weeks[t]), "days", text))
    return found
