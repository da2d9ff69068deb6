"""Seeded random problems: both solvers, pooled and not, against the paper as printed."""

import pytest
from pytest import approx
from random_problems import random_scenario
from studies import scenario
from transcription import Printed

from annualhours import solve
from annualhours.core import session
from annualhours.core.solvers import optimiser
from annualhours.core.solvers.highs import Highs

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
def test_no_equally_good_crisp_plan_has_fewer_hours_short_or_then_fewer_hours(seed):
    scenario = random_scenario(seed, objective={"alpha": 0.5}, rolling_limits=[])
    model, summary = printed(scenario, "crisp", None), solve(scenario).summary
    if (z := model.solve()) is None:
        assert summary.status == "infeasible"
        return
    model.row({column: 1e4 * weight for column, weight in model.Z.items()}, upper=1e4 * z + 1e-7)
    short = dict.fromkeys(model.Sjt.values(), 1)
    model.optimise(dict.fromkeys(model.Z, 0) | short, 1)
    least = model.solve()
    assert summary.hours_short == approx(least, abs=1e-3)
    model.row(short, upper=least + 1e-7)
    model.optimise(dict.fromkeys(short, 0) | dict.fromkeys(model.Y.values(), 1), 1)
    assert summary.hours_planned == approx(model.solve(), rel=1e-6)


@pytest.mark.parametrize(("operator", "gamma"), OPTIONS[::2] + OPTIONS[3:4])
@pytest.mark.parametrize("seed", range(5))
def test_the_methods_for_large_staffs_give_the_same_plan(seed, operator, gamma, monkeypatch):
    fuzzy = {"objective": 1, "year_max": 200, "year_min": 200, "demand": 9}
    scenario = random_scenario(
        seed, workers=9, fuzzy=fuzzy, rolling_limits=[{"weeks": 4, "average": 42}]
    )
    expected = solve(scenario, operator, gamma)
    monkeypatch.setattr(optimiser, "BARRIER_FROM", 0)
    found = [solve(scenario, operator, gamma)]
    monkeypatch.setattr(session, "LARGE", (0, 0))
    monkeypatch.setattr(Highs, "minimise", None)  # so that nothing falls back on it
    for result in [*found, solve(scenario, operator, gamma)]:
        assert figures(result) == approx(figures(expected), rel=1e-6, abs=1e-5, nan_ok=True)
        assert result.plan.hours.tolist() == approx(expected.plan.hours.tolist(), abs=0.05)


def test_where_the_method_for_large_staffs_finds_no_plan_the_solver_says_why(monkeypatch):
    monkeypatch.setattr(session, "LARGE", (0, 0))
    case = scenario({"x": [100] * 3}, contract={"year_max": 240}, fuzzy={"objective": 0.05})
    assert "A tolerance of 0.2" in solve(case, "fuzzy-min").summary.message
