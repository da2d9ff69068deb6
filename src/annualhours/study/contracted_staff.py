"""A staff entry's tables, joined under one contract."""

from dataclasses import dataclass, replace

import numpy as np

from annualhours.core.arrays import Floats, Ints
from annualhours.errors import Findings
from annualhours.reading.absences.kinds import WISH
from annualhours.reading.hours.plan_file import Record
from annualhours.reading.hours.timesheets import history, missing_weeks
from annualhours.reading.keys.terms import Contract, Leave
from annualhours.reading.keys.terms import DayKeys as DayKeys
from annualhours.reading.staff.week_bounds import NAMES
from annualhours.reading.tables.headings import quoted
from annualhours.study.attendance import Attendance
from annualhours.study.day_rules import DayRules, day_rules, days_a_week, warn_of_long_days
from annualhours.study.employment import Terms, first_ahead, hours_a_day, terms_of
from annualhours.study.past_days import PastDays, past_days
from annualhours.study.previous_plan import (
    handed_out,
    kept_in_frozen_weeks,
    missed_hours,
    planned_credit,
    take_leave,
)
from annualhours.study.staff_files import StaffFiles
from annualhours.text.phrases import counted
from annualhours.workforce.days.data import capacity, longest_days
from annualhours.workforce.problem import WorkforceProblem

MORE_THAN_DUE = 0.1  # weeks, which is half a day: entitlements are rounded


@dataclass(frozen=True)
class Workforce:
    """Arrays are by worker of the roster, and week of the timeline."""

    files: StaffFiles
    days: Attendance
    terms: Terms
    availability: Floats
    week_bounds: dict[str, Floats]  # net of leave
    worked: Floats
    proposed: Floats | None  # the previous plan's leave that is not booked, for the weeks ahead
    leave_kept: Floats  # by week of the year: its leave that was taken or agreed
    before: Record | None  # what it handed out
    day_rules: DayRules | None
    week_cap: Floats | None  # what the days of each week can hold
    past: PastDays | None  # with days
    most_days: Ints
    frozen: Floats | None  # by week ahead: what new absences leave of frozen weeks, and else NaN
    missing: list[int]  # the weeks whose timesheet is missing

    @property
    def lead(self) -> int:
        return 1 - self.files.span.start

    @property
    def spill(self) -> Floats | None:
        """The hours and the share of a week that were worked last year, within week 1."""
        if not self.files.worked or (hours := self.files.worked.spill) is None:
            return None
        days = self.days
        share = days.present[:, days.straddling].sum(axis=1) / days.week_days[:, self.lead]
        return np.column_stack([np.nan_to_num(hours), share * ~np.isnan(hours)])

    def rows_of(self, problem: WorkforceProblem) -> list[int]:
        """The place in the roster of each of the problem's workers."""
        place = {name: i for i, name in enumerate(self.files.roster.workers)}
        return [place[name] for name in problem.workers]

    def proposed_days(self, problem: WorkforceProblem) -> Floats:
        """The leave that was placed for its workers, by day of the timeline."""
        shares, rows = 0 * self.availability, self.rows_of(problem)
        if problem.leave.proposed is not None:
            shares[rows, problem.ahead] = problem.leave.proposed
        return self.days.named(shares)[rows]

    def record(self, problem: WorkforceProblem) -> Record:
        """What a plan for this problem, with its leave placed, must pass on to the next."""
        rows, absence, done = self.rows_of(problem), self.terms.absence, problem.first_week - 1
        at_work = problem.availability[:, problem.this_year].copy()
        planned = np.full(at_work.shape, np.nan)
        if (
            self.before
        ):  # an absence may be reported after its week, so what was handed out for it is kept
            later = np.maximum(absence.credited - self.before.weeks_credited, 0)
            left = np.maximum(self.before.at_work - later, 0)
            hours = self.before.planned * left / np.maximum(self.before.at_work, 1e-9)
            at_work[:, :done], planned[:, :done] = left[rows, :done], hours[rows, :done]
        return Record(
            at_work, planned, self.leave_kept[rows], absence.credited[rows], absence.credit[rows]
        )


