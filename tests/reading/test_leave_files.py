"""Leave as grids, calendars and spells with a length; time zones, ISO weeks and public holidays."""

from datetime import date

import pandas as pd
import pytest
from exports import advised, away, demand_of, refusal
from spreadsheets import xlsx

TURN = {"start": "2027-01-25"}  # three weeks, from January into February
NAMES = [["A", "", "", "CP", "CP", "", "", "CP½", "P"], ["B", "P", "P", "", "", "", "", "", "CP"]]
NUMBERS = [26, 27, 28, 29, 30, 31, 1, 2]
DATES = [date(2027, 1 + (day < 9), day) for day in NUMBERS]
GRIDS = {
    "dates": xlsx(a=[["worker", *DATES], *NAMES]),
    "dates without a year": xlsx(a=[["Nom", *(f"{day:%d/%m}" for day in DATES)], *NAMES]),
    "under a row of months, and over one of weekdays": xlsx(
        a=[
            ["Congés 2027"],
            ["", "Janvier", "", "", "", "", "", "Février"],
            ["", *NUMBERS],
            ["Nom", *"MMJVSDLM"],
            *NAMES,
            ["Total", 0, 0, 1, 1, 0, 0, 0.5, 1],
        ]
    ),
    "under rows of months, weeks and weekdays": xlsx(
        a=[
            ["", "January 2027", "", "", "", "", "", "February"],
            ["Week", 4, "", "", "", "", "", 5],
            ["", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun", "Mon", "Tue"],
            ["Name", *NUMBERS],
            *NAMES,
        ]
    ),
    "over a row of weeks": xlsx(a=[["Name", *DATES], ["KW", *[4] * 6, 5, 5], *NAMES]),
    "over a row of weeks without a label": xlsx(
        a=[["Name", *DATES], ["", *["W4"] * 6, "W5", "W5"], *NAMES]
    ),
    "dates behind their weekdays": xlsx(
        a=[["Name", *(f"{day:%a %d/%m}" for day in DATES)], *NAMES]
    ),
    "a sheet for each month": xlsx(
        Jan=[["Name", *NUMBERS[:6]], *(row[:7] for row in NAMES)],
        Feb=[["Name", *range(1, 32)], *([row[0], *row[7:]] for row in NAMES)],
        Key=[["CP", "holiday"]],
    ),
}


@pytest.mark.parametrize("form", GRIDS)
def test_each_form_of_grid(study, form):
    found = study("absences", GRIDS[form], TURN)
    assert (away(found), found.warnings) == ([[2, 0.5, 0], [0, 1, 0]], [])


@pytest.mark.parametrize("label", ["Week", "Semaine", "", "Period"])
@pytest.mark.parametrize("dated", [True, False])
def test_a_row_of_week_numbers_is_not_taken_for_days(study, label, dated):
    days = [day for day in range(4, 26) if day % 7 not in (2, 3)]  # Monday to Friday
    rows = [
        ["Month", "January 2027"],
        [label, *(day // 7 + 1 if day % 7 == 4 else "" for day in days)],
        ["worker", *(date(2027, 1, day) if dated else day for day in days)],
        ["A", "", "holiday"],
    ]
    found = study("absences", xlsx(a=rows))
    assert (away(found), found.warnings) == ([[1, 0, 0], [0, 0, 0]], [])


@pytest.mark.parametrize("headings", ["1,2,3,4", "W1,W2,W3,W4"])
def test_a_grid_of_weeks_is_refused_with_the_columns_that_are_needed(study, headings):
    assert "week" in refusal(study, "absences", f"worker,{headings}\nA,,L,,\n")


@pytest.mark.parametrize(
    ("content", "keys", "text"),
    [
        (
            "worker,from,to,status\nA,2027-01-04,2027-01-05,Pending\nB,2027-01-08,2027-01-13,Pending\n"
            "B,2026-01-05,2026-03-01,Pending\n",
            {},
            "in 2 rows, with 6 days in all. The worst is row 3, with 4 days.",
        ),
        (
            "worker,week,kind\nA,1,leave\nA,2,\nB,2,\n",
            {"kinds": {"leave": "holiday"}},
            "is blank in 2 rows, with 10 days in all.",
        ),
        (
            "worker,date,days\n" + "A,2027-01-04,0.5\n" * 2 + "B,2027-01-04,1\n" * 2,
            {},
            "in 2 rows, with 1.5 days in all. The worst is row 5, which repeats row 4.",
        ),
        (
            "worker,from,to,days\nA,2027-01-04,2027-01-04,2\nB,2027-01-04,2027-01-05,16\n",
            {},
            "in 2 rows, with 15 days in all. The worst is row 3, which has 16 for a spell of 2 days.",
        ),
        (
            "worker,from,to,half\nA,2027-01-04,2027-01-05,yes\nB,2027-01-04,2027-01-06,yes\n",
            {},
            "in 2 rows, with 1 day in all.",
        ),
    ],
)
def test_a_warning_counts_its_rows_and_their_days_and_names_the_worst(study, content, keys, text):
    (warning,) = study("absences", content, **keys).warnings
    assert text in warning


@pytest.mark.parametrize("code", ["Z", "X"])
def test_a_code_that_may_mean_presence_is_asked_about(study, code):
    rows = [["worker", *DATES], ["A", *code * 7, "V" if code == "Z" else ""]]
    keys = advised(refusal(study, "absences", xlsx(a=rows), TURN), "kinds")
    assert keys["kinds"][code] == "<choose>"
    keys["kinds"] = dict.fromkeys(keys["kinds"], "holiday") | {code: "present"}
    assert away(study("absences", xlsx(a=rows), TURN, **keys))[0] == [0, code == "Z", 0]


def test_a_fault_in_a_grid_names_its_sheet_and_day(study):
    content = xlsx(Jan=[["Name", *NUMBERS[:6]], ["Nobody", "", "L"]])
    assert 'row 2 (sheet "Jan", 2027-01-27)' in refusal(study, "absences", content, TURN)


def ics(*events):
    body = "".join(f"BEGIN:VEVENT\n{event}\nEND:VEVENT\n" for event in events)
    return f"BEGIN:VCALENDAR\nVERSION:2.0\n{body}END:VCALENDAR\n".replace("\n", "\r\n")


def test_a_calendar_s_events_name_their_people_and_end_at_the_next_midnight(study):
    content = ics(
        "SUMMARY:B - Vacation\nDTSTART;VALUE=DATE:20270104\nDTEND;VALUE=DATE:20270106",
        "SUMMARY:Sick\nATTENDEE;CN=B:mailto:x@example.invalid\nDTSTART;VALUE=DATE:20270112",
        "SUMMARY:B\nSTATUS:CANCELLED\nDTSTART;VALUE=DATE:20270113",
        "SUMMARY:A\nDTSTART;VALUE=DATE:20270101\nRRULE:FREQ=WEEKLY\nEXDATE;VALUE=DATE:20270115",
        "SUMMARY:B: vacation\nDTSTART:20270117T230000Z\nDTEND:20270120T230000Z",
    )
    found = study("absences", content, {"timezone": "Europe/Paris"}, credited="sick")
    assert (away(found), found.warnings) == ([[1, 0, 1], [2, 1, 3]], [])
    assert found.scenario().workforce.days.credited.sum() == 1
    assert '"Party" is not a worker' in refusal(
        study, "absences", ics("SUMMARY:Party\nDTSTART:20270105")
    )
    untidy = ics("SUMMARY:B\nDTSTART;VALUE=DATE:2027\n 0104 ").replace("\r\n", "\r")
    assert away(study("absences", untidy)) == [[0, 0, 0], [1, 0, 0]]
    assert "event 1" in refusal(study, "absences", ics("SUMMARY:A"))
    assert "only be read as absences" in refusal(study, "demand", content)


SPELLS = {
    "all day": (
        "worker,from,Start time,to,End time,Whole\nA,2027-01-12,12:00 AM,2027-01-14,12:00 AM,True\n",
        {"columns": {"all_day": "Whole"}},
        [0, 2, 0],
    ),
    "from last year": ("worker,date,days\nA,2026-12-28,8\nGone,2026-12-21,2\n", {}, [3, 0, 0]),
    "hours as a length": ("worker,date,hours\nA,2027-01-04,40\n", {}, [5, 0, 0]),
    "calendar days": ("worker,from,days\nA,2027-01-07,7\n", {"day_count": "calendar"}, [2, 3, 0]),
    "calendar days from last year": (
        "worker,from,days\nA,2026-12-28,9.5\n",
        {"day_count": "calendar"},
        [2.5, 0, 0],
    ),
    "half a day first": (
        "worker,from,to,days\nA,2027-01-08 13:00,2027-01-15 17:00,5.5\n",
        {},
        [0.5, 5, 0],
    ),
    "half a day first, with a length": (
        "worker,from,days\nA,2027-01-08 13:00,2.5\n",
        {},
        [0.5, 2, 0],
    ),
    "a column for each end": (
        "worker,from,Starts,to,Ends\nA,2027-01-08,PM,2027-01-12,AM\nA,2027-01-18,AM,2027-01-18,PM\nA,2027-01-19,AM,2027-01-19,AM\n",
        {},
        [0.5, 1.5, 1.5],
    ),
    "from the afternoon": ("worker,from,to,Part\nA,2027-01-08,2027-01-12,PM\n", {}, [0.5, 2, 0]),
    "around a half-day closure": (
        "worker,from,to,days\nall,2027-01-08,2027-01-08,0.5\nA,2027-01-07,2027-01-12,3.5\n",
        {},
        [2, 2, 0],
    ),
}


@pytest.mark.parametrize("form", SPELLS)
def test_each_form_of_spell(study, form):
    content, keys, expected = SPELLS[form]
    found = study("absences", content, **keys)
    assert (away(found)[0], found.warnings) == (expected, [])


def test_lengths_in_whole_weeks_of_days_are_questioned(study):
    content = "worker,from,days\nA,2027-01-04,7\n"
    found = study("absences", content, **advised(*study("absences", content).warnings, "day_count"))
    assert (away(found)[0], found.warnings) == ([5, 0, 0], [])


def test_times_with_an_offset_move_into_the_time_zone(study):
    content = "worker,from,to\nA,2027-01-10T23:00:00Z,2027-01-12T17:59:59-05:00\n"
    assert "set timezone" in study("absences", content).warnings[0]
    found = study("absences", content, {"timezone": "Europe/Paris"})
    assert (away(found)[0], found.warnings) == ([0, 2, 0], [])
    log = pd.DataFrame(
        {
            "date": pd.date_range("2027-01-03 23:00", periods=21 * 144, freq="10min", tz="UTC"),
            "ward": 1,
        }
    )
    for file in (log.to_parquet(), log.to_csv(index=False)):
        assert demand_of(study("demand", file, {"timezone": "Europe/Paris"})) == [1008] * 3


def test_week_numbers_may_be_iso_s(study):
    april = {"start": "2027-04-05"}
    iso = april | advised(
        *study("absences", "worker,week\nA,15\nA,2\n", april).warnings, "week_numbers"
    )
    assert demand_of(study("demand", "week,ward\n14,10\n15,20\n16,30\n", iso)) == [10, 20, 30]
    year = {"start": "2025-01-01", "end": "2025-12-31", "weeks": None, "week_numbers": "iso"}
    found = study(
        "demand", "week,ward\n" + "".join(f"{n % 52 + 1},{n / 2}\n" for n in range(53)), year
    )
    assert (demand_of(found)[-3:-1], found.warnings) == ([25, 25.5], []) and demand_of(found)[
        -1
    ] > 0


@pytest.mark.parametrize(
    ("place", "days", "count", "warned"),
    [
        ("GB-ENG", 7, 8, False),
        ("GB-ENG", 5, 8, False),
        ("US-national", 7, 11, False),
        ("SE", 7, 16, False),
        ("CH", 7, 4, True),
        ("FR", 7, 11, False),
    ],
)
def test_a_holiday_is_taken_once_and_regions_are_pointed_out(study, place, days, count, warned):
    week = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"][:days]
    year = {
        "start": "2027-01-01",
        "end": "2027-12-31",
        "weeks": None,
        "working_days": week,
        "public_holidays": place,
    }
    found = study(
        "demand", "month,ward\n" + "".join(f"2027-{n:02},9\n" for n in range(1, 13)), year
    )
    attendance = found.scenario().workforce.days
    assert (
        (attendance.employed & attendance.in_year & ~attendance.open)[0].sum(),
        bool(found.warnings),
    ) == (
        count,
        warned,
    )
