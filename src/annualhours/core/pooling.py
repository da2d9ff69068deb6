"""Identical workers are solved as one class, or else every person alone.

The model is convex and symmetric in identical workers, so averaging any plan over a class keeps
it feasible and no worse by any objective or tie-break. One average worker for each class is exact.
"""

from collections.abc import Callable

import numpy as np

from annualhours.core.additions import FullProblem
from annualhours.core.arrays import Floats, Ints
from annualhours.core.workers import Rows, WorkerRows, per_problem


def traits(problem: WorkerRows) -> list[bytes]:
    """Return a value for each worker, which two workers share exactly if they are identical."""
    arrays = (array.reshape(len(array), -1) for array in problem.worker_arrays.values())
    return [row.tobytes() for row in np.hstack(list(arrays))]


@per_problem
def pool(problem: Rows) -> tuple[Rows, Ints]:
    """Return the problem with one worker for each class, and the class of each of its workers."""
    seen: dict[bytes, int] = {}
    classes = np.array([seen.setdefault(trait, len(seen)) for trait in traits(problem)])
    first = np.unique(classes, return_index=True)[1]
    return problem.take(first, np.bincount(classes, problem.counts).astype(np.int64)), classes


def one_by_one(problem: Rows) -> Rows:
    """Return the problem with a worker for each person, as the paper has it."""
    rows = np.repeat(np.arange(len(problem.workers)), problem.counts)
    return problem.take(rows, np.ones_like(rows))


def average_per_worker(problem: WorkerRows, values: Floats) -> Floats:
    """Fold an array over the workers of `one_by_one(problem)` back onto the problem's own."""
    starts = problem.counts.cumsum() - problem.counts
    return (np.add.reduceat(values, starts).T / problem.counts).T


def as_modelled(
    problem: FullProblem, pooled: bool
) -> tuple[FullProblem, Callable[[Floats], Floats]]:
    """Return the problem as the model gets it, and the way from its workers back to the problem's."""
    if not all(addition.pools for addition in problem.additions):
        return problem, lambda values: values  # the study has given everyone a row of their own
    if pooled:
        classes, class_of = pool(problem)
        return classes, lambda values: values[class_of]
    return one_by_one(problem), lambda values: average_per_worker(problem, values)
