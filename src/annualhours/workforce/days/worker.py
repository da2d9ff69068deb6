"""One worker's lawful patterns of days are found here, by dynamic programming over the weeks."""

from functools import cache
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.workforce.days.data import (
    LEADING,
    NO_LIMIT,
    PATTERNS,
    SHORTEST_DAY,
    TRAILING,
    Days,
    lawful_patterns,
)

NOISE = 1e-6
GOLDEN = 0.618034  # its multiples spread evenly over a circle


class Streak(NamedTuple):
    """This limits the days, or the weekends, that are worked running, and counts those worked just before."""

    most: int
    so_far: int


class Transitions(NamedTuple):
    """This says where each pattern leads. A state stands for the days and the weekends worked running."""

    start: int  # the state before the first week
    following: Ints  # by state and pattern: the state after the week
    barred: Floats  # likewise: infinite where a limit on runs bars the pattern, and else 0


@cache
def transitions(days: Streak, weekends: Streak, weekday: int) -> Transitions:
    """Return the transitions for weeks that start on this `weekday`.

    Without a limit, a run counts only as far as it is needed.
    """
    longest = days.most if days.most < NO_LIMIT else 1
    width = weekends.most + 1 if weekends.most < NO_LIMIT else 1
    run, count = np.indices((longest + 1, width)).reshape(2, -1, 1)
    saturday, sunday = (PATTERNS[:, (day - weekday) % 7] for day in (5, 6))
    barred = (LEADING > 0) & (run + LEADING > days.most)
    if weekday == 6:  # the week ends one weekend and begins the next
        after = (count + 1) * ((run > 0) | sunday)
        barred |= (sunday & (count >= weekends.most)) | (saturday & (after >= weekends.most))
    else:
        after = (count + 1) * (saturday | sunday)
        barred |= after > weekends.most
    running = np.minimum(np.where(PATTERNS.all(axis=1), run + 7, TRAILING), longest)
    return Transitions(
        start=min(days.so_far, longest) * width + weekends.so_far % width,
        following=running * width + np.minimum(after, width - 1),
        barred=np.where(barred, np.inf, 0),
    )


class WorkerDays:
    """This holds the days that one worker may work in the weeks ahead. Costs are by week and pattern."""

    def __init__(self, days: Days, i: int, longest: Floats) -> None:
        """Take worker `i` of the `days`, whose row of `days.longest` is given."""
        self.days = days
        self.row = i
        self.day_min = max(float(days.day_min[i]), SHORTEST_DAY)
        self.longest = longest.copy()
        self.spilt = np.zeros(longest.shape, dtype=bool)
        self.spilt[0] = False if days.spilt is None else days.spilt[i]
        self.weekends = Streak(NO_LIMIT, 0)
        self.sundays = NO_LIMIT
        if limits := days.weekend_limits:
            most = int(limits.in_a_row[i])
            self.weekends = Streak(most, min(int(limits.run[i]), most))
            self.sundays = int(limits.sundays[i])
            if self.weekends.so_far == most and (self.spilt[0] & days.weekend).any():
                self.longest[0, days.weekend] = 0  # last year began one weekend too many
                self.weekends = Streak(most, max(most - 1, 0))
                self.spilt[0] &= ~days.weekend | bool(most)
        in_a_row, run = int(days.in_a_row[i]), int(days.run[i])
        self.allowed = lawful_patterns(self.longest, days.most[i], in_a_row, self.spilt[0], run)
        if self.spilt.any() and not self.allowed[0] @ (run + LEADING <= in_a_row):
            run = 0  # last year broke the limit, and nothing now mends that
        self.streak = Streak(in_a_row, run)
        self.steps = transitions(self.streak, self.weekends, days.weekday)
        self.low = self.day_min * (1.0 * ~self.spilt @ PATTERNS.T)  # by week and pattern
        self.high = self.longest @ PATTERNS.T

    def distance(self, hours: Floats) -> Floats:
        """Return how far each week's hours are from the nearest that each pattern can hold."""
        gap = np.maximum(self.low - hours[:, None], hours[:, None] - self.high)
        return np.where(self.allowed, np.where(gap > NOISE, gap, 0), np.inf)

    def sunday_costs(self, hours: Floats) -> Floats:
        """Return 1 for a pattern that takes a Sunday, and infinity for one that cannot hold the week's hours."""
        return np.where(self.distance(hours) == 0, 1.0 * PATTERNS[:, self.days.sunday], np.inf)

    def costs_to_go(self, costs: Floats) -> Floats:
        """Return the least cost from each week to the year's end, by the state before that week."""
        _, following, barred = self.steps
        least = np.zeros((len(costs) + 1, len(barred)))
        for t in reversed(range(len(costs))):
            usable = np.flatnonzero(costs[t] < np.inf)
            total = costs[t, usable] + barred[:, usable] + least[t + 1][following[:, usable]]
            least[t] = total.min(axis=1, initial=np.inf)
        return least

    def costs_from(self, state: int, costs: Floats, after: Floats) -> Floats:
        """Return each pattern's cost for one week from this `state`, plus the cost to go `after` it."""
        return np.asarray(costs + self.steps.barred[state] + after[self.steps.following[state]])

    def has_lawful_year(self, sunday_costs: Floats) -> bool:
        """Return whether patterns of finite cost make up a year that keeps the limits on runs and on Sundays."""
        return bool(self.costs_to_go(sunday_costs)[0, self.steps.start] <= self.sundays)

    def cheapest_with_any_sundays(self, costs: Floats) -> Flags:
        to_go = self.costs_to_go(costs)
        state = self.steps.start
        chosen = []
        for t, week in enumerate(costs):
            chosen.append(int(self.costs_from(state, week, to_go[t + 1]).argmin()))
            state = int(self.steps.following[state, chosen[-1]])
        return PATTERNS[chosen]

    def cheapest(self, costs: Floats) -> Flags:
        """Return the days of the year with the least cost. Sundays get the lowest price that leaves few enough.

        That price differs a little by week and worker, so that colleagues do not all give up the same Sundays.
        """
        sunday = self.days.sunday
        best = self.cheapest_with_any_sundays(costs)
        if best[:, sunday].sum() <= self.sundays:
            return best
        spread = 1 + (np.arange(len(costs)) * GOLDEN + self.row * GOLDEN**2) % 1 / 2
        price = spread[:, None] * PATTERNS[:, sunday]
        low, high = 1e-6, 1e9
        for _ in range(20):
            middle = (low * high) ** 0.5
            tried = self.cheapest_with_any_sundays(costs + middle * price)
            if tried[:, sunday].sum() <= self.sundays:
                best = tried
                high = middle
            else:
                low = middle
        return best
