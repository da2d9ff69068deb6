"""This module joins several timesheets, of which a later one may correct those before it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from annualhours.core.arrays import Flags, Ints
from annualhours.findings import Findings
from annualhours.reading.hours.table import HoursTable, day_slots
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.roster import Roster
from annualhours.text.phrases import counted, spans
from annualhours.text.phrases import hours as h


def joined_timesheets(
    sheets: Sequence[HoursTable],
    replaces: Sequence[bool | None],
    roster: Roster,
    year: Year,
    findings: Findings,
) -> HoursTable:
    """Return the timesheets as one. `replaces` is that key of each, or None where the study does not say."""
    labels = [sheet.label for sheet in sheets]
    whole = sheets[0]
    origins = np.zeros(len(whole.hours), dtype=int)  # the timesheet that each entry is from
    for n, later in enumerate(sheets[1:], 1):
        if not len(later.hours):
            whole = later.with_entries(whole, np.ones(len(origins), dtype=bool))
            continue
        overlap = Overlap(whole, origins, labels, later, roster, year)
        overlap.report(replaces[n], findings)
        if replaces[n]:
            # They stay as 0 h, so that no earlier workbook fills their weeks in again.
            whole = replace(whole, hours=np.where(overlap.lacking, 0, whole.hours))
        whole = later.with_entries(whole, ~overlap.repeated)
        origins = np.append(np.full(len(later.hours), n), origins[~overlap.repeated])
    label = ", ".join(dict.fromkeys(labels))
    return replace(whole, label=label, daily=any(sheet.daily for sheet in sheets))


class Overlap:
    """An overlap compares a later timesheet with the entries of those before it."""

    def __init__(
        self,
        earlier: HoursTable,
        origins: Ints,
        labels: list[str],
        later: HoursTable,
        roster: Roster,
        year: Year,
    ) -> None:
        self.earlier = earlier
        self.origins = origins
        self.labels = labels
        self.later = later
        self.roster = roster
        self.year = year
        # Where either goes by weeks, the later stands for the whole week.
        self.repeated = np.isin(earlier.slots, later.slots)
        if earlier.dates is not None and later.dates is not None:
            same_day = np.isin(
                day_slots(earlier.workers, earlier.dates), day_slots(later.workers, later.dates)
            )
            self.repeated &= same_day | (earlier.dates == 0)
        begins, ends = later.days_covered(year)
        self.period = int(begins.min()), int(ends.max())
        # The hours of its people that it says nothing of, and those of them within its period.
        self.others = np.isin(earlier.workers, later.workers) & ~self.repeated & (earlier.hours > 0)
        first, last = earlier.days_covered(year)
        self.lacking = self.others & (first >= self.period[0]) & (last <= self.period[1])

    def report(self, replaces: bool | None, findings: Findings) -> None:
        """Say which earlier hours no longer count, and ask about those that are in doubt."""
        label = self.later.label
        if self.repeated.any():
            weeks = np.unique(self.earlier.weeks[self.repeated]).tolist()
            findings.note(
                f"{label}: has the same people and days as an earlier timesheet, in week "
                f"{spans(list(map(self.year.shown, weeks)))}. "
                f"Its hours stand, in place of {h(self.earlier.hours[self.repeated].sum())}."
            )
        if replaces is None and self.lacking.any():
            findings.warn(self.question())
            return
        if replaces and self.lacking.any():
            findings.note(
                f"{label}: lacks {self.described(self.lacking)} As it replaces them, they do not count."
            )
        if replaces is not False and (beside := self.beside_period()).any():
            findings.warn(
                f"{label}: seems to correct an earlier timesheet, but just outside its period it lacks "
                f"{self.described(beside)} Those hours still count. If they were moved or deleted, delete "
                "them there. If they stand, copy them to this file."
            )

    def question(self) -> str:
        """Return the question of whether the later timesheet replaces the days that it lacks."""
        begin, end = map(self.year.named, self.period)
        alone = self.later.hours.sum()
        together = alone + self.earlier.hours[self.lacking].sum()
        return (
            f"{self.later.label}: covers {begin} to {end}, but lacks {self.described(self.lacking)} "
            f"Its people have {h(together)} in that period as it is now read, and {h(alone)} by this file alone. "
            "If it is a corrected export, set replaces: true for this file. "
            "If it only adds to the earlier ones, set replaces: false."
        )

    def beside_period(self) -> Flags:
        """Return the entries that a new export of the same weeks lacks before its first day or after its last.

        A shift that is deleted there shortens the export's period, so `replaces` does not reach it.
        """
        found = np.zeros(len(self.origins), dtype=bool)
        weeks = self.later.weeks.min(), self.later.weeks.max()
        for n in np.unique(self.origins[self.repeated]):
            repeated, others = (
                entries & (self.origins == n) for entries in (self.repeated, self.others)
            )
            in_same_weeks = np.all(
                (self.earlier.weeks[others] >= weeks[0]) & (self.earlier.weeks[others] <= weeks[1])
            )
            if in_same_weeks and repeated.sum() > others.sum():
                found |= others & ~self.lacking
        return found

    def described(self, entries: Flags) -> str:
        """Return sentences that count these earlier entries, and give their files, their hours and the longest."""
        first, last = self.earlier.days_covered(self.year)
        slots = day_slots(self.earlier.workers, first)[entries]
        _, places, same = np.unique(slots, return_index=True, return_inverse=True)
        totals = np.bincount(same, self.earlier.hours[entries])
        worst = np.flatnonzero(entries)[places[totals.argmax()]]
        if by_day := first[worst] == last[worst]:
            when = f"on {self.year.named(first[worst]):%A %Y-%m-%d}"
        else:
            when = f"in week {self.year.shown(self.earlier.weeks[worst])}"
        longest = f"{h(totals.max())} for {self.roster.quoted(self.earlier.workers[worst])} {when}"
        files = ", ".join(
            compress(self.labels, np.isin(range(len(self.labels)), self.origins[entries]))
        )
        what = f"{counted(len(totals), 'day' if by_day else 'week')} of work in {files}"
        if len(totals) == 1:
            return f"{what}: {longest}."
        return f"{what}, with {h(totals.sum())} in all. The longest is {longest}."
