"""The ranges of γ and the price of cover are checked against hand calculations and new solves."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from random_problems import random_scenario
from studies import scenario
from transcription import Printed

from annualhours import InputError, baseline, gamma_ranges, solve, tradeoff

SEEDS = [
    seed
    for seed in range(16)
    if solve(random_scenario(seed), "fuzzy-min").summary.status == "optimal"
]


def test_gamma_ranges_meet_where_the_objective_lines_cross(solver):
    # The lines are 0.75 (1 - γ) and 3/7 γ + 4/7 (1 - γ): see SOFT in test_hand_cases.
    fuzzy = {"objective": 0.2, "year_max": 10, "demand": 5}
    case = scenario({"x": [100]}, contract={"year_max": 80}, fuzzy=fuzzy, solver={"name": solver})
    ranges = gamma_ranges(case, "fuzzy-and")
    # Between them, u_Z = u_max = 2/3 with demand satisfied: 1/3 γ + 2/3 (1 - γ).
    assert ranges.gamma_to.tolist() == approx([1 / 5, 1 / 2, 1])
    assert ranges.fp.tolist() == approx([0, 1 / 3, 3 / 7])
    with pytest.raises(InputError, match="no γ"):
        gamma_ranges(case, "fuzzy-min")


@pytest.mark.parametrize("operator", ["fuzzy-and", "fuzzy-com"])
@pytest.mark.parametrize("seed", SEEDS)
def test_any_gamma_lies_on_the_curve_and_has_its_range_s_plan(seed, operator):
    case = random_scenario(seed)
    ranges = gamma_ranges(case, operator)
    assert [*ranges.gamma_from, 1] == [0, *ranges.gamma_to]
    for gamma in np.random.RandomState(seed).rand(4):
        row = ranges[ranges.gamma_to >= gamma].iloc[0]
        on_curve = np.interp(
            gamma, [row.gamma_from, row.gamma_to], [row.objective_from, row.objective_to]
        )
        summary = solve(case, operator, gamma).summary
        assert (summary.objective, summary.hours_short) == approx(
            (on_curve, row.hours_short), abs=1e-5
        )


def test_overtime_goes_first_to_the_most_efficient(solver):
    staff = {"worker": ["A", "B"], "x": [1, 0.5]}
    case = scenario(
        {"x": [100]}, staff, contract={"year_min": 30, "year_max": 40}, solver={"name": solver}
    )
    assert tradeoff(case)[["overtime_hours", "hours_short"]].to_numpy().tolist() == [
        [0, 55],
        [10, 45],
        [20, 40],
    ]


def test_the_curve_starts_at_the_overtime_that_week_min_forces_and_ends_with_demand_met():
    case = scenario({"x": [10, 50]}, contract={"week_min": 30, "year_min": 50})
    assert tradeoff(case)[["overtime_hours", "hours_short"]].to_numpy().tolist() == [
        [10, 20],
        [30, 0],
    ]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_curve_is_the_least_shortage_under_any_overtime_budget(seed):
    case = random_scenario(seed, objective={})
    curve, model = tradeoff(case), Printed(case.problem)
    if model.solve() is None:
        assert curve.empty
        return
    contracted = case.problem.counts @ case.problem.limits.year_min
    model.optimise(dict.fromkeys(model.Z, 0) | dict.fromkeys(model.Sjt.values(), 1), 1)
    for budget in np.linspace(
        curve.overtime_hours.max() + 50, curve.overtime_hours.min() + 1e-5, 7
    ):
        model.row(dict.fromkeys(model.Y.values(), 1), upper=contracted + budget)
        assert np.interp(budget, curve.overtime_hours, curve.hours_short) == approx(
            model.solve(), abs=1e-3
        )


def test_the_baseline_spreads_the_same_hours_evenly_around_leave_and_still_picks_tasks():
    demand = {"x": [10, 0, 25], "y": [10, 0, 35]}
    away = pd.DataFrame({"worker": ["A"], "week": [2]})
    case = scenario(
        demand, {"worker": ["A"], "x": [1], "y": [1]}, absences=away, contract={"year_min": 60}
    )
    assert baseline(case) == approx(30)  # 30 h in week 3, against 60
    assert baseline(case, solve(case)) == approx(20)  # the plan's 80 h as 40 and 40
