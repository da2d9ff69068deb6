"""This works out which days each spell of absence takes, and how much of each."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints, sums_by
from annualhours.findings import Findings
from annualhours.reading.absences.kinds import HOLIDAY, TREATMENTS, WISH
from annualhours.reading.absences.table import Lengths, Spells
from annualhours.reading.staff.roster import expanded
from annualhours.study.working_days import WorkingDays

WHOLE_DAY = 0.9  # of a day's hours: systems differ a little on how long a day is
REACH = 4000  # days beyond the timeline at which a spell is cut


class SpellDays(NamedTuple):
    """This lists the days that the spells may take, one spell after another."""

    spell: Ints  # of each entry
    day: Ints  # of each entry
    starts: Ints  # by spell: its first entry
    lengths: Ints  # by spell: the number of its entries
    given: Floats  # by spell: the working days that its row gives, or NaN

    def total(self, shares: Floats) -> Floats:
        """Return the sum of these shares over each spell."""
        return sums_by(self.spell, shares, len(self.starts))

    def if_enough(self, less: Floats, more: Floats) -> Floats:
        """Return the shares `less`, or `more` in a spell that they would leave short of its count of days."""
        return np.where((self.total(less) < self.given - 1e-9)[self.spell], more, less)

    def left_before(self, shares: Floats) -> Floats:
        """Return how much of its spell's count of days the earlier entries leave to each entry."""
        before = shares.cumsum() - shares
        return self.given[self.spell] - (before - before[self.starts][self.spell])

    def within_count(self, shares: Floats) -> Floats:
        """Return the shares, cut off where each spell's count of days is used up."""
        return np.fmin(shares, np.maximum(self.left_before(shares), 0))


def only(spells: Spells, chosen: Flags) -> Spells:
    """Return the chosen spells alone."""
    return replace(
        spells,
        rows=spells.rows[chosen],
        worker=spells.worker[chosen],
        lengths=Lengths._make(array[chosen] for array in spells.lengths),
        treatment=spells.treatment[chosen],
        shared=spells.shared[chosen],
        group=spells.group[chosen],
    )


def not_superseded(carried: Spells, current: Spells | None, new_year: int) -> Spells:
    """Return last year's spells, less those over New Year for which this year's file has its own dates."""
    if current is None:
        return carried

    def over_new_year(spells: Spells) -> Ints:
        """Return a number for the worker and treatment of each spell that began last year and lasts, else -1."""
        lasts = (spells.lengths.first < new_year) & (spells.lengths.stop > new_year)
        return np.where(lasts, spells.worker * len(TREATMENTS) + spells.treatment, -1)

    old = over_new_year(carried)
    return only(carried, (old < 0) | ~np.isin(old, over_new_year(current)))


