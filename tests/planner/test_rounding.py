"""Rounded hours keep every hard limit."""

import numpy as np
import pytest
from pytest import approx
from random_problems import random_scenario
from studies import scenario

from annualhours.core.problem import Tolerances
from annualhours.planner.handout.rounding import round_plan
from annualhours.workforce.audit import audit, audit_tasks
from annualhours.workforce.translation import solve_cell


def rounded(case, step):
    exact = solve_cell(case.problem, "crisp", None, None, case.solver).hours
    return None if exact is None else round_plan(case.problem, exact, step, Tolerances())


@pytest.mark.parametrize("step", [0.1, 0.25, 1, 7.5])
def test_random_plans_stay_lawful(step):
    plans = [
        (case, hours)
        for case in map(random_scenario, range(25))
        if (hours := rounded(case, step)) is not None
    ]
    assert len(plans) > 15
    for case, hours in plans:
        assert audit(case.problem, hours.sum(axis=1)) + audit_tasks(case.problem, hours) == []
    steps = np.concatenate([hours.ravel() for _, hours in plans]) / step
    assert np.isclose(steps, steps.round()).mean() > 0.9


def test_rounding_each_week_to_the_nearest_would_break_the_year():
    hours = rounded(scenario({"x": [40] * 3}, contract={"year_max": 110}), 1)  # 36.67 h each
    assert sorted(hours.ravel()) == [36, 37, 37]


def test_rounding_each_week_to_the_nearest_would_break_a_rolling_limit():
    hours = rounded(
        scenario({"x": [50, 50, 47.5]}, rolling_limits=[{"weeks": 3, "average": 40}]), 1
    )
    assert hours.sum() == 120


def test_where_no_multiple_is_lawful_as_few_weeks_as_possible_stay_off_it():
    assert (
        rounded(scenario({"x": [0]}, contract={"week_min": 22.2, "week_max": 22.2}), 0.25).sum()
        == 22.2
    )
    hours = rounded(
        scenario({"x": [40] * 3}, contract={"year_min": 100.1, "year_max": 100.1}), 0.25
    )
    assert hours.sum() == approx(100.1) and (hours % 0.25 == 0).sum() == 2
