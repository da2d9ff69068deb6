"""This writes the team's rota for the wall: people by days, with each task's cover beneath.

Everyone sees it, so it shows that someone is away, but not why, and no balance.
"""

from collections.abc import Iterator
from datetime import date
from string import ascii_uppercase
from typing import Any

import numpy as np
from babel.dates import format_date, format_interval, format_skeleton
from xlsxwriter.worksheet import Worksheet

from annualhours.core.arrays import Flags
from annualhours.planner.handout.plan import Handout
from annualhours.planner.handout.sheets import Book
from annualhours.planner.handout.wording import Wording
from annualhours.reading.absences.kinds import WISH
from annualhours.study.attendance import whole_days
from annualhours.workforce.days.data import cover_by_day

MOST_PEOPLE = 30  # on a page
AWAY = "×"
SHAPE = 785 / 510  # of A4 across, within the margins
POINTS = 5.25  # of a column's unit of width
ROW_HEIGHT = 15
CELL = {
    "border": 1,
    "border_color": "#B8BFC7",
    "align": "center",
    "valign": "vcenter",
    "shrink": True,
}
LOOKS: dict[str, dict[str, Any]] = {
    "day": {},
    "weekend": {"bg_color": "#EEF3F8"},
    "away": {"bg_color": "#D9D9D9"},
    "heading": {"bold": True, "bg_color": "#E8F3FA"},
    "cover": {"font_color": "#57606A"},
    "short": {"bold": True, "font_color": "#B3261E"},
    "name": {"align": "left"},
}


def letters(tasks: tuple[str, ...]) -> list[str]:
    """Return a short mark for each task, which is its initial if the initials tell the tasks apart."""
    initials = [task[:1].upper() for task in tasks]
    if len(set(initials)) == len(tasks):
        return initials
    return (
        list(ascii_uppercase) if len(tasks) <= 26 else [f"#{n}" for n in range(1, len(tasks) + 1)]
    )


