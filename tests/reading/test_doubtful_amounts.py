"""Amounts of demand are questioned: by their proportion to the staff, their people, and their rows."""

from functools import partial

import pytest
from exports import CALENDAR, CONTRACT, demand_of, refusal, study_with
from studies import read

from annualhours.reading.tables.roles import ColumnSample

SHIFTS = "date,task,hours,{}\n2027-01-04,ward,6,{}\n2027-01-11,ward,8,{}\n2027-01-18,ward,7:30,{}\n"


@pytest.fixture
def study(tmp_path):
    """Return a reader of three-week studies whose two workers owe 240 h, and can work 260 h."""
    return partial(study_with, tmp_path, "demand")


def weekly(hours):
    return "week,ward\n" + "".join(f"{week},{hours}\n" for week in (1, 2, 3))


def test_demand_far_from_the_staff_s_hours_is_warned_of_with_both_figures(study):
    (warning,) = study(weekly(1300)).warnings
    assert '"ward" comes to 3,900 h, 15 times the 260 h that the staff can work' in warning
    (warning,) = study(weekly(2), missing="zero").warnings
    assert "comes to 6 h, only 2.5% of the 240 h that the staff are contracted for" in warning
    assert "hours_per_unit: <choose>" in warning and "the key missing" in warning
    (warning,) = study(weekly(1300), hours_per_unit=3).warnings
    assert "45 times" in warning and "A unit may not take 3 h" in warning


@pytest.mark.parametrize("hours", [20, 80, 260, 430])
def test_a_staff_that_is_merely_too_small_or_too_large_gets_no_warning(study, hours):
    assert not study(weekly(hours)).warnings


@pytest.mark.parametrize(
    ("hours", "staff", "keys", "warned"),
    [
        (800, {"sizes": [2, 20]}, {}, ""),
        (800, {"sizes": [1, 2]}, {}, "9.2 times the 260 h"),
        (80, {"sizes": [200], "scale_demand": True}, {}, ""),
        (80, {}, {"demand_scale": 10}, ""),
        (800, {}, {"demand_scale": 0.1}, ""),
        (80, {}, {"sweep": {"demand_scale": [0.05, 20]}}, ""),
    ],
)
def test_an_experiment_is_warned_of_only_if_none_of_it_is_in_proportion(
    tmp_path, hours, staff, keys, warned
):
    tables = {"low.csv": weekly(hours), "staff.csv": "worker\nA\nB\n"}
    entry = {"name": "team", "file": "staff.csv", **staff}
    found = read(tmp_path, tables, staff=[entry], calendar=CALENDAR, contract=CONTRACT, **keys)
    assert [warned in warning for warning in found.warnings] == [True] * bool(warned)


def test_demand_that_starts_late_is_compared_with_those_weeks_alone(tmp_path):
    worked = "worker,week,hours\n" + "".join(f"A,{week},40\n" for week in range(1, 10))
    tables = {"low.csv": "week,ward\n10,40\n", "staff.csv": "worker\nA\n", "worked.csv": worked}
    staff = [{"name": "team", "file": "staff.csv", "worked": "worked.csv"}]
    contract = CONTRACT | {"year_min": 400, "year_max": 420}
    keys = {"calendar": CALENDAR | {"weeks": 10}, "contract": contract, "rolling_limits": []}
    assert not read(tmp_path, tables, staff=staff, **keys).warnings


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (SHIFTS.format("Needed", 3, 2, 4), {}),
        ("week,ward,Needed\n1,6,3\n2,8,2\n3,12,2.5\n", {}),
        ("task,Needed,Week 1,Week 2,Week 3\nward,2,9,8,15\n", {}),
        ("week,ward,Needed,Total\n1,6,3,18\n2,8,2,16\n3,7.5,4,30\n", {}),
        (
            "date,Needed\n2027-01-04,4\n2027-01-05,5\n2027-01-11,8\n2027-01-18,15\n",
            {"count_rows": True, "hours_per_unit": 2, "tasks": ["ward"]},
        ),
    ],
)
def test_the_people_multiply_each_row_in_every_layout(study, content, keys):
    found = study(content, people_column="Needed", **keys)
    assert (demand_of(found), found.warnings) == ([18, 16, 30], [])


