"""The year as an account: credit, kinds of absence, replans that remember, the statement and next year."""

import re
import shutil

import icalendar
import numpy as np
import openpyxl
import pandas as pd
import pytest
from exports import advised
from pytest import approx
from studies import ROOT, run, weekly
from years import KEYS, by_week, handed_out, sheet, timesheet, year

from annualhours import InputError, load_study, solve, statement
from annualhours.commands.main import main
from annualhours.planner.handout.personal import personal_files
from annualhours.planner.handout.wording import Wording
from annualhours.workforce.audit import audit, audit_history, audit_prorating

PEAK = by_week(45, 45, 45, 45, 25, 25, 25, 25)
PREVIOUS = {"previous_plan": "plan.xlsx"}
SEVEN = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


@pytest.mark.parametrize(
    ("credit", "credited", "later"), [("planned", 135, 25), ("average", 105, 32.5)]
)
def test_sickness_is_credited_with_the_hours_that_were_planned(tmp_path, credit, credited, later):
    tables = {
        "absences": "worker,from,to,kind\nA,2027-01-11,2027-01-29,sick\n",
        "worked": timesheet(A=[45, 0, 0, 0]),
        "previous_plan": timesheet(A=[45] * 4 + [25] * 4),
    }
    case = year(
        tmp_path, PEAK, entry={"absences": {"credited": ["sick"], "credit": credit}}, tables=tables
    )
    assert weekly(solve(case)) == approx([later] * 4)
    assert statement(case).iloc[0][["due", "worked", "credited", "balance"]].tolist() == approx(
        [140, 45, credited, credited - 95]
    )


def test_a_credit_stays_in_later_replans_and_a_late_note_still_gets_the_planned_hours(tmp_path):
    handed_out(year(tmp_path, PEAK), tmp_path / "plan.xlsx")
    entry, sick = (
        PREVIOUS | {"absences": {"credited": ["sick"]}},
        "worker,week,days,kind\nA,2,2,sick\n",
    )
    for worked, absences, credited in [
        ([45, 27], sick, 18),
        ([45, 27, 0], sick, 18),  # nothing is known yet of week 3
        ([45, 27, 0, 45], sick + "A,3,5,sick\n", 63),
        ([45, 27, 0, 45, 25], sick + "A,3,5,sick\n", 63),
    ]:
        case = year(
            tmp_path,
            PEAK,
            entry=entry,
            tables={"absences": absences, "worked": timesheet(A=worked)},
        )
        assert statement(case).credited[0] == approx(credited)
        handed_out(case, tmp_path / "plan.xlsx")


def test_only_holiday_uses_up_leave_and_each_other_kind_has_its_effect(tmp_path):
    away = "worker,week,kind\nA,2,sans solde\nB,2,accident du travail\nC,2,récup\nD,2,CP\n"
    arguments = tmp_path, by_week(*[100] * 8), "worker\nA\nB\nC\nD\n"
    keys = {
        "tables": {"absences": away},
        "leave": {"weeks": 1},
        "contract": {"week_min": 0, "week_max": 48, "year_min": 245, "year_max": 245},
    }
    kinds = advised(*year(*arguments, **keys).context.warnings, "kinds")
    case = year(*arguments, {"absences": kinds}, **keys)
    result = solve(case)
    assert result.plan.groupby("worker").hours.sum().tolist() == approx([210, 210, 245, 245])
    assert result.leave.worker.tolist() == ["A", "B", "C"] and not case.context.warnings
    pages = dict(personal_files(handed_out(case), "en"))
    assert b"unpaid leave" in pages["A.html"] and b"time off in lieu" in pages["C.html"]
    with pytest.raises(InputError, match=r'row 3.*"accident du travail" is not under kinds'):
        year(*arguments, {"absences": {"kinds": {"sans solde": "unpaid"}}}, **keys)


