"""A staff entry's tables, joined under one contract."""

from dataclasses import dataclass

import numpy as np

from annualhours.errors import Findings, InputError
from annualhours.inputs.absences import Spells, read_absences
from annualhours.inputs.hours import HoursTable, history, history_span, read_hours
from annualhours.inputs.plan_file import EarlierPlan, PlanFile
from annualhours.inputs.reading import Reader
from annualhours.inputs.roster import Roster
from annualhours.inputs.staff import read_staff
from annualhours.inputs.week_bounds import NAMES, WeekBounds, read_week_bounds
from annualhours.keys.settings import Contract, Leave
from annualhours.keys.sources import Staff
from annualhours.keys.year import Year
from annualhours.phrases import counted, spans
from annualhours.problem import Floats
from annualhours.scenarios.employment import Days, Terms, hours_a_day, terms_of
from annualhours.tables.headings import quoted


class StaffFiles:
    """What the files say, whatever the contract. A faulty one counts as not given."""

    def __init__(
        self,
        reader: Reader,
        entry: Staff,
        tasks: dict[str, str],
        year: Year,
        split: bool,
        findings: Findings,
    ) -> None:
        self.entry, self.year = entry, year
        own = entry.model_copy(update=dict.fromkeys([*entry.TABLES, "frozen_weeks"]))
        key = reader.key(own, tasks, year, split)
        table = reader.meaning(
            key, findings, lambda found: read_staff(reader.table(entry, found), entry, tasks, year)
        )
        self.roster = roster = Roster.of(table, entry.sizes or [], split)
        self.worked: HoursTable | None = None
        self.spells: Spells | None = None
        self.bounds: WeekBounds | None = None
        self.previous: EarlierPlan | None = None
        self.span = range(1, 1)
        with findings.collecting():
            if worked := entry.worked:
                faults = len(findings.errors)
                given = reader.meaning(
                    reader.key(worked, key),
                    findings,
                    lambda found: read_hours(
                        reader.table(worked, found), roster, year, worked=True
                    ),
                )
                self.span = history_span(given, year.length)
                self.worked = given if len(findings.errors) == faults else None
        self.timeline = timeline = range(self.span.start, year.length + 1)
        with findings.collecting():
            if away := entry.absences:
                self.spells = reader.meaning(
                    reader.key(away, key, timeline),
                    findings,
                    lambda found: read_absences(
                        reader.table(away, found), away, roster, year, timeline
                    ),
                )
        with findings.collecting():
            if bounds := entry.week_bounds:
                self.bounds = reader.meaning(
                    reader.key(bounds, key, timeline, "bounds"),
                    findings,
                    lambda found: read_week_bounds(
                        reader.table(bounds, found), roster, year, timeline
                    ),
                )
        with findings.collecting():
            if plan := entry.previous_plan:
                self.previous = reader.meaning(
                    reader.key(plan, key, "plan"),
                    findings,
                    lambda found: PlanFile(reader, plan, found).read(roster, year, strict=False),
                )
                self.check_previous(self.previous.hours, findings)

    def check_previous(self, plan: HoursTable, findings: Findings) -> None:
        ahead = range(self.span.stop, self.year.length + 1)
        lacking = np.setdiff1d(ahead, plan.weeks).tolist()
        if len(lacking) == len(ahead):
            raise InputError(f"{plan.label}: has no hours for these workers in the weeks to plan.")
        if lacking:
            findings.note(
                f"{plan.label}: has no week {spans(lacking)}, so hours there are free to move."
            )


@dataclass(frozen=True)
class Workforce:
    """Arrays are by worker of the roster, and week of the timeline."""

    files: StaffFiles
    days: Days
    terms: Terms
    availability: Floats
    week_bounds: dict[str, Floats]  # net of leave
    worked: Floats
    proposed: Floats | None  # the previous plan's leave that is not booked, for the weeks ahead

    @property
    def lead(self) -> int:
        return 1 - self.files.span.start


def workforce_of(
    files: StaffFiles, contract: Contract, leave: Leave | None, findings: Findings
) -> Workforce:
    roster, span, lead = files.roster, files.span, 1 - files.span.start
    days = Days(roster, files.year, files.timeline)
    if files.spells and len(files.spells.first):
        # How long a day is depends on the leave, so spells in hours are first taken as nothing.
        days.book(files.spells, np.full(len(roster.workers), 1e9), Findings())
        days.book(
            files.spells,
            hours_a_day(terms_of(roster, days, contract, leave, Findings()), days),
            findings,
        )
    proposed = None
    if leave and files.previous:
        offered = files.previous.proposed(days.by_week(days.present)[:, lead:])
        proposed = np.clip(
            offered - days.by_week(days.leave)[:, lead:], 0, days.by_week(days.present)[:, lead:]
        )
        take_past_leave(
            files,
            days,
            proposed[:, : span.stop - 1],
            terms_of(roster, days, contract, leave, Findings()),
        )
        proposed = proposed[:, span.stop - 1 :].round(9)
    terms, availability = (
        terms_of(roster, days, contract, leave, findings),
        days.by_week(days.present),
    )
    bounds = {name: terms.written[name][:, None] * np.ones_like(availability) for name in NAMES}
    if files.bounds:
        files.bounds.apply(bounds, availability, roster, files.timeline, findings)
    worked = np.zeros((len(roster.workers), len(span)))
    with findings.collecting():
        if files.worked:
            worked = history(files.worked, roster, span, availability, findings)
    check_leave(
        files,
        terms,
        leave,
        (worked == 0)[:, lead:] & (availability[:, lead : len(span)] == 1),
        findings,
    )
    return Workforce(
        files,
        days,
        terms,
        availability,
        {name: bound * availability for name, bound in bounds.items()},
        worked,
        proposed,
    )


def take_past_leave(files: StaffFiles, days: Days, offered: Floats, terms: Terms) -> None:
    """Proposed leave that lies in the past was taken, unless the hours worked say otherwise."""
    if not files.worked or not offered.size:
        return
    past = slice(7 * (1 - files.span.start), 7 * len(files.span))
    present = days.by_week(days.present[:, past])
    hours = np.nan_to_num(files.worked.array(len(offered), range(1, files.span.stop)))
    taken = offered * (hours <= (present - offered) * terms.written["week_max"][:, None] + 1e-6)
    days.leave[:, past] += days.present[:, past] * np.repeat(
        taken / np.maximum(present, 1e-9), 7, axis=1
    )


def check_leave(
    files: StaffFiles, terms: Terms, leave: Leave | None, idle: np.ndarray, findings: Findings
) -> None:
    """`idle` marks the past weeks with no hours and no absence."""
    staff, workers = files.roster.table, np.array(files.roster.workers)
    if leave:
        if idle.any():
            findings.warn(
                f"{files.entry.worked and files.entry.worked.file}: "
                f"{quoted(workers[idle.any(axis=1)][:5])} worked 0 h in a week with no absence. "
                "If that was leave, add it to the absences, or it is placed again."
            )
        return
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
