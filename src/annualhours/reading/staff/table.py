"""This module reads a staff table: who there is, what they can do, and what their row says of their contract."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.errors import InputError
from annualhours.reading.keys.calendar import DAYS
from annualhours.reading.keys.sources import Staff
from annualhours.reading.keys.terms import BOUNDS
from annualhours.reading.keys.values import name_key
from annualhours.reading.keys.year import Year
from annualhours.reading.staff import skills
from annualhours.reading.staff.days import NEVER, read_employment, read_working_days
from annualhours.reading.staff.further import claim_further, planned_rows, read_further
from annualhours.reading.staff.numbers import (
    DAY_COLUMNS,
    NUMBERS,
    read_counts,
    read_numbers,
    refuse_near_misses,
)
from annualhours.reading.tables import dates, numerals
from annualhours.reading.tables.closing import Doubts, close_table
from annualhours.reading.tables.grid import as_text, unguarded
from annualhours.reading.tables.headings import column_key
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.totals import leave_out_totals
from annualhours.reading.words.vocabulary import KNOWN, SETTLED

MOST_ROWS = 20_000
EVERYONE = "all"
COLUMNS = ("worker", "name", "task", *NUMBERS, "start", "end", "working_days")


@dataclass(frozen=True)
class StaffHeader:
    """A staff header holds what later messages need to know of the table's columns."""

    label: str
    headings: list[str]
    worker: str  # the heading of the column that identifies people
    numeric_columns: set[str]  # the keys of those that could be tasks
    readable: bool  # no cell had a fault


@dataclass(frozen=True)
class StaffTable:
    """A staff table has a row for each person, or for each group of like people with a count."""

    header: StaffHeader
    workers: list[str]
    aliases: list[list[str]]  # `names`, and then each other column that identifies them
    rows: Ints
    counts: Ints
    efficiency: dict[str, Floats]  # by the task's heading, in the table's order
    numbers: dict[str, Floats]  # of NUMBERS that have a column; NaN for a blank
    further: dict[str, np.ndarray]  # the columns that extensions read, by heading
    employed: Ints  # the first day, and the day after the last
    working: Flags  # from Monday
    whole_year: Flags | None = None  # the row's own annual figures are not only for its period
    # Where contracts change: the person of each contract, and a table with a row for each.
    periods: "tuple[Ints, StaffTable] | None" = None

    @property
    def label(self) -> str:
        return self.header.label

    @property
    def names(self) -> list[str]:
        """Return the name that people read for each row, or "" where the table has only `worker`."""
        return self.aliases[0]

    @property
    def readable(self) -> bool:
        return self.header.readable

    def place(self, i: int) -> str:
        """Return the file, row and worker with which a message about row `i` begins."""
        name = f", {self.names[i]}" if self.names[i] else ""
        return f'{self.label}, row {self.rows[i]} (worker "{self.workers[i]}"{name})'


def read_staff(
    table: Table,
    entry: Staff,
    tasks: Mapping[str, str],
    year: Year,
    by_day: bool,
    further: Sequence[str] = (),
) -> StaffTable:
    """Return the staff that a table describes, and add its faults to the findings.

    `tasks` are those in demand, by their keys. Limits on days are read only if the study plans `by_day`.
    `further` are the headings that extensions read.
    """
    for name in ("worker", "count", *BOUNDS):  # claimed first, so that no task takes them
        table.find(name, usual=False)
    task_columns = skills.task_columns(table, tasks)
    parts = table.name_parts()
    full_name = [table.joined(parts)] if parts else []
    worker = worker_column(table, full_name)
    leave_out_totals(table, worker)
    check_size(table)
    workers = read_workers(table, worker)
    aliases = read_aliases(table, worker, full_name)
    numeric_columns = {
        name_key(table.header[c])
        for c in (*task_columns, *table.unused)
        if table.mostly(c, numerals.looks_numeric)
    }
    known = [name for name in COLUMNS if by_day or name not in DAY_COLUMNS]
    numbers = read_numbers(table, [name for name in NUMBERS if name in known])
    efficiency = skills.read_skills(table, entry, task_columns)
    employed = read_employment(table, year)
    working = read_working_days(table, year)
    further_columns = claim_further(table, further)
    if (named := skills.named_tasks(table, tasks, efficiency)) is not None:
        efficiency = named
    elif not task_columns and len(tasks) == 1:
        efficiency = skills.single_task(table, *tasks.values())
    counts = read_counts(table, numbers, workers)
    needed = planned_rows(workers, counts, employed[:, 0])
    further_values = {name: read_further(table, c, needed) for name, c in further_columns.items()}
    refuse_near_misses(table)
    close_table(table, [*known, *map(column_key, tasks)], doubts=doubts_of(table, year))
    staff = StaffTable(
        header=StaffHeader(
            table.label, table.header, table.header[worker], numeric_columns, table.sound
        ),
        workers=workers,
        aliases=aliases,
        rows=table.numbers,
        counts=counts,
        efficiency=efficiency,
        numbers=numbers,
        further=further_values,
        employed=employed,
        working=working,
    )
    table.findings.listed(table.label, lambda: listing(staff, year))
    return staff


