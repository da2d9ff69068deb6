"""This writes the plan's workbook, which holds the whole year for the next replan. Its totals follow edits."""

from collections.abc import Iterable, Sequence
from datetime import date

import numpy as np
from xlsxwriter.utility import xl_range
from xlsxwriter.worksheet import Worksheet

from annualhours.core.arrays import Floats
from annualhours.planner.handout.plan import Handout
from annualhours.planner.handout.rota import Rota
from annualhours.planner.handout.sheets import Book
from annualhours.reading.hours.plan_file import (
    ACCOUNT_SHEET,
    DAYS_SHEET,
    LEAVE_SHEET,
    TASK_SHEET,
    TEMPORARY_SHEET,
    WEEKLY_SHEET,
)
from annualhours.results import records
from annualhours.results.changes import changes
from annualhours.workforce.days.data import Days, short_by_day

ROTA_SHEET = "Rota"
WEEKS_A_PAGE = 27
PAGE_HEIGHT = 720  # points, at the scale at which those weeks fit


class PlanWorkbook(Book):
    """This has a method that adds each sheet of a plan's workbook."""

    def __init__(self, plan: Handout) -> None:
        super().__init__()
        self.plan = plan
        self.problem = plan.problem
        self.hours = plan.hours
        self.year = plan.year
        self.start = plan.year.start
        # The headings, and each worker's cells, with which a row about a person begins.
        self.identity = ["worker", "name"] if plan.workforce.files.roster.has_names else ["worker"]
        pairs = zip(plan.problem.workers, plan.names, strict=True)
        self.people = [list(pair[: len(self.identity)]) for pair in pairs]

    def week(self, number: int) -> int | str:
        """Return a week's label. An ISO week has its year, so that it is never taken for a count from week 1."""
        return "{}-W{:02}".format(*self.year.iso_week(number)) if self.year.iso else int(number)

    def weeks_across(
        self, name: str, headings: Sequence[str], weeks: Iterable[int], names: int, rows: int
    ) -> Worksheet:
        """Add a sheet with the dates in row 1, and the headings and week numbers in row 2."""
        sheet = self.sheet(name)
        weeks = list(weeks)
        sheet.write(0, 0, "Week from" if self.start else "By week", self.formats["hint"])
        if self.start:
            days = [self.year.first_day(week) for week in weeks]
            sheet.write_row(0, len(headings), days, self.formats["date"])
        sheet.write_row(1, 0, headings[:names], self.formats["heading"])
        sheet.write_row(
            1, names, [*headings[names:], *map(self.week, weeks)], self.formats["right"]
        )
        sheet.set_landscape()
        sheet.hide_gridlines(0)
        sheet.set_default_row(min(max(PAGE_HEIGHT // (rows + 2), 15), 30))
        sheet.fit_to_pages(-(-len(weeks) // WEEKS_A_PAGE), 0)
        of_people = name in (WEEKLY_SHEET, TASK_SHEET)
        most = 10 if of_people else self.problem.forecast.max()
        digits = len(f"{most:,.2f}")
        in_total = len(f"{most * len(weeks):,.2f}")
        texts = {"worker": self.problem.workers, "name": self.plan.names}
        for column, heading in enumerate(headings[:names]):
            longest = max(map(len, texts.get(heading, self.problem.tasks)))
            sheet.set_column(column, column, min(max(longest, 8) + 1, 30))
        sheet.set_column(names, len(headings) - 1, max(8, in_total) + 2)
        sheet.set_column(
            len(headings), len(headings) + len(weeks), max(digits + 0.3, 7 * self.year.iso)
        )
        sheet.freeze_panes(2, headings.index("total") + 1)
        sheet.repeat_rows(0, 1)
        sheet.repeat_columns(0, names - 1)
        return sheet

    def total(self, sheet: Worksheet, row: int, column: int, first: int, values: Floats) -> None:
        """Write the formula that adds up a row's `values`, which start in the column `first`."""
        formula = f"=SUM({xl_range(row, first, row, first + len(values) - 1)})"
        sheet.write_formula(row, column, formula, self.formats["total"], round(values.sum(), 6))

    def weekly_hours(self) -> None:
        problem = self.problem
        year = self.plan.account.worked
        names = len(self.identity)
        headings = [*self.identity, "count", "year_min", "year_max", "total"]
        sheet = self.weeks_across(
            WEEKLY_SHEET, headings, range(1, year.shape[1] + 1), names, len(year)
        )
        for i, person in enumerate(self.people):
            sheet.write_row(i + 2, 0, [*person, int(problem.counts[i])])
            sheet.write_row(
                i + 2,
                names + 1,
                [problem.limits.year_min[i], problem.limits.year_max[i]],
                self.formats["hours"],
            )
            self.total(sheet, i + 2, names + 3, len(headings), year[i])
            for t, share in enumerate(problem.availability[i, problem.this_year]):
                look = "worked" if t + 1 < problem.first_week else "leave" if share < 1 else "hours"
                if (
                    look == "leave"
                    and problem.leave.proposed is not None
                    and problem.leave.proposed[i, t + 1 - problem.first_week]
                ):
                    look = "proposed"
                sheet.write_number(i + 2, len(headings) + t, year[i, t], self.formats[look])

    def hours_by_task(self) -> None:
        problem = self.problem
        sheet = self.weeks_across(
            TASK_SHEET,
            [*self.identity, "task", "total"],
            problem.weeks.tolist(),
            len(self.identity) + 1,
            int(np.count_nonzero(problem.efficiency)),
        )
        for row, (i, j) in enumerate(np.argwhere(problem.efficiency > 0), 2):
            self.labelled(sheet, row, [*self.people[i], problem.tasks[j]], self.hours[i, j])

    def cover(self) -> None:
        problem = self.problem
        plan = self.plan
        coverage = records.coverage(problem, self.hours)
        kinds = {
            kind: coverage[kind].to_numpy().reshape(len(problem.tasks), -1)
            for kind in ("demand", "covered", "short", "spare")
        }
        if plan.days and plan.daily is not None:  # an hour spare on one day does not cover another
            short = short_by_day(problem, plan.days, plan.daily).round(6)
            kinds |= {
                "covered": kinds["demand"] - short,
                "short": short,
                "spare": kinds["spare"] + short - kinds["short"],
            }
        sheet = self.weeks_across(
            "Cover", ["task", "hours", "total"], problem.weeks.tolist(), 2, 4 * len(problem.tasks)
        )
        for k, (kind, by_task) in enumerate(kinds.items()):
            for j, task in enumerate(problem.tasks):
                self.labelled(sheet, 2 + j * len(kinds) + k, [task, kind], by_task[j])

    def days(self, days: Days, daily: Floats) -> None:
        """Add the list of days. Those of past weeks come from the previous plan, for the limit on days running."""
        problem = self.problem
        workforce = self.plan.workforce
        tasks = self.problem.tasks
        before = workforce.days.days < days.first
        past = np.zeros((*problem.efficiency.shape, before.sum()))
        if (previous := workforce.files.previous) and previous.days and before.any():
            for j, task in enumerate(tasks if previous.days.tasks else ()):
                by_day = previous.days.by_day(
                    len(workforce.days.open), workforce.days.days[before], task
                )
                past[:, j] = np.nan_to_num(by_day[self.plan.rows]).reshape(len(past), -1)
            past *= workforce.days.free[self.plan.rows][:, None, before] > 0
        hours = np.concatenate([past, daily.reshape(*past.shape[:2], -1)], axis=2)
        rows = (
            [*self.people[i], date.fromordinal(workforce.days.days[d]), tasks[j], hours[i, j, d]]
            for i, d, j in np.argwhere(hours.transpose(0, 2, 1) > 0).tolist()
        )
        self.listing(DAYS_SHEET, [*self.identity, "date", "task", "hours"], rows).autofilter(
            0, 0, 0, len(self.identity) + 1
        )

    def temporary(self, hours: Floats) -> None:
        problem = self.problem
        rows = (
            [self.week(problem.weeks[t]), problem.tasks[j], hours[j, t]]
            for t, j in np.argwhere(hours.T > 0)
        )
        self.listing(TEMPORARY_SHEET, ["week", "task", "hours"], rows)

    def leave(self, shares: Floats) -> None:
        """Add the list of proposed leave, with dates, so that a row can also be pasted into the absences."""
        problem = self.problem
        days = self.plan.workforce.days.days.reshape(-1, 7)
        rows = []
        proposed = self.plan.proposed.reshape(len(shares), -1, 7)
        for i, t in np.argwhere(shares > 0):
            week = problem.weeks[t]
            place = problem.ahead.start + t
            off = days[place, proposed[i, place] > 0]
            dated = [
                self.year.first_day(week),
                *map(self.year.named, (off[0], off[-1])),
                proposed[i, place].sum(),
            ]
            rows.append(
                [
                    *self.people[i],
                    self.week(week),
                    shares[i, t],
                    *dated * self.year.dated,
                    "yes" if self.plan.is_agreed(i) else None,
                ]
            )
        dates = ["starting", "from", "to", "days"] * self.year.dated
        self.listing(LEAVE_SHEET, [*self.identity, "week", "share", *dates, "agreed"], rows)

    def account(self) -> None:
        """Add each worker's account by week, which is what the next replan remembers."""
        problem = self.problem
        account = self.plan.account
        record = self.plan.workforce.record(self.problem)
        columns = {
            "due": account.due,
            "hours": account.worked,
            "credited": account.credited,
            "weekly overtime": account.weekly_overtime,
            "balance": account.balance,
        } | {name.replace("_", " "): column for name, column in record._asdict().items()}
        terms = self.plan.workforce.terms
        rows = self.plan.rows
        columns["leave"] = terms.absence.holiday[rows]
        if problem.leave.proposed is not None:
            columns["leave"][:, problem.first_week - 1 :] += problem.leave.proposed
        columns["leave carried"] = np.where(
            np.arange(self.year.length) == 0, terms.brought.leave[rows, None], np.nan
        )
        values = (np.stack(list(columns.values()), axis=2).round(9) + 0.0).tolist()
        lines = (
            [*person, self.week(week), *figures]
            for person, weeks in zip(self.people, values, strict=True)
            for week, figures in enumerate(weeks, 1)
        )
        self.listing(ACCOUNT_SHEET, [*self.identity, "week", *columns], lines).autofilter(
            0, 0, 0, len(self.identity)
        )

    def labelled(self, sheet: Worksheet, row: int, labels: list[str], values: Floats) -> None:
        """Write a row of labels, a total and the hours of each week."""
        sheet.write_row(row, 0, labels)
        self.total(sheet, row, len(labels), len(labels) + 1, values)
        sheet.write_row(row, len(labels) + 1, values.tolist(), self.formats["hours"])

    def changes(self) -> None:
        """Add the weeks whose hours, as they are handed out, differ from the previous plan's."""
        moved = changes(self.problem, self.hours, None, {})
        people = dict(zip(self.problem.workers, self.people, strict=True))
        amounts = ["previous", "hours", "change"]
        rows = (
            [*people[row["worker"]], self.week(row["week"]), *(row[name] for name in amounts)]
            for row in moved.to_pylist()
        )
        self.listing("Changes", [*self.identity, "week", *amounts], rows)


def workbook(plan: Handout, language: str = "en") -> bytes:
    """Return a plan's workbook as an xlsx file."""
    book = PlanWorkbook(plan)
    problem = plan.problem
    year = plan.year
    book.weekly_hours()
    book.hours_by_task()
    if plan.days and plan.daily is not None:
        Rota(book, plan, language).sheet(ROTA_SHEET, 4)
        book.days(plan.days, plan.daily)
    book.cover()
    if problem.temporary is not None and problem.goal.costs and problem.goal.costs.temporary_max:
        book.temporary(problem.temporary)
    if problem.leave.proposed is not None:
        book.leave(problem.leave.proposed)
    if problem.previous.hours is not None:
        book.changes()
    book.account()
    how_to_read = [
        *[
            "The opening balances and the leave carried over are provisional, as last year is not over."
        ]
        * plan.provisional,
        "Hours are per person; count is how many people a row stands for.",
        "Grey weeks hold time off. Weeks in italics are already worked.",
        *[
            f'Green weeks hold proposed leave. To move it, edit week and share on "{LEAVE_SHEET}" too. '
            "To book it, write yes under agreed there, and replan from this workbook."
        ]
        * (problem.leave.proposed is not None),
        f'Edit hours on "{WEEKLY_SHEET}", then check them with: annualhours audit STUDY WORKBOOK',
        *[
            f'Edit "{DAYS_SHEET}" to match. In weeks already worked, it has the days as they were planned.'
        ]
        * bool(plan.days),
        f'"{ACCOUNT_SHEET}" is what the next replan remembers of the year. Leave it as it is.',
        "Only the totals follow an edit; the other sheets show the plan as exported.",
    ]
    book.about(
        {
            **plan.facts,
            "calendar start": year.start,
            "week 1 starts": year.week_one if year.week_one != year.start else None,
        },
        [*plan.notes, *how_to_read],
    )
    return book.closed()
