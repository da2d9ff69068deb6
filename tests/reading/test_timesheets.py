"""Timesheets as time clocks and trackers export them. The rows are made up."""

# ruff: noqa: E501
import io
from datetime import datetime, time, timedelta

import pytest
import xlsxwriter
from exports import refusal
from pytest import approx
from timesheets import of_ann, read, shifts
from years import by_week, year

from annualhours import InputError

# In each, Ann works 4 h and 3.5 h on one day, and Bo 8 h over midnight.
EXPORTS = {
    "Toggl": """User,Email,Client,Project,Task,Description,Billable,Start date,Start time,End date,End time,Duration,Tags,Amount (USD)
Ann Ash,a@example.org,Inn,Desk,,Early,No,2027-01-13,08:00:00,2027-01-13,12:00:00,04:00:00,,
Ann Ash,a@example.org,Inn,Desk,,Late,Yes,2027-01-13,13:00:00,2027-01-13,16:30:00,03:30:00,x,70.00
Bo de Birch,b@example.org,Inn,Desk,,Night,No,2027-01-17,22:00:00,2027-01-18,06:00:00,08:00:00,,
""",
    "Clockify": """Project,Client,Description,Task,User,Group,Email,Tags,Billable,Start Date,Start Time,End Date,End Time,Duration (h),Duration (decimal),Billable Rate (USD),Billable Amount (USD)
Desk,Inn,Early,,Ann Ash,Day,a@example.org,,Yes,01/13/2027,08:00:00 AM,01/13/2027,12:00:00 PM,04:00:00,4.00,20.00,80.00
Desk,Inn,Late,,Ann Ash,Day,a@example.org,,Yes,01/13/2027,01:00:00 PM,01/13/2027,04:30:00 PM,03:30:00,3.50,20.00,70.00
Desk,Inn,Night,,Bo de Birch,Night,b@example.org,,No,01/17/2027,10:00:00 PM,01/18/2027,06:00:00 AM,08:00:00,8.00,0.00,0.00
""",
    "Harvest": """Date,Client,Project,Project Code,Task,Notes,Hours,Hours Rounded,Billable?,Invoiced?,Approved?,First Name,Last Name,Employee Id,Roles,Employee?,Billable Rate,Billable Amount,Cost Rate,Cost Amount,Currency,External Reference URL
2027-01-13,Inn,Desk,D1,Front,Early,4,4,Yes,No,Yes,Ann,Ash,,Day,Yes,20,80,10,40,Euro - EUR,
2027-01-13,Inn,Desk,D1,Front,Late,3.5,4,Yes,No,Yes,Ann,Ash,,Day,Yes,20,80,10,35,Euro - EUR,
2027-01-17,Inn,Desk,D1,Front,Night,8,8,No,No,Yes,Bo,de Birch,,Night,Yes,0,0,10,80,Euro - EUR,
""",
    "Kimai": """Date,From,To,Duration,Currency,Rate,Hourly rate,User,Customer,Project,Activity,Description,Exported,Billable,Tags
2027-01-13,08:00,12:00,14400,EUR,80,20,Ann Ash,Inn,Desk,Front,,No,Yes,
2027-01-13,13:00,16:30,12600,EUR,70,20,Ann Ash,Inn,Desk,Front,,No,Yes,
2027-01-17,22:00,06:00,28800,EUR,160,20,Bo de Birch,Inn,Desk,Front,,No,Yes,
""",
    "Odoo": """Employee,Check In,Check Out,Worked Hours,Over Time,Extra Hours
Ann Ash,2027-01-13 08:00:00,2027-01-13 12:00:00,4.0,0,0
Ann Ash,2027-01-13 13:00:00,2027-01-13 16:30:00,3.5,0,0
Bo de Birch,2027-01-17 22:00:00,2027-01-18 06:00:00,8.0,0,0
""",
    "surname first, with a break": """Name;Date;In;Out;Break
"Ash, Ann";13.01.2027;8:00;16:30;60
de Birch Bo;17.01.2027;22:00;6:30;30
""",
    "German": """Nachname;Vorname;Datum;Kommen;Gehen;Pause
Ash;Ann;13.01.2027;8.00;16.15;0:45
de Birch;Bo;17.01.2027;22.00;6.00;
""",
    "lengths in words": "worker,date,Duration\nAnn Ash,2027-01-13,7h 30m\nBo de Birch,2027-01-17,PT8H0M\n",
    "minutes": "worker,date,Duration (min)\nAnn Ash,2027-01-13,450\nBo de Birch,2027-01-17,480\n",
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_is_read_as_it_is(tmp_path, name):
    assert read(tmp_path, EXPORTS[name]) == ([7.5, 8], [])


@pytest.mark.parametrize(
    "pair",
    [
        "8:30,17:00",
        "8h30,17h",
        "8.30,17.00",
        "8.5,17",
        "0830,1700",
        "8:30 a.m.,5 PM",
        "08:30:00,17:00:00",
        "15:30,24:00",
        "15:30,0:00",
        "0.354167,0.708333",
    ],
)
def test_times_in_other_spellings(tmp_path, pair):
    assert of_ann(tmp_path, shifts(pair)) == (8.5, "")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("mark", ";\t|")
def test_other_encodings_and_separators(tmp_path, encoding, mark):
    text = "Prénom,Nom,Date,Arrivée,Départ,Pause\nZoé,Ash,13/01/2027,8h00,17h00,1h30\n".replace(
        ",", mark
    )
    assert read(tmp_path, text.encode(encoding), "worker\nZoé Ash\n") == ([7.5], [])


def test_a_spreadsheet_s_own_times(tmp_path):
    book = xlsxwriter.Workbook(data := io.BytesIO())
    sheet, looks = book.add_worksheet(), ("yyyy-mm-dd", "hh:mm", "hh:mm", "[h]:mm")
    sheet.write_row(0, 1, ["date", "In", "Out", "Break"])
    sheet.write_column(0, 0, ["worker", "Ann Ash"])
    for c, own in enumerate([datetime(2027, 1, 13), time(21, 45), time(6), timedelta(minutes=30)]):
        sheet.write_datetime(1, c + 1, own, book.add_format({"num_format": looks[c]}))
    book.close()
    assert of_ann(tmp_path, data.getvalue()) == (approx(7.75), "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (shifts("8:00,12:00", "13:00,"), 'row 3, column "to": has no clock-out'),
        (shifts("8.50,17.25"), "could be minutes or a decimal"),
        (shifts("8:00,12:00", "13:00,late"), '"late" is not a time of day'),
        ("worker,In,Out\nAnn Ash,2027-01-13 08:00,2027-01-12 12:00\n", "is before the clock-in"),
        ("worker,date,In,Out,Break\nAnn Ash,2027-01-13,8:00,9:00,90\n", "is longer than the time"),
        (
            "Employee,Check In,Check Out,Worked Hours\nAnn Ash,2027-01-13 08:00,,0\n",
            "has no clock-out",
        ),
        ("worker,date,hours\nAnn Ash,2027-01-13,7200\n", "minutes or seconds. Set unit: <choose>"),
        ("worker,date,hours\nAnn Ash & Bo de Birch,2027-01-13,7\n", "Give each person a row"),
    ],
)
def test_a_fault_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_shifts_that_only_touch_do_not_overlap(tmp_path):
    assert of_ann(tmp_path, shifts("8:00,12:00", "12:00,13:00")) == (5, "")