def test_year_max_may_be_a_share_of_a_joiner_s_own_hours(tmp_path):
    def most(staff, **contract):
        case = year(tmp_path, PEAK, staff, contract=KEYS["contract"] | contract)
        return case.problem.limits.year_max.tolist(), len(case.context.warnings)

    assert most("worker,fte,start\nA,0.8,2027-02-15\n", year_max="110%") == (approx([61.6]), 0)
    assert most("worker,fte,start,year_max\nA,0.8,2027-02-15,110%\nB,1,,300\n") == (
        approx([61.6, 300]),
        0,
    )
    assert most("worker,fte,start,year_max\nA,0.8,2027-02-15,246\n") == ([246], 1)


def test_weekly_overtime_counts_toward_year_max_but_not_toward_year_min_or_the_balance(
    tmp_path, solver
):
    keys = {
        "contract": KEYS["contract"] | {"weekly_overtime": 40, "year_max": 290},
        "solver": {"name": solver},
    }
    demand = by_week(48, 48, *[10] * 6)
    hours = weekly(solve(case := year(tmp_path, demand, **keys)))
    assert hours[:2] == approx([45, 45]) and sum(hours) == approx(290)
    assert [b.limit for b in audit(case.problem, np.array([[48, 48, *[31] * 6]]))] == ["year_min"]
    assert handed_out(case).account.balance[0, -1] == approx(0)
    later = year(tmp_path, demand, tables={"worked": timesheet(A=[48, 48])}, **keys)
    assert statement(later).iloc[0][["weekly_overtime", "balance"]].tolist() == approx([16, 10])
    assert (
        solve(later).summary.hours_planned == approx(194)
        and "year_min" in solve(later).summary.message
    )


def test_proposed_leave_is_agreed_by_a_mark_or_a_key_and_stays_booked(tmp_path):
    arguments, keys = (
        (tmp_path, by_week(60, 60, 60, 0, 60, 30, 60, 60), "worker\nA\nB\n"),
        {"leave": {"weeks": 1.4}},
    )
    handed_out(year(*arguments, **keys), plan := tmp_path / "plan.xlsx")
    assert solve(year(*arguments, PREVIOUS | {"leave_agreed": True}, **keys)).leave.empty
    book = openpyxl.load_workbook(plan)
    for row in book["Proposed leave"].iter_rows(min_row=2):
        row[-1].value = "yes" if row[0].value == "A" else None
    book.save(plan)
    for _ in range(2):
        case = year(*arguments, PREVIOUS, **keys)
        assert case.workforce.terms.booked.tolist() == approx([1.4, 0])
        handed_out(case, plan)
        assert set(sheet(plan, "Proposed leave").worker) == {"B"}


def test_the_second_replan_from_the_last_release_s_workbook_remembers_leave_and_credit(tmp_path):
    shutil.copytree(ROOT / "tests/stored/release-0.1", tmp_path, dirs_exist_ok=True)
    case = load_study(tmp_path / "study.yaml").scenario()
    assert statement(case).iloc[0][["credited", "leave_taken", "leave_left"]].tolist() == approx(
        [14, 1, 0]
    )
    assert solve(case).leave.empty and solve(case).history.empty
    assert main(["audit", str(tmp_path / "replan.yaml"), str(tmp_path / "replanned.xlsx")]) == 0


def test_frozen_leave_is_no_warning_and_kept_leave_is_not_called_the_best(tmp_path, capsys):
    keys = {
        "leave": {"weeks": 1},
        "contract": {"week_min": 20, "week_max": 48, "year_min": 245, "year_max": 336},
    }
    handed_out(
        year(tmp_path, by_week(40, 40, 0, 40, 40, 40, 40, 40), **keys), tmp_path / "plan.xlsx"
    )
    moved, tables = by_week(40, 40, 40, 40, 40, 40, 0, 40), {"worked": timesheet(A=[40])}
    year(tmp_path, moved, entry=PREVIOUS | {"frozen_weeks": 2}, tables=tables, **keys)
    assert (
        main(["check", str(tmp_path / "study.yaml")]) == 0
        and "No faults" in capsys.readouterr().out
    )
    from annualhours.workforce.leave.placing import place_leave

    case = year(tmp_path, moved, entry=PREVIOUS, tables=tables, **keys)
    found = place_leave(case.problem, case.solver)
    assert (found.shares[0, 1], found.bound, found.hours_short, found.short_if_moved) == (
        1,
        0,
        40,
        0,
    )


