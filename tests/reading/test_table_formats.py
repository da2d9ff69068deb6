"""Tables as people have them give the same problem as clean ones, or say what is in the way."""

import io
from datetime import date, datetime, time, timedelta

import pandas as pd
import pytest
import xlsxwriter
from pytest import approx
from spreadsheets import xlsx
from studies import read

from annualhours import InputError

STAFF = [["worker", "ward", "clinic", "week_max"], ["Zoé", 1, "", 37.5], ["B", 0.9, 1, ""]]
CLEAN = "worker,ward,clinic,week_max\nZoé,1,,37.5\nB,0.9,1,\n"
EUROPEAN = "worker;ward;clinic;week_max\r\nZoé;1;;37,5\r\nB;0,9;1;\r\n"


def with_formulas():
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        for n, row in enumerate(STAFF):
            sheet.write_row(n, 0, row)
        sheet.write_formula("D2", "=5*7.5", None, 37.5)
    return data.getvalue()


def with_week_max(value):
    return xlsx(a=[STAFF[0], ["Zoé", 1, "", value], STAFF[2]])


def staff(folder, content, **keys):
    entry = {"name": "team", "file": "staff.csv", **keys}
    return read(folder, {"staff.csv": content}, staff=[entry]).scenario().problem


SAME = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without bom": CLEAN.encode("utf-16-le"),
    "windows-1252": EUROPEAN.encode("cp1252"),
    "decomposed accent": CLEAN.replace("é", "e\u0301"),
    "sep line": "sep=;\n" + EUROPEAN,
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "quoted decimal comma": CLEAN.replace("37.5", '"37,5"').replace("0.9", '"0,9"'),
    "percent and clock": CLEAN.replace("37.5", "37:30").replace("0.9", "90%"),
    "title and empty rows": "Staff, as of March;;;\n;;;\n" + EUROPEAN.replace("\r\n", "\n\n"),
    "case and spaces": CLEAN.replace("worker", " WORKER ")
    .replace("week_max", "Week Max")
    .replace("Zoé", " Zoé\xa0"),
    "extra text column": 'note,worker,ward,clinic,week_max\n"new, keen",Zoé,1,,37.5\n,B,0.9,1,\n',
    "a remark with no heading": EUROPEAN.replace("37,5", "37,5;;new in May"),
    "trailing commas": CLEAN.replace("5\n", "5,\n").replace("1,\n", "1,,\n"),
    "short rows": CLEAN.replace("1,\n", "1\n"),
    "xlsx": xlsx(Cover=[["Rota 2027"]], Staff=[["Staff"], [], *(["", *row] for row in STAFF)]),
    "xlsx duration": with_week_max(timedelta(hours=37.5)),
    "xlsx time past midnight": with_week_max(datetime(1900, 1, 1, 13, 30)),
    "xlsx formula": with_formulas(),
    "parquet": pd.read_csv(io.StringIO(CLEAN), dtype={"ward": "float32"})
    .set_index("worker")
    .to_parquet(),
}


@pytest.mark.parametrize("form", SAME)
def test_each_form_reads_as_the_clean_file(tmp_path, form):
    problem = staff(tmp_path, SAME[form])
    assert problem.workers == ("Zoé", "B")
    assert problem.efficiency.tolist() == [[1, 0], [0.9, 1]]
    assert problem.limits.week_max[:, 0].tolist() == [37.5, 40]


def test_a_time_of_day_in_a_workbook_is_hours(tmp_path):
    assert staff(tmp_path, with_week_max(time(22, 30))).limits.week_max[0, 0] == 22.5


def test_a_sheet_is_chosen_by_name_or_number_and_never_guessed(tmp_path):
    book = xlsx(Old=[STAFF[0], STAFF[2]], New=STAFF)
    assert staff(tmp_path, book, sheet="new").size == staff(tmp_path, book, sheet=2).size == 2
    with pytest.raises(InputError, match=r'"Old", "New" could each be meant. Set sheet'):
        staff(tmp_path, book)


def test_another_code_page_is_read_when_named(tmp_path):
    assert (
        staff(tmp_path, CLEAN.replace("Zoé", "Łucja").encode("cp1250"), encoding="cp1250").workers[
            0
        ]
        == "Łucja"
    )


