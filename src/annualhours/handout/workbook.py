"""The workbook. Text is always written as text, and the totals are formulas, so they follow edits."""

import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

import numpy as np
import xlsxwriter
from xlsxwriter.utility import xl_range

from annualhours.inputs.plan_file import (
    ABOUT_SHEET,
    LEAVE_SHEET,
    TASK_SHEET,
    TEMPORARY_SHEET,
    WEEKLY_SHEET,
)
from annualhours.keys.year import Year
from annualhours.phrases import plain
from annualhours.problem import Floats, Problem
from annualhours.results import records

HOURS = "#,##0.00"
A4 = 9
WEEKS_A_PAGE = 27
PAGE_HEIGHT = 720  # points, at the scale at which those weeks fit
FORMATS: dict[str, dict[str, Any]] = {
    "heading": {"bold": True, "bottom": 1, "bg_color": "#E8F3FA"},
    "right": {"bold": True, "bottom": 1, "bg_color": "#E8F3FA", "align": "right"},
    "date": {"num_format": "d mmm", "font_color": "#57606A", "shrink": True},
    "hint": {"font_color": "#57606A"},
    "hours": {"num_format": HOURS},
    "total": {"num_format": HOURS, "bold": True},
    "leave": {"num_format": HOURS, "bg_color": "#E4E4E4"},
    "proposed": {"num_format": HOURS, "bg_color": "#CDEBD9"},
    "text": {"text_wrap": True, "valign": "top"},
    "worked": {"num_format": HOURS, "italic": True, "font_color": "#57606A"},
}


