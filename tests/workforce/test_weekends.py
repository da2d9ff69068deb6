"""Free weekends are many, even and spread out, and within their limits through replans and over New Year."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from studies import run
from years import handed_out, sheet, year

from annualhours import load_study, solve
from annualhours.commands.main import main
from annualhours.workforce.days.audit import audit_days

WEEK = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
DAYS = {"per_week": 5, "day_min": 3, "day_max": 10, "in_a_row": 6}


def team(folder, size, week, days=None, weeks=52, start="2027-01-04", hours=35, staff=None, **keys):
    """`week` has the demand from Monday. Everyone works the same hours on average."""
    dates = pd.date_range(start, periods=7 * weeks)
    demand = pd.DataFrame({"date": dates, "ward": np.array(week)[dates.day_of_week]}).to_csv(
        index=False
    )
    contract = {
        "week_min": 21,
        "week_max": 48,
        "year_min": hours * weeks,
        "year_max": (hours + 1) * weeks,
    }
    keys = {
        "calendar": {"start": start, "weeks": weeks, "working_days": WEEK},
        "contract": contract,
    } | keys
    staff = staff or "worker\n" + "".join(f"W{n}\n" for n in range(size))
    return year(folder, demand, staff, days=DAYS | (days or {}), **keys)


def weekends(days):
    """By Monday's week and worker: whether the weekend is worked, and whether its Sunday is."""
    worked = (
        days.assign(date=pd.to_datetime(days.date))
        .pivot_table("hours", "date", "worker", "sum")
        .asfreq("D")
        .notna()
    )
    return (worked[worked.index.day_of_week >= first].resample("W").max() for first in (5, 6))


def longest_run(worked):
    return max(
        max(map(len, "".join(" w"[flag] for flag in 1 * worked[name]).split(" ")))
        for name in worked
    )


def test_without_limits_on_weekends_everyone_has_one_weekend_in_three(tmp_path):
    result = solve(team(tmp_path, 12, [56] * 5 + [67] * 2, hours=34.6))
    worked, _ = weekends(result.days)
    assert result.summary.hours_short_by_day == approx(0, abs=0.05)
    assert 52 - worked.sum().max() >= 16 and np.ptp(worked.sum()) <= 2 and longest_run(worked) <= 5


@pytest.mark.parametrize("days", [{"weekends_in_a_row": 2}, {"free_sundays": 26}])
def test_a_limit_on_weekends_costs_what_a_rotation_would(tmp_path, days):
    """Five of six are needed at weekends. Two in three, or on Sundays one in two, may come."""
    case = team(tmp_path, 6, [20] * 5 + [50] * 2, days, weeks=12)
    result = solve(case)
    assert result.summary.hours_short_by_day == approx(12 * 20, abs=0.1)
    daily = result.days.groupby("date").hours.sum()
    assert (
        daily[pd.to_datetime(daily.index).day_of_week == 6].min() >= 30 - 1e-6
    )  # no weekend is left bare


@pytest.mark.workflow
def test_the_limits_are_swept_and_their_cost_and_bound_are_told(tmp_path):
    team(
        tmp_path,
        6,
        [20] * 5 + [50] * 2,
        weeks=12,
        days={"weekends_in_a_row": 2},
        sweep={"days.weekends_in_a_row": [2, 52]},
    )
    run(tmp_path)
    details = pd.read_parquet(next(tmp_path.glob("out/**/details.parquet")))
    assert (
        details.hours_short_by_day.tolist()
        == approx([240, 0], abs=0.1)
        == details.hours_short_bound.tolist()
    )
    assert details.fewest_free_weekends[0] == 4 and details.hours_short_for_weekends[0] == approx(
        240, abs=0.1
    )
    assert (
        "The limits on weekends leave 240 h more uncovered."
        in (tmp_path / "out/report.html").read_text()
    )


@pytest.mark.parametrize("seed", range(10))
def test_the_limits_hold_from_any_weekday_and_with_long_weeks(tmp_path, seed):
    random = np.random.RandomState(seed)
    days = {
        "weekends_in_a_row": int(random.randint(1, 4)),
        "free_sundays": int(random.randint(10, 30)),
    }
    days |= [{}, {"per_week": 6, "day_max": 8}][seed % 2]
    case = team(
        tmp_path, 4, random.randint(15, 40, 7), days, 13, f"2027-01-{10 - seed % 7:02}", hours=38
    )
    handed_out(case, tmp_path / "plan.xlsx")
    worked, sundays = weekends(sheet(tmp_path / "plan.xlsx", "Days"))
    assert (
        longest_run(worked) <= days["weekends_in_a_row"]
        and 13 - sundays.sum().max() >= days["free_sundays"] / 4
    )


