"""Who has the weekend off: those whom the limits hold back, and then as many as cover can spare."""

from contextlib import closing

import numpy as np

from annualhours.core.algebra.program import Program
from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.core.solvers.highs import Highs
from annualhours.workforce.days.choosing import Chooser
from annualhours.workforce.days.data import NO_LIMIT, PATTERNS, Days, by_weekend
from annualhours.workforce.days.hours import DayHours, SolvedWeek, filled
from annualhours.workforce.problem import WorkforceProblem

WORTH = 2e-3  # of a free weekend beside an hour short, for an ordinary claim
LEAST_GAIN = 0.01  # hours of cover for which a free weekend is given up


class Pacing:
    """Spreads what the limits allow over the weeks, in step with demand.

    Left to itself, each week would take all whom it needs, and a later one would find everyone barred at once.
    So people with the same main task and limit get a quota for each weekend and each Sunday.
    """

    def __init__(self, problem: WorkforceProblem, days: Days, by_task: Floats) -> None:
        assert days.weekend_limits
        self.limits, self.counts = days.weekend_limits, problem.counts
        self.task = by_task.sum(axis=2).argmax(axis=1)
        sunday = np.arange(7) == (6 - days.weekday) % 7
        self.need = [days.demand[:, :, own].max(axis=2) + 1e-9 for own in (days.weekend, sunday)]
        at_work = by_task.sum(axis=1) > 0
        self.can = [
            (days.longest[:, :, own] > 0).any(axis=2) & at_work for own in (days.weekend, sunday)
        ]
        self.paced = ~keeps_limits(days)
        self.credit: dict[tuple[int, int, int], float] = {}
        self.quotas: list[tuple[tuple[int, int, int], Ints, float]] = []

    def resting(self, t: int, runs: Floats, sundays: Ints, claims: Floats) -> Flags:
        """By worker: whether they rest on the weekend, and on the Sunday. `sundays` are those left to work."""
        rest, self.quotas = np.zeros((2, len(runs)), dtype=bool), []
        unbroken = (
            np.pad(self.can[0][:, t:], ((0, 0), (0, 53)), constant_values=True)
            .cumprod(axis=1)
            .sum(axis=1)
        )
        possible = self.can[1][:, t:].sum(axis=1)
        binding = runs + unbroken > self.limits.in_a_row, sundays < possible
        urgency = runs + claims / 100, rest[0] - sundays / np.maximum(possible, 1)
        for kind, limit in enumerate((self.limits.in_a_row, 0 * sundays)):
            bound = self.paced & self.can[kind][:, t] & binding[kind]
            for task, most in set(
                zip(self.task[bound].tolist(), limit[bound].tolist(), strict=True)
            ):
                who = np.flatnonzero(bound & (self.task == task) & (limit == most))
                need = self.need[kind][task, t:]
                if kind == 0:
                    shares = np.full(len(who), most * need[0] / np.resize(need, most + 1).sum())
                else:
                    shares = sundays[who] * need[0] / (self.can[1][who, t:] @ need)
                quota = self.counts[who] @ shares + self.credit.get((kind, task, most), 0.5)
                order = who[np.argsort(urgency[kind][who] + 2 * rest[0, who], kind="stable")]
                rest[kind, order] = self.counts[order].cumsum() > quota + 1e-6
                self.quotas.append(((kind, task, most), who, quota))
        return rest

    def note(self, weekend: Flags, sunday: Flags) -> None:
        """What rounding left of a quota is added to the next."""
        for key, who, quota in self.quotas:
            used = self.counts[who] @ (weekend, sunday)[key[0]][who]
            self.credit[key] = float(np.clip(quota - used, 0, self.counts[who].max() - 0.01))


def keeps_limits(days: Days) -> Flags:
    """Those whose days in the previous plan are within the limits on weekends, and so need no pacing."""
    limits = days.weekend_limits
    if days.previous is None or not limits:
        return np.zeros(len(days.free), dtype=bool)
    worked = by_weekend(days.first, (days.previous * days.free > 0).reshape(len(days.free), -1))
    run, kept = limits.run, worked[:, :, 1].sum(axis=1) <= limits.sundays
    for own in worked.max(axis=2).T:
        run = (run + 1) * own
        kept &= run <= limits.in_a_row
    return np.asarray(kept & worked.any(axis=(1, 2)))


