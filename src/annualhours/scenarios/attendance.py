"""Who is at work when, day by day."""

import numpy as np

from annualhours.errors import Findings
from annualhours.inputs.absences import Spells
from annualhours.inputs.kinds import CREDITED, HOLIDAY, TIME_OFF, TREATMENTS, UNPAID, WISH
from annualhours.inputs.roster import Roster, expanded
from annualhours.keys.year import Year
from annualhours.problem import Flags, Floats, Ints, sums_by

WHOLE_DAY = 0.9  # of a day's hours: systems differ a little on how long a day is
REACH = 4000  # days beyond the timeline at which a spell is cut


class Attendance:
    """Arrays by worker and day of the timeline."""

    def __init__(self, roster: Roster, year: Year, timeline: range) -> None:
        staff, self.year = roster.table, year
        self.days, self.pattern = year.days(timeline), staff.working[roster.rows]
        days, (start, stop) = self.days, staff.employed[roster.rows].T[:, :, None]
        self.in_year = (days >= year.first) & (days < year.stop)
        self.working: Flags = self.pattern[:, (days - 1) % 7]
        self.employed = self.working & (days >= start) & (days < stop) & (days < year.stop)
        self.straddling = (days >= year.origin) & (days < year.first)  # last year's, within week 1
        self.open = self.employed & ~year.is_holiday(days, self.pattern[:, None, :])
        self.away = np.zeros(
            (len(TREATMENTS), *self.open.shape)
        )  # the share of each day, by treatment
        self.spell_days = np.empty(0)  # of each spell within the year; overlaps share theirs

    @property
    def leave(self) -> Floats:
        return self.away[HOLIDAY]

    @property
    def credited(self) -> Floats:
        return self.away[CREDITED]

    @property
    def present(self) -> Floats:
        return np.asarray(self.open - self.away[:WISH].sum(axis=0)).round(12)

    def by_week(self, daily: Floats | Flags) -> Floats:
        """As shares of a week. Last year's days are no part of week 1."""
        daily = daily * ~self.straddling
        return np.asarray(
            daily.reshape(len(daily), -1, 7).sum(axis=2) / self.pattern.sum(axis=1)[:, None]
        )

    def weeks(self, daily: Floats | Flags) -> Floats:
        """Within the year."""
        return np.asarray((daily * self.in_year).sum(axis=1) / self.pattern.sum(axis=1))

    def named(self, shares: Floats) -> Floats:
        """Leave by week of the timeline, as days at the end of its week, or at the start after a week off."""
        present = (self.present * ~self.straddling).reshape(len(shares), -1, 7)
        off = np.pad(self.by_week(self.present) - shares < 1e-9, ((0, 0), (1, 1)))
        early = (off[:, :-2] & ~off[:, 2:])[:, :, None]
        before = (
            np.where(early, present.cumsum(axis=2), present[:, :, ::-1].cumsum(axis=2)[:, :, ::-1])
            - present
        )
        days = (shares * self.pattern.sum(axis=1)[:, None])[:, :, None]
        return np.clip(days - before, 0, present).reshape(len(shares), -1).round(12)

    def book(self, spells: Spells, day_hours: Floats, findings: Findings) -> None:
        """Parts of a day add up. Sickness in a holiday is sickness, and the holiday is still to take."""
        spell, day, share = self.days_of(spells, day_hours, findings)
        inside = (day >= self.days[0]) & (day <= self.days[-1])
        spell, place, share = spell[inside], day[inside] - self.days[0], share[inside]
        worker, asked, left = spells.worker[spell], np.zeros_like(self.away), 1.0 * self.open
        np.add.at(asked, (spells.treatment[spell], worker, place), share)
        for treatment in (CREDITED, UNPAID, HOLIDAY, TIME_OFF, WISH):
            self.away[treatment] = np.minimum(asked[treatment], left)
            left = left - self.away[treatment]
        own = spells.treatment[spell], worker, place
        counts = self.away[own] / np.maximum(asked[own], 1e-9) * self.in_year[place]
        self.spell_days = sums_by(spell, share * counts, len(spells.rows))

    def days_of(
        self, spells: Spells, day_hours: Floats, findings: Findings
    ) -> tuple[Ints, Ints, Floats]:
        """Each day of each spell: the spell, the day, and the share of it that is taken."""
        first, stop, edges, days, hours, by_week = spells.lengths
        endless, own_hours = stop == first, np.maximum(day_hours[spells.worker], 1e-9)
        days = np.where(endless & np.isnan(days), (hours / own_hours * 2).round() / 2, days)
        hours = np.where(endless, np.nan, hours)
        stop = np.where(
            endless, first + 7 * np.nan_to_num(days).clip(0, REACH).astype(int) + 21, stop
        )
        first = np.maximum(first, self.days[0] - REACH)
        last = np.where(
            np.isnan(days) & np.isnan(hours) | endless, self.days[-1] + 2, self.days[-1] + REACH
        )
        lengths = np.maximum(np.minimum(stop, last) - first, 1)
        spell, day = expanded(first, lengths, spells.label)
        worker, starts = spells.worker[spell], lengths.cumsum() - lengths
        pattern = self.pattern[worker]
        whole = (
            pattern[np.arange(len(day)), (day - 1) % 7] & ~self.year.is_holiday(day, pattern)
        ).astype(np.float64)

        def holds(shares: Floats) -> Floats:
            return sums_by(spell, shares, len(first))

        def if_enough(less: Floats, more: Floats) -> Floats:
            """A spell's count of days wins over what would leave it too few."""
            return np.where((holds(less) < days - 1e-9)[spell], more, less)

        def counted(shares: Floats) -> Floats:
            before = shares.cumsum() - shares
            return np.fmin(shares, np.maximum(days[spell] - (before - before[starts][spell]), 0))

        share: Floats = whole.copy()
        share[starts] *= edges[:, 0]
        share[starts + lengths - 1] *= np.where(endless, 1, edges[:, 1])
        share = if_enough(share, whole)
        # A count of days may leave out those of a closure within the spell.
        closures, places = np.unique(day, return_inverse=True)
        closed = np.zeros(len(closures))
        np.maximum.at(
            closed, places, counted(share) * (spells.shared & (spells.treatment < WISH))[spell]
        )
        around = (~np.isnan(days) & ~spells.shared & ~endless & (spells.treatment == HOLIDAY))[
            spell
        ]
        share = if_enough(np.maximum(share - closed[places] * around, 0), share)

        room, part = holds(share), hours / np.maximum(holds(share) * own_hours, 1e-9)
        if (part < WHOLE_DAY).any():
            low, high = np.percentile(own_hours[part < WHOLE_DAY], [0, 100])
            length = f"{low:.1f}" + f" to {high:.1f}" * int(high - low > 0.05)
            findings.note(
                f"{spells.label}: hours of absence are taken as parts of the person's average day, {length} h."
            )
        if len(
            halved := np.flatnonzero((room - days > 0) & (room - days < 1) & (days > 1) & ~by_week)
        ):
            findings.note(
                f"{spells.label}: row {spells.rows[halved[0]]} does not say which of its days is a part, "
                "so it is the last. A time of day, or AM and PM in a column, would say."
            )
        if len(short := np.flatnonzero((room - days >= 1) & ~endless & ~by_week)):
            n, more = short[0], len(set(spells.rows[short])) - 1
            findings.warn(
                f'{spells.label}, row {spells.rows[n]}, column "{spells.days_heading}": '
                f"only the first {days[n]:g} of the spell's {room[n]:g} working days are "
                f"taken{f', and likewise in {more} more' * bool(more)}. "
                "If the others are free anyway, set working_days or public_holidays. "
                "To take whole spells, set columns: {days: null}."
            )
        return spell, day, counted(share) * np.where(part < WHOLE_DAY, part, 1)[spell]


def whole_days(leave: Floats) -> Floats:
    """Proposed leave to the nearest day, but at least one in any week that has some. Days are the last axis."""
    weeks = leave.reshape(*leave.shape[:-1], -1, 7)
    return 1.0 * (
        (weeks >= 0.5) | ((weeks > 0) & (weeks == weeks.max(axis=-1, keepdims=True)))
    ).reshape(leave.shape)
