"""The cheapest year, the levers and the stress test are checked against hand calculations and new solves."""

import math
import re
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from random_problems import random_scenario
from studies import COMMAND, KEYS, call, run, scenario, solved_at, solved_since, weekly, write_study
from transcription import Printed

from annualhours import InputError, api, gurobi_model, levers, solve, stress
from annualhours.analyses import levers as module
from annualhours.analyses.lever_kinds import training
from annualhours.analyses.training import shortlist
from annualhours.core import session
from annualhours.core.solvers.named_basis import NamedBasis
from annualhours.workforce.assigning import Assignment
from annualhours.workforce.costs.audit import audit_temporary

TIERS = [{"up_to": 10, "rate": 20}, {"rate": 60}]
TEMPORARY = {"rate": 40, "efficiency": 0.8, "week_max": 5}


def test_the_cheapest_hours_are_bought_first_and_every_option_is_priced_alike(solver):
    # 40 h beyond the contract: 10 at 20, then 8 from temporary staff at 50, 20 at 60, and 2 short at 80.
    costs = {"short": 80, "overtime": TIERS, "temporary": TEMPORARY, "contracted": 1}
    case = scenario(
        {"x": [50, 50]},
        contract={"year_min": 60, "year_max": 90},
        costs=costs,
        solver={"name": solver},
    )
    result = solve(case, "least-cost")
    assert result.summary[
        ["objective", "cost", "temporary_hours", "hours_short"]
    ].tolist() == approx([2020, 2020, 10, 2])
    assert result.coverage[["covered", "short", "temporary"]].to_numpy().ravel() == approx(
        [49, 1, 5] * 2
    )
    assert solve(case).summary[["cost", "temporary_hours"]].tolist() == approx(
        [60 + 200 + 1200 + 800, 0]
    )
    with gurobi_model(case, "least-cost") as model:
        model.optimize()
        assert model.ObjVal == approx(2020)
    overused = case.problem.priced(case.costs, np.array([[5, 5.1]]))
    assert [breach.week for breach in audit_temporary(overused)] == [2]


def test_an_hour_short_may_be_cheaper_than_overtime_and_what_is_bought_is_shared_fairly():
    costs = {"short": {"x": 30, "y": 10}, "overtime": 20}
    case = scenario(
        {"x": [80, 80], "y": [9, 9]},
        {"worker": ["A", "B"], "x": 1, "y": 1},
        contract={"year_min": 60},
        costs=costs,
    )
    result = solve(case, "least-cost")
    assert (
        weekly(result, "A") + weekly(result, "B") == approx([40] * 4)
        and result.summary.cost == 40 * 20 + 18 * 10
    )


@pytest.mark.parametrize("seed", range(12))
def test_least_cost_is_the_transcription_s_optimum_on_every_route(seed, monkeypatch):
    tasks = random_scenario(seed).problem.tasks
    costs = {
        "short": {task: 45 + 20 * n for n, task in enumerate(tasks)},
        "overtime": TIERS,
        "temporary": TEMPORARY | {"week_max": 15},
    }
    cases = [
        random_scenario(seed, *route, costs=costs) for route in (("highs", True), ("gurobi", False))
    ]
    expected = Printed(cases[0].problem, "least-cost", None, costs).solve()
    results = [solve(case, "least-cost") for case in cases]
    monkeypatch.setattr(session, "LARGE", (0, 0))
    for result in (*results, solve(cases[0], "least-cost")):
        assert result.summary.cost == approx(
            math.nan if expected is None else expected, abs=0.02, nan_ok=True
        )
        assert result.plan.hours.tolist() == approx(results[0].plan.hours.tolist(), abs=0.05)


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        ({"short": -1}, "at least 0"),
        ({"short": 1, "overtime": -1}, "greater than or equal to 0"),
        ({"short": 1, "temporary": {"rate": -1}}, "greater than or equal to 0"),
        ({"short": 1, "overtime": [{"up_to": 9, "rate": 5}, {"rate": 4}]}, "falls from 5 to 4"),
        (
            {
                "short": 1,
                "overtime": [{"up_to": 9, "rate": 5}, {"up_to": 9, "rate": 6}, {"rate": 7}],
            },
            "up_to must rise",
        ),
        ({"short": 1, "overtime": [{"up_to": 9, "rate": 5}]}, "except the last"),
        ({"short": {"x": 1, "z": 1}}, '"z" is not a task'),
        ({"short": {}}, 'no rate for "x"'),
        (None, "needs the key costs"),
    ],
)
def test_faulty_costs_are_refused(costs, message):
    with pytest.raises(InputError, match=message):
        solve(scenario({"x": [1]}, costs=costs), "least-cost")


