"""One worker's lawful patterns of days, by dynamic programming over the weeks."""

from functools import cache

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.workforce.days.data import (
    LEADING,
    NO_LIMIT,
    PATTERNS,
    SHORTEST_DAY,
    TRAILING,
    Days,
    allowed,
)

NOISE = 1e-6
GOLDEN = 0.618034  # its multiples spread evenly over a circle


@cache
def steps(in_a_row: int, weekends: int, weekday: int) -> tuple[Ints, Floats]:
    """By state and pattern: the state after the week, and an infinite cost where a limit on runs bars it.

    A state is the days running times `widths`, plus the weekends running. Without a limit, a run counts only as far
    as it is needed. A week that starts on a Sunday ends one weekend and begins the next.
    """
    longest, width = widths(in_a_row, weekends)
    run, count = (own.reshape(-1, 1) for own in np.indices((longest + 1, width)))
    saturday, sunday = (PATTERNS[:, (day - weekday) % 7] for day in (5, 6))
    barred = (LEADING > 0) & (run + LEADING > in_a_row)
    if weekday == 6:
        after = (count + 1) * ((run > 0) | sunday)
        barred = barred | (sunday & (count >= weekends)) | (saturday & (after >= weekends))
    else:
        after = (count + 1) * (saturday | sunday)
        barred = barred | (after > weekends)
    running = np.minimum(np.where(PATTERNS.all(axis=1), run + 7, TRAILING), longest)
    return running * width + np.minimum(after, width - 1), np.where(barred, np.inf, 0)


def widths(in_a_row: int, weekends: int) -> tuple[int, int]:
    """The longest run of days that a state tells apart, and how many runs of weekends."""
    return in_a_row if in_a_row < NO_LIMIT else 1, weekends + 1 if weekends < NO_LIMIT else 1


class Worker:
    """One worker's weeks ahead. Costs are by week and pattern."""

    def __init__(self, days: Days, i: int, longest: Floats) -> None:
        limits = days.weekend_limits
        self.number, self.most, self.weekend = i, days.most[i], days.weekend
        self.day_min = max(float(days.day_min[i]), SHORTEST_DAY)
        self.in_a_row, self.run = int(days.in_a_row[i]), int(days.run[i])
        self.weekends = int(limits.in_a_row[i]) if limits else NO_LIMIT
        self.weekend_run = min(int(limits.run[i]), self.weekends) if limits else 0
        self.sundays = int(limits.sundays[i]) if limits else NO_LIMIT
        self.weekday, self.sunday = days.weekday, (6 - days.weekday) % 7
        self.spilt = np.zeros(longest.shape, dtype=bool)
        self.spilt[0] = False if days.spilt is None else days.spilt[i]
        self.longest = longest.copy()
        if self.weekend_run == self.weekends and (self.spilt[0] & self.weekend).any():
            self.longest[0, self.weekend] = 0  # last year began one weekend too many
            self.weekend_run = max(self.weekends - 1, 0)
            self.spilt[0] &= ~self.weekend | bool(self.weekends)
        self.allowed = allowed(self.longest, self.most, self.in_a_row, self.spilt[0], self.run)
        if self.spilt.any() and not self.allowed[0] @ (self.run + LEADING <= self.in_a_row):
            self.run = 0  # last year broke the limit, and nothing now mends that
        self.low = self.day_min * (1.0 * ~self.spilt @ PATTERNS.T)
        self.high = self.longest @ PATTERNS.T
        self.following, self.barred = steps(self.in_a_row, self.weekends, days.weekday)
        days_apart, self.width = widths(self.in_a_row, self.weekends)
        self.start = min(self.run, days_apart) * self.width + self.weekend_run % self.width

    def distance(self, hours: Floats) -> Floats:
        """From each week's hours to the nearest that each pattern can hold."""
        gap = np.maximum(self.low - hours[:, None], hours[:, None] - self.high)
        return np.where(self.allowed, np.where(gap > NOISE, gap, 0), np.inf)

    def sunday_costs(self, hours: Floats) -> Floats:
        """1 for a pattern that takes a Sunday, and infinite for one that cannot hold the week's hours."""
        return np.where(self.distance(hours) == 0, 1.0 * PATTERNS[:, self.sunday], np.inf)

    def prospects(self, costs: Floats) -> Floats:
        """By week and state before it: the least cost from there on."""
        least = np.zeros((len(costs) + 1, len(self.barred)))
        for t in reversed(range(len(costs))):
            own = np.flatnonzero(costs[t] < np.inf)
            total = costs[t, own] + self.barred[:, own] + least[t + 1][self.following[:, own]]
            least[t] = total.min(axis=1, initial=np.inf)
        return least

    def outlook(self, costs: Floats, after: Floats, state: int) -> Floats:
        """Of each pattern for one week, with the prospects `after` it."""
        return np.asarray(costs + self.barred[state] + after[self.following[state]])

    def can_keep(self, sunday_costs: Floats) -> bool:
        return bool(self.prospects(sunday_costs)[0, self.start] <= self.sundays)

    def path(self, costs: Floats) -> Flags:
        least, state, chosen = self.prospects(costs), self.start, []
        for t, own in enumerate(costs):
            chosen.append(int(self.outlook(own, least[t + 1], state).argmin()))
            state = int(self.following[state, chosen[-1]])
        return PATTERNS[chosen]

    def cheapest(self, costs: Floats) -> Flags:
        """The days of the year with the least cost. Sundays get the lowest price at which few enough are worked.

        That price differs a little by week and worker, so that colleagues do not all give up the same Sundays.
        """
        if (best := self.path(costs))[:, self.sunday].sum() <= self.sundays:
            return best
        spread = 1 + (np.arange(len(costs)) * GOLDEN + self.number * GOLDEN**2) % 1 / 2
        price, low, high = spread[:, None] * PATTERNS[:, self.sunday], 1e-6, 1e9
        for _ in range(20):
            tried = self.path(costs + (middle := (low * high) ** 0.5) * price)
            if tried[:, self.sunday].sum() <= self.sundays:
                best, high = tried, middle
            else:
                low = middle
        return best
