"""Who is at work when, day by day."""

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints, sums_by
from annualhours.errors import Findings
from annualhours.reading.absences.kinds import CREDITED, HOLIDAY, TIME_OFF, TREATMENTS, UNPAID, WISH
from annualhours.reading.absences.table import Spells
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.days import NEVER
from annualhours.reading.staff.roster import Roster, expanded

WHOLE_DAY = 0.9  # of a day's hours: systems differ a little on how long a day is
REACH = 4000  # days beyond the timeline at which a spell is cut


class Contracts:
    """Arrays by contract: a worker has one, or several in turn. Each is in force until the next begins."""

    def __init__(self, roster: Roster, per_week: Ints | None) -> None:
        self.worker, rows, table = roster.periods
        self.working, self.employed = table.working[rows], table.employed[rows]
        self.per_week = np.minimum(self.working.sum(axis=1), 7 if per_week is None else per_week)
        self.is_first = np.diff(self.worker, prepend=-1) > 0
        self.last = np.flatnonzero(np.append(self.is_first[1:], True))  # of each worker
        self.order = self.worker * 4 * NEVER + np.where(self.is_first, -NEVER, self.employed[:, 0])

    def on(self, workers: Ints, days: Ints) -> Ints:
        return np.searchsorted(self.order, workers * 4 * NEVER + days, side="right") - 1

    def weeks(self, year: Year, stop: Ints) -> tuple[Floats, Floats]:
        """Were each to last until `stop`: its share of the year's working days, and its weeks less public holidays."""
        days = np.arange(year.first, year.stop)
        working, length = self.working[:, (days - 1) % 7], self.working.sum(axis=1)
        employed = working & (days >= self.employed[:, :1]) & (days < stop[:, None])
        share = employed.sum(axis=1) / length / np.maximum(working.sum(axis=1) / length, 1e-9)
        return share, (employed & ~year.is_holiday(days, self.working[:, None, :])).sum(
            axis=1
        ) / length


