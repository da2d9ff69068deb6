"""Staff, absences and timesheets as HR systems export them, with each message's advice followed."""

import re

import pytest
from exports import BASE, DAILY, MONDAYS, advised, away, refusal
from spreadsheets import changed, ods, xls, xlsx
from studies import read, write_study

from annualhours import InputError
from annualhours.commands.main import main

SKILLS = {
    "ticks": ("Employee ID,Name,ward\n007,Ann,x\n008,Bo,Yes\n", {}, [1, 1]),
    "true": (xlsx(a=[["Name", "ward"], ["A", True], ["B", 0.5]]), {}, [1, 0.5]),
    "no column for the one task": (
        "Employee,Cost centre,Hourly rate,Account\nA,410,12.5,7\nB,420,13,8\n",
        {"ignore": ["Cost centre", "hourly rate", "Account"]},
        [1, 1],
    ),
    "levels": ("worker,ward\nA,3\nB,novice\n", {"levels": {3: 1, "Novice": "50%"}}, [1, 0.5]),
    "another heading": (
        "Who,Nursing\nA,1\nB,0.5\n",
        {"columns": {"worker": "Who", "ward": "Nursing"}},
        [1, 0.5],
    ),
    "totals": ("worker,ward\nA,1\nB,0.5\nTotal staff,1.5\n", {}, [1, 0.5]),
    "merged header": (
        changed(
            [["worker", "Skills"], ["", "ward"], ["A", 1], ["B", 0.5]],
            lambda sheet: sheet.merge_cells("A1:A2"),
        ),
        {},
        [1, 0.5],
    ),
}


@pytest.mark.parametrize("form", SKILLS)
def test_each_form_of_staff(study, form):
    content, keys, expected = SKILLS[form]
    found = study("staff", content, **keys)
    assert (found.scenario().problem.efficiency.ravel().tolist(), found.warnings) == (expected, [])


def test_levels_read_as_speeds_raise_a_warning_whose_advice_works_either_way(study):
    (warning,) = study("staff", "worker,ward\nA,4\nB,2\n").warnings
    found = study("staff", "worker,ward\nA,4\nB,2\n", **advised(warning, "levels", "0.5", "1"))
    assert (found.scenario().problem.efficiency.ravel().tolist(), found.warnings) == ([1, 0.5], [])
    assert not study("staff", "worker,ward\nA,400%\nB,2\n").warnings
    assert 'Did you mean "wardd"' in refusal(study, "staff", "worker,wardd\nA,1\nB,0.5\n")


def test_a_column_that_could_change_a_contract_is_used_or_warned_of(study):
    content = "worker,Annual hours,Weekly hours,Status\nA,100,30,Active\nB,50,15,Terminated\n"
    found = study("staff", content)
    assert found.scenario().problem.limits.year_min.tolist() == [100, 50]
    unused, newly_read, weekly = found.warnings
    assert '"Status" (Active, Terminated)' in unused and "as week_hours" in weekly
    assert len(study("staff", content, **advised(newly_read, "columns")).warnings) == 2
    declined = study(
        "staff",
        content,
        columns={"year_min": None},
        where={"Status": "Active"},
        ignore="Weekly hours",
    )
    assert (declined.scenario().problem.limits.year_min.tolist(), declined.warnings) == ([120], [])


@pytest.mark.parametrize(
    "content",
    [
        xls([["worker"], ["A"], ["B"]], hidden=2),
        changed(
            [["worker"], ["A"], ["B"]],
            lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True),
        ),
    ],
    ids=["xls", "xlsx"],
)
def test_a_hidden_row_is_read_with_a_warning(study, content):
    assert re.search("hidden.*row 3", study("staff", content).warnings[0])


ERROR = (
    '<table:table-cell table:formula="of:=#REF!" office:value-type="string" '
    'office:string-value="" calcext:value-type="error"><text:p>#REF!</text:p></table:table-cell>'
)


@pytest.mark.parametrize(
    "write",
    [
        lambda rows: xlsx(a=rows),
        lambda rows: xls(rows, error=(2, 2)),
        lambda rows: ods([*rows[:2], ["B", 1, ERROR]]),
    ],
    ids=["xlsx", "xls", "ods"],
)
def test_an_error_in_a_cell_is_never_a_blank(study, write):
    content = write([["worker", "ward", "week_max"], ["A", 1, 40], ["B", 1, "#REF!"]])
    assert 'row 3, column "week_max": holds the spreadsheet error #REF!' in refusal(
        study, "staff", content
    )


