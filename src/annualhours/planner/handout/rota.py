"""The team's rota, for the wall: people by days, with each task's cover beneath.

Everyone sees it, so it shows that someone is away, but not why, and no balance.
"""

from datetime import date
from string import ascii_uppercase
from typing import Any

import numpy as np
from babel.dates import format_date, format_interval, format_skeleton

from annualhours.planner.handout.personal import clock, locale_of
from annualhours.planner.handout.plan import Handout
from annualhours.planner.handout.sheets import Book
from annualhours.reading.absences.kinds import WISH
from annualhours.reading.words.vocabulary import languages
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
    """Their initials, if those tell them apart."""
    initials = [task[:1].upper() for task in tasks]
    if len(set(initials)) == len(tasks):
        return initials
    return (
        list(ascii_uppercase) if len(tasks) <= 26 else [f"#{n}" for n in range(1, len(tasks) + 1)]
    )


class Rota:
    def __init__(self, book: Book, plan: Handout, language: str) -> None:
        assert plan.days and plan.daily is not None
        self.book, self.plan, self.problem, self.daily = book, plan, plan.problem, plan.daily
        self.words, self.locale = languages()[language]["page"], locale_of(language)
        self.first, self.weekend, self.needed = plan.days.first, plan.days.weekend, plan.days.demand
        self.covered, self.letters = (
            cover_by_day(self.problem, self.daily),
            letters(self.problem.tasks),
        )
        self.usual = self.daily.sum(axis=(2, 3)).argmax(axis=1)  # each person's task
        days, ahead = plan.workforce.days, (slice(None), self.problem.ahead)
        off = days.off[:WISH].sum(axis=0)[plan.rows] + whole_days(plan.proposed)
        self.away, self.employed = (
            own.reshape(len(own), -1, 7)[ahead] for own in (off > 0, days.under_contract[plan.rows])
        )
        self.in_year = days.in_year.reshape(-1, 7)[self.problem.ahead]
        self.looks = {
            (name, starts_week): book.book.add_format(
                CELL | look | ({"left": 2, "left_color": "#57606A"} if starts_week else {})
            )
            for name, look in LOOKS.items()
            for starts_week in (False, True)
        }
        self.title = book.book.add_format({"bold": True, "font_size": 14})

    def sheet(self, name: str, weeks: int) -> None:
        """With so many weeks on a page."""
        sheet, row, breaks = self.book.sheet(name), 0, []
        pages = []
        for t in range(0, len(self.problem.weeks), weeks):
            span = range(t, min(t + weeks, len(self.problem.weeks)))
            people = np.flatnonzero((self.employed & self.in_year)[:, span].any(axis=(1, 2)))
            pages += [
                (span, own.tolist())
                for own in np.array_split(people, max(-(-len(people) // MOST_PEOPLE), 1))
            ]
        for span, people in pages:
            row = self.page(sheet, row, span, people, in_full=weeks == 1)
            breaks.append(row)
        # The page is fitted to the columns, so they are made wide enough for the tallest page to fit too.
        tallest = int(np.diff([0, *breaks]).max())
        names = min(max(map(len, (*self.problem.workers, *self.problem.tasks))) + 5, 26)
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

    def page(self, sheet: Any, row: int, weeks: range, people: list[int], in_full: bool) -> int:
        """Returns the row after it."""
        problem, words, year = self.problem, self.words, self.plan.year
        places = [(t, d) for t in weeks for d in range(7)]
        dates = [date.fromordinal(self.first + 7 * t + d) for t, d in places]
        span = format_interval(
            max(dates[0], year.first_day(1)),
            min(dates[-1], year.last),
            "yMMMMd",
            locale=self.locale,
        )
        numbers = "–".join(
            dict.fromkeys(str(year.shown(int(problem.weeks[t]))) for t in (weeks[0], weeks[-1]))
        )
        sheet.write_string(
            row, 0, f"{words['rota']}, {span} ({words['week']} {numbers})", self.title
        )
        lines = [
            ("", [(format_date(day, "EEE", self.locale), "heading") for day in dates]),
            (
                "",
                [
                    (
                        format_skeleton("Md" if weeks[1:] else "MMMd", day, locale=self.locale),
                        "heading",
                    )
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
        key = words["rota_key"].format(away=AWAY).splitlines()
        sheet.write_column(row + len(lines) + 1, 0, key, self.book.formats["hint"])
        return row + len(lines) + 1 + len(key)

    def name(self, i: int) -> str:
        task, count = f"{self.letters[self.usual[i]]}  ", int(self.problem.counts[i])
        return (
            task * (len(self.problem.tasks) > 1)
            + self.problem.workers[i]
            + f" ({count})" * (count > 1)
        )

    def cell(self, i: int, t: int, d: int, in_full: bool) -> tuple[str, str]:
        hours, look = self.daily[i, :, t, d], "weekend" if self.weekend[d] else "day"
        tasks = [j for j in np.argsort(-hours, kind="stable").tolist() if hours[j] > 0]
        if not tasks:
            return (AWAY, "away") if self.away[i, t, d] else ("", look)
        if len(hours) == 1 or (tasks == [self.usual[i]] and not in_full):
            return clock(hours.sum()), look
        if not in_full:
            return f"{clock(hours.sum())} {''.join(self.letters[j] for j in tasks)}", look
        names = self.letters if tasks[1:] else self.problem.tasks
        return ", ".join(f"{clock(hours[j])} {names[j]}" for j in tasks), look

    def cover(self, j: int, t: int, d: int) -> tuple[str, str]:
        covered, needed = (round(own[j, t, d]) for own in (self.covered, self.needed))
        return (
            f"{covered}/{needed}" if covered or needed else "",
            "short" if covered < needed else "cover",
        )


def rota_workbook(plan: Handout, language: str) -> bytes:
    """It holds nothing else, so the whole team may have it."""
    book = Book()
    rota = Rota(book, plan, language)
    rota.sheet(f"{rota.words['rota']} 4", 4)
    rota.sheet(f"{rota.words['rota']} 1", 1)
    return book.closed()