def days_of_spells(
    calendar: WorkingDays, spells: Spells, day_hours: Floats, findings: Findings
) -> tuple[Ints, Ints, Floats]:
    """Return the spell, the day and the share taken, for each day of each spell.

    `day_hours` has the length of a day, by worker and week.
    """
    first, stop, edges, count, hours, _ = spells.lengths
    week = np.clip((first - calendar.days[0]) // 7, 0, day_hours.shape[1] - 1)
    endless = stop == first
    day_length = np.maximum(day_hours[spells.worker, week], 1e-9)
    count = np.where(endless & np.isnan(count), (hours / day_length * 2).round() / 2, count)
    hours = np.where(endless, np.nan, hours)
    entries = possible_days(calendar, spells, count, hours)
    whole, rest = working_and_rest_days(calendar, spells, entries)
    share = whole.copy()
    share[entries.starts] *= edges[:, 0]
    share[entries.starts + entries.lengths - 1] *= np.where(endless, 1, edges[:, 1])
    share = without_closures(spells, entries, entries.if_enough(share, whole))

    room = entries.total(share)
    part = hours / np.maximum(room * day_length, 1e-9)
    note_part_days(spells, day_length[part < WHOLE_DAY], findings)
    warn_of_unused_days(spells, room, count, findings)
    taken = entries.within_count(share)
    unspent = entries.left_before(taken) - taken > 1e-9
    taken[rest & (unspent | ((room <= count + 1e-9) & ~endless)[entries.spell])] = 1
    return entries.spell, entries.day, taken * np.where(part < WHOLE_DAY, part, 1)[entries.spell]


def possible_days(calendar: WorkingDays, spells: Spells, count: Floats, hours: Floats) -> SpellDays:
    """Return the days within each spell. One with no end gets more than its count of days can need."""
    first, stop = spells.lengths.first, spells.lengths.stop
    endless = stop == first
    stop = np.where(endless, first + 7 * np.nan_to_num(count).clip(0, REACH).astype(int) + 21, stop)
    first = np.maximum(first, calendar.days[0] - REACH)
    last = calendar.days[-1] + np.where(np.isnan(count) & np.isnan(hours) | endless, 2, REACH)
    lengths = np.maximum(np.minimum(stop, last) - first, 1)
    spell, day = expanded(first, lengths, spells.label)
    return SpellDays(spell, day, lengths.cumsum() - lengths, lengths, count)


def working_and_rest_days(
    calendar: WorkingDays, spells: Spells, entries: SpellDays
) -> tuple[Floats, Flags]:
    """Return the entries that count as working days, and the days of rest that a count of days leaves out."""
    spell, day = entries.spell, entries.day
    places = np.arange(len(day))
    contract = calendar.contracts.on(spells.worker[spell], day)
    weekdays = calendar.contracts.working[contract]
    whole = 1.0 * (weekdays[places, (day - 1) % 7] & ~calendar.year.is_holiday(day, weekdays))
    so_far = whole.cumsum() - whole
    start_of_seven = places - (places - entries.starts[spell]) % 7
    rest = (so_far - so_far[start_of_seven] >= calendar.contracts.per_week[contract]) & (whole > 0)
    rest &= (entries.total(whole * ~rest) >= entries.given - 1e-9)[spell]
    whole[rest] = 0
    return whole, rest


def without_closures(spells: Spells, entries: SpellDays, share: Floats) -> Floats:
    """Return the shares without the days of a closure, where a holiday's count of days leaves those out."""
    days, places = np.unique(entries.day, return_inverse=True)
    is_closure = spells.shared & (spells.treatment < WISH)
    closed = np.zeros(len(days))
    np.maximum.at(closed, places, entries.within_count(share) * is_closure[entries.spell])
    has_end = spells.lengths.stop != spells.lengths.first
    around = ~np.isnan(entries.given) & ~spells.shared & has_end & (spells.treatment == HOLIDAY)
    return entries.if_enough(np.maximum(share - closed[places] * around[entries.spell], 0), share)


def note_part_days(spells: Spells, day_lengths: Floats, findings: Findings) -> None:
    """Note how long the days were taken to be, of which some hours of absence are a part."""
    if len(day_lengths):
        low, high = day_lengths.min(), day_lengths.max()
        length = f"{low:.1f}" + f" to {high:.1f}" * int(high - low > 0.05)
        findings.note(
            f"{spells.label}: hours of absence are taken as parts of the person's average day, {length} h."
        )


def warn_of_unused_days(spells: Spells, room: Floats, count: Floats, findings: Findings) -> None:
    """Tell of the spells whose dates have `room` for more working days than their `count`."""
    first, stop, *_, by_week = spells.lengths
    unused = room - count
    if len(halved := np.flatnonzero((unused > 0) & (unused < 1) & (count > 1) & ~by_week)):
        findings.note(
            f"{spells.label}: row {spells.rows[halved[0]]} does not say which of its days is a part, "
            "so it is the last. A time of day, or AM and PM in a column, would say."
        )
    if len(short := np.flatnonzero((unused >= 1) & (stop != first) & ~by_week)):
        n = short[0]
        more = len(set(spells.rows[short])) - 1
        findings.warn(
            f'{spells.label}, row {spells.rows[n]}, column "{spells.days_heading}": '
            f"only the first {count[n]:g} of the spell's {room[n]:g} working days are "
            f"taken{f', and likewise in {more} more' * bool(more)}. "
            "If the others are free anyway, set working_days or public_holidays. "
            "To take whole spells, set columns: {days: null}."
        )
