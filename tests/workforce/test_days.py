"""A plan's days are lawful, near the best cover, pleasant to work, and the same when handed out."""

from dataclasses import replace

import icalendar
import numpy as np
import openpyxl
import pandas as pd
import pytest
from pages import opened
from studies import COMMAND, call, run
from years import by_week, handed_out, sheet, timesheet, year

from annualhours import load_study, replan, solve
from annualhours.planner.handout.personal import personal_files
from annualhours.workforce.days.audit import audit_days

WEEK = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
ROTA = {"per_week": 5, "day_min": 3, "day_max": 10, "in_a_row": 6}


def by_day(hours, weeks=8):
    days = pd.date_range("2027-01-04", periods=7 * weeks).strftime("%Y-%m-%d")
    return pd.DataFrame({"date": days, "ward": np.resize(hours, len(days))}).to_csv(index=False)


def rota(folder, demand, staff="worker\nA\n", weeks=8, **keys):
    calendar = {"start": "2027-01-04", "weeks": weeks, "working_days": WEEK}
    contract = {"week_min": 0, "week_max": 48, "year_min": 0, "year_max": 48 * weeks}
    return year(
        folder, demand, staff, **{"calendar": calendar, "contract": contract, "days": ROTA} | keys
    )


def calendar_of(result, worker, weeks=8):
    rows = result.days[result.days.worker == worker]
    hours = rows.groupby(pd.to_datetime(rows.date)).hours.sum()
    return (
        hours.reindex(pd.date_range("2027-01-04", periods=7 * weeks), fill_value=0)
        .to_numpy()
        .reshape(-1, 7)
    )


def longest_run(days):
    return max(map(len, "".join("w" if worked else " " for worked in days.ravel()).split(" ")))


def test_a_weekend_on_which_no_one_works_is_short_or_warned_of(tmp_path):
    files = by_day([16] * 7, 2), "worker,working_days\nA,mon-fri\nB,mon-fri\nC,mon tue wed\n"
    scenario = rota(tmp_path, *files, weeks=2, days={"day_max": 10})
    assert scenario.problem.limits.week_max[2].tolist() == [30, 30]
    assert solve(scenario).summary.hours_short_by_day == pytest.approx(64)
    weekly = rota(tmp_path, *files, weeks=2, days=None)
    assert pd.isna(solve(weekly).summary.hours_short_by_day) and solve(weekly).days.empty
    warnings = "\n".join(weekly.context.warnings)
    assert "64 h of the demand" in warnings and '"C"' in warnings and "12 h" in warnings


def test_five_days_of_leave_make_a_whole_week_for_someone_who_works_five_days_of_seven(tmp_path):
    absences = (
        "worker,from,to,kind\nA,2027-01-11,2027-01-15,leave\nA,2027-01-19,2027-01-20,training\n"
    )
    scenario = rota(
        tmp_path, by_day([5] * 7, 5), weeks=5, leave={"weeks": 1}, tables={"absences": absences},
        entry={"absences": {"credited": ["training"]}},
        contract={"week_min": 21, "week_max": 48, "year_min": 140, "year_max": 160},
    )  # fmt: skip
    result = solve(scenario)
    days = calendar_of(result, "A", 5)
    assert result.leave.empty and not days[1].any() and not days[2, 1:3].any()
    assert (days[2] > 0).sum() <= 3
    assert handed_out(scenario).account.credited.sum() == pytest.approx(14)


@pytest.mark.parametrize("seed", range(8))
def test_days_keep_every_limit_before_and_after_rounding(tmp_path, seed):
    random = np.random.RandomState(seed)
    rules = {
        "per_week": int(random.randint(4, 7)),
        "day_min": [3, 4.1][seed % 2],
        "day_max": [10, 9.6, 12][seed % 3],
        "in_a_row": int(random.randint(3, 7)),
    }
    staff = "worker,fte,count\nA,1,1\nB,0.6,1\nC,1,1\nD,0.3,1\n"
    contract = {"week_min": 10, "week_max": 44, "year_min": 180, "year_max": 280}
    scenario = rota(
        tmp_path,
        by_day(random.randint(0, 40, 56)),
        staff,
        days=rules,
        contract=contract,
        leave={"weeks": 1.3},
    )
    result, plan = solve(scenario), handed_out(scenario)
    assert result.summary.hours_short_by_day > 0
    for i, worker in enumerate("ABCD"):
        for days in (calendar_of(result, worker), plan.daily[i].sum(axis=0)):
            worked = days[days > 0]
            assert (
                rules["day_min"] - 1e-6 <= worked.min() and worked.max() <= rules["day_max"] + 1e-6
            )
            assert (days > 0).sum(axis=1).max() <= rules["per_week"] and longest_run(days) <= rules[
                "in_a_row"
            ]
    if seed % 6 == 0:
        assert np.allclose(plan.daily * 4, (plan.daily * 4).round())


