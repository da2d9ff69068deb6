"""A real year in the browser, with corrections, a leaver and an early next year, against an account kept apart."""

import io
import zipfile
from datetime import date

import openpyxl
import pandas as pd
import pytest
from pages import answer, downloaded, give, idle, make_plan, press, served, visited
from playwright.sync_api import expect
from pytest import approx
from years import year

pytestmark = pytest.mark.workflow
NAMES = {"E101": "Ann Ash", "E102": "Bo Birch", "E103": "Cy Cedar"}
SHARE = {"E101": 1, "E102": 0.8, "E103": 0.5}
DAY = {"E101": 7.0, "E102": 5.75, "E103": 3.25}  # the hours that each works on a usual day
CONTRACT = 1600  # hours
LEAVE = 5  # weeks
LAST_DAY = "2027-06-30"  # of E102
AWAY = [
    ("E101", "2027-07-05", "2027-07-30", "leave"),
    ("E101", "2027-12-27", "2028-01-07", "leave"),
    ("E102", "2027-04-12", "2027-04-16", "leave"),
    ("E103", "2027-08-02", "2027-09-03", "leave"),
]
SICK = ("E101", "2027-02-09", "2027-02-10", "sick")


class Ledger:
    """This keeps the account by hand, day by day, and shares nothing with the product."""

    def __init__(self):
        self.shifts = {
            (worker, day): DAY[worker]
            for worker in NAMES
            for day in pd.bdate_range("2027-01-01", LAST_DAY if worker == "E102" else "2027-12-31")
        }
        for worker, first, last, _ in [*AWAY, SICK]:
            for day in pd.bdate_range(first, last):
                self.shifts.pop((worker, day), None)
        self.credited = dict.fromkeys(NAMES, 0)

    def export(self, first, last):
        period = pd.date_range(first, last)
        rows = (
            f"{worker};{day:%Y-%m-%d};{hours}\n"
            for (worker, day), hours in self.shifts.items()
            if day in period
        )
        return "worker;date;Tehdyt\n" + "".join(rows)

    def worked(self, worker, until="2027-12-31"):
        shifts = self.shifts.items()
        return sum(
            hours for (who, day), hours in shifts if who == worker and day <= pd.Timestamp(until)
        )

    def employed(self, worker):
        return len(pd.bdate_range("2027-01-01", LAST_DAY)) / 261 if worker == "E102" else 1

    def due(self, worker):
        return CONTRACT * SHARE[worker] * self.employed(worker)

    def balance(self, worker):
        return self.worked(worker) + self.credited[worker] - self.due(worker)

    def leave_not_taken(self):
        """Return the leaver's weeks of it, and their hours."""
        weeks = LEAVE * self.employed("E102") - 1
        return weeks, weeks * CONTRACT * SHARE["E102"] / (261 / 5 - LEAVE)


def staff_list(workers, shares=SHARE):
    rows = (f"{worker},{NAMES[worker]},{shares[worker]}\n" for worker in workers)
    return "Employee ID,Name,Osuus\n" + "".join(rows)


def absences(*rows):
    return "worker,from,to,kind\n" + "".join(",".join(row) + "\n" for row in rows)


def hand_out(page):
    press(press(make_plan(press(page, "4 Plan")), "6 Hand out"), "Hand out this plan")
    book = io.BytesIO(downloaded(page, "Download the workbook"))
    return pd.read_excel(book, "Days", engine="calamine")


def add_timesheet(page, name, text):
    return give(press(page, "7 The year"), "staff-0-worked", name, text)


def statement(page):
    book = io.BytesIO(downloaded(press(page, "7 The year"), "Download the statement"))
    return pd.read_excel(book, engine="calamine").set_index("worker")


def between(days, first, last):
    return days[days.date.between(first, last)].groupby(["worker", "date"]).hours.sum()


