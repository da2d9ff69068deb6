"""This module reads when each absence begins and ends, and how much of its first and last day it takes."""

from functools import partial
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.errors import InputError
from annualhours.reading.keys.year import Year
from annualhours.reading.tables import dates
from annualhours.reading.tables.dates import UNTIMED, Kind
from annualhours.reading.tables.grid import filled
from annualhours.reading.tables.headings import quoted
from annualhours.reading.tables.row_warnings import warn_of_rows
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import Times, check_numbering, read_times
from annualhours.reading.tables.times_of_day import read_clock
from annualhours.reading.words.vocabulary import KNOWN, SETTLED
from annualhours.text.phrases import counted, spans

HOUR = 3600


class SpellTimes(NamedTuple):
    """Spell times are the first and last day of each row, with their times of day."""

    first: Ints
    stop: Ints  # the day after the last; no later than `first` if the row cannot be read
    clocks: Ints  # the two times of day
    by_week: Flags  # the row names a week, and no days

    def at(self, rows: Flags) -> "SpellTimes":
        return SpellTimes._make(array[rows] for array in self)


def in_days(days: float) -> str:
    return counted(round(days, 2), "day")


# A warning about absences says how many days are at stake, since a day's hours depend on the contract.
warn_of_days = partial(warn_of_rows, shown=in_days)


def read_spans(table: Table, columns: dict[str, int], year: Year) -> SpellTimes:
    found = read_times(table, list(columns.values()), year, None, year_first=True)
    times = dict(zip(columns, found, strict=True))
    first, stop, clocks = spans_of(table, columns, times, year)
    by_week = times["week"].known if "week" in times else np.zeros(len(table), dtype=bool)
    return SpellTimes(first, stop - all_day_ends(table, first, stop, clocks, year), clocks, by_week)


def time_columns(table: Table) -> dict[str, int]:
    """Return the columns that say when an absence is: `from` and `to` or `date`, and perhaps `week`."""

    def timed(column: int) -> bool:
        return not table.sample(column) or table.mostly(
            column,
            lambda cell: cell[:5].isdigit() or dates.looks_dated(cell, table.source.language),
        )

    begins, ends = (table.candidates(name, fits=timed) for name in ("from", "to"))
    if "to" in table.named and ends and not begins:  # the one date is then the first day
        begins = table.candidates("date", fits=timed)[:1]
        for first in begins:
            table.keys[first] = "from"
    for found in (begins, ends):
        if len(found) > 1:
            raise InputError(
                f"{table.place()}: the columns {quoted(table.header[c] for c in found)} "
                f"could each be the time. {table.ask(['from', 'to'], dated_columns(table))}"
            )
    names = ["from", "to"] if begins and ends else [] if ends else ["date"]
    columns = {
        name: column for name in names if (column := table.find(name, fits=timed)) is not None
    }
    needs_no_end = "to" in table.named or table.candidates("days") or table.candidates("hours")
    if not columns and begins and not ends and needs_no_end:
        columns["date"] = table.use(begins[0], "from")
    has_dates = bool(columns)
    if (week := table.find("week", usual=not has_dates)) is not None:
        columns["week"] = week
    if not columns or ((begins or ends) and not has_dates):
        raise InputError(
            f'{table.place()}: needs a column "week" or "date", or "from" and "to". {ask_for_times(table)}'
        )
    return columns


def dated_columns(table: Table) -> list[int]:
    return table.holding(lambda cell: dates.looks_dated(cell, table.source.language))


def ask_for_times(table: Table) -> str:
    """Return the question of which columns say when an absence is, without what the study has answered."""
    days = dated_columns(table)
    if len(days) < 2:
        return table.ask([], date=days[0]) if days else table.ask(["week"])
    unnamed = [c for c in days if table.keys[c] not in table.named]
    declined = any(name in table.named and not table.candidates(name) for name in ("from", "to"))
    return table.ask(
        ["date"] if declined else [name for name in ("from", "to") if name not in table.named],
        unnamed,
    )


