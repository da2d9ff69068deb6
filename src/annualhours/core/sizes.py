"""The size of a model is counted here, before its tie-breaks."""

import numpy as np

from annualhours.core.additions import FullProblem
from annualhours.core.arrays import Ints
from annualhours.core.building import build
from annualhours.core.pooling import as_modelled
from annualhours.core.problem import Tolerances


def model_sizes(problem: FullProblem, fuzzy: bool) -> dict[str, int]:
    """Count the constraints and variables, both pooled and worker by worker.

    Every person of a class adds the same, so the model with one more is enough to tell how much.
    """

    def shape(staff: FullProblem) -> Ints:
        return np.array(build(staff, Tolerances() if fuzzy else None).lp.shape)

    def copies(row: int, number: int) -> FullProblem:
        return pooled.take(np.full(number, row), np.ones(number, dtype=np.int64))

    pooled = as_modelled(problem, pooled=True)[0]
    together = shape(pooled)
    apart = together + sum(
        (pooled.counts[row] - 1) * (shape(copies(row, 2)) - shape(copies(row, 1)))
        for row in map(int, np.flatnonzero(pooled.counts > 1))
    )
    names = "constraints", "variables", "pooled_constraints", "pooled_variables"
    return dict(zip(names, map(int, [*apart, *together]), strict=True))
