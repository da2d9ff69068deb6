"""Small cases worked by hand. Each constraint binds in one."""

import pandas as pd
import pytest
from pytest import approx
from studies import scenario, weekly

from annualhours import solve


@pytest.fixture
def case(solver):
    return lambda *tables, **keys: scenario(*tables, solver={"name": solver}, **keys)


def test_week_max_leaves_the_peak_short(case):
    result = solve(case({"x": [50, 20]}, contract={"week_max": 40}))
    assert weekly(result) == approx([40, 20])
    assert result.summary.objective == approx(0.99 * 0.2 + 0.01 / 2 * 0.2)
    assert result.coverage.short.tolist() == approx([10, 0])
    assert result.summary.hours_short == approx(10)


def test_week_min_takes_hours_from_the_busy_week(case):
    result = solve(case({"x": [50, 10]}, contract={"week_min": 30, "year_max": 70}))
    assert weekly(result) == approx([40, 30])
    assert result.coverage[["covered", "spare"]].to_numpy().ravel() == approx([40, 0, 10, 20])


def test_year_max_spreads_the_shortage_in_proportion(case):
    result = solve(case({"x": [60, 40]}, contract={"year_max": 80}))
    assert weekly(result) == approx([48, 32])
    assert (result.summary.mrcs, result.summary.srcs) == approx((0.2, 0.4))


def test_year_min_adds_hours_that_follow_demand_or_keep_weeks_level(case):
    demand, contract = {"x": [10, 30, 20]}, {"year_min": 105}
    assert weekly(solve(case(demand, contract=contract))) == approx([17.5, 52.5, 35], abs=0.2)
    assert weekly(solve(case(demand, contract=contract, spare_hours="even"))) == approx([35] * 3)


def test_with_alpha_1_the_other_weeks_are_still_covered_as_far_as_they_can_be(case):
    result = solve(case({"x": [50, 40, 30]}, contract={"week_max": 40}, objective={"alpha": 1}))
    assert weekly(result) == approx([40, 40, 30])


def test_overtime_is_shared_in_proportion_to_contracts(case):
    staff = {"worker": ["A", "B"], "x": [1, 1], "year_min": [80, 40]}
    result = solve(case({"x": [75, 75]}, staff))
    assert weekly(result, "A") + weekly(result, "B") == approx([50, 50, 25, 25], abs=1e-3)


def test_spare_hours_go_on_the_best_task(case):
    staff = {"worker": ["A"], "x": [0.8], "y": [1]}
    plan = solve(case({"x": [8, 8], "y": [10, 10]}, staff, contract={"year_min": 70})).plan
    assert plan.hours.tolist() == approx([10, 25] * 2, abs=1e-3)


def test_rolling_limit_caps_every_run_including_the_last(case):
    limit = [{"weeks": 2, "average": 40}]
    assert weekly(solve(case({"x": [10, 10, 50, 50]}, rolling_limits=limit))) == approx(
        [10, 10, 40, 40]
    )


def test_each_of_several_rolling_limits_binds(case):
    limits = [{"weeks": 2, "average": 45}, {"weeks": 4, "average": 25}]
    assert weekly(solve(case({"x": [50, 50, 0, 0]}, rolling_limits=limits))) == approx(
        [45, 45, 0, 0]
    )
    assert weekly(solve(case({"x": [50] * 4}, rolling_limits=limits))) == approx([25] * 4)


def test_efficiency_stretches_the_hours_and_no_one_gets_a_task_they_cannot_do(case):
    staff = {"worker": ["A", "B"], "x": [0.5, 0], "y": [0, 1], "count": [2, 1]}
    plan = solve(case({"x": [30], "y": [10]}, staff)).plan
    assert plan[["worker", "count", "task"]].to_numpy().tolist() == [["A", 2, "x"], ["B", 1, "y"]]
    assert plan.hours.tolist() == approx([30, 10])


def test_equal_shortage_counts_the_worst_week_everywhere_but_the_plan_tells_the_truth(case):
    keys = {"contract": {"week_max": 40}, "objective": {"equal_shortage": True}}
    summary = solve(case({"x": [50, 20, 0]}, **keys)).summary
    assert (summary.srcs, summary.true_srcs, summary.hours_short) == approx((0.4, 0.2, 10))


def test_a_holiday_does_not_pay_for_long_weeks(case):
    keys = {"rolling_limits": [{"weeks": 3, "average": 40}], "objective": {"alpha": 1}}
    away = pd.DataFrame({"worker": ["A"], "week": [2]})
    assert weekly(solve(case({"x": [60, 0, 60]}, absences=away, **keys))) == approx([40, 0, 40])


