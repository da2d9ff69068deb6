"""Which columns of a demand table hold which tasks, and in what unit."""

import re

import numpy as np

from annualhours.errors import InputError
from annualhours.reading.keys.sources import Demand
from annualhours.reading.keys.values import CHOOSE, name_key
from annualhours.reading.tables.asking import ask
from annualhours.reading.tables.headings import did_you_mean
from annualhours.reading.tables.table import Table

NOT_A_TASK = re.compile(
    r"((grand|sub)[ _-]?)?(total|sum)s?\b.*|.*[ _](total|id)|id|index|row|all|#|"
)


SHORTER = {r"\bmin(ute)?s\b|\(min\)|^min$": 60, r"\bsec(ond)?s\b|\((s|sec)\)|^sec$": 3600}


def is_log(table: Table, entry: Demand, numeric: list[int], task_column: int | None) -> bool:
    """With hours for a unit, and no column of units, the rows themselves are the units."""
    if numeric or entry.value_column or entry.hours_per_unit == 1 or task_column is None:
        return False
    table.warn(
        None,
        "has no amounts, so each row is counted as one unit. Set count_rows: true to confirm it.",
    )
    return True


def wide_tasks(
    table: Table, entry: Demand, numeric: list[int]
) -> tuple[dict[str, tuple[str, str]], list[int]]:
    """Each task's name and place by its key, and its column."""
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
    named, columns = {}, []
    for task, column in found:
        if name_key(task) in named:
            table.error(column, "this heading appears twice.")
        else:
            named[name_key(task)] = task, table.place(column=column)
            columns.append(table.use(column, "tasks"))
    return named, columns


def long_tasks(table: Table, entry: Demand, column: int) -> dict[str, tuple[str, str]]:
    """Each task's name and place, by the key of its value in the column. Other rows are left out."""
    codes, labels = table.names(column)
    given: dict[str, tuple[str, str]] = {}
    for label, row in zip(labels, np.unique(codes, return_index=True)[1].tolist(), strict=True):
        if label:
            given.setdefault(name_key(label), (label, table.place(row, column)))
    named = given
    if entry.tasks:
        for wanted in (value for value in entry.tasks.values() if name_key(value) not in given):
            table.error(column, f'no row has "{wanted}".{did_you_mean(wanted, labels[:2000])}')
        places = {key: place for key, (_, place) in given.items()}
        named = {
            name_key(v): (task, places.get(name_key(v), table.place(None, column)))
            for task, v in entry.tasks.items()
        }
    table.leave_out(
        np.array([name_key(label) not in named for label in labels])[codes], "of other tasks"
    )
    return named


def value_column(table: Table, entry: Demand, numeric: list[int]) -> int:
    column = (
        table.require(entry.value_column, use=False) if entry.value_column else table.find("hours")
    )
    if column is None:
        advice = "If each row is one call or order, set count_rows: true."
        if numeric:
            choices = {table.header[c]: table.sample(c) for c in numeric}
            advice = f"If each row is one call or order, turn count_rows on. {ask('value_column', CHOOSE, choices)}"
        raise InputError(f'{table.place()}: no column "hours". {advice}')
    return table.use(column, "hours")


def check_units(table: Table, columns: list[int], tasks: list[str]) -> None:
    """Amounts that are read as hours, though the file names a shorter unit. `tasks` are by column, if wide."""
    for pattern, in_an_hour in SHORTER.items():
        found = [c for c in columns if re.search(pattern, table.keys[c].replace("_", " "))]
        if found:
            factor = f"{1 / in_an_hour:.10f}"
            each = ", ".join(
                f'"{task}": {factor}' for c, task in zip(columns, tasks, strict=False) if c in found
            )
            value = f"{{{each}}}" if tasks else factor
            table.warn(
                found[0],
                f"is read as hours. If it is not, set hours_per_unit: {value} for this file.",
            )
        for column in (c for c in table.unused if re.fullmatch("units?|uom", table.keys[c])):
            if named := [
                cell for cell in set(table.sample(column)) if re.search(pattern, cell.casefold())
            ]:
                table.warn(
                    column,
                    f'has "{min(named)}", but every amount is read as hours. '
                    "Give all rows one unit, and set hours_per_unit.",
                )


def hours_per_unit(table: Table, entry: Demand, tasks: list[str]) -> list[float]:
    if not isinstance(entry.hours_per_unit, dict):
        if entry.count_rows and entry.hours_per_unit == 1:
            table.warn(
                None,
                "each row is counted as one hour. Set hours_per_unit if it takes more or less.",
            )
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