def test_each_lever_gives_what_solving_again_gives():
    # B idles on y. A's 100 h go first to the quiet week's minimum of 20 h, then to the 120 h of the others.
    keys = {
        "contract": {"week_min": 20, "week_max": 45, "year_max": 100},
        "rolling_limits": [{"weeks": 3, "average": 44}],
    }
    found = levers(
        scenario(
            {"x": [60, 60, 0], "y": [20, 20, 20]},
            {"worker": ["A", "B"], "x": [1, 0], "y": [0, 1]},
            **keys,
        )
    )
    assert list(zip(found.description, found.hours_short, strict=True))[:4] == [
        ("Train B on x", approx(0)),
        ("Hire one more person for x", approx(0)),
        ("Raise everyone's annual maximum by 20 h", approx(30)),
        ("Lower everyone's weekly minimum by 1 h", approx(39)),
    ]
    assert found.true_mrcs[2] == approx(0.25) and found.hours_gained[4:].tolist() == approx([0] * 4)
    assert levers(scenario({"x": [9]})).empty


def best_training(case, pairs):
    trained = (training(case.problem, *pair).problem for pair in pairs)
    return min(module.crisp_cover(problem, case.solver).hours_short for problem in trained)


@pytest.mark.parametrize("seed", range(12))
def test_the_shortlist_holds_the_best_training_of_all(seed):
    random = np.random.RandomState(seed)
    efficiency = np.eye(3)[np.arange(9) % 3] * random.uniform(0.7, 1, (9, 1)).round(2)
    efficiency[0, 1] = 0.6
    staff = pd.DataFrame(efficiency, columns=list("xyz")).assign(
        worker=list("ABCDEFGHI"), year_max=random.randint(250, 330, 9)
    )
    demand = {task: random.uniform(0.6, 1.4, 8) * random.uniform(70, 115) for task in "xyz"}
    case = scenario(demand, staff.to_dict("list"), contract={"week_min": 20, "week_max": 45})
    everyone = np.argwhere(efficiency == 0).tolist()
    listed = shortlist(case.problem, case.solver)[:10]
    assert len(everyone) == 17
    assert best_training(case, listed) == approx(best_training(case, everyone), abs=0.01)


@pytest.mark.parametrize("seed", [3, 9, 12, 19])
def test_the_shortlist_holds_the_best_training_over_a_year_in_which_a_few_weeks_are_the_worst(seed):
    random, tasks = np.random.RandomState(seed), list("xyz")
    people = random.randint(10, 21)
    second = (random.rand(people, 3) < 0.15) * random.uniform(0.6, 0.9, (people, 3)).round(2)
    efficiency = np.maximum(np.eye(3)[np.arange(people) % 3], second)
    fte = random.choice([1, 1, 0.8, 0.5], people)
    staff = pd.DataFrame(efficiency, columns=tasks).assign(worker=range(people), fte=fte)
    waves = 1 + 0.3 * np.sin(np.arange(52)[:, None] / 8.3 + random.rand(3) * 6)
    hours = waves * random.uniform(0.95, 1.05, (52, 3)) * random.uniform(0.85, 1.2, 3)
    away = [(i, week) for i in range(people) for week in random.choice(52, 5, replace=False) + 1]
    case = scenario(
        dict(zip(tasks, (hours * (fte @ (efficiency == 1)) * 1650 / 52).T, strict=True)),
        staff.to_dict("list"),
        absences=pd.DataFrame(away, columns=["worker", "week"]),
        contract={"week_min": 25, "week_max": 46, "year_min": 1600, "year_max": 1700},
        rolling_limits=[{"weeks": 12, "average": 44}],
    )
    everyone = np.argwhere(efficiency == 0).tolist()
    listed = shortlist(case.problem, case.solver)[:10]
    assert len(everyone) > 2 * len(listed)
    assert best_training(case, listed) == approx(best_training(case, everyone), abs=0.01)


