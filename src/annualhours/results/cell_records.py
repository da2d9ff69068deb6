"""A cell's outcome is turned into the rows of its three files here, from what the core knows alone."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from annualhours.core.arrays import Flags, Floats
from annualhours.core.measures import uncovered
from annualhours.core.outcome import Outcome, Variable
from annualhours.core.problem import Problem
from annualhours.results import schemas


def details(outcome: Outcome) -> dict[str, Any]:
    """Return the cell's row of the details, without its key."""
    row: dict[str, Any] = {
        "status": outcome.status,
        "solver": outcome.solver,
        "message": outcome.message,
    }
    row["stopped"] = outcome.stopped
    return row | ({} if outcome.hours is None else {"temporary_hours": 0.0}) | outcome.figures


def outcome_in(row: Mapping[str, Any]) -> Outcome:
    """Return the outcome, without its plan, that a row of the details describes."""
    figures = {name: value for name, value in row.items() if isinstance(value, float)}
    figures.pop("gamma", None)
    return Outcome(
        row["status"],
        row["solver"],
        row["message"],
        None,
        figures,
        rests_on_stopped=bool(row.get("stopped")),
    )


def labels(names: tuple[str, ...], places: np.ndarray) -> pa.Array:
    """Return a column with the name at each of the places."""
    return pa.array(names, pa.string()).take(places)


def in_plan(problem: Problem) -> Flags:
    """Return, by worker, week and task, which hours have a row in a plan: those of every task they can do."""
    able = problem.efficiency.max(axis=2) > 0
    return np.broadcast_to(able[:, None, :], (len(able), len(problem.weeks), len(problem.tasks)))


def plan(problem: Problem, hours: Floats | None) -> pa.Table:
    """Return the table of a plan's hours, which is empty if there is no plan."""
    if hours is None:
        return schemas.PLAN.empty_table()
    i, t, j = np.nonzero(in_plan(problem))
    columns = labels(problem.workers, i), problem.counts[i], problem.weeks[t]
    return pa.table([*columns, labels(problem.tasks, j), hours[i, j, t]], schema=schemas.PLAN)


def hours_of(problem: Problem, table: pa.Table) -> Floats:
    """Return the hours, by worker, task and week, from which `plan` made this table."""
    rows = in_plan(problem)
    hours = np.zeros(rows.shape)
    hours[rows] = table["hours"]
    return hours.transpose(0, 2, 1)


def coverage(problem: Problem, cover: Floats | None, supplies: schemas.Supplies) -> pa.Table:
    """Return the table of what is covered, short and spare in each task and week."""
    if cover is None:
        return schemas.COVERAGE.empty_table()
    demand, short = problem.demand, uncovered(problem.demand, cover).round(6)
    amounts = [
        demand,
        np.maximum(demand - short, 0),
        short,
        np.maximum(cover - demand, 0).round(6),
        *(supplies.get(name, 0 * demand) for name in schemas.SUPPLIES),
    ]
    j, t = np.indices(demand.shape).reshape(2, -1)
    columns = [labels(problem.tasks, j), problem.weeks[t], *(array.ravel() for array in amounts)]
    return pa.table(columns, schema=schemas.COVERAGE)


def variables(problem: Problem, saved: Iterable[Variable[Floats]]) -> pa.Table:
    """Return the table of the extensions' own variables. `index` counts through their other axes."""
    tables = [schemas.VARIABLES.empty_table()]
    for owner, name, axes, values in saved:
        places = np.indices(values.shape).reshape(values.ndim, values.size)
        named = pa.array(problem.workers), pa.array(problem.tasks), pa.array(problem.weeks)
        where = [pa.nulls(values.size, column.type) for column in (*named, named[-1])]
        for axis, kind in axes.items():
            where[kind] = named[kind].take(places[axis])
        if others := [axis for axis in range(values.ndim) if axis not in axes]:
            lengths = [values.shape[axis] for axis in others]
            where[-1] = pa.array(np.ravel_multi_index(tuple(places[others]), lengths))
        columns = [
            pa.repeat(owner, values.size),
            pa.repeat(name, values.size),
            *where,
            values.ravel(),
        ]
        tables.append(pa.table(columns, schema=schemas.VARIABLES))
    return pa.concat_tables(tables)


def listed(names: tuple[str, ...], problem: Problem, values: Floats) -> str:
    """Return JSON with the name, week and value of each element that is not 0."""
    places = np.argwhere(values != 0)
    return json.dumps([[names[n], int(problem.weeks[t]), values[n, t]] for n, t in places])


def supplies_metadata(problem: Problem, supplies: schemas.Supplies) -> dict[str, str]:
    """Return a plan's supplies as its metadata holds them, so that the file alone can be audited."""
    return {
        f"annualhours.{name}": listed(problem.tasks, problem, hours)
        for name, hours in supplies.items()
    }
