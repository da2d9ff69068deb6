"""A plan's days are turned into tables here, and read back from them."""

import json

import numpy as np
import pyarrow as pa

from annualhours.core.arrays import Ints
from annualhours.results import schemas
from annualhours.results.cell_records import labels
from annualhours.workforce.days.data import Days, cover_by_day
from annualhours.workforce.days.split import Split
from annualhours.workforce.problem import WorkforceProblem

EPOCH = 719163  # the ordinal of the day from which Arrow counts


def dates(days: Days, places: Ints) -> pa.Array:
    """Return the dates of the days that lie so many `places` after the first."""
    return pa.array((days.first - EPOCH + places).astype(np.int32), pa.date32())


def hours(problem: WorkforceProblem, days: Days, split: Split) -> pa.Table:
    """Return a table with a row for each worker, date and task that has hours."""
    if split.hours is None:
        return schemas.DAYS.empty_table()
    daily = split.hours.reshape(*problem.efficiency.shape, -1)
    i, d, j = np.nonzero(daily.transpose(0, 2, 1))
    columns = labels(problem.workers, i), dates(days, d), labels(problem.tasks, j), daily[i, j, d]
    return pa.table(list(columns), schema=schemas.DAYS)


def cover(problem: WorkforceProblem, days: Days, split: Split) -> pa.Table:
    """Return each task's demand, shortage and surplus by date. The metadata has the rest of the split."""
    table = schemas.DAYS_COVER.empty_table()
    if split.hours is not None and split.short is not None:
        staffed = cover_by_day(problem, split.hours)
        amounts = days.demand, split.short, np.maximum(staffed - days.demand, 0).round(6)
        j, d = np.indices((len(problem.tasks), 7 * len(problem.weeks))).reshape(2, -1)
        columns = [labels(problem.tasks, j), dates(days, d), *map(np.ravel, amounts)]
        table = pa.table(columns, schema=table.schema)
    about = json.dumps([split.status, split.message, split.bound, split.figures])
    return table.replace_schema_metadata({**table.schema.metadata, schemas.SPLIT_METADATA: about})


def split_of(
    problem: WorkforceProblem, days: Days, covered: pa.Table, worked: pa.Table | None = None
) -> Split:
    """Return the split that was stored in these tables. Without the table of hours `worked`, it has no hours."""
    status, message, bound, *figures = json.loads(covered.schema.metadata[schemas.SPLIT_METADATA])
    if not len(covered):
        return Split(status, message)
    daily = None
    if worked is not None:
        daily = np.zeros((*problem.efficiency.shape, len(problem.weeks), 7))
        i = places_of(worked["worker"], problem.workers)
        j = places_of(worked["task"], problem.tasks)
        t, d = np.divmod(worked["date"].cast(pa.int32()).to_numpy() + EPOCH - days.first, 7)
        daily[i, j, t, d] = worked["hours"]
    short = covered["short"].to_numpy().reshape(days.demand.shape)
    return Split(status, message, daily, short, bound, *figures)


def places_of(column: pa.ChunkedArray, names: tuple[str, ...]) -> list[int]:
    """Return the place among `names` of each label in a column."""
    place = {name: n for n, name in enumerate(names)}
    return [place[name] for name in column.to_pylist()]


def details(split: Split) -> dict[str, float | str | None]:
    """Return what a split adds to its cell's details. Where days move hours, the annual figures are theirs."""
    return {
        "hours_short_by_day": None if split.short is None else round(float(split.short.sum()), 4),
        "hours_short_bound": split.bound,
        "days_message": split.message,
        **split.figures,
    }