def test_minutes_under_a_heading_are_not_read_as_hours(study):
    assert 'no column "hours"' in refusal(study, "worked", "worker,week,hours\n,,min\nA,1,90\n")


def test_a_merged_name_counts_in_each_row_but_a_merged_amount_is_refused(study):
    rows = [["worker", "date"], ["A", MONDAYS[0]], ["", MONDAYS[2]]]
    assert away(study("absences", changed(rows, lambda sheet: sheet.merge_cells("A2:A3"))))[0] == [
        1,
        0,
        1,
    ]
    assert "is merged" in refusal(
        study, "demand", changed(DAILY, lambda sheet: sheet.merge_cells("B2:B3"))
    )


ABSENCES = {
    "usual headings": (
        "Employee,Type,Start date,End "
        "date,Status\nA,Holiday,07/01/2027,13/01/2027,Approved\nA,Holiday,18/01/2027,22/01/2027,Rejected\nA,Holiday,04/01/2027,05/01/2027,Cancelled\n",
        [2, 3, 0],
    ),
    "a unit under one heading": ("worker,date,days\n,,-\nA,2027-01-05,0.5\n", [0.5, 0, 0]),
    "a word under a known heading": ("worker,date,days\n,,taken\nA,2027-01-05,0.5\n", [0.5, 0, 0]),
    "a row a day": ("Name,Date\nA,2027-01-05\nA,2027-01-09\nA,2027-01-12\n", [1, 1, 0]),
    "half days": (
        "worker,from,to,days\nA,2027-01-05,2027-01-05,0.5\nA,2027-01-14,2027-01-18,2.5\n",
        [0.5, 2, 0.5],
    ),
    "calendar days": ("worker,from,to,days\nA,2027-01-04,2027-01-10,7\n", [5, 0, 0]),
    "a start and a length": ("worker,Start date,Days\nA,2027-01-07,3\n", [2, 1, 0]),
    "hours": ("worker,date,hours\nA,2027-01-05,2\nA,2027-01-06,2:00\n", [0.5, 0, 0]),
    "morning and afternoon": (
        "worker,date,Part\nA,2027-01-05,AM\nA,2027-01-05,PM\nA,2027-01-12,PM\nA,2027-01-19,Full day\n",
        [1, 0.5, 1],
    ),
    "times of day": ("worker,from,to\nA,2027-01-05 09:00,2027-01-05 13:00\n", [0.5, 0, 0]),
    "times in columns of their own": (
        "worker,from,to,Start time,End time\nA,2027-01-05,2027-01-05,09:00,11:00\nA,2027-01-12,2027-01-13,,\n",
        [round(2 / (120 / 13), 6), 2, 0],  # 120 h over the 13 days that are left
    ),
    "from noon to noon": ("worker,from,to\nA,2027-01-08 1:00 PM,2027-01-12 12:00\n", [0.5, 1.5, 0]),
    "midnight as a date": (
        "worker,from,to\nA,2027-01-05 00:00:00,2027-01-06 00:00:00\n",
        [2, 0, 0],
    ),
    "days of a week": ("worker,week,days\nA,2,2\n", [0, 2, 0]),
    "year and week": ("worker,year,week\nA,2026,2\nA,2027,3\n", [0, 0, 5]),
    "former staff": (
        "worker,from,to\nGone,2026-03-02,2026-03-06\nA,2027-01-04,2027-01-04\n",
        [1, 0, 0],
    ),
    "the id that matches": ("Employee ID,Name,date\n17,A,2027-01-04\n", [1, 0, 0]),
}


@pytest.mark.parametrize("form", ABSENCES)
def test_each_form_of_absences(study, form):
    found = study("absences", ABSENCES[form][0])
    assert (away(found), found.warnings) == ([ABSENCES[form][1], [0, 0, 0]], [])


def test_ids_that_lost_their_leading_zeros_match_unless_two_could_be_meant(tmp_path):
    def absent(staff):
        entry = {"name": "team", "file": "staff.csv", "absences": "away.csv"}
        return away(
            read(
                tmp_path,
                BASE | {"staff.csv": staff, "away.csv": "worker,week\n7,1\n"},
                staff=[entry],
            )
        )

    assert absent("worker\n0007\n0070\n") == [[5, 0, 0], [0, 0, 0]]
    with pytest.raises(InputError, match='"7" is not a worker'):
        absent("worker\n0007\n07\n")


