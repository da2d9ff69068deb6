"""A problem made ready for a solver: pooled or one by one, under one time limit."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

import numpy as np

from annualhours.core import pooling
from annualhours.core.arrays import Floats
from annualhours.core.equations import Formulation, build
from annualhours.core.problem import Tolerances
from annualhours.core.solvers import with_solver
from annualhours.core.solvers.engine import Engine
from annualhours.core.solvers.optimiser import Optimiser, SolveSettings
from annualhours.core.solvers.options import SolverOptions
from annualhours.workforce.history.freezing import freeze_weeks
from annualhours.workforce.problem import WorkforceProblem

T = TypeVar("T")
LARGE = 30, 9000  # different workers, and columns
FEW = 5  # different workers


def as_modelled(
    problem: WorkforceProblem, pool: bool
) -> tuple[WorkforceProblem, Callable[[Floats], Floats]]:
    """The problem as the model sees it, and the way from its hours back to the problem's workers."""
    problem = freeze_weeks(problem)
    if any(own.integer or not own.pools for own in problem.all_extensions):
        return problem, lambda hours: hours  # the study has given everyone a row of their own
    if pool:
        pooled, classes = pooling.pool(problem)
        return pooled, lambda hours: hours[classes]
    return pooling.one_by_one(problem), lambda hours: pooling.average_per_worker(problem, hours)


def run(options: SolverOptions, work: Callable[[SolveSettings], T]) -> T:
    def timed(engine: type[Engine]) -> T:
        """The wait for a licence is not part of the time limit."""
        deadline = time.monotonic() + (options.time_limit or np.inf)
        return work(SolveSettings(engine, options.threads, deadline, options))

    return with_solver(options, timed)


def by_blocks(problem: WorkforceProblem, settings: SolveSettings) -> bool:
    """Whether solvers/interior.py beats HiGHS. A licence that takes such a model gets it whole.

    It steps aside where the user has set how HiGHS solves a linear program.
    """
    columns = ((problem.efficiency > 0).sum() + len(problem.workers)) * len(problem.weeks)
    large = len(problem.workers) >= LARGE[0] and columns >= LARGE[1]
    tuned = any(not name.startswith("mip_") for name in settings.options.options_of("highs"))
    return settings.engine.name == "highs" and large and not (tuned or problem.has_integers)


@lru_cache(maxsize=256)
def built(problem: WorkforceProblem, tolerances: Tolerances | None) -> Formulation:
    """For all the cells of a small scenario, whose solves take no longer than building it."""
    return build(problem, tolerances)


@contextmanager
def opened(
    problem: WorkforceProblem, tolerances: Tolerances | None, settings: SolveSettings
) -> Iterator[tuple[Formulation, Optimiser]]:
    large = by_blocks(problem, settings)
    if large or len(problem.workers) > FEW:
        model = build(problem, tolerances, large)
    else:
        model = replace(shared := built(problem, tolerances), lp=shared.lp.copy())
    # Sums over people are over the mean count. The smallest row's prices must still clear the tolerances.
    lift = min(float(problem.counts.mean() / problem.counts.min()), 1e4)
    with Optimiser(model.lp, settings, large, lift) as optimiser:
        yield model, optimiser
