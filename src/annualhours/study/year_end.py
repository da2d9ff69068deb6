"""This works out how each person ends the year: as worked or, for the weeks still ahead, as expected."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.findings import Findings
from annualhours.reading.absences.files import read_absence_file
from annualhours.reading.absences.kinds import HOLIDAY, WISH
from annualhours.reading.reader import Reader
from annualhours.study.attendance import Attendance, whole_days
from annualhours.study.employment import hours_a_day
from annualhours.study.scenario import Scenario
from annualhours.study.statement import statement_of
from annualhours.workforce.account.account import account_of, gain, less_leave, reference
from annualhours.workforce.problem import WorkforceProblem


class Ending(NamedTuple):
    """This is what one person takes into next year, and what is settled with them instead."""

    balance: float = 0
    leave_carried: float = 0  # weeks
    to_settle: float = 0
    days_away: float = 0  # in next year, of absences that begin in this one


class AwayOverNewYear(NamedTuple):
    """This has the share of each day that is off, by treatment, worker of the roster and day of `calendar`."""

    calendar: Attendance  # of this year and the next
    begun: Floats  # this year's absences, with the days of next year into which they last
    later: Floats  # those that begin next year


class YearEnd:
    """This is one staff's year at its end. Arrays are by worker of the scenario's problem."""

    def __init__(self, scenario: Scenario, carry: float) -> None:
        """Close the year, with balances of up to `carry` hours either way carried over."""
        problem = scenario.problem
        roster = scenario.workforce.files.roster
        self.scenario = scenario
        self.rows = np.array(scenario.workforce.rows_of(problem))
        self.last_day = roster.table.employed[roster.rows[self.rows], 1] - 1
        self.staying = self.last_day >= scenario.year.stop
        statement = statement_of(scenario)
        account = account_of(problem, expected_hours(problem), np.zeros(1))
        self.weekly_hours = account.worked
        expected = (account.worked - account.weekly_overtime).sum(axis=1) - problem.limits.year_min
        self.balance = statement["balance"] if scenario.is_over else expected.round(6) + 0.0
        to_be_placed = 0 if problem.leave.left is None else problem.leave.left
        self.leave_left = (statement["leave_to_book"] - to_be_placed).round(6) + 0.0
        self.carried = np.clip(self.balance, -carry, carry) * self.staying + 0.0

    def endings(self) -> dict[str, Ending]:
        """Return how each worker ends the year."""
        calendar, begun, _ = self.away
        days = begun[:WISH, self.rows][:, :, calendar.days >= self.scenario.year.stop]
        columns = np.column_stack(
            [
                self.carried,
                self.leave_left * self.staying,
                self.balance - self.carried,
                days.sum(axis=(0, 2)),
            ]
        )
        rows = map(Ending._make, (columns.round(6) + 0.0).tolist())
        return dict(zip(self.scenario.problem.workers, rows, strict=True))

    @cached_property
    def away(self) -> AwayOverNewYear:
        """Return the absences of this year and the next, as far as this year's study knows them."""
        workforce = self.scenario.workforce
        files = workforce.files
        year = files.year
        both_years = replace(year, weeks=2 * year.length + 2, end=None)
        timeline = range(files.timeline.start, both_years.length + 1)
        calendar = Attendance(files.roster, both_years, timeline, workforce.days.contracts.per_week)
        lasting = np.zeros(calendar.off.shape, dtype=bool)
        if (entry := files.entry.absences) and year.dated:
            context = self.scenario.context
            reader = Reader(context.folder, None, context.frames, context.settings.written_for)
            findings = Findings()
            with findings.collecting():
                spells = read_absence_file(
                    reader, entry, files.roster, both_years, timeline, findings
                )
            findings.raise_errors()
            day_hours = hours_a_day(workforce.terms, workforce.days)[:, -1:]
            calendar.book([spells], day_hours, findings)
            spell, cells, share = calendar.entries_of(spells, day_hours, findings)
            np.logical_or.at(
                lasting, cells, (spells.lengths.first[spell] < year.stop) & (share > 0)
            )
        next_year = calendar.off * (calendar.days >= year.stop)
        begun = next_year * lasting
        this_year = np.count_nonzero(calendar.days < year.stop)
        begun[:, :, :this_year] = workforce.days.off[:, :, :this_year]
        if (proposed := workforce.inherited.proposed) is not None:
            shares = np.pad(proposed, ((0, 0), (len(files.span), 0)))
            leave = whole_days(workforce.days.leave_as_days(shares)) * workforce.days.free
            begun[HOLIDAY, :, :this_year] += leave[:, :this_year]
        return AwayOverNewYear(calendar, begun, next_year * ~lasting)


def expected_hours(problem: WorkforceProblem) -> Floats:
    """Return the hours of the weeks ahead: the previous plan's, or else those that leave the balance as it is."""
    done = problem.first_week - 1
    left = 0 * problem.counts if problem.leave.left is None else problem.leave.left
    at_work = less_leave(problem.availability[:, problem.this_year], left, done)
    steady = (reference(problem) * at_work - gain(problem))[:, done:]
    if problem.previous.hours is None:
        return steady
    planned = np.minimum(problem.previous.hours, problem.limits.week_max[:, problem.ahead])
    return np.where(np.isnan(planned), steady, planned)
