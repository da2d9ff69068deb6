"""This module reads every table of a staff entry against its roster."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from annualhours.core.arrays import Flags, Floats
from annualhours.errors import InputError
from annualhours.findings import Findings
from annualhours.reading.absences.files import read_absence_file
from annualhours.reading.absences.table import Spells
from annualhours.reading.hours.corrections import joined_timesheets
from annualhours.reading.hours.part_weeks import days_expected, warn_of_part_weeks
from annualhours.reading.hours.plan_file import EarlierPlan, PlanFile
from annualhours.reading.hours.reader import read_timesheet
from annualhours.reading.hours.table import HoursTable
from annualhours.reading.hours.timesheets import history_span
from annualhours.reading.keys.sources import Absences, Source, Staff, Timesheet
from annualhours.reading.keys.year import Year
from annualhours.reading.reader import Reader
from annualhours.reading.staff.carried import read_carried
from annualhours.reading.staff.periods import by_person, with_earlier_contracts, with_leavers
from annualhours.reading.staff.roster import Roster
from annualhours.reading.staff.table import StaffTable, read_staff
from annualhours.reading.staff.week_bounds import WeekBounds, read_week_bounds
from annualhours.reading.tables.table import Table
from annualhours.study.keys.settings import Settings
from annualhours.text.phrases import spans

T = TypeVar("T")


class EntryReader:
    """An entry reader reads the tables of one staff entry, or recalls what they were found to mean."""

    def __init__(self, reader: Reader, findings: Findings, key: str) -> None:
        self.reader = reader
        self.findings = findings
        self.key = key  # of all that the roster rests on

    def file(self, source: Source, read: Callable[[Findings], T], *given: object) -> T:
        """Return what `read` makes of a file. It may depend only on the roster and on what is `given`."""
        return self.reader.meaning(self.reader.key(source, self.key, *given), self.findings, read)

    def table(self, source: Source, read: Callable[[Table], T], *given: object) -> T:
        """Return what `read` makes of the file's table of workers."""
        return self.file(source, partial(self.reader.understood, source, read=read), *given)


