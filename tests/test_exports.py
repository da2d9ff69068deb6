"""Files as HR and reporting systems export them. A message's advice is followed, and gives the right result."""

import io
import re
import zipfile
from datetime import date, datetime, timedelta

import openpyxl
import pandas as pd
import pytest
import xlwt
import yaml
from pytest import approx
from studies import read, write_study
from test_files import xlsx

from annualhours import InputError, load_study
from annualhours.commands.main import main
from annualhours.inputs import reading
from annualhours.tables import formats, grid, text

CALENDAR = {"start": "2027-01-04", "weeks": 3}
CONTRACT = {"week_min": 0, "week_max": 45, "year_min": 120, "year_max": 130}  # so a day is 8 h
MONDAYS = [date(2027, 1, 4) + timedelta(weeks=n) for n in range(3)]
BASE = {"low.csv": "week,ward\n1,10\n2,20\n3,30\n", "staff.csv": "worker,ward\nA,1\nB,1\n"}


@pytest.fixture
def study(tmp_path):
    def build(kind, content, calendar=None, **keys):
        demand, staff = {"name": "low", "file": "low.csv"}, {"name": "team", "file": "staff.csv"}
        if kind in ("demand", "staff"):
            (demand if kind == "demand" else staff).update(keys, file="file")
        else:
            staff[kind] = {"file": "file", **keys}
        settings = {"calendar": CALENDAR | (calendar or {}), "contract": CONTRACT}
        return read(tmp_path, BASE | {"file": content}, demand=[demand], staff=[staff], **settings)

    return build


def demand_of(study):
    return study.scenario().problem.demand[0].tolist()


def away(study):
    return (5 * (1 - study.scenario().problem.availability)).round(6).tolist()


def advised(message, key):
    """The keys that a message says to set."""
    return yaml.safe_load(re.search(rf"{key}: (\{{.*?\}}|\[.*?\]|[\w-]+)", message)[0])


def refusal(study, *arguments, **keys):
    with pytest.raises(InputError) as caught:
        study(*arguments, **keys)
    (message,) = caught.value.problems
    return message


