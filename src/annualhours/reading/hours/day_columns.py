"""This module reads a table of hours that has a column for each day, as a table with a row for each."""

import re
from contextlib import suppress
from datetime import date

import numpy as np
import pyarrow as pa

from annualhours.core.arrays import Ints
from annualhours.errors import InputError
from annualhours.reading.absences.grid_days import dates_in, day_numbers, days_in, is_run
from annualhours.reading.hours.durations import LONGEST_DAY
from annualhours.reading.keys.year import Year
from annualhours.reading.tables.dates import Kind
from annualhours.reading.tables.grid import as_text, matches
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import check_numbering, read_times, week_columns
from annualhours.reading.words import months

FEWEST_WEEKDAYS = 4
WEEK_START = re.compile(r"(?i)start|begin|commenc|\bw/?c\b|\bof\b|from")
WEEK_END = re.compile(r"(?i)\bend|\bw/?e\b|until")


def with_a_row_per_day(table: Table, year: Year) -> Table | None:
    """Return the table with a row for each filled cell, if its headings are days. Otherwise return None."""
    if dated := dated_columns(table, year):
        days = {column: np.full(len(table), day) for column, day in dated.items()}
    elif not (days := weekday_columns(table, year)):
        return None
    long = table.melted(list(days), "date", "hours")
    different, places = np.unique(np.concatenate(list(days.values())), return_inverse=True)
    long.cells[-2] = pa.array([str(date.fromordinal(day)) for day in different], pa.string()).take(
        places
    )
    long.used |= dict.fromkeys(days, "a day")
    long.use(long.columns[-2], "date")
    long.use(long.columns[-1], "hours")
    long.keep(~matches(long.cells[-1], "^[-–—]?$"))  # a blank or a dash is a day not worked
    return long


def dated_columns(table: Table, year: Year) -> dict[int, int]:
    """Return the day of each column, if the header has dates within one week, or the days of a month."""
    if not year.dated or table.candidates("date") or "week" in table.named:
        return {}
    n = int(np.searchsorted(table.grid.numbers, table.header_row))
    rows = table.grid.top(n + 1)
    days = dates_in(table.header, table.source, year)
    if (
        not days
        and n
        and is_run(above := dates_in(list(map(as_text, rows[n - 1])), table.source, year))
    ):
        days = above  # the header itself has only their weekdays
    # The week in which the year starts may have a total for each of its parts.
    weeks = {((day - year.origin) // 7, day < year.first) for day in days.values()}
    if len(weeks) == len(set(days.values())):
        days = {}
    if not days and looks_like_a_month(table):
        with suppress(InputError):
            days = days_in(table.grid, rows, n, table.source, year)
        if days:
            table.note(
                f"its numbered columns are read as the days from {year.named(min(days.values()))}."
            )
        else:
            table.warn(
                None,
                "its numbered columns are read as weeks, but could be the days of a month. If they are, write "
                "the month above them, as in January 2027. If not, head them Week 1, Week 2 and so on.",
            )
    return {column: day for column, day in days.items() if column in table.unused}


def looks_like_a_month(table: Table) -> bool:
    """Return whether the headings count from 1 to a month's length, above hours that each fit a day."""
    numbers = day_numbers(table.header)
    if len(numbers) < 28 or list(numbers.values()) != list(range(1, min(len(numbers), 31) + 1)):
        return False
    hours = [value for column in numbers for value in table.column_sample(column).numbers]
    return bool(hours) and max(hours) <= 24 and float(np.median(hours)) <= LONGEST_DAY


def weekday_columns(table: Table, year: Year) -> dict[int, Ints]:
    """Return each row's day in each column, if the headings are weekdays and a column gives the week."""
    if (
        table.candidates("hours")
        or table.candidates("duration")
        or not (weekdays := weekdays_of(table))
    ):
        return {}
    if not year.dated:
        raise InputError(
            f"{table.place()}: has a column for each weekday. Days need the key calendar.start in the study."
        )
    if (column := table.find("date")) is None and (column := table.find("week")) is None:
        others = [c for c in table.unused if c not in weekdays]
        raise InputError(
            f"{table.place()}: seems to have a column for each weekday, and needs one that gives each "
            f"row's week. {table.ask(['week'], others)}"
        )
    (times,) = read_times(table, [column], year, year_first=True)
    check_numbering(table, column, times, year)
    table.fault(times.kind == Kind.MONTH, column, "is a month. Give weeks or days.")
    table.keep(times.known)
    times = times.at(times.known)
    table.used[column] = "the week of its days"
    named = (times.day - 1) % 7
    first = next(iter(weekdays.values()))
    starts = np.where(times.kind == Kind.DAY, times.day - (named - first) % 7, times.day)
    if ((times.kind == Kind.DAY) & ~np.isin(named, list(weekdays.values()))).any():
        # Such a date, a Sunday beside Monday to Friday, could come before those days or after them.
        if WEEK_START.search(table.header[column]):
            starts = times.day
        elif not WEEK_END.search(table.header[column]):
            raise InputError(
                f"{table.place(None, column)}: its dates could begin or end the week. "
                'Head it "Week starting" or "Week ending".'
            )
    return {c: starts + (weekday - starts + 1) % 7 for c, weekday in weekdays.items()}


def weekdays_of(table: Table) -> dict[int, int]:
    """Return the weekday of each column that is headed by one, if several are and no two by the same."""
    if len(table.unused) - len(week_columns(table)) < FEWEST_WEEKDAYS:
        return {}
    for names in months.weekday_names(table.source.language):
        found = {}
        for column in table.unused:
            word = next(iter(months.words(table.header[column])), "")
            days = [n for n, name in enumerate(names) if len(word) > 1 and name.startswith(word)]
            if len(days) == 1:
                found[column] = days[0]
        if FEWEST_WEEKDAYS <= len(found) == len(set(found.values())):
            return found
    return {}