class StaffFiles:
    """Staff files hold what an entry's tables say, whatever the contract. A faulty table counts as not given."""

    def __init__(
        self,
        reader: Reader,
        entry: Staff,
        tasks: dict[str, str],
        year: Year,
        settings: Settings,
        findings: Findings,
        apart: bool = False,
        further: tuple[str, ...] = (),
    ) -> None:
        self.entry = entry
        self.year = year
        self.leavers: StaffTable | None = None
        self.earlier: StaffTable | None = None
        self.carried: dict[str, Floats] = {}
        self.previous: EarlierPlan | None = None
        self.worked: HoursTable | None = None
        self.span = range(1, 1)  # the weeks of history
        self.spells: Spells | None = None
        self.carried_spells: Spells | None = None
        self.bounds: WeekBounds | None = None

        by_day = bool(settings.days)
        # The people of a counted row cannot all have the same leave, long weeks or days off.
        split = by_day or settings.places
        others = [*entry.TABLES, "frozen_weeks", "leave_agreed", "leave_reopened"]
        key = reader.key(
            entry.model_copy(update=dict.fromkeys(others)),
            tasks,
            year,
            split,
            by_day,
            apart,
            further,
        )
        files = EntryReader(reader, findings, key)
        self.roster = Roster.of(
            self.read_staff(files, tasks, by_day, further), entry.sizes or [], split, apart
        )
        for read in (
            self.read_carried,
            self.read_previous_plan,
            self.read_timesheets,
            self.read_absences,
            self.read_carried_absences,
            self.read_week_bounds,
            self.check_part_weeks,
        ):
            with findings.collecting():
                read(files)
        with findings.collecting():
            if self.previous and self.span.stop <= year.length:
                self.check_previous(self.previous.hours, findings)

    @property
    def timeline(self) -> range:
        """Return the weeks from the first of history to the last of the year."""
        return range(self.span.start, self.year.length + 1)

    def read_staff(
        self, files: EntryReader, tasks: dict[str, str], by_day: bool, further: tuple[str, ...]
    ) -> StaffTable:
        """Return the staff table with a row for each person, joined with the leavers and earlier contracts."""
        read = partial(read_staff, tasks=tasks, year=self.year, by_day=by_day)
        parse = partial(
            files.reader.understood,
            self.entry,
            read=partial(read, entry=self.entry, further=further),
        )
        table = files.reader.meaning(files.key, files.findings, parse)

        def more_rows(source: Source) -> StaffTable:
            rows = files.table(
                source, partial(read, entry=self.entry.model_copy(update={"levels": None}))
            )
            files.key = files.reader.key(source, files.key)
            return rows

        if self.entry.leavers:
            self.leavers = more_rows(self.entry.leavers)
            table = with_leavers(table, self.leavers, files.findings)
        listed = len(table.workers)
        if self.entry.earlier_contracts:
            self.earlier = more_rows(self.entry.earlier_contracts)
            table = with_earlier_contracts(table, self.earlier, files.findings)
        return by_person(table, files.findings, len(table.workers) - listed)

    def read_carried(self, files: EntryReader) -> None:
        if source := self.entry.carried:
            self.carried = files.table(source, partial(read_carried, roster=self.roster), "carried")

    def read_previous_plan(self, files: EntryReader) -> None:
        if source := self.entry.previous_plan:
            self.previous = files.file(
                source,
                lambda found: PlanFile(files.reader, source, found).read(
                    self.roster, self.year, strict=False
                ),
                "plan",
            )

    def read_timesheets(self, files: EntryReader) -> None:
        faults = len(files.findings.errors)
        worked = None
        if self.entry.worked:
            worked = self.joined(self.entry.worked, files, files.findings)
            if self.previous:  # a workbook holds the weeks that were worked before it
                worked = worked.filled_from(self.previous.hours, self.previous.first_week)
        if self.entry.last_year:  # where they overlap, that was last year's question
            before = self.joined(self.entry.last_year, files, Findings())
            worked = (worked or before.emptied()).filled_from(before, 1)
        if worked:
            self.span = history_span(worked, self.year.length)
            self.worked = worked if len(files.findings.errors) == faults else None

    def timesheets(self, sources: list[Timesheet], files: EntryReader) -> list[HoursTable]:
        read = partial(read_timesheet, roster=self.roster, year=self.year)
        return [files.table(source, read) for source in sources]

    def joined(
        self, sources: list[Timesheet], files: EntryReader, findings: Findings
    ) -> HoursTable:
        """Return these timesheets as one, and tell `findings` where they overlap."""
        replaces = [source.replaces for source in sources]
        return joined_timesheets(
            self.timesheets(sources, files), replaces, self.roster, self.year, findings
        )

    def check_part_weeks(self, files: EntryReader) -> None:
        if not self.worked or self.worked.dates is None:
            return
        sheets = self.timesheets(self.entry.worked, files)
        if weeks := max((int(sheet.weeks.max(initial=0)) for sheet in sheets), default=0):
            absences = filter(None, (self.spells, self.carried_spells))
            plan = self.previous.days if self.previous else None
            expected = days_expected(self.roster, self.year, weeks, absences, plan)
            warn_of_part_weeks(sheets, expected, self.roster, self.year, files.findings)

    def read_absences(self, files: EntryReader) -> None:
        if source := self.entry.absences:
            self.spells = self.spells_in(source, files)

    def read_carried_absences(self, files: EntryReader) -> None:
        if source := self.entry.carried_absences:
            self.carried_spells = self.spells_in(source, files)

    def spells_in(self, source: Absences, files: EntryReader) -> Spells:
        read = partial(
            read_absence_file, files.reader, source, self.roster, self.year, self.timeline
        )
        return files.file(source, read, self.timeline)

    def read_week_bounds(self, files: EntryReader) -> None:
        if source := self.entry.week_bounds:
            read = partial(
                read_week_bounds, roster=self.roster, year=self.year, timeline=self.timeline
            )
            self.bounds = files.table(source, read, self.timeline, "bounds")

    def brought(self, name: str, findings: Findings) -> Floats:
        """Return each worker's balance or leave_carried. The table `carried` wins over the staff's own column."""
        roster = self.roster
        table = roster.table
        in_staff = table.numbers.get(name, np.full(len(table.workers), np.nan))[roster.rows]
        kept = self.carried.get(name, in_staff)
        for i in np.flatnonzero(np.abs(kept - in_staff) > 0.005)[:1]:
            assert self.entry.carried
            findings.warn(
                f"{table.place(roster.rows[i])}: its {name} {in_staff[i]:g} is not used, as {self.entry.carried.file} "
                f"has {kept[i]:g}. Correct that file, or put this column under ignore."
            )
        return np.nan_to_num(np.where(np.isnan(kept), in_staff, kept))

    def among(self, key: str, findings: Findings) -> Flags:
        """Return whether each worker is named by a key such as leave_agreed."""
        who = getattr(self.entry, key)
        named = np.full(len(self.roster.workers), who is True)
        for name in who if isinstance(who, list) else ():
            named[self.roster.lookup(name)] = True
            if not self.roster.lookup(name):
                findings.warn(f'{self.roster.table.label}: {key} names "{name}", who is not in it.')
        return named

    def check_previous(self, plan: HoursTable, findings: Findings) -> None:
        """Refuse a previous plan that has none of the weeks ahead, and note any that it lacks."""
        ahead = range(self.span.stop, self.year.length + 1)
        lacking = np.setdiff1d(ahead, plan.weeks).tolist()
        if len(lacking) == len(ahead):
            raise InputError(f"{plan.label}: has no hours for these workers in the weeks to plan.")
        if lacking:
            findings.note(
                f"{plan.label}: has no week {spans(list(map(self.year.shown, lacking)))}, "
                "so hours there are free to move."
            )
