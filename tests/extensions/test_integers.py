"""Integers stay free until the hours short are least, and a search that is stopped says so."""

import itertools

import numpy as np
import pytest
from extended import example
from pytest import approx
from studies import scenario, weekly

from annualhours import gurobi_model, solve
from annualhours.core.outcome import Outcome
from annualhours.core.solvers.engine import Search
from annualhours.extensions.integers import search
from annualhours.study.solving import Solves

ALLOWED = [20, 30, 40]


def finite(demand, count=1, solver=None, **keys):
    keys = {"contract": {"year_max": 160}, "objective": {"equal_shortage": True}} | keys
    staff = {"worker": ["A"], "count": [count], "a": [1]}
    extensions = example("finite_set", weeks=ALLOWED)
    return scenario(
        {"a": demand}, staff, extensions=extensions, solver=solver or {"name": "highs"}, **keys
    )


def test_the_hours_short_are_the_least_among_the_optimal_plans(solver):
    """Week 1 sets Z whatever the others have, and they can all be covered."""
    result = solve(finite([65, 25, 30, 30], solver={"name": solver}))
    assert weekly(result) == [40, 30, 30, 30]
    assert result.summary[["z", "hours_short"]].tolist() == approx([25 / 65, 25])
    assert (result.summary.hours_short_gap, result.summary.stopped) == (0, False)


@pytest.mark.parametrize("seed", range(4))
def test_three_people_get_the_best_of_all_their_plans_by_z_and_then_by_hours_short(seed):
    demand = np.random.default_rng(seed).integers(60, 140, 3)
    years = [year for year in itertools.product(ALLOWED, repeat=3) if sum(year) <= 100]
    teams = itertools.combinations_with_replacement(years, 3)
    shorts = [np.maximum(demand - np.sum(team, axis=0), 0) for team in teams]
    worst = min(max(short / demand) for short in shorts)
    tied = [short for short in shorts if max(short / demand) <= worst + 1e-9]
    least_z = min(sum(short / demand) for short in tied)
    hours = min(short.sum() for short in tied if sum(short / demand) <= least_z + 1e-9)
    summary = solve(finite(demand, 3, contract={"year_max": 100})).summary
    assert summary[["true_mrcs", "hours_short"]].tolist() == approx([worst, hours])


@pytest.mark.parametrize("gamma", [0, 0.6])
def test_an_operator_with_several_objectives_agrees_with_its_single_program(gamma):
    fuzzy = {"aspiration": 0.05, "objective": 0.3, "year_max": 15, "year_min": 5, "demand": 6}
    case = finite([95, 50, 70], 2, contract={"year_max": 90}, fuzzy=fuzzy)
    model = gurobi_model(case, "fuzzy-com", gamma)
    model.optimize()
    assert solve(case, "fuzzy-com", gamma).summary.objective == approx(model.ObjVal, abs=2e-4)


def test_a_plan_made_worker_by_worker_is_kept_when_the_solver_stops(monkeypatch):
    def stopped(*_):
        return Search(None, -np.inf, search.OutOfTime())

    monkeypatch.setattr(search.IntegerSearch, "by_solver", stopped)
    result = solve(finite([137, 95, 118, 71], 3, contract={"year_max": 115}))
    summary = result.summary
    assert (summary.status, summary.stopped) == ("feasible", True) and set(result.plan.hours) <= {
        *ALLOWED
    }
    # The relaxation gives week 4 its least 60 h, and shares the other 285 h among 350 h of demand.
    assert summary.objective * (1 - summary.gap) == approx(1 - 285 / 350)
    assert 0 < summary.gap < 0.5 and 0 <= summary.hours_short_gap < 0.5


def test_a_cell_whose_automatic_tolerance_came_from_a_stopped_solve_is_marked_too():
    case = scenario({"a": [137, 95]}, fuzzy={"aspiration": 0, "demand": 5})
    for status, marked in (("optimal", False), ("feasible", True)):
        crisp = Outcome(status, "highs", figures={"objective": 0.3})
        outcome = Solves(case, case.problem, case.solver, crisp).outcome("fuzzy-min", None)
        assert (outcome.status, outcome.stopped) == ("optimal", marked)
        assert ("not proved optimal" in (outcome.message or "")) == marked
