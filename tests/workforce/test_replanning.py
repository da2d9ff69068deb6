"""A replan counts history, and stays close to the previous plan."""

import pandas as pd
import pytest
from pytest import approx
from random_problems import random_scenario
from studies import scenario, weekly

from annualhours import InputError, replan, solve

SEEDS = [seed for seed in range(20) if solve(random_scenario(seed)).summary.status == "optimal"]
TWO_WEEKS = [{"weeks": 2, "average": 40}]


def hours(by_week, worker="A"):
    return pd.DataFrame({"worker": worker, "week": list(by_week), "hours": list(by_week.values())})


def test_history_counts_toward_the_year_and_only_the_rest_is_measured():
    result = replan(scenario({"x": [90, 40, 40]}, contract={"year_max": 110}), hours({1: 50}))
    assert result.coverage.week.tolist() == [2, 3]
    assert weekly(result) == approx([30, 30])
    assert (result.summary.hours_short, result.summary.z) == approx((20, 0.25))
    assert result.history.empty


def test_history_counts_toward_rolling_limits():
    assert weekly(
        replan(scenario({"x": [0, 50]}, rolling_limits=TWO_WEEKS), hours({1: 48}))
    ) == approx([32])


def test_last_year_counts_toward_rolling_limits_only():
    case = scenario({"x": [50, 40]}, contract={"year_max": 75}, rolling_limits=TWO_WEEKS)
    result = replan(case, hours({-1: 99, 0: 45}))
    assert weekly(result) == approx([35, 40])
    assert result.history.empty


def test_a_newcomer_has_no_runs_that_reach_into_last_year():
    staff = {"worker": ["A", "B"], "x": [1, 0], "y": [0, 1]}
    result = replan(
        scenario({"x": [70, 0], "y": [70, 0]}, staff, rolling_limits=TWO_WEEKS), hours({0: 45})
    )
    assert (weekly(result, "A")[0], weekly(result, "B")[0]) == approx((35, 70))


def test_last_year_s_leave_lowers_the_rolling_cap_as_this_year_s_does():
    away = pd.DataFrame({"worker": ["A"], "week": [0]})
    case = scenario({"x": [70, 0]}, absences=away, rolling_limits=TWO_WEEKS)
    assert weekly(replan(case, hours({0: 0})))[0] == approx(40)


@pytest.mark.parametrize("operator", ["crisp", "fuzzy-min"])
@pytest.mark.parametrize(
    ("keys", "worked", "planned", "reported"),
    [
        ({"contract": {"week_max": 45}}, {1: 50, 2: 30}, [30, 30], [(1, "week_max")]),
        (
            {"contract": {"week_min": 20, "year_max": 110}},
            {1: 50, 2: 40},
            [20, 20],
            [(2, "year_max")],
        ),
        (
            {"contract": {"week_max": 40, "year_min": 150}},
            {1: 10, 2: 10},
            [40, 40],
            [(2, "year_min")],
        ),
        (
            {"contract": {"week_min": 20}, "rolling_limits": TWO_WEEKS},
            {1: 30, 2: 70},
            [20, 30],
            [(2, "rolling_limit"), (3, "rolling_limit")],
        ),
    ],
)
def test_a_broken_limit_is_reported_and_the_rest_planned_as_near_as_can_be(
    keys, worked, planned, reported, operator
):
    case = scenario({"x": [30] * 4}, fuzzy={"year_max": 5, "year_min": 5}, **keys)
    result = replan(case, hours(worked), operator=operator)
    assert result.summary.status == "optimal"
    assert weekly(result) == approx(planned)
    assert list(zip(result.history.week, result.history.limit, strict=True)) == reported
    assert f'worker "A", week {reported[0][0]}' in result.summary.message


def test_among_equal_plans_the_previous_one_stays_and_only_needed_hours_move():
    staff = {"worker": ["A", "B"], "x": [1, 1]}
    before = pd.concat([hours({1: 10, 2: 40}), hours({1: 40, 2: 10}, "B")])
    result = replan(
        scenario({"x": [50, 55]}, staff, contract={"week_max": 40}), previous_plan=before
    )
    assert weekly(result, "A") + weekly(result, "B") == approx([10, 40, 40, 15])
    assert result.changes[["worker", "week", "previous", "hours"]].to_numpy().tolist() == [
        ["B", 2, 10, 15]
    ]


def test_someone_who_left_is_skipped_and_a_newcomer_has_no_changes():
    staff = {"worker": ["A", "New"], "x": [1, 1]}
    before = pd.concat([hours({1: 10}), hours({1: 40}, "Gone")])
    result = replan(scenario({"x": [50]}, staff), previous_plan=before)
    assert weekly(result, "A") + weekly(result, "New") == approx([10, 40])
    assert result.changes.empty


@pytest.mark.parametrize("seed", SEEDS)
def test_with_history_as_planned_cover_is_no_worse_and_an_optimal_plan_stays(seed, solver):
    case = random_scenario(seed, solver, objective={"alpha": 0.9})
    old = solve(case)
    rest = old.coverage.query("week > 2")
    relative = (rest.short / rest.demand).fillna(0)
    old_z = 0.9 * relative.max() + 0.1 * relative.mean()
    new = replan(case, old.plan.query("week <= 2"), old.plan)
    assert new.history.empty
    assert new.summary.z <= old_z + 1e-7
    assert new.changes.empty == (new.summary.z >= old_z - 1e-7)
    if new.changes.empty:
        assert new.plan.hours.tolist() == approx(
            old.plan.query("week > 2").hours.tolist(), abs=1e-5
        )


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_a_fuzzy_plan_is_its_own_nearest_optimum(seed):
    case = random_scenario(seed, fuzzy={"year_max": 20, "year_min": 20, "demand": 5})
    old = solve(case, "fuzzy-and", 0.5)
    new = replan(case, previous_plan=old.plan, operator="fuzzy-and", gamma=0.5)
    assert new.changes.empty and new.summary.objective == approx(old.summary.objective)


@pytest.mark.parametrize(
    ("worked", "message"),
    [
        (hours({1: 30, 3: 30}), "a timesheet is missing, as nobody has a row in week 2"),
        (hours({-2: 30, 0: 30}), r"in 1 week \(-1\)"),
        (hours(dict.fromkeys(range(1, 5), 30)), "none is left to plan"),
        (hours({1: 30}, "Z"), '"Z" is not a worker'),
        (hours({1: -3}), "is negative"),
        (hours({1: None}), "is blank"),
        (pd.concat([hours({1: 30})] * 2), "repeats"),
    ],
)
def test_faulty_history_is_refused(worked, message):
    with pytest.raises(InputError, match=message):
        replan(scenario({"x": [30] * 4}), worked)
