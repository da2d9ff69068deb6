"""A model's rows and bounds as the limits that a user knows: by name, worker, task and week."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from annualhours.core.algebra.expressions import TASK, WEEK, WORKER, places_along
from annualhours.core.algebra.program import Array, Labels, spans_of
from annualhours.core.equations import Formulation
from annualhours.workforce.problem import WorkforceProblem

# The other rows and bounds only define a variable.
ROWS = (
    *("rolling_limit", "weekly_overtime", "year_max", "year_min", "balance_min"),
    *("demand", "temporary_max", "aspiration"),
)
BOUNDS = {
    "hours": ("week_min", "week_max"),
    "hours_so_far": ("balance_min", "balance_max"),
    "weekly_overtime": (None, "week_max"),
}
ROW, LOWER, UPPER = range(3)


class LimitBlock(NamedTuple):
    """A block of them."""

    name: str
    owner: str  # the extension, if it is one's
    kind: int  # ROW, LOWER or UPPER
    members: Array  # the numbers of its rows or columns
    places: Array  # each member's worker, task and week ahead; below 0 where it has no single one


def limits_of(model: Formulation) -> Iterator[LimitBlock]:
    problem, lp = model.problem, model.lp
    for labels, rows in spans_of(lp.row_labels):
        if labels.owner or labels.name in ROWS:
            yield LimitBlock(
                name_of(labels, problem), labels.owner, ROW, rows, places_of(labels, problem)
            )
    for labels, columns in spans_of(lp.column_labels):
        own = (f"{labels.name}.lower", f"{labels.name}.upper") if labels.owner else (None, None)
        for kind, name in zip((LOWER, UPPER), BOUNDS.get(labels.name, own), strict=True):
            if name:
                # No one works fewer than 0 hours, whatever the contract.
                real = (
                    np.full(len(columns), True)
                    if labels.owner or kind == UPPER
                    else lp.lower[columns] > 0
                )
                yield LimitBlock(
                    name, labels.owner, kind, columns[real], places_of(labels, problem)[real]
                )


def name_of(labels: Labels, problem: WorkforceProblem) -> str:
    if labels.name != "rolling_limit" or len(problem.limits.rolling) == 1:
        return labels.name
    first, last = str(next(iter(labels.over[1]))).split("_to_")
    return f"rolling_limit_{int(last) - int(first) + 1}"


def places_of(labels: Labels, problem: WorkforceProblem) -> Array:
    if labels.places is not None:
        return np.asarray(labels.places[labels.exists]).reshape(-1, 3)
    kinds = (
        WORKER if axis is problem.workers else TASK if axis is problem.tasks else WEEK
        for axis in labels.over
    )
    return places_along(labels.exists.shape, dict(enumerate(kinds)))[labels.exists].reshape(-1, 3)