@pytest.mark.parametrize("seed", [0, 5, 10])
def test_levers_started_from_the_crisp_basis_are_those_solved_from_nothing(seed, monkeypatch):
    case = random_scenario(seed)
    starts = []
    start = NamedBasis.start
    monkeypatch.setattr(NamedBasis, "start", lambda *given: starts.append(start(*given)))
    found = levers(case).set_index("description")[["hours_short", "true_mrcs"]]
    assert len(starts) == len(found) > 2
    monkeypatch.setattr(NamedBasis, "start", lambda *_: None)
    expected = levers(case).set_index("description").loc[found.index, found.columns]
    assert found.to_numpy() == approx(expected.to_numpy(), abs=1e-4)


@pytest.mark.parametrize("seed", [0, 5, 10])
def test_levers_started_from_a_nearby_solve_are_those_of_the_simplex_method(seed, monkeypatch):
    case = random_scenario(seed)
    expected = levers(case).set_index("description").query("lever != 'skill'").hours_short
    monkeypatch.setattr(session, "LARGE", (0, 0))
    found = levers(case).set_index("description").hours_short
    assert len(expected) > 2 and found[expected.index].tolist() == approx(
        expected.tolist(), abs=1e-3
    )


def test_the_shortage_under_a_normal_error_matches_its_closed_form():
    """With hours fixed at demand D, an error of σ leaves σ D / √(2π) short a week."""
    case = scenario({"x": [40] * 10})
    weekly_error = stress(case, years=2000, demand_error="10%").iloc[0]
    assert weekly_error.hours_short_mean == approx(
        40 / math.sqrt(2 * math.pi), abs=3 * weekly_error.hours_short_error
    )
    assert weekly_error.hours_short_error == approx(
        4 * math.sqrt(10 * (0.5 - 0.5 / math.pi) / 2000), rel=0.1
    )
    level = stress(case, years=4000, level_error=0.1).iloc[0]
    assert level.hours_short_p95 == approx(40 * NormalDist().inv_cdf(0.95), rel=0.06)


def test_the_shortage_under_sickness_matches_its_closed_form_where_tasks_are_assigned_anew():
    """Each missed week is 40 h short. Flexible people share it, so the worst task is as short as the week."""
    case = scenario({"x": [80], "y": [80]}, {"worker": ["A"], "count": [4], "x": [1], "y": [1]})
    row = stress(case, years=2000, sickness="10%").iloc[0]
    assert row.hours_short_mean == approx(16, abs=3 * row.hours_short_error)
    assert row.true_mrcs_mean == approx(row.hours_short_mean / 160, abs=1e-5)


@pytest.mark.parametrize("seed", [0, 1, 2, 5])
def test_with_no_error_a_plan_meets_its_own_figures(seed):
    case = random_scenario(seed, objective={"alpha": 0.99})
    result = solve(case)
    found = stress(case, result, years=2)[["hours_short_mean", "true_mrcs_mean"]].to_numpy().ravel()
    assert found == approx(
        result.summary[["hours_short", "true_mrcs"]].tolist()[: len(found)], abs=1e-3
    )


def test_moved_hours_leave_the_best_task_and_cannot_be_spent_twice():
    # A's 40 h are worth 40 on x, 32 on y or 20 on z. B's 10 h are worth 10 on x or 9 on y.
    staff = {"worker": ["A", "B"], "x": [1, 1], "y": [0.8, 0.9], "z": [0.5, 0]}
    assignment = Assignment(scenario({"x": [1], "y": [1], "z": [1]}, staff).problem)

    def short(hours, demand):
        weekly = np.array(hours, dtype=float)[:, None], np.array(demand, dtype=float)[:, None]
        return assignment.hours_short(*weekly, least_hours=True).ravel()

    assert short([40, 10], [10, 25, 20]) == approx([0, 0, 15])
    assert short([0, 10], [5, 25, 20]) == approx([0, 20.5, 20])
    assert short([40, 0], [0, 40, 20]) == approx([0, 8, 20])


