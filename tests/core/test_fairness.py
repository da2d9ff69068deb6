"""Seeded staffs, small and large: equals are treated equally, and nothing arbitrary moves an hour."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from mixed_staff import CASES, KINDS, tables
from pytest import approx
from studies import ROOT, scenario

from annualhours import build_scenario, load_study, replan, solve
from annualhours.core import session
from annualhours.core.problem import Tolerances
from annualhours.planner.handout.rounding import round_plan


def built(demand, staff, away, **solver):
    keys = {
        "rolling_limits": [{"weeks": 12, "average": 44}],
        "fuzzy": {"year_max": 30, "demand": "2%"},
    }
    return build_scenario(demand, staff, absences=away, solver={"name": "highs"} | solver, **keys)


def weeks_of(result):
    return result.plan.pivot_table("hours", "worker", "week", "sum")


@cache
def solved(case, operator="crisp"):
    own = built(*tables(*case))
    return own, solve(own, operator)


def gaps_between_equals(problem, weekly):
    """In any week that both work in full, and over the year."""
    weekly_gap = yearly_gap = 0
    for kind in range(len(KINDS)):
        own, full = weekly[kind :: len(KINDS)], problem.availability[kind :: len(KINDS)] == 1
        both = full[:, None] & full[None]
        weekly_gap = max(weekly_gap, np.abs(own[:, None] - own[None])[both].max())
        yearly_gap = max(yearly_gap, np.ptp(own.sum(axis=1)))
    return weekly_gap, yearly_gap


@pytest.mark.parametrize("case", CASES)
def test_people_who_differ_only_in_leave_get_like_weeks_and_overtime_also_when_rounded(case):
    own, result = solved(case)
    problem, exact = own.problem, weeks_of(result).to_numpy()
    in_a_week, in_the_year = gaps_between_equals(problem, exact)
    assert in_a_week <= 3 and in_the_year <= 2

    by_task = np.zeros((len(exact), 52, 2))
    by_task[np.broadcast_to(problem.efficiency[:, None] > 0, by_task.shape)] = result.plan.hours
    rounded = round_plan(problem, by_task.transpose(0, 2, 1), 0.5, Tolerances()).sum(axis=1)
    assert (
        np.abs(rounded - exact).max() <= 0.5 and np.abs((rounded - exact).sum(axis=1)).max() <= 0.5
    )


@pytest.mark.parametrize(
    ("case", "operator"), [*((case, "crisp") for case in CASES), (CASES[2], "fuzzy-min")]
)
def test_order_names_and_solver_move_no_one_s_week(case, operator):
    demand, staff, away = tables(*case)
    names = dict(zip(staff.worker, staff.worker[::-1], strict=True))  # its own inverse
    tasks = {"x": "b", "y": "a"}
    other = built(
        demand.rename(columns=tasks).iloc[::-1, ::-1],
        staff.assign(worker=staff.worker.map(names))
        .rename(columns=tasks)
        .sample(frac=1, random_state=0)
        .iloc[:, ::-1],
        away.assign(worker=away.worker.map(names)),
        name="gurobi" if case[1] == 8 else "highs",
    )
    moved = weeks_of(solve(other, operator)).rename(names) - weeks_of(solved(case, operator)[1])
    assert moved.abs().max(axis=None) <= 0.05


@pytest.mark.parametrize("case", CASES[:3])
def test_pooling_moves_no_one_s_week(case):
    demand, staff, away = tables(*case)
    staff = staff.assign(count=[1, 3, 2, 1] * 2)
    demand[["x", "y"]] *= 1.8
    pooled, apart = (
        weeks_of(solve(built(demand, staff, away, pool=pool))) for pool in (True, False)
    )
    assert (pooled - apart).abs().max(axis=None) <= 0.05


@pytest.mark.parametrize("case", CASES[:5])
def test_weeks_with_the_same_demand_and_the_same_people_away_have_the_same_hours(case):
    demand, staff, away = tables(*case)
    demand[["x", "y"]] = demand[["x", "y"]].mean().to_numpy() * np.where(
        demand[["week"]] > 30, 1.1, 0.95
    )
    away = away[away.week.between(10, 20)]
    weekly = weeks_of(solve(built(demand, staff.assign(year_min=staff.year_min * 0.99), away)))
    for alike in ([*range(1, 10), *range(21, 31)], range(31, 53)):
        assert np.ptp(weekly[alike].to_numpy(), axis=1).max() <= 0.05


def test_spare_hours_are_the_same_share_of_every_week_s_demand():
    demand, staff, away = tables(*CASES[0])
    demand = demand.assign(x=demand.x + demand.y).drop(columns="y")
    cover = solve(built(demand, staff.assign(x=1).drop(columns="y"), away)).coverage
    assert (cover.spare / cover.demand).tolist() == approx([1 / 0.85 - 1] * 52, abs=0.02)


def test_the_previous_plan_outranks_fairness():
    case = scenario({"x": [70, 70]}, {"worker": ["A", "B"], "x": [1, 1]}, contract={"year_min": 40})
    before = pd.DataFrame({"worker": list("AABB"), "week": [1, 2] * 2, "hours": [50, 45, 20, 25]})
    assert solve(case).plan.hours.tolist() == approx([35] * 4)
    assert replan(case, previous_plan=before).plan.hours.tolist() == approx(before.hours.tolist())


def test_a_large_staff_is_its_own_nearest_optimum_and_the_same_on_every_run():
    own, result = solved(CASES[5])
    assert replan(own, previous_plan=result.plan).changes.empty
    assert solve(own).plan.equals(result.plan)


def test_rows_of_one_beside_rows_of_thousands_get_one_plan_whatever_the_method(monkeypatch):
    random = np.random.RandomState(3)
    skills = random.choice([0, 0.5, 0.8, 0.9, 1], (16, 3))
    skills[range(16), np.arange(16) % 3] = 1
    staff = pd.DataFrame(skills, columns=list("abc")).assign(
        worker=list("ABCDEFGHIJKLMNOP"), count=random.choice([1, 5, 5000], 16)
    )
    hours = random.uniform(8, 20, (26, 3)) * staff["count"].sum()
    plans = []
    for large in ((0, 0), (np.inf, np.inf)):
        monkeypatch.setattr(session, "LARGE", large)
        case = build_scenario(
            pd.DataFrame(hours, columns=list("abc")).assign(week=range(1, 27)),
            staff,
            contract={"week_min": 25, "week_max": 46, "year_min": 900, "year_max": 950},
            fuzzy={"year_max": 40, "year_min": 30, "demand": "3%"},
            solver={"name": "highs"},
        )
        plans.append(solve(case, "fuzzy-and", 0.5).plan.groupby(["worker", "week"]).hours.sum())
    assert (plans[0] - plans[1]).abs().max() < 0.02


def test_cells_that_share_their_later_steps_do_not_depend_on_which_came_first():
    def plans(gammas):
        case = load_study(ROOT / "config/config.yaml").scenario("seasonal-1")
        cells = [(operator, gamma) for gamma in gammas for operator in ("fuzzy-and", "fuzzy-com")]
        return {cell: solve(case, *cell).plan.hours.tolist() for cell in cells}

    gammas = [0.1, 0.3, 0.6, 0.7, 0.9]
    assert plans(gammas) == plans(gammas[::-1])
