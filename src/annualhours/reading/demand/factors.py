"""A row's amount of demand is multiplied by the people that it needs, and the hours that a unit takes."""

import json
import re

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.reading.keys.sources import Demand
from annualhours.reading.keys.values import CHOOSE, name_key
from annualhours.reading.tables.amounts import amounts
from annualhours.reading.tables.asking import ask_for_column, line
from annualhours.reading.tables.cells import SAMPLE
from annualhours.reading.tables.checked_cells import DoubtfulRows
from annualhours.reading.tables.grid import filled
from annualhours.reading.tables.headings import did_you_mean, quoted
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.totals import TOTAL
from annualhours.reading.tables.units import unit_in
from annualhours.reading.words.vocabulary import KNOWN

CALENDAR_PART = re.compile(
    r"(iso_|calendar_|fiscal_)?(year|quarter|month|week|wk|(week)?day|day_of_\w+|dow|hour)(_(no|number))?"
)


def check_units(table: Table, columns: list[int], tasks: list[str]) -> None:
    """Warn of amounts that are read as hours, though the file names a shorter unit.

    `tasks` are those of the `columns` if the table is wide, and else none.
    """
    for in_an_hour in (60, 3600):
        found = [c for c in columns if unit_in(table.keys[c]) == in_an_hour]
        if found:
            factor = f"{1 / in_an_hour:.10f}"
            named = (task for c, task in zip(columns, tasks, strict=False) if c in found)
            each = ", ".join(f"{json.dumps(task, ensure_ascii=False)}: {factor}" for task in named)
            value = f"{{{each}}}" if tasks else factor
            advice = f"If it is not, set hours_per_unit: {value} for this file."
            table.warn(found[0], f"is read as hours. {advice}")
    for column in (c for c in table.unused if re.fullmatch("units?|uom", table.keys[c])):
        codes, labels = table.labels(column)
        if shorter := [label for label in labels[:SAMPLE] if unit_in(label)]:
            cause = f"has {quoted(shorter[:3])}, but the amount is read as hours"
            advice = "Give all rows one unit, and set hours_per_unit."
            table.doubtful.append(
                DoubtfulRows(column, np.isin(labels, shorter)[codes], cause, advice)
            )


def hours_per_unit(table: Table, entry: Demand, tasks: list[str]) -> list[float]:
    """Return the hours of work that one unit of each task takes."""
    if not isinstance(entry.hours_per_unit, dict):
        if entry.count_rows and entry.hours_per_unit == 1:
            question = ask_for_hours_per_unit("0.05 for 3 minutes")
            table.warn(None, f"each row is counted as one hour. {question}")
        return [entry.hours_per_unit] * len(tasks)
    given = {name_key(task): hours for task, hours in entry.hours_per_unit.items()}
    for task in entry.hours_per_unit:
        if name_key(task) not in map(name_key, tasks):
            table.error(
                None,
                f'hours_per_unit names "{task}", which is not a task.{did_you_mean(task, tasks)}',
            )
    for task in tasks:
        if name_key(task) not in given:
            table.note(f'"{task}" is not in hours_per_unit, so it is read as hours.')
    return [given.get(name_key(task), 1.0) for task in tasks]


def ask_for_hours_per_unit(example: str) -> str:
    """Return a question on the hours that one unit of the amounts takes."""
    return (
        f"Set hours_per_unit: {CHOOSE} for this file, "
        f"and replace {CHOOSE} with the hours that one takes, such as {example}."
    )


def read_people(table: Table, column: int, amount: Floats) -> Floats:
    """Return the number of people in each row. Only a row with no amount may leave it blank."""
    blank = ~filled(table.cells[column]) & (amount > 0)
    table.fault(blank, column, "is blank. Write how many people the row needs.")
    return np.nan_to_num(amounts(table, {column: "count"})[column])


def is_named_people(table: Table, column: int) -> bool:
    """Return whether the column has a short heading with a word for people, such as Staff needed."""
    heading = KNOWN.plain(table.header[column])
    return len(heading.split()) <= 3 and KNOWN.mentions("headings.people", heading)


def could_multiply(table: Table, column: int) -> bool:
    """Return whether a column could say how many people each row needs, and so change its amount."""
    key = table.keys[column]
    if (
        not key
        or CALENDAR_PART.fullmatch(key)
        or KNOWN.mentions(TOTAL, key)
        or KNOWN.has("headings.hours", key)
    ):
        return False
    sample = table.column_sample(column)
    if not sample.could_be("people") or table.cells[column].unique().to_pylist() == ["1"]:
        return False
    return is_named_people(table, column) or all((2 * n).is_integer() for n in sample.numbers)


def ask_of_people(table: Table, columns: list[int]) -> None:
    """Ask whether one of these unused columns multiplies the amount."""
    headings = [table.header[c] for c in columns]
    question = ask_for_column("people_column", "people", map(table.column_sample, columns))
    table.warn(
        None,
        f"not used, though it may be a number of people that multiplies the amount: {quoted(headings[:8])}. "
        f"If it is not, set {line('ignore', [*table.source.ignore, *headings])} for this file, "
        f"or keep only some rows with where. {question}",
    )
    table.selected |= set(columns)