def test_history_tells_a_breach_as_written_from_one_of_our_prorating(tmp_path):
    def found(hours):
        keys = {
            "calendar": KEYS["calendar"] | {"working_days": SEVEN},
            "rolling_limits": [{"weeks": 2, "average": 44}],
        }
        problem = year(
            tmp_path,
            PEAK,
            "worker,end\nA,2027-01-11\nB,\n",
            tables={"worked": timesheet(A=hours, B=[35, 35])},
            **keys,
        ).problem
        return [
            {b.limit for b in check(problem)} - {"year_max"}
            for check in (audit_history, audit_prorating)
        ]

    assert found([44, 7.25]) == [set(), {"week_max", "rolling_limit"}]
    assert found([44, 49])[0] == {"week_max", "rolling_limit"}


def test_weekly_timesheets_may_be_dated_as_the_workbook_dates_its_weeks(tmp_path):
    worked = "worker,date,hours\nA,2027-01-01,8\nA,2027-01-04,40\nA,2027-01-11,41\n"
    case = year(
        tmp_path,
        by_week(9, 9, 9, 9),
        tables={"worked": worked},
        calendar={"start": "2027-01-01", "end": "2027-01-24", "week_numbers": "calendar"},
    )
    assert case.problem.history.worked.tolist() == [[8, 40, 41]] and not case.context.warnings


@pytest.mark.parametrize(
    "december", ["A,2027-12-27,48\n", "".join(f"A,2027-12-{day},9.6\n" for day in range(27, 32))]
)
def test_december_s_part_of_week_one_counts_only_toward_rolling_limits(tmp_path, december):
    keys = {
        "calendar": {"start": "2028-01-01", "end": "2028-01-16", "working_days": SEVEN},
        "contract": {"week_min": 0, "week_max": 48, "year_min": 0, "year_max": 200},
        "rolling_limits": [{"weeks": 2, "average": 44}],
    }
    case = year(
        tmp_path, by_week(0, 99, 0), tables={"worked": "worker,date,hours\n" + december}, **keys
    )
    assert weekly(solve(case)) == approx([0, 40, 0], abs=1e-5) and statement(case).worked[0] == 0
    assert [b.limit for b in audit(case.problem, np.array([[0, 41.0, 0]]))] == ["rolling_limit"]


def test_events_of_two_years_differ_and_a_replan_s_are_newer(tmp_path):
    def events(start, end, **keys):
        contract = KEYS["contract"] | {"year_min": 0}
        case = year(
            tmp_path,
            by_week(9, 9),
            calendar={"start": start, "end": end, "working_days": SEVEN},
            contract=contract,
            **keys,
        )
        calendar = icalendar.Calendar.from_ical(
            dict(personal_files(handed_out(case), "en"))["A.ics"]
        )
        return {str(event["uid"]): event["sequence"] for event in calendar.events}

    old, new = events("2027-12-20", "2027-12-31"), events("2028-01-01", "2028-01-09")
    again = events("2028-01-01", "2028-01-09", tables={"worked": timesheet(A=[9])})
    assert not old.keys() & new.keys() and all(again[uid] > new[uid] for uid in new)


