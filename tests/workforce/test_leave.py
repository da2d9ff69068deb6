"""Leave that is not booked yet is placed within its rules, where it costs least cover."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from mixed_staff import tables
from pytest import approx
from studies import COMMAND, KEYS, call, run, scenario, solved_at, solved_since, weekly, write_study
from test_employment import OPTIONS

from annualhours import build_scenario, replan, solve
from annualhours.core.pooling import traits
from annualhours.reporting.views.leave import quality
from annualhours.workforce.leave import best_cover
from annualhours.workforce.leave.audit import audit_leave
from annualhours.workforce.leave.placing import place_leave

FORTY = {"week_max": 40}
TWO = {"worker": ["A", "B"]}


def placed(result):
    return {
        worker: dict(zip(rows.week, rows.share, strict=True))
        for worker, rows in result.leave.groupby("worker")
    }


def away(*rows, **more):
    return pd.DataFrame(rows, columns=["worker", "week"]).assign(**more)


@pytest.mark.parametrize(("operator", "gamma"), OPTIONS)
def test_what_is_left_goes_in_whole_weeks_and_one_part_week_where_it_costs_least(operator, gamma):
    keys = {"absences": away(("A", 1)), "leave": {"weeks": 2.5}, "fuzzy": {}, "costs": {"short": 1}}
    result = solve(scenario({"x": [0, 40, 20, 40, 0, 40]}, contract=FORTY, **keys), operator, gamma)
    assert placed(result) == {"A": {3: 0.5, 5: 1}} and result.summary.hours_short == 0
    assert weekly(result) == approx([0, 40, 20, 40, 0, 40], abs=1e-5)


def test_entitlement_follows_the_part_of_the_year_or_the_person_s_own_and_sickness_uses_none():
    staff = {
        "worker": list("ABC"),
        "start": [None, 5, None],
        "leave_weeks": [None, None, 3],
        "fte": 0.5,
    }
    keys = {
        "absences": away(("A", 1), kind="sick"),
        "staff_options": {"absences": {"credited": ["sick"]}},
    }
    problem = scenario(
        {"x": [9] * 8}, staff, leave={"weeks": 2}, contract={"year_min": 120}, **keys
    ).problem
    assert problem.leave.left.tolist() == [2, 1, 3] and problem.limits.year_min[0] == approx(
        60 - 60 / 6
    )


def test_the_block_is_unbroken_within_its_weeks_and_booked_leave_may_be_part_of_it():
    demand, leave = (
        {"x": [0, 40, 0, 0, 40, 0]},
        {"weeks": 2, "block": {"weeks": 2, "first": 2, "last": 5}},
    )
    assert placed(solve(scenario(demand, contract=FORTY, leave=leave))) == {"A": {3: 1, 4: 1}}
    assert placed(
        solve(scenario(demand, contract=FORTY, leave=leave, absences=away(("A", 5))))
    ) == {"A": {4: 1}}
    spent = scenario(demand, contract=FORTY, leave=leave, absences=away(("A", 1)))
    assert (
        "cannot have a block of 2 weeks in weeks 2 to 5: 1 of 2 weeks are left"
        in spent.context.warnings[0]
    )


@pytest.mark.parametrize("most", [1, "60%", "1%"])
def test_most_away_counts_booked_leave_too(most):
    keys = {
        "contract": FORTY,
        "absences": away(("B", 1), days=1),
        "leave": {"weeks": 1, "most_away": most},
    }
    found = placed(solve(scenario({"x": [0, 0, 40, 80]}, TWO, **keys)))
    assert sorted([*found["A"], *found["B"]]) == [2, 3]


def test_people_in_a_counted_row_take_different_weeks():
    result = solve(
        scenario(
            {"x": [80] * 3}, {"worker": ["A"], "count": [3]}, contract=FORTY, leave={"weeks": 1}
        )
    )
    assert result.leave.worker.tolist() == [f"A (group {n})" for n in (1, 2, 3)]
    assert sorted(result.leave.week) == [1, 2, 3] and result.summary.hours_short == 0
    crowd = scenario({"x": [9] * 3}, {"worker": ["A"], "count": [100]}, leave={"weeks": 1}).problem
    assert (len(crowd.workers), crowd.size, np.ptp(crowd.counts)) == (26, 100, 1)


@pytest.mark.parametrize(
    ("leave", "numbers"),
    [
        (
            {"weeks": 3, "most_away": 1},
            "6 weeks are left to take, and booked leave has left room for 5.",
        ),
        (
            {"weeks": 2, "most_away": 1, "block": {"weeks": 2, "first": 2, "last": 4}},
            "blocks of 2 weeks need 4 of the 3 in weeks 2 to 4",
        ),
    ],
)
def test_rules_that_cannot_be_met_are_explained_with_their_numbers(leave, numbers):
    summary = solve(scenario({"x": [9] * 5}, TWO, leave=leave)).summary
    assert summary.status == "infeasible" and numbers in summary.message


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_is_below_and_a_small_placement_equals_the_best_of_all(seed, monkeypatch):
    demand = {"x": np.random.RandomState(seed).randint(30, 90, 4).tolist()}
    keys = {
        "contract": {"week_min": 10, "week_max": 45, "year_max": 115},
        "rolling_limits": [{"weeks": 2, "average": 40}],
    }
    staff = TWO | {"x": [1, 0.7]}
    best = min(
        solve(scenario(demand, staff, absences=away(("A", a), ("B", b)), **keys)).summary.z
        for a, b in product(range(1, 5), repeat=2)
    )
    case = scenario(demand, staff, leave={"weeks": 1}, **keys)
    assert solve(case).summary.z == approx(best, abs=1e-7)
    monkeypatch.setattr(best_cover, "EXACT_UP_TO", 0)
    found = place_leave(case.problem, case.solver)
    assert found.bound <= best + 1e-8 <= found.z + 2e-8


@pytest.mark.parametrize(("people", "most"), [(14, "15%"), (60, "20%")])
def test_a_year_s_placement_keeps_every_rule_comes_near_its_bound_and_ignores_order_and_names(
    people, most
):
    demand, staff, _ = tables(1, people, 1.1)
    keys = {
        "leave": {"weeks": 4.4, "block": {"weeks": 2, "first": 18, "last": 43}, "most_away": most},
        "solver": {"name": "highs"},
    }
    case = build_scenario(demand, staff, **keys)
    found = place_leave(case.problem, case.solver)
    assert audit_leave(case.problem, found.shares) == [] and 0 <= found.gap < 0.01
    assert np.sort(found.shares, axis=1)[:, -6:] == approx(
        np.tile([0, 0.4, 1, 1, 1, 1], (people, 1))
    )
    assert {
        breach.limit
        for breach in audit_leave(case.problem, np.eye(people, 52) + np.eye(52)[50] * 0.5)
    } == {"leave", "most_away", "block"}
    if people < 20:
        names = {task: f"task {9 - n}" for n, task in enumerate(case.problem.tasks)}
        demand, staff = (table.iloc[:, ::-1].rename(columns=names) for table in (demand, staff))
        turned = build_scenario(demand, staff[::-1].assign(worker=list(staff.worker)), **keys)
        again = place_leave(turned.problem, case.solver).shares[::-1]
        kinds = traits(case.problem)  # identical people may swap
        assert sorted(zip(kinds, again.tolist(), strict=True)) == sorted(
            zip(kinds, found.shares.tolist(), strict=True)
        )
        reordered = build_scenario(demand, staff[::-1], **keys).problem
        assert place_leave(reordered, case.solver).shares[::-1] == approx(found.shares)


def test_a_replan_keeps_proposed_leave_counts_the_past_as_taken_and_moves_only_what_must():
    keys = {"contract": FORTY, "leave": {"weeks": 2.5, "most_away": 1}}
    staff = TWO | {"leave_weeks": [None, 0]}
    old = solve(scenario({"x": [0, 80, 80, 0, 60, 80]}, staff, **keys))
    assert placed(old) == {"A": {1: 1, 4: 1, 5: 0.5}}
    worked, turned = old.plan.query("week <= 2"), {"x": [0, 80, 0, 80, 80, 40]}
    new = replan(scenario(turned, staff, **keys), worked, old.plan)
    assert placed(new) == {"A": {4: 1, 5: 0.5}} and new.history.empty
    clash = replan(scenario(turned, staff, absences=away(("B", 4)), **keys), worked, old.plan)
    assert placed(clash) == {"A": {3: 1, 5: 0.5}} or placed(clash) == {"A": {3: 0.5, 5: 1}}


@pytest.mark.workflow
def test_leave_is_placed_once_and_comes_back_from_the_workbook(tmp_path):
    keys = {
        "demand": KEYS["demand"][:1],
        "contract": KEYS["contract"] | {"year_min": 100},
        "leave": {"weeks": 1.5},
    }
    write_study(tmp_path, **keys, sweep={"fuzzy.demand": [1, 4]}, tradeoff=True)
    run(tmp_path)
    leave = pd.read_parquet(tmp_path / "out/leave.parquet")
    assert list(leave) == ["demand", "staff", "size", "fuzzy.demand", "worker", "week", "share"]
    assert (
        leave.share.sum() == 2 * 3 * 1.5
        and len(list(tmp_path.glob("out/parts/*/leave.parquet"))) == 1
    )
    call([*COMMAND, "export", "study.yaml", "-o", "out.xlsx"], tmp_path)
    assert "No breaches" in call([*COMMAND, "audit", "study.yaml", "out.xlsx"], tmp_path)

    before = solved_at(tmp_path / "out")
    write_study(
        tmp_path,
        **keys | {"demand": KEYS["demand"][1:]},
        staff=[KEYS["staff"][0] | {"previous_plan": "out.xlsx", "frozen_weeks": 1}],
    )
    run(tmp_path)
    again = pd.read_parquet(tmp_path / "out/leave.parquet")[["worker", "week", "share"]]
    assert again.equals(leave[["worker", "week", "share"]].drop_duplicates())
    assert len(solved_since(tmp_path / "out", before)) == 3
    assert pd.read_parquet(tmp_path / "out/changes.parquet").week.min() > 1


@pytest.mark.parametrize(("gap", "said"), [(7e-7, "0.01"), (1e-4, "0.01"), (0.01234, "1.24")])
def test_the_gap_to_the_bound_is_said_in_plain_figures_and_never_understated(gap, said):
    assert quality(0.2, 0.2 - gap).endswith(f"at most {said} percentage points.")
