"""This module reads a timesheet's times of clocking in and out."""

from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.errors import InputError
from annualhours.reading.keys.year import Year
from annualhours.reading.tables import dates
from annualhours.reading.tables.dates import UNTIMED
from annualhours.reading.tables.grid import NUMBER, as_text, filled
from annualhours.reading.tables.roles import BARE_CLOCK, has_clock, is_dated
from annualhours.reading.tables.row_warnings import warn_of_rows
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import Times
from annualhours.reading.tables.zones import DAY, offsets_at

TOPICS = {"from": ("from", "from_time", "clock_in"), "to": ("to", "to_time", "clock_out")}


class ClockColumns(NamedTuple):
    """Clock columns hold the times at which shifts begin and end, and perhaps their days."""

    begins: int
    ends: int
    first_day: int | None  # `begins` itself, if that has dates
    last_day: int | None


def find_clocks(table: Table) -> ClockColumns | None:
    """Return the columns of clock-in and clock-out, or None if the table gives its hours in another way."""

    def timed(column: int) -> bool:
        return not table.sample(column) or table.mostly(
            column, lambda cell: has_clock(cell) or BARE_CLOCK.fullmatch(as_text(cell))
        )

    found = {
        name: table.candidates(name)
        if name in table.named
        else list(
            dict.fromkeys(
                c for topic in topics for c in table.candidates(topic, fits=timed) if timed(c)
            )
        )
        for name, topics in TOPICS.items()
    }
    if not all(found.values()) or not table.sample(found["from"][0]):
        return None
    if any(len(columns) > 1 for columns in found.values()):
        if table.candidates("hours"):
            return None
        question = table.ask(TOPICS, sorted({*found["from"], *found["to"]}))
        raise InputError(
            f"{table.place()}: has several columns of clock times. Give each pair its own row. {question}"
        )

    def day(name: str, column: int) -> int | None:
        topic = (c for c in table.unused if table.words.rank(name, table.keys[c]) is not None)
        return next((c for c in (column, *topic) if table.mostly(c, is_dated)), None)

    begins, ends = (table.use(columns[0], name) for name, columns in found.items())
    clocks = ClockColumns(begins, ends, day("from", begins), day("to", ends))
    table.selected |= {c for c in clocks if c is not None}
    return clocks


def times_of_day(table: Table, columns: list[int]) -> list[Ints]:
    """Return each column's times in seconds. Its other values show whether 8.30 is half past eight or a decimal."""
    cells = {as_text(cell) for column in columns for cell in table.sample(column)}
    bare = [found for cell in cells if (found := BARE_CLOCK.fullmatch(cell)) and found[2]]
    # A spreadsheet stores 8.30 as the number 8.3.
    stored = any(cell.startswith(NUMBER) for column in columns for cell in table.sample(column))
    parts = {found[2].ljust(2 * stored, "0") for found in bare}
    decimal = any(len(part) != 2 or part >= "60" for part in parts)
    of_a_day = bool(bare) and all(found[1] == "0" for found in bare) and decimal

    def seconds(cell: str) -> int:
        found = dates.time_of_day(cell)
        if found is None and (number := BARE_CLOCK.fullmatch(as_text(cell))):
            part = (number[2] or number[4] or "").ljust(2, "0")
            if not decimal and part != "00" and number[2] and parts <= {"00", "25", "50"}:
                raise ValueError(
                    f'"{as_text(cell)}" could be minutes or a decimal. Write times as 8:30.'
                )
            fraction = float(f"0.{part}") if decimal and number[2] else int(part) / 60
            found = (
                round((int(number[1] or number[3]) + fraction) * 60 * (24 if of_a_day else 1)) * 60
            )
        if found is None or not 0 <= found <= 2 * DAY:
            raise ValueError(f'"{as_text(cell)}" is not a time of day, such as 8:30.')
        return found

    read = (table.parse(column, seconds, None) for column in columns)
    return [
        np.array([UNTIMED if value is None else value for value in values], dtype=int)[codes]
        for codes, values in read
    ]


class Shifts(NamedTuple):
    """Shifts are the moments, in seconds, at which each row begins and ends. They are NaN if it lacks either."""

    columns: ClockColumns
    begins: Floats
    ends: Floats

    @property
    def hours(self) -> Floats:
        return (self.ends - self.begins) / 3600


def read_shifts(
    table: Table, clocks: ClockColumns, day: Ints, dated: dict[int, Times], year: Year
) -> Shifts:
    """Return when each row begins and ends. An end before its start is on the next day.

    `day` is the first day of each row, and `dated` has the columns that hold dates.
    """
    pair = [clocks.begins, clocks.ends]
    plain = [column for column in pair if column not in dated]
    seconds = dict(zip(plain, times_of_day(table, plain), strict=True))
    for column in set(pair) - set(plain):
        if not table.mostly(column, has_clock):
            raise InputError(f"{table.place(None, column)}: has dates, but no times of day.")
        seconds[column] = np.where(dated[column].known, np.maximum(dated[column].clock, 0), UNTIMED)
    begins, ends = (seconds[column] for column in pair)
    known = (begins != UNTIMED) & (ends != UNTIMED)
    last = day + (ends < begins)
    if clocks.last_day is not None:
        last = np.where(dated[clocks.last_day].known, dated[clocks.last_day].day, last)
    first, second = (
        np.where(known, days * DAY + clock - offsets_at(days, clock, year), np.nan)
        for days, clock in ((day, begins), (last, ends))
    )
    table.fault(second < first, clocks.ends, "is before the clock-in.")
    return Shifts(clocks, first, np.where(second < first, np.nan, second))


def check_lone_times(table: Table, clocks: ClockColumns, durations: Floats, inside: Flags) -> None:
    """Report the rows that have only one of their two times: as an error, unless they give their length too."""
    given = {column: filled(table.cells[column]) for column in (clocks.begins, clocks.ends)}
    for lacking, other, what in (
        (clocks.ends, clocks.begins, "clock-out"),
        (clocks.begins, clocks.ends, "clock-in"),
    ):
        lone = given[other] & ~given[lacking]
        table.fault(
            lone & ~(durations > 0), lacking, f"has no {what}. Fill it in, or delete the row."
        )
        advice = "The duration is used. If that is wrong, correct it."
        cause = f"there is no {what}"
        warn_of_rows(
            table, lacking, lone & (durations > 0), cause, durations, advice, inside=inside
        )
