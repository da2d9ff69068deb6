"""This lists the weeks in which a replan gives people other hours than the previous plan did."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from annualhours.core.arrays import Floats
from annualhours.results import schemas
from annualhours.workforce.days.split import Split
from annualhours.workforce.problem import WorkforceProblem

NOTICEABLE = 1e-4  # hours


def changes(
    problem: WorkforceProblem, hours: Floats | None, split: Split | None, cell: Mapping[str, Any]
) -> pa.Table:
    """Return a row for each worker and week whose hours differ from the previous plan's.

    Fitting days can move hours between weeks, and people get the days. So where the plan's
    `split` has days, their sums are compared in place of `hours`.
    """
    if hours is None or problem.previous.hours is None:
        return schemas.CHANGES.empty_table()
    weekly = hours.sum(axis=1)
    if split and split.hours is not None:
        weekly = split.hours.sum(axis=(1, 3))
    i, t = np.nonzero(np.abs(weekly - problem.previous.hours) > NOTICEABLE)
    keys = [pa.repeat(pa.scalar(cell.get(key.name), key.type), len(i)) for key in schemas.CELL]
    before = problem.previous.hours[i, t]
    after = weekly[i, t]
    amounts = (array.round(6) for array in (before, after, after - before))
    where = pa.array(problem.workers, pa.string()).take(i), problem.counts[i], problem.weeks[t]
    return pa.table([*keys, *where, *amounts], schema=schemas.CHANGES)
