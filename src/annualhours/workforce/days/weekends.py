"""This decides who has the weekend off: those whom the limits hold back, and then as many as cover can spare."""

from contextlib import closing

import numpy as np

from annualhours.core.algebra.program import Program
from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.core.solvers.highs import Highs
from annualhours.workforce.days.choosing import PatternChooser
from annualhours.workforce.days.data import NO_LIMIT, PATTERNS, Days, by_weekend
from annualhours.workforce.days.hours import DayHours, SolvedWeek
from annualhours.workforce.problem import WorkforceProblem

WORTH = 2e-3  # of a free weekend beside an hour short, for an ordinary claim
LEAST_GAIN = 0.01  # hours of cover for which a free weekend is given up
WEEKENDS, SUNDAYS = range(2)  # the two kinds of quota


class WeekendQuotas:
    """This spreads the weekends and Sundays that the limits allow over the weeks, in step with demand.

    Left to itself, each week would take all whom it needs, and a later one would find everyone barred at once.
    So people with the same main task and limit get a quota for each weekend and each Sunday.
    """

    def __init__(self, problem: WorkforceProblem, days: Days, by_task: Floats) -> None:
        assert days.weekend_limits
        self.in_a_row = days.weekend_limits.in_a_row
        self.counts = problem.counts
        self.main_task = by_task.sum(axis=2).argmax(axis=1)
        self.has_quota = ~previous_plan_keeps_limits(days)
        at_work = by_task.sum(axis=1) > 0
        # Each of these has an item for weekends, and one for Sundays.
        self.days_of = days.weekend, np.arange(7) == days.sunday
        self.need = [days.demand[:, :, which].max(axis=2) + 1e-9 for which in self.days_of]
        self.can = [(days.longest[:, :, which] > 0).any(axis=2) & at_work for which in self.days_of]
        # A group is a kind of quota, a main task and a limit.
        self.credit: dict[tuple[int, int, int], float] = {}
        self.this_week: dict[tuple[int, int, int], tuple[Ints, float]] = {}

    def resting(self, t: int, running: Floats, sundays_left: Ints, claims: Floats) -> Flags:
        """Return a row that says who rests on the weekend of week `t`, and one for its Sunday."""
        rest = np.zeros((2, len(running)), dtype=bool)
        self.this_week = {}

        def share_out(group: tuple[int, int, int], who: Ints, shares: Floats, wait: Floats) -> None:
            quota = float(self.counts[who] @ shares) + self.credit.get(group, 0.5)
            order = who[np.argsort(wait[who] + 2 * rest[WEEKENDS, who], kind="stable")]
            rest[group[0], order] = self.counts[order].cumsum() > quota + 1e-6
            self.this_week[group] = who, quota

        # The run may go on into next year.
        can_work = np.pad(self.can[WEEKENDS][:, t:], ((0, 0), (0, 53)), constant_values=True)
        could_pass = running + can_work.cumprod(axis=1).sum(axis=1) > self.in_a_row
        bound = self.has_quota & can_work[:, 0] & could_pass
        for task, most in np.unique([self.main_task[bound], self.in_a_row[bound]], axis=1).T:
            who = np.flatnonzero(bound & (self.main_task == task) & (self.in_a_row == most))
            need = self.need[WEEKENDS][task, t:]
            shares = np.full(len(who), most * need[0] / np.resize(need, most + 1).sum())
            share_out((WEEKENDS, task, most), who, shares, running + claims / 100)

        can_work = self.can[SUNDAYS][:, t:]
        possible = can_work.sum(axis=1)
        bound = self.has_quota & can_work[:, 0] & (sundays_left < possible)
        for task in np.unique(self.main_task[bound]):
            who = np.flatnonzero(bound & (self.main_task == task))
            need = self.need[SUNDAYS][task, t:]
            shares = sundays_left[who] * need[0] / (can_work[who] @ need)
            share_out((SUNDAYS, task, 0), who, shares, -sundays_left / np.maximum(possible, 1))
        return rest

    def note(self, worked: Flags) -> None:
        """Add what the days `worked` have left of each of this week's quotas to the next."""
        for group, (who, quota) in self.this_week.items():
            used = self.counts[who] @ (worked[who] @ self.days_of[group[0]])
            self.credit[group] = float(np.clip(quota - used, 0, self.counts[who].max() - 0.01))


def previous_plan_keeps_limits(days: Days) -> Flags:
    """Return whose days in the previous plan are within the limits on weekends, and so need no quota."""
    limits = days.weekend_limits
    if days.previous is None or not limits:
        return np.zeros(len(days.free), dtype=bool)
    worked = by_weekend(days.first, (days.previous * days.free > 0).reshape(len(days.free), -1))
    kept = worked[:, :, 1].sum(axis=1) <= limits.sundays
    run = limits.run
    for weekend in worked.max(axis=2).T:
        run = (run + 1) * weekend
        kept &= run <= limits.in_a_row
    return np.asarray(kept & worked.any(axis=(1, 2)))


