"""How many constraints and variables a model has, before its extensions and tie-breaks."""

import numpy as np

from annualhours.core.arrays import Ints
from annualhours.core.equations import build
from annualhours.core.pooling import pool
from annualhours.core.problem import Tolerances
from annualhours.workforce.problem import WorkforceProblem, without_extensions


def model_sizes(problem: WorkforceProblem, fuzzy: bool) -> dict[str, int]:
    """Pooled and worker by worker. Every person of a class adds the same, so one more is enough."""

    def shape(staff: WorkforceProblem) -> Ints:
        return np.array(build(staff, Tolerances() if fuzzy else None).lp.shape)

    def copies(row: int, number: int) -> WorkforceProblem:
        return pooled.take(np.full(number, row), np.ones(number, dtype=np.int64))

    pooled = pool(without_extensions(problem))[0]
    together = shape(pooled)
    apart = together + sum(
        (pooled.counts[row] - 1) * (shape(copies(row, 2)) - shape(copies(row, 1)))
        for row in map(int, np.flatnonzero(pooled.counts > 1))
    )
    names = "constraints", "variables", "pooled_constraints", "pooled_variables"
    return dict(zip(names, map(int, [*apart, *together]), strict=True))
