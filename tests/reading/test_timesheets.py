"""Timesheets as time clocks and trackers export them. The rows are made up."""

# ruff: noqa: E501
import io
from datetime import date, datetime, time, timedelta

import pytest
import xlsxwriter
from exports import refusal
from pytest import approx
from years import by_week, year

from annualhours import InputError, load_study, statement

STAFF = "worker\nAnn Ash\nBo de Birch\n"


def read(folder, text, staff=STAFF, calendar=None, **keys):
    name = "sheet.xlsx" if isinstance(text, bytes) and text.startswith(b"PK") else "sheet.csv"
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    calendar = {"start": "2027-01-11", "weeks": 8, "working_days": ["mon", "tue", "wed"]} | (
        calendar or {}
    )
    own = year(
        folder,
        by_week(*[70] * 8),
        staff,
        {"worked": {"file": name} | keys},
        calendar=calendar | {"week_numbers": "calendar"},
        contract={"week_min": 0, "week_max": 36, "year_min": 0, "year_max": 320},
    )
    return statement(own).worked.tolist(), own.context.warnings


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


def shifts(*pairs):
    return "worker,date,from,to\n" + "".join(f"Ann Ash,2027-01-13,{pair}\n" for pair in pairs)


def of_ann(folder, text, **keys):
    (hours,), warnings = read(folder, text, "worker\nAnn Ash\n", **keys)
    return hours, " ".join(warnings)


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


def dated_rows(headings, *rows):
    """Return a timesheet whose rows each begin with their day of January, in a calendar from the 11th."""
    return f"worker,date,{headings}\n" + "".join(f"Ann Ash,2027-01-{row}\n" for row in rows)


LONG = "work lasts over 14 h in 2 rows, with 38 h in all. The worst is row 4, with 23 h."
ROW_WARNINGS = {
    "long": (dated_rows("from,to", "05,0:00,23:59", "11,6:00,21:00", "13,0:30,23:30"), LONG),
    "long, with a duration": (
        dated_rows("from,to,hours", "05,0:00,23:30,23.5", "11,6:00,21:00,15", "13,0:30,23:30,23"),
        LONG,
    ),
    "long, without times": (dated_rows("hours", "05,24", "11,15", "13,23"), LONG),
    "overlap": (
        dated_rows(
            "from,to",
            "05,8:00,12:00",
            "05,8:00,12:00",
            "12,11:30,13:00",
            "12,8:00,12:00",
            "13,9:00,10:00",
            "13,8:00,12:00",
        ),
        "in 2 rows, with 1.5 h in all. The worst is row 6, which overlaps row 7 by 60 minutes.",
    ),
    "no clock-out": (
        dated_rows("from,to,hours", "05,8:00,,9", "11,8:00,9:00,1", "12,8:00,,4", "13,8:00,,6"),
        "no clock-out in 2 rows, with 10 h in all. The worst is row 5, with 6 h.",
    ),
    "another duration": (
        dated_rows("from,to,Duration", "05,8:00,16:00,1", "12,8:00,16:00,7.5", "13,8:00,16:00,6"),
        "in 2 rows, with 2.5 h in all. The worst is row 4, which has 6 h, and 8 h by the clock.",
    ),
    "twice": (
        dated_rows("hours", "05,12", "05,12", "12,8", "12,8", "13,9", "13,9"),
        "in 2 rows, with 17 h in all. The worst is row 7, with 9 h.",
    ),
    "pending": (
        dated_rows("hours,status", "05,12,Pending", "12,8,Pending", "13,9,Pending"),
        "in 2 rows, with 17 h in all. The worst is row 4, with 9 h.",
    ),
    "time off": (
        dated_rows(
            "hours,Project", "05,12,Vacation", "11,8,Desk", "12,4,Vacation", "13,8,Sick leave"
        ),
        "in 2 rows, with 12 h in all. The worst is row 5, with 8 h.",
    ),
    "mostly break": (
        dated_rows("from,to,break", "12,9:00,17:00,7:00", "13,9:00,17:00,7:30"),
        "over half of the shift in 2 rows, with 14.5 h in all. The worst is row 3",
    ),
}


@pytest.mark.parametrize("name", ROW_WARNINGS)
def test_a_warning_counts_the_rows_within_the_calendar_and_names_the_worst(tmp_path, name):
    text, expected = ROW_WARNINGS[name]
    (warning,) = read(tmp_path, text, "worker\nAnn Ash\n")[1]
    assert expected in warning


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "worker,from,to\nAnn Ash,2027-01-13 09:00,2027-01-16 09:00\n",
            'row 2, column "to": lasts 72 h, perhaps from a timer left running. Correct its end, or',
        ),
        (
            "worker,from,to\nAnn Ash,2027-01-11 09:00,2027-01-12 15:00\nAnn Ash,2027-01-13 09:00,2027-01-23 09:00\n",
            'row 3, column "to": lasts 240 h, perhaps from a timer left running. Correct its end, or delete it. Likewise 1 more',
        ),
        (dated_rows("hours", "11,8", "12,8", "13,72"), 'row 4, column "hours": lasts 72 h'),
        (dated_rows("hours", "12,8", "13,13", "13,12"), "day comes to 25 h, in row 3-4."),
    ],
)
def test_a_day_of_over_24_hours_is_refused_with_its_own_cause(tmp_path, text, expected):
    assert expected in refusal(read, tmp_path, text)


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
    "weekdays, to a Saturday": "Name,Date,Sun,Mon,Tue,Wed,Thu,Fri,Sat\nAnn Ash,2027-01-16,,,,7.5,,,\nAnn Ash,2027-01-23,,4,,8,,,\n",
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