def test_a_week_that_no_day_can_hold_takes_the_nearest_hours_and_says_so(tmp_path):
    result = solve(rota(tmp_path, by_week(30, 2, 30), weeks=3))
    assert calendar_of(result, "A", 3).sum(axis=1) == pytest.approx([30, 3, 30])
    assert (
        'worker "A", week 2' in result.summary.message
        and "from 2 h to 3 h" in result.summary.message
    )


def test_weekends_are_shared_and_days_off_fall_together(tmp_path):
    contract = {"week_min": 35, "week_max": 35, "year_min": 0, "year_max": 9999}
    staff = "worker\n" + "".join(f"{name}\n" for name in "ABCDEF")
    result = solve(rota(tmp_path, by_day([35] * 5 + [14, 14], 40), staff, 40, contract=contract))
    days = np.array([calendar_of(result, name, 40) for name in "ABCDEF"]) > 0
    assert result.summary.hours_short_by_day < 0.0025 * 203 * 40
    assert np.ptp(days[:, :, 5:].sum(axis=(1, 2))) <= 6  # of about 30 each
    running = days.reshape(6, -1)
    assert (running[:, :-2] & ~running[:, 1:-1] & running[:, 2:]).sum() < 0.3 * (~running).sum()


def test_frozen_weeks_keep_their_days(tmp_path):
    files = by_day([20, 14, 16, 12, 22, 18, 9]), "worker\nA\nB\nC\nD\n"
    first = solve(rota(tmp_path, *files))
    worked = first.plan[first.plan.week <= 2][["worker", "week", "hours"]]
    changed = rota(tmp_path, by_day([9, 25, 10, 22, 12, 8, 25]), files[1])
    second = replan(changed, worked, first.days, frozen_weeks=2)
    before, after = (
        np.array([calendar_of(result, name) for name in "ABCD"]) for result in (first, second)
    )
    assert after[:, 2:4] == pytest.approx(before[:, 2:4], abs=1e-5)
    assert not np.allclose(after[:, 4:], before[:, 4:])


def test_days_running_are_counted_across_two_replans(tmp_path):
    demand = by_day([0, 0, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 0, 0], 4)
    handed_out(rota(tmp_path, by_day([0, 0, 8, 8, 8, 8, 8], 4), weeks=4), tmp_path / "0.xlsx")
    for n in range(2):
        later = {"entry": {"previous_plan": f"{n}.xlsx"}, "tables": {"worked": timesheet(A=[40])}}
        plan = handed_out(rota(tmp_path, demand, weeks=4, **later), tmp_path / f"{n + 1}.xlsx")
        assert not plan.daily[0, 0, 0, :2].all()
    assert sheet(tmp_path / "2.xlsx", "Days").date.min() == pd.Timestamp("2027-01-06")


def test_a_previous_plan_with_only_saturdays_is_read_as_days_and_not_as_weeks(tmp_path):
    files = by_day([0, 0, 0, 0, 0, 6, 0], 3), "worker,working_days\nA,sat\n"
    handed_out(rota(tmp_path, *files, weeks=3), tmp_path / "plan.xlsx")
    again = rota(tmp_path, *files, weeks=3, entry={"previous_plan": "plan.xlsx"})
    assert again.days.previous[0].tolist() == [[0, 0, 0, 0, 0, 6, 0]] * 3


def test_the_audit_finds_each_kind_of_breach(tmp_path):
    scenario = rota(tmp_path, by_week(30, 30), weeks=2)
    daily = np.array([[[2, 0, 11, 5, 5, 5, 5], [5, 5, 0, 0, 0, 0, 0]]], dtype=float)
    found = audit_days(scenario.problem, scenario.days, daily, np.array([[33, 12]]))
    assert {(breach.week, breach.limit) for breach in found} == {
        (1, "day_min"),
        (1, "day_max"),
        (1, "per_week"),
        (2, "in_a_row"),
        (2, "days"),
    }
    closed = replace(scenario.days, free=0 * scenario.days.free)
    assert (
        "fall on a day off"
        in audit_days(scenario.problem, closed, daily, daily.sum(axis=2))[0].message
    )


