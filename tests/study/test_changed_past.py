"""The account of the weeks gone by stays as it was, or the change is told."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from studies import COMMAND, call
from years import by_week, handed_out, timesheet, year

from annualhours import InputError, load_study, statement
from annualhours.commands.main import main

DEMAND = by_week(*[70] * 8)
PAIR = "worker\nA\nB\n"
DAYS = {"per_week": 5, "day_min": 4, "day_max": 10, "in_a_row": 6}
ALL_WEEK = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


def with_files(folder, staff=PAIR, entry=None, keys=None, demand=DEMAND, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
    return year(folder, demand, staff, entry, **keys or {})


def weeks(first, last, hours, people="AB"):
    rows = (f"{name},{t},{hours}\n" for name in people for t in range(first, last + 1))
    return "worker,week,hours\n" + "".join(rows)


def days(first, number, hours, people="A"):
    dates = pd.date_range(first, periods=number).strftime("%Y-%m-%d")
    return "worker,date,hours\n" + "".join(
        f"{name},{day},{hours}\n" for name in people for day in dates
    )


def test_timesheets_add_up_in_any_order_and_the_later_stands(tmp_path):
    files = {"a": weeks(3, 4, 40), "b": weeks(1, 2, 30), "c": weeks(2, 2, 33, "A")}
    case = with_files(tmp_path, entry={"worked": ["a.csv", "b.csv", "c.csv"]}, **files)
    assert statement(case).worked.tolist() == [143, 140]
    assert any(
        "c.csv" in note and "week 2" in note and "30 h" in note for note in case.context.notes
    )


def test_a_week_is_made_of_days_from_two_timesheets(tmp_path):
    files = {"a": days("2027-01-04", 3, 8, "AB"), "b": days("2027-01-06", 3, 5, "AB")}
    case = with_files(tmp_path, entry={"worked": ["a.csv", "b.csv"]}, **files)
    assert statement(case).worked.tolist() == [31, 31] and not case.context.warnings


def test_weeks_without_any_row_are_a_missing_timesheet(tmp_path):
    case = with_files(tmp_path, entry={"worked": "a.csv"}, a=days("2027-01-18", 5, 7, "AB"))
    (warning,) = case.context.warnings
    assert "a timesheet is missing, as nobody has a row in week 1-2" in warning
    with pytest.raises(InputError, match="a timesheet is missing"):
        with_files(tmp_path, entry={"worked": "a.csv"}, a=weeks(3, 4, 35))


@pytest.mark.parametrize("apart", [False, True])
def test_a_change_of_contract_leaves_the_hours_due_before_it(tmp_path, apart):
    """Half time for four weeks of eight, and then full time: 70 h and 140 h."""
    files = {"a": weeks(1, 4, 17.5, "A"), "old": "worker,fte,end\nA,0.5,2027-01-31\n"}
    staff = (
        "worker,fte\nA,1\n"
        if apart
        else "worker,fte,start,end\nA,1,2027-02-01,\nA,0.5,,2027-01-31\n"
    )
    entry = {"worked": "a.csv"} | ({"earlier_contracts": "old.csv"} if apart else {})
    case = with_files(tmp_path, staff, entry, **files)
    assert statement(case)[["due", "balance"]].to_numpy().tolist() == [[70, 0]]
    assert case.problem.limits.year_min.tolist() == approx([210])
    assert case.problem.limits.week_max[0].tolist() == [24] * 4 + [48] * 4


def test_each_contract_has_its_own_skills(tmp_path):
    demand = "week,bar,ward\n" + "".join(f"{t},20,20\n" for t in range(1, 9))
    staff = "worker,bar,ward,start,end\nA,1,0,,2027-01-24\nA,0,1,2027-01-25,\n"
    hours = handed_out(year(tmp_path, demand, staff)).hours[0]
    assert (hours > 0).tolist() == [[True] * 3 + [False] * 5, [False] * 3 + [True] * 5]


def test_contracts_that_overlap_are_refused(tmp_path):
    with pytest.raises(InputError, match='row 3, column "worker": "A" repeats row 2'):
        year(tmp_path, DEMAND, "worker,start,end\nA,,2027-02-01\nA,2027-02-01,\n")


@pytest.mark.parametrize(
    ("change", "told"),
    [
        ({"staff": "worker,fte\nA,0.5\nB,1\n"}, '"A": hours due in weeks 1-2 from 70 h to 35 h'),
        ({"staff": "worker,balance\nA,0\nB,5\n"}, '"B": opening balance from 0 h to 5 h'),
        ({"a": timesheet(A=[35, 30], B=[35, 35])}, '"A": hours worked in week 2 from 35 h to 30 h'),
        ({"staff": "worker\nA\n", "a": weeks(1, 2, 35, "A")}, '"B" is no longer there'),
    ],
)
def test_a_change_since_the_last_workbook_is_told(tmp_path, capsys, change, told):
    files = {"entry": {"worked": "a.csv"}, "a": weeks(1, 2, 35)}
    (tmp_path / "out").mkdir()
    handed_out(with_files(tmp_path, **files), tmp_path / "out/plan.xlsx")
    assert not with_files(tmp_path, **files).context.warnings
    with_files(tmp_path, **files | change)
    for command in ("check", "statement"):
        main([command, str(tmp_path / "study.yaml")])
        assert told in " ".join("".join(capsys.readouterr()).split())


@pytest.mark.workflow
def test_a_run_tells_it_too(tmp_path):
    files = {"entry": {"worked": "a.csv"}, "a": weeks(1, 2, 35)}
    (tmp_path / "out").mkdir()
    handed_out(with_files(tmp_path, **files), tmp_path / "out/plan.xlsx")
    with_files(tmp_path, **files | {"a": weeks(1, 2, 34)})
    assert "from 70 h to 68 h" in " ".join(call([*COMMAND, "run", "study.yaml"], tmp_path).split())


def test_what_is_carried_outlasts_a_new_staff_list(tmp_path):
    case = with_files(tmp_path, entry={"worked": "a.csv"}, a=timesheet(A=[37] * 8, B=[35] * 8))
    assert main(["roll", str(case.context.path), str(tmp_path / "next")]) == 0
    (tmp_path / "next/staff.csv").write_text("worker\nC\nB\nA\n")
    assert load_study(tmp_path / "next/study.yaml").scenario().problem.opening_balance.tolist() == [
        0,
        0,
        16,
    ]


def test_too_much_leave_is_named(tmp_path):
    away = "worker,from,to\nA,2027-02-01,2027-02-14\n"
    case = with_files(
        tmp_path, entry={"absences": "away.csv"}, keys={"leave": {"weeks": 1}}, away=away
    )
    assert '"A" has 2 weeks of leave booked, and is due 1.' in case.context.warnings[0]
    assert statement(case).leave_to_book.tolist() == [-1, 1]


def test_agreed_leave_can_be_opened_again(tmp_path):
    def planned(**entry):
        case = year(tmp_path, DEMAND, PAIR, entry, leave={"weeks": 1})
        handed_out(case, tmp_path / "plan.xlsx")
        return case.workforce.terms.booked.tolist()

    assert planned() == [0, 0]
    assert planned(previous_plan="plan.xlsx", leave_agreed=["B"]) == [0, 1]
    assert planned(previous_plan="plan.xlsx") == [0, 1]
    assert planned(previous_plan="plan.xlsx", leave_reopened=True) == [0, 0]


def test_sickness_leaves_the_other_days_of_a_frozen_week(tmp_path):
    keys = {"days": DAYS, "calendar": {"start": "2027-01-04", "weeks": 8, "working_days": ALL_WEEK}}
    before = handed_out(year(tmp_path, DEMAND, PAIR, **keys), tmp_path / "plan.xlsx").daily[0, 0, 0]
    first = int(np.flatnonzero(before)[0])
    away = f"worker,from,to,kind\nA,2027-01-{4 + first:02},2027-01-{5 + first:02},sick\n"
    entry = {"previous_plan": "plan.xlsx", "frozen_weeks": 2, "absences": {"credited": ["sick"]}}
    after = handed_out(year(tmp_path, DEMAND, PAIR, entry, {"absences": away}, **keys))
    assert after.daily[0, 0, 0].tolist() == [0] * (first + 2) + before[first + 2 :].tolist()
    assert after.account.credited[0, 0] == approx(before[: first + 2].sum())


def test_days_running_and_days_a_week_count_over_new_year(tmp_path):
    """The year starts on a Saturday. A worked from Monday to Friday, and B from Wednesday."""
    last = days("2027-12-27", 5, 8) + days("2027-12-29", 3, 8, "B").partition("\n")[2]
    keys = {
        "days": DAYS | {"in_a_row": 5},
        "calendar": {"start": "2028-01-01", "end": "2028-02-27", "working_days": ALL_WEEK},
    }
    demand = days("2028-01-01", 58, 30).replace("worker,date,hours", "date,ward").replace("A,", "")
    case = with_files(
        tmp_path, entry={"last_year": "last.csv"}, keys=keys, demand=demand, last=last
    )
    worked = handed_out(case).daily[:, 0].reshape(2, -1)[:, 5:] > 0
    assert not worked[0, :2].any() and not worked[1, :3].all()


def test_a_replan_takes_a_forecast_of_the_remaining_weeks(tmp_path):
    demand = "date,ward\n" + "".join(f"2027-02-{day:02},70\n" for day in (1, 8, 15, 22))
    case = with_files(tmp_path, entry={"worked": "a.csv"}, demand=demand, a=weeks(1, 4, 35))
    assert case.problem.forecast.tolist() == [[70] * 4]
    with pytest.raises(InputError, match=r"2027-01-25|week 4"):
        with_files(tmp_path, entry={"worked": "a.csv"}, demand=demand, a=weeks(1, 3, 35))