class Rota:
    """This writes a plan's days as sheets of a workbook."""

    def __init__(self, book: Book, plan: Handout, language: str) -> None:
        assert plan.days and plan.daily is not None
        self.book = book
        self.plan = plan
        self.days = plan.days
        self.daily = plan.daily
        self.wording = Wording(language)
        self.covered = cover_by_day(plan.problem, plan.daily)
        self.letters = letters(plan.problem.tasks)
        self.usual = plan.daily.sum(axis=(2, 3)).argmax(axis=1)  # each person's task
        absent = plan.workforce.days.off[:WISH].sum(axis=0)[plan.rows] + whole_days(plan.proposed)
        self.away = self.weeks_ahead(absent > 0)
        self.looks = {
            (name, starts_week): book.book.add_format(
                CELL | look | ({"left": 2, "left_color": "#57606A"} if starts_week else {})
            )
            for name, look in LOOKS.items()
            for starts_week in (False, True)
        }
        self.title = book.book.add_format({"bold": True, "font_size": 14})

    def weeks_ahead(self, daily: Flags) -> Flags:
        """Return flags that are by worker and day of the timeline, by worker, week ahead and day."""
        return daily.reshape(len(daily), -1, 7)[:, self.plan.problem.ahead]

    def pages(self, weeks: int) -> Iterator[tuple[range, list[int]]]:
        """Yield the weeks ahead and the people of each page, which has so many weeks."""
        days = self.plan.workforce.days
        employed = self.weeks_ahead(days.under_contract[self.plan.rows] & days.in_year)
        for t in range(0, employed.shape[1], weeks):
            span = range(t, min(t + weeks, employed.shape[1]))
            people = np.flatnonzero(employed[:, span].any(axis=(1, 2)))
            for part in np.array_split(people, max(-(-len(people) // MOST_PEOPLE), 1)):
                yield span, part.tolist()

    def sheet(self, name: str, weeks: int) -> None:
        """Add a sheet of the rota to the workbook, with so many weeks on each page."""
        sheet = self.book.sheet(name)
        row = 0
        breaks = []
        for span, people in self.pages(weeks):
            row = self.page(sheet, row, span, people, in_full=weeks == 1)
            breaks.append(row)
        # The page is fitted to the columns, so they are made wide enough for the tallest page to fit too.
        tallest = int(np.diff([0, *breaks]).max())
        names = min(max(map(len, (*self.plan.names, *self.plan.problem.tasks))) + 5, 26)
        across = max(
            names + 7 * weeks * (17 if weeks == 1 else 5.6),
            ROW_HEIGHT * tallest * SHAPE / POINTS,
        )
        sheet.set_default_row(min(int(across * POINTS / SHAPE / tallest + 1e-6), 2 * ROW_HEIGHT))
        sheet.set_column(0, 0, names)
        sheet.set_column(1, 7 * weeks, (across - names) / (7 * weeks))
        sheet.set_landscape()
        sheet.set_header("")
        sheet.set_h_pagebreaks(breaks[:-1])
        sheet.hide_gridlines(2)

    def page(
        self, sheet: Worksheet, row: int, weeks: range, people: list[int], in_full: bool
    ) -> int:
        """Write one page of the rota from `row` on, and return the row after it."""
        problem = self.plan.problem
        words = self.wording.words
        places = [(t, d) for t in weeks for d in range(7)]
        dates = [date.fromordinal(self.days.first + 7 * t + d) for t, d in places]
        sheet.write_string(row, 0, self.heading(weeks, dates), self.title)
        skeleton = "Md" if weeks[1:] else "MMMd"
        lines = [
            ("", [(format_date(day, "EEE", self.wording.locale), "heading") for day in dates]),
            (
                "",
                [
                    (format_skeleton(skeleton, day, locale=self.wording.locale), "heading")
                    for day in dates
                ],
            ),
            *((self.name(i), [self.cell(i, t, d, in_full) for t, d in places]) for i in people),
            *(
                (f"{self.letters[j]}  {task}", [self.cover(j, t, d) for t, d in places])
                for j, task in enumerate(problem.tasks)
            ),
        ]
        for n, (label, cells) in enumerate(lines, row + 1):
            is_task = n > row + 2 + len(people)
            sheet.write_string(
                n, 0, label, self.book.formats["heading"] if is_task else self.looks["name", False]
            )
            for column, (text, look) in enumerate(cells):
                sheet.write_string(n, column + 1, text, self.looks[look, column % 7 == 0])
        key = f"{words['lengths']} {words['rota_key'].format(away=AWAY)}".splitlines()
        sheet.write_column(row + len(lines) + 1, 0, key, self.book.formats["hint"])
        return row + len(lines) + 1 + len(key)

    def heading(self, weeks: range, dates: list[date]) -> str:
        """Return the title of a page, with its dates within the year and its week numbers."""
        year = self.plan.year
        first = max(dates[0], year.first_day(1))
        span = format_interval(
            first, min(dates[-1], year.last), "yMMMMd", locale=self.wording.locale
        )
        ends = (year.shown(int(self.plan.problem.weeks[t])) for t in (weeks[0], weeks[-1]))
        numbers = "–".join(map(str, dict.fromkeys(ends)))
        return f"{self.wording.words['rota']}, {span} ({self.wording.words['week']} {numbers})"

    def name(self, i: int) -> str:
        """Return the label of a worker's row, which starts with the mark of their usual task."""
        task = f"{self.letters[self.usual[i]]}  "
        count = int(self.plan.problem.counts[i])
        return (
            task * (len(self.plan.problem.tasks) > 1)
            + self.plan.names[i]
            + f" ({count})" * (count > 1)
        )

    def cell(self, i: int, t: int, d: int, in_full: bool) -> tuple[str, str]:
        """Return the text and the look of one worker's day."""
        hours = self.daily[i, :, t, d]
        look = "weekend" if self.days.weekend[d] else "day"
        length = self.wording.length
        tasks = [j for j in np.argsort(-hours, kind="stable").tolist() if hours[j] > 0]
        if not tasks:
            return (AWAY, "away") if self.away[i, t, d] else ("", look)
        if len(hours) == 1 or (tasks == [self.usual[i]] and not in_full):
            return length(hours.sum()), look
        if not in_full:
            return f"{length(hours.sum())} {''.join(self.letters[j] for j in tasks)}", look
        names = self.letters if tasks[1:] else self.plan.problem.tasks
        return ", ".join(f"{names[j]} {length(hours[j])}" for j in tasks), look

    def cover(self, j: int, t: int, d: int) -> tuple[str, str]:
        """Return the text and the look of a task's hours covered and needed on one day."""
        covered, needed = (round(hours[j, t, d]) for hours in (self.covered, self.days.demand))
        return (
            f"{covered}/{needed}" if covered or needed else "",
            "short" if covered < needed else "cover",
        )


def rota_workbook(plan: Handout, language: str) -> bytes:
    """Return a workbook that holds the rota and nothing else, so that the whole team may have it."""
    book = Book()
    rota = Rota(book, plan, language)
    rota.sheet(f"{rota.wording.words['rota']} 4", 4)
    rota.sheet(f"{rota.wording.words['rota']} 1", 1)
    return book.closed()
