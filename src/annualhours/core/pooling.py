"""Identical workers as one class, or every person alone.

The model is convex and symmetric in identical workers, so averaging any plan over a class keeps
it feasible and no worse by any objective or tie-break. One average worker per class is exact.
"""

import numpy as np

from annualhours.core.arrays import Floats, Ints
from annualhours.workforce.problem import WorkforceProblem, per_problem


def traits(problem: WorkforceProblem) -> list[bytes]:
    """Equal exactly for identical workers."""
    arrays = problem.worker_arrays.values()
    return [row.tobytes() for row in np.hstack([own.reshape(len(own), -1) for own in arrays])]


@per_problem
def pool(problem: WorkforceProblem) -> tuple[WorkforceProblem, Ints]:
    """The problem with one worker per class, and the class of each of its workers."""
    seen: dict[bytes, int] = {}
    classes = np.array([seen.setdefault(own, len(seen)) for own in traits(problem)])
    first = np.unique(classes, return_index=True)[1]
    return problem.take(first, np.bincount(classes, problem.counts).astype(np.int64)), classes


def one_by_one(problem: WorkforceProblem) -> WorkforceProblem:
    rows = np.repeat(np.arange(len(problem.workers)), problem.counts)
    return problem.take(rows, np.ones_like(rows))


def average_per_worker(problem: WorkforceProblem, hours: Floats) -> Floats:
    """Fold a plan for `one_by_one(problem)` back onto the problem's workers."""
    starts = problem.counts.cumsum() - problem.counts
    return np.add.reduceat(hours, starts) / problem.counts[:, None, None]


def kinds_of_skill(problem: WorkforceProblem) -> tuple[Floats, Ints]:
    """The different rows of efficiency, and which of them each worker has in each week ahead."""
    rows = problem.skills.transpose(0, 2, 1)
    skills, kind = np.unique(rows.reshape(-1, len(problem.tasks)), axis=0, return_inverse=True)
    return skills, np.broadcast_to(kind.reshape(rows.shape[:2]), (len(rows), len(problem.weeks)))
