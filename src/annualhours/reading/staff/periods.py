"""A worker with several dated rows: each is a period of their contract."""

from dataclasses import replace

import numpy as np

from annualhours.core.arrays import Ints
from annualhours.errors import Findings
from annualhours.reading.keys.values import name_key
from annualhours.reading.staff.days import NEVER
from annualhours.reading.staff.table import StaffTable

ONCE = ("balance", "leave_carried")  # a person has one account


def rows_of(table: StaffTable, rows: Ints) -> StaffTable:
    return replace(
        table,
        workers=[table.workers[n] for n in rows],
        aliases=[[names[n] for n in rows] for names in table.aliases],
        rows=table.rows[rows],
        counts=table.counts[rows],
        efficiency={task: own[rows] for task, own in table.efficiency.items()},
        own={name: own[rows] for name, own in table.own.items()},
        employed=table.employed[rows],
        working=table.working[rows],
        whole_year=None if table.whole_year is None else table.whole_year[rows],
    )


def after_earlier(table: StaffTable, earlier: StaffTable, findings: Findings) -> StaffTable:
    """With the rows of `earlier` too. Each row, of either table, starts once the one before it has ended."""
    spelt = {name_key(name): name for name in table.workers}
    for n, name in enumerate(earlier.workers):
        if name_key(name) not in spelt:
            findings.warn(
                f"{earlier.place(n)}: is no longer in {table.label}, so this row is not used."
            )
        elif earlier.employed[n, 1] > NEVER / 2:
            findings.errors.append(f"{earlier.place(n)}: needs its last day, in a column end.")
    used = np.flatnonzero(
        [name_key(name) in spelt for name in earlier.workers] & (earlier.employed[:, 1] < NEVER / 2)
    )
    earlier = rows_of(earlier, used[np.argsort(earlier.employed[used, 1], kind="stable")])
    workers, size = (
        [*(spelt[name_key(name)] for name in earlier.workers), *table.workers],
        len(used),
    )
    employed, ended = np.vstack([earlier.employed, table.employed]), dict[str, int]()
    for n, name in enumerate(workers):
        employed[n, 0] = max(employed[n, 0], ended.get(name, -NEVER))
        ended |= {name: int(employed[n, 1])} if n < size else {}

    def stacked(first: dict, second: dict, blank: float) -> dict:
        halves = (first, size), (second, len(table.workers))
        return {
            key: np.concatenate([own.get(key, np.full(n, blank)) for own, n in halves])
            for key in second | first
        }

    tasks = {name_key(task): task for task in table.efficiency}
    skills = {
        tasks[key]: own
        for task, own in earlier.efficiency.items()
        if (key := name_key(task)) in tasks
    }
    counts = dict(zip(table.workers, table.counts, strict=True))
    return replace(
        table,
        workers=workers,
        aliases=[[""] * size + names for names in table.aliases],
        rows=np.append(earlier.rows, table.rows),
        counts=np.array(
            [counts[name] for name in workers[:size]] + table.counts.tolist(), dtype=np.int64
        ),
        efficiency=stacked(skills, table.efficiency, 0.0),
        own=stacked(earlier.own, table.own, np.nan),
        employed=np.column_stack([employed[:, 0], employed.max(axis=1)]),
        working=np.vstack([earlier.working, table.working]),
        whole_year=np.isin(workers, list(ended)),
    )


def by_person(table: StaffTable, findings: Findings, first: int = 0) -> StaffTable:
    """A row for each person, which is that of their last period. The rows from `first` on give the order."""
    keys = [
        name_key(name) or str(-n) for n, name in enumerate(table.workers)
    ]  # a blank is a fault already
    places = {key: n for n, key in enumerate(dict.fromkeys(keys[first:]))}
    if len(places) == len(keys):
        return table
    person = np.array([places[key] for key in keys])
    order = np.lexsort([table.employed[:, 0], person])
    periods, person = rows_of(table, order), person[order]
    starts = np.flatnonzero(np.diff(person, prepend=-1))
    merged = rows_of(periods, np.append(starts[1:], len(person)) - 1)
    for n in (np.flatnonzero(np.diff(person) == 0) + 1).tolist():
        if periods.employed[n, 0] < periods.employed[n - 1, 1]:
            first_row, again = sorted(periods.rows[n - 1 : n + 1])
            findings.errors.append(
                f'{table.label}, row {again}, column "{table.worker_heading}": "{periods.workers[n]}" '
                f"repeats row {first_row}. For a change of contract, give each row a start and an "
                "end that do not overlap. For two people, tell their names apart."
            )
        elif periods.counts[n] != periods.counts[n - 1]:
            findings.errors.append(
                f"{periods.place(n)}: has another count than row {periods.rows[n - 1]}."
            )
    for name in periods.own.keys() & ONCE:
        low, high = (side.reduceat(periods.own[name], starts) for side in (np.fmin, np.fmax))
        for i in np.flatnonzero(low < high).tolist():
            findings.errors.append(
                f"{merged.place(i)}: their rows differ in {name}. Give it in only one."
            )
        merged.own[name] = high
    merged.employed[:, 0] = periods.employed[starts, 0]
    efficiency = {
        task: np.maximum.reduceat(own, starts) for task, own in periods.efficiency.items()
    }
    return replace(merged, efficiency=efficiency, periods=(person, periods))