@pytest.mark.parametrize(
    "text",
    [
        "7,2027-01-13 09:00:00,0\n7,2027-01-13 17:00:00,1\n",
        "worker,Timestamp\nAnn Ash,2027-01-13 09:00\nAnn Ash,2027-01-13 17:00\n",
        "worker,date,State,Device\nAnn Ash,2027-01-13 09:00,0,1\nAnn Ash,2027-01-13 17:00,1,1\n",
        "worker,date,Time,Event\nAnn Ash,2027-01-13,09:00,Check In\nAnn Ash,2027-01-13,17:00,Check Out\n",
    ],
)
def test_a_log_of_punches_is_told_what_a_timesheet_needs_and_offered_no_column(tmp_path, text):
    message = refusal(read, tmp_path, text)
    assert "log of punches" in message and "worker, from and to" in message
    assert "<choose>" not in message


def test_a_duration_that_differs_from_the_clock_is_used_and_said_to_be(tmp_path):
    text = "Employee,Check In,Check Out,Worked Hours\nAnn Ash,2027-01-13 08:00,2027-01-13 17:00,8\n"
    hours, warning = of_ann(tmp_path, text)
    assert hours == 8 and '"Worked Hours" is used' in warning and "9 h by the clock" in warning
    assert of_ann(tmp_path, text, columns={"hours": "Worked Hours"}) == (8, "")
    assert of_ann(tmp_path, text, columns={"hours": None}) == (9, "")


def test_a_wrong_unit_is_still_doubted(tmp_path):
    text = "worker,date,Duration\nAnn Ash,2027-01-13,90\n"
    assert of_ann(tmp_path, text, unit="minutes") == (1.5, "")
    assert "only 90 seconds" in of_ann(tmp_path, text, unit="seconds")[1]


def test_a_night_on_which_the_clocks_change(tmp_path):
    text = "worker,date,from,to\nAnn Ash,2027-03-27,22:00,6:00\n"
    assert (
        of_ann(tmp_path, text, calendar={"start": "2027-03-22", "timezone": "Europe/Paris"})[0] == 7
    )


def test_names_in_two_columns_of_any_heading(tmp_path):
    text = "etu,suku,date,hours\nAnn,Ash,2027-01-13,7\n"
    assert of_ann(tmp_path, text, columns={"worker": ["etu", "suku"]}) == (7, "")


@pytest.mark.parametrize("name", ["Lee", "S. Lee", "Lee, Sam"])
def test_a_name_that_could_be_two_people_is_a_question(tmp_path, name):
    staff = "worker,name\nE1,Sam Lee\nE2,Sam Lee\n"
    text = f'worker,date,hours\n"{name}",2027-01-13,7\nE1,2027-01-13,1\n'
    with pytest.raises(
        InputError, match=rf'could be "E1", "E2". Set names: {{"{name}": <choose>}}'
    ):
        read(tmp_path, text, staff)
    assert read(tmp_path, text, staff, names={name: "E2"}) == ([1, 7], [])


def test_a_name_that_is_another_s_turned_round_is_a_question(tmp_path):
    staff = "worker\nAnn Ash\nPaul Simon\nSimon Paul\n"
    text = "worker,date,hours\nAsh Ann,2027-01-13,7\nPaul Simon,2027-01-13,5\n"
    assert 'has surnames first, so "Paul Simon" could be' in read(tmp_path, text, staff)[1][0]


def test_numbered_weeks_are_asked_about_in_any_table(tmp_path):
    demand = by_week(*[35] * 53)
    calendar = {"start": "2027-01-01", "end": "2027-12-31"}
    own = year(tmp_path, demand, tables={"worked": "worker,S01,S02\nA,7,35\n"}, calendar=calendar)
    asked = [text.partition(",")[0] for text in own.context.warnings if "not ISO week 1" in text]
    assert asked == ["demand.csv", "worked.csv"]