class Attendance:
    """Arrays by worker and day of the timeline."""

    def __init__(
        self, roster: Roster, year: Year, timeline: range, per_week: Ints | None = None
    ) -> None:
        self.year = year
        self.days = days = year.days(timeline)
        self.contracts = Contracts(roster, per_week)
        everyone = np.arange(len(roster.workers))[:, None]
        self.contract = self.contracts.on(everyone, days)  # the one in force
        pattern, (start, stop) = (
            self.contracts.working[self.contract],
            np.moveaxis(self.contracts.employed[self.contract], 2, 0),
        )
        self.in_year = (days >= year.first) & (days < year.stop)
        self.working: Flags = self.contracts.working[self.contract, (days - 1) % 7]
        self.under_contract = (days >= start) & (days < stop) & (days < year.stop)
        self.employed = self.working & self.under_contract
        self.straddling = (days >= year.origin) & (days < year.first)  # last year's, within week 1
        self.open = self.employed & ~year.is_holiday(np.broadcast_to(days, start.shape), pattern)
        # By worker and week: its working days, and the most of them that are worked.
        self.week_days = np.maximum(self.working.reshape(len(everyone), -1, 7).sum(axis=2), 1)
        most = self.contracts.per_week[self.contract].reshape(len(everyone), -1, 7).max(axis=2)
        self.per_week = np.minimum(self.week_days, most)
        self.rotating = self.per_week < self.week_days  # their days of rest move about
        self.off = np.zeros(
            (len(TREATMENTS), *self.open.shape)
        )  # the share of each day, by treatment
        self.away = self.off.copy()  # the same, but spread over the week of those who rotate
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

    @property
    def free(self) -> Floats:
        """The share of each day on which someone can be asked to work."""
        left = np.repeat(self.by_week(self.present) > 1e-9, 7, axis=1) & ~self.straddling
        return np.asarray((self.open - self.off[:WISH].sum(axis=0)).round(12) * left)

    @property
    def most_days(self) -> Ints:
        """That can be worked in each week. A whole day of absence is one of them."""
        absent = self.by_week(self.away[:WISH].sum(axis=0)) * self.per_week
        return np.asarray(self.per_week - np.floor(absent + 1e-6).astype(np.int64))

    def by_week(self, daily: Floats | Flags) -> Floats:
        """As shares of a week. Last year's days are no part of week 1."""
        daily = daily * ~self.straddling
        return np.asarray(daily.reshape(len(daily), -1, 7).sum(axis=2) / self.week_days)

    def weeks(self, daily: Floats | Flags) -> Floats:
        """Within the year."""
        daily, usual = daily * self.in_year, self.week_days[:, -1]
        # Stored checksums hold the bounds to the last bit, so the plain case keeps its order of sums.
        same = (self.week_days == usual[:, None]).all(axis=1)
        return np.where(same, daily.sum(axis=1) / usual, self.by_week(daily).sum(axis=1))

    def named(self, shares: Floats) -> Floats:
        """Leave by week of the timeline, as days: those wished for, or else the nearest to a week off."""
        free, left = self.free.reshape(len(shares), -1, 7), self.by_week(self.present) - shares
        off = np.pad(left < 1e-9, ((0, 0), (1, 1)))
        turn = np.where((off[:, :-2] & ~off[:, 2:])[:, :, None], np.arange(7), np.arange(7)[::-1])
        order = np.argsort(turn - 7 * (self.off[WISH].reshape(free.shape) > 0), axis=2)
        in_turn, before = np.take_along_axis(free, order, 2), np.empty_like(free)
        np.put_along_axis(before, order, in_turn.cumsum(axis=2) - in_turn, 2)
        days = np.where((left < 1e-9) & (shares > 0), 7, shares * self.per_week)
        return np.clip(days[:, :, None] - before, 0, free).reshape(len(shares), -1).round(12)

    def take_leave(self, shares: Floats) -> None:
        """Book these shares of each week of the timeline."""
        days, spread = (
            self.named(shares),
            self.present * self.each_day(shares / np.maximum(self.by_week(self.present), 1e-9)),
        )
        self.away[HOLIDAY] += np.where(np.repeat(self.rotating, 7, axis=1), spread, days)
        self.off[HOLIDAY] += days

    def by_contract(self, values: Floats) -> Floats:
        """A value of each contract, by worker and week. A week of two has the mean over its working days."""
        daily, working = (
            own.reshape(len(own), -1, 7) for own in (values[self.contract], self.working)
        )
        mean = np.where(working, daily, 0).sum(axis=2) / self.week_days
        return np.where((daily == daily[:, :, :1]).all(axis=2), daily[:, :, 0], mean)

    def each_day(self, weekly: Floats) -> Floats:
        return np.repeat(weekly, 7, axis=-1) * ~self.straddling

    def count_rotating(self, i: int) -> None:
        """A day off is 1 / per_week of a week, and seven days running are one week."""
        off, per_week = self.off[:, i], self.per_week[i]
        counts, start, used = np.zeros(len(self.days)), None, 0
        for d in np.flatnonzero(self.open[i]).tolist():
            if not off[:, d].any():
                start = None
                continue
            if start is None or d - start >= 7:
                start, used = d, 0
            counts[d], used = used < per_week[d // 7], used + 1
        weekly = (off * counts * ~self.straddling).reshape(len(off), -1, 7).sum(axis=2) / per_week
        room = self.by_week(self.open)[i]
        weekly[:WISH] *= np.minimum(room / np.maximum(weekly[:WISH].sum(axis=0), 1e-9), 1)
        spread = self.open[i] * self.each_day(np.minimum(weekly / np.maximum(room, 1e-9), 1))
        self.away[:, i] = np.where(
            np.repeat(self.rotating[i], 7), spread + off * self.straddling, off
        )

    def book(self, spells: Spells, day_hours: Floats, findings: Findings) -> None:
        """`day_hours` are by worker and week. Parts of a day add up.

        Sickness in a holiday is sickness, and the holiday is still to take."""
        spell, day, share = self.days_of(spells, day_hours, findings)
        inside = (day >= self.days[0]) & (day <= self.days[-1])
        spell, place, share = spell[inside], day[inside] - self.days[0], share[inside]
        worker, asked, left = spells.worker[spell], np.zeros_like(self.away), 1.0 * self.open
        np.add.at(asked, (spells.treatment[spell], worker, place), share)
        for treatment in (CREDITED, UNPAID, HOLIDAY, TIME_OFF, WISH):
            self.off[treatment] = np.minimum(asked[treatment], left)
            left = left - self.off[treatment]
        self.away = self.off.copy()
        for i in np.flatnonzero(self.rotating.any(axis=1) & self.off.any(axis=(0, 2))).tolist():
            self.count_rotating(i)
        own = spells.treatment[spell], worker, place
        counts = self.off[own] / np.maximum(asked[own], 1e-9) * self.in_year[place]
        self.spell_days = sums_by(spell, share * counts, len(spells.rows))

    def days_of(
        self, spells: Spells, day_hours: Floats, findings: Findings
    ) -> tuple[Ints, Ints, Floats]:
        """Each day of each spell: the spell, the day, and the share of it that is taken."""
        first, stop, edges, days, hours, by_week = spells.lengths
        week = np.clip((first - self.days[0]) // 7, 0, day_hours.shape[1] - 1)
        endless, own_hours = stop == first, np.maximum(day_hours[spells.worker, week], 1e-9)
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
        contract = self.contracts.on(worker, day)
        pattern = self.contracts.working[contract]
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

        # A count of days leaves out the days of rest in each seven.
        so_far = whole.cumsum() - whole
        block = np.arange(len(day)) - (day - first[spell]) % 7
        rest = (so_far - so_far[block] >= self.contracts.per_week[contract]) & (whole > 0)
        rest &= (holds(whole * ~rest) >= days - 1e-9)[spell]
        whole[rest] = 0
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
        taken = counted(share)
        unspent = days[spell] - (taken.cumsum() - (taken.cumsum() - taken)[starts][spell]) > 1e-9
        taken[rest & (unspent | ((room <= days + 1e-9) & ~endless)[spell])] = 1
        return spell, day, taken * np.where(part < WHOLE_DAY, part, 1)[spell]


def whole_days(leave: Floats) -> Floats:
    """Proposed leave to the nearest day, but at least one in any week that has some. Days are the last axis."""
    weeks = leave.reshape(*leave.shape[:-1], -1, 7)
    return 1.0 * (
        (weeks >= 0.5) | ((weeks > 0) & (weeks == weeks.max(axis=-1, keepdims=True)))
    ).reshape(leave.shape)
