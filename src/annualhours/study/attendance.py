"""This records who is at work on each day, and who is away."""

from collections.abc import Sequence

import numpy as np

from annualhours.core.arrays import Floats, Ints, sums_by
from annualhours.findings import Findings
from annualhours.reading.absences.kinds import CREDITED, HOLIDAY, TIME_OFF, TREATMENTS, UNPAID, WISH
from annualhours.reading.absences.table import Spells
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.roster import Roster
from annualhours.study.spell_days import days_of_spells
from annualhours.study.working_days import WorkingDays


class Attendance(WorkingDays):
    """This adds each worker's absences to their working days. Arrays are by worker and day of the timeline."""

    def __init__(
        self, roster: Roster, year: Year, timeline: range, per_week: Ints | None = None
    ) -> None:
        super().__init__(roster, year, timeline, per_week)
        # The share of each day that is off, with the treatment of the absence as the first axis.
        self.off = np.zeros((len(TREATMENTS), *self.open.shape))
        self.away = self.off.copy()  # the same, but spread over the week of those who rotate
        self.spell_days = np.empty(0)  # of the first table's spells; overlaps share theirs

    @property
    def leave(self) -> Floats:
        """Return the share of each day that uses up leave."""
        return self.away[HOLIDAY]

    @property
    def credited(self) -> Floats:
        """Return the share of each day that is an absence and counts as worked."""
        return self.away[CREDITED]

    @property
    def present(self) -> Floats:
        """Return the share of each day that someone is not away, with rotating absences spread over the week."""
        return np.asarray(self.open - self.away[:WISH].sum(axis=0)).round(12)

    @property
    def free(self) -> Floats:
        """Return the share of each day on which someone can be asked to work."""
        left = np.repeat(self.by_week(self.present) > 1e-9, 7, axis=1) & ~self.straddling
        return np.asarray((self.open - self.off[:WISH].sum(axis=0)).round(12) * left)

    @property
    def most_days(self) -> Ints:
        """Return how many days can be worked in each week. A whole day of absence uses one of them."""
        absent = self.by_week(self.away[:WISH].sum(axis=0)) * self.per_week
        return np.asarray(self.per_week - np.floor(absent + 1e-6).astype(np.int64))

    def leave_as_days(self, shares: Floats) -> Floats:
        """Return leave that is given by week as days: those wished for, or else those next to a week off."""
        free = self.free.reshape(len(shares), -1, 7)
        left = self.by_week(self.present) - shares
        off = np.pad(left < 1e-9, ((0, 0), (1, 1)))
        turn = np.where((off[:, :-2] & ~off[:, 2:])[:, :, None], np.arange(7), np.arange(7)[::-1])
        order = np.argsort(turn - 7 * (self.off[WISH].reshape(free.shape) > 0), axis=2)
        in_turn = np.take_along_axis(free, order, 2)
        before = np.empty_like(free)
        np.put_along_axis(before, order, in_turn.cumsum(axis=2) - in_turn, 2)
        days = np.where((left < 1e-9) & (shares > 0), 7, shares * self.per_week)
        return np.clip(days[:, :, None] - before, 0, free).reshape(len(shares), -1).round(12)

    def take_leave(self, shares: Floats) -> None:
        """Book these shares of each week of the timeline as leave."""
        days = self.leave_as_days(shares)
        spread = self.present * self.each_day(shares / np.maximum(self.by_week(self.present), 1e-9))
        self.away[HOLIDAY] += np.where(np.repeat(self.rotating, 7, axis=1), spread, days)
        self.off[HOLIDAY] += days

    def count_rotating(self, i: int) -> None:
        """Spread the absences of a worker with moving days of rest over their weeks.

        A day off is 1 / per_week of a week, and seven days running are one week.
        """
        off = self.off[:, i]
        per_week = self.per_week[i]
        counts = np.zeros(len(self.days))
        start = None
        used = 0
        for d in np.flatnonzero(self.open[i]).tolist():
            if not off[:, d].any():
                start = None
                continue
            if start is None or d - start >= 7:
                start = d
                used = 0
            counts[d] = used < per_week[d // 7]
            used = used + 1
        weekly = (off * counts * ~self.straddling).reshape(len(off), -1, 7).sum(axis=2) / per_week
        room = self.by_week(self.open)[i]
        weekly[:WISH] *= np.minimum(room / np.maximum(weekly[:WISH].sum(axis=0), 1e-9), 1)
        spread = self.open[i] * self.each_day(np.minimum(weekly / np.maximum(room, 1e-9), 1))
        self.away[:, i] = np.where(
            np.repeat(self.rotating[i], 7), spread + off * self.straddling, off
        )

    def book(self, tables: Sequence[Spells], day_hours: Floats, findings: Findings) -> None:
        """Enter the spells of absence of these tables, in place of any that were entered before.

        `day_hours` has the length of a day, by worker and week. Parts of a day add up within a table, and
        what two tables both say counts once. Sickness in a holiday is sickness, and the holiday is still to take.
        """
        entries = [self.entries_of(spells, day_hours, findings) for spells in tables]
        by_table = np.zeros((len(tables), *self.off.shape))
        for of_table, (_, cells, share) in zip(by_table, entries, strict=True):
            np.add.at(of_table, cells, share)
        asked = by_table.max(axis=0)
        left = 1.0 * self.open
        for treatment in (CREDITED, UNPAID, HOLIDAY, TIME_OFF, WISH):
            self.off[treatment] = np.minimum(asked[treatment], left)
            left = left - self.off[treatment]
        self.away = self.off.copy()
        for i in np.flatnonzero(self.rotating.any(axis=1) & self.off.any(axis=(0, 2))).tolist():
            self.count_rotating(i)
        spell, cells, share = entries[0]
        counts = self.off[cells] / np.maximum(asked[cells], 1e-9) * self.in_year[cells[2]]
        self.spell_days = sums_by(spell, share * counts, len(tables[0].rows))

    def entries_of(
        self, spells: Spells, day_hours: Floats, findings: Findings
    ) -> tuple[Ints, tuple[Ints, Ints, Ints], Floats]:
        """Return the spell, the place in `off` and the share, for each day of the timeline that a spell takes."""
        spell, day, share = days_of_spells(self, spells, day_hours, findings)
        inside = (day >= self.days[0]) & (day <= self.days[-1])
        spell = spell[inside]
        cells = spells.treatment[spell], spells.worker[spell], day[inside] - self.days[0]
        return spell, cells, share[inside]


def whole_days(leave: Floats) -> Floats:
    """Return proposed leave rounded to whole days, with at least one in any week that has some."""
    weeks = leave.reshape(*leave.shape[:-1], -1, 7)
    return 1.0 * (
        (weeks >= 0.5) | ((weeks > 0) & (weeks == weeks.max(axis=-1, keepdims=True)))
    ).reshape(leave.shape)