def spans_of(
    table: Table, columns: dict[str, int], times: dict[str, Times], year: Year
) -> tuple[Ints, Ints, Ints]:
    """Return each row's first day, the day after its last, and its two times of day. Dates win over a week."""
    opening, closing = ("from", "to") if "to" in columns else ("date", "date")
    dated, weekly = dated_or_weekly(table, columns, opening, closing)
    first, stop = np.zeros((2, len(table)), dtype=int)
    clocks = np.full((len(table), 2), UNTIMED)
    if "week" in times:
        week = times["week"]
        monday = np.where(week.kind == Kind.DAY, week.day - (week.day - year.origin) % 7, week.day)
        first, stop = np.where(weekly & week.known, [monday, np.maximum(week.end, monday + 7)], 0)
        week.kind[~weekly] = Kind.NONE
    if dated.any():
        begins, ends = times[opening], times[closing]
        dated &= begins.known & ends.known
        first[dated], stop[dated] = begins.day[dated], ends.end[dated]
        clocks[dated, 0] = begins.clock[dated]
        clocks[dated, 1] = ends.clock[dated] if "to" in columns else UNTIMED
        backwards = dated & (first >= stop)
        elsewhere = backwards & ((first < year.first) | (stop > year.stop))
        table.fault(backwards & ~elsewhere, columns[closing], 'is before "from".')
        if elsewhere.any():
            rows = spans(table.numbers[elsewhere].tolist())
            table.warn(columns[closing], f'is before "from" in row {rows}, outside the calendar.')
        stop[elsewhere] = first[elsewhere] + 1
    for name, column in columns.items():
        check_numbering(table, column, times[name], year)
    apart = clock_columns(table)
    return first, stop, np.where(dated[:, None] & (apart != UNTIMED), apart, clocks)


def dated_or_weekly(
    table: Table, columns: dict[str, int], opening: str, closing: str
) -> tuple[Flags, Flags]:
    """Return whether each row has its dates, and whether it has only a week. Any other row is a fault."""

    def given(name: str) -> Flags:
        return (
            filled(table.cells[columns[name]])
            if name in columns
            else np.zeros(len(table), dtype=bool)
        )

    dated = given(opening) & given(closing)
    weekly = given("week") & ~given(opening) & ~given(closing)
    wanted = 'both "from" and "to"' if "to" in columns else '"date"'
    if "week" in columns:
        wanted = f'either "week" or {wanted}'
    table.fault(~dated & ~weekly, columns.get(closing, columns.get("week")), f"give {wanted}.")
    return dated, weekly


def clock_columns(table: Table) -> Ints:
    """Return each row's two times of day, where they have columns of their own."""

    def timed(cell: str) -> bool:
        return dates.time_of_day(cell) is not None

    names = "from_time", "to_time"
    found = [table.candidates(name, fits=lambda c: table.mostly(c, timed)) for name in names]
    if not all(found):
        return np.full((len(table), 2), UNTIMED)
    columns = (
        table.use(candidates[0], name) for candidates, name in zip(found, names, strict=True)
    )
    return np.column_stack([read_clock(table, column, None) for column in columns])


def by_clock(table: Table, times: SpellTimes) -> tuple[Floats, Ints, Floats]:
    """Return what the times of day say: the shares of the first and last day, the stop, and the hours within a day."""
    first, stop, clocks, _ = times
    begins, ends = clocks.T
    edges = np.ones((len(first), 2))
    hours = np.full(len(first), np.nan)
    longer = stop - first > 1
    if not ((clocks > 0) & (clocks < 23.9 * HOUR) & (longer | (ends >= 0))[:, None]).any():
        return edges, stop, hours  # midnight is only how the file writes a date
    within = ~longer & (begins >= 0) & (ends > begins)
    hours[within] = (ends - begins)[within] / HOUR
    edges[longer & (begins >= 12 * HOUR), 0] = 0.5
    edges[longer & (ends > 0) & (ends <= 13 * HOUR), 1] = 0.5
    midnight = longer & (ends == 0)
    cause = "the last day is not counted, as the spell ends at 00:00,"
    warn_of_days(
        table, None, midnight, cause, np.ones(len(table)), "If it is a day off, write 23:59."
    )
    table.note("times of day are used: a spell from 12:00 or until 13:00 has a half day there.")
    return edges, stop - midnight, hours


