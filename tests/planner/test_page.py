"""The planner's page in a real browser, from messy files to next year."""

import io
import re
import zipfile

import pandas as pd
import pytest
import yaml
from installs import installed
from pages import answer, downloaded, give, keys, make_plan, press, served, to_grid, visited
from playwright.sync_api import expect
from studies import COMMAND, call, run
from years import by_week, year

from annualhours import load_study

pytestmark = pytest.mark.workflow

ODD = "<img src=x onerror=alert(1)>"
DEMAND = "Prévision 2027;\n\nSemaine du;accueil\n" + "".join(
    f"{day:%d/%m/%Y};{'110,5' if 10 < n < 20 else '95,5'}\n"
    for n, day in enumerate(pd.date_range("2027-01-04", periods=52, freq="7D"))
)
STAFF = f"Qui;<b>Casier</b>\nZoé;12\n=A1;7\n{ODD};9\n".encode("cp1252")
ABSENCES = "worker;from;to;kind\nZoé;01/02/2027;05/02/2027;CP\n=A1;01/03/2027;05/03/2027;XYZ\n"


def weekly(book):
    return pd.read_excel(
        io.BytesIO(book), "Weekly hours", header=1, index_col=0, engine="calamine"
    ).iloc[:, 4:]


def timesheets(hours, weeks):
    return (
        hours.iloc[:, :weeks]
        .rename_axis(index="worker", columns="week")
        .stack()
        .rename("hours")
        .to_csv()
    )


def paste(page, text):
    page.evaluate("(text) => navigator.clipboard.writeText(text)", text)
    return keys(page, "Control+v")


def test_a_whole_year_from_messy_files_with_an_installed_wheel(tmp_path):
    folder = tmp_path / "Équipe #2"
    with served(folder, [installed(tmp_path)]) as server, visited(server) as page:
        press(page, "Start from my files")
        page.fill("[name='calendar.start']", "2027-01-04")
        page.fill("[name='calendar.end']", "2028-01-02")
        press(page, "Set the year")
        give(page, "demand-0", "prévision {2027}.csv", DEMAND)
        give(page, "staff-0", f"../{ODD}.csv", STAFF)
        give(page, "staff-0-absences", "congés.csv", ABSENCES)

        press(answer(page, {"Which column has the person?": "Qui"}), "Next: the rules")
        page.select_option("#country", "France")
        expect(page.locator("#to-check")).to_contain_text("Check each")
        assert page.input_value("input.check[name='contract.year_min']") == "1607"
        page.fill("[name='contract.week_min']", "60")
        press(page, "Save and go on")
        expect(page.locator("#notice")).to_contain_text(
            '"Shortest week" 60 is above "Longest week" 48'
        )
        page.fill("[name='contract.week_min']", "20")
        for name, value in (("per_week", "5"), ("day_min", "3"), ("day_max", "10")):
            page.fill(f"[name='days.{name}']", value)
        press(page, "Save and go on")

        press(page, "2 Tables")
        press(page, "Day first")
        press(page, "These columns do not matter")
        answer(page, {"What does XYZ mean?": "credited"})
        expect(page.locator("#verdict")).to_have_text("Everything was read without doubt.")
        expect(page.get_by_label("Staff, as understood")).to_contain_text(ODD)
        expect(page.get_by_label("Leave and absences, as understood")).to_contain_text("2027-03-01")
        assert page.locator("main img").count() == 0

        make_plan(press(page, "4 Plan"))
        report = page.frame_locator("iframe").locator("body").inner_text()
        assert not re.search(r"γ|\bZ\b|\bcells?\b|crisp", report + page.inner_text("body"))
        to_grid(press(page, "Next: the hours"))
        keys(page, "ArrowRight", "ArrowRight", "ArrowRight")
        first, second = (
            float(page.inner_text(f"#grid tbody tr td:nth-child({n})")) for n in (6, 25)
        )
        page.keyboard.type("50")
        expect(page.locator("#breaches")).to_contain_text(
            "Zoé, week 4: 50 h is above the longest week allowed, 48 h"
        )
        keys(page, "Escape")
        expect(page.locator("#effect")).to_have_text("No edits.")
        page.keyboard.type(f"{first - 1.1:g}".replace(".", ","))
        keys(page, "Tab", *["ArrowRight"] * 18)
        paste(page, f"{second + 1.1:g}\n")
        expect(page.locator("#effect")).to_contain_text(
            re.compile("2 weeks edited.*Every limit is kept")
        )
        paste(page, "1\t2\n3\tx")
        expect(page.locator("#notice")).to_contain_text("Nothing was pasted")
        paste(page, "1\t2\n3\t4")
        expect(page.locator("#effect")).to_contain_text(
            re.compile("5 weeks edited: .* more uncovered. A limit is broken")
        )
        page.reload()
        expect(page.locator("td.edited")).to_have_count(5)
        assert press(page, "Next: hand out").is_disabled("#hand")
        press(press(page, "5 Hours"), "Undo")
        expect(page.locator("td.edited")).to_have_count(2)

        press(press(page, "Next: hand out"), "Hand out this plan")
        book = downloaded(page, "Download the workbook")
        hours = weekly(book)
        assert hours.loc["Zoé", [4, 23]].tolist() == pytest.approx([first - 1.1, second + 1.1])
        pages = zipfile.ZipFile(io.BytesIO(downloaded(page, "Download everyone's pages")))
        assert len(pages.namelist()) == 6 and "Your hours by day" in pages.read("Zoé.html").decode()
        kept = folder / "handed-out/plan from week 1.xlsx"
        assert kept.read_bytes() == book and "No breaches" in call(
            [*COMMAND, "audit", "study.yaml", kept], folder
        )

        for weeks in (10, 20):  # a replan needs only the timesheets
            give(
                press(page, "7 The year"), "staff-0-worked", "heures.csv", timesheets(hours, weeks)
            )
            expect(page.get_by_label("Statement", exact=True)).to_contain_text("Zoé")
            page.fill("#staff-0-frozen", "3")
            make_plan(press(keys(page, "Tab"), "4 Plan"))
            press(press(page, "6 Hand out"), "Hand out this plan")
            before, hours = hours, weekly(downloaded(page, "Download the workbook"))
            assert hours.iloc[:, : weeks + 3].to_numpy() == pytest.approx(
                before.iloc[:, : weeks + 3].to_numpy()
            )
        assert hours.loc["Zoé", 23] == pytest.approx(second + 1.1, abs=0.25)  # rounded anew

        give(press(page, "7 The year"), "staff-0-worked", "heures.csv", timesheets(hours, 52))
        statement = pd.read_excel(
            io.BytesIO(downloaded(page, "Download the statement")), engine="calamine"
        )
        assert statement.worked.tolist() == pytest.approx(hours.sum(axis=1).tolist())
        press(page, "Open next year")
        expect(page.locator("#study")).to_have_text("2028/study.yaml")
        make_plan(press(page, "4 Plan"))
    assert len(list(folder.glob("heures*.csv"))) == 3 and not list(tmp_path.glob("*.csv"))
    assert load_study(folder / "2028/study.yaml").year.start.isoformat() == "2028-01-03"