def test_bounds_for_a_single_week_replace_the_contract(case):
    bounds = pd.DataFrame(
        {"worker": ["A", "all"], "week": [1, 2], "week_max": [15, None], "week_min": [None, 35]}
    )
    assert weekly(solve(case({"x": [20, 20, 20]}, week_bounds=bounds))) == approx([15, 35, 20])


# One week, demand 100, year_max 80. With overtime v and w hours waived, Z = (20 - v - w) / 100, so
# the unsatisfied shares obey 20 u_Z + 10 u_max + 5 u_demand = 20.
SOFT = {"contract": {"year_max": 80}, "fuzzy": {"objective": 0.2, "year_max": 10, "demand": 5}}


@pytest.mark.parametrize(
    ("operator", "gamma", "objective", "satisfaction"),
    [
        ("fuzzy-min", None, 3 / 7, [3 / 7, 3 / 7, 1, 3 / 7]),
        ("fuzzy-and", 0, 0.75, [0, 1, 1, 1]),
        ("fuzzy-and", 0.9, 0.9 * 3 / 7 + 0.1 * 4 / 7, [3 / 7, 3 / 7, 1, 3 / 7]),
        ("fuzzy-com", 0.5, 0.5 * 3 / 7 + 0.5, [3 / 7, 3 / 7, 1, 3 / 7]),
        ("fuzzy-com", 0, 1, [3 / 7, 3 / 7, 1, 3 / 7]),
    ],
)
def test_operators_trade_the_tolerances(case, operator, gamma, objective, satisfaction):
    summary = solve(case({"x": [100]}, **SOFT), operator, gamma).summary
    assert summary.objective == approx(objective)
    assert summary.filter(like="mu_").tolist() == approx(satisfaction, abs=1e-9)
    assert summary.hours_short == approx(20 - 10 * (1 - satisfaction[1]))
    assert summary.z == approx(0.2 * (1 - satisfaction[0]))


def test_year_min_gives_way_within_its_tolerance(case):
    keys = {"contract": {"week_max": 40, "year_min": 45}, "fuzzy": {"objective": 1, "year_min": 20}}
    assert solve(case({"x": [10]}, **keys), "fuzzy-min").summary.mu_year_min == approx(0.75)


def test_automatic_tolerance_is_the_crisp_z_less_the_aspiration(case):
    fuzzy = {"aspiration": 0.1, "year_max": 10}  # P0 = 0.1, so 10 u_Z + 10 u_max = 10
    result = solve(case({"x": [100]}, contract={"year_max": 80}, fuzzy=fuzzy), "fuzzy-min")
    assert (result.summary.fp, *weekly(result)) == approx((0.5, 85))


def test_no_demand_at_all_gives_the_contracted_hours(case):
    result = solve(case({"x": [0, 0]}, contract={"year_min": 30}, fuzzy={}), "fuzzy-min")
    assert (result.summary.z, *weekly(result)) == approx((0, 15, 15))


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        (
            {"contract": {"week_max": 35, "year_min": 120}},
            "cannot reach year_min 120 h. With 1 week of absence and week_max 35 h, at most 105 h fit.",
        ),
        (
            {"contract": {"week_min": 30, "year_max": 80}},
            "year_max 80 h. With 1 week of absence and week_min 30 h, the year holds at least 90 h.",
        ),
        (
            {"contract": {"week_min": 45}, "rolling_limits": [{"weeks": 2, "average": 44}]},
            "weeks 1 to 2 hold at least 90 h, and the limit allows 88 h.",
        ),
        (
            {"contract": {"year_min": 130}, "rolling_limits": [{"weeks": 2, "average": 40}]},
            "under the rolling limit of 40 h over 2 weeks, at most 120 h fit.",
        ),
    ],
)
def test_an_impossible_contract_is_explained_by_worker_and_numbers(case, keys, expected):
    away = pd.DataFrame({"worker": ["A"], "week": [4]})
    result = solve(case({"x": [10] * 4}, absences=away, **keys))
    assert result.summary.status == "infeasible"
    assert result.summary.message.startswith('worker "A"') and expected in result.summary.message
    assert result.plan.empty


def test_an_aspiration_out_of_reach_comes_with_the_tolerance_that_reaches_it(case):
    def summary(p0):
        keys = {
            "contract": {"year_max": 80},
            "fuzzy": {"aspiration": 0.02, "objective": p0, "year_max": 10},
        }
        return solve(case({"x": [100]}, **keys), "fuzzy-min").summary

    assert summary(0.05).status == "infeasible"
    assert "A tolerance of 0.080000 would reach it" in summary(0.05).message
    assert summary(0.08).status == "optimal"
