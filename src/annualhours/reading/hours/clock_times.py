"""A timesheet's clock-in, clock-out and break."""

import re
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.errors import InputError
from annualhours.reading.keys.year import Year
from annualhours.reading.tables import dates
from annualhours.reading.tables.dates import UNTIMED
from annualhours.reading.tables.grid import NUMBER, as_text, filled
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import Times
from annualhours.reading.tables.zones import DAY, offsets_at

TOPICS = {"from": ("from", "from_time", "clock_in"), "to": ("to", "to_time", "clock_out")}
BARE = re.compile(
    r"(\d\d?)(?:[.,](\d+))? ?(?:h|uhr)?|(\d\d?)([0-5]\d)", re.IGNORECASE
)  # 8, 8.30, 8h or 0830


class Clocks(NamedTuple):
    """The columns."""

    begins: int
    ends: int
    first_day: int | None  # `begins` itself, if that has dates
    last_day: int | None


def is_dated(cell: str) -> bool:
    return dates.looks_dated(cell) or bool(re.fullmatch(rf"{NUMBER}?\d{{5}}([.,]\d+)?", cell))


def has_clock(cell: str) -> bool:
    if is_dated(cell):
        return dates.untimed(cell)[1] != UNTIMED or bool(re.fullmatch(r"\d+[.,]\d+", as_text(cell)))
    return dates.time_of_day(cell) is not None


def find_clocks(table: Table) -> Clocks | None:
    def timed(column: int) -> bool:
        return not table.sample(column) or table.mostly(
            column, lambda cell: has_clock(cell) or BARE.fullmatch(as_text(cell))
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
    if any(len(own) > 1 for own in found.values()):
        if table.candidates("hours"):
            return None
        question = table.ask(TOPICS, sorted({*found["from"], *found["to"]}))
        raise InputError(
            f"{table.place()}: has several columns of clock times. Give each pair its own row. {question}"
        )

    def day(name: str, column: int) -> int | None:
        topic = (c for c in table.unused if table.words.rank(name, table.keys[c]) is not None)
        return next((c for c in (column, *topic) if table.mostly(c, is_dated)), None)

    begins, ends = (table.use(own[0], name) for name, own in found.items())
    clocks = Clocks(begins, ends, day("from", begins), day("to", ends))
    table.selected |= {c for c in clocks if c is not None}
    return clocks


def times_of_day(table: Table, columns: list[int]) -> list[Ints]:
    """In seconds. 8.30 is half past eight or a decimal, as the columns' other values prove."""
    cells = {as_text(cell) for column in columns for cell in table.sample(column)}
    bare = [found for cell in cells if (found := BARE.fullmatch(cell)) and found[2]]
    stored = any(
        cell.startswith(NUMBER) for column in columns for cell in table.sample(column)
    )  # 8.30 is 8.3
    parts = {found[2].ljust(2 * stored, "0") for found in bare}
    decimal = any(len(part) != 2 or part >= "60" for part in parts)
    of_a_day = bool(bare) and all(found[1] == "0" for found in bare) and decimal

    def seconds(cell: str) -> int:
        found = dates.time_of_day(cell)
        if found is None and (own := BARE.fullmatch(as_text(cell))):
            part = (own[2] or own[4] or "").ljust(2, "0")
            if not decimal and part != "00" and own[2] and parts <= {"00", "25", "50"}:
                raise ValueError(
                    f'"{as_text(cell)}" could be minutes or a decimal. Write times as 8:30.'
                )
            fraction = float(f"0.{part}") if decimal and own[2] else int(part) / 60
            found = round((int(own[1] or own[3]) + fraction) * 60 * (24 if of_a_day else 1)) * 60
        if found is None or not 0 <= found <= 2 * DAY:
            raise ValueError(f'"{as_text(cell)}" is not a time of day, such as 8:30.')
        return found

    read = (table.parse(column, seconds, None) for column in columns)
    return [
        np.array([UNTIMED if own is None else own for own in values], dtype=int)[codes]
        for codes, values in read
    ]


class Entries(NamedTuple):
    """By row, in seconds. NaN where a row lacks one of its times."""

    begins: Floats
    ends: Floats

    @property
    def hours(self) -> Floats:
        return (self.ends - self.begins) / 3600


def read_entries(
    table: Table, clocks: Clocks, day: Ints, dated: dict[int, Times], year: Year
) -> Entries:
    """`day` is each row's, and `dated` has the columns that hold dates. An end before its start is on the next day."""
    pair = [clocks.begins, clocks.ends]
    plain = [column for column in pair if column not in dated]
    seconds = dict(zip(plain, times_of_day(table, plain), strict=True))
    for column in set(pair) - set(plain):
        if not table.mostly(column, has_clock):
            raise InputError(f"{table.place(None, column)}: has dates, but no times of day.")
        seconds[column] = np.where(dated[column].known, np.maximum(dated[column].clock, 0), UNTIMED)
    begins, ends = (seconds[column] for column in pair)
    known, last = (begins != UNTIMED) & (ends != UNTIMED), day + (ends < begins)
    if clocks.last_day is not None:
        last = np.where(dated[clocks.last_day].known, dated[clocks.last_day].day, last)
    first, second = (
        np.where(known, days * DAY + clock - offsets_at(days, clock, year), np.nan)
        for days, clock in ((day, begins), (last, ends))
    )
    table.fault(second < first, clocks.ends, "is before the clock-in.")
    return Entries(first, np.where(second < first, np.nan, second))


def name_lone_times(table: Table, clocks: Clocks, has_length: Flags) -> None:
    """A row with only one of its two times is an error, unless it gives its length too."""
    given = {column: filled(table.cells[column]) for column in (clocks.begins, clocks.ends)}
    for lacking, other, what in (
        (clocks.ends, clocks.begins, "clock-out"),
        (clocks.begins, clocks.ends, "clock-in"),
    ):
        lone = given[other] & ~given[lacking]
        table.fault(lone & ~has_length, lacking, f"has no {what}. Fill it in, or delete the row.")
        for row in np.flatnonzero(lone & has_length)[:1]:
            table.warn(lacking, f"row {table.numbers[row]} has no {what}, so its duration is used.")


def name_overlaps(table: Table, entries: Entries, rows: Ints, workers: Ints) -> None:
    order = np.lexsort([entries.begins[rows], workers])
    order = order[entries.hours[rows[order]] > 0]
    rows, shift = (
        rows[order],
        workers[order] * 1e11,
    )  # so that each worker's times come after the last one's
    begins, ends = entries.begins[rows] + shift, entries.ends[rows] + shift
    overlap = np.minimum(np.maximum.accumulate(ends)[:-1], ends[1:]) - begins[1:]
    for n in (found := np.flatnonzero(overlap > 60))[:1]:
        earlier, more = rows[ends[: n + 1].argmax()], len(np.unique(rows[found + 1])) - 1
        table.warn(
            None,
            f"row {table.numbers[rows[n + 1]]} overlaps row {table.numbers[earlier]} by {overlap[n] / 60:.0f} minutes"
            f"{f', and {more:,} more overlap others' * bool(more)}. Both count in full. Correct the "
            "times, or delete one.",
        )
