"""This module finds the row of days in a grid of people by days, and the date of each of its columns."""

import re
from contextlib import suppress
from datetime import date
from itertools import pairwise

import numpy as np

from annualhours.errors import InputError
from annualhours.reading.keys.sources import Source
from annualhours.reading.keys.year import Year
from annualhours.reading.tables import dates
from annualhours.reading.tables.grid import Grid, as_text
from annualhours.reading.words import months
from annualhours.reading.words.vocabulary import KNOWN

FEWEST_DAYS = 4
TITLE_ROWS = 4  # above a row of days, in which its month is sought
DAY_NUMBER = re.compile(r"(?:\w{1,3}\.? )?(\d\d?)\.?(?: \w{1,3}\.?)?")  # perhaps with its weekday
AFTER_WEEKDAY = re.compile(r"^[^\W\d]{2,}\.?,? (?=\d\d?(?:[/.]\d|[ -][^\W\d]{3}))")
WITHOUT_YEAR = re.compile(r"\d\d?([/.])\d\d?\.?|\d\d?[ .-]*[^\W\d]{3,}\.?|[^\W\d]{3,}\.?[ -]\d\d?")


def days_in(grid: Grid, rows: list[list[str]], n: int, entry: Source, year: Year) -> dict[int, int]:
    """Return the day of each column, if row `n` is a run of dates, or of numbers under the names of months."""
    row = [as_text(cell) for cell in rows[n]]
    if sum(any(map(str.isdigit, cell)) for cell in row) < FEWEST_DAYS:
        return {}
    if is_run(found := dates_in(row, entry, year)):
        return found
    if not (numbers := day_numbers(row)):
        return {}
    titles = [
        (c, as_text(cell))
        for above in rows[max(n - TITLE_ROWS, 0) : n + 1]
        for c, cell in enumerate(above)
        if cell
    ]
    named = [
        (c, month)
        for c, text in [(0, grid.sheet or ""), *titles]
        if (month := month_of(text, entry.language))
    ]
    if not named:
        raise InputError(
            f"{entry.file}, row {grid.numbers[n]}: seems to have the days of a month, but no month is above them or in "
            "the sheet's name. Write it above the first day, as in January 2027. If they are weeks, give "
            "each absence a row, with the columns worker and week."
        )
    reached = [month for c, month in named if c <= min(numbers)]
    number, its_year = reached[-1] if reached else named[0][1]
    years = (int(m[0]) for _, text in titles if (m := re.search(r"\b20\d\d\b", text)))
    return days_from(first_of(number, its_year or next(years, None), year), numbers)


def day_numbers(row: list[str]) -> dict[int, int]:
    """Return a row's numbers by their columns if they run as the days of months do, and else none."""
    numbers = {c: int(m[1]) for c, cell in enumerate(row) if (m := DAY_NUMBER.fullmatch(cell))}
    runs = all(0 < b - a <= 4 or (b <= 4 and a >= 26) for a, b in pairwise(numbers.values()))
    return numbers if runs and len(numbers) >= FEWEST_DAYS and not numbers_weeks(row) else {}


def numbers_weeks(row: list[str]) -> bool:
    """Return whether a row's numbers are weeks: by its label, by their own words, or as each spans several columns."""
    columns = [c for c, cell in enumerate(row) if dates.WEEK_NUMBER.fullmatch(cell)]
    if not columns:
        return False
    label = next((cell for cell in reversed(row[: columns[0]]) if cell), "")
    labelled = label.casefold() in ("week", "weeks") or KNOWN.has("headings.week", label)
    worded = all(row[c][0].isalpha() for c in columns) and len(columns) >= sum(map(bool, row)) - 1
    return labelled or worded or (len(columns) > 2 and float(np.median(np.diff(columns))) >= 5)


def days_from(month: date, numbers: dict[int, int]) -> dict[int, int]:
    """Return the day of each column. The numbers begin in `month`, and a smaller one begins the next month."""
    days = {}
    previous = 0
    for c, number in numbers.items():
        if number < previous:
            month = date(month.year + month.month // 12, month.month % 12 + 1, 1)
        with suppress(ValueError):  # every month's sheet may have 31 columns
            days[c] = month.replace(day=number).toordinal()
        previous = number
    return days


def dates_in(row: list[str], entry: Source, year: Year) -> dict[int, int]:
    """Return the day of each cell that is a date, under the order of day and month that makes them a run.

    Without a run, the order is the one that the dates prove. If they prove none, there are no days.
    """
    row = [AFTER_WEEKDAY.sub("", cell) if re.search(r"\d", cell) else "" for cell in row]
    phrases = {words for cell in row if (words := dates.name_words(cell))}
    language = entry.language or next(iter(months.languages_for(phrases)), None)
    readings = {}
    for order in [entry.date_order] if entry.date_order else ["day-first", "month-first"]:
        readings[order] = {
            c: day
            for c, cell in enumerate(row)
            if cell and (day := day_of(cell, order, language, year))
        }
        if is_run(readings[order]):
            return readings[order]
    most = max(map(len, readings.values()))
    proven = dates.orders_in_use(row) & readings.keys() or readings.keys()
    fitting = [readings[order] for order in proven if len(readings[order]) == most]
    return fitting[0] if fitting and fitting[0] == fitting[-1] else {}


def day_of(cell: str, order: str, language: str | None, year: Year) -> int | None:
    """Return the day that a cell names, if any. One without a year is the first such from the calendar's start."""
    language = language or next(iter(months.languages_for({dates.name_words(cell)})), "en")
    spelling = dates.Spelling(frozenset([order]), language, serials=True)
    texts = [cell]
    if short := WITHOUT_YEAR.fullmatch(cell):
        years = range(date.fromordinal(year.first).year, year.last.year + 1)
        texts = [f"{cell.rstrip('.')}{short[1] or ' '}{number}" for number in years]
    day = None
    for text in texts:
        with suppress(ValueError):
            when = dates.parse_when(text, spelling)
            if when.kind == dates.Kind.DAY and (day is None or day < year.first):
                day = when.value
    return day


def is_run(days: dict[int, int]) -> bool:
    """Return whether the days follow one another, though weekends and holidays may be skipped."""
    steps = np.diff(list(days.values()))
    return len(days) >= FEWEST_DAYS and bool((steps > 0).all() and np.median(steps) == 1)


def month_of(text: str, language: str | None) -> tuple[int, int | None] | None:
    """Return the month that a title or a sheet's name gives, and its year if it has one."""
    if stamp := re.fullmatch(r"(\d{4})-(\d\d)(?:-01)?|(\d\d?)[-./](\d{4})", text):
        month, number = int(stamp[2] or stamp[3]), int(stamp[1] or stamp[4])
        return (month, number) if 1 <= month <= 12 else None
    words = [word for word in months.words(text) if len(word) > 2]
    for code in [language] if language else months.USUAL[:7]:
        if len(found := {months.language(code).months.get(word) for word in words} - {None}) == 1:
            digits = re.search(r"\b(20)?(\d\d)\b", text)
            return found.pop() or 0, 2000 + int(digits[2]) if digits else None
    return None


def first_of(month: int, number: int | None, year: Year) -> date:
    """Return the first day of a month. Without the year's `number`, it is the first that reaches into the calendar."""
    start = date.fromordinal(year.first)
    return date(number or start.year + (month < start.month), month, 1)