@pytest.mark.parametrize(
    ("language", "week", "whole_day"),
    [
        ("en", "37½ h of work", "8 h"),
        ("fr", "37,5 h de travail", "8,0 h"),
        ("de", "37,5 h Arbeit", "8,0 h"),
        ("es", "37,5 h de trabajo", "8,0 h"),
        ("nl", "37,5 u werk", "8,0 u"),
        ("pt", "37,5 h de trabalho", "8,0 h"),
        ("it", "37,5 h di lavoro", "8,0 h"),
    ],
)
def test_no_length_on_a_page_or_in_a_calendar_looks_like_a_time_of_day(
    tmp_path, language, week, whole_day
):
    plan = handed_out(year(tmp_path, by_week(*[37.5] * 8), days={"day_max": 10}))
    files = {
        name: text.decode().replace("\xa0", " ") for name, text in personal_files(plan, language)
    }
    assert f"SUMMARY:{week}" in files["A.ics"].replace("\\,", ",")
    assert f'lang="{language}"' in files["A.html"] and week[:5] in files["A.html"]
    assert not re.search(r"\d[:h]\d\d", files["A.html"] + files["A.ics"])
    assert Wording(language).length(8).replace("\xa0", " ") == whole_day
    assert Wording(language).words.keys() == Wording("en").words.keys()


@pytest.mark.workflow
def test_a_year_that_is_over_leads_to_the_statement(tmp_path, capsys):
    costs = {"short": 9, "overtime": [{"up_to": 4, "rate": 1}, {"rate": 2}]}
    worked = timesheet(**{"A": [35] * 7 + [45], "=B": [30, 30]})
    case = year(
        tmp_path, PEAK, "worker,end\nA,\n=B,2027-01-15\n", tables={"worked": worked}, costs=costs
    )
    for command in ("check", "export"):
        assert main([command, str(tmp_path / "study.yaml")]) == 0
        assert "annualhours statement" in capsys.readouterr().out
    assert "is for payroll" in run(tmp_path)
    rows = sheet(tmp_path / "out/statement.xlsx", "Statement").set_index("worker")
    assert rows.loc["A", ["due", "worked", "balance_tier_1", "balance_tier_2"]].tolist() == [
        280,
        290,
        4,
        6,
    ]
    assert (rows.hours_to_settle["=B"], rows.left_on["=B"]) == (-10, pd.Timestamp("2027-01-15"))
    with pytest.raises(InputError, match="annualhours statement"):
        solve(case)


def test_roll_carries_balances_and_leave_and_can_follow_itself(tmp_path, capsys):
    keys = {"leave": {"weeks": 1}, "rolling_limits": [{"weeks": 3, "average": 44}]}
    tables = {
        "worked": timesheet(**{"A": [40] * 6 + [0, 48], "=B": [30] * 8, "C": [40]}),
        "absences": "worker,from,to\nA,2027-02-15,2027-02-19\nA,2027-03-08,2027-03-09\n",
    }
    year(
        tmp_path, PEAK, "worker,end,year_max\nA,,110%\n=B,,\nC,2027-01-08,\n", tables=tables, **keys
    )
    command = ["roll", str(tmp_path / "study.yaml"), str(tmp_path / "next"), "--carry", "20"]
    assert (main(command), main(command)) == (0, 2)
    assert "moved by 8 weeks" in capsys.readouterr().out
    assert pd.read_csv(tmp_path / "next/to-settle.csv").hours.tolist() == [-20, 5]
    case = load_study(following := tmp_path / "next/study.yaml").scenario()
    problem, terms = case.problem, case.workforce.terms
    assert (problem.workers, problem.opening_balance.tolist(), terms.entitlement.tolist()) == (
        ("A", "=B"),
        [8, -20],
        [1, 2],
    )
    assert (problem.history.worked[0].tolist(), problem.availability[0, :4].tolist()) == (
        [0, 48],
        [0, 1, 1, 0.6],
    )
    assert terms.written["year_max"].tolist() == approx([308, 320]) and not case.context.warnings
    (tmp_path / "next/worked.csv").write_text(timesheet(**{"A": [35] * 8, "=B": [35] * 8}))
    following.write_text(
        following.read_text().replace("  last_year:", "  worked: worked.csv\n  last_year:")
    )
    assert main(["roll", str(following), str(tmp_path / "third")]) == 0
    assert load_study(
        tmp_path / "third/study.yaml"
    ).scenario().workforce.terms.entitlement.tolist() == approx([1.6, 3])
