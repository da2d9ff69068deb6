"""Cover that an extension supplies counts in every figure, and its own variables are saved."""

import itertools

import numpy as np
import pandas as pd
import pytest
from extended import constraints, example, with_own
from pytest import approx
from studies import scenario, weekly

import annualhours
from annualhours import InputError, solve
from annualhours.workforce.supplied_cover import short_with_supply

ONE = {"week_max": 40}


def with_stock(room, demand=(20, 60), **keys):
    return scenario(
        {"a": list(demand)}, contract=ONE, extensions=example("stock", room=room), **keys
    )


def values(result, name):
    return result.variables[result.variables.variable == name].value.tolist()


@pytest.mark.parametrize(("room", "short"), [(0, 20), (10, 10), (20, 0), (50, 0)])
def test_stock_as_calculated_by_hand(solver, room, short):
    """One person of at most 40 h meets demand of 20 h and then 60 h."""
    result, made = solve(with_stock(room, solver={"name": solver})), min(room, 20)
    assert result.summary[["hours_short", "true_mrcs", "mrcs"]].tolist() == approx(
        [short, short / 60, short / 60]
    )
    assert result.summary.objective == approx(0.99 * short / 60 + 0.005 * short / 60)
    assert weekly(result) == approx([20 + made, 40])
    assert result.coverage.supplied.tolist() == approx([-made, made], abs=1e-6)
    assert result.coverage.short.tolist() == approx([0, short], abs=1e-6)
    assert values(result, "made") == approx([made, -made])
    assert result.summary["stock.fullest"] == approx(made)


def test_no_stock_is_made_from_nothing_in_a_week_without_demand():
    result = solve(with_stock(100, demand=(0, 100)))
    assert (weekly(result), result.summary.hours_short) == (approx([40, 40]), approx(20))


def test_supply_counts_for_fuzzy_operators_costs_prices_levers_and_replans():
    fuzzy = {"aspiration": 0, "objective": 1, "demand": 0}
    case = with_stock(10, fuzzy=fuzzy, costs={"short": 7, "overtime": 1}, prices=True)
    assert solve(case, "fuzzy-and", 0.5).summary.hours_short == approx(10)
    cheapest = solve(case, "least-cost")
    assert cheapest.summary[["objective", "cost"]].tolist() == approx([70 + 7 * 10] * 2)
    assert cheapest.prices.set_index("constraint").price["room"] == approx(7 - 1)
    assert annualhours.levers(case).eval("hours_short + hours_gained").tolist()[0] == approx(10)
    worked = pd.DataFrame({"worker": ["A"], "week": [1], "hours": [20]})
    later = annualhours.replan(with_stock(10, demand=(20, 20, 60)), worked)
    assert (weekly(later), later.summary.hours_short) == (approx([30, 40]), approx(10))


@pytest.mark.parametrize(
    ("step", "keys"),
    [
        ("stress", {"stress": {"demand_error": 0.1}}),
        ("tradeoff", {"tradeoff": True}),
        ("days", {"days": {"day_max": 10}, "calendar": {"start": "2027-01-04", "weeks": 2}}),
    ],
)
def test_a_step_that_cannot_count_a_supply_says_why(step, keys):
    with pytest.raises(InputError, match=f"stock supplies cover, and {step} cannot tell"):
        with_stock(10, **keys)


def test_a_plan_from_a_file_gets_the_supply_that_suits_it_best():
    problem = with_stock(10).problem
    assert short_with_supply(problem, np.array([[25.0, 40]]), True).sum() == approx(15)


def test_hires_are_the_best_of_all_ways_to_hire(solver):
    demand, stay, budget = np.array([40, 75, 40, 40, 100, 60]), 2, 4
    hires = example("hires", budget=budget, stay=stay, cover=20)
    result = solve(scenario({"a": demand}, contract=ONE, extensions=hires, solver={"name": solver}))
    spells = [(a, b) for a in range(6) for b in range(a + stay, 7)]
    best = []
    for people in itertools.chain(
        *(itertools.combinations_with_replacement(spells, n) for n in (1, 2))
    ):
        present = np.array([sum(a <= t < b for a, b in people) for t in range(6)])
        short = np.maximum(demand - 40 - 20 * present, 0)
        if present.sum() <= budget:
            best.append(
                (round(0.99 * max(short / demand) + 0.01 * np.mean(short / demand), 9), short.sum())
            )
    assert result.summary[["objective", "hours_short"]].tolist() == approx(list(min(best)))
    assert result.summary[["status", "gap", "hours_short_gap"]].tolist() == [
        "optimal",
        approx(0, abs=1e-4),
        approx(0, abs=1e-4),
    ]


def test_no_one_is_hired_for_nothing():
    hires = example("hires", budget=9, stay=1, cover=20)
    result = solve(scenario({"a": [40, 60, 40]}, contract={"week_min": 40} | ONE, extensions=hires))
    assert values(result, "present") == [0, 1, 0] and values(result, "hired_cover") == approx(
        [0, 20, 0]
    )


def test_a_learning_curve_as_calculated_by_hand():
    """Two starters lack a half, a quarter and an eighth. The third person has one week behind them."""
    staff = {"worker": ["new", "older"], "count": [2, 1], "a": [1, 1], "experience": [0, 1]}
    case = scenario(
        {"a": [120] * 3},
        staff,
        contract=ONE,
        extensions=example("learning", start="50%", halving=1),
    )
    assert solve(case).coverage.short.tolist() == approx([50, 25, 12.5])
    assert not case.context.warnings


