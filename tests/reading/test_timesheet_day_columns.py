"""A timesheet may have a column for each day."""

from datetime import date

import pytest
from exports import refusal
from timesheets import of_ann
from years import by_week, year

from annualhours import load_study

# In each, Ann works 7.5 h on Wednesday the 13th, and 4 h and 8 h on the Monday and Wednesday after it.
DAYS_ACROSS = {
    "dates": "worker,2027-01-12,2027-01-13,2027-01-18,2027-01-20,Total\nAnn Ash,,7:30,4,8,19.5\n",
    "dates without a year": "Name,"
    + ",".join(f"{day}/01" for day in range(11, 25))
    + "\nAnn Ash,-,-,7.5,,,,,4,,8,,,,\n",
    "weekdays under dates": ",2027-01-13,2027-01-18,2027-01-19,2027-01-20\nName,Wed,Mon,Tue,Wed\nAnn Ash,7.5,4,0,8\n",
    "days of a month": "January 2027\nName,"
    + ",".join(map(str, range(1, 32)))
    + "\nAnn Ash"
    + "," * 13
    + "7.5,,,,,4,,8"
    + "," * 11
    + "\n",
    "weekdays, by week": "Name,Week,Mon,Tue,Wed,Thu,Fri\nAnn Ash,1,,,7.5,,\nAnn Ash,2,4,,8,,\n",
    "weekdays, from a Monday": "Name;Datum;Mo;Di;Mi;Do;Fr\nAnn Ash;11.01.2027;;;7,5;;\nAnn Ash;18.01.2027;4;;8;;\n",
    "weekdays, to a Saturday": "Name,Date,Sun,Mon,Tue,Wed,Thu,Fri,Sat\n"
    "Ann Ash,2027-01-16,,,,7.5,,,\nAnn Ash,2027-01-23,,4,,8,,,\n",
}


@pytest.mark.parametrize("name", DAYS_ACROSS)
def test_a_timesheet_may_have_a_column_for_each_day(tmp_path, name):
    assert of_ann(tmp_path, DAYS_ACROSS[name]) == (19.5, "")
    assert days_worked(tmp_path) == {"2027-01-13": 7.5, "2027-01-18": 4, "2027-01-20": 8}


@pytest.mark.parametrize(
    "days",
    [
        "11/01/2027,13/01/2027",
        "01/11/2027,01/13/2027",
        "11.01.2027,13.01.2027",
        "Mon 11/01,Wed 13/01",
    ],
)
def test_days_across_that_are_no_run_are_read_in_the_order_that_they_prove(tmp_path, days):
    of_ann(tmp_path, f"worker,{days}\nAnn Ash,7.5,4\n")
    assert days_worked(tmp_path) == {"2027-01-11": 7.5, "2027-01-13": 4}


def test_days_across_that_prove_no_order_ask_for_it(tmp_path):
    text = "worker,11/01/2027,12/01/2027\nAnn Ash,7.5,4\n"
    assert "Set date_order: day-first" in refusal(of_ann, tmp_path, text)
    of_ann(tmp_path, text, date_order="day-first")
    assert days_worked(tmp_path) == {"2027-01-11": 7.5, "2027-01-12": 4}


def days_worked(folder):
    worked = load_study(folder / "study.yaml").scenario().workforce.files.worked
    entries = zip(worked.dates, worked.hours, strict=True)
    return {str(date.fromordinal(day)): hours for day, hours in entries if hours}


@pytest.mark.parametrize(("heading", "day"), [("Week ending", 13), ("Week starting", 20)])
def test_a_sunday_beside_monday_to_friday_is_placed_by_its_heading(tmp_path, heading, day):
    text = "Name,{},Mon,Tue,Wed,Thu,Fri\nAnn Ash,2027-01-17,,,8,,\n"
    assert "could begin or end the week" in refusal(of_ann, tmp_path, text.format("Week"))
    of_ann(tmp_path, text.format(heading), columns={"week": heading})
    assert days_worked(tmp_path) == {f"2027-01-{day}": 8}


def test_columns_of_dates_a_week_apart_are_still_weeks(tmp_path):
    assert of_ann(tmp_path, "worker,2027-01-11,2027-01-18\nAnn Ash,30,12\n") == (42, "")
    assert "is blank" in refusal(of_ann, tmp_path, "worker,2027-01-11,2027-01-18\nAnn Ash,,12\n")


def test_thirty_numbered_columns_of_few_hours_without_a_month_are_questioned(tmp_path):
    text = "worker," + ",".join(map(str, range(1, 31))) + "\nAnn Ash" + ",8" * 30 + "\n"
    found = year(
        tmp_path,
        by_week(*[35] * 40),
        "worker\nAnn Ash\n",
        tables={"worked": text},
        calendar={"start": "2027-01-04", "weeks": 40},
    )
    assert any("could be the days of a month" in text for text in found.context.warnings)
