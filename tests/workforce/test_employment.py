"""Part-timers, joiners, holidays, credit, the balance and frozen weeks are checked against hand arithmetic."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx
from random_problems import random_scenario
from studies import read, run, scenario, weekly, write_study
from test_replanning import hours

from annualhours import InputError, build_scenario, replan, solve
from annualhours.commands.main import main
from annualhours.core.problem import Tolerances
from annualhours.planner.handout.personal import file_names
from annualhours.planner.handout.rounding import round_plan
from annualhours.reporting.words import covered
from annualhours.study.study import Study
from annualhours.workforce.account.account import reference
from annualhours.workforce.account.audit import balances
from annualhours.workforce.audit import audit
from annualhours.workforce.history.freezing import freeze_weeks
from annualhours.workforce.translation import solve_cell

YEAR = {"start": "2027-01-01", "end": "2027-12-31"}  # 261 working days, from a Friday to a Friday
FRENCH = {"week_min": 24, "week_max": 48, "year_min": 1607, "year_max": 1700}
DAYS = pd.DataFrame({"date": pd.date_range("2026-12-20", "2028-01-10"), "x": 10})
FOUR_WEEKS = {"start": "2027-01-04", "weeks": 4}
OPTIONS = [
    ("crisp", None),
    ("fuzzy-min", None),
    ("fuzzy-and", 0.5),
    ("fuzzy-com", 0.5),
    ("least-cost", None),
]


def year(staff, calendar=None, **keys):
    return build_scenario(
        DAYS,
        pd.DataFrame(staff),
        calendar=YEAR | (calendar or {}),
        contract=FRENCH,
        solver={"name": "highs"},
        **keys,
    ).problem


def test_a_calendar_year_has_part_weeks_at_both_ends_and_keeps_its_last_day():
    problem = year({"worker": ["A"]})
    assert problem.demand[0].tolist() == [30, *[70] * 51, 50]
    assert (
        problem.availability[0].tolist() == [0.2, *[1] * 52] and problem.limits.year_min[0] == 1607
    )


def test_a_whole_week_s_row_is_shared_out_to_a_part_week():
    mondays = pd.DataFrame({"date": pd.date_range("2026-12-28", periods=53, freq="7D"), "x": 100})
    assert build_scenario(
        mondays, pd.DataFrame({"worker": ["A"]}), calendar=YEAR, contract=FRENCH
    ).problem.demand[0, :2].tolist() == [20, 100]


def test_bounds_from_the_contract_are_scaled_and_a_person_s_own_are_not():
    staff = {
        "worker": ["half", "july", "leaver", "own"],
        "fte": ["50%", None, 0.8, 0.5],
        "start": [None, "2027-07-01", "1999-05-01", "2027-07-01"],
        "end": [None, None, "2027-03-31", None],
        "year_min": [None, None, None, 400],
    }
    problem = year(staff, rolling_limits=[{"weeks": 12, "average": 44}])
    assert problem.limits.year_min == approx([803.5, 1607 * 132 / 261, 1607 * 0.8 * 64 / 261, 400])
    assert problem.limits.year_max[3] == approx(1700 * 0.5 * 132 / 261)
    assert problem.limits.week_max[:, 1] == approx([24, 0, 38.4, 0]) and problem.limits.rolling == (
        (12, 44),
    )
    assert problem.availability[1, 25:28].tolist() == [0, 0.4, 1]


def test_a_day_off_is_a_share_of_the_person_s_own_working_days():
    staff = {"worker": ["A", "B", "C"], "working_days": ["Mon-Wed", "thu, fri, sat", None]}
    away = pd.DataFrame({"worker": "all", "date": ["2027-01-04"]})
    assert year(staff, absences=away).availability[:, 1] == approx([2 / 3, 1, 0.8])
    with pytest.raises(InputError, match="should name days"):
        year({"worker": ["A"], "working_days": ["T"]})


def test_public_holidays_are_days_off_and_are_not_leave():
    # France in 2027: 1 January, 29 March, 6 and 17 May, 14 July, 1 and 11 November fall on weekdays.
    problem = year({"worker": ["A"]}, {"public_holidays": "fr"}, leave={"weeks": 5})
    assert 5 * problem.availability.sum() == approx(261 - 7) and problem.leave.left == [5]
    assert reference(problem) == approx([1607 / (254 / 5 - 5)])
    # Bavaria keeps 6 January.
    assert year({"worker": ["A"]}, {"public_holidays": "DE-BY"}).availability[0, 1] == 0.8
    for code, message in (("XX", "not a known country"), ("DE-XX", "DE has no region XX")):
        with pytest.raises(InputError, match=message):
            year({"worker": ["A"]}, {"public_holidays": code})


@pytest.mark.parametrize(("operator", "gamma"), OPTIONS)
def test_a_credited_week_lowers_both_annual_bounds_by_the_reference_week(operator, gamma):
    away = pd.DataFrame({"worker": "A", "week": [1, 2, 2], "kind": ["leave", "Sick", "leave"]})
    keys = {
        "absences": away,
        "contract": {"year_min": 90, "year_max": 100},
        "fuzzy": {},
        "costs": {"short": 1},
    }
    case = scenario({"x": [0] * 4}, **keys, staff_options={"absences": {"credited": ["sick"]}})
    # The reference is 90 h over 3 weeks.
    assert (case.problem.limits.year_min[0], case.problem.limits.year_max[0]) == approx((60, 70))
    assert weekly(solve(case, operator, gamma)) == approx([0, 0, 30, 30], abs=1e-4)
    uncredited = scenario({"x": [0] * 4}, **keys)
    assert (
        uncredited.problem.limits.year_min[0] == 90
        and "looks like sickness" in uncredited.context.warnings[0]
    )


@pytest.mark.parametrize(("operator", "gamma"), OPTIONS)
def test_the_balance_holds_at_the_end_of_every_week_from_its_opening_value(operator, gamma):
    contract = {"year_min": 120, "year_max": 120, "balance_min": -10, "balance_max": 15}
    case = scenario(
        {"x": [0, 60, 0, 20]},
        {"worker": ["A"], "balance": [-4]},
        contract=contract,
        fuzzy={},
        costs={"short": 1},
    )
    # The balance goes down to -10, then up to 15.
    assert weekly(solve(case, operator, gamma))[:2] == approx([24, 55], abs=1e-4)
    assert solve(case, operator, gamma).summary.hours_planned == approx(124)
    assert [b.text(case.problem) for b in audit(case.problem, np.array([[20, 60, 24, 20]]))] == [
        'worker "A", week 1: a balance of -14 h is below balance_min -10 h.',
        'worker "A", week 2: a balance of 16 h is above balance_max 15 h.',
    ]


def test_a_balance_that_cannot_be_kept_is_explained_and_one_that_history_broke_is_mended_at_once():
    contract = {"week_min": 20, "week_max": 40, "year_min": 120, "balance_max": 5}
    case = scenario({"x": [40] * 4}, {"worker": ["A"], "balance": [30]}, contract=contract)
    assert (
        "with 30 h due a week, the balance after week 1 is at least 20 h"
        in solve(case).summary.message
    )
    result = replan(scenario({"x": [40] * 4}, contract=contract), hours({1: 50}))
    assert weekly(result) == approx([20, 25, 30], abs=5.01) and weekly(result)[0] == approx(20)
    assert sum(weekly(result)) == approx(75) and "balance_max" in set(result.history.limit)


@pytest.mark.parametrize("seed", range(25))
def test_random_balances_histories_and_frozen_weeks_always_get_a_lawful_plan_that_rounds(seed):
    random = np.random.RandomState(seed)
    contract = {"balance_min": -random.randint(5, 40), "balance_max": random.randint(5, 40)}
    case = random_scenario(seed, contract=contract)
    first = solve(case)
    assert first.summary.status == "optimal" or "cannot" in first.summary.message
    before = pd.DataFrame(
        [(w, t, random.randint(10, 50)) for w in case.problem.workers for t in case.problem.weeks],
        columns=["worker", "week", "hours"],
    )
    tables = {"worked": before.query("week == 1"), "previous_plan": before}
    study = case.context
    keys = study.settings.model_dump()
    keys["staff"][0] |= {name: {"file": name} for name in tables} | {"frozen_weeks": 2}
    problem = (
        Study(
            type(study.settings).model_validate(keys),
            study.folder,
            frames={**study.frames, **tables},
        )
        .scenario()
        .problem
    )
    outcome = solve_cell(problem, "crisp", None, None, case.solver)  # which audits its own plan
    if outcome.hours is None:
        assert "rolling limit" in outcome.message
        return
    rounded = round_plan(freeze_weeks(problem), outcome.hours, 0.25, Tolerances()).sum(axis=1)
    assert audit(problem, rounded) == [] and rounded[:, :2] == approx(
        outcome.hours.sum(axis=1)[:, :2]
    )


@pytest.mark.parametrize(("operator", "gamma"), OPTIONS)
def test_frozen_weeks_keep_their_hours_though_cover_would_gain(operator, gamma):
    case = scenario({"x": [30, 50, 50, 50]}, fuzzy={}, costs={"short": 1})
    result = replan(
        case, hours({1: 30}), hours(dict.fromkeys(range(1, 5), 30)), operator, gamma, frozen_weeks=2
    )
    assert weekly(result) == approx([30, 30, 50]) and result.history.empty


@pytest.mark.parametrize(
    ("keys", "planned", "why"),
    [
        (
            {
                "absences": pd.DataFrame({"worker": ["A"], "week": [2], "days": [2]}),
                "contract": {"week_max": 40},
            },
            [24, 30],
            "week_max is 24 h, with 40% of the week off",
        ),
        (
            {"contract": {"week_min": 10, "year_max": 90}},
            [30, 20],
            "year_max, balance_max or a rolling limit would be broken",
        ),
        (
            {"contract": {"week_max": 40, "year_min": 135}},
            [30, 35],
            "year_min or balance_min would be out of reach",
        ),
    ],
)
def test_a_frozen_week_gives_way_as_little_as_it_can_and_says_so(keys, planned, why):
    case = scenario({"x": [30] * 4}, **keys)
    result = replan(case, hours({1: 30}), hours(dict.fromkeys(range(1, 5), 30)), frozen_weeks=2)
    assert weekly(result)[:2] == approx(planned)
    (said,) = result.history.query("limit == 'frozen_weeks'").message
    assert why in said and said in result.summary.message


def test_check_derives_each_person_s_hours_and_shows_a_promised_week_that_shrinks(tmp_path, capsys):
    tables = {
        "low.csv": "week,ward\n1,9\n2,9\n3,9\n4,9\n",
        "staff.csv": "worker,fte,start\nA,,\nB,0.5,2027-01-18\n",
        "away.csv": "worker,from,to,kind\nA,2027-01-14,2027-01-15,sick\n",
        "promised.csv": "worker,week,week_min,week_max\nA,2,21,21\n",
    }
    staff = [
        {
            "name": "team",
            "file": "staff.csv",
            "absences": {"file": "away.csv", "credited": "sick"},
            "week_bounds": "promised.csv",
        }
    ]
    study = read(
        tmp_path,
        tables,
        staff=staff,
        calendar=FOUR_WEEKS,
        contract={"week_min": 0, "week_max": 40, "year_min": 120, "year_max": 140},
    )
    assert main(["check", str(study.path)]) == 0
    said = capsys.readouterr().out
    assert "A: 108 h, at most 128 h: the contract's 120 h, less 0.4 weeks credited at 30 h" in said
    assert "B: 30 h, at most 35 h: the contract's 120 h × 0.5 fte × 50.0% of the year" in said
    assert "so 21 h becomes 12.6 h" in said and "divide it by 0.6" in said
    assert balances(
        study.scenario().problem, np.array([[30, 18, 30, 30], [0, 0, 15, 15]])
    ) == approx(np.zeros((2, 4)))


@pytest.mark.workflow
def test_audit_gives_the_cover_of_edited_hours_and_what_the_edits_cost(
    tmp_path, monkeypatch, capsys
):
    tables = {
        "low.csv": "week,ward,clinic\n1,20,20\n2,20,20\n",
        "staff.csv": "worker,ward,clinic\nA,1,\nB,1,1\n",
    }
    keys = {
        "contract": {"week_min": 0, "week_max": 45, "year_min": 40, "year_max": 99},
        "costs": {"short": 10, "overtime": 2},
    }
    write_study(
        tmp_path,
        tables,
        demand=[{"name": "low", "file": "low.csv"}],
        operators=["crisp"],
        rolling_limits=[],
        **keys,
    )
    run(tmp_path)
    monkeypatch.chdir(tmp_path)
    main(["export", "study.yaml"])
    book = openpyxl.load_workbook("out/plan.xlsx")
    # B can make up 9 of the 15 h that A no longer works.
    book.active["F3"], book.active["F4"] = 5, 29
    book.save("out/plan.xlsx")
    assert main(["audit", "study.yaml", "out/plan.xlsx"]) == 1
    said = capsys.readouterr().out
    assert 'it leaves 6 h of the demand "low" uncovered' in said and "adds up" not in said
    assert (
        "to 2 weeks of 2 workers, leave 6 h more uncovered, take 9 h more overtime, and cost 78.00 more"
        in said
    )


def test_names_stay_in_file_names_unless_they_could_do_harm_or_collide():
    names = ["Zoé O'Neil", "../x", "a/b", "a:b", "Bo", "bo", "CON", ".", "-rf", "x" * 300]
    files = file_names(names)
    assert files[0] == names[0] and len({name.casefold() for name in files}) == len(names)
    assert (
        all("/" not in name and name[0] not in ".-" and len(name) < 80 for name in files)
        and files[6] != "CON"
    )


def test_a_small_shortage_gets_the_decimals_that_it_needs():
    assert [covered(25060, short) for short in (0, 0.4, 20, 809)] == [
        "100%",
        "99.998%",
        "99.92%",
        "96.8%",
    ]
