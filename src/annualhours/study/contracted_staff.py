"""This joins a staff entry's tables under one contract."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.findings import Findings
from annualhours.reading.hours.plan_file import Record
from annualhours.reading.hours.timesheets import history, missing_weeks
from annualhours.reading.keys.terms import Contract, DayKeys, Leave
from annualhours.reading.staff.week_bounds import NAMES
from annualhours.study.attendance import Attendance
from annualhours.study.day_rules import DayRules, day_rules, days_a_week, warn_of_long_days
from annualhours.study.employment import Terms, first_ahead, hours_a_day, terms_of
from annualhours.study.leave_warnings import check_leave
from annualhours.study.past_days import PastDays, past_days
from annualhours.study.previous_plan import (
    handed_out,
    kept_in_frozen_weeks,
    take_leave,
    with_planned_credit,
)
from annualhours.study.spell_days import not_superseded
from annualhours.study.staff_files import StaffFiles
from annualhours.workforce.days.data import capacity, longest_days
from annualhours.workforce.problem import WorkforceProblem


class Inherited(NamedTuple):
    """This is what a replan takes over from the previous plan."""

    proposed: Floats | None  # by week ahead: its leave that is not booked
    leave_kept: Floats  # by week of the year: its leave that was taken or agreed
    record: Record | None  # what it handed out


class DayLimits(NamedTuple):
    """This is what a study with the key `days` needs, to keep each worker's limits on days."""

    rules: DayRules
    past: PastDays
    most_days: Ints  # by worker and week of the timeline


@dataclass(frozen=True)
class Workforce:
    """This is one staff under one contract. Arrays are by worker of the roster, and week of the timeline."""

    files: StaffFiles
    days: Attendance
    terms: Terms
    availability: Floats
    week_bounds: dict[str, Floats]  # net of leave
    worked: Floats
    inherited: Inherited
    day_limits: DayLimits | None
    week_cap: Floats | None  # what the days of each week can hold
    frozen: Floats | None  # by week ahead: what new absences leave of frozen weeks, and else NaN
    missing: list[int]  # the weeks whose timesheet is missing

    @property
    def lead(self) -> int:
        """Return the number of last year's weeks with which the timeline starts."""
        return 1 - self.files.span.start

    @property
    def spill(self) -> Floats | None:
        """Return the hours and the share of a week that each worker worked last year, within week 1."""
        if not self.files.worked or (hours := self.files.worked.spill) is None:
            return None
        days = self.days
        share = days.present[:, days.straddling].sum(axis=1) / days.week_days[:, self.lead]
        return np.column_stack([np.nan_to_num(hours), share * ~np.isnan(hours)])

    @cached_property
    def labels(self) -> dict[str, str]:
        """Return each worker as messages name them, such as `"E101" (Ann Ash)`."""
        roster = self.files.roster
        return {worker: roster.quoted(i) for i, worker in enumerate(roster.workers)}

    def with_names(self, text: str) -> str:
        """Return a message about a plan, which knows only payroll numbers, with each worker's name added."""
        if not self.files.roster.has_names:
            return text
        return re.sub(
            r'(?<=\bworker )"(.*?)"(?=[,: ])',
            lambda found: self.labels.get(found[1], found[0]),
            text,
        )

    def rows_of(self, problem: WorkforceProblem) -> list[int]:
        """Return the place in the roster of each of the problem's workers."""
        place = {name: i for i, name in enumerate(self.files.roster.workers)}
        return [place[name] for name in problem.workers]

    def proposed_days(self, problem: WorkforceProblem) -> Floats:
        """Return the leave that is placed in a problem, by its workers and the days of the timeline."""
        shares = 0 * self.availability
        rows = self.rows_of(problem)
        if problem.leave.proposed is not None:
            shares[rows, problem.ahead] = problem.leave.proposed
        return self.days.leave_as_days(shares)[rows]

    def record(self, problem: WorkforceProblem) -> Record:
        """Return what a plan for this problem, with its leave placed, must pass on to the next plan."""
        rows = self.rows_of(problem)
        absence = self.terms.absence
        done = problem.first_week - 1
        at_work = problem.availability[:, problem.this_year].copy()
        planned = np.full(at_work.shape, np.nan)
        # An absence may be reported after its week, so what was handed out for it is kept.
        if before := self.inherited.record:
            later = np.maximum(absence.credited - before.weeks_credited, 0)
            left = np.maximum(before.at_work - later, 0)
            hours = before.planned * left / np.maximum(before.at_work, 1e-9)
            at_work[:, :done] = left[rows, :done]
            planned[:, :done] = hours[rows, :done]
        kept = self.inherited.leave_kept[rows]
        return Record(at_work, planned, kept, absence.credited[rows], absence.credit[rows])


