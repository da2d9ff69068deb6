"""Each way in which a solver can stop gets its own words, and a point in hand is kept."""

import numpy as np
import pytest

from annualhours.core.algebra.program import Program
from annualhours.core.solvers.gurobi import Gurobi
from annualhours.core.solvers.highs import Highs
from annualhours.core.solvers.optimiser import SolveSettings
from annualhours.core.solvers.options import SolverOptions

WEIGHTS = np.random.default_rng(0).integers(0, 100, (5, 40))
EXACT = np.arange(40) % 2.0


def market_split():
    """Return a program whose best point, EXACT with no misses, takes a solver hours to find."""
    lp = Program()
    chosen = lp.variable("chosen", upper=np.ones(40), integer=True)
    missed = lp.variable("missed", upper=np.full(5, np.inf))
    lp.add("split", ((chosen * WEIGHTS).sum(axis=1) + missed).equals(WEIGHTS @ EXACT))
    return lp, lp.costs(missed.sum())


def engine_with(lp, solver, **options):
    given = tuple((solver, name, str(value)) for name, value in options.items())
    engine = {"highs": Highs, "gurobi": Gurobi}[solver]
    return SolveSettings(engine, 1, np.inf, SolverOptions(options=given)).engine_with(lp)


@pytest.mark.parametrize("missed", [0, np.nan])
def test_a_search_begins_with_the_point_that_it_is_given(solver, missed):
    lp, costs = market_split()
    start = np.append(EXACT, np.full(5, missed))
    with engine_with(lp, solver) as engine:
        found = engine.minimise_whole(costs, 0, np.arange(40), 0, 10, start)
    assert found.finished and (found.values[:40] == EXACT).all()
