"""A model's rows and bounds are named here as the limits that a user knows: by worker, task and week."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from annualhours.core.additions import Formulation
from annualhours.core.algebra.places import TASK, WEEK, WORKER, places_along
from annualhours.core.algebra.program import Array, BlockLabels, spans_of
from annualhours.core.problem import Problem

# The paper's other rows and bounds only define a variable.
ROWS = ("rolling_limit", "year_max", "year_min", "demand", "cover_left", "aspiration")
BOUNDS: dict[str, tuple[str | None, str | None]] = {"hours": ("week_min", "week_max")}
ROW, LOWER, UPPER = range(3)


class LimitBlock(NamedTuple):
    """These rows or bounds of the program are all the same limit, in different places."""

    name: str
    owner: str  # the extension that added them, if any
    kind: int  # ROW, LOWER or UPPER
    members: Array  # the numbers of the rows or columns
    places: Array  # each member's worker, task and week; below 0 where it has no single one


def limits_of(model: Formulation) -> Iterator[LimitBlock]:
    """Yield the model's limits, first those that are rows and then those that are bounds."""
    problem, lp = model.problem, model.lp
    row_names, bound_names = set(ROWS), dict(BOUNDS)
    for addition in problem.additions:
        row_names.update(addition.limit_rows)
        bound_names |= {name: (low, high) for name, low, high in addition.limit_bounds}
    for labels, rows in spans_of(lp.row_labels):
        if labels.owner or labels.name in row_names:
            places = places_of(labels, problem)
            yield LimitBlock(name_of(labels, problem), labels.owner, ROW, rows, places)
    for labels, columns in spans_of(lp.column_labels):
        names = bound_names.get(labels.name, (None, None))
        if labels.owner:
            names = f"{labels.name}.lower", f"{labels.name}.upper"
        for kind, name in zip((LOWER, UPPER), names, strict=True):
            if name:
                # A lower bound of 0 hours is not the contract's doing.
                real = (lp.lower[columns] > 0) | (kind == UPPER or bool(labels.owner))
                places = places_of(labels, problem)[real]
                yield LimitBlock(name, labels.owner, kind, columns[real], places)


def name_of(labels: BlockLabels, problem: Problem) -> str:
    """Return a block's name. Several rolling limits are told apart by their length."""
    if labels.name != "rolling_limit" or len(problem.limits.rolling) == 1:
        return labels.name
    first, last = str(next(iter(labels.over[1]))).split("_to_")
    return f"rolling_limit_{int(last) - int(first) + 1}"


def places_of(labels: BlockLabels, problem: Problem) -> Array:
    """Return the worker, task and week of each member of a block."""
    if labels.places is not None:
        return np.asarray(labels.places[labels.exists]).reshape(-1, 3)
    kinds = (
        WORKER if axis is problem.workers else TASK if axis is problem.tasks else WEEK
        for axis in labels.over
    )
    return places_along(labels.exists.shape, dict(enumerate(kinds)))[labels.exists].reshape(-1, 3)
