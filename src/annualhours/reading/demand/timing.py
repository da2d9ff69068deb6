"""This finds which of a demand table's columns say when, and when each row is."""

import re
from contextlib import suppress
from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from annualhours.errors import InputError
from annualhours.reading.keys.sources import Demand
from annualhours.reading.keys.values import CHOOSE
from annualhours.reading.keys.year import Year
from annualhours.reading.tables import dates, numerals
from annualhours.reading.tables.asking import ask, ask_for_column
from annualhours.reading.tables.cells import SAMPLE
from annualhours.reading.tables.dates import UNTIMED, Kind, Spelling
from annualhours.reading.tables.headings import column_key, quoted
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import Times, laid_out, read_times
from annualhours.reading.tables.times_of_day import read_clock
from annualhours.reading.words.vocabulary import KNOWN

DATE_COLUMNS = ("date", "datetime", "timestamp")
TIME_COLUMNS = (*DATE_COLUMNS, "week", "iso_week", "week_number", "week_no", "month")
CLOCK_COLUMNS = ("time", "hour", "interval", "interval_start", "start_time", "time_slot", "slot")


class TimeColumn(NamedTuple):
    """This is a column that could hold the table's times."""

    column: int
    key: str
    values: int  # how many differ
    times: Times  # of the first rows

    @property
    def days(self) -> int:
        return len(np.unique(self.times.day))


def time_column(table: Table, entry: Demand, year: Year) -> tuple[int, list[int]]:
    """Return the column of weeks or dates, and the others that only repeat it or rival it."""
    translate(table, entry)
    join_parts(table)
    dated = [
        c
        for c in table.columns
        if table.mostly(c, lambda cell: dates.looks_dated(cell, entry.language))
    ]
    named = [c for key in TIME_COLUMNS for c in table.candidates(key, usual=False)]
    aside = [*named, *dated, *(c for c in table.columns if table.keys[c] == "year")]
    if entry.date_column:
        return table.require(entry.date_column, use=False), aside
    if chosen := [c for c in named if table.keys[c] in table.named]:
        return chosen[0], aside
    usable = [c for c in dict.fromkeys(named + dated) if year.dated or c not in dated] or dated
    if not usable:
        question = ask_for_column("date_column", "week", map(table.column_sample, table.unused))
        raise InputError(
            f"{table.place()}: cannot tell which column holds the weeks or dates. "
            + (question or f"It has {quoted(table.header[:12])}.")
        )
    if len(usable) == 1:
        return usable[0], aside
    return finest_time(table, [candidate(table, c, year) for c in usable], named, year), aside


def finest_time(table: Table, found: list[TimeColumn], named: list[int], year: Year) -> int:
    """Return the column of times that the others only label, and ask about any that rival it.

    `named` are the columns that have one of our headings for a time.
    """
    found = [other for other in found if other.values > 1] or found  # not the day of the export
    best = found[0] if found[0].column in named else max(found, key=lambda other: other.values)
    while finer := [other for other in found if refines(other, best, year)]:
        best = max(finer, key=lambda other: other.values)
    rivals = [other for other in found if other is not best and not refines(best, other, year)]
    apart = [
        other
        for other in rivals
        if not np.array_equal(other.times.week(year), best.times.week(year))
    ]
    if found[0].column not in named and (
        tied := apart or [other for other in rivals if other.values == best.values]
    ):
        both = quoted(table.header[other.column] for other in (best, *tied))
        raise InputError(
            f"{table.place()}: the columns {both} could each be the time. {ask_which_time(table, [best, *tied])}"
        )
    table.selected |= {other.column for other in found}
    for other in apart:
        table.warn(
            other.column,
            f'is not used: the time is read from "{table.header[best.column]}". '
            + ask_which_time(table, [best, *apart]),
        )
    return best.column


def ask_which_time(table: Table, found: list[TimeColumn]) -> str:
    return ask(
        "date_column",
        CHOOSE,
        {table.header[rival.column]: table.sample(rival.column) for rival in found},
    )


def translate(table: Table, entry: Demand) -> None:
    """Give our names to foreign headings of weeks, months and years, in a table with no other times."""
    if entry.date_column or set(table.keys) & set(TIME_COLUMNS):
        return
    if not any(
        table.mostly(c, partial(dates.looks_dated, language=entry.language)) for c in table.columns
    ):
        for name in ("week", "month", "year"):
            for column in table.candidates(name)[:1]:
                table.keys[column] = name


def join_parts(table: Table) -> None:
    """Join a month and the year beside it, perhaps with a day, into one column."""
    place = {key: column for column, key in enumerate(table.keys)}
    if not {"year", "month"} <= place.keys() or place.keys() & set(TIME_COLUMNS[:-1]):
        return
    if any(table.mostly(column, dates.looks_dated) for column in table.columns):
        return
    by_name = table.mostly(place["month"], lambda cell: not cell.isdigit())
    daily = "day" in place and all(
        cell.isdigit() and int(cell) < 32 for cell in table.sample(place["day"])
    )
    daily = daily and len(table) > len(
        pc.binary_join_element_wise(
            *(table.cells[place[key]] for key in ("year", "month")), ""
        ).unique()
    )
    parts = [place[key] for key in ("year", "month", "day")[: 2 + daily]]
    joined = [table.cells[column] for column in (parts[::-1] if by_name else parts)]
    table.cells[place["month"]] = pc.binary_join_element_wise(*joined, " " if by_name else "-")
    for column in parts:
        table.use(column, "month" if column == place["month"] else table.keys[column])


