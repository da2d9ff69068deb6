"""A timesheet's rows are questioned if they are too long, overlap or repeat."""

import pytest
from exports import refusal
from timesheets import read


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
            'row 3, column "to": lasts 240 h, perhaps from a timer left running. '
            "Correct its end, or delete it. Likewise 1 more",
        ),
        (dated_rows("hours", "11,8", "12,8", "13,72"), 'row 4, column "hours": lasts 72 h'),
        (dated_rows("hours", "12,8", "13,13", "13,12"), "day comes to 25 h, in row 3-4."),
    ],
)
def test_a_day_of_over_24_hours_is_refused_with_its_own_cause(tmp_path, text, expected):
    assert expected in refusal(read, tmp_path, text)