def check_size(table: Table) -> None:
    if not len(table):
        raise InputError(f"{table.label}: has no workers below its header.")
    if len(table) > MOST_ROWS:
        raise InputError(
            f"{table.label}: has {len(table):,} rows; the limit is {MOST_ROWS:,}. "
            "Give identical workers one row, with a count."
        )


def read_aliases(table: Table, worker: int, full_name: list[int]) -> list[list[str]]:
    """Return each row's name for people to read, and then its text in each further column that identifies it."""

    def texts(column: int) -> list[str]:
        codes, labels = table.labels(column)
        return [unguarded(labels[code]) for code in codes]

    columns = [
        c for c in table.unused if KNOWN.rank("worker", table.keys[c]) is not None or c in full_name
    ]
    name = name_column(table, worker, columns, full_name)
    names = [""] * len(table) if name is None else texts(table.use(name, "name"))
    return [names, *(texts(table.use(c, "other names")) for c in columns if c != name)]


def name_column(table: Table, worker: int, columns: list[int], full_name: list[int]) -> int | None:
    """Return the one of `columns` that holds people's names, unless the column `worker` does so itself."""
    if "name" in table.named:
        return table.find("name")

    def is_headed_name(column: int) -> bool:
        return KNOWN.has("headings.name", table.header[column])

    def holds_words(column: int) -> bool:
        return table.mostly(column, lambda cell: not re.search(r"[\d@]", cell))

    if worker in full_name or (is_headed_name(worker) and worker not in table.name_parts()):
        return None
    found = [*full_name, *filter(is_headed_name, columns)]
    if not holds_words(worker):  # beside a number, a column such as Employee is the name too
        found += columns
    return next(filter(holds_words, found), None)


def worker_column(table: Table, full_name: list[int]) -> int:
    """Return the column that identifies people: `worker`, or else the first filled one with a usual heading.

    Part of a name serves only if it tells everyone apart.
    """
    if (exact := table.find("worker", usual=False)) is not None:
        return exact
    found = [c for c in table.candidates("worker") if table.sample(c) or not len(table)]
    parts = table.name_parts()
    found = [
        c for c in found if c not in parts or len(table.cells[c].unique()) == len(table)
    ] + full_name
    if found and table.keys.count(table.keys[found[0]] or "-") < 2:
        return table.use(found[0], "worker")
    return table.require("worker")


def doubts_of(table: Table, year: Year) -> Doubts:
    """Return a test for each column that the table may lack, of whether an unused column could be it."""

    def numbers(column: int) -> list[float]:
        found = [
            numerals.readings(numerals.without_unit(as_text(cell))) for cell in table.sample(column)
        ]
        return [min(readings.values()) for readings in found] if all(found) else []

    def share(column: int) -> bool:
        values = numbers(column)
        in_percent = max(values, default=0) == 100 and min(values) >= 5
        return not table.used.keys() & table.candidates("week_hours") and (
            in_percent or bool(numerals.shares_in(table.sample(column)))
        )

    def weekly(column: int) -> bool:
        values = numbers(column)
        return "fte" not in table.used.values() and 20 <= max(values, default=0) <= 60

    def dated(column: int) -> bool:
        return year.dated and table.mostly(column, dates.looks_dated)

    return {"fte": share, "week_hours": weekly, "start": dated, "end": dated}


def listing(staff: StaffTable, year: Year) -> dict[str, object]:
    """Return the columns that show the user how the table was understood."""

    def named(day: int) -> object:
        return None if abs(day) > NEVER / 2 else year.named(day)

    return {
        "row": staff.rows,
        "worker": staff.workers,
        **({"name": staff.names} if any(staff.names) else {}),
        **(staff.efficiency | staff.numbers),
        "start": [named(day) for day in staff.employed[:, 0].tolist()],
        "end": [named(day - 1) for day in staff.employed[:, 1].tolist()],
        "working_days": [" ".join(np.array(DAYS)[days]) for days in staff.working],
    }


def read_workers(table: Table, column: int) -> list[str]:
    codes, labels = table.names(column)
    workers = [labels[code] for code in codes]
    keys = list(map(name_key, workers))
    table.fault(
        np.array(keys) == EVERYONE,
        column,
        f'"{EVERYONE}" stands for everyone, so no worker can have that name.',
    )
    for name in (name for name in workers if SETTLED.mentions("values.total", name)):
        table.warn(column, f'"{name}" is read as a worker. If it is a total, remove its row.')
    for name in (name for name in workers if name and not re.search(r"\w", name)):
        table.warn(
            column, f'"{name}" is read as a worker. If it is only a rule or a mark, remove its row.'
        )
    return workers


def apportion(counts: Ints, size: int) -> Ints:
    """Return counts in the same proportions that sum to `size`, by largest remainder. Ties go to the first."""
    whole, remainder = np.divmod(counts * size, counts.sum())
    whole[np.argsort(-remainder, kind="stable")[: size - whole.sum()]] += 1
    return whole
