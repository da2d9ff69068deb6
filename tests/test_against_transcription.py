"""Seeded random problems: both solvers, pooled and not, against the paper as printed."""

import pytest
from pytest import approx
from random_problems import random_scenario
from transcription import Printed

from annualhours import solve
from annualhours.planning import cell
from annualhours.solvers import optimiser, teams

OPTIONS = [
    ("crisp", None),
    ("fuzzy-min", None),
    ("fuzzy-and", 0),
    ("fuzzy-and", 0.4),
    ("fuzzy-com", 0.3),
    ("fuzzy-com", 1),
]
ROUTES = [("highs", True), ("highs", False), ("gurobi", True), ("gurobi", False)]


def figures(result):
    return result.summary["objective":].astype(float).tolist()


def printed(scenario, operator, gamma):
    fuzzy = None if operator == "crisp" else scenario.tolerances
    return Printed(scenario.problem, operator, gamma, fuzzy)


@pytest.mark.parametrize("seed", range(30))
def test_every_route_finds_the_printed_optimum_and_the_same_figures(seed):
    scenarios = [random_scenario(seed, *route) for route in ROUTES]
    for operator, gamma in OPTIONS:
        expected = printed(scenarios[0], operator, gamma).solve(
            mip_rel_gap=0, mip_feasibility_tolerance=1e-9
        )
        first, *others = (solve(scenario, operator, gamma) for scenario in scenarios)
        assert first.summary.status == ("infeasible" if expected is None else "optimal")
        if expected is not None:
            assert first.summary.objective == approx(expected, abs=1e-6)
        for other in others:
            assert figures(other) == approx(figures(first), rel=1e-6, abs=1e-6, nan_ok=True)


def test_most_seeds_have_a_plan_that_falls_short_and_some_have_none():
    summaries = [solve(random_scenario(seed)).summary for seed in range(30)]
    assert sum(summary.hours_short > 1 for summary in summaries) >= 15
    assert any(summary.status == "infeasible" for summary in summaries)


@pytest.mark.parametrize("seed", range(10))
def test_no_equally_good_crisp_plan_has_fewer_hours(seed):
    scenario = random_scenario(seed, objective={"alpha": 0.5}, rolling_limits=[])
    model, summary = printed(scenario, "crisp", None), solve(scenario).summary
    if (z := model.solve()) is None:
        assert summary.status == "infeasible"
        return
    model.row({column: 1e4 * weight for column, weight in model.Z.items()}, upper=1e4 * z + 1e-7)
    model.optimise(dict.fromkeys(model.Z, 0) | dict.fromkeys(model.Y.values(), 1), 1)
    assert summary.hours_planned == approx(model.solve(), rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_the_methods_for_large_staffs_give_the_same_figures(seed, solver, monkeypatch):
    fuzzy = {"objective": 1, "year_max": 200, "year_min": 200, "demand": 9}
    scenario = random_scenario(seed, solver, workers=9, fuzzy=fuzzy)
    expected = solve(scenario, "fuzzy-com", 0.5)
    monkeypatch.setattr(optimiser, "BARRIER_FROM", 0)
    monkeypatch.setattr(cell, "WHOLE_UP_TO", 0)
    monkeypatch.setattr(teams, "TEAM_SIZE", 3)
    assert figures(solve(scenario, "fuzzy-com", 0.5)) == approx(
        figures(expected), rel=1e-6, abs=1e-6
    )
