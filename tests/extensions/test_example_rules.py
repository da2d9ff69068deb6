"""The examples' rules and operators agree with hand calculations and independent models."""

import itertools

import highspy
import numpy as np
import pytest
from extended import CONTRACT, FUZZY, PEAK, SEASON, TEAM, example
from studies import scenario, weekly
from transcription import Printed

import annualhours
from annualhours import solve
from annualhours.workforce.extension_audit import audit_extensions

WEIGHTS = {"objective": 0.4, "year_max": 0.3, "year_min": 0.1, "demand": 0.2}


def test_a_ramp_as_calculated_by_hand(solver):
    """With 60 h, weeks of y - 6, y, y - 6 give y = 24."""
    own = scenario(
        PEAK, contract={"year_max": 60}, extensions=example("ramp", step=6), solver={"name": solver}
    )
    result = solve(own)
    assert weekly(result) == pytest.approx([18, 24, 18])
    assert result.summary["ramp.largest_change"] == pytest.approx(6)
    assert result.summary.true_mrcs == pytest.approx(0.4)


def test_a_budget_as_calculated_by_hand():
    """The level week is 20 h, and 10% of 60 h may lie above it."""
    own = scenario(PEAK, contract={"year_min": 60}, extensions=example("budget", share="10%"))
    assert weekly(solve(own)) == pytest.approx([17, 26, 17])


def test_a_finite_set_is_the_best_of_all_its_plans(solver):
    allowed, demand = [10, 25, 30], np.array([22, 70, 41, 52])
    own = scenario(
        {"a": demand},
        {"worker": ["A"], "count": [2], "a": [1]},
        contract={"year_max": 85},
        extensions=example("finite_set", weeks=allowed),
        solver={"name": solver},
    )
    years = [np.array(year) for year in itertools.product(allowed, repeat=4) if sum(year) <= 85]
    shorts = (np.maximum(1 - (one + other) / demand, 0) for one in years for other in years)
    result = solve(own)
    assert result.summary.objective == pytest.approx(
        min(0.99 * s.max() + 0.01 * s.mean() for s in shorts), rel=2e-4
    )
    assert (result.summary.status, result.summary.gap <= 1e-4) == ("optimal", True)
    assert set(result.plan.worker) == {"A (person 1)", "A (person 2)"}
    assert set(result.plan.hours.round(6)) <= set(allowed)
    model = annualhours.gurobi_model(own)
    model.optimize()
    assert model.ObjVal == pytest.approx(result.summary.objective, rel=3e-4)
    broken = audit_extensions(
        own.problem, np.array([[10, 25, 25, 25], [10, 26, 10, 30.0]]), own.allowed("crisp")
    )
    assert [breach[:3] for breach in broken] == [("A (person 2)", 2, "finite_set")]


class Others(Printed):
    def satisfactions(self, least=0):
        found = [self.variable(least * (n > 0), 1) for n in range(4)]
        for mu, group in zip(found, self.groups(), strict=True):
            for left, right, tolerance in group:
                self.row(left | {mu: tolerance}, upper=right + tolerance)
        return found

    def torabi_hassini(self, gamma):
        each, least = self.satisfactions(), self.variable(0, 1)
        for mu in each:
            self.row({least: 1, mu: -1}, upper=0)
        goal = {mu: (1 - gamma) * theta for mu, theta in zip(each, WEIGHTS.values(), strict=True)}
        self.optimise(goal | {least: gamma}, -1)

    def fuzzy_or(self, gamma):
        each, most = self.satisfactions(), self.variable(0, 1)
        switches = [self.variable(0, 1) for _ in each]
        for mu, off in zip(each, switches, strict=True):
            self.highs.changeColIntegrality(off, highspy.HighsVarType.kInteger)
            self.row({most: 1, mu: -1, off: -1}, upper=0)
        self.row(dict.fromkeys(switches, 1), upper=3)
        self.optimise(dict.fromkeys(each, (1 - gamma) / 4) | {most: gamma}, -1)

    def cut(self, gamma):
        self.satisfactions(least=gamma)
        self.optimise({column: -weight for column, weight in self.Z.items()}, -1e4)


@pytest.mark.parametrize("operator", ["torabi-hassini", "fuzzy-or", "cut"])
@pytest.mark.parametrize("gamma", [0.2, 0.7])
def test_each_operator_agrees_with_an_independent_model(solver, operator, gamma):
    keys = {"contract": CONTRACT, "fuzzy": FUZZY, "operators": [operator], "gammas": [0.5]}
    own = scenario(
        SEASON,
        TEAM,
        extensions=example("operators", weights=WEIGHTS),
        solver={"name": solver},
        **keys,
    )
    expected = Others(own.problem, operator, gamma, own.tolerances).solve(mip_rel_gap=0)
    assert solve(own, operator, gamma).summary.objective == pytest.approx(expected, abs=1e-7)
    model = annualhours.gurobi_model(own, operator, gamma)
    model.Params.MIPGap = 0
    model.optimize()
    assert model.ObjVal == pytest.approx(expected, abs=1e-5)
