"""This module reads when each person in a staff table is employed, and on which weekdays they work."""

import re

import numpy as np

from annualhours.core.arrays import Flags, Ints
from annualhours.reading.keys.calendar import DAYS
from annualhours.reading.keys.year import Year
from annualhours.reading.tables import dates, numerals
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import check_numbering, read_times
from annualhours.reading.words import months

NEVER = 10**7  # days


def read_employment(table: Table, year: Year) -> Ints:
    """Return each row's first day and the day after its last, or -NEVER and NEVER where it gives none."""

    def dated(column: int) -> bool:
        return table.mostly(
            column,
            lambda cell: (
                dates.looks_dated(cell, table.source.language) or re.fullmatch(r"\d{5}", cell)
            ),
        )

    employed = np.tile([-NEVER, NEVER], (len(table), 1))
    columns = {}
    for side, name in enumerate(("start", "end")):
        for column in table.candidates(name, fits=dated)[:1]:
            # A column of this name may hold times of day, or dates that an undated study never needed.
            weeks = table.mostly(column, dates.WEEK_NUMBER.fullmatch) and not dated(column)
            if name in table.named or (year.dated and dated(column)) or weeks:
                columns[side] = table.use(column, name)
    if columns:
        for (side, column), times in zip(
            columns.items(),
            read_times(table, list(columns.values()), year, blank=None),
            strict=True,
        ):
            check_numbering(table, column, times, year)
            employed[times.known, side] = (times.end if side else times.day)[times.known]
    table.fault(employed[:, 0] >= employed[:, 1], columns.get(1), "is before the start.")
    return employed


def read_working_days(table: Table, year: Year) -> Flags:
    """Return the weekdays on which each row works, from Monday. By default they are the calendar's."""
    # A number of days does not say which they are.
    found = [
        c for c in table.candidates("working_days") if not table.mostly(c, numerals.looks_numeric)
    ]
    if not found:
        return np.tile(year.working, (len(table), 1))
    column = table.use(found[0], "working_days")
    cells = set(table.sample(column))

    def failures(names: tuple[str, ...]) -> int:
        return sum(not weekdays_in(cell, names) for cell in cells)

    names: tuple[str, ...] = DAYS
    if failures(names):
        names = min(months.weekday_names(table.source.language), key=failures)

    def read(cell: str) -> list[bool]:
        if not (days := weekdays_in(cell, names)):
            raise ValueError("should name days, as in mon tue fri or Mon-Thu.")
        return [n in days for n in range(7)]

    codes, values = table.parse(column, read, None)
    return np.array([value or year.working for value in values])[codes]


def weekdays_in(cell: str, names: tuple[str, ...]) -> set[int]:
    """Return the weekdays that a text such as "Mon-Wed, Fri" lists, or none if a word is not among `names`."""
    days = set[int]()
    text = re.sub(r"\s*(-|–|\b(to|bis|à|au|a|al|t/m)\b)\s*", "-", cell.casefold())
    for part in re.findall(r"[^\s,;/+&|]+", re.sub(r" (and|et|und|y|en|e) ", " ", text)):
        prefixes = ["".join(months.words(word))[:3] for word in part.split("-") if word != "feira"]
        named = [
            n
            for prefix in prefixes
            for n, name in enumerate(names)
            if len(prefix) > 1 and name.startswith(prefix)
        ]
        if len(named) != len(prefixes):
            return set()
        if len(named) == 2:
            first, last = named
            named = [(first + n) % 7 for n in range((last - first) % 7 + 1)]
        days.update(named)
    return days
