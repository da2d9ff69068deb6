"""This module joins the dated rows of one worker, each of which is a period of their contract."""

from dataclasses import replace
from itertools import zip_longest

import numpy as np

from annualhours.core.arrays import Floats, Ints
from annualhours.findings import Findings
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
        further={name: values[rows] for name, values in table.further.items()},
        employed=table.employed[rows],
        working=table.working[rows],
        whole_year=None if table.whole_year is None else table.whole_year[rows],
    )


def stacked(upper: StaffTable, lower: StaffTable, like: StaffTable) -> StaffTable:
    """Return the rows of two staff tables as one, with the label and the tasks of the one that it is `like`."""
    halves = upper, lower

    def skill(half: StaffTable, task: str) -> Floats:
        by_key = {name_key(name): speeds for name, speeds in half.efficiency.items()}
        return by_key.get(name_key(task), np.zeros(len(half.workers)))

    def numbers(half: StaffTable, name: str) -> Floats:
        return half.numbers.get(name, np.full(len(half.workers), np.nan))

    def further(half: StaffTable, name: str) -> np.ndarray:
        return half.further.get(name, np.zeros(len(half.workers), like.further[name].dtype))

    return replace(
        like,
        workers=upper.workers + lower.workers,
        aliases=[
            (above or [""] * len(upper.workers)) + (below or [""] * len(lower.workers))
            for above, below in zip_longest(upper.aliases, lower.aliases)
        ],
        rows=np.append(upper.rows, lower.rows),
        counts=np.append(upper.counts, lower.counts),
        efficiency={
            task: np.concatenate([skill(half, task) for half in halves]) for task in like.efficiency
        },
        numbers={
            name: np.concatenate([numbers(half, name) for half in halves])
            for name in like.numbers | upper.numbers | lower.numbers
        },
        further={
            name: np.concatenate([further(half, name) for half in halves]) for name in like.further
        },
        employed=np.vstack([upper.employed, lower.employed]),
        working=np.vstack([upper.working, lower.working]),
    )


def with_leavers(table: StaffTable, leavers: StaffTable, findings: Findings) -> StaffTable:
    """Return the staff table with the rows of those `leavers` who are not in it, below its own.

    If their table has no column for any task, they did every task.
    """
    keys = set(map(name_key, table.workers))
    gone = [n for n, name in enumerate(leavers.workers) if name_key(name) not in keys]
    leavers = rows_of(
        leavers, np.array([n for n in gone if has_end(leavers, n, findings)], dtype=int)
    )
    if not leavers.efficiency:
        leavers = replace(
            leavers, efficiency=dict.fromkeys(table.efficiency, np.ones(len(leavers.workers)))
        )
    return stacked(table, leavers, like=table)


def with_earlier_contracts(
    table: StaffTable, earlier: StaffTable, findings: Findings
) -> StaffTable:
    """Return the staff table with the rows of `earlier` above its own.

    Each row, of either table, starts once the same person's row before it has ended.
    """
    earlier = ended_contracts(earlier, table, findings)
    row_of = {name_key(name): n for n, name in enumerate(table.workers)}
    current = rows_of(
        table, np.array([row_of[name_key(name)] for name in earlier.workers], dtype=int)
    )
    earlier = replace(
        earlier, workers=current.workers, aliases=current.aliases, counts=current.counts
    )
    joined = stacked(earlier, table, like=table)
    ended: dict[str, int] = {}
    for n, name in enumerate(joined.workers):
        joined.employed[n] = np.maximum(joined.employed[n], ended.get(name, -NEVER))
        if n < len(earlier.workers):
            ended[name] = int(joined.employed[n, 1])
    return replace(joined, whole_year=np.isin(joined.workers, list(ended)))


def has_end(table: StaffTable, n: int, findings: Findings) -> bool:
    """Return whether row `n` has a last day, and report it if not."""
    if open_ended := table.employed[n, 1] > NEVER / 2:
        findings.errors.append(f"{table.place(n)}: needs its last day, in a column end.")
    return not open_ended


def ended_contracts(earlier: StaffTable, table: StaffTable, findings: Findings) -> StaffTable:
    """Return the rows of `earlier` that have an end and a person in `table`, in order of their ends."""
    keys = set(map(name_key, table.workers))
    usable = []
    for n, name in enumerate(earlier.workers):
        if name_key(name) not in keys:
            findings.warn(
                f"{earlier.place(n)}: is no longer in {table.label}, so this row is not used."
            )
        elif has_end(earlier, n, findings):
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
