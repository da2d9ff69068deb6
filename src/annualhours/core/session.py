"""A model is opened in a solver, by the method that suits its size and under one time limit."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import TypeVar

import numpy as np

from annualhours.core.additions import Formulation, FullProblem, IntegerChoice, Steps
from annualhours.core.building import build
from annualhours.core.problem import Tolerances
from annualhours.core.solvers import with_solver
from annualhours.core.solvers.engine import Engine
from annualhours.core.solvers.optimiser import Optimiser, SolveSettings
from annualhours.core.solvers.options import SolverOptions

T = TypeVar("T")
LARGE = 30, 9000  # different workers, and columns
FEW = 5  # different workers


def run(options: SolverOptions, work: Callable[[SolveSettings], T]) -> T:
    """Do the work on the solver that the options name. The wait for a licence is outside the time limit."""

    def timed(engine: type[Engine]) -> T:
        deadline = time.monotonic() + (options.time_limit or np.inf)
        return work(SolveSettings(engine, options.threads, deadline, options))

    return with_solver(options, timed)


def by_blocks(problem: FullProblem, settings: SolveSettings) -> bool:
    """Return whether solvers/interior.py would beat HiGHS. A Gurobi licence that takes the model gets it.

    The block method steps aside where the user has set how HiGHS solves a linear program.
    """
    skills = (problem.efficiency > 0).any(axis=2).sum()
    columns = (skills + len(problem.workers)) * len(problem.weeks)
    large = len(problem.workers) >= LARGE[0] and columns >= LARGE[1]
    tuned = any(not name.startswith("mip_") for name in settings.options.options_of("highs"))
    return settings.engine.name == "highs" and large and not tuned


def fix_integers(optimiser: Optimiser, model: Formulation, steps: Steps) -> IntegerChoice | None:
    """Choose the integer variables by these steps, if there are any, and fix them in the optimiser.

    `model` is the optimiser's, or a copy of it to which the steps have added rows.
    """
    if not model.lp.integer.any():
        return None
    owner = next(addition for addition in model.problem.additions if addition.has_integers)
    choice = owner.choose_integers(model, steps, optimiser.settings)
    optimiser.fix_integers(choice.values)
    return choice


@lru_cache(maxsize=256)
def built(problem: FullProblem, tolerances: Tolerances | None) -> Formulation:
    """Build one model for all the cells of a small scenario, whose solves take no longer than building."""
    model = build(problem, tolerances)
    model.lp.stack()
    return model


@contextmanager
def opened(
    problem: FullProblem, tolerances: Tolerances | None, settings: SolveSettings
) -> Iterator[tuple[Formulation, Optimiser]]:
    """Give the problem's model, and an optimiser that holds it."""
    large = by_blocks(problem, settings)
    if large or len(problem.workers) > FEW:
        model = build(problem, tolerances, large)
    else:
        model = built(problem, tolerances).copy()
    # The prices of the row with the fewest people must still clear the solver's tolerances.
    lift = min(problem.unit / float(problem.counts.min()), 1e4)
    with Optimiser(model.lp, settings, large, lift) as optimiser:
        yield model, optimiser
