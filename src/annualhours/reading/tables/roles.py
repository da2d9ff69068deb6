"""A question offers a column only for a role that its values could have, as judged here."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from statistics import median

from annualhours.reading.keys.sources import MOST_WEEKS
from annualhours.reading.tables import dates, numerals
from annualhours.reading.tables.grid import FAULT, NUMBER, as_text
from annualhours.reading.words.vocabulary import KNOWN

TRIED = 400  # cells of a column
BARE_CLOCK = re.compile(r"(?i)(\d\d?)(?:[.,](\d+))? ?(?:h|uhr)?|(\d\d?)([0-5]\d)")  # 8.30, 8h, 0830
ID_HEADING = re.compile(
    r"(?i:(^|[\W_])(id|uid|no|nr|code|ref|key|index|row|badge)\W*$)|#|[a-z]I[Dd]$"
)
LONGEST_BREAK = 3  # hours
MOST_NEEDED = 500  # people in a usual row of demand


def is_dated(cell: str) -> bool:
    """Return whether the cell is a date, or a spreadsheet's number for one."""
    return dates.looks_dated(cell) or bool(re.fullmatch(rf"{NUMBER}?\d{{5}}([.,]\d+)?", cell))


def has_clock(cell: str) -> bool:
    """Return whether the cell is a time of day, alone or behind a date."""
    if is_dated(cell):
        timed = dates.untimed(cell)[1] != dates.UNTIMED
        return timed or bool(re.fullmatch(r"\d+[.,]\d+", as_text(cell)))
    return dates.time_of_day(cell) is not None


def most_pass(cells: Sequence[str], test: Callable[[str], object]) -> bool:
    """Return whether at least half of the first cells pass. A spreadsheet's error value passes."""
    values = Counter(cells[:TRIED])
    passing = sum(times for cell, times in values.items() if cell.startswith(FAULT) or test(cell))
    return bool(values) and 2 * passing >= values.total()


class ColumnSample:
    """This holds a column's heading and its first filled cells, which show what it could be."""

    def __init__(self, heading: str, cells: Sequence[str], language: str | None = None) -> None:
        self.heading = heading
        self.cells = [cell for cell in cells if cell][:TRIED]
        self.language = language

    def could_be(self, role: str) -> bool:
        """Return whether the values could be those of our column `role`."""
        test = ROLES.get(role)
        return bool(self.cells) and (test is None or test(self))

    def mostly(self, test: Callable[[str], object]) -> bool:
        return most_pass(self.cells, test)

    @cached_property
    def numbers(self) -> list[float]:
        """Return the values, with 7:30 as 7.5, if the column is mostly numbers and no dates."""
        if not self.mostly(numerals.looks_numeric) or self.has_dates:
            return []
        found = []
        for cell in self.cells:
            with suppress(ValueError):
                found.append(numerals.parse_number(cell.removesuffix("%") or cell, "hours", {"."}))
        return found

    @cached_property
    def has_dates(self) -> bool:
        return self.mostly(lambda cell: dates.looks_dated(cell, self.language))

    @property
    def has_durations(self) -> bool:
        """Return whether the values are written with their unit, as 7:30 and 45 min are."""
        return bool(self.numbers) and not self.mostly(numerals.is_plain)

    @property
    def is_whole(self) -> bool:
        return not self.has_durations and all(number.is_integer() for number in self.numbers)

    @property
    def has_years(self) -> bool:
        return all(map(dates.YEAR.fullmatch, self.cells)) and self.spread < 20

    @property
    def spread(self) -> float:
        return max(self.numbers, default=0) - min(self.numbers, default=0)

    @property
    def has_ids(self) -> bool:
        """Return whether whole numbers label the rows, as their heading, padding or order shows."""
        if not (self.numbers and self.is_whole):
            return False
        if ID_HEADING.search(self.heading) or KNOWN.rank("worker", self.heading) == 0:
            return True
        rising = self.numbers == sorted(set(self.numbers))
        running = len(self.numbers) > 4 and rising and self.spread < 2 * len(self.numbers)
        return running or any(re.match(r"0\d\d", cell) for cell in self.cells)

    def is_amount(self, most: float = float("inf")) -> bool:
        """Return whether the column measures something, with a usual value from 0 to `most`."""
        if not self.numbers or self.has_ids or self.has_years:
            return False
        return 0 <= median(self.numbers) <= most


def could_be_label(column: ColumnSample) -> bool:
    """Return whether the values are words or codes, and no dates, times or fractions."""
    timed = column.mostly(dates.time_of_day) and not column.mostly(numerals.is_plain)
    return column.is_whole and not column.has_dates and not timed


def could_be_category(column: ColumnSample) -> bool:
    """Return whether the values are words, or a few numbered codes."""
    return could_be_label(column) and len(set(column.numbers)) <= 20 and not column.has_years


def could_be_dates(column: ColumnSample) -> bool:
    return column.has_dates or (column.mostly(is_dated) and not ID_HEADING.search(column.heading))


def could_be_weeks(column: ColumnSample) -> bool:
    def numbered(cell: str) -> bool:
        week = dates.WEEK_NUMBER.fullmatch(cell)
        in_reach = week and int(week[1].lstrip("-+−")) <= MOST_WEEKS
        return bool(in_reach or dates.PERIOD.fullmatch(as_text(cell)))

    return could_be_dates(column) or column.mostly(numbered)


def could_be_moments(column: ColumnSample) -> bool:
    """Return whether the values are dates or times of day, however they are written."""

    def timed(cell: str) -> bool:
        bare = BARE_CLOCK.fullmatch(as_text(cell))
        return dates.time_of_day(cell) is not None or bool(bare and int(bare[1] or bare[3]) <= 24)

    return could_be_dates(column) or (
        column.mostly(timed) and not ID_HEADING.search(column.heading)
    )


def could_be_breaks(column: ColumnSample) -> bool:
    """Return whether the values are a break's length in hours, or in whole minutes or their seconds."""
    if not column.is_amount():
        return False
    taken = [number for number in column.numbers if number] or [0]
    if median(taken) <= LONGEST_BREAK:
        return True
    if not column.is_whole:
        return False
    in_seconds = median(taken) >= 300 and not any(number % 60 for number in taken)
    return 10 <= median(taken) / (60 if in_seconds else 1) <= 60 * LONGEST_BREAK


def could_be_people(column: ColumnSample) -> bool:
    return column.is_amount(MOST_NEEDED) and not column.has_durations


ROLES: dict[str, Callable[[ColumnSample], bool]] = {
    "worker": could_be_label,
    "task": could_be_category,
    "kind": could_be_category,
    "status": could_be_category,
    "date": could_be_dates,
    "start": could_be_dates,
    "end": could_be_dates,
    "week": could_be_weeks,
    "year": lambda column: column.mostly(lambda cell: re.fullmatch(r"(19|20)?\d\d", cell)),
    "from": could_be_moments,
    "to": could_be_moments,
    "hours": ColumnSample.is_amount,
    "break": could_be_breaks,
    "days": lambda column: column.is_amount(366) or column.mostly(numerals.looks_like_days),
    "fte": lambda column: column.is_amount(200),
    "week_hours": lambda column: column.is_amount(168),
    "count": lambda column: column.is_amount() and column.is_whole,
    "people": could_be_people,
}
