"""These arrays hold the days on which a plan's weeks can be worked. Axes are worker, task, week and day."""

from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.workforce.problem import WorkforceProblem

# A pattern is a set of a week's days, and its number has a bit for each.
PATTERNS: Flags = (np.arange(128)[:, None] >> np.arange(7)) & 1 == 1
# By pattern: the days worked running at its start, at its end, and anywhere in it.
LEADING = np.cumprod(PATTERNS, axis=1).sum(axis=1)
TRAILING = np.cumprod(PATTERNS[:, ::-1], axis=1).sum(axis=1)
LONGEST = np.max([np.cumprod(PATTERNS[:, d:], axis=1).sum(axis=1) for d in range(7)], axis=0)
SHORTEST_DAY = 0.01  # hours; any less is a day off
NO_LIMIT = 10_000  # days, weekends or Sundays


@dataclass(frozen=True, eq=False)
class WeekendLimits:
    """These limit each worker's weekends. A weekend is worked if its Saturday or its Sunday is."""

    in_a_row: Ints
    run: Ints  # weekends running that were worked and are over
    sundays: Ints  # that may still be worked


class WeekendCount(NamedTuple):
    """This counts each worker's weekends in this year's employment, as far as their days are known."""

    worked: Ints
    past: Ints
    total: Ints


@dataclass(frozen=True, eq=False)
class Days:
    """This holds the demand and the limits by day in the weeks ahead, each week from its first day."""

    first: int  # the ordinal of the first day
    demand: Floats
    free: Floats  # the share of each day on which a worker can work
    most: Ints  # days in each week, after those of absence
    day_min: Floats
    day_max: Floats
    in_a_row: Ints
    run: Ints  # days running that were worked just before the first
    # An earlier plan's hours; NaN in a week of which it says nothing.
    previous: Floats | None = None
    spilt: Flags | None = None  # the days of the first week that were worked last year
    weekend_limits: WeekendLimits | None = None
    weekend_count: WeekendCount | None = field(default=None, metadata={"uncounted": True})

    @property
    def weekday(self) -> int:
        """Return the weekday on which weeks start, from 0 for Monday."""
        return (self.first - 1) % 7

    @property
    def sunday(self) -> int:
        """Return the place of Sunday among a week's days."""
        return (6 - self.weekday) % 7

    @property
    def longest(self) -> Floats:
        """Return the most hours that each worker can work on each day."""
        return longest_days(self.free, self.day_min, self.day_max)

    @property
    def weekend(self) -> Flags:
        """Return which of a week's days are Saturday and Sunday."""
        return (self.weekday + np.arange(7)) % 7 >= 5

    def with_leave(self, leave: Floats) -> "Days":
        """Return the days with these shares of them taken as leave."""
        taken = (leave * self.free >= 1).sum(axis=2)
        return replace(self, free=self.free * (1 - leave), most=np.maximum(self.most - taken, 0))


def by_weekend(first: int, daily: np.ndarray) -> np.ndarray:
    """Return an array whose last axis has days from the ordinal `first`, as weekends of a Saturday and a Sunday."""
    before = (first - 1) % 7
    padding = [(0, 0)] * (daily.ndim - 1) + [(before, -(before + daily.shape[-1]) % 7)]
    padded = np.pad(daily, padding)
    weekends = padded.reshape(*daily.shape[:-1], padded.shape[-1] // 7, 7)[..., 5:]
    return weekends[..., : (before + daily.shape[-1] + 1) // 7, :]


def longest_days(free: Floats, day_min: Floats, day_max: Floats) -> Floats:
    """Return the most hours on each day, which is 0 where what is left of it cannot hold the shortest."""
    hours = free * day_max[:, None, None]
    return np.where(hours >= np.maximum(day_min, SHORTEST_DAY)[:, None, None], hours, 0)


@cache
def _lawful_in_a_week(closed: int, most: int, in_a_row: int) -> Flags:
    """Return the patterns that avoid the pattern of `closed` days, and have few enough days in all and running."""
    is_open = np.arange(128) & closed == 0
    return np.asarray(is_open & (PATTERNS.sum(axis=1) <= most) & (in_a_row >= LONGEST))


def pattern_of(days: Flags) -> Ints:
    """Return the number of the pattern that has these days. The last axis runs over a week."""
    return np.asarray(days @ (1 << np.arange(7)))


def lawful_patterns(
    longest: Floats, most: Ints, in_a_row: int, spilt: Flags | None, run: int
) -> Flags:
    """Return, for each of one worker's weeks, the patterns that are lawful within it.

    Those of the first week all hold the days that are `spilt` into it, which follow a `run` of days.
    """
    weeks = list(zip(pattern_of(longest == 0).tolist(), most.tolist(), strict=True))
    found = [_lawful_in_a_week(closed, days, in_a_row) for closed, days in weeks]
    lawful = np.array(found, dtype=bool).reshape(-1, 128)
    if spilt is not None and (fixed := int(pattern_of(spilt))) and weeks:
        closed, days = weeks[0]
        holds = (np.arange(128) & fixed == fixed) & (in_a_row >= LEADING + run * (LEADING > 0))
        lawful[0] = holds & _lawful_in_a_week(closed & ~fixed, days, in_a_row)
        lawful[0, fixed] = True  # whatever last year broke, no more work mends it
    return lawful


def capacity(longest: Floats, most: Ints, in_a_row: Ints, spilt: Flags | None, run: Ints) -> Floats:
    """Return the most hours that the days of each worker's week can hold."""
    found = []
    for i, hours in enumerate(longest):
        worked = None if spilt is None else spilt[i]
        lawful = lawful_patterns(hours, most[i], int(in_a_row[i]), worked, int(run[i]))
        found.append((lawful * (hours @ PATTERNS.T)).max(axis=1))
    return np.array(found)


def cover_by_day(problem: WorkforceProblem, hours: Floats) -> Floats:
    """Return the staff's cover by task, week and day, given `hours` by worker, task, week and day."""
    return np.asarray(np.einsum("i,ijt,ijtd->jtd", problem.counts, problem.skills, hours))


def short_by_day(problem: WorkforceProblem, days: Days, hours: Floats) -> Floats:
    """Return the hours short by task and week, given `hours` by worker, task, week and day.

    Temporary staff come on the days that lack cover.
    """
    short = np.maximum(days.demand - cover_by_day(problem, hours), 0).sum(axis=2)
    return np.maximum(short - problem.temporary_cover, 0)


def within_capacity(problem: WorkforceProblem, days: Days) -> WorkforceProblem:
    """Return the problem with weekly bounds that its days can hold."""
    most = problem.limits.week_max.copy()
    in_days = capacity(days.longest, days.most, days.in_a_row, days.spilt, days.run)
    room = np.minimum(most[:, problem.ahead], in_days)
    most[:, problem.ahead] = room * (room >= days.day_min[:, None] - 1e-9)
    return problem.with_limits(week_min=np.minimum(problem.limits.week_min, most), week_max=most)