@pytest.mark.parametrize(
    ("content", "before", "key", "after"),
    [
        ("worker,week,Status\nA,1,Approved\nA,2,Pending\n", [5, 5, 0], "where", [5, 0, 0]),
        (
            "worker,week,Status\nA,1,Approved\nA,2,Escalated\n",
            [5, 5, 0],
            "where Approved",
            [5, 0, 0],
        ),
        ("worker,from,to,days\nA,2027-01-04,2027-01-15,6\n", [5, 1, 0], "columns", [5, 5, 0]),
        (
            "worker,from,to,days\nA,2027-01-04,2027-01-04,4\n",
            [1, 0, 0],
            "columns days",
            [0.5, 0, 0],
        ),
        ("worker,week,Cancelled on\nA,1,\nA,2,2026-12-01\n", [5, 5, 0], "ignore", [5, 5, 0]),
        ("worker,week,reason\nA,1,Sick leave\n", [5, 0, 0], "kinds", [5, 0, 0]),
    ],
)
def test_a_warning_s_advice_gives_the_right_result_and_ends_the_warning(
    study, content, before, key, after
):
    found = study("absences", content)
    assert away(found)[0] == before
    followed = study("absences", content, **advised(*found.warnings, *key.split()))
    assert (away(followed)[0], followed.warnings) == (after, [])


def test_dates_with_the_year_first_are_asked_about(study):
    content = "worker,from,to\nA,27-01-18,27-01-22\n"
    assert away(
        study("absences", content, **advised(refusal(study, "absences", content), "date_order"))
    )[0] == [0, 0, 5]


def test_week_numbers_in_a_year_from_april_are_questioned_in_absences_too(study):
    april = {"start": "2027-04-05"}
    assert "not ISO week 1" in study("absences", "worker,week\nA,2\n", april).warnings[0]
    for content in ("worker,week\nA,2027-W15\n", "worker,year,week\nA,2027,15\n"):
        found = study("absences", content, april)
        assert (away(found)[0], found.warnings) == ([0, 5, 0], [])


def test_a_daily_timesheet_is_summed_into_weeks(study):
    rows = "".join(
        f"{name},2027-01-0{day},{hours},Approved\n"
        for name in "AB"
        for day in range(4, 9)
        for hours in (4, "3:30")
    )
    sheet = (
        "Employee,Date,Hours,Status\nGone,2026-12-01,8,Approved\nA,2027-01-05,9,Rejected\n" + rows
    )
    found = study("worked", sheet)
    assert (found.scenario().problem.history.worked.tolist(), found.warnings) == (
        [[37.5], [37.5]],
        [],
    )
    assert (
        "ends on Monday 2027-01-11"
        in study("worked", sheet + "A,2027-01-11,8,\nB,2027-01-11,8,\n").warnings[0]
    )
    weekly = sheet.replace("Date", "week")
    assert "as date under columns" in refusal(study, "worked", weekly)
    assert (
        study("worked", weekly, columns={"date": "week"}).scenario().problem.history.worked.sum()
        == 75
    )


def test_check_names_each_column_and_ends_on_its_warnings(tmp_path, capsys):
    tables = {
        "away.csv": "Employee,Date,Status,Note\nA,2027-01-05,Pending,\nA,2027-01-06,Rejected,no\n"
    }
    path = write_study(
        tmp_path,
        tables,
        calendar={"start": "2027-01-04", "weeks": 6},
        staff=[{"name": "team", "file": "staff.csv", "absences": "away.csv"}],
    )
    path.write_text(path.read_text(), encoding="utf-16")
    assert main(["check", str(path)]) == 0
    said = capsys.readouterr().out
    assert 'away.csv: 1 of 2 rows; worker: "Employee"; date: "Date"; status: "Status"' in said
    assert (
        said.index('1 row with the status "Rejected" left out')
        < said.index("Warnings:")
        < said.rindex('"Pending"')
    )
    assert (
        '"Pending": 2 days; holiday' in said and '"Rejected": 1 day; left out' in said
    )  # A is two people
    assert said.endswith("1 warning above could change the answer.\n") and "No faults" not in said
