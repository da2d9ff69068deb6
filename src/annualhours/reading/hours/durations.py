"""The hours in each row of a timesheet: its duration, in whatever unit, or else its clock times less its break."""

import re

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.errors import InputError
from annualhours.reading.demand.columns import SHORTER
from annualhours.reading.hours.clock_times import Clocks, Entries, name_lone_times
from annualhours.reading.keys.values import CHOOSE
from annualhours.reading.tables.amounts import amounts
from annualhours.reading.tables.asking import ask
from annualhours.reading.tables.grid import NUMBER, matches
from annualhours.reading.tables.table import Table
from annualhours.text.phrases import counted
from annualhours.text.phrases import hours as h

IN_AN_HOUR = {"hours": 1, "minutes": 60, "seconds": 3600}
LONGEST_DAY = 14  # hours, beyond which a day is in doubt
AGREEMENT = 1.5 / 60  # hours: clock times are often cut to the minute


def duration_column(table: Table) -> int | None:
    if (column := table.find("hours")) is None and "hours" not in table.named:
        found = [c for c in table.candidates("duration") if table.sample(c)]
        table.selected |= set(found)  # the others give the same in another form
        column = table.use(found[0], "hours") if found else None
    return column


def unit_in(heading: str) -> int | None:
    """So many in an hour, if the heading says."""
    text = heading.casefold().replace("_", " ")
    return next((size for pattern, size in SHORTER.items() if re.search(pattern, text)), None)


def read_lengths(table: Table, column: int, blank: str | None) -> tuple[Floats, Floats]:
    """Its values, and those again that are plain numbers above 0, and so have no unit of their own."""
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
    """A row holds at `most` so many hours. Its unit is as the study says, the heading, or the clock times."""
    values, plain = read_lengths(table, column, blank)
    unit = getattr(table.source, "unit", None)
    size = IN_AN_HOUR[unit] if unit else unit_in(table.header[column])
    if size is None and by_clock is not None:
        ratio = median(plain / np.where(by_clock > 0, by_clock, np.nan))
        size = next((own for own in (60, 3600) if 0.7 < ratio / own < 1.3), None)
    if size is None and median(plain) > most:
        samples = {
            name: [f"{median(plain):g} is {h(median(plain) / own)}"]
            for name, own in IN_AN_HOUR.items()
            if own > 1
        }
        raise InputError(
            f"{table.place(None, column)}: has numbers that are too large for hours, so they may be "
            f"minutes or seconds. {ask('unit', CHOOSE, samples)}"
        )
    if size and size > 1 and (usual := median(plain) / size) == usual:
        name = next(name for name, own in IN_AN_HOUR.items() if own == size)
        if usual < 5 / 60:
            table.warn(
                column,
                f"is read as {name}, so a usual row is only {usual * 3600:.0f} seconds. Check its unit.",
            )
        elif not unit:
            table.note(f'"{table.header[column]}" is read as {name}.')
    return np.where(np.isnan(plain), values, plain / (size or 1))


def read_breaks(table: Table) -> Floats:
    """No usual break lasts five hours, or less than five minutes, so a plain number shows its unit."""
    if (column := table.find("break")) is None:
        return np.zeros(len(table))
    values, plain = read_lengths(table, column, None)
    size = unit_in(table.header[column]) or (
        3600 if median(plain) >= 300 else 60 if median(plain) >= 5 else 1
    )
    if not np.isnan(plain).all():
        table.note(
            f'"{table.header[column]}" is read as {next(name for name, own in IN_AN_HOUR.items() if own == size)}.'
        )
    return np.nan_to_num(np.where(np.isnan(plain), values, plain / size))


def clocked_hours(table: Table, column: int | None, clocks: Clocks, entries: Entries) -> Floats:
    """Where a row has a duration too, that is used: a time clock takes off breaks that it does not show."""
    by_clock = entries.hours - read_breaks(table)
    given = (
        np.full(len(table), np.nan)
        if column is None
        else read_durations(table, column, None, 24, by_clock)
    )
    name_lone_times(table, clocks, given > 0)
    table.fault(
        np.isnan(given) & (by_clock < 0),
        table.find("break"),
        "is longer than the time from clock-in to clock-out.",
    )
    for row in np.flatnonzero(np.isnan(given) & (by_clock > LONGEST_DAY))[:1]:
        table.warn(
            clocks.ends,
            f"row {table.numbers[row]} lasts {h(by_clock[row])}. If that is wrong, correct its times, "
            "on a 24-hour clock.",
        )
    for row in (apart := np.flatnonzero(np.abs(given - by_clock) > AGREEMENT))[:1]:
        assert column is not None
        text = (
            f'"{table.header[column]}" is used, though the clock times differ in {counted(len(apart), "row")}: '
            f"row {table.numbers[row]} has {h(given[row])}, and {h(by_clock[row])} by the clock."
        )
        if "hours" in table.named:
            table.note(text)
        else:
            choice = ask(
                "columns",
                table.source.columns | {"hours": CHOOSE},
                {table.header[column]: table.sample(column)},
                "null for the clock times",
            )
            table.warn(None, f"{text} {choice}")
    return np.maximum(np.where(np.isnan(given), by_clock, given), 0)