def ods(rows):
    """The least of the format. A cell is a number, text, or XML."""

    def cell(value):
        if isinstance(value, int):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        text = f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return value if value.startswith("<") else text

    spaces = " ".join(
        f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", "<manifest/>")
        file.writestr(
            "content.xml",
            f"<office:document-content {spaces}><table:table "
            f'table:name="a">{body}</table:table></office:document-content>',
        )
    return data.getvalue()


def xls(rows, hidden=None, error=None):
    book, data = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("a")
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            if (r, c) == error:
                sheet.row(r).set_cell_error(c, "#REF!")
            else:
                sheet.write(
                    r,
                    c,
                    value,
                    xlwt.easyxf(
                        num_format_str="yyyy-mm-dd" if isinstance(value, date) else "General"
                    ),
                )
        sheet.row(r).hidden = r == hidden
    book.save(data)
    return data.getvalue()


def changed(rows, change):
    book, data = openpyxl.load_workbook(io.BytesIO(xlsx(a=rows))), io.BytesIO()
    change(book.active)
    book.save(data)
    return data.getvalue()


def dated(heading, texts):
    return f"{heading};ward\n" + "".join(f"{text};{10 * n}\n" for n, text in enumerate(texts, 1))


DAILY = [["date", "ward"], *([day, 10 * n] for n, day in enumerate(MONDAYS, 1))]
DEMANDS = {
    "xls": xls(DAILY),
    "ods": ods([["week", "ward"], [1, 10], [2, 20], [3, 30]]),
    "year and week": "Year,Week,ward\n2026,1,99\n2026,53,99\n2027,1,10\n2027,2,20\n2027,3,30\n",
    "202701": dated("week", ["202701", "202702", "202703"]),
    "2027-01": dated("Year week", ["2027-01", "2027-02", "2027-03"]),
    "year, month and day": "year,month,day,ward\n2027,1,4,10\n2027,1,11,20\n2027,1,18,30\n",
    "finnish": dated("pvm", [f"maanantai {day.day}. tammikuuta 2027" for day in MONDAYS]),
    "french": dated("jour", [f"lun. {day.day} janv. 2027" for day in MONDAYS]),
    "spanish": dated("fecha", [f"{day.day} de enero de 2027" for day in MONDAYS]),
    "german weekday": dated("Datum", [f"Mo, {day:%d.%m.%Y}" for day in MONDAYS]),
    "serial dates": dated("date", ["46391", "46398,5", "46405"]),
    "serial dates under any heading": dated("Week", ["46391", "46398", "46405"]),
    "totals": dated("date", MONDAYS) + "Total:;60\n",
    "unlabelled totals": dated("date", MONDAYS) + ";60\n",
    "weeks across": "Task,Week 1,Week 2,Week 3,Total\nward,10,20,30,60\nTotal,10,20,30,60\n",
    "dates across": xlsx(a=[["Forecast"], ["", *MONDAYS], ["ward", 10, 20, 30]]),
    "two rows of header": "date,Hours needed,\n,ward,note\n"
    + "".join(f"{row[0]},{row[1]},\n" for row in DAILY[1:]),
    "a row of units": dated("date", MONDAYS).replace("ward\n", "ward;note\n;h;h\n"),
    "9:00 AM": "date,Start,ward\n"
    + "".join(
        f"{d},{t},{n * 5}\n"
        for d, n in zip(MONDAYS, (1, 2, 3), strict=True)
        for t in ("9:00 AM", "9:00 PM")
    ),
    "09:00-09:30": "date,interval,ward\n"
    + "".join(
        f"{d},{t},{n * 5}\n"
        for d, n in zip(MONDAYS, (1, 2, 3), strict=True)
        for t in ("09:00-09:30", "09:30-10:00")
    ),
    "date of the export": "Exported,Day,ward\n"
    + "".join(f"2026-12-01,{row[0]},{row[1]}\n" for row in DAILY[1:]),
}


@pytest.mark.parametrize("form", DEMANDS)
def test_each_form_of_demand_needs_no_key_and_raises_no_warning(study, form):
    found = study("demand", DEMANDS[form])
    assert (demand_of(found), found.warnings) == ([10, 20, 30], [])


def test_columns_and_where_pick_from_a_log_that_is_counted(study):
    rows = [
        f"{day} 09:{n:02},{day + timedelta(days=7)},ward,{'NY'[n > 0]}"
        for week, day in enumerate(MONDAYS, 1)
        for n in range(week + 1)
    ]
    log, keys = (
        "\n".join(["Opened,Closed,Topic,Answered", *rows]),
        {"hours_per_unit": 10, "where": {"Answered": ["Y"]}},
    )
    assert '"Opened", "Closed" could each be the time' in refusal(study, "demand", log, **keys)
    keys["columns"] = {"date": "Opened", "task": "Topic"}
    found = study("demand", log, **keys, count_rows=True)
    assert (demand_of(found), found.warnings) == ([10, 20, 30], [])
    assert 'file: 3 rows with another "Answered" than where names left out.' in found.notes
    assert 'where keeps no row, as none has "yes"' in refusal(
        study, "demand", log, **keys | {"where": {"Answered": "yes"}}
    )
    advice = advised(refusal(study, "demand", log, **keys | {"hours_per_unit": 1}), "count_rows")
    assert demand_of(study("demand", log, **keys, **advice)) == [10, 20, 30]


def test_a_long_log_with_a_different_time_in_every_row(study):
    moments = pd.date_range("2027-01-04", periods=21 * 24 * 6, freq="10min") + pd.Timedelta("7.25s")
    for spelling in ("%Y-%m-%dT%H:%M:%S.%fZ", "%m/%d/%Y %I:%M:%S %p"):
        found = study(
            "demand", "\n".join(["when,ward", *(f"{at},1" for at in moments.strftime(spelling))])
        )
        assert demand_of(found) == [1008] * 3


def test_the_column_called_date_wins_over_another_and_a_warning_names_the_other(study):
    rows = "".join(
        f"{day},{10 * n},{day + timedelta(days=7)} 09:0{n}\n" for n, day in enumerate(MONDAYS, 1)
    )
    found = study("demand", "date,ward,entered\n" + rows)
    assert demand_of(found) == [10, 20, 30] and 'column "entered"' in found.warnings[0]
    assert not study("demand", "date,ward,entered\n" + rows, date_column="date").warnings


@pytest.mark.parametrize(
    "months",
    [
        ("Jan 2027", "Feb 2027"),
        ("2027-01", "2027-02"),
        ("2027-01-01", "2027-02-01"),
        ("31/01/2027", "28/02/2027"),
    ],
)
def test_monthly_totals_are_spread_over_their_days_even_with_missing_zero(study, months):
    content, calendar = f"Period,ward\n{months[0]},310\n{months[1]},560\n", {"start": "2027-01-21"}
    found = study("demand", content, calendar, missing="zero")
    assert demand_of(found) == approx([70, 100, 140]) and len(found.warnings) == (
        len(months[0]) == 10
    )
    confirmed = study("demand", content, calendar, columns={"month": "Period"})
    assert demand_of(confirmed) == approx([70, 100, 140]) and not confirmed.warnings


def test_a_missing_month_is_named_and_work_on_the_first_alone_can_be_said(study):
    assert "no row for February 2027" in refusal(
        study, "demand", "month,ward\nJan 2027,1\n", {"weeks": 5}
    )
    content = "date,ward\n2027-02-01,8\n2027-03-01,9\n2027-02-10,0\n"
    assert demand_of(
        study("demand", content, {"start": "2027-02-01", "weeks": 5}, missing="zero")
    ) == [8, 0, 0, 0, 9]


def test_rows_that_differ_in_a_column_are_not_just_advised_to_be_summed(study):
    content = "week,Scenario,ward\n" + "".join(
        f"{w},{s},{w * n}\n" for w in (1, 2, 3) for s, n in (("base", 10), ("high", 15))
    )
    assert 'They differ in "Scenario": choose with where' in refusal(study, "demand", content)
    assert demand_of(study("demand", content, where={"Scenario": "base"})) == [10, 20, 30]
    assert 'column "Scenario"' in study("demand", content, repeated="sum").warnings[0]


def test_a_month_s_name_that_reads_in_two_ways_asks_for_the_language(study):
    content, calendar = (
        dated("date", [f"{day} listopada 2027" for day in (1, 8, 15)]),
        {"start": "2027-11-01"},
    )
    with pytest.raises(InputError, match=r"differently in pl and hr\. Set language"):
        study("demand", content, calendar)
    assert demand_of(study("demand", content, calendar, language="pl")) == [10, 20, 30]


def test_any_number_in_the_file_settles_the_decimal_mark(study):
    content = "week;ward;cost\n1;1.200;3,5\n2;20;4\n3;30;4\n"
    assert demand_of(study("demand", content, tasks=["ward"]))[0] == 1200


def test_one_cause_gives_one_message(study):
    rows = [f"{n % 28 + 1} zzzuary {2000 + n // 28}" for n in range(3000)]
    assert "Likewise" in refusal(study, "demand", dated("date", rows), date_column="date")
    strangers = "worker,week\n" + "".join(f"X{n},1\n" for n in range(500))
    assert "Likewise 499 more" in refusal(study, "absences", strangers)


SKILLS = {
    "ticks": ("Employee ID,Name,ward\n007,Ann,x\n008,Bo,Yes\n", {}, [1, 1]),
    "true": (xlsx(a=[["Name", "ward"], ["A", True], ["B", 0.5]]), {}, [1, 0.5]),
    "no column for the one task": (
        "Employee,Cost centre,Hourly rate,Account\nA,410,12.5,7\nB,420,13,8\n",
        {},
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
    found = study("staff", "worker,ward\nA,4\nB,2\n", **advised(warning, "levels"))
    assert (found.scenario().problem.efficiency.ravel().tolist(), found.warnings) == ([1, 0.5], [])
    assert not study("staff", "worker,ward\nA,400%\nB,2\n").warnings
    assert 'Did you mean "wardd"' in refusal(study, "staff", "worker,wardd\nA,1\nB,0.5\n")


def test_a_column_that_could_change_a_contract_is_used_or_warned_of(study):
    content = "worker,Annual hours,Weekly hours,Status\nA,100,30,Active\nB,50,15,Terminated\n"
    found = study("staff", content)
    assert found.scenario().problem.year_min.tolist() == [100, 50]
    assert [re.search('column "(.*?)"', warning)[1] for warning in found.warnings] == [
        "Annual hours",
        "Weekly hours",
        "Status",
    ]
    assert not any("not used" in note for note in found.notes)
    assert len(study("staff", content, **advised(found.warnings[0], "columns")).warnings) == 2
    declined = study("staff", content, columns={"year_min": None}, where={"Status": "Active"})
    assert declined.scenario().problem.year_min.tolist() == [120] and len(declined.warnings) == 1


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
    assert "hidden row 3 was read" in study("staff", content).warnings[0]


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
        ("worker,week,Status\nA,1,Approved\nA,2,Escalated\n", [5, 5, 0], "where", [5, 0, 0]),
        ("worker,from,to,days\nA,2027-01-04,2027-01-15,6\n", [5, 1, 0], "columns", [5, 5, 0]),
        ("worker,date,Duration\nA,2027-01-04,0.5\n", [1, 0, 0], "columns", [0.5, 0, 0]),
        ("worker,week,reason\nA,1,Sick leave\n", [5, 0, 0], "credited", [5, 0, 0]),
    ],
)
def test_a_warning_s_advice_gives_the_right_result_and_ends_the_warning(
    study, content, before, key, after
):
    found = study("absences", content)
    assert away(found)[0] == before
    followed = study("absences", content, **advised(*found.warnings, key))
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
    assert (found.scenario().problem.worked.tolist(), found.warnings) == ([[37.5], [37.5]], [])
    assert (
        "ends on Monday 2027-01-11"
        in study("worked", sheet + "A,2027-01-11,8,\nB,2027-01-11,8,\n").warnings[0]
    )
    weekly = sheet.replace("Date", "week")
    assert (
        study("worked", weekly, **advised(refusal(study, "worked", weekly), "columns"))
        .scenario()
        .problem.worked.sum()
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
        < said.index('"Pending"')
    )
    assert said.endswith("1 warning above could change the answer.\n") and "No faults" not in said


WIDE = [[f"c{n}" for n in range(40)], *([1] * 40 for _ in range(30))]


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(",".join(map(str, row)) for row in WIDE),
        pd.DataFrame(WIDE[1:], columns=WIDE[0]).to_parquet(),
        xlsx(a=WIDE),
        xls(WIDE),
        ods(WIDE),
        changed([["worker"]], lambda sheet: sheet.cell(1_000_000, 16_000, "far")),
        ods(
            [
                [
                    '<table:table-cell table:number-columns-repeated="9999" '
                    'office:value-type="float" office:value="1"/>'
                ]
            ]
        ),
    ],
    ids=["csv", "parquet", "xlsx", "xls", "ods", "one far cell", "repeated cells"],
)
def test_too_many_cells_are_refused_in_every_format(study, monkeypatch, content):
    monkeypatch.setattr(grid, "MOST_CELLS", 1000)
    monkeypatch.setattr(text, "MOST_CELLS", 1000)
    assert "file: is over the limit of 1,000 cells" in refusal(study, "staff", content)