def workforce_of(
    files: StaffFiles,
    contract: Contract,
    leave: Leave | None,
    daily: DayKeys | None,
    findings: Findings,
) -> Workforce:
    """Return the staff's attendance, terms, weekly bounds and history under this contract."""
    roster = files.roster
    done = files.span.stop - 1
    per_week = days_a_week(roster, daily) if daily else None
    days = Attendance(roster, files.year, files.timeline, per_week)
    ahead = days.contract[:, first_ahead(days, done) :]
    rules = day_rules(roster, daily, ahead, findings) if daily else None
    book_absences(files, days, contract, leave, findings)
    kept, proposed = book_previous_leave(files, days, contract, leave, findings)
    terms = terms_of(files, days, contract, leave, findings)
    availability = days.by_week(days.present)
    at_work = availability[:, -files.year.length :] - proposed
    record = handed_out(files.previous, terms, at_work) if files.previous else None
    if record and files.entry.absences and files.entry.absences.credit == "planned":
        terms = with_planned_credit(files, record, days, terms, at_work)

    full_week = {name: terms.weekly[name].copy() for name in NAMES}
    if files.bounds:
        files.bounds.apply(full_week, availability, roster, files.year, files.timeline, findings)
    bounds = {name: bound * availability for name, bound in full_week.items()}
    limits = frozen = cap = None
    if rules:
        past = past_days(files, days, hours_a_day(terms, days), findings)
        limits = DayLimits(rules, past, days.most_days)
    if record and files.entry.frozen_weeks:
        weekly, by_day = kept_in_frozen_weeks(files, record, days, at_work)
        if not np.isnan(weekly).all():
            frozen = weekly[:, done:]
            allow_frozen_hours(bounds, full_week["week_max"], weekly)
            if limits:
                allow_frozen_days(limits, days, weekly, by_day)
    if limits:
        cap = day_capacity(limits, days)
        most = np.minimum(bounds["week_max"], cap)
        most *= most >= limits.rules.day_min[:, None] - 1e-9  # or not even one day fits
        bounds = {"week_min": np.minimum(bounds["week_min"], most), "week_max": most}
    else:
        warn_of_long_days(roster, days, terms.weekly["week_max"], findings)

    worked, missing, idle = weeks_worked(files, availability, findings)
    check_leave(files, terms, leave, idle, findings)
    inherited = Inherited(proposed[:, done:] if leave and files.previous else None, kept, record)
    return Workforce(
        files, days, terms, availability, bounds, worked, inherited, limits, cap, frozen, missing
    )


def book_absences(
    files: StaffFiles, days: Attendance, contract: Contract, leave: Leave | None, findings: Findings
) -> None:
    """Enter the staff's spells of absence in `days`."""
    tables = [files.spells] if files.spells else []
    if files.carried_spells:
        tables.append(not_superseded(files.carried_spells, files.spells, files.year.first))
    if any(len(spells.rows) for spells in tables):
        # How long a day is depends on the leave, so spells in hours are first taken as nothing.
        days.book(tables, np.full((len(days.open), 1), 1e9), Findings())
        terms = terms_of(files, days, contract, leave, Findings())
        days.book(tables, hours_a_day(terms, days), findings)


def book_previous_leave(
    files: StaffFiles, days: Attendance, contract: Contract, leave: Leave | None, findings: Findings
) -> tuple[Floats, Floats]:
    """Enter the previous plan's taken and agreed leave in `days`. Return it, and what is still only proposed."""
    none = np.zeros((len(days.open), files.year.length))
    if not (leave and files.previous):
        return none, none
    past = files.worked.array(len(none), range(1, files.span.stop)) if files.worked else none[:, :0]
    terms = terms_of(files, days, contract, leave, Findings())
    who = (files.among(key, findings) for key in ("leave_agreed", "leave_reopened"))
    return take_leave(files.previous, days, terms, past, *who)


def allow_frozen_hours(bounds: dict[str, Floats], full_week: Floats, kept: Floats) -> None:
    """Widen the weekly bounds to the hours that a new absence leaves of a frozen week."""
    year = np.s_[:, -kept.shape[1] :]
    bounds["week_min"][year] = np.fmin(bounds["week_min"][year], kept)
    bounds["week_max"][year] = np.fmax(bounds["week_max"][year], np.minimum(kept, full_week[year]))


def allow_frozen_days(limits: DayLimits, days: Attendance, kept: Floats, by_day: Floats) -> None:
    """Widen the limits on days to the days that a new absence leaves of a frozen week."""
    year = np.s_[:, -kept.shape[1] :]
    needed = np.minimum((by_day > 0).sum(axis=2), days.per_week[year])
    limits.most_days[year] = np.maximum(limits.most_days[year], needed)
    if limits.past.handed_out is not None:
        limits.past.handed_out[year][~np.isnan(kept)] = by_day[~np.isnan(kept)]


def weeks_worked(
    files: StaffFiles, availability: Floats, findings: Findings
) -> tuple[Floats, list[int], Flags]:
    """Return the hours worked, the weeks with no timesheet, and the weeks with no hours and no absence."""
    span = files.span
    lead = 1 - span.start
    worked = np.zeros((len(availability), len(span)))
    with findings.collecting():
        if files.worked:
            worked = history(files.worked, files.roster, files.year, span, availability, findings)
    missing = missing_weeks(files.worked, span, availability) if files.worked else []
    idle = (worked == 0)[:, lead:] & (availability[:, lead : len(span)] == 1)
    return worked, missing, idle & ~np.isin(range(1, span.stop), missing)


def day_capacity(limits: DayLimits, days: Attendance) -> Floats:
    """Return the most hours that each week's days can hold. Last year's days in week 1 leave fewer."""
    rules, past, most_days = limits
    longest = longest_days(days.free.reshape(len(most_days), -1, 7), rules.day_min, rules.day_max)
    done = past.hours.shape[1]
    parts = (slice(0, done), None), (slice(done, None), past.spilt)
    return np.hstack(
        [
            capacity(longest[:, weeks], most_days[:, weeks], rules.in_a_row, spilt, past.run)
            for weeks, spilt in parts
        ]
    )