def with_free_weekends(
    chooser: Chooser,
    sparing: DayHours,
    weekend: Flags,
    claims: Floats,
    by_task: Floats,
    settled: Flags,
) -> tuple[Ints, SolvedWeek]:
    """A linear program finds who can be spared, by their claims. They work only if cover turns out to need them."""
    options, week, counts = chooser.options, chooser.week, chooser.problem.counts
    free = [~(PATTERNS[own.patterns] @ weekend) for own in options]
    has_choice = np.array([own.any() and not own.all() for own in free])
    high = np.array([own.high.max(axis=0) for own in options])
    liked_free = np.array([own[n] for own, n in zip(free, chooser.chosen, strict=True)])
    claims = np.where(settled, 10.0 * liked_free, claims) * has_choice
    costs = sparing.score_costs.copy()
    costs[sparing.weekend.columns.ravel()] = (
        WORTH * claims * counts / sparing.unit / np.maximum(high[:, weekend].max(axis=1), 1)
    )
    anyhow = filled(0 * high, 0 * high, high, np.array([own.total for own in options]))
    relaxed = sparing.solve(week, anyhow, 0 * high, high, costs)
    spared = has_choice & np.where(
        settled, liked_free, relaxed.hours[:, :, weekend].sum(axis=(1, 2)) < 1e-6
    )
    fewer = [own.only(kept | ~off) for own, kept, off in zip(options, free, spared, strict=True)]
    patterns, best = Chooser(chooser.problem, chooser.program, week, fewer).choose(
        by_task, settled, relaxed.score
    )
    chooser.turns = [i for i in chooser.turns if spared[i]]
    return chooser.mend(patterns, best, relaxed.score, LEAST_GAIN)


def weekend_bound(problem: WorkforceProblem, days: Days, weekly: Floats, by_week: Floats) -> float:
    """The least shortage under the limits on weekends. `by_week` has each week's bound without them.

    In any run of one week more than their limit, a person misses a weekend, and over the year some Sundays.
    At best those are the ones on which they could give least, and all their other hours meet demand.
    """
    if not (limits := days.weekend_limits):
        return float(by_week.sum())

    def lacking(chosen: Flags, weeks: slice, most: Ints) -> float:
        hours = -np.sort(-np.minimum(days.longest[:, weeks] @ chosen, weekly[:, weeks]), axis=1)
        supply = (hours * (np.arange(hours.shape[1]) < most[:, None])).sum(axis=1)
        demand = np.maximum(
            days.demand[:, weeks] @ chosen - problem.temporary_cover[:, weeks], 0
        ).sum(axis=1)
        return least_short(problem.counts * supply, problem.efficiency, demand)

    length, blocks = int(limits.in_a_row.min()) + 1, by_week.sum()
    if length <= NO_LIMIT and days.weekday != 6:  # or a week would hold halves of two weekends
        most = np.where(limits.in_a_row < length, limits.in_a_row, length)
        spans = (slice(t, t + length) for t in range(0, len(by_week), length))
        blocks = sum(
            max(by_week[weeks].sum(), lacking(days.weekend, weeks, most)) for weeks in spans
        )
    sunday = np.arange(7) == (6 - days.weekday) % 7
    return float(max(blocks, lacking(sunday, slice(None), limits.sundays)))


def least_short(supply: Floats, efficiency: Floats, demand: Floats) -> float:
    lp = Program()
    hours, short = lp.variable("hours", where=efficiency > 0), lp.variable("short", 0 * demand)
    lp.add("supply", hours.sum(axis=1) <= supply)
    lp.add("demand", (hours * efficiency).sum(axis=0) + short >= demand)
    with closing(Highs(threads=1)) as engine:
        engine.add_columns(lp.lower, lp.upper)
        engine.add_rows(lp.rows())
        return float(short.sum().value(engine.minimise_again(lp.costs(short.sum()))))


def fewest_free(days: Days, daily: Floats) -> dict[str, float]:
    """Among those with the most weekends in the year, as a joiner has few of any kind."""
    if not (count := days.weekend_count) or not (days.free[:, :, days.weekend] > 0).any():
        return {}
    ahead = by_weekend(days.first, daily.reshape(len(daily), -1) > 1e-6).any(axis=2).sum(axis=1)
    free, total = np.maximum(count.total - count.worked - ahead, 0), count.total.max()
    return {
        "fewest_free_weekends": float(free[count.total >= total - 1].min()),
        "weekends": float(total),
    }