@pytest.mark.parametrize("large", [session.LARGE, (0, 0)])
def test_the_number_of_cores_changes_no_figure(monkeypatch, large):
    monkeypatch.setattr(session, "LARGE", large)
    case, found = random_scenario(5), []
    for cores in (1, 3):
        monkeypatch.setattr(api, "usable_cores", lambda cores=cores: cores)
        found.append((levers(case), stress(case, years=60, demand_error=0.2, sickness=0.1)))
    assert all(len(one) and one.equals(three) for one, three in zip(*found, strict=True))


@pytest.mark.workflow
def test_levers_take_idle_cores_only_where_no_other_scenario_needs_them(tmp_path):
    def threads(**keys):
        write_study(tmp_path, levers=True, **keys)
        said = call([*COMMAND, "run", "study.yaml", "--verbose", "-n", "--cores", "3"], tmp_path)
        return set(re.findall(r"threads: (\d+)", said))

    assert threads(demand=KEYS["demand"][1:]) == {"3"} and not threads()


def test_plans_meet_the_same_years_so_their_difference_is_surer_than_either():
    keys = {
        "contract": {"year_max": 140},
        "fuzzy": {"year_max": 20},
        "operators": ["fuzzy-min", "crisp"],
    }
    case = scenario({"x": [40] * 4}, **keys, stress={"years": 50, "level_error": "5%"})
    fuzzy, crisp = stress(case).itertuples()
    assert (crisp.difference, fuzzy.difference) == approx(
        (0, fuzzy.hours_short_mean - crisp.hours_short_mean), abs=1e-5
    )
    assert 0 < fuzzy.difference_error < fuzzy.hours_short_error / 3 and stress(case).equals(
        stress(case)
    )
    with pytest.raises(InputError, match=r"stress\.years: should be less than or equal to 10000"):
        stress(case, years=10**9)


@pytest.mark.workflow
def test_a_rate_solves_only_least_cost_again_and_temporary_hours_reach_the_workbook_and_its_audit(
    tmp_path,
):
    keys = {
        "demand": KEYS["demand"][1:],
        "operators": ["crisp", "least-cost"],
        "stress": {"years": 3},
    }
    keys["costs"] = {"short": 80, "overtime": 20, "temporary": TEMPORARY}
    write_study(tmp_path, **keys)
    run(tmp_path)
    before, first = solved_at(tmp_path / "out"), pd.read_parquet(tmp_path / "out/summary.parquet")
    write_study(
        tmp_path,
        **keys,
        sweep={"costs.short": [80, 90], "stress.sickness": ["0%", "50%"]},
        figures=True,
    )
    run(tmp_path)
    assert solved_since(tmp_path / "out", before) == {"high.team.3.costs.short-90/least-cost"}
    summary = pd.read_parquet(tmp_path / "out/summary.parquet").query("operator == 'crisp'")
    assert summary.cost.iloc[-1] == approx(first.cost[0] + 10 * first.hours_short[0], abs=0.02)

    call([*COMMAND, "export", "study.yaml", "--operator", "least-cost"], tmp_path)
    sheet = pd.read_excel(tmp_path / "out/plan.xlsx", "Temporary staff", engine="openpyxl")
    assert sheet.hours.sum() == approx(first.temporary_hours[1]) and first.temporary_hours[1] > 0
    assert "No breaches" in call([*COMMAND, "audit", "study.yaml", "out/plan.xlsx"], tmp_path)
    write_study(
        tmp_path, **keys | {"costs": keys["costs"] | {"temporary": TEMPORARY | {"week_max": 4}}}
    )
    assert "4 h that costs.temporary allows" in call(
        [*COMMAND, "audit", "study.yaml", "out/plan.xlsx"], tmp_path, expect=1
    )
