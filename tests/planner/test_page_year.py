"""A year in the page, by a planner who does the ordinary things that could rewrite the past."""

import io

import pandas as pd
import pytest
import yaml
from pages import downloaded, give, idle, make_plan, press, served, visited
from playwright.sync_api import expect
from years import by_week, year

from annualhours import load_study, statement

pytestmark = pytest.mark.workflow
DAYS = {"per_week": 5, "day_min": 3, "day_max": 10, "in_a_row": 6}


def hand_out(page):
    press(press(make_plan(press(page, "4 Plan")), "6 Hand out"), "Hand out this plan")
    expect(page.locator("main .card").first).to_contain_text("the latest")
    return pd.read_excel(
        io.BytesIO(downloaded(page, "Download the workbook")), "Days", engine="calamine"
    )


def timesheet(days, first, last):
    week = (days.date - pd.Timestamp("2027-01-04")).dt.days // 7 + 1
    return days[week.between(first, last)].drop(columns="task").to_csv(index=False)


def test_a_year_with_timesheets_in_pieces_and_new_staff_lists(tmp_path):
    staff = "worker,fte,balance\nA,1,6\nB,0.5,0\n"
    year(
        tmp_path,
        by_week(*[66] * 6, 20, 20),
        staff,
        days=DAYS,
        leave={"weeks": 1, "prefer": {"first": 7, "last": 8}},
    )

    def account(study="study.yaml"):
        return statement(load_study(tmp_path / study).scenario()).set_index("worker")

    with served(tmp_path) as server, visited(server) as page:
        days = hand_out(press(page, "study.yaml"))
        give(press(page, "7 The year"), "staff-0-worked", "later.csv", timesheet(days, 3, 4))
        expect(page.locator("main")).to_contain_text(
            "a timesheet is missing, as nobody has a row in week 1-2"
        )
        press(make_plan(press(page, "4 Plan")), "6 Hand out")
        expect(page.locator("main .error")).to_contain_text(
            "The timesheet for weeks 1-2 is missing"
        )
        assert page.is_disabled("#hand")

        give(press(page, "7 The year"), "staff-0-worked-0", "first.csv", timesheet(days, 1, 2))
        expect(page.locator("#staff-0-worked-1")).to_contain_text("first.csv: weeks 1-2")
        press(page, "That is right")
        before = account()
        assert before.worked.sum() == pytest.approx(days.hours[days.date < "2027-02-01"].sum())
        page.locator("#staff-0-worked-0").get_by_role("button", name="Take it away").click()
        expect(page.locator("#past")).to_contain_text('"B": hours worked in weeks 3-4 from')
        press(idle(page), "Undo the change")
        assert account().equals(before)

        page.check("#staff-0-agreed")
        assert idle(page) and account().leave_to_book.tolist() == [0, 0]
        hand_out(page)
        press(page, "7 The year").uncheck("#staff-0-agreed")
        assert idle(page) and account().leave_to_book.tolist() == [1, 1]

        give(press(page, "2 Tables"), "staff-0", "from HR.csv", "worker,fte\nB,1\nA,1\n")
        expect(page.locator("#past")).to_contain_text(
            "B had 50% of full time, and now has 100% of full time"
        )
        page.fill("#from-day", "2027-02-01")
        press(page, "From then on")
        expect(page.locator("#past")).to_have_count(0)
        assert account().loc[["A", "B"]].balance.tolist() == pytest.approx(before.balance.tolist())

        give(page, "staff-0", "from HR.csv", "worker,fte\nB,1\nA,0.9\n")
        press(page, "For the whole year")
        expect(page.locator("#past")).to_contain_text(
            '"A": hours due in weeks 1-4 from 160 h to 144 h'
        )
        days = hand_out(press(page, "Undo the change"))
        give(press(page, "7 The year"), "staff-0-worked", "rest.csv", timesheet(days, 5, 8))
        assert account().due.to_dict() == pytest.approx({"A": 280, "B": 210}, abs=20)
        press(page, "Open next year")
        give(page, "staff-0", "next list.csv", "worker,fte\nA,1\nB,1\nC,1\n")
        expect(page.locator("#past")).to_have_count(0)
        assert account("2027/study.yaml").opening.to_dict() == pytest.approx(
            account().balance.to_dict() | {"C": 0}
        )
        hand_out(page)


def test_rules_that_are_typed_outlast_a_look_at_another_step(tmp_path):
    year(tmp_path, by_week(*[35] * 8))
    with served(tmp_path) as server, visited(server) as page:
        press(press(page, "study.yaml"), "3 Rules").fill("[name='contract.week_max']", "45")
        page.check("[name=sat]")
        expect(press(page, "4 Plan").locator("#unsaved")).to_be_visible()
        page.reload()
        press(press(idle(page), "Back to the rules"), "Save and go on")
        expect(page.locator("#unsaved")).to_have_count(0)
    keys = yaml.safe_load((tmp_path / "study.yaml").read_text())
    assert keys["contract"]["week_max"] == 45 and keys["calendar"]["working_days"][-1] == "sat"


def test_the_old_files_are_withdrawn_while_new_ones_are_made(tmp_path):
    year(tmp_path, by_week(*[35] * 8), days=DAYS)
    with served(tmp_path) as server, visited(server) as page:
        hand_out(press(page, "study.yaml"))
        held = []
        page.route("**/api/handout?*", lambda route: held.append(route))
        page.click("#hand")
        expect(page.get_by_role("progressbar")).to_be_visible()
        expect(page.get_by_role("status")).to_contain_text("of 3 steps")
        assert page.get_by_role("link", name="Download").count() == 0
        held[0].continue_()
        expect(page.get_by_role("link", name="Download")).to_have_count(3)
