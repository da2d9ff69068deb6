"""Days and leave changed by hand in the page, with the keyboard alone, and kept by the next plan."""

import io
import zipfile

import pandas as pd
import pytest
from pages import downloaded, give, idle, keys, make_plan, press, served, to_grid, visited
from playwright.sync_api import expect
from years import year

from annualhours import load_study

pytestmark = pytest.mark.workflow
KEYS = {
    "calendar": {
        "start": "2027-01-04",
        "weeks": 8,
        "working_days": ["mon", "tue", "wed", "thu", "fri", "sat"],
    },
    "contract": {"week_min": 0, "week_max": 48, "year_min": 224, "year_max": 224},
    "days": {"per_week": 5, "day_min": 3, "day_max": 10},
    "leave": {"weeks": 1, "most_away": 1},
}


def sheet(book, name):
    return pd.read_excel(io.BytesIO(book), name, engine="calamine")


def hand_out(page):
    press(press(page, "6 Hand out"), "Hand out this plan")
    book = downloaded(page, "Download the workbook")
    days = sheet(book, "Days").groupby(["worker", "date"]).hours.sum()
    leave = sheet(book, "Proposed leave").astype(object).fillna("").set_index("worker")
    return days["A"]["2027-01-11":"2027-01-17"], leave


def test_another_day_off_and_other_leave(tmp_path):
    dates = pd.date_range("2027-01-04", periods=56)
    hours = (dates.day_of_week < 4) * (16 - 8 * (dates >= "2027-02-15"))
    year(
        tmp_path,
        pd.DataFrame({"date": dates, "ward": hours}).to_csv(index=False),
        "worker\nA\nB\n",
        **KEYS,
    )
    with served(tmp_path) as server, visited(server) as page:
        press(press(page, "study.yaml"), "3 Rules").fill("[name='days.weekends_in_a_row']", "1")
        to_grid(press(make_plan(press(page, "Save and go on")), "5 Hours"))
        keys(page, "ArrowRight", "d")
        expect(page.locator("h1")).to_have_text("Week 2")
        expect(page.locator("#grid td:focus")).to_have_text("8")
        page.keyboard.type("0")  # Monday off
        expect(page.locator("tfoot td").first).to_have_text("8 (+8)")
        expect(page.locator("#breaches")).to_contain_text("below the contracted hours")
        keys(page, "Tab", "End", "ArrowLeft", "ArrowLeft")
        page.keyboard.type("11")
        expect(page.locator("#breaches")).to_contain_text(
            "Fri 2027-01-15: 11 h is above the longest day allowed, 10 h"
        )
        keys(page, "Backspace", "Backspace", "8", "Enter")
        expect(page.locator("#effect")).to_have_text(
            "1 week edited: 8 h more uncovered. Every limit is kept."
        )
        keys(page, "Control+z")
        expect(page.locator("#effect")).to_contain_text("A limit is broken")
        keys(page, "Control+y", "ArrowUp", "Escape")

        expect(page.locator("#grid td:focus")).to_have_text("32")
        taken = 15 - int(page.input_value("#leave-from")) - 1  # B has the other of weeks 7 and 8
        for week, effect in ((taken, "A limit is broken"), (5, "Every limit is kept")):
            keys(page, "l", "Tab")
            page.keyboard.type(f"week {week}")
            keys(page, "Tab", "Enter")
            expect(page.locator("#effect")).to_contain_text(effect)
            keys(page, "Escape")
        keys(page, "l", "Tab", "Tab", "Tab", "Space")
        page.reload()
        expect(idle(page).locator("#effect")).to_contain_text("Leave is agreed for 1")

        press(page, "6 Hand out").select_option("#language", "de")
        days, leave = hand_out(idle(page))
        assert days.index.day_of_week.tolist() == [1, 2, 3, 4] and days.tolist() == [8] * 4
        assert leave.loc["A", ["week", "agreed"]].tolist() == [5, "yes"] and leave.agreed["B"] == ""
        assert "Dienstplan" in sheet(downloaded(page, "Download the rota"), 0).columns[0]
        pages = zipfile.ZipFile(io.BytesIO(downloaded(page, "Download everyone's pages")))
        assert (
            "vorgeschlagen" in pages.read("B.html").decode()
            and "vorgeschlagen" not in pages.read("A.html").decode()
        )

        sheets = "worker,date,hours\n" + "".join(
            f"{who},2027-01-0{day},8\n" for who in "AB" for day in range(4, 8)
        )
        give(press(page, "7 The year"), "staff-0-worked", "week 1.csv", sheets)
        page.fill("#staff-0-frozen", "1")
        again, leave = hand_out(make_plan(press(keys(page, "Tab"), "4 Plan")))
        assert again.equals(days) and leave.index.tolist() == ["B"]
    assert load_study(tmp_path / "study.yaml").scenario().problem.availability[0, 4] == 0
