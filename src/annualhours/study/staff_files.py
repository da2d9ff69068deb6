"""A staff entry's tables, each read against the roster."""

from functools import partial

import numpy as np

from annualhours.core.arrays import Flags, Floats
from annualhours.errors import Findings, InputError
from annualhours.reading.absences.files import read_absence_file
from annualhours.reading.absences.table import Spells
from annualhours.reading.hours.plan_file import EarlierPlan, PlanFile
from annualhours.reading.hours.reader import read_hours
from annualhours.reading.hours.table import HoursTable
from annualhours.reading.hours.timesheets import added_up, history_span, warn_of_part_week
from annualhours.reading.keys.sources import Source, Staff
from annualhours.reading.keys.year import Year
from annualhours.reading.reader import Reader
from annualhours.reading.staff.carried import read_carried
from annualhours.reading.staff.periods import after_earlier, by_person
from annualhours.reading.staff.roster import Roster
from annualhours.reading.staff.table import StaffTable, read_staff
from annualhours.reading.staff.week_bounds import WeekBounds, read_week_bounds
from annualhours.study.keys.settings import Settings
from annualhours.text.phrases import spans


class StaffFiles:
    """What the files say, whatever the contract. A faulty one counts as not given."""

    def __init__(
        self,
        reader: Reader,
        entry: Staff,
        tasks: dict[str, str],
        year: Year,
        settings: Settings,
        findings: Findings,
        apart: bool = False,
    ) -> None:
        self.entry, self.year = entry, year
        own = entry.model_copy(
            update=dict.fromkeys([*entry.TABLES, "frozen_weeks", "leave_agreed", "leave_reopened"])
        )
        # The people of a counted row cannot all have the same leave, long weeks or days off.
        by_day, split = bool(settings.days), bool(settings.days) or settings.places
        key = reader.key(own, tasks, year, split, by_day, apart)

        def staff_in(source: Source, own_key: str) -> StaffTable:
            keys = entry if source is entry else entry.model_copy(update={"levels": None})
            read = partial(read_staff, entry=keys, tasks=tasks, year=year, by_day=by_day)
            return reader.meaning(own_key, findings, partial(reader.understood, source, read=read))

        table, listed = staff_in(entry, key), 0
        self.earlier: StaffTable | None = None
        if earlier := entry.earlier_contracts:
            key, listed = reader.key(earlier, key), len(table.workers)
            self.earlier = staff_in(earlier, key)
            table = after_earlier(table, self.earlier, findings)
        table = by_person(table, findings, listed and len(table.workers) - listed)
        self.roster = roster = Roster.of(table, entry.sizes or [], split, apart)
        self.worked: HoursTable | None = None
        self.spells: Spells | None = None
        self.bounds: WeekBounds | None = None
        self.previous: EarlierPlan | None = None
        self.span = range(1, 1)
        self.carried: dict[str, Floats] = {}
        with findings.collecting():
            if carried := entry.carried:
                self.carried = reader.meaning(
                    reader.key(carried, key, "carried"),
                    findings,
                    partial(reader.understood, carried, read=partial(read_carried, roster=roster)),
                )
        with findings.collecting():
            if plan := entry.previous_plan:
                self.previous = reader.meaning(
                    reader.key(plan, key, "plan"),
                    findings,
                    lambda found: PlanFile(reader, plan, found).read(roster, year, strict=False),
                )

        def hours_in(source: Source) -> HoursTable:
            read = partial(read_hours, roster=roster, year=year, worked=True)
            return reader.meaning(
                reader.key(source, key), findings, partial(reader.understood, source, read=read)
            )

        with findings.collecting():
            faults, sheets = len(findings.errors), list(map(hours_in, entry.worked))
            given = added_up(sheets, year, findings) if sheets else None
            if sheets:
                warn_of_part_week(sheets, year, findings)
            if given and self.previous:  # a workbook holds the weeks that were worked before it
                given = given.filled_from(self.previous.hours, self.previous.first_week)
            if entry.last_year:
                before = added_up(list(map(hours_in, entry.last_year)), year, None)
                given = (given or before.emptied()).filled_from(before, 1)
            if given:
                self.span = history_span(given, year.length)
                self.worked = given if len(findings.errors) == faults else None
        self.timeline = timeline = range(self.span.start, year.length + 1)
        with findings.collecting():
            if away := entry.absences:
                self.spells = reader.meaning(
                    reader.key(away, key, timeline),
                    findings,
                    partial(read_absence_file, reader, away, roster, year, timeline),
                )
        with findings.collecting():
            if bounds := entry.week_bounds:
                self.bounds = reader.meaning(
                    reader.key(bounds, key, timeline, "bounds"),
                    findings,
                    lambda found: reader.understood(
                        bounds,
                        found,
                        partial(read_week_bounds, roster=roster, year=year, timeline=timeline),
                    ),
                )
        with findings.collecting():
            if self.previous and self.span.stop <= year.length:
                self.check_previous(self.previous.hours, findings)

    def brought(self, name: str, findings: Findings) -> Floats:
        """Each worker's balance or leave_carried. The table `carried` stands before the staff's own column."""
        roster, table = self.roster, self.roster.table
        own = table.own.get(name, np.full(len(table.workers), np.nan))[roster.rows]
        kept = self.carried.get(name, own)
        for i in np.flatnonzero(np.abs(kept - own) > 0.005)[:1]:
            assert self.entry.carried
            findings.warn(
                f"{table.place(roster.rows[i])}: its {name} {own[i]:g} is not used, as {self.entry.carried.file} "
                f"has {kept[i]:g}. Correct that file, or put this column under ignore."
            )
        return np.nan_to_num(np.where(np.isnan(kept), own, kept))

    def among(self, key: str, findings: Findings) -> Flags:
        """The workers that a key such as leave_agreed names."""
        who = getattr(self.entry, key)
        named = np.full(len(self.roster.workers), who is True)
        for name in who if isinstance(who, list) else ():
            named[self.roster.lookup(name)] = True
            if not self.roster.lookup(name):
                findings.warn(f'{self.roster.table.label}: {key} names "{name}", who is not in it.')
        return named

    def check_previous(self, plan: HoursTable, findings: Findings) -> None:
        ahead = range(self.span.stop, self.year.length + 1)
        lacking = np.setdiff1d(ahead, plan.weeks).tolist()
        if len(lacking) == len(ahead):
            raise InputError(f"{plan.label}: has no hours for these workers in the weeks to plan.")
        if lacking:
            findings.note(
                f"{plan.label}: has no week {spans(list(map(self.year.shown, lacking)))}, "
                "so hours there are free to move."
            )
