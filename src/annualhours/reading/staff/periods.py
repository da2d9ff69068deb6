"""This module joins the dated rows of one worker, each of which is a period of their contract."""

from dataclasses import replace

import numpy as np

from annualhours.core.arrays import Floats, Ints
from annualhours.errors import Findings
from annualhours.reading.keys.values import name_key
from annualhours.reading.staff.days import NEVER
from annualhours.reading.staff.table import StaffTable

ONCE = ("balance", "leave_carried")  # a person has one account


def rows_of(table: StaffTable, rows: Ints) -> StaffTable:
    """Return the staff table with only these rows, in this order."""
    return replace(
        table,
        workers=[table.workers[n] for n in rows],
        aliases=[[names[n] for n in rows] for names in table.aliases],
        rows=table.rows[rows],
        counts=table.counts[rows],
        efficiency={task: values[rows] for task, values in table.efficiency.items()},
        numbers={name: values[rows] for name, values in table.numbers.items()},
        employed=table.employed[rows],
        working=table.working[rows],
        whole_year=None if table.whole_year is None else table.whole_year[rows],
    )


def with_earlier_contracts(
    table: StaffTable, earlier: StaffTable, findings: Findings
) -> StaffTable:
    """Return the staff table with the rows of `earlier` above its own.

    Each row, of either table, starts once the same person's row before it has ended.
    """
    earlier = ended_contracts(earlier, table, findings)
    spelt = {name_key(name): name for name in table.workers}
    earlier_workers = [spelt[name_key(name)] for name in earlier.workers]
    workers = [*earlier_workers, *table.workers]
    employed = np.vstack([earlier.employed, table.employed])
    ended: dict[str, int] = {}
    for n, name in enumerate(workers):
        employed[n, 0] = max(employed[n, 0], ended.get(name, -NEVER))
        if n < len(earlier_workers):
            ended[name] = int(employed[n, 1])

    def stacked(
        upper: dict[str, Floats], lower: dict[str, Floats], blank: float
    ) -> dict[str, Floats]:
        halves = (upper, len(earlier_workers)), (lower, len(table.workers))
        return {
            key: np.concatenate([half.get(key, np.full(size, blank)) for half, size in halves])
            for key in lower | upper
        }

    tasks = {name_key(task): task for task in table.efficiency}
    skills = {
        tasks[key]: speeds
        for task, speeds in earlier.efficiency.items()
        if (key := name_key(task)) in tasks
    }
    counts = dict(zip(table.workers, table.counts, strict=True))
    return replace(
        table,
        workers=workers,
        aliases=[[""] * len(earlier_workers) + names for names in table.aliases],
        rows=np.append(earlier.rows, table.rows),
        counts=np.array(
            [*(counts[name] for name in earlier_workers), *table.counts], dtype=np.int64
        ),
        efficiency=stacked(skills, table.efficiency, 0.0),
        numbers=stacked(earlier.numbers, table.numbers, np.nan),
        employed=np.column_stack([employed[:, 0], employed.max(axis=1)]),
        working=np.vstack([earlier.working, table.working]),
        whole_year=np.isin(workers, list(ended)),
    )


def ended_contracts(earlier: StaffTable, table: StaffTable, findings: Findings) -> StaffTable:
    """Return the rows of `earlier` that have an end and a person in `table`, in order of their ends."""
    keys = set(map(name_key, table.workers))
    usable = []
    for n, name in enumerate(earlier.workers):
        if name_key(name) not in keys:
            findings.warn(
                f"{earlier.place(n)}: is no longer in {table.label}, so this row is not used."
            )
        elif earlier.employed[n, 1] > NEVER / 2:
            findings.errors.append(f"{earlier.place(n)}: needs its last day, in a column end.")
        else:
            usable.append(n)
    usable.sort(key=lambda n: earlier.employed[n, 1])
    return rows_of(earlier, np.array(usable, dtype=int))


def by_person(table: StaffTable, findings: Findings, first: int = 0) -> StaffTable:
    """Return a table with one row for each person, which is that of their last period.

    The rows from `first` on give the order of the people.
    """
    # A blank name is a fault already, so it is not also taken for a repeat.
    keys = [name_key(name) or str(-n) for n, name in enumerate(table.workers)]
    places = {key: n for n, key in enumerate(dict.fromkeys(keys[first:]))}
    if len(places) == len(keys):
        return table
    person = np.array([places[key] for key in keys])
    order = np.lexsort([table.employed[:, 0], person])
    periods = rows_of(table, order)
    person = person[order]
    check_periods(periods, person, findings)
    starts = np.flatnonzero(np.diff(person, prepend=-1))
    merged = rows_of(periods, np.append(starts[1:], len(person)) - 1)
    for name in periods.numbers.keys() & ONCE:
        low, high = (side.reduceat(periods.numbers[name], starts) for side in (np.fmin, np.fmax))
        for i in np.flatnonzero(low < high).tolist():
            findings.errors.append(
                f"{merged.place(i)}: their rows differ in {name}. Give it in only one."
            )
        merged.numbers[name] = high
    merged.employed[:, 0] = periods.employed[starts, 0]
    efficiency = {
        task: np.maximum.reduceat(speeds, starts) for task, speeds in periods.efficiency.items()
    }
    return replace(merged, efficiency=efficiency, periods=(person, periods))


def check_periods(periods: StaffTable, person: Ints, findings: Findings) -> None:
    """Report each row that overlaps the same person's row before it, or has another count."""
    for n in (np.flatnonzero(np.diff(person) == 0) + 1).tolist():
        if periods.employed[n, 0] < periods.employed[n - 1, 1]:
            first_row, again = sorted(periods.rows[n - 1 : n + 1])
            findings.errors.append(
                f'{periods.label}, row {again}, column "{periods.header.worker}": "{periods.workers[n]}" '
                f"repeats row {first_row}. For a change of contract, give each row a start and an "
                "end that do not overlap. For two people, tell their names apart."
            )
        elif periods.counts[n] != periods.counts[n - 1]:
            findings.errors.append(
                f"{periods.place(n)}: has another count than row {periods.rows[n - 1]}."
            )