def test_a_file_of_too_many_bytes_gets_one_plain_message(study, monkeypatch):
    monkeypatch.setattr(formats, "MOST_BYTES", 10**6)
    assert refusal(study, "staff", "x" * (10**6 + 1)) == "file: is over the limit of 1 MB."


def test_after_a_run_has_kept_them_only_changed_or_damaged_tables_are_parsed_again(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    path, parsed, honest = (
        write_study(
            tmp_path,
            {"low.csv": "week,ward,clinic,note\n" + "".join(f"{n},1,2,x\n" for n in range(1, 7))},
        ),
        [],
        reading.read_grids,
    )
    first = load_study(path)
    assert not first.output.exists()
    first.reader.keep(first.output)
    monkeypatch.setattr(
        reading,
        "read_grids",
        lambda data, source, findings: parsed.append(source.file) or honest(data, source, findings),
    )
    again = load_study(path)
    assert (parsed, again.notes, demand_of(again)) == ([], first.notes, [1] * 6)
    (tmp_path / "low.csv").write_text((tmp_path / "high.csv").read_text())
    assert demand_of(load_study(path))[0] == 60 and parsed == ["low.csv"]
    for file in first.output.glob(".state/tables/*"):
        file.write_bytes(file.read_bytes()[:-9])
    assert load_study(path).scenario().size == 3 and len(parsed) == 4


def test_typed_cells_and_time_zones_are_read_as_they_show(study):
    frame = pd.DataFrame(
        {
            "date": pd.to_datetime([datetime(2027, 1, d, 0, 30) for d in (4, 11, 18)]).tz_localize(
                "Europe/Berlin"
            ),
            "ward": [1.234, 20, 30],
        }
    )
    assert demand_of(study("demand", frame.to_parquet(), decimal="comma")) == [1.234, 20, 30]
