"""This module works out the hours in each row of a timesheet: its duration, or its clock times less its break."""

import numpy as np

from annualhours.core.arrays import Flags, Floats
from annualhours.errors import InputError
from annualhours.reading.hours.clock_times import Shifts, check_lone_times
from annualhours.reading.keys.values import CHOOSE
from annualhours.reading.tables.amounts import amounts
from annualhours.reading.tables.asking import ask
from annualhours.reading.tables.grid import NUMBER, matches
from annualhours.reading.tables.row_warnings import about_rows, warn_of_rows
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.units import IN_AN_HOUR, unit_in
from annualhours.text.phrases import hours as h

UNIT_NAMES = {size: name for name, size in IN_AN_HOUR.items()}
LONGEST_DAY = 14  # hours, beyond which a day is in doubt
AGREEMENT = 1.5 / 60  # hours: clock times are often cut to the minute


def duration_column(table: Table) -> int | None:
    """Return the column of hours, or else the first filled one with a usual heading for a duration."""
    if (column := table.find("hours")) is None and "hours" not in table.named:
        found = [c for c in table.candidates("duration") if table.sample(c)]
        table.selected |= set(found)  # the others give the same in another form
        column = table.use(found[0], "hours") if found else None
    return column


def read_lengths(table: Table, column: int, blank: str | None) -> tuple[Floats, Floats]:
    """Return a column's lengths, and again with NaN for all but the plain numbers above 0, which lack a unit."""
    values = amounts(table, {column: "hours"}, blank, summed=True)[column]
    return values, np.where(
        matches(table.cells[column], rf"^{NUMBER}?[\d.,' ]+$") & (values > 0), values, np.nan
    )


def median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan


def read_durations(
    table: Table, column: int, blank: str | None, most: float, by_clock: Floats | None
) -> Floats:
    """Return a column's durations in hours, of which a usual row holds at `most` so many.

    The unit of plain numbers is as the study says, or else the heading, or else the clock times.
    """
    values, plain = read_lengths(table, column, blank)
    unit = getattr(table.source, "unit", None)
    size = IN_AN_HOUR[unit] if unit else unit_in(table.header[column])
    if size is None and by_clock is not None:
        ratio = median(plain / np.where(by_clock > 0, by_clock, np.nan))
        size = next((per_hour for per_hour in (60, 3600) if 0.7 < ratio / per_hour < 1.3), None)
    if size is None and median(plain) > most:
        samples = {
            name: [f"{median(plain):g} is {h(median(plain) / per_hour)}"]
            for name, per_hour in IN_AN_HOUR.items()
            if per_hour > 1
        }
        raise InputError(
            f"{table.place(None, column)}: has numbers that are too large for hours, so they may be "
            f"minutes or seconds. {ask('unit', CHOOSE, samples)}"
        )
    if size and size > 1 and not np.isnan(usual := median(plain) / size):
        name = UNIT_NAMES[size]
        if usual < 5 / 60:
            table.warn(
                column,
                f"is read as {name}, so a usual row is only {usual * 3600:.0f} seconds. Check its unit.",
            )
        elif not unit:
            table.note(f'"{table.header[column]}" is read as {name}.')
    return np.where(np.isnan(plain), values, plain / (size or 1))


def read_breaks(table: Table) -> Floats:
    """Return each row's break in hours.

    No usual break lasts five hours, or less than five minutes, so a plain number shows its unit.
    """
    if (column := table.find("break")) is None:
        return np.zeros(len(table))
    values, plain = read_lengths(table, column, None)
    size = unit_in(table.header[column]) or (
        3600 if median(plain) >= 300 else 60 if median(plain) >= 5 else 1
    )
    if not np.isnan(plain).all():
        table.note(f'"{table.header[column]}" is read as {UNIT_NAMES[size]}.')
    return np.nan_to_num(np.where(np.isnan(plain), values, plain / size))


def clocked_hours(table: Table, column: int | None, shifts: Shifts, inside: Flags) -> Floats:
    """Return the hours of each shift, less its break. Only rows `inside` the calendar are warned of.

    Where a row has a duration too, that is used, since a time clock takes off breaks that it does not show.
    """
    breaks = read_breaks(table)
    by_clock = shifts.hours - breaks
    given = np.full(len(table), np.nan)
    if column is not None:
        given = read_durations(table, column, None, 24, by_clock)
        compare_with_clock(table, column, given, by_clock, inside)
    check_lone_times(table, shifts.columns, given, inside)
    break_column = table.find("break")
    table.fault(
        np.isnan(given) & (by_clock < 0),
        break_column,
        "is longer than the time from clock-in to clock-out.",
    )
    mostly_break = np.isnan(given) & (by_clock >= 0) & (breaks > by_clock)
    advice = "It is taken off. If the column has the hours worked, name it as hours under columns."
    warn_of_rows(
        table,
        break_column,
        mostly_break,
        "the break is over half of the shift",
        breaks,
        advice,
        inside=inside,
    )
    return np.maximum(np.where(np.isnan(given), by_clock, given), 0)


def compare_with_clock(
    table: Table, column: int, given: Floats, by_clock: Floats, inside: Flags
) -> None:
    """Ask which counts where the durations differ from the clock times, unless the study has said."""
    heading = table.header[column]
    difference = np.abs(given - by_clock)
    text = about_rows(
        table,
        difference > AGREEMENT,
        f'"{heading}" is used, though the clock times differ from it',
        difference,
        inside=inside,
        detail=lambda row: f"which has {h(given[row])}, and {h(by_clock[row])} by the clock",
    )
    if text and "hours" in table.named:
        table.note(text)
    elif text:
        columns = table.source.columns | {"hours": CHOOSE}
        question = ask(
            "columns", columns, {heading: table.sample(column)}, "null for the clock times"
        )
        table.warn(None, f"{text} {question}")


def could_be_time_worked(table: Table, column: int, shifts: Shifts) -> bool:
    """Return whether a column's usual value, in some unit, is most of a usual shift, which a break is not."""
    sample = table.column_sample(column)
    usual = median(np.array([number for number in sample.numbers if number > 0], dtype=float))
    length = median(shifts.hours[shifts.hours > 0])
    sizes = [1] if sample.has_durations else IN_AN_HOUR.values()
    return any(0.5 < usual / size / length < 1.3 for size in sizes)
