"""This says what people like of their days, once cover is seen to. Costs are in squared hours of shortage."""

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.workforce.days.data import PATTERNS, Days

WEEKEND = 8.0  # for a weekend with any work, times the person's claim to have it free
CLAIM = 1.4  # a claim grows by this factor with each weekend worked beyond an even share
MOST_AHEAD = 6  # weekends, beyond which it grows no more
APART = 6.0  # for each further spell of days off
UNLIKE = 0.5  # for each weekday that differs from their last week
UNUSUAL = 0.3  # for each squared hour by which their days differ from their usual length
MOVED = 40.0  # for each day that differs from the previous plan


class Habits:
    """This remembers each worker's weeks so far, and says how they would like the next."""

    def __init__(self, days: Days, weekly: Floats, counts: Ints) -> None:
        self.days = days
        self.counts = counts
        self.weekend = days.weekend
        self.ahead = np.zeros(len(weekly))  # weekends worked, beyond an even share
        if so_far := days.weekend_count:
            even = so_far.past * (counts @ so_far.worked) / max(counts @ so_far.past, 1)
            self.ahead += so_far.worked - even
        self.running = np.zeros(len(weekly))  # weekends worked in a row
        if days.weekend_limits:
            self.running += days.weekend_limits.run
        self.last = np.zeros((len(weekly), 7), dtype=bool)  # the days worked in the last week
        self.last[:, -1] = days.run > 0
        usable = np.minimum(days.most, (days.free > 0).sum(axis=2)) * (weekly > 0)
        # A part-timer would rather have fewer days than very short ones.
        self.usual = np.clip(
            weekly.sum(axis=1) / np.maximum(usable.sum(axis=1), 1),
            0.6 * np.minimum(days.day_max, 10),
            days.day_max,
        )

    @property
    def claims(self) -> Floats:
        """Return each worker's claim to the next weekend off. Weekends running raise it, to spread free ones out."""
        return np.asarray(CLAIM ** np.clip(self.ahead + self.running / 2, -MOST_AHEAD, MOST_AHEAD))

    def dislike(self, i: int, t: int, patterns: Ints, total: float, weekends: Floats) -> Floats:
        """Return how much worker `i` dislikes each pattern for `total` hours in week `t`.

        `weekends` has, for each pattern, how many weekends it takes from them, times their claim.
        """
        worked = PATTERNS[patterns]
        free = self.days.free[i, t] > 0
        line = np.column_stack([np.full(len(worked), self.last[i, -1]), worked])
        # A day off at the end of the week may be joined by the next, and a single one elsewhere cannot.
        starts = line[:, :-1] & ~line[:, 1:]
        single = (starts[:, :-1] & line[:, 2:]).sum(axis=1) + 0.5 * starts[:, -1]
        single += self.last[i, -2] & ~self.last[i, -1] & worked[:, 0]
        number = np.maximum(worked.sum(axis=1), 1)
        changed = ((worked != self.last[i]) & free & ~self.weekend).sum(axis=1)
        cost = (
            WEEKEND * weekends
            + APART * (single + 0.3 * starts.sum(axis=1))
            + UNLIKE * changed * self.last[i].any()
            + UNUSUAL * number * (total / number - self.usual[i]) ** 2
        )
        previous = self.days.previous
        if previous is not None and not np.isnan(previous[i, t]).any():
            cost = cost / MOVED + MOVED * (worked != ((previous[i, t] > 0) & free)).sum(axis=1)
        return np.asarray(cost)

    def note(self, t: int, worked: Flags) -> None:
        """Remember the days `worked` in week `t`. Its weekend is shared among those who could have worked it."""
        could = ((self.days.free[:, t] > 0) & self.weekend).any(axis=1) * worked.any(axis=1)
        did = (worked & self.weekend).any(axis=1)
        self.running = (self.running + 1) * did
        self.ahead += did - could * (self.counts @ did) / np.maximum(self.counts @ could, 1)
        self.last = worked
