"""People read a name where the staff table has one, and a leaver need not be on the staff list."""

import pytest
from exports import refusal
from years import by_week, timesheet, year

from annualhours import statement

LEAVER = "If they have left, keep them in that file, with their last day in a column end."
DEMAND = by_week(*[70] * 8)
CONTRACT = {"week_min": 0, "week_max": 48, "year_min": 300, "year_max": 330}


@pytest.mark.parametrize(
    ("staff", "keys", "expected"),
    [
        ("Name,Payroll no\nAnn Ash,101\n", {}, {"101": "Ann Ash"}),
        ("worker,Badge no,name\nE1,7,Ann Ash\nE2,8,\n", {}, {"E1": "Ann Ash", "E2": "E2"}),
        ("Employee ID,Employee\nE1,Ann Ash\n", {}, {"E1": "Ann Ash"}),
        ("Matricule,Nom,Prénom\n7,Ash,Zoé\n", {}, {"7": "Zoé Ash"}),
        ("worker,Navn\nE1,Ann Ash\n", {"columns": {"name": "Navn"}}, {"E1": "Ann Ash"}),
        ("worker,Name\nE1,Ann Ash\n", {"columns": {"name": None}}, {"E1": "E1"}),
        ("worker,name\n1,Jo Lee\n2,Jo Lee\n", {}, {"1": "Jo Lee (1)", "2": "Jo Lee (2)"}),
        ("worker,User,Staff no\nAnn Ash,aash,7\n", {}, {"Ann Ash": "Ann Ash"}),
    ],
)
def test_the_name_is_shown_and_finds_its_worker(study, staff, keys, expected):
    found = study("staff", staff, **keys)
    roster = found.scenario().workforce.files.roster
    assert (roster.display_names, found.warnings) == (expected, [])
    assert [roster.workers[roster.lookup(name)[0]] for name in expected.values()] == list(expected)


def test_a_timesheet_may_have_the_name_beside_the_number_and_messages_give_both(tmp_path):
    staff = "worker,name\nE1,Ann Ash\nE2,Bo Birch\n"
    worked = "worker,name,date,hours\nE1,Ann Ash,2027-01-08,8\n"
    (warning,) = year(tmp_path, DEMAND, staff, tables={"worked": worked}).context.warnings
    assert 'no row for worker "E2" (Bo Birch)' in warning


@pytest.mark.parametrize(
    ("name", "also"),
    [
        ("E102", "If they are new, add them. If it is another name"),
        ("Ann Asch", 'Did you mean "Ann Ash"?'),
        ("Ann", 'could be "E101", "E103"'),
        ("E101/B", "Give each person a row"),
    ],
)
def test_an_unknown_worker_always_gets_the_way_for_a_leaver(tmp_path, name, also):
    staff = "worker,name\nE101,Ann Ash\nE103,Ann Elm\n"
    worked = timesheet(**{"E101": [9], "E103": [9], name: [9]})
    message = refusal(year, tmp_path, DEMAND, staff, tables={"worked": worked})
    assert LEAVER in message and also in message


@pytest.mark.parametrize(
    ("staff", "leavers"),
    [
        ("worker,name,end\nE101,Ann,\nE102,Bo,2027-01-17\n", None),
        ("worker,name\nE101,Ann\n", "worker,name,end\nE102,Bo,2027-01-17\nE101,Ann,2027-01-05\n"),
    ],
)
def test_a_leaver_with_a_last_day_is_settled(tmp_path, staff, leavers):
    tables = {"worked": timesheet(E101=[37.5] * 4, E102=[40, 40])}
    tables |= {"leavers": leavers} if leavers else {}
    found = year(tmp_path, DEMAND, staff, tables=tables, contract=CONTRACT)
    assert statement(found).balance.tolist() == [0, 80 - 75] and not found.context.warnings
    assert found.workforce.files.roster.display_names == {"E101": "Ann", "E102": "Bo"}


def test_a_leaver_keeps_earlier_contracts_and_needs_a_last_day(tmp_path):
    demand = "week,bar,ward\n" + "".join(f"{t},9,9\n" for t in range(1, 9))
    staff = "worker,bar,ward\nA,1,1\n"
    tables = {
        "worked": timesheet(A=[37.5] * 2, B=[0, 0]),
        "leavers": "worker,end\nB,2027-01-17\n",
        "earlier_contracts": "worker,name,bar,fte,end\nB,Bo,1,0.5,2027-01-10\n",
    }
    found = year(tmp_path, demand, staff, tables=tables, contract=CONTRACT)
    assert statement(found).due.tolist() == [75, 18.75 + 37.5] and not found.context.warnings
    message = refusal(year, tmp_path, demand, staff, tables={"leavers": "worker\nB\n"})
    assert message == 'leavers.csv, row 2 (worker "B"): needs its last day, in a column end.'


def test_a_number_that_an_export_gave_a_decimal_finds_its_worker(tmp_path):
    found = year(
        tmp_path, DEMAND, "worker\n0101\n100\n", tables={"worked": "worker,1\n101.0,9\n100.0,8\n"}
    )
    assert statement(found).worked.tolist() == [9, 8]


def test_a_rule_under_the_staff_is_not_a_worker_in_silence(study):
    assert '"---" is read as a worker' in study("staff", "worker\nA\n---\n").warnings[0]
