"""This module reads which tasks each row of a staff table can do, from efficiencies, ticks, levels or names."""

import re
from collections.abc import Collection, Mapping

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
    """Return "1" for a word or mark that means yes, "" for one that means no, and None for any other."""
    if KNOWN.has("values.yes", cell):
        return "1"
    return "" if KNOWN.has("values.no", cell) else MARKS.get(cell)


def task_columns(table: Table, tasks: Collection[str]) -> dict[int, str]:
    """Return the columns that are headed by a task, each with its name. `tasks` are the keys of those in demand."""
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
    """Return the efficiencies, with full speed for the tasks that a column names. Without that column, return None."""
    # Where tasks have columns of their own, this one counts only if the study says so.
    counts = "task" in table.named or (not efficiency and len(tasks) > 1)
    if not counts or (column := table.find("task", usual=False)) is None:
        if not efficiency and "task" not in table.named:
            offer_task_column(table, tasks)
        return None
    codes, cells = table.labels(column)
    named = [task_keys_in(cell, tasks) for cell in cells]
    for key in sorted({key for keys in named for key in keys} - tasks.keys())[:10]:
        if hint := did_you_mean(key, tasks.values()):
            table.warn(column, f'"{key}" is not a task in the demand.{hint}')
        else:
            table.note(f'"{key}" is not a task in the demand.')
    given = {name_key(task): speeds for task, speeds in efficiency.items()}
    found = {}
    for key, task in tasks.items():
        is_named = np.array([key in keys for keys in named], dtype=float)[codes]
        found[task] = np.where(given.get(key, 0) > 0, given.get(key, 0), is_named)
    return found


def task_keys_in(cell: str, tasks: Collection[str]) -> list[str]:
    """Return the keys of the one or more tasks that a cell lists."""
    whole = name_key(as_text(cell))
    if whole in tasks:
        return [whole]
    return [key for part in re.split("[;,|/]", whole) if (key := part.strip())]


def offer_task_column(table: Table, tasks: Mapping[str, str]) -> None:
    """Offer the first unused column whose values are tasks. With several tasks, it is an error to lack one."""

    def names_a_task(cell: str) -> bool:
        return bool(tasks.keys() & task_keys_in(cell, tasks))

    for column in table.holding(names_a_task)[:1]:
        cause = f"names each person's task. {table.ask([], task=column)}"
        if len(tasks) > 1:
            raise InputError(f"{table.place(None, column)}: {cause}")
        if not all(map(names_a_task, table.sample(column))):
            table.warn(column, f"is not used, so everyone does the one task, but it {cause}")
        table.selected.add(column)


def read_skills(table: Table, entry: Staff, columns: dict[int, str]) -> dict[str, Floats]:
    """Return each row's efficiency in each task that has a column."""
    if entry.levels:
        return {task: by_level(table, column, entry.levels) for column, task in columns.items()}
    in_percent = any(label.endswith("%") for c in columns for label in table.labels(c)[1])
    for column in columns:
        replace_ticks(table, column)
    values = amounts(table, dict.fromkeys(columns, "share"))
    efficiency = {task: np.nan_to_num(values[column]) for column, task in columns.items()}
    for column, task in columns.items():
        too_high = efficiency[task] > MOST_EFFICIENT
        given = efficiency[task][too_high.argmax()]
        advice = f"For a percentage, write {given:g}%. For levels, set levels for this staff."
        table.fault(
            too_high, column, f"an efficiency of {given:g} is over {MOST_EFFICIENT}. {advice}"
        )
    if not in_percent:
        warn_of_levels(table, efficiency)
    return efficiency


def replace_ticks(table: Table, column: int) -> None:
    """Turn a column's words for yes and no into numbers, and report and blank any other word."""
    codes, cells = distinct(table.cells[column])
    cells = [cell if (mark := tick(cell)) is None else mark for cell in cells]
    worded = np.array([cell[:1].isalpha() for cell in cells], dtype=bool)
    table.fault(
        worded[codes],
        column,
        lambda row: (
            f'"{cells[codes[row]]}" is not a number. If it is a level, set levels for this staff.'
        ),
    )
    table.cells[column] = pa.array(np.where(worded, "", cells), pa.string()).take(codes)


def warn_of_levels(table: Table, efficiency: dict[str, Floats]) -> None:
    """Warn if an efficiency is 2 or more, since such numbers are more often levels of skill."""
    speeds = np.unique(np.concatenate([[0], *efficiency.values()]))[1:]
    if (fastest := speeds.max(initial=0)) >= 2:
        levels = line("levels", {f"{level:g}": CHOOSE for level in speeds[:6]})
        table.warn(
            None,
            f"{quoted(efficiency)} are read as speeds, so {fastest:g} is {fastest:.0%} of full speed. "
            f"If they are levels, set {levels} for this staff, and replace {CHOOSE} with each one's speed, "
            f"such as 0.8. If not, write {fastest:.0%}.",
        )


def by_level(table: Table, column: int, levels: Mapping[str, float]) -> Floats:
    """Return the efficiency that the key `levels` gives to each row's mark."""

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
    """Return full speed for everyone in the one task, which has no column, unless a heading only misspells it."""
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
