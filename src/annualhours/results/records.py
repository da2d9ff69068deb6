"""What is known of a scenario and its plans is turned into tables here, and read back from them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from annualhours.core.arrays import Floats
from annualhours.results import cell_records, schemas
from annualhours.workforce import measures
from annualhours.workforce.audit import audit_history
from annualhours.workforce.history.freezing import unkeepable_frozen_weeks
from annualhours.workforce.leave.placing import Placement
from annualhours.workforce.paper_problem import paper_problem
from annualhours.workforce.problem import WorkforceProblem


def swept(table: pa.Table, values: Mapping[str, Any]) -> pa.Table:
    """Return the table with a column for each swept key, after the rest of the scenario's key."""
    place = table.column_names.index("size") + 1
    for key, value in reversed(list(values.items())):
        table = table.add_column(place, key, pa.repeat(value, len(table)))
    return table


def each_swept(
    table: pa.Table, values: Sequence[Mapping[str, Any]], rows: Sequence[int] | None = None
) -> pa.Table:
    """Add the columns of the swept keys, with other values for each row or each run of so many `rows`."""
    place = table.column_names.index("size") + 1
    each = np.repeat(np.arange(len(values)), 1 if rows is None else rows)
    for key in reversed(list(values[0])):
        table = table.add_column(place, key, pa.array([row[key] for row in values]).take(each))
    return table


def coverage(problem: WorkforceProblem, hours: Floats | None) -> pa.Table:
    """Return the table of what these hours, and the problem's supplies, cover and leave short."""
    cover = None if hours is None else measures.capacity(problem, hours)
    return cell_records.coverage(paper_problem(problem), cover, problem.supplies)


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
    """Return the shares of leave, by worker and week ahead, from which `leave` made this table."""
    shares = np.zeros((len(problem.workers), len(problem.weeks)))
    place = {name: i for i, name in enumerate(problem.workers)}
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
    """Join the tables of several scenarios, each of which is given with its swept values."""
    values, parts = zip(*tables, strict=True)
    return each_swept(pa.concat_tables(parts), values, list(map(len, parts)))


def long_weeks(
    problem: WorkforceProblem, caps: Floats | None, scenario: Mapping[str, Any]
) -> pa.Table:
    """Return the table of the weeks that may pass the lowest limit, each with the next limit, if any."""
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
    """Return the weekly caps from which `long_weeks` made this table."""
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
