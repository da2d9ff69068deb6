"""One week's hours by task and day, once each worker's days are chosen. A linear program."""

from typing import NamedTuple

import numpy as np

from annualhours.core.algebra.program import Program
from annualhours.core.arrays import Flags, Floats
from annualhours.core.solvers.highs import Highs
from annualhours.workforce.problem import WorkforceProblem

# Beside 1 for an hour short: an hour short beyond an even share, one moved from a level day, and one on a lesser task.
UNEVEN, NEAR, FAR, LESSER = 0.02, 1e-3, 3e-3, 1e-3
FIRST = 1.0  # hours by which a day may differ from level at the lower cost


class WeekDemand(NamedTuple):
    demand: Floats  # by task and day
    even: Floats  # the cover of each day, were the week's shortage shared among them
    temporary: Floats  # cover by task, for any day


class SolvedWeek(NamedTuple):
    hours: Floats  # by worker, task and day
    short: Floats  # by task and day
    score: float
    prices: Floats  # what an hour more of cover would gain, by task and day


def filled(start: Floats, low: Floats, high: Floats, total: Floats) -> Floats:
    """`start`, all moved by one amount and kept within the bounds, so that the last axis adds up to `total`."""
    turns = np.sort(np.concatenate([low - start, high - start], axis=-1), axis=-1)
    sums = np.clip(
        start[..., None, :] + turns[..., None], low[..., None, :], high[..., None, :]
    ).sum(axis=-1)
    rises = np.diff(sums, axis=-1)
    shares = np.clip((total[..., None] - sums[..., :-1]) / np.maximum(rises, 1e-12), 0, 1)
    shift = turns[..., :1] + (shares * np.diff(turns, axis=-1)).sum(axis=-1, keepdims=True)
    return np.clip(start + shift, low, high)


class DayHours:
    """The same program for every week, so that each solve starts from the last."""

    def __init__(self, problem: WorkforceProblem, weekend: Flags | None = None) -> None:
        """With the days of the `weekend`, working on them can be given a cost."""
        self.lp = lp = Program()
        self.unit, (workers, tasks) = problem.counts.mean(), problem.efficiency.shape
        people = problem.counts / self.unit
        self.hours = lp.variable("hours", np.zeros(7), where=(problem.efficiency > 0)[:, :, None])
        self.moved = lp.variable(
            "moved", np.zeros((4, workers, 7))
        )  # up a little, up more, and likewise down
        self.short = lp.variable(
            "short", np.zeros((2, tasks, 7))
        )  # within an even share, and beyond it
        hired = lp.variable("temporary", np.zeros((tasks, 7)))
        change = (self.moved * np.array([1, 1, -1, -1])[:, None, None]).sum(axis=0)
        cover = (self.hours * (people[:, None] * problem.efficiency)[:, :, None]).sum(axis=0)
        lp.add("day", (self.hours.sum(axis=1) - change).equals(0))
        lp.add("week", change.sum(axis=1).equals(0))
        lp.add("demand", cover + hired + self.short.sum(axis=0) >= 0)
        lp.add("temporary", hired.sum(axis=1) <= 0)
        if weekend is not None:
            self.weekend = lp.variable("longest_weekend_day", np.zeros(workers))
            lp.add(
                "weekend",
                self.hours.sum(axis=1)[:, np.flatnonzero(weekend)] <= self.weekend[:, None],
            )
        lost = problem.efficiency.max(axis=1, keepdims=True) - problem.efficiency
        self.cover_costs = lp.costs(self.short.sum())
        self.score_costs = self.cover_costs + lp.costs(self.short[1].sum() * UNEVEN)
        self.costs = self.score_costs + lp.costs(
            (self.moved * (np.array([NEAR, FAR, NEAR, FAR])[:, None, None] * people[:, None])).sum()
            + (self.hours * (LESSER * people[:, None] * lost)[:, :, None]).sum()
        )
        self.engine, self.equal = Highs(threads=1), lp.rows().equal
        self.engine.add_columns(lp.lower, lp.upper)
        self.engine.add_rows(lp.rows())

    def close(self) -> None:
        self.engine.close()

    def solve(
        self,
        week: WeekDemand,
        level: Floats,
        low: Floats,
        high: Floats,
        costs: Floats | None = None,
    ) -> SolvedWeek:
        """Each worker's days stay within `low` and `high`, add up as `level` does, and stay near that."""
        up, down = np.maximum(high - level, 0), np.maximum(level - low, 0)
        moves = np.array(
            [
                np.minimum(up, FIRST),
                up - np.minimum(up, FIRST),
                np.minimum(down, FIRST),
                down - np.minimum(down, FIRST),
            ]
        )
        columns = np.append(self.moved.columns.ravel(), self.short[0].columns.ravel())
        most = np.append(moves, np.maximum(week.demand - week.even, 0) / self.unit)
        self.engine.bound_columns(columns, 0 * most, most)
        sides = (
            level.ravel(),
            np.zeros(len(level)),
            -week.demand.ravel() / self.unit,
            week.temporary / self.unit,
        )
        rows = np.arange(sum(map(len, sides)))
        self.engine.bound_rows(rows, np.concatenate(sides), self.equal[rows])
        values = self.engine.minimise_again(self.costs if costs is None else costs)
        short = self.short.sum(axis=0).value(values) * self.unit
        return SolvedWeek(
            np.maximum(self.hours.value(values), 0),
            short,
            float(short.sum() + UNEVEN * self.unit * self.short[1].sum().value(values)),
            np.abs(self.engine.row_duals()[level.size + len(level) :][: short.size]).reshape(
                short.shape
            ),
        )
