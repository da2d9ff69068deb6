"""This module works out how long each absence is, from its dates, times of day, half days, days or hours."""

from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.reading.absences.spell_times import (
    HOUR,
    SpellTimes,
    by_clock,
    half_days,
    in_days,
    warn_of_days,
)
from annualhours.reading.keys.sources import Absences
from annualhours.reading.keys.values import CHOOSE
from annualhours.reading.keys.year import Year
from annualhours.reading.tables import numerals
from annualhours.reading.tables.amounts import amounts
from annualhours.reading.tables.asking import ask
from annualhours.reading.tables.table import Table

USUAL_DAY = 8  # hours, only to weigh rows in a warning
HOURS_IN_A_DAY = 24  # more than this beside a single date is the length of a longer spell


class Lengths(NamedTuple):
    """Lengths say which days each absence takes, and how much of them."""

    first: Ints
    stop: Ints  # the day after the last; `first` if only `days` or `hours` say how long
    edges: Floats  # the shares of the first and the last day
    days: Floats  # working days; NaN unless given
    hours: Floats
    by_week: Flags  # the row names a week, and no days

    def working_days(self, year: Year) -> Floats:
        """Return about how many of the calendar's working days each row takes, for messages."""
        first, stop = (np.clip(day, year.first, year.stop) - 1 for day in (self.first, self.stop))
        within_week = np.cumsum([0, *year.working])
        before, until = (day // 7 * within_week[7] + within_week[day % 7] for day in (first, stop))
        spanned = np.maximum(until - before - (1 - self.edges).sum(axis=1), 0)
        given = np.where(np.isnan(self.days), self.hours / USUAL_DAY, self.days)
        return np.where(
            np.isnan(given),
            spanned,
            np.where(self.stop > self.first, np.fmin(given, spanned), given),
        )


def size_columns(table: Table) -> dict[str, int]:
    """Return the columns of days and of hours that the table has."""

    def numeric(column: int) -> bool:
        return table.mostly(column, numerals.looks_numeric)

    found = {name: table.find(name, fits=numeric) for name in ("days", "hours")}
    return {name: column for name, column in found.items() if column is not None}


def read_lengths(
    table: Table, entry: Absences, spans: SpellTimes, sizes: dict[str, int], open_ended: bool
) -> Lengths:
    """Return each row's length. In an `open_ended` table, a spell runs on from its one date for its days or hours."""
    days, hours = read_sizes(table, sizes)
    edges, stop, timed_hours = by_clock(table, spans)
    hours = np.where(np.isnan(days), np.where(np.isnan(hours), timed_hours, hours), np.nan)
    runs_on = open_ended & ~spans.by_week & ((days > 1) | (hours > HOURS_IN_A_DAY))
    longer = runs_on | (stop - spans.first > 1)
    halves, unplaced = half_days(table, longer)
    halves[:, 0] |= runs_on & (spans.clocks[:, 0] >= 12 * HOUR)
    edges[halves] = 0.5
    edges[~np.isnan(hours) | (~np.isnan(days) & ~longer)] = 1
    lengths = Lengths(
        spans.first, np.where(runs_on, spans.first, stop), edges, days, hours, spans.by_week
    )
    warn_of_unplaced_halves(table, unplaced & np.isnan(days) & np.isnan(hours))
    if "days" in sizes and not open_ended:
        warn_of_too_many_days(table, sizes["days"], lengths)
    if entry.day_count == "calendar":
        return in_calendar_days(lengths, ~np.isnan(days) & ~spans.by_week & longer, runs_on)
    if (counts := days[runs_on & (days > 1)]).size and not entry.day_count:
        ask_day_count(table, sizes["days"], counts)
    return lengths


def read_sizes(table: Table, sizes: dict[str, int]) -> tuple[Floats, Floats]:
    """Return each row's days and hours as the file gives them, with NaN where it does not."""
    units: dict[int, numerals.Unit] = {
        c: "days" if name == "days" else "hours" for name, c in sizes.items()
    }
    values = amounts(table, units, summed=True)
    days, hours = (
        values[sizes[name]] if name in sizes else np.full(len(table), np.nan)
        for name in ("days", "hours")
    )
    days[(days == 0) & (hours > 0)] = np.nan
    return days, hours


def in_calendar_days(lengths: Lengths, counted: Flags, runs_on: Flags) -> Lengths:
    """Return the lengths with the days of the `counted` rows taken as calendar days, which fix their last day."""
    rest = np.where(counted, lengths.days - lengths.edges[:, 0], 0)  # after the first day
    further_days = np.ceil(rest - 1e-9)
    stop = lengths.first + 1 + further_days.astype(int)
    cut = counted & (runs_on | (stop <= lengths.stop))
    edges = lengths.edges.copy()
    edges[cut, 1] = (rest - further_days + 1)[cut]
    return lengths._replace(
        stop=np.where(cut, stop, lengths.stop),
        edges=edges,
        days=np.where(counted, np.nan, lengths.days),
    )


def warn_of_unplaced_halves(table: Table, unplaced: Flags) -> None:
    cause = "a half day within a longer spell is read as a whole one"
    warn_of_days(table, None, unplaced, cause, np.full(len(table), 0.5), "Add a column days.")


def warn_of_too_many_days(table: Table, column: int, lengths: Lengths) -> None:
    spell = lengths.stop - lengths.first
    if (over := (spell > 0) & ~lengths.by_week & (lengths.days > spell)).any():
        columns = table.source.columns | {"days": None, "hours": CHOOSE}
        question = ask(
            "columns", columns, {table.header[column]: table.sample(column)}, "null for none"
        )
        warn_of_days(
            table,
            column,
            over,
            "has more days than its spell",
            lengths.days - spell,
            f"The spell is taken whole. Say whether the column holds hours, or the dates alone count. {question}",
            detail=lambda row: (
                f"which has {lengths.days[row]:g} for a spell of {in_days(int(spell[row]))}"
            ),
        )


def ask_day_count(table: Table, column: int, counts: Floats) -> None:
    """Say that lengths are read as working days, as a warning if most are whole weeks of seven."""
    text = (
        "lengths are read as working days. "
        "If weekends count too, set day_count: calendar. If not, set day_count: working."
    )
    if (counts % 7 == 0).mean() >= 0.5:
        table.warn(column, text)
    else:
        table.note(text)
