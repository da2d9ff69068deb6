"""A row's amount of demand is multiplied by the hours that a unit takes."""

import re

from annualhours.reading.keys.sources import Demand
from annualhours.reading.keys.values import name_key
from annualhours.reading.tables.headings import did_you_mean
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.units import SHORTER


def check_units(table: Table, columns: list[int], tasks: list[str]) -> None:
    """Warn of amounts that are read as hours, though the file names a shorter unit.

    `tasks` are those of the `columns` if the table is wide, and else none.
    """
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
    """Return the hours of work that one unit of each task takes."""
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