def test_practice_as_calculated_by_hand():
    """After 80 h, which are two weeks, an efficiency of a half becomes 1."""
    practice = example("practice", hours=80, week_max=40)
    result = solve(
        scenario({"a": [50] * 4}, {"worker": ["A"], "a": [0.5]}, contract=ONE, extensions=practice)
    )
    assert result.coverage.short.tolist() == approx([30, 30, 10, 10])


def goals(**keys):
    settings = {"shortage": [0, 0.5], "overtime": [0, 400], "undertime": [0, 10]}
    staff = {"worker": ["A"], "a": [1], "wage": [10]}
    keys |= {"contract": {"year_min": 40}, "objective": {"alpha": 1}, "gammas": [1]}
    return scenario({"a": [80]}, staff, extensions=example("goals", **settings), **keys)


def test_three_goals_as_calculated_by_hand():
    """With x hours of overtime, the shortage is met to x / 40 and its cost to 1 - x / 40."""
    result = solve(goals(operators=["three-goals"]), "three-goals", 1)
    assert (result.summary.objective, weekly(result)) == (approx(0.5), approx([60]))
    met = result.variables.query("variable == 'goal_met'")
    assert met["index"].tolist() == [0, 1, 2] and met.value.tolist() == approx([0.5] * 3)


def test_an_operator_without_gamma_minimises_and_shows_its_own_sign():
    case = goals(operators=["cheapest"])
    assert solve(case, "cheapest").summary.objective == approx(400)
    assert case.gammas_of("cheapest") == [None]
    model = annualhours.gurobi_model(case, "cheapest")
    model.optimize()
    assert model.ObjVal == approx(400)
    with pytest.raises(InputError, match="cheapest takes no gamma"):
        solve(case, "cheapest", 0.5)


CHEAPEST = """POOLS = True
def cheapest(model, settings):
    model.add("covered", model.z <= 0)
    model.add("day_shift", model.hours <= 30, where=(model.staff["shift"] == "day")[:, None])
    return model.minimise(model.hours.sum(axis=1) @ (model.staff["wage"] * model.counts))
OPERATORS = {"cheapest": cheapest}
"""


def test_workers_who_differ_only_in_a_further_column_are_not_pooled(tmp_path):
    staff = {
        "worker": list("ABC"),
        "a": [1] * 3,
        "wage": [9, 5, 5],
        "shift": ["day", "day", "night"],
    }
    case = with_own(tmp_path, CHEAPEST, {"a": [80]}, staff, contract=ONE, operators=["cheapest"])
    assert solve(case, "cheapest").plan.hours.tolist() == approx([10, 30, 40])
    assert not case.context.warnings


@pytest.mark.parametrize(
    ("columns", "cause"),
    [({"wage": [9, None]}, r"row \d.*wage"), ({"pay": [9, 5]}, "wage")],
)
def test_a_missing_or_blank_further_column_is_an_error(tmp_path, columns, cause):
    staff = {"worker": list("AB"), "a": [1, 1], "shift": ["day", "day"]} | columns
    with pytest.raises(InputError, match=cause):
        with_own(tmp_path, CHEAPEST, {"a": [50]}, staff, operators=["cheapest"])


def test_variables_are_saved_by_worker_task_week_and_index_and_are_nearest_to_zero(tmp_path):
    text = constraints(
        'x = model.variable("x", over=("week", "worker", 2), lower=-9, upper=99)',
        'model.add("above", x[:, :, 1] >= model.hours.T)',
    )
    staff = {"worker": ["A", "B"], "a": [1, 1]}
    saved = solve(with_own(tmp_path, text, {"a": [10, 40]}, staff)).variables
    assert saved.task.isna().all() and set(saved.extension) == {"own"}
    table = saved.pivot(index=["worker", "week"], columns="index", values="value")
    assert table.to_numpy() == approx(np.array([[0, 5], [0, 20]] * 2), abs=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        constraints('model.supply("more", model.task_hours.sum(axis=0) * 0.1)'),
        "POOLS = True\ndef mine(model, settings):\n"
        "    return [-model.hours[i].sum() for i in range(len(model.workers))]\nOPERATORS = {'mine': mine}",
    ],
)
def test_a_false_claim_to_pool_is_found_in_a_supply_and_in_a_list_of_objectives(tmp_path, text):
    operators = ["mine"] if "mine" in text else ["crisp"]
    case = with_own(
        tmp_path, text, staff={"worker": ["A"], "count": [2], "a": [1]}, operators=operators
    )
    assert "POOLS is True, but" in case.context.warnings[-1] and len(case.problem.workers) == 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('model.supply("x", model.hours.sum())', r"the shape \(\), and not task × week"),
        ('model.supply("x", model.demand * np.nan)', "NaN"),
        ('model.variable("x", over="workers")', 'an axis should be "worker"'),
        ('model.variable("x")', "needs either over"),
        ("model.hours @ np.ones(2)", "do not fit for @"),
        ("model.hours @ model.hours.T", "a product of variables"),
    ],
)
def test_a_misuse_gives_its_line_and_cause(tmp_path, line, cause):
    with pytest.raises(InputError, match=rf"own\.py, line 4: .*{cause}"):
        with_own(tmp_path, constraints(line))
