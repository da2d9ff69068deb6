"""The days on which a plan's weeks can be worked, as arrays. Axes are worker, task, week, day."""

from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.workforce.problem import WorkforceProblem

PATTERNS: Flags = (np.arange(128)[:, None] >> np.arange(7)) & 1 == 1  # every set of a week's days
LEADING, TRAILING = (np.cumprod(own, axis=1).sum(axis=1) for own in (PATTERNS, PATTERNS[:, ::-1]))
LONGEST = np.max([np.cumprod(PATTERNS[:, d:], axis=1).sum(axis=1) for d in range(7)], axis=0)
SHORTEST_DAY = 0.01  # hours; any less is a day off
NO_LIMIT = 10_000  # days, weekends or Sundays


@dataclass(frozen=True, eq=False)
class WeekendLimits:
    """By worker. A weekend is worked if its Saturday or its Sunday is."""

    in_a_row: Ints
    run: Ints  # weekends running that were worked and are over
    sundays: Ints  # that may still be worked


class WeekendCount(NamedTuple):
    """By worker: this year's weekends within their employment, as far as their days are known."""

    worked: Ints
    past: Ints
    total: Ints


@dataclass(frozen=True, eq=False)
class Days:
    """For the weeks ahead, each from its first day."""

    first: int  # the ordinal of the first day
    demand: Floats
    free: Floats  # the share of each day on which a worker can work
    most: Ints  # days in each week, after those of absence
    day_min: Floats
    day_max: Floats
    in_a_row: Ints
    run: Ints  # days running that were worked just before the first
    previous: Floats | None = (
        None  # an earlier plan's hours; NaN in a week of which it says nothing
    )

    spilt: Flags | None = None  # the days of the first week that were worked last year
    weekend_limits: WeekendLimits | None = None
    weekend_count: WeekendCount | None = field(default=None, metadata={"uncounted": True})

    @property
    def weekday(self) -> int:
        """Of the first day, from 0 for Monday."""
        return (self.first - 1) % 7

    @property
    def longest(self) -> Floats:
        return longest_days(self.free, self.day_min, self.day_max)

    @property
    def weekend(self) -> Flags:
        return (self.first + np.arange(7) - 1) % 7 >= 5

    def with_leave(self, leave: Floats) -> "Days":
        """With these days off."""
        taken = (leave * self.free >= 1).sum(axis=2)
        return replace(self, free=self.free * (1 - leave), most=np.maximum(self.most - taken, 0))


def by_weekend(first: int, daily: np.ndarray) -> np.ndarray:
    """The last axis has days from the ordinal `first`. It becomes weekends, each with its Saturday and Sunday."""
    before = (first - 1) % 7
    padding = [(0, 0)] * (daily.ndim - 1) + [(before, -(before + daily.shape[-1]) % 7)]
    padded = np.pad(daily, padding)
    weekends = padded.reshape(*daily.shape[:-1], padded.shape[-1] // 7, 7)[..., 5:]
    return weekends[..., : (before + daily.shape[-1] + 1) // 7, :]


def longest_days(free: Floats, day_min: Floats, day_max: Floats) -> Floats:
    """The most hours on each day: 0 where what is left of it cannot hold the shortest."""
    hours = free * day_max[:, None, None]
    return np.where(hours >= np.maximum(day_min, SHORTEST_DAY)[:, None, None], hours, 0)


@cache
def _allowed(closed: int, most: int, in_a_row: int) -> Flags:
    return np.asarray(
        (np.arange(128) & closed == 0) & (PATTERNS.sum(axis=1) <= most) & (in_a_row >= LONGEST)
    )


def number_of(days: Flags) -> int:
    """The pattern's."""
    return int(days @ (1 << np.arange(7)))


def allowed(
    longest: Floats, most: Ints, in_a_row: int, spilt: Flags | None = None, run: int = 0
) -> Flags:
    """For each of one worker's weeks, the patterns that are lawful within it.

    Those of the first week all hold the days that are `spilt` into it, which follow a `run` of days.
    """
    closed = (longest == 0) @ (1 << np.arange(7))
    found = [_allowed(*own, in_a_row) for own in zip(closed.tolist(), most.tolist(), strict=True)]
    lawful = np.array(found, dtype=bool).reshape(-1, 128)
    if spilt is not None and (fixed := number_of(spilt)) and len(lawful):
        holds = (np.arange(128) & fixed == fixed) & (in_a_row >= LEADING + run * (LEADING > 0))
        lawful[0] = holds & _allowed(int(closed[0]) & ~fixed, int(most[0]), in_a_row)
        lawful[0, fixed] = True  # whatever last year broke, no more work mends it
    return lawful


def capacity(longest: Floats, most: Ints, in_a_row: Ints, spilt: Flags | None, run: Ints) -> Floats:
    """The most hours that the days of each worker's week can hold."""
    lawful = (
        allowed(
            longest[i], most[i], int(in_a_row[i]), None if spilt is None else spilt[i], int(run[i])
        )
        for i in range(len(longest))
    )
    return np.array(
        [
            (own * (hours @ PATTERNS.T)).max(axis=1)
            for own, hours in zip(lawful, longest, strict=True)
        ]
    )


def cover_by_day(problem: WorkforceProblem, hours: Floats) -> Floats:
    """The staff's cover by task, week and day, of `hours` by worker, task, week and day."""
    return np.asarray(np.einsum("i,ijt,ijtd->jtd", problem.counts, problem.skills, hours))


def short_by_day(problem: WorkforceProblem, days: Days, hours: Floats) -> Floats:
    """By task and week, of `hours` by worker, task, week and day. Temporary staff come on the days that lack."""
    short = np.maximum(days.demand - cover_by_day(problem, hours), 0).sum(axis=2)
    return np.maximum(short - problem.temporary_cover, 0)


def within_capacity(problem: WorkforceProblem, days: Days) -> WorkforceProblem:
    least, most = problem.limits.week_min.copy(), problem.limits.week_max.copy()
    room = np.minimum(
        most[:, problem.ahead],
        capacity(days.longest, days.most, days.in_a_row, days.spilt, days.run),
    )
    most[:, problem.ahead] = room * (room >= days.day_min[:, None] - 1e-9)
    return problem.with_limits(week_min=np.minimum(least, most), week_max=most)