def test_a_column_of_people_that_cannot_serve_is_refused(study):
    def refused(content, **keys):
        return refusal(study, content, **{"people_column": "Needed"} | keys)

    assert 'row 3, column "Needed": is blank' in refused(
        SHIFTS.format("Needed", 3, "", 4), missing="zero"
    )
    assert '"two" is not a number' in refused(SHIFTS.format("Needed", 3, "two", 4))
    assert "-2 is negative" in refused(SHIFTS.format("Needed", 3, -2, 4))
    assert 'Did you mean "Needs"?' in refused(SHIFTS.format("Needs", 3, 2, 4))
    assert "no other role" in refused(SHIFTS.format("Needed", 3, 2, 4), value_column="Needed")
    assert "and ignore" in refused(SHIFTS.format("Needed", 3, 2, 4), ignore=["Needed"])


@pytest.mark.parametrize(
    ("column", "asked"),
    [
        (("Xy", 3, 2, 4), True),
        (("FTE", 2.3, 1.8, 4), True),
        (("Shift ID", 3, 2, 4), False),
        (("Cost", 310.25, 99.9, 12), False),
        (("Weekday", 1, 1, 1), False),
        (("Xy", 1, 1, 1), False),
    ],
)
def test_an_unused_column_is_asked_about_only_if_it_could_be_people(study, column, asked):
    warnings = study(SHIFTS.format(*column), hours_per_unit=10).warnings
    assert ["people_column: <choose>" in warning for warning in warnings] == [True] * asked


@pytest.mark.parametrize(
    ("heading", "asked"),
    [("Staff needed", True), ("Call count", False), ("Time to a full crew", False)],
)
def test_a_column_beside_the_listed_tasks_is_asked_about_only_if_named_as_people(
    study, heading, asked
):
    found = study(f"week,ward,{heading}\n1,80,3\n2,80,2\n3,80,4\n", tasks=["ward"])
    assert ["people_column" in warning for warning in found.warnings] == [True] * asked


def test_a_warning_about_rows_has_their_count_their_hours_and_the_worst_in_the_calendar(study):
    (warning,) = study("week,ward,Total\n1,10,12\n2,20,25\n3,30,30\n4,1,900\n").warnings
    assert "in 2 rows, with 7 h in all. The worst is row 3, which says 25" in warning
    rows = "week,task,hours,unit\n1,ward,30,min\n2,ward,90,min\n3,ward,20,h\n4,ward,500,min\n"
    (warning,) = study(rows).warnings
    assert "in 2 rows, with 120 h in all. The worst is row 3, with 90 h." in warning


@pytest.mark.parametrize(
    ("heading", "cells", "roles"),
    [
        ("Worked", ["7:30", "8:00"], "hours from"),
        ("Worked", ["7.5", "8.25"], "hours from people"),
        ("Rest", ["0:30", "0:45"], "hours from break"),
        ("Rest", ["30", "45", "30"], "worker hours break week people"),
        ("Rest", ["2700", "3600"], "worker hours break"),
        ("Entry ID", ["30", "45"], "worker week"),
        ("Entry", ["61", "62", "63", "64", "65"], "worker week"),
        ("Season", ["2026", "2027"], "worker from"),
        ("When", ["2027-01-04", "2027-01-05"], "date from week"),
        ("Who", ["Ann", "Bo"], "worker"),
    ],
)
def test_a_column_could_have_only_the_roles_that_its_values_fit(heading, cells, roles):
    tried = ("worker", "date", "hours", "from", "break", "week", "people")
    assert " ".join(filter(ColumnSample(heading, cells).could_be, tried)) == roles