def test_doubts_about_columns_and_week_numbers_are_settled_in_place(tmp_path):
    year(tmp_path, by_week(*[35] * 8), tables={"absences": "worker,week\nA,2\n"})
    study = tmp_path / "study.yaml"
    study.write_text(study.read_text().replace("2027-01-04", "2027-01-11"))
    with served(tmp_path) as server, visited(server) as page:
        press(press(page, "study.yaml"), "Week 1 is the year's first week")
        expect(page.locator("#verdict")).to_have_text("Everything was read without doubt.")
        days = pd.date_range("2027-01-11", periods=9, freq="7D").strftime("%Y-%m-%d")
        give(
            page,
            "demand-0",
            "visits.csv",
            pd.DataFrame({"booked on": days[1:], "visit": days[:-1], "ward": 35}).to_csv(
                index=False
            ),
        )
        expect(page.locator("#question")).to_contain_text("could each be the time")
        answer(page, {"Column of dates or weeks": "visit"})
        expect(page.locator("#verdict")).to_have_text("Everything was read without doubt.")
    assert load_study(study).scenario().problem.demand.sum() == 280


def test_the_example_can_be_cancelled_and_keeps_its_comments(tmp_path):
    with served(tmp_path) as server, visited(server) as page:
        press(page, "Start from the example")
        expect(page.locator("#verdict")).to_have_text("Everything was read without doubt.")
        before = (tmp_path / "study.yaml").read_text()
        press(page, "Next: the rules").fill("[name='contract.year_max']", "1810")
        press(press(page, "Save and go on"), "Make the plan")
        expect(page.get_by_role("status")).to_contain_text("steps")
        press(page, "Cancel")
        expect(page.locator("main")).to_contain_text("Planning was cancelled")
        assert (tmp_path / "study.yaml").read_text() == before.replace(
            "year_max: 1800", "year_max: 1810"
        )
        make_plan(page)


def test_the_page_and_the_commands_pick_up_each_others_work(tmp_path):
    year(tmp_path, by_week(*[70] * 8), "worker\nA\nB\n")
    run(tmp_path)
    with served(tmp_path) as server, visited(server) as page:
        to_grid(press(press(page, "study.yaml"), "5 Hours"))
        keys(page, "3", "6", "Enter")
        press(page, "3 Rules").fill("[name='contract.week_max']", "45")
        outside = (
            (tmp_path / "study.yaml")
            .read_text()
            .replace("year_max: 320", "year_max: 330  # agreed in May")
        )
        (tmp_path / "study.yaml").write_text(outside.replace("year_min: 280", "year_min: 288"))
        expect(page.locator("#notice")).to_contain_text("changed outside this page")
        press(page, "Save and go on")
        expect(page.locator("#notice")).to_contain_text("nothing was saved")
        assert page.input_value("[name='contract.year_max']") == "330"
        page.fill("[name='contract.week_max']", "45")
        make_plan(press(page, "Save and go on"))
        expect(press(page, "5 Hours").locator("main")).to_contain_text(
            "You edited 1 week in another plan"
        )
    text = (tmp_path / "study.yaml").read_text()
    assert "# agreed in May" in text and yaml.safe_load(text)["contract"]["week_max"] == 45
    assert "Wrote" in call([*COMMAND, "export", "study.yaml"], tmp_path)