def test_a_person_may_have_their_own_limits(tmp_path):
    staff = "worker,weekends_in_a_row,free_sundays\nA,0,\nB,52,0\nC,,\n"
    case = team(
        tmp_path,
        3,
        [10] * 5 + [30] * 2,
        {"weekends_in_a_row": 1, "free_sundays": 39},
        8,
        staff=staff,
    )
    worked, sundays = weekends(solve(case).days)
    assert worked.sum().tolist() == [0, 8, 4] and sundays.sum().tolist() == [0, 8, 2]


def test_history_counts_in_a_replan_and_over_new_year(tmp_path):
    def plan(name, **keys):
        case = team(
            tmp_path,
            3,
            [10] * 5 + [30] * 2,
            {"weekends_in_a_row": 2, "free_sundays": 26},
            8,
            **keys,
        )
        handed_out(case, tmp_path / name)
        return sheet(tmp_path / name, "Days")

    first = plan("0.xlsx")
    extra = pd.DataFrame(
        {"worker": "W0", "date": pd.to_datetime(["2027-01-10", "2027-01-17"]), "hours": 1}
    )
    past = pd.concat([first[first.date < "2027-01-18"].drop(columns="task"), extra])
    second = plan(
        "1.xlsx", entry={"previous_plan": "0.xlsx"}, tables={"worked": past.to_csv(index=False)}
    )
    whole = pd.concat([past, second[second.date >= "2027-01-18"].drop(columns="task")])
    worked, sundays = weekends(whole)
    assert longest_run(worked) == 2 and sundays.sum().max() == 4
    (tmp_path / "worked.csv").write_text(whole.to_csv(index=False))
    assert main(["roll", str(tmp_path / "study.yaml"), str(tmp_path / "next")]) == 0
    following = load_study(tmp_path / "next/study.yaml").scenario()
    assert (
        following.days.weekend_limits.run.tolist()
        == worked[::-1].cumprod().sum().tolist()
        != [0, 0, 0]
    )
    assert longest_run(next(weekends(pd.concat([whole, solve(following).days])))) == 2


def test_history_without_dates_warns_that_its_weekends_are_unknown(tmp_path):
    case = team(
        tmp_path,
        1,
        [5] * 7,
        {"free_sundays": 15},
        8,
        tables={"worked": "worker,week,hours\nW0,1,35\n"},
    )
    assert 'does not say on which days "W0" worked' in case.context.warnings[0]


def test_the_audit_finds_a_breach_of_each_limit_on_weekends(tmp_path):
    case = team(tmp_path, 1, [5] * 7, {"weekends_in_a_row": 2, "free_sundays": 26}, 4)
    daily = np.array([[[0, 0, 0, 0, 0, 5, 0]] + [[0, 0, 0, 0, 0, 5, 5]] * 3], dtype=float)
    found = audit_days(case.problem, case.days, daily, daily.sum(axis=2))
    assert [(b.week, b.limit) for b in found] == [
        (3, "weekends_in_a_row"),
        (4, "weekends_in_a_row"),
        (4, "free_sundays"),
    ]
    assert not audit_days(
        case.problem, replace(case.days, weekend_limits=None), daily, daily.sum(axis=2)
    )


@pytest.mark.parametrize("block", [{}, {"block": {"weeks": 2}}])
def test_a_joiner_s_first_weeks_are_not_leave(tmp_path, block):
    demand = "week,ward\n" + "".join(f"{t},40\n" for t in range(1, 53))
    staff = "worker,start,end,leave_weeks\nA,,,5\nB,2027-07-05,2027-10-31,2\n"
    contract = {"week_min": 0, "week_max": 48, "year_min": 1607, "year_max": 2200}
    case = year(
        tmp_path,
        demand,
        staff,
        calendar={"start": "2027-01-04", "weeks": 52},
        contract=contract,
        leave={"weeks": 5} | block,
    )
    leave = solve(case).leave
    assert leave[leave.worker == "B"].week.min() >= 31
