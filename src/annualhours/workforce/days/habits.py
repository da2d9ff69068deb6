"""What people like of their days, once cover is seen to. Costs are in squared hours of shortage."""

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.workforce.days.data import PATTERNS, Days

WEEKEND = 8.0  # for a weekend with any work, times the person's claim to have it free
CLAIM, MOST_AHEAD = (
    1.4,
    6,
)  # a claim grows by this factor with each weekend by which someone is ahead of their share
APART = 6.0  # for each further spell of days off
UNLIKE = 0.5  # for each weekday that differs from their last week
UNUSUAL = 0.3  # for each squared hour by which their days differ from their usual length
MOVED = 40.0  # for each day that differs from the previous plan


class Habits:
    """Remembers each worker's weeks so far."""

    def __init__(self, days: Days, weekly: Floats, counts: Ints) -> None:
        self.days, self.counts, self.weekend = days, counts, days.weekend
        self.ahead = np.zeros(len(weekly))  # weekends worked, beyond an even share
        if so_far := days.weekend_count:
            self.ahead += so_far.worked - so_far.past * (counts @ so_far.worked) / max(
                counts @ so_far.past, 1
            )
        self.running = np.zeros(len(weekly)) + (
            days.weekend_limits.run if days.weekend_limits else 0
        )
        self.last = np.zeros((len(weekly), 7), dtype=bool)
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
        """To the next weekend off. It rises with the weekends running too, so that free ones are spread out."""
        return np.asarray(CLAIM ** np.clip(self.ahead + self.running / 2, -MOST_AHEAD, MOST_AHEAD))

    def dislike(self, i: int, t: int, patterns: Ints, total: float, weekends: Floats) -> Floats:
        """`weekends` has, for each pattern, how many it takes from them, times their claim."""
        worked, free = PATTERNS[patterns], self.days.free[i, t] > 0
        line = np.column_stack([np.full(len(worked), self.last[i, -1]), worked])
        # A day off at the end of the week may be joined by the next, and a single one elsewhere cannot.
        starts = line[:, :-1] & ~line[:, 1:]
        single = (starts[:, :-1] & line[:, 2:]).sum(axis=1) + 0.5 * starts[:, -1]
        single += self.last[i, -2] & ~self.last[i, -1] & worked[:, 0]
        number = np.maximum(worked.sum(axis=1), 1)
        cost = (
            WEEKEND * weekends
            + APART * (single + 0.3 * starts.sum(axis=1))
            + UNLIKE
            * ((worked != self.last[i]) & free & ~self.weekend).sum(axis=1)
            * self.last[i].any()
            + UNUSUAL * number * (total / number - self.usual[i]) ** 2
        )
        if (
            self.days.previous is not None
            and not np.isnan(before := self.days.previous[i, t]).any()
        ):
            cost = cost / MOVED + MOVED * (worked != ((before > 0) & free)).sum(axis=1)
        return np.asarray(cost)

    def note(self, t: int, worked: Flags) -> None:
        """Weekends are shared among those who could work them in this week."""
        could = ((self.days.free[:, t] > 0) & self.weekend).any(axis=1) * worked.any(axis=1)
        did = (worked & self.weekend).any(axis=1)
        self.running = (self.running + 1) * did
        self.ahead += did - could * (self.counts @ did) / np.maximum(self.counts @ could, 1)
        self.last = worked
