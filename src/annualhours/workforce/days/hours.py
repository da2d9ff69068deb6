"""A linear program finds one week's hours by task and day, once each worker's days are chosen."""

from typing import NamedTuple

import numpy as np

from annualhours.core.algebra.program import Program
from annualhours.core.arrays import Flags, Floats
from annualhours.core.solvers.highs import Highs
from annualhours.workforce.problem import WorkforceProblem

# These are costs, beside 1 for an hour short.
UNEVEN = 0.02  # an hour short beyond an even share
NEAR = 1e-3  # an hour by which a day differs from level, up to FIRST hours
FAR = 3e-3  # each further one
LESSER = 1e-3  # an hour of cover lost by working on a lesser task
FIRST = 1.0


class WeekDemand(NamedTuple):
    """This is what one week's days are to cover."""

    demand: Floats  # by task and day
    even: Floats  # the cover of each day, were the week's shortage shared among them
    temporary: Floats  # cover by task, for any day


class SolvedWeek(NamedTuple):
    """These are one week's hours by day, and how well they cover its demand."""

    hours: Floats  # by worker, task and day
    short: Floats  # by task and day
    score: float  # the hours short, and a little more for those that fall unevenly
    prices: Floats  # what an hour more of cover would gain, by task and day


def shifted_to_total(start: Floats, low: Floats, high: Floats, total: Floats | float) -> Floats:
    """Return `start`, moved by one amount and kept within the bounds, so that its last axis adds up to `total`.

    It is called thousands of times on tiny arrays, so it avoids np.clip and np.diff, which are slow to start.
    """
    # The sum is piecewise linear in the shift, with a corner wherever a value meets a bound.
    corners = np.sort(np.concatenate([low - start, high - start], axis=-1), axis=-1)
    moved = np.maximum(start[..., None, :] + corners[..., None], low[..., None, :])
    sums = np.minimum(moved, high[..., None, :]).sum(axis=-1)
    rises = np.maximum(sums[..., 1:] - sums[..., :-1], 1e-12)
    shares = np.minimum(np.maximum((np.asarray(total)[..., None] - sums[..., :-1]) / rises, 0), 1)
    gaps = corners[..., 1:] - corners[..., :-1]
    shift = corners[..., :1] + (shares * gaps).sum(axis=-1, keepdims=True)
    return np.minimum(np.maximum(start + shift, low), high)


class DayHours:
    """This holds one program for every week, so that each solve starts from the last."""

    def __init__(self, problem: WorkforceProblem, weekend: Flags | None = None) -> None:
        """Build the program. Given the days of the `weekend`, working on them can have a cost."""
        self.lp = lp = Program()
        self.unit = problem.counts.mean()
        workers, tasks = problem.efficiency.shape
        people = problem.counts[:, None] / self.unit
        self.hours = lp.variable("hours", np.zeros(7), where=(problem.efficiency > 0)[:, :, None])
        # A day moves from level: up a little, up more, down a little, down more.
        self.moved = lp.variable("moved", np.zeros((4, workers, 7)))
        # A day is short within an even share, and beyond it.
        self.short = lp.variable("short", np.zeros((2, tasks, 7)))
        hired = lp.variable("temporary", np.zeros((tasks, 7)))
        change = (self.moved * np.array([1, 1, -1, -1])[:, None, None]).sum(axis=0)
        cover = (self.hours * (people * problem.efficiency)[:, :, None]).sum(axis=0)
        lp.add("day", (self.hours.sum(axis=1) - change).equals(0))
        lp.add("week", change.sum(axis=1).equals(0))
        lp.add("demand", cover + hired + self.short.sum(axis=0) >= 0)
        lp.add("temporary", hired.sum(axis=1) <= 0)
        if weekend is not None:
            self.weekend = lp.variable("longest_weekend_day", np.zeros(workers))
            on_weekend = self.hours.sum(axis=1)[:, np.flatnonzero(weekend)]
            lp.add("weekend", on_weekend <= self.weekend[:, None])
        lost = problem.efficiency.max(axis=1, keepdims=True) - problem.efficiency
        moving = self.moved * (np.array([NEAR, FAR, NEAR, FAR])[:, None, None] * people)
        lesser = self.hours * (LESSER * people * lost)[:, :, None]
        self.cover_costs = lp.costs(self.short.sum())
        self.score_costs = self.cover_costs + lp.costs(self.short[1].sum() * UNEVEN)
        self.costs = self.score_costs + lp.costs(moving.sum() + lesser.sum())
        rows = lp.rows()
        self.equal = rows.equal
        self.engine = Highs(threads=1)
        self.engine.add_columns(lp.lower, lp.upper)
        self.engine.add_rows(rows)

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
        """Return the best hours whose days stay within `low` and `high`, add up as `level` does, and are near it."""
        up, down = np.maximum(high - level, 0), np.maximum(level - low, 0)
        near_up, near_down = np.minimum(up, FIRST), np.minimum(down, FIRST)
        moves = np.array([near_up, up - near_up, near_down, down - near_down])
        columns = np.append(self.moved.columns, self.short.columns[0])
        most = np.append(moves, np.maximum(week.demand - week.even, 0) / self.unit)
        self.engine.bound_columns(columns, 0 * most, most)
        staff_sides = np.append(level, np.zeros(len(level)))
        sides = np.append(staff_sides, np.append(-week.demand, week.temporary) / self.unit)
        self.engine.bound_rows(np.arange(len(sides)), sides, self.equal[: len(sides)])
        values = self.engine.minimise_again(self.costs if costs is None else costs)
        even, uneven = values[self.short.columns[..., 0]]
        short = (even + uneven) * self.unit
        score = float(short.sum() + UNEVEN * self.unit * uneven.sum())
        duals = self.engine.row_duals()[len(staff_sides) :][: short.size].reshape(short.shape)
        return SolvedWeek(np.maximum(self.hours.value(values), 0), short, score, np.abs(duals))

    def solve_any_days(
        self, week: WeekDemand, weekly: Floats, longest: Floats, costs: Floats
    ) -> SolvedWeek:
        """Return the best split of the `weekly` hours if a day may have any length up to the `longest`."""
        nothing = np.zeros_like(longest)
        level = shifted_to_total(nothing, nothing, longest, weekly)
        return self.solve(week, level, nothing, longest, costs)