def plan_the_year(page, ledger):
    give(press(page, "study.yaml"), "staff-0", "staff 2027.csv", staff_list(NAMES))
    answer(page, {"Which column has the share of full time?": "Osuus"})
    days = hand_out(page)
    rota = openpyxl.load_workbook(io.BytesIO(downloaded(page, "Download the rota")))
    assert [rota.active.cell(row, 1).value for row in (4, 5, 6)] == list(NAMES.values())
    assert ":" not in rota.active.cell(4, 9).value and rota.active.cell(4, 9).value.endswith("h")
    pages = zipfile.ZipFile(io.BytesIO(downloaded(page, "Download everyone's pages")))
    assert "<h1>Bo Birch <small>E102" in pages.read("Bo Birch.html").decode()
    expect(press(page, "5 Hours").locator("#grid tbody th")).to_have_text(list(NAMES.values()))
    ledger.credited["E101"] = between(days, *SICK[1:3])["E101"].sum()
    return days


def correct_the_first_quarter(page, ledger, days):
    give(press(page, "2 Tables"), "staff-0-absences", "away.csv", absences(*AWAY, SICK))
    add_timesheet(page, "winter.csv", ledger.export("2027-01-01", "2027-03-24"))
    answer(page, {"Which column has the hours worked?": "Tehdyt"})
    expect(page.locator("#question")).to_contain_text("Wednesday")
    add_timesheet(page, "two days.csv", ledger.export("2027-03-25", "2027-03-26"))
    press(page, "That is right")
    expect(page.locator("#question")).to_have_count(0)

    del ledger.shifts["E103", pd.Timestamp("2027-03-10")]
    ledger.shifts["E101", pd.Timestamp("2027-03-11")] += 2
    add_timesheet(page, "March again.csv", ledger.export("2027-03-01", "2027-03-26"))
    press(press(page, "It is a corrected export"), "That is right")
    worked = {worker: ledger.worked(worker, "2027-03-26") for worker in NAMES}
    assert statement(page).worked.to_dict() == approx(worked)

    assert page.input_value("#staff-0-frozen") == "3"
    replanned = hand_out(page)
    frozen = "2027-03-29", "2027-04-18"
    assert between(replanned, *frozen).equals(between(days, *frozen))


def lose_someone_and_undo_a_slip(page, ledger):
    add_timesheet(page, "spring.csv", ledger.export("2027-03-27", "2027-07-02"))
    give(press(page, "2 Tables"), "staff-0", "staff July.csv", staff_list(["E101", "E103"]))
    expect(page.locator("#question")).to_contain_text("Bo Birch (E102) is in this file")
    page.fill("#last-day", LAST_DAY)
    press(page, "They left then")
    press(page, "That is right")  # a part of a year has another share of leave
    weeks, hours = ledger.leave_not_taken()
    expect(press(page, "7 The year").locator(".statement")).to_contain_text(
        f"of which {round(hours, 2):g} h for {weeks:.2f} weeks of leave not taken"
    )

    press(page, "3 Rules").fill("[name='contract.year_min']", "1060")
    press(page, "Save and go on")
    add_timesheet(page, "summer.csv", ledger.export("2027-07-03", "2027-10-29"))
    expect(page.locator("#undoing")).to_contain_text("goes back from 1060 to 1600. All else stays.")
    expect(press(page, "Undo the change").locator("#past")).to_have_count(0)
    assert statement(page).worked["E103"] == approx(ledger.worked("E103", "2027-10-29"))


def open_next_year_in_autumn(page, ledger):
    ahead = between(hand_out(page), "2027-10-30", "2027-12-31")
    press(page, "7 The year").fill("#carry", "40")
    press(press(page, "Open next year"), "Close")
    expect(page.locator("#last-year")).to_contain_text("provisional")
    give(page, "staff-0", "staff 2028.csv", staff_list(["E101", "E103"], SHARE | {"E103": 0.6}))
    press(page, "For the whole year")
    give(
        page,
        "staff-0-absences",
        "leave 2028.csv",
        absences(("E101", "2028-02-07", "2028-02-11", "leave")),
    )
    expect(page.locator("#verdict")).to_have_text("Everything was read without doubt.")
    return {
        worker: ledger.worked(worker, "2027-10-29")
        + ahead[worker].sum()
        + ledger.credited[worker]
        - ledger.due(worker)
        for worker in ("E101", "E103")
    }