def workforce_of(
    files: StaffFiles,
    contract: Contract,
    leave: Leave | None,
    daily: DayKeys | None,
    findings: Findings,
) -> Workforce:
    roster, span, lead = files.roster, files.span, 1 - files.span.start
    days = Attendance(
        roster, files.year, files.timeline, days_a_week(roster, daily) if daily else None
    )
    ahead = days.contract[:, first_ahead(days, span.stop - 1) :]
    rules = day_rules(roster, daily, ahead, findings) if daily else None
    if files.spells and len(files.spells.rows):
        # How long a day is depends on the leave, so spells in hours are first taken as nothing.
        days.book(files.spells, np.full((len(roster.workers), 1), 1e9), Findings())
        days.book(
            files.spells,
            hours_a_day(terms_of(files, days, contract, leave, Findings()), days),
            findings,
        )
    proposed = kept = np.zeros((len(roster.workers), files.year.length))
    if leave and files.previous:
        past = files.worked.array(len(kept), range(1, span.stop)) if files.worked else kept[:, :0]
        terms = terms_of(files, days, contract, leave, Findings())
        who = (files.among(key, findings) for key in ("leave_agreed", "leave_reopened"))
        kept, proposed = take_leave(files.previous, days, terms, past, *who)
    terms, availability = (
        terms_of(files, days, contract, leave, findings),
        days.by_week(days.present),
    )
    before, at_work = None, availability[:, lead:] - proposed
    if files.previous:
        before = handed_out(files.previous, terms, at_work)
        if files.entry.absences and files.entry.absences.credit == "planned":
            terms = replace(
                terms,
                absence=terms.absence._replace(
                    credit=planned_credit(
                        before,
                        terms,
                        at_work,
                        missed_hours(
                            files.previous,
                            before,
                            days,
                            terms,
                            at_work,
                            span.stop + files.entry.frozen_weeks,
                        ),
                    )
                ),
            )
    bounds = {name: terms.weekly[name].copy() for name in NAMES}
    if files.bounds:
        files.bounds.apply(bounds, availability, roster, files.year, files.timeline, findings)
    full_week, most_days = bounds["week_max"], days.most_days
    bounds = {name: bound * availability for name, bound in bounds.items()}
    past_of = past_days(files, days, hours_a_day(terms, days), findings) if rules else None
    frozen = cap = None
    if before and files.entry.frozen_weeks:
        weekly, by_day = kept_in_frozen_weeks(files, before, days, at_work)
        if (hit := ~np.isnan(weekly)).any():
            frozen = weekly[:, span.stop - 1 :]
            bounds["week_min"][:, lead:] = np.fmin(bounds["week_min"][:, lead:], weekly)
            bounds["week_max"][:, lead:] = np.fmax(
                bounds["week_max"][:, lead:], np.minimum(weekly, full_week[:, lead:])
            )
            most_days[:, lead:] = np.maximum(
                most_days[:, lead:], np.minimum((by_day > 0).sum(axis=2), days.per_week[:, lead:])
            )
            if past_of and past_of.handed_out is not None:
                past_of.handed_out[:, lead:][hit] = by_day[hit]
    if rules and past_of:
        cap = day_capacity(rules, days, most_days, past_of)
        most = np.minimum(bounds["week_max"], cap)
        most *= most >= rules.day_min[:, None] - 1e-9  # or not even one day fits
        bounds = {"week_min": np.minimum(bounds["week_min"], most), "week_max": most}
    else:
        warn_of_long_days(roster, days, terms.weekly["week_max"], findings)
    worked = np.zeros((len(roster.workers), len(span)))
    with findings.collecting():
        if files.worked:
            worked = history(files.worked, roster, files.year, span, availability, findings)
    missing = missing_weeks(files.worked, span, availability) if files.worked else []
    idle = (worked == 0)[:, lead:] & (availability[:, lead : len(span)] == 1)
    check_leave(files, terms, leave, idle & ~np.isin(range(1, span.stop), missing), findings)
    return Workforce(
        files,
        days,
        terms,
        availability,
        bounds,
        worked,
        proposed[:, span.stop - 1 :] if leave and files.previous else None,
        kept,
        before,
        rules,
        cap,
        past_of,
        most_days,
        frozen,
        missing,
    )


def day_capacity(rules: DayRules, days: Attendance, most_days: Ints, past: PastDays) -> Floats:
    """By week of the timeline. Last year's days within week 1 leave fewer for this year's."""
    longest, done = (
        longest_days(days.free.reshape(len(most_days), -1, 7), rules.day_min, rules.day_max),
        past.hours.shape[1],
    )
    parts = (slice(0, done), None), (slice(done, None), past.spilt)
    return np.hstack(
        [
            capacity(longest[:, own], most_days[:, own], rules.in_a_row, spilt, past.run)
            for own, spilt in parts
        ]
    )


def check_leave(
    files: StaffFiles, terms: Terms, leave: Leave | None, idle: np.ndarray, findings: Findings
) -> None:
    """`idle` marks the past weeks with no hours and no absence."""
    staff, workers = files.roster.table, np.array(files.roster.workers)
    away = np.sum(terms.absence[:4], axis=(0, 2)) > terms.share * files.year.length / 2
    if files.spells and files.year.length >= 26 and away.sum() > max(len(away) / 2, 1):
        findings.warn(
            f"{files.spells.label}: most people are away for over half the year. "
            "Check which columns are read as its dates, and what its kinds mean."
        )
    if leave:
        for i in np.flatnonzero(terms.booked > terms.entitlement + MORE_THAN_DUE)[:20]:
            findings.warn(
                f'{files.spells.label if files.spells else staff.label}: "{workers[i]}" has '
                f"{counted(round(terms.booked[i], 2), 'week')} of leave booked, and is due "
                f"{round(terms.entitlement[i], 2):g}. "
                "Their year's hours stay the same, so their other weeks are longer. If the rest is "
                "unpaid or carried over, say so."
            )
        if idle.any():
            findings.warn(
                f"{files.worked and files.worked.label}: "
                f"{quoted(workers[idle.any(axis=1)][:5])} worked 0 h in a week with no absence. "
                "If that was leave, add it to the absences, or it is placed again."
            )
        return
    if files.spells and (files.spells.treatment == WISH).any():
        findings.warn(
            f"{files.spells.label}: its wishes are not used, as the study has no key leave."
        )
    if "leave_weeks" in staff.own:
        findings.warn(
            f'{staff.label}, column "leave_weeks": is not used, '
            f"as the study has no key leave. Add leave: {{weeks: 5}}, or the like."
        )
    none = (
        (terms.booked == 0) & (terms.share * files.year.length >= 26) & (files.roster.counts() > 0)
    )
    # A study with no dates and no absences, such as the paper's, is not about anyone's holidays.
    if none.any() and (files.spells or files.year.dated):
        who = (
            "no one has"
            if none.all()
            else f"{counted(int(none.sum()), 'worker')} ({quoted(workers[none][:5])}) with no"
        )
        say = findings.warn if files.spells else findings.note
        say(
            f"{staff.label}: {who} leave booked, so every week is planned. To have it placed, set leave.weeks."
        )
