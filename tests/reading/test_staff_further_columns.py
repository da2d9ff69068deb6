"""An extension may read further columns of the staff table, as numbers or as text."""

import pytest
from years import by_week, year

from annualhours.findings import Findings
from annualhours.reading.reader import Reader
from annualhours.study.staff_files import StaffFiles


def read(folder, staff, *headings, **keys):
    scenario = year(folder, by_week(*[35] * 8), **keys)
    before = scenario.workforce.files
    (folder / "staff.csv").write_text(staff)
    findings = Findings()
    values = {}
    with findings.collecting():
        reader = Reader(folder, None, {})
        arguments = before.entry, {"ward": "ward"}, before.year, scenario.settings, findings
        roster = StaffFiles(reader, *arguments, apart=True, further=headings).roster
        values = {name: column.tolist() for name, column in roster.further.items()}
    return values, findings.errors + findings.warnings


def test_numbers_and_text_are_read_for_each_person_and_count_as_used(tmp_path):
    staff = "worker;count;Hourly Wage;Site;fte;Bonus\nA;2;12,50 €;North;1;5%\nB;1;€9;South;0,5;0%\n"
    assert read(tmp_path, staff, "hourly_wage", "site", "fte", "bonus") == (
        {
            "hourly_wage": [12.5, 12.5, 9],
            "site": ["North", "North", "South"],
            "fte": [1, 1, 0.5],
            "bonus": [0.05, 0.05, 0],
        },
        [],
    )


def test_the_latest_contract_counts_and_a_leaver_has_0(tmp_path):
    staff = "worker,start,end,wage\nA,2027-02-01,,11\nA,,2027-01-31,\n"
    leavers = {"leavers": "worker,end\nB,2027-01-17\n"}
    assert read(tmp_path, staff, "wage", tables=leavers) == ({"wage": [11, 0]}, [])


@pytest.mark.parametrize(
    ("staff", "message"),
    [
        ("worker,wages\nA,9\n", 'row 1: no column "wage", which an extension reads. Did you mean'),
        ("worker,wage\nA,9\nB,\n", 'row 3, column "wage": is blank, but an extension reads'),
        ("worker,wage\nA,9\nB,8\nC,tbc\n", 'row 4, column "wage": "tbc" is not a number as the'),
    ],
)
def test_a_fault_is_named_with_its_row(tmp_path, staff, message):
    (error,) = read(tmp_path, staff, "wage")[1]
    assert error.startswith(f"staff.csv, {message}")
