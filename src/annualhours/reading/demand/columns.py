"""This finds which columns of a demand table hold which tasks."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Ints
from annualhours.errors import InputError
from annualhours.reading.keys.sources import Demand
from annualhours.reading.keys.values import name_key
from annualhours.reading.tables.asking import ask_for_column, line
from annualhours.reading.tables.grid import as_text
from annualhours.reading.tables.headings import did_you_mean
from annualhours.reading.tables.table import Table

NOT_A_TASK = re.compile(
    r"((grand|sub)[ _-]?)?(total|sum)s?\b.*|.*[ _](total|id)|id|index|row|all|#|"
)


class NamedTask(NamedTuple):
    """This is a task, with the heading or value by which its file knows it, and where that stands."""

    name: str
    written: str
    place: str


def is_log(table: Table, entry: Demand, numeric: list[int], task_column: int | None) -> bool:
    """Return whether the rows are the units, as there are hours for a unit and no column of amounts."""
    if numeric or entry.value_column or entry.hours_per_unit == 1 or task_column is None:
        return False
    table.warn(
        None,
        "has no amounts, so each row is counted as one unit. Set count_rows: true to confirm it.",
    )
    return True


def wide_tasks(
    table: Table, entry: Demand, numeric: list[int]
) -> tuple[list[NamedTask], list[int]]:
    """Return the tasks that have a column each, and those columns."""
    renamed = {
        table.require(heading, use=False): name
        for name, heading in entry.columns.items()
        if isinstance(heading, str)
    }
    found = [
        (renamed.get(c, table.header[c]), c)
        for c in numeric
        if table.keys[c] or not table.header[c]
    ]
    if entry.tasks:
        found = []
        for task, heading in entry.tasks.items():
            with table.findings.collecting():
                found.append((task, table.require(heading, use=False)))
        if len(found) < len(entry.tasks):
            raise InputError
    if not found:
        raise InputError(
            f"{table.place()}: has no column of numbers for a task. "
            "If each row is one call or order, set count_rows: true."
        )
    named = {}
    columns = []
    for task, column in found:
        if name_key(task) in named:
            table.error(column, "this heading appears twice.")
        else:
            named[name_key(task)] = NamedTask(
                task, table.header[column], table.place(column=column)
            )
            columns.append(table.use(column, "tasks"))
    return list(named.values()), columns


def long_tasks(table: Table, entry: Demand, column: int) -> list[NamedTask]:
    """Return the tasks that a column names, and leave out the rows of those that are not wanted."""
    codes, labels = table.names(column)
    given: dict[str, NamedTask] = {}
    for label, row in zip(labels, first_rows(codes).tolist(), strict=True):
        if label:
            given.setdefault(name_key(label), NamedTask(label, label, table.place(row, column)))
    named = given
    if entry.tasks:
        named = {}
        for task, value in entry.tasks.items():
            if (found := given.get(name_key(value))) is None:
                table.error(column, f'no row has "{value}".{did_you_mean(value, labels[:2000])}')
            place = found.place if found else table.place(None, column)
            named[name_key(value)] = NamedTask(task, value, place)
    unwanted = np.array([name_key(label) not in named for label in labels], dtype=bool)
    table.leave_out(unwanted[codes], "of other tasks")
    return list(named.values())


def first_rows(codes: Ints) -> Ints:
    """Return the row in which each code first appears, for codes that are numbered in that order."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


def value_column(table: Table, entry: Demand, numeric: list[int]) -> int:
    """Use and return the column of a long table's amounts, or ask which it is."""
    column = (
        table.require(entry.value_column, use=False) if entry.value_column else table.find("hours")
    )
    if column is None:
        advice = "If each row is one call or order, set count_rows: true."
        if question := ask_for_column("value_column", "hours", map(table.column_sample, numeric)):
            advice = f"{advice} {question}"
        raise InputError(f'{table.place()}: no column "hours". {advice}')
    return table.use(column, "hours")


def column_of_staff_tasks(table: Table, staff_tasks: Collection[str]) -> int | None:
    """Return an unused column most of whose values are tasks of the staff, if there is one."""
    if not staff_tasks:
        return None
    found = table.holding(lambda cell: name_key(as_text(cell)) in staff_tasks)
    return next((c for c in found if table.header[c] and c not in table.selected), None)


def offer_task_column(table: Table, column: int) -> str:
    """Return a sentence that offers to read the tasks from this column."""
    return (
        f'"{table.header[column]}" names tasks of the staff. '
        f"Set {line('task_column', table.header[column])} for this file."
    )
