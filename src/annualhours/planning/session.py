"""A problem made ready for a solver: pooled or one by one, under one time limit."""

import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from annualhours.model import pooling
from annualhours.problem import Floats, Problem, SolverOptions
from annualhours.solvers import with_solver
from annualhours.solvers.optimiser import Settings

T = TypeVar("T")


def as_modelled(problem: Problem, pool: bool) -> tuple[Problem, Callable[[Floats], Floats]]:
    """The problem as the model sees it, and the way from its hours back to the problem's workers."""
    if pool:
        pooled, classes = pooling.pool(problem)
        return pooled, lambda hours: hours[classes]
    return pooling.one_by_one(problem), lambda hours: pooling.average_per_worker(problem, hours)


def run(options: SolverOptions, work: Callable[[Settings], T]) -> T:
    deadline = time.monotonic() + (options.time_limit or np.inf)
    return with_solver(
        options.name, lambda engine: work(Settings(engine, options.threads, deadline))
    )
