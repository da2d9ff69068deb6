"""This module reads what each person brings from last year.

That has a table of its own, so that a new staff list leaves it alone.
"""

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.errors import InputError
from annualhours.reading.staff.roster import Roster
from annualhours.reading.tables.amounts import amounts
from annualhours.reading.tables.closing import close_table
from annualhours.reading.tables.table import Table

NAMES = ("balance", "leave_carried")


def read_carried(table: Table, roster: Roster) -> dict[str, Floats]:
    """Return the balance and the leave that each worker carries, with NaN for someone who has no row."""
    worker = roster.column(table)
    columns = {name: column for name in NAMES if (column := table.find(name)) is not None}
    if not columns:
        raise InputError(f'{table.place()}: needs a column "balance" or "leave_carried".')
    values = amounts(table, dict.fromkeys(columns.values(), "signed hours"))
    codes, names = table.names(worker)
    found = {name: np.full(len(roster.workers), np.nan) for name in columns}
    seen: dict[int, int] = {}
    for row, code in enumerate(codes.tolist()):
        brought = {name: values[column][row] for name, column in columns.items()}
        if (
            not (people := roster.lookup(names[code]))
            and np.nan_to_num(list(brought.values())).any()
        ):
            lost = " and ".join(f"{name} {value:g}" for name, value in brought.items() if value)
            table.warn(
                worker,
                f'"{names[code]}" is not in {roster.table.label}, so their {lost} count for no one. '
                "Correct the name, or settle it and remove the row.",
            )
        for i in people:
            if seen.setdefault(i, row) != row:
                table.fault(np.array([row]), worker, f"repeats row {table.numbers[seen[i]]}.")
            for name, value in brought.items():
                found[name][i] = value
    close_table(table, ["worker", *NAMES])
    listed = {name: values[column] for name, column in columns.items()}
    table.findings.listed(
        table.label,
        lambda: {"row": table.numbers, "worker": [names[code] for code in codes]} | listed,
    )
    return found
