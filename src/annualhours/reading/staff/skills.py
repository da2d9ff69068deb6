"""A staff table's columns for the tasks: efficiencies, ticks or levels."""

import re
from collections.abc import Collection, Mapping
from functools import partial

import numpy as np
import pyarrow as pa

from annualhours.core.arrays import Floats
from annualhours.errors import InputError
from annualhours.reading.keys.sources import Staff
from annualhours.reading.keys.values import CHOOSE, name_key
from annualhours.reading.tables import numerals
from annualhours.reading.tables.amounts import amounts
from annualhours.reading.tables.asking import line
from annualhours.reading.tables.grid import as_text, distinct
from annualhours.reading.tables.headings import column_key, did_you_mean, quoted
from annualhours.reading.tables.table import Table
from annualhours.reading.words.vocabulary import KNOWN

MOST_EFFICIENT = 5
MARKS = dict.fromkeys("✓✔☑", "1") | dict.fromkeys("-–—☐", "")


def tick(cell: str) -> str | None:
    """1 for yes, blank for no, and None if it is neither."""
    return (
        "1"
        if KNOWN.has("values.yes", cell)
        else ""
        if KNOWN.has("values.no", cell)
        else MARKS.get(cell)
    )


def task_columns(table: Table, tasks: Collection[str]) -> dict[int, str]:
    """Each with its task's name. `tasks` are the keys of those in demand."""
    renamed = {column_key(name): name for name in table.source.columns}
    found: dict[int, str] = {}
    for column in table.unused:
        name = renamed.get(table.keys[column], table.header[column] if table.keys[column] else "")
        if name_key(name) in map(name_key, found.values()):
            table.error(column, "this heading appears twice.")
        elif name_key(name) in tasks:
            found[table.use(column, "tasks")] = name
    return found


def named_tasks(
    table: Table, tasks: Mapping[str, str], efficiency: dict[str, Floats]
) -> dict[str, Floats] | None:
    """With those that a column names for each person, at full speed. None if there is no such column."""

    def keys_in(cell: str) -> list[str]:
        whole = name_key(as_text(cell))
        return (
            [whole]
            if whole in tasks
            else [key for part in re.split("[;,|/]", whole) if (key := part.strip())]
        )

    # Where tasks have columns of their own, this one counts only if the study says so.
    column = (
        table.find("task", usual=False)
        if "task" in table.named or (not efficiency and len(tasks) > 1)
        else None
    )
    if column is None:
        for c in table.holding(lambda cell: tasks.keys() & keys_in(cell))[
            : not efficiency and "task" not in table.named
        ]:
            cause = f"names each person's task. {table.ask([], task=c)}"
            if len(tasks) > 1:
                raise InputError(f"{table.place(None, c)}: {cause}")
            if not all(tasks.keys() & keys_in(cell) for cell in table.sample(c)):
                table.warn(c, f"is not used, so everyone does the one task, but it {cause}")
            table.selected.add(c)
        return None
    codes, cells = table.labels(column)
    named, given = (
        list(map(keys_in, cells)),
        {name_key(task): own for task, own in efficiency.items()},
    )
    for key in sorted({key for own in named for key in own} - tasks.keys())[:10]:
        hint = did_you_mean(key, tasks.values())
        (partial(table.warn, column) if hint else table.note)(
            f'"{key}" is not a task in the demand.{hint}'
        )
    return {
        task: np.where(
            given.get(key, 0) > 0,
            given.get(key, 0),
            np.array([key in own for own in named], dtype=float)[codes],
        )
        for key, task in tasks.items()
    }


def read_skills(table: Table, entry: Staff, columns: dict[int, str]) -> dict[str, Floats]:
    if entry.levels:
        return {task: by_level(table, column, entry.levels) for column, task in columns.items()}
    written = [label for column in columns for label in table.labels(column)[1]]
    for column in columns:
        codes, cells = distinct(table.cells[column])
        table.cells[column] = pa.array(
            [cell if (mark := tick(cell)) is None else mark for cell in cells], pa.string()
        ).take(codes)
        worded = np.array(
            [cell[:1].isalpha() and tick(cell) is None for cell in cells], dtype=bool
        )[codes]
        table.fault(
            worded,
            column,
            f'"{cells[codes[worded.argmax()]]}" is not a number. If it is a level, set levels for this staff.',
        )
        table.cells[column] = pa.array(
            np.where(worded, "", table.cells[column].to_pylist()), pa.string()
        )
    values = {
        column: np.nan_to_num(own)
        for column, own in amounts(table, dict.fromkeys(columns, "share")).items()
    }
    for column, own in values.items():
        given = own[(own > MOST_EFFICIENT).argmax()]
        advice = f"For a percentage, write {given:g}%. For levels, set levels for this staff."
        table.fault(
            own > MOST_EFFICIENT,
            column,
            f"an efficiency of {given:g} is over {MOST_EFFICIENT}. {advice}",
        )
    every = np.unique([0, *(value for own in values.values() for value in own)])[1:]
    if every.max(initial=0) >= 2 and not any(label.endswith("%") for label in written):
        levels = line("levels", {f"{level:g}": CHOOSE for level in every[:6]})
        table.warn(
            None,
            f"{quoted(columns.values())} are read as speeds, so {every.max():g} is {every.max():.0%} of full speed. "
            f"If they are levels, set {levels} for this staff, and replace {CHOOSE} with each one's speed, "
            f"such as 0.8. If not, write {every.max():.0%}.",
        )
    return {columns[column]: own for column, own in values.items()}


def by_level(table: Table, column: int, levels: Mapping[str, float]) -> Floats:
    def plain(mark: str) -> str:
        return re.sub(r"[.,]0+$", "", name_key(as_text(mark)).replace(",", "."))

    known = {"0": 0.0}
    known |= {plain(mark): efficiency for mark, efficiency in levels.items()}

    def read(cell: str) -> float:
        if plain(cell) not in known and tick(cell) != "":
            raise ValueError(
                f'"{as_text(cell)}" is not among the levels. Add it, with 0 if it means not at all.'
            )
        return known.get(plain(cell), 0.0)

    codes, values = table.parse(column, read, None)
    return np.array([value or 0.0 for value in values])[codes]


def single_task(table: Table, task: str) -> dict[str, Floats]:
    """With one task and no column for it, everyone does it; unless its heading is only misspelt."""
    if did_you_mean(
        task, (table.header[c] for c in table.unused if table.mostly(c, looks_skilled))
    ):
        return {}
    table.note(f'has no column "{task}", so everyone does it at full speed.')
    return {task: np.ones(len(table))}


def looks_skilled(cell: str) -> bool:
    try:
        return tick(cell) is not None or numerals.parse_number(cell, "share", {"."}) <= 1.5
    except ValueError:
        return False
