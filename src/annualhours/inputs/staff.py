"""A staff table: who there is, what they can do, and their bounds."""

import difflib
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from annualhours.errors import InputError
from annualhours.inputs import numerals
from annualhours.inputs.keys import name_key
from annualhours.inputs.settings import BOUNDS, MOST_PEOPLE, Contract
from annualhours.inputs.table import Table, column_key, did_you_mean
from annualhours.problem import Floats, Ints

MOST_ROWS = 20_000
MOST_EFFICIENT = 5
EVERYONE = "all"


@dataclass(frozen=True)
class StaffTable:
    label: str
    workers: list[str]
    rows: list[int]
    counts: Ints
    efficiency: dict[str, Floats]  # by the task's heading, in the table's order
    bounds: dict[str, Floats]
    headings: list[str]
    numeric_columns: set[str]  # the keys of those that could be tasks
    readable: bool

    def place(self, i: int) -> str:
        return f'{self.label}, row {self.rows[i]} (worker "{self.workers[i]}")'

    def match(
        self, table: Table, column: int, everyone: bool = False, strict: bool = True
    ) -> list[list[int]]:
        """For each row of another table, the workers it names."""
        known = {name_key(worker): [i] for i, worker in enumerate(self.workers)}
        if everyone:
            known[EVERYONE] = list(range(len(self.workers)))
        names, reported = table.names(column), set[str]()
        for row, name in enumerate(names):
            if name and name_key(name) not in known and name not in reported:
                hint = did_you_mean(name, self.workers) if len(reported) < 50 else ""
                reported.add(name)
                if strict:
                    table.error(row, column, f'"{name}" is not a worker in {self.label}.{hint}')
                else:
                    table.findings.note(
                        f'{table.label}: "{name}" is no longer in {self.label}.{hint}'
                    )
        return [known.get(name_key(name), []) for name in names]


def read_staff(table: Table, contract: Contract, tasks: Collection[str]) -> StaffTable:
    """`tasks` are the keys of the tasks in demand. Faults go to the findings."""
    if not table.rows:
        raise InputError(f"{table.label}: has no workers below its header.")
    if len(table.rows) > MOST_ROWS:
        raise InputError(
            f"{table.label}: has {len(table.rows):,} rows; the limit is {MOST_ROWS:,}. "
            "Give identical workers one row, with a count."
        )
    worker, count = table.require("worker"), table.find("count")
    bound_columns = {name: column for name in BOUNDS if (column := table.find(name)) is not None}
    used = [worker, count, *bound_columns.values()]
    found = (table.find(task, key=name_key) for task in sorted(tasks))
    task_columns = sorted(column for column in found if column is not None and column not in used)
    used += task_columns
    refuse_near_misses(table, used)
    table.note_unused(used)

    units: dict[int, numerals.Unit] = dict.fromkeys(task_columns, "share")
    units |= dict.fromkeys(bound_columns.values(), "hours")
    values = table.amounts(units if count is None else {count: "count", **units})
    workers = read_workers(table, worker)
    counts = np.ones(len(workers)) if count is None else np.nan_to_num(values[count], nan=1)
    for row in np.flatnonzero((counts % 1 != 0) | (counts > MOST_PEOPLE)).tolist():
        table.error(row, count, f"{counts[row]:g} is not a whole number up to {MOST_PEOPLE:,}.")
    for row in np.flatnonzero(counts == 0).tolist():
        table.findings.note(f'{table.label}: "{workers[row]}" has count 0 and is left out.')
    if not counts.any():
        table.error(None, count, "every count is 0.")
    for column in task_columns:
        for row in np.flatnonzero(values[column] > MOST_EFFICIENT).tolist():
            given = values[column][row]
            table.error(
                row,
                column,
                f"an efficiency of {given:g} is over {MOST_EFFICIENT}. For a percentage, write {given:g}%.",
            )

    bounds = {}
    for name in BOUNDS:
        own, default = bound_columns.get(name), getattr(contract, name)
        given = np.full(len(workers), np.nan) if own is None else values[own]
        bounds[name] = given if default is None else np.where(np.isnan(given), default, given)
        if default is None and own is None:
            table.error(None, None, f"no column {name}, and the study's contract has no {name}.")
        elif default is None and own is not None:
            for row in (n for n, cell in enumerate(table.cells(own)) if cell == ""):
                table.error(row, own, f"is blank, and the study's contract has no {name}.")
    check_bounds(table, bounds, bound_columns)
    efficiency = {table.header[column]: np.nan_to_num(values[column]) for column in task_columns}
    others = (c for c in table.columns if c in task_columns or c not in used)
    numeric = {name_key(table.header[c]) for c in others if table.mostly(c, numerals.looks_numeric)}
    people = np.minimum(counts, MOST_PEOPLE).astype(np.int64)
    return StaffTable(
        table.label,
        workers,
        table.numbers,
        people,
        efficiency,
        bounds,
        table.header,
        numeric,
        table.sound,
    )


def read_workers(table: Table, column: int) -> list[str]:
    workers, first = table.names(column), dict[str, int]()
    for row, name in enumerate(workers):
        key = name_key(name)
        if name and (earlier := first.setdefault(key, row)) != row:
            table.error(row, column, f'"{name}" repeats row {table.numbers[earlier]}.')
        elif key == EVERYONE:
            table.error(
                row, column, f'"{name}" stands for everyone, so no worker can have that name.'
            )
        elif key in ("total", "totals", "grand total", "subtotal", "sum"):
            table.error(row, column, f'"{name}" looks like a total, not a worker. Remove the row.')
    return workers


def refuse_near_misses(table: Table, used: Collection[int | None]) -> None:
    """A misspelt bound would otherwise be skipped, and the contract's used in its place."""
    lacking = [name for name in ("count", *BOUNDS) if table.find(name) is None]
    for column in table.columns:
        key = column_key(table.header[column])
        if column not in used and table.mostly(column, numerals.looks_numeric):
            turned = "_".join(reversed(key.split("_")))
            guesses = difflib.get_close_matches(key, lacking, 1, 0.7) or difflib.get_close_matches(
                turned, lacking, 1, 0.7
            )
            if guesses:
                table.error(
                    None, column, f'is not a task or a known column. Did you mean "{guesses[0]}"?'
                )


def check_bounds(table: Table, bounds: dict[str, Floats], columns: dict[str, int]) -> None:
    for span in ("week", "year"):
        low, high = f"{span}_min", f"{span}_max"
        for row in np.flatnonzero(bounds[low] > bounds[high]).tolist():
            cause = f"{low} {bounds[low][row]:g} is above {high} {bounds[high][row]:g}."
            table.error(row, columns.get(low, columns.get(high)), cause)
    for row in np.flatnonzero(bounds["week_max"] > 168).tolist():
        table.error(
            row,
            columns.get("week_max"),
            f"{bounds['week_max'][row]:g} is more than a week's 168 hours.",
        )


def apportion(counts: Ints, size: int) -> Ints:
    """Counts in the same proportions that sum to `size`, by largest remainder; ties go to the first."""
    whole, remainder = np.divmod(counts * size, counts.sum())
    whole[np.argsort(-remainder, kind="stable")[: size - whole.sum()]] += 1
    return whole