def demand(folder, values, delimiter=";", **keys):
    rows = [f'{week}{delimiter}"{value}"' for week, value in enumerate(values, 1)]
    tables = {"low.csv": "\n".join([f"week{delimiter}ward", *rows])}
    entry = {"name": "low", "file": "low.csv", **keys}
    return read(folder, tables, demand=[entry]).scenario().problem.demand[0].tolist()


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["1.234,5", "1.234"], [1234.5, 1234]),
        (["1,234.5", "1,234"], [1234.5, 1234]),
        (["0,5", "1,234"], [0.5, 1.234]),
        (["0.125", "1.234"], [0.125, 1.234]),
        (["1 234,5", "1\u202f234", "1'234.5"], [1234.5, 1234, 1234.5]),
        (["1,234,567", "1,234"], [1234567, 1234]),
        (["1.5e2", "+3", ".5", "37:45", "37h30", "12 h"], [150, 3, 0.5, 37.75, 37.5, 12]),
    ],
)
def test_separators_are_settled_by_the_other_values(tmp_path, values, expected):
    assert demand(tmp_path, values) == approx(expected)


@pytest.mark.parametrize(("value", "delimiter"), [("1,234", ","), ("1,234", ";"), ("1.234", ";")])
def test_an_ambiguous_number_names_the_key_that_settles_it(tmp_path, value, delimiter):
    with pytest.raises(
        InputError, match=r'row 3, column "ward": .* could be 1.234 or 1234. Set decimal'
    ):
        demand(tmp_path, ["7", value], delimiter)
    settled = [demand(tmp_path, [value], delimiter, decimal=mark)[0] for mark in ("point", "comma")]
    assert settled == ([1234, 1.234] if "," in value else [1.234, 1234])


@pytest.mark.parametrize(
    "value", ["n/a", "nan", "inf", "1e999", "12,34,5", "1.2.3", "90%", "37:75", "(5)", "1 2", "-"]
)
def test_what_is_not_hours_is_refused(tmp_path, value):
    with pytest.raises(InputError, match='row 4, column "ward"'):
        demand(tmp_path, ["1", "2", value])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("37.5", "37,5"), "row 2, column 5: the row has more fields"),
        (CLEAN.replace("B,0.9,1,", "B,1,0,25,"), "row 3, column 5: the row has more fields"),
        (EUROPEAN.replace("37,5", "37;5"), 'row 2, column 5: "5" has no heading'),
        (CLEAN.replace("Zoé", '"Zoé'), "row 2: a quotation mark"),
        (CLEAN + "b,1,1,\n", 'row 4, column "worker": "b" repeats row 3'),
        (CLEAN + ",1,1,\n", 'row 4, column "worker": is blank'),
        (CLEAN + "C,,0,\n", r'row 4 \(worker "C"\): can do none of the tasks'),
        (CLEAN.replace("0.9", "90"), "write 90%"),
        (CLEAN.replace("0.9", "good"), '"good" is not a number'),
        (CLEAN.replace("37.5", "5"), "week_min 10 is above week_max 5"),
        (CLEAN.replace("37.5", "375"), "168 hours"),
        (CLEAN.replace("week_max", "max week"), 'Did you mean "week_max"'),
        (CLEAN.replace("week_max", "Ward"), "appears twice"),
        (CLEAN.replace("week_max", "count"), "37.5 is not a whole number"),
        (CLEAN.replace("0.9,1", "0.9,0"), 'no one can do "clinic"'),
        (CLEAN.replace("worker", "who"), 'no header with a column "worker"'),
        ("", "The file is empty"),
        (
            with_week_max("=5*7.5"),
            'sheet "a", row 2, column "week_max": a formula with no saved value',
        ),
        (with_week_max(date(2027, 5, 3)), "is not a number of hours"),
        (SAME["xlsx"][:900], "not a readable xlsx"),
        (SAME["parquet"][:200], "not a readable Parquet"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "Save it as plain .xlsx"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "bytes",
)
def test_a_faulty_staff_table_names_the_place_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message) as caught:
        staff(tmp_path, content)
    assert "staff.csv" in str(caught.value)


def test_faults_in_all_files_come_at_once(tmp_path):
    tables = {
        "low.csv": "week,ward,clinic\n1,-5,1\n2,5,x\n2,5,1\n4,5,1\n",
        "staff.csv": CLEAN.replace("0.9", "?"),
        "away.csv": "worker,week\nNobody,1\n",
    }
    with pytest.raises(InputError) as caught:
        read(
            tmp_path, tables, staff=[{"name": "team", "file": "staff.csv", "absences": "away.csv"}]
        )
    assert [problem.split(":")[0] for problem in caught.value.problems] == [
        'low.csv, row 2, column "ward"',
        'low.csv, row 3, column "clinic"',
        'low.csv, row 4, column "week"',
        'low.csv, column "week"',
        'staff.csv, row 3, column "ward"',
        'away.csv, row 2, column "worker"',
    ]