def candidate(table: Table, column: int, year: Year) -> TimeColumn:
    cells = table.cells[column][:SAMPLE].to_pylist()
    orders = (
        frozenset([table.source.date_order])
        if table.source.date_order
        else dates.orders_in_use(cells)
    )
    period = Kind.MONTH if table.keys[column] == "month" else Kind.ISO_WEEK
    whens: dict[str, dates.When | None] = dict.fromkeys(cells)
    for cell in whens:
        with suppress(ValueError):
            whens[cell] = dates.parse_when(
                cell, Spelling(orders, table.source.language or "en", period, True)
            )
    return TimeColumn(
        column,
        table.keys[column],
        len(table.cells[column].unique()),
        laid_out([whens[cell] for cell in cells], year),
    )


def refines(fine: TimeColumn, coarse: TimeColumn, year: Year) -> bool:
    """Return whether `coarse` only labels the day, week or month of `fine`."""
    kind = coarse.times.kind.max()
    known = fine.times.known & coarse.times.known
    if fine.times.kind.max() <= Kind.WEEK and coarse.key != "month":
        return False
    if coarse.key == "month" or kind == Kind.MONTH:
        return fine.values > coarse.values
    days, labels = fine.times.day[known], coarse.times.day[known]
    if kind <= Kind.WEEK:
        numbers = coarse.times.week(year)[known]
        iso = np.array([date.fromordinal(max(day, 1)).isocalendar().week for day in days.tolist()])
        same = np.array_equal(numbers, fine.times.week(year)[known]) or np.array_equal(numbers, iso)
        steps = np.diff(days[np.lexsort([days, numbers])])[np.diff(np.sort(numbers)) == 0]
        return fine.values >= coarse.values and (
            same or (fine.days > coarse.days and not ((steps > 6) & (steps < 300)).any())
        )
    if np.array_equal(days, labels):
        return fine.values > coarse.values
    says_week = re.search("week|^w[/_]?[ce]$", coarse.key) or KNOWN.mentions(
        "headings.week", coarse.key
    )
    same = np.array_equal(fine.times.week(year), coarse.times.week(year))
    weekly = (
        coarse.key not in DATE_COLUMNS
        and len(np.unique(labels % 7)) == 1
        and bool(says_week or same)
    )
    return (
        weekly
        and fine.days > coarse.days
        and np.ptp(np.append(days - labels, 0)) < 7
        and fine.values > coarse.values
    )


def clock_column(table: Table, entry: Demand, time: int) -> int | None:
    """Return the column of times of day, if one stands beside the dates."""

    def unmistakable(cell: str) -> bool:
        return dates.time_of_day(cell) is not None and not numerals.looks_numeric(cell)

    def timed(column: int) -> bool:
        if table.keys[column] in CLOCK_COLUMNS[:2]:
            return not table.mostly(column, dates.looks_dated)
        if table.keys[column] in CLOCK_COLUMNS:
            return table.mostly(column, lambda cell: dates.time_of_day(cell) is not None)
        return table.mostly(column, unmistakable)

    if not table.mostly(
        time, lambda cell: dates.looks_dated(cell, entry.language) or cell[:5].isdigit()
    ):
        return None
    amounts = set(map(column_key, [entry.value_column or "", *(entry.tasks or {}).values()]))
    return next((c for c in table.unused if table.keys[c] not in amounts and timed(c)), None)


def read_when(table: Table, entry: Demand, time: int, clock: int | None, year: Year) -> Times:
    """Return each row's week, month or day, with its time of day."""
    (times,) = read_times(table, [time], year, year_first=True)
    if clock is not None:
        return times._replace(
            clock=np.maximum(times.clock, 0) + np.maximum(read_clock(table, clock, "is blank."), 0)
        )
    return times if entry.count_rows else as_months(table, time, times)


def as_months(table: Table, time: int, times: Times) -> Times:
    """Return the times as months if the dates are all the same day of their months, or all the last."""
    if (times.known & ((times.kind != Kind.DAY) | (times.clock > 0))).any():
        return times
    days, places = np.unique(times.day[times.known], return_inverse=True)
    if not 1 < len(days) < 2000:
        return times
    of_month = np.array([date.fromordinal(day).day for day in days.tolist()])
    if len(set(of_month)) > 1 and any(date.fromordinal(day + 1).day > 1 for day in days.tolist()):
        return times
    if np.diff(days).min() > 62:
        table.error(time, "the dates are quarters or years. Give months, weeks or days.")
    elif table.keys[time] != "month":
        table.warn(
            time,
            "each row is read as a month's total, and spread over its days. Name the column as month under "
            "columns to confirm it. If the work is on that day alone, add a row of 0 for another day.",
        )
    day = times.day.copy()
    day[times.known] = (days - of_month + 1)[places]
    return Times(times.known * Kind.MONTH, day, np.full(len(day), UNTIMED))