def close_the_year_and_correct_it(page, ledger):
    press(press(page, "1 Start"), "study.yaml")
    add_timesheet(page, "autumn.csv", ledger.export("2027-10-30", "2027-12-31"))
    press(page, "Go to next year")
    expect(page.locator("#last-year")).to_contain_text("now worked to its end")
    press(press(page, "Renew from last year"), "Close")
    expect(page.locator("#last-year")).to_have_count(0)

    before = ledger.balance("E103")
    ledger.shifts["E103", pd.Timestamp("2027-12-15")] += 4
    press(press(page, "1 Start"), "study.yaml")
    press(
        add_timesheet(page, "late.csv", ledger.export("2027-12-13", "2027-12-17")), "That is right"
    )
    closed = statement(page)
    assert closed["name"].to_dict() == NAMES
    assert closed.balance.to_dict() == approx(
        {who: ledger.balance(who) for who in NAMES}, abs=0.005
    )
    expect(press(page, "Go to next year").locator("#last-year")).to_contain_text(
        f"balance carried was {before:g} h, and is now {before + 4:g} h"
    )
    press(press(page, "Renew from last year"), "Close")


def test_a_year_with_each_kind_of_correction_ends_as_an_account_kept_apart(tmp_path):
    ledger = Ledger()
    working_days = pd.date_range("2027-01-01", "2027-12-31")
    demand = "date,ward\n" + "".join(
        f"{day:%F},{14 * (day.weekday() < 5)}\n" for day in working_days
    )
    year(
        tmp_path,
        demand,
        "worker,fte\n" + "".join(f"{worker},{share}\n" for worker, share in SHARE.items()),
        {"absences": {"kinds": {"leave": "holiday", "sick": "credited"}}},
        {"absences": absences(*AWAY)},
        calendar={"start": date(2027, 1, 1), "end": date(2027, 12, 31)},
        contract={"week_min": 0, "week_max": 48, "year_min": CONTRACT, "year_max": "110%"},
        rolling_limits=[{"weeks": 12, "average": 44}],
        leave={"weeks": LEAVE},
        days={"day_min": 2, "day_max": 10},
    )
    with served(tmp_path) as server, visited(server) as page:
        correct_the_first_quarter(page, ledger, plan_the_year(page, ledger))
        lose_someone_and_undo_a_slip(page, ledger)
        expected = open_next_year_in_autumn(page, ledger)
        provisional = pd.read_csv(tmp_path / "2028/carried.csv", index_col="worker").balance
        assert provisional.to_dict() == approx(
            {who: min(hours, 40) for who, hours in expected.items()}
        )
        close_the_year_and_correct_it(page, ledger)

        link = "Download what last year left to be settled"
        settled = pd.read_csv(io.BytesIO(downloaded(idle(page), link)), index_col="name")
        carried = {who: max(min(ledger.balance(who), 40), -40) for who in ("E101", "E103")}
        assert settled.hours.to_dict() == approx(
            {"Ann Ash": ledger.balance("E101") - 40, "Bo Birch": ledger.balance("E102")}
        )
        assert settled.of_which_leave["Bo Birch"] == approx(ledger.leave_not_taken()[1])
        add_timesheet(page, "January.csv", "worker;date;Tehdyt\nE103;2028-01-07;4\n")
        opened = statement(page)
    assert opened.opening.to_dict() == approx(carried)
    assert opened.loc["E101", ["leave_taken", "leave_booked"]].tolist() == [1, 1]
    assert opened.worked["E103"] == 4
