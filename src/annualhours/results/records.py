"""Plans and what is known of them, as tables."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from annualhours.core.arrays import Floats
from annualhours.results import cell_records, schemas
from annualhours.results.cell_records import labels
from annualhours.workforce import measures
from annualhours.workforce.audit import audit_history
from annualhours.workforce.history.freezing import unkeepable_frozen_weeks
from annualhours.workforce.leave.placing import Placement
from annualhours.workforce.paper_problem import paper_problem
from annualhours.workforce.problem import WorkforceProblem

NOTICEABLE = 1e-4  # hours


def swept(table: pa.Table, values: Mapping[str, Any]) -> pa.Table:
    """With a column for each swept key, after the rest of the scenario."""
    place = table.column_names.index("size") + 1
    for key, value in reversed(list(values.items())):
        table = table.add_column(place, key, pa.repeat(value, len(table)))
    return table


def each_swept(table: pa.Table, values: Sequence[Mapping[str, Any]], rows: Any = None) -> pa.Table:
    """Like `swept`, with other values for each row, or for each run of so many `rows`."""
    place, each = (
        table.column_names.index("size") + 1,
        np.repeat(np.arange(len(values)), 1 if rows is None else rows),
    )
    for key in reversed(list(values[0])):
        table = table.add_column(place, key, pa.array([own[key] for own in values]).take(each))
    return table


def coverage(problem: WorkforceProblem, hours: Floats | None) -> pa.Table:
    """Return the table of what these hours, and the problem's supplies, cover and leave short."""
    cover = None if hours is None else measures.capacity(problem, hours)
    return cell_records.coverage(paper_problem(problem), cover, problem.supplies)


def changes(problem: WorkforceProblem, hours: Floats | None, cell: Mapping[str, Any]) -> pa.Table:
    """Each worker and week whose hours differ from the previous plan's."""
    if hours is None or problem.previous.hours is None:
        return schemas.CHANGES.empty_table()
    weekly = hours.sum(axis=1)
    i, t = np.nonzero(np.abs(weekly - problem.previous.hours) > NOTICEABLE)
    keys = [pa.repeat(pa.scalar(cell.get(key.name), key.type), len(i)) for key in schemas.CELL]
    before, after = problem.previous.hours[i, t], weekly[i, t]
    amounts = (array.round(6) for array in (before, after, after - before))
    where = labels(problem.workers, i), problem.counts[i], problem.weeks[t]
    return pa.table([*keys, *where, *amounts], schema=schemas.CHANGES)


def leave(
    problem: WorkforceProblem, shares: Floats | None, scenario: Mapping[str, Any]
) -> pa.Table:
    places = [] if shares is None else np.argwhere(shares > 0).tolist()
    rows = [
        {"worker": problem.workers[i], "week": int(problem.weeks[t]), "share": shares[i, t]}
        for i, t in places
        if shares is not None
    ]
    return pa.Table.from_pylist([{**scenario, **row} for row in rows], schemas.LEAVE)


def shares_of(problem: WorkforceProblem, table: pa.Table) -> Floats:
    """The way back from `leave`."""
    shares, place = (
        np.zeros((len(problem.workers), len(problem.weeks))),
        {name: i for i, name in enumerate(problem.workers)},
    )
    for row in table.to_pylist():
        shares[place[row["worker"]], row["week"] - problem.first_week] = row["share"]
    return shares


def history(problem: WorkforceProblem, scenario: Mapping[str, Any]) -> pa.Table:
    rows = [
        {**scenario, **breach._asdict()}
        for breach in audit_history(problem) + unkeepable_frozen_weeks(problem)
    ]
    return pa.Table.from_pylist(rows, schemas.HISTORY)


def joined(tables: Iterable[tuple[Mapping[str, Any], pa.Table]]) -> pa.Table:
    """The tables of several scenarios as one, each given with its swept values."""
    values, parts = zip(*tables, strict=True)
    return each_swept(pa.concat_tables(parts), values, list(map(len, parts)))


def long_weeks(
    problem: WorkforceProblem, caps: Floats | None, scenario: Mapping[str, Any]
) -> pa.Table:
    """The weeks that may pass the lowest limit, each with the next limit, if any."""
    lowest = problem.limits.long_weeks[0].above
    rows = [
        {
            "worker": problem.workers[i],
            "week": int(problem.weeks[t]),
            "at_most": None if np.isinf(cap) else cap,
        }
        for (i, t), cap in np.ndenumerate(caps if caps is not None else np.zeros((0, 0)))
        if cap > lowest
    ]
    return pa.Table.from_pylist([{**scenario, **row} for row in rows], schemas.LONG_WEEKS)


def caps_of(problem: WorkforceProblem, table: pa.Table) -> Floats:
    """The way back from `long_weeks`."""
    caps = np.full(
        (len(problem.workers), len(problem.weeks)), problem.limits.long_weeks[0].above * 1.0
    )
    place = {name: i for i, name in enumerate(problem.workers)}
    for row in table.to_pylist():
        caps[place[row["worker"]], row["week"] - problem.first_week] = row["at_most"] or np.inf
    return caps


def placement_of(
    problem: WorkforceProblem, leave: pa.Table, about: pa.Table, long: pa.Table | None = None
) -> Placement:
    """Return the placement that was stored as these tables."""
    row = about.to_pylist()[0]
    caps = None if long is None else caps_of(problem, long)
    return Placement(row["status"], shares_of(problem, leave), caps, message=row["message"])