def test_a_calendar_has_every_day_so_that_a_moved_one_is_replaced(tmp_path):
    files = dict(
        personal_files(
            handed_out(rota(tmp_path, by_day([8, 8, 8, 0, 0, 7.5, 0], 1), weeks=1)), "en"
        )
    )
    events = icalendar.Calendar.from_ical(files["A.ics"]).walk("VEVENT")
    assert [str(event["summary"]) for event in events] == [
        "31½\xa0h of work",
        *["8\xa0h of work"] * 3,
        *["Day off"] * 2,
        "7½\xa0h of work",
        "Day off",
    ]
    assert len({event["uid"] for event in events}) == 8
    assert "<td>7½\xa0h</td>" in files["A.html"].decode()


@pytest.mark.workflow
def test_the_workflow_splits_equal_plans_once_and_audits_the_sheet_of_days(tmp_path):
    keys = {
        "operators": ["crisp", "fuzzy-and"],
        "gammas": [0.2, 0.8],
        "sweep": {"days.day_max": [8, 10]},
    }
    rota(
        tmp_path,
        by_day([16] * 7),
        "worker,working_days\nA,mon-fri\nB,mon-sat\nC,mon-sat\n",
        fuzzy={"aspiration": 0.5, "year_max": 0, "year_min": 0, "demand": 0},
        **keys | {"sweep": {}},
    )
    study = tmp_path / "study.yaml"
    study.write_text(study.read_text().replace("sweep: {}", "sweep: {days.day_max: [8, 10]}"))
    assert "of demand day by day, and leaves 128 h short" in run(tmp_path)
    summary = pd.read_parquet(tmp_path / "out/summary.parquet")
    assert summary.hours_short_by_day.tolist() == pytest.approx([128] * 6, abs=0.01)
    assert sum("same_as" in log.read_text() for log in tmp_path.glob("out/logs/days/*/*.log")) == 4
    days = pd.read_parquet(tmp_path / "out" / summary.path[0] / "days.parquet")
    assert list(days) == ["worker", "date", "task", "hours"] and days.hours.max() <= 8 + 1e-6
    assert "128 h stay uncovered" in (tmp_path / "out/report.html").read_text()
    assert load_study(study).warnings == []

    call([*COMMAND, "export", study, "--sweep", "days.day_max=8"], tmp_path)
    audit = [*COMMAND, "audit", study, tmp_path / "out/plan.xlsx"]
    assert "No breaches" in call(audit, tmp_path)
    book = openpyxl.load_workbook(audit[-1])
    book["Days"]["D2"] = 9
    book.save(audit[-1])
    assert "9 h is above day_max 8 h" in call(audit, tmp_path, expect=1)


@pytest.mark.workflow
def test_weeks_without_lawful_days_are_not_handed_out(tmp_path):
    contract = {"week_min": 15, "week_max": 15, "year_min": 0, "year_max": 99}
    rota(tmp_path, by_week(15, 15), weeks=2, contract=contract, days={"day_min": 9, "day_max": 10})
    assert 'worker "A": no days within' in run(tmp_path, expect=1)
    assert "cannot be split into days" in (tmp_path / "out/report.html").read_text()
    assert "no plan to export" in call([*COMMAND, "export", "study.yaml"], tmp_path, expect=1)


@pytest.mark.workflow
def test_the_headline_has_the_overtime_of_the_days(tmp_path):
    """Weeks of 30, 2 and 30 h meet the contract exactly, but the shortest day is 3 h."""
    contract = {"week_min": 0, "week_max": 48, "year_min": 62, "year_max": 70}
    rota(tmp_path, by_week(30, 2, 30), weeks=3, contract=contract)
    run(tmp_path)
    assert pd.read_parquet(next(tmp_path.glob("out/**/details.parquet"))).overtime_hours[0] == 1
    with opened(tmp_path / "out/report.html") as page:
        cells = page.locator("#options tr").nth(1).locator("td, th").all_inner_texts()
        assert cells[page.locator("#options th").all_inner_texts().index("Overtime")] == "1 h"