class Workbook:
    def __init__(self, problem: Problem, hours: Floats, year: Year) -> None:
        self.problem, self.hours, self.year, self.start = problem, hours, year, year.start
        self.buffer = io.BytesIO()
        as_text = {"strings_to_formulas": False, "strings_to_urls": False}
        self.book = xlsxwriter.Workbook(self.buffer, {"in_memory": True, **as_text})
        self.book.set_properties({"created": datetime(2000, 1, 1)})  # the same plan, the same bytes
        self.formats = {name: self.book.add_format(look) for name, look in FORMATS.items()}

    def sheet(self, name: str) -> Any:
        sheet = self.book.add_worksheet(name)
        # XlsxWriter takes {=...} for a formula even with strings_to_formulas off.
        sheet.add_write_handler(str, lambda own, *place: own.write_string(*place))
        sheet.set_paper(A4)
        sheet.set_margins(0.4, 0.4, 0.6, 0.5)
        sheet.set_header("&L&A&RPage &P of &N")
        sheet.fit_to_pages(1, 0)
        return sheet

    def weeks_across(
        self, name: str, headings: Sequence[str], weeks: Iterable[int], names: int, rows: int
    ) -> Any:
        """A sheet with the dates in row 1, and the headings and week numbers in row 2."""
        sheet, weeks = self.sheet(name), list(weeks)
        sheet.write(0, 0, "Week from" if self.start else "By week", self.formats["hint"])
        if self.start:
            days = [self.year.first_day(week) for week in weeks]
            sheet.write_row(0, len(headings), days, self.formats["date"])
        sheet.write_row(1, 0, headings[:names], self.formats["heading"])
        sheet.write_row(1, names, [*headings[names:], *weeks], self.formats["right"])
        sheet.set_landscape()
        sheet.hide_gridlines(0)
        sheet.set_default_row(min(max(PAGE_HEIGHT // (rows + 2), 15), 30))
        sheet.fit_to_pages(-(-len(weeks) // WEEKS_A_PAGE), 0)
        longest = max(map(len, (*self.problem.workers, *self.problem.tasks)))
        of_people = name in (WEEKLY_SHEET, TASK_SHEET)
        most = 10 if of_people else self.problem.forecast.max()
        digits, in_total = len(f"{most:,.2f}"), len(f"{most * len(weeks):,.2f}")
        sheet.set_column(0, names - 1, min(max(longest, 8) + 1, 30))
        sheet.set_column(names, len(headings) - 1, max(8, in_total) + 2)
        sheet.set_column(len(headings), len(headings) + len(weeks), digits + 0.3)
        sheet.freeze_panes(2, headings.index("total") + 1)
        sheet.repeat_rows(0, 1)
        sheet.repeat_columns(0, names - 1)
        return sheet

    def total(self, sheet: Any, row: int, column: int, first: int, values: Floats) -> None:
        formula = f"=SUM({xl_range(row, first, row, first + len(values) - 1)})"
        sheet.write_formula(row, column, formula, self.formats["total"], round(values.sum(), 6))

    def weekly_hours(self) -> None:
        problem = self.problem
        year = np.hstack(
            [problem.history.worked[:, problem.this_year], self.hours.sum(axis=1).round(9)]
        )
        headings = ["worker", "count", "year_min", "year_max", "total"]
        sheet = self.weeks_across(WEEKLY_SHEET, headings, range(1, year.shape[1] + 1), 1, len(year))
        for i, worker in enumerate(problem.workers):
            sheet.write_row(i + 2, 0, [worker, int(problem.counts[i])])
            sheet.write_row(
                i + 2,
                2,
                [problem.limits.year_min[i], problem.limits.year_max[i]],
                self.formats["hours"],
            )
            self.total(sheet, i + 2, 4, len(headings), year[i])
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
            ["worker", "task", "total"],
            problem.weeks.tolist(),
            2,
            int(np.count_nonzero(problem.efficiency)),
        )
        for row, (i, j) in enumerate(np.argwhere(problem.efficiency > 0), 2):
            self.labelled(sheet, row, [problem.workers[i], problem.tasks[j]], self.hours[i, j])

    def cover(self) -> None:
        problem = self.problem
        sheet = self.weeks_across(
            "Cover", ["task", "hours", "total"], problem.weeks.tolist(), 2, 4 * len(problem.tasks)
        )
        coverage, kinds = (
            records.coverage(problem, self.hours),
            ("demand", "covered", "short", "spare"),
        )
        for k, kind in enumerate(kinds):
            by_task = coverage[kind].to_numpy().reshape(len(problem.tasks), -1)
            for j, task in enumerate(problem.tasks):
                self.labelled(sheet, 2 + j * len(kinds) + k, [task, kind], by_task[j])

    def temporary(self, hours: Floats) -> None:
        sheet = self.listing(TEMPORARY_SHEET, ["week", "task", "hours"])
        for n, (t, j) in enumerate(np.argwhere(hours.T > 0), 1):
            sheet.write_row(n, 0, [int(self.problem.weeks[t]), self.problem.tasks[j]])
            sheet.write_number(n, 2, hours[j, t], self.formats["hours"])
        sheet.set_column(0, 0, 8)
        sheet.set_column(1, 1, 30)

    def leave(self) -> None:
        rows = records.leave(self.problem, self.problem.leave.proposed, {}).to_pylist()
        sheet = self.listing(
            LEAVE_SHEET, ["worker", "week", "share", *["starting"] * self.year.dated]
        )
        sheet.fit_to_pages(1, -(-len(rows) // 85))
        for n, row in enumerate(rows, 1):
            sheet.write_row(n, 0, [row["worker"], row["week"]])
            sheet.write_number(n, 2, row["share"], self.formats["hours"])
            if self.year.dated:
                sheet.write(n, 3, self.year.first_day(row["week"]), self.formats["date"])

    def listing(self, name: str, headings: list[str]) -> Any:
        sheet = self.sheet(name)
        sheet.write(0, 0, headings[0], self.formats["heading"])
        sheet.write_row(0, 1, headings[1:], self.formats["right"])
        sheet.set_column(0, 0, 30)
        sheet.set_column(1, len(headings), 14)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        return sheet

    def labelled(self, sheet: Any, row: int, labels: list[str], values: Floats) -> None:
        sheet.write_row(row, 0, labels)
        self.total(sheet, row, 2, 3, values)
        sheet.write_row(row, 3, values.tolist(), self.formats["hours"])

    def changes(self) -> None:
        changes = records.changes(self.problem, self.hours, {})
        names = ["worker", "week", "previous", "hours", "change"]
        sheet = self.listing("Changes", names)
        for column, name in enumerate(names):
            sheet.write_column(1, column, changes[name].to_pylist())

    def about(self, facts: Mapping[str, Any], notes: Iterable[str]) -> None:
        sheet = self.sheet(ABOUT_SHEET)
        sheet.set_column(0, 0, 24)
        sheet.set_column(1, 1, 70)
        rows = [[key, plain(value)] for key, value in facts.items() if value is not None]
        for row, cells in enumerate(rows):
            sheet.write_row(row, 0, cells)
        for row, note in enumerate(notes, len(rows) + 1):
            sheet.merge_range(row, 0, row, 1, "", self.formats["text"])
            sheet.write_string(row, 0, note, self.formats["text"])
            sheet.set_row(row, 15 * (len(note) // 95 + 1))


def workbook(
    problem: Problem, hours: Floats, year: Year, facts: Mapping[str, Any], notes: list[str]
) -> bytes:
    book = Workbook(problem, hours, year)
    book.weekly_hours()
    book.hours_by_task()
    book.cover()
    if problem.temporary is not None and problem.goal.costs and problem.goal.costs.temporary_max:
        book.temporary(problem.temporary)
    if problem.leave.proposed is not None:
        book.leave()
    if problem.previous.hours is not None:
        book.changes()
    how_to_read = [
        "Hours are per person; count is how many people a row stands for.",
        "Grey weeks hold time off. Weeks in italics are already worked.",
        *[f'Green weeks hold proposed leave. To move it, edit "{LEAVE_SHEET}" too.']
        * (problem.leave.proposed is not None),
        f'Edit hours on "{WEEKLY_SHEET}", then check them with: annualhours audit STUDY WORKBOOK',
        "Only the totals follow an edit; the other sheets show the plan as exported.",
    ]
    book.about(
        {
            **facts,
            "calendar start": year.start,
            "week 1 starts": year.week_one if year.week_one != year.start else None,
        },
        [*notes, *how_to_read],
    )
    book.book.close()
    return book.buffer.getvalue()
