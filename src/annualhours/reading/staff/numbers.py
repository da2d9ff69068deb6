"""This module reads the columns of numbers in a staff table, such as its bounds, counts and shares of full time."""

import difflib
import re
from functools import partial

import numpy as np
import pyarrow.compute as pc

from annualhours.core.arrays import Floats, Ints
from annualhours.reading.keys.sources import MOST_PEOPLE
from annualhours.reading.keys.terms import BOUNDS
from annualhours.reading.tables import numerals
from annualhours.reading.tables.amounts import amounts
from annualhours.reading.tables.grid import NUMBER, matches
from annualhours.reading.tables.table import Table
from annualhours.reading.words.vocabulary import KNOWN

DAY_COLUMNS = (
    "days_per_week",
    "day_min",
    "day_max",
    "in_a_row",
    "weekends_in_a_row",
    "free_sundays",
)
NUMBERS = (
    *BOUNDS,
    "count",
    "fte",
    "balance",
    "leave_weeks",
    "leave_carried",
    "week_hours",
    "weekly_overtime",
    *DAY_COLUMNS,
)
UNITS: dict[str, numerals.Unit] = {  # the others are hours
    "count": "count",
    "leave_weeks": "count",
    "leave_carried": "signed hours",
    "fte": "share",
    "balance": "signed hours",
}
WHOLE_RANGES = {
    "days_per_week": (1, 7),
    "in_a_row": (1, 366),
    "weekends_in_a_row": (0, 52),
    "free_sundays": (0, 52),
}
MONEY = re.compile(r"rate|cost|pay|wage|salary|price")


def read_numbers(table: Table, names: list[str]) -> dict[str, Floats]:
    """Return the values of each of `names` that has a column, with NaN for a blank."""
    columns = {
        name: column
        for name in names
        if (column := table.find(name, fits=partial(could_hold, table, name))) is not None
    }
    # That column does nothing without the key contract.week_hours, so it needs no confirming.
    table.new_words.columns.pop("week_hours", None)
    shares = shares_of_minimum(table, columns["year_max"]) if "year_max" in columns else {}
    values = amounts(table, {column: UNITS.get(name, "hours") for name, column in columns.items()})
    numbers = {name: values[column] for name, column in columns.items()} | shares
    if "fte" in columns:
        numbers["fte"] = shares_of_full_time(table, columns["fte"], numbers["fte"])
    for name, column in columns.items():
        check_range(table, name, column, numbers[name])
    return numbers


def could_hold(table: Table, name: str, column: int) -> bool:
    """Return whether the values of a column with a usual heading for `name` fit that meaning."""
    cells = table.sample(column)
    if name in BOUNDS:  # one value for everyone may only repeat the contract, in other terms
        weekly = all(len(cell.split(".")[0]) < 3 for cell in cells)
        if len(set(cells)) < 2 or not (weekly or name.startswith("year")):
            return False
    return table.mostly(column, numerals.looks_numeric) or not cells


def shares_of_full_time(table: Table, column: int, fte: Floats) -> Floats:
    """Return the column fte as shares. Values that are all 5 or more are percentages."""
    given = fte[fte > 0]
    if len(given) and given.min() >= 5:
        heading = table.header[column]
        if given.max() <= 50 or KNOWN.rank("week_hours", heading) is not None:
            table.warn(
                column,
                "is read as percent of full time, but could be hours a week. If it is percent, write % after each. "
                + table.ask(["fte", "week_hours"], [column]),
            )
        fte = fte / 100
        table.note(f'"{heading}" is read as percent of full time.')
    table.fault(
        fte > 2,
        column,
        lambda row: f"{fte[row]:g} is over twice full time. For a percentage, write {fte[row]:g}%.",
    )
    return fte


def check_range(table: Table, name: str, column: int, values: Floats) -> None:
    """Report the values that no week or day could hold."""
    if name in ("week_max", "week_hours"):
        table.fault(
            values > 168, column, lambda row: f"{values[row]:g} is more than a week's 168 hours."
        )
    elif name in ("day_min", "day_max"):
        table.fault(values > 24, column, "is more than a day's 24 hours.")
    elif name in WHOLE_RANGES:
        least, most = WHOLE_RANGES[name]
        wrong = (values % 1 > 0) | (values < least) | (values > most)
        table.fault(wrong, column, f"should be a whole number from {least} to {most}.")


def read_counts(table: Table, numbers: dict[str, Floats], workers: list[str]) -> Ints:
    """Return how many people each row stands for, which is one unless it says otherwise."""
    counts = np.nan_to_num(numbers.get("count", np.ones(len(table))), nan=1)
    table.fault(
        (counts % 1 != 0) | (counts > MOST_PEOPLE),
        table.find("count"),
        lambda row: f"{counts[row]:g} is not a whole number up to {MOST_PEOPLE:,}.",
    )
    for row in np.flatnonzero(counts == 0).tolist():
        table.note(f'"{workers[row]}" has count 0 and is left out.')
    if not counts.any():
        table.error(table.find("count"), "every count is 0.")
    return np.asarray(np.minimum(counts, MOST_PEOPLE), dtype=np.int64)


def shares_of_minimum(table: Table, column: int) -> dict[str, Floats]:
    """Take the cells of year_max that are shares, such as 110%, out of their column, and return them.

    A spreadsheet stores such a share as 1.1.
    """
    cells = table.cells[column]
    shares = matches(cells, rf"%$|^{NUMBER}1\.")
    if not shares.any():
        return {}
    table.cells[column] = pc.if_else(shares, cells, "")
    values = amounts(table, {column: "share"})[column]
    table.fault(values < 1, column, "is a share of year_min, so it must be at least 100%.")
    table.cells[column] = pc.if_else(shares, "", cells)
    return {"year_max_share": values}


def refuse_near_misses(table: Table) -> None:
    """Refuse a column that looks like a misspelt bound, as the contract's would be used in its place."""
    lacking = [
        name for name in BOUNDS if name not in table.used.values() and name not in table.named
    ]
    for column in (c for c in table.unused if table.mostly(c, numerals.looks_numeric)):
        key = table.keys[column]
        if MONEY.search(key) or not re.search("m[aeiu]|mx|mn", key):
            continue
        for spelling in (key, "_".join(reversed(key.split("_")))):
            for guess in difflib.get_close_matches(spelling, lacking, 1, 0.7):
                table.error(column, f'is not a task or a known column. Did you mean "{guess}"?')
                return