def flags(table: Table, column: int) -> Flags:
    """Return whether each row of a column says yes."""
    codes, labels = table.labels(column)
    return np.array(
        [label == "1" or KNOWN.has("values.yes", label) for label in labels], dtype=bool
    )[codes]


def all_day_ends(table: Table, first: Ints, stop: Ints, clocks: Ints, year: Year) -> Flags:
    """Return which rows are all-day events that end at the next midnight, as calendars write them.

    The times of day of all-day events say nothing more, and are cleared.
    """
    if (column := table.find("all_day")) is None:
        return np.zeros(len(table), dtype=bool)
    marked = flags(table, column)
    longer = stop - first > 1
    at_midnight = marked & longer & (clocks[:, 1] == 0)
    if (marked & ~longer & (clocks[:, 1] <= 0)).any():
        at_midnight[:] = False  # an event ends on the day that it starts, so the last day counts
    else:
        unsure = marked & (clocks[:, 1] == UNTIMED) & (stop > year.first) & (stop <= year.stop)
        advice = (
            "But a calendar's all-day events end on the day after. If so, give the time 00:00 with it. "
            "If not, put this column under ignore."
        )
        warn_of_days(table, column, unsure, "the last day is counted", np.ones(len(table)), advice)
    clocks[marked] = UNTIMED
    return at_midnight


def half_days(table: Table, longer: Flags) -> tuple[Flags, Flags]:
    """Return whether each row's first and last day are halves, and whether it has a half that it does not place."""
    edges = np.zeros((len(table), 2), dtype=bool)
    unplaced = np.zeros(len(table), dtype=bool)
    flagged = table.candidates("half")
    columns = flagged + [c for c in table.unused if c not in flagged and holds_halves(table, c)]
    for n, column in enumerate(columns):
        half, early, late = (
            says(table, column, topic) for topic in ("half", "morning", "afternoon")
        )
        half |= flags(table, column) & (column in flagged)
        table.use(column, "half")
        if column not in flagged and not holds_halves(table, column, settled=True):
            table.new_words.columns["half"] = table.header[column]
        if len(columns) == 2:  # one for the start, and one for the end
            edges[:, n] = half & ~(late if n else early)
        else:
            edges |= np.column_stack([half & (late | ~longer), half & early & longer])
            unplaced |= half & longer & ~early & ~late
    if len(columns) == 2:
        # A single day is half, whichever column says so. Both the same half is still one half.
        only_morning = says(table, columns[0], "morning") & ~filled(table.cells[columns[1]])
        edges[~longer, 0] = (edges.any(axis=1) | only_morning)[~longer]
        edges[~longer, 1] = False
    return edges, unplaced


def says(table: Table, column: int, topic: str) -> Flags:
    """Return whether each row of a column is a word for a topic, such as "morning"."""
    codes, labels = table.labels(column)
    return np.array([KNOWN.has(f"values.{topic}", label) for label in labels], dtype=bool)[codes]


def holds_halves(table: Table, column: int, settled: bool = False) -> bool:
    """Return whether a column has only words for half and whole days, and some for a half."""
    words = SETTLED if settled else table.words
    labels = set(table.sample(column))
    halves = {label for label in labels if words.has("values.half", label)}
    return bool(halves) and all(words.has("values.whole", label) for label in labels - halves)
