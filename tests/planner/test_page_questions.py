"""A newcomer's first screen: few questions, one at a time, and no key of the study."""

import re

import pandas as pd
import pytest
from pages import answer, give, press, served, visited
from playwright.sync_api import expect
from years import by_week, year

from annualhours import load_study, statement

pytestmark = pytest.mark.workflow
DEMAND = "mois,Étages,Réception\n" + "".join(f"2027-{month:02},130,130\n" for month in range(1, 13))
STAFF = "Matricule,Service,Heures hebdo\nH1,Étages,35\nH2,Réception,28\n"
AWAY = "worker,from,to,kind\nH1,2027-03-01,2027-03-07,MAL\nH1,2027-07-05,2027-07-11,CP\nH2,2027-02-09,2027-02-10,FORM\n"


def is_plain(page):
    height = page.evaluate("document.documentElement.scrollHeight")
    return height < 1000 and not re.search(
        r"\w_\w|: [{\[]|<choose>|release|contract", page.inner_text("main")
    )


def test_three_ordinary_files_take_two_questions(tmp_path):
    with served(tmp_path) as server, visited(server) as page:
        press(page, "Start from my files")
        page.fill("[name='calendar.start']", "2027-01-01")
        page.fill("[name='calendar.end']", "2027-12-31")
        press(page, "Set the year")
        for table, text in (("demand-0", DEMAND), ("staff-0", STAFF), ("staff-0-absences", AWAY)):
            give(page, table, f"{table}.csv", text)
        assert is_plain(page)
        assert is_plain(press(page, "Read Service as the task"))
        answer(page, {"What does MAL mean?": "credited", "What does FORM mean?": "credited"})
        expect(page.locator("#verdict")).to_have_text("Everything was read without doubt.")
        assert is_plain(page)
        expect(press(page, "Next: the rules").locator("main .warning").first).to_contain_text(
            "Give the usual week"
        )
        page.select_option("#country", "France")
        page.fill("[name='contract.week_hours']", "35")
        press(page, "Save and go on")
    case = load_study(tmp_path / "study.yaml").scenario()
    assert case.problem.efficiency.tolist() == [[1, 0], [0, 1]] and not case.context.warnings
    assert case.workforce.terms.booked.tolist() == [1, 0]


def test_a_leave_grid_has_no_menu_for_each_day_and_a_timesheet_is_asked_about(tmp_path):
    days = pd.date_range("2027-01-04", periods=56).strftime("%Y-%m-%d")
    grid = f"Name,{','.join(days)}\nA,{','.join(['FALSE'] * 35 + ['TRUE'] * 2 + ['FALSE'] * 19)}\n"
    year(tmp_path, by_week(*[35] * 8))
    with served(tmp_path) as server, visited(server) as page:
        give(press(page, "study.yaml"), "staff-0-absences", "grid.csv", grid)
        assert page.locator("[id^=staff-0-absences-column-]").count() == 1
        answer(page, {"What does TRUE mean?": "holiday", "What does FALSE mean?": "present"})
        sheet = "worker,pvm,alku,loppu,tauko\nA,2027-01-{:02},8:00,16:30,30\n"
        give(press(page, "7 The year"), "staff-0-worked", "week 1.csv", sheet.format(8))
        answer(page, {"clock-in time": "alku", "clock-out time": "loppu", "hours worked": " none"})
        answer(page, {"Which column has the break?": "tauko"})
        give(page, "staff-0-worked", "week 2.csv", sheet.format(15))  # it is read like the first
        expect(page.locator("#question")).to_have_count(0)
    rows = statement(load_study(tmp_path / "study.yaml").scenario())
    assert rows.worked.tolist() == [16] and rows.leave_left.tolist() == [0.4]


def test_doubts_about_the_amounts_of_work_are_asked(tmp_path):
    year(tmp_path, by_week(*[35] * 8), "worker,Desk\nA,1\n")
    weeks = range(1, 9)

    def total(name, text):
        """Give the file as the work to be done, and return a way to read its hours."""
        give(page, "demand-0", name, text)
        return lambda: load_study(tmp_path / "study.yaml").scenario().problem.demand.sum()

    with served(tmp_path) as server, visited(server) as page:
        press(page, "study.yaml")
        hours = total("rain.csv", "week,Desk,Rainfall\n" + "".join(f"{t},30,{t}\n" for t in weeks))
        answer(page, {"What is right?": "take"})
        assert hours() == 240

        total("calls.csv", "week,Desk\n" + "".join(f"{t},600\n" for t in weeks))
        page.get_by_label("How many hours of work does one take?").fill("0:03")
        assert is_plain(press(page, "Answer")) and hours() == 240

        total("shifts.csv", "week,Desk,people\n" + "".join(f"{t},300,{2 + t % 2}\n" for t in weeks))
        answer(page, {"Column of the people needed": "people"})
        expect(page.locator("#verdict")).to_have_text("Everything was read without doubt.")
        assert hours() == 300