def with_free_weekends(
    chooser: PatternChooser,
    program: DayHours,
    weekend: Flags,
    claims: Floats,
    by_task: Floats,
    settled: Flags,
) -> tuple[Ints, SolvedWeek]:
    """Return each worker's pattern and the week's hours, with the weekend free for as many as can be spared.

    The `program` finds who they are, by their claims. They work only if cover turns out to need them.
    """
    options = chooser.options
    free = [~(PATTERNS[choices.patterns] @ weekend) for choices in options]
    has_choice = np.array([is_free.any() and not is_free.all() for is_free in free])
    likes_free = np.array([free[i][n] for i, n in enumerate(chooser.chosen)])
    claims = np.where(settled, 10.0 * likes_free, claims) * has_choice
    longest = np.array([choices.high.max(axis=0) for choices in options])
    full_day = np.maximum(longest[:, weekend].max(axis=1), 1)
    costs = program.score_costs.copy()
    per_hour = WORTH * claims * chooser.problem.counts / program.unit / full_day
    costs[program.weekend.columns.ravel()] = per_hour
    weekly = np.array([choices.total for choices in options])
    relaxed = program.solve_any_days(chooser.week, weekly, longest, costs)
    not_needed = relaxed.hours[:, :, weekend].sum(axis=(1, 2)) < 1e-6
    spared = has_choice & np.where(settled, likes_free, not_needed)
    fewer = [choices.only(free[i]) if spared[i] else choices for i, choices in enumerate(options)]
    first = PatternChooser(chooser.problem, chooser.program, chooser.week, fewer)
    patterns, best = first.choose(by_task, settled, relaxed.score)
    chooser.flexible = [i for i in chooser.flexible if spared[i]]
    return chooser.improve_cover(patterns, best, relaxed.score, LEAST_GAIN)


def weekend_bound(problem: WorkforceProblem, days: Days, weekly: Floats, by_week: Floats) -> float:
    """Return a bound on the shortage under the limits on weekends. `by_week` has each week's bound without them.

    In any run of one week more than their limit, a person misses a weekend, and over the year some Sundays.
    At best those are the ones on which they could give least, and all their other hours meet demand.
    """
    if not (limits := days.weekend_limits):
        return float(by_week.sum())

    def lacking(chosen: Flags, weeks: slice, most: Ints) -> float:
        hours = -np.sort(-np.minimum(days.longest[:, weeks] @ chosen, weekly[:, weeks]), axis=1)
        supply = (hours * (np.arange(hours.shape[1]) < most[:, None])).sum(axis=1)
        demand = days.demand[:, weeks] @ chosen - problem.temporary_cover[:, weeks]
        demand = np.maximum(demand, 0).sum(axis=1)
        return least_short(problem.counts * supply, problem.efficiency, demand)

    length = int(limits.in_a_row.min()) + 1
    blocks = by_week.sum()
    if length <= NO_LIMIT and days.weekday != 6:  # or a week would hold halves of two weekends
        most = np.where(limits.in_a_row < length, limits.in_a_row, length)
        spans = (slice(t, t + length) for t in range(0, len(by_week), length))
        blocks = sum(
            max(by_week[weeks].sum(), lacking(days.weekend, weeks, most)) for weeks in spans
        )
    sunday = np.arange(7) == days.sunday
    return float(max(blocks, lacking(sunday, slice(None), limits.sundays)))


def least_short(supply: Floats, efficiency: Floats, demand: Floats) -> float:
    """Return the fewest hours short, given each worker's `supply` of hours and each task's `demand`."""
    lp = Program()
    hours = lp.variable("hours", where=efficiency > 0)
    short = lp.variable("short", 0 * demand)
    lp.add("supply", hours.sum(axis=1) <= supply)
    lp.add("demand", (hours * efficiency).sum(axis=0) + short >= demand)
    with closing(Highs(threads=1)) as engine:
        engine.add_columns(lp.lower, lp.upper)
        engine.add_rows(lp.rows())
        return float(short.sum().value(engine.minimise_again(lp.costs(short.sum()))))


def free_weekend_figures(days: Days, daily: Floats) -> dict[str, float]:
    """Return the fewest free weekends that anyone has, among those who are employed for about the most weekends."""
    if not (count := days.weekend_count) or not (days.free[:, :, days.weekend] > 0).any():
        return {}
    ahead = by_weekend(days.first, daily.reshape(len(daily), -1) > 1e-6).any(axis=2).sum(axis=1)
    free = np.maximum(count.total - count.worked - ahead, 0)
    total = count.total.max()
    return {
        "fewest_free_weekends": float(free[count.total >= total - 1].min()),
        "weekends": float(total),
    }
