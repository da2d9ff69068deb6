"""Each choice of each message about demand ends at its right value, a further question or a refusal."""

from datetime import date, timedelta
from functools import partial

import pytest
from advice import answers_to, outcome, silent_values
from spreadsheets import xlsx
from studies import read

CONTRACT = {"week_min": 0, "week_max": 40, "year_min": 30, "year_max": 80}
DESK = "worker,Desk\nA,1\nB,1\n"
BOTH = "worker,Desk,Floor\nA,1,1\nB,1,1\n"
BY_TASK = "worker,task\nA,Desk\nB,Floor\n"
STATIONS = "week,Station,{}\n1,Desk,30\n1,Floor,10\n2,Desk,30\n2,Floor,10\n"
BY_STATION = {"Desk": [30, 30], "Floor": [10, 10]}


def weekly_demand(folder, demand, staff, **keys):
    """Return two weeks' hours by task, and the warnings about the demand's file."""
    calendar = {"start": "2027-01-04", "weeks": 2}
    study = read(
        folder,
        {"d.csv": demand, "staff.csv": staff},
        demand=[{"name": "d", "file": "d.csv", **keys}],
        calendar=calendar,
        contract=CONTRACT,
        rolling_limits=[],
    )
    problem = study.scenario().problem
    hours = dict(zip(problem.tasks, problem.demand.round(6).tolist(), strict=True))
    return hours, [warning for warning in study.warnings if warning.startswith("d.csv")]


def days(header, *rows):
    """Return a table that has these rows on each of ten working days."""
    dates = [date(2027, 1, 4) + timedelta(days=n) for n in range(12) if n % 7 < 5]
    return f"date,{header}\n" + "".join(f"{day},{row}\n" for day in dates for row in rows)


def desk(*hours):
    return {"Desk": list(hours)}


# Each case has a table, its staff, its keys so far, and all that answers can reach without a message.
CASES = {
    "tasks in a column": (
        STATIONS.format("hours"),
        BOTH,
        {},
        {"task_column: Station": BY_STATION},
    ),
    "tasks in a column, and amounts of another name": (
        STATIONS.format("Load"),
        BY_TASK,
        {},
        {
            "task_column: Station, value_column: Load": BY_STATION,
        },
    ),
    "tasks in a column that is summed over": (
        STATIONS.format("hours"),
        BOTH,
        {"repeated": "sum"},
        {"repeated: sum, task_column: Station": BY_STATION},
    ),
    "amounts named before their tasks": (
        STATIONS.format("Load"),
        BOTH,
        {"value_column": "Load"},
        {"task_column: Station, value_column: Load": BY_STATION},
    ),
    "numbers that are no task, with tasks by person": (
        "week,Desk,Rainfall\n1,30,7.2\n2,20,0\n",
        "worker,task\nA,Desk\n",
        {},
        {"tasks: [Desk]": desk(30, 20)},
    ),
    "numbers that are no task, or are people": (
        "week,Desk,Teams\n1,30,2\n2,20,1\n",
        DESK,
        {},
        {"tasks: [Desk]": desk(30, 20), "people_column: Teams": desk(60, 20)},
    ),
    "a renamed task beside one that no one does": (
        "week,Calls,Rainfall\n1,30,7.2\n2,20,0\n",
        DESK,
        {"columns": {"Desk": "Calls"}},
        {"columns: {Desk: Calls}, tasks: {Desk: Calls}": desk(30, 20)},
    ),
    "no task that the staff has": (
        "week,Calls,Rainfall\n1,600,0.7\n2,400,0\n",
        "worker\nA\n",
        {},
        {
            "hours_per_unit: 0.05, tasks: [Calls]": {"Calls": [30, 20]},
        },
    ),
    "an id beside the task": (
        "id,week,Desk\n1,1,30\n2,2,20\n",
        DESK,
        {},
        {"tasks: [Desk]": desk(30, 20)},
    ),
    "shifts with their people": (
        days("task,hours,Needed", "Desk,6,2", "Desk,2,1"),
        DESK,
        {},
        {
            "people_column: Needed, repeated: sum": desk(70, 70),
            "ignore: [Needed], repeated: sum": desk(40, 40),
        },
    ),
    "calls": (
        "week,Desk\n1,600\n2,400\n",
        DESK,
        {},
        {"hours_per_unit: 0.05": desk(30, 20)},
    ),
    "shifts counted": ("week,Desk\n1,4\n2,3\n", DESK, {}, {"hours_per_unit: 8.0": desk(32, 24)}),
    "minutes": (
        "week,task,Minutes\n1,Desk,1800\n2,Desk,1200\n",
        DESK,
        {"value_column": "Minutes"},
        {"hours_per_unit: 0.0166666667, value_column: Minutes": desk(30, 20)},
    ),
    "a log": (
        days("Station", *["Desk"] * 30, *["Floor"] * 10),
        BOTH,
        {},
        {
            "count_rows: true, hours_per_unit: 0.05, task_column: Station": {
                "Desk": [7.5, 7.5],
                "Floor": [2.5, 2.5],
            }
        },
    ),
    "a log that is not confirmed": (
        days("task", "Desk", "Desk"),
        DESK,
        {"hours_per_unit": 3},
        {"count_rows: true, hours_per_unit: 3": desk(30, 30)},
    ),
    "regions": (
        "week,Region,Desk\n1,North,30\n1,South,10\n2,North,20\n2,South,10\n",
        DESK,
        {},
        {
            "ignore: [Region], repeated: sum": desk(40, 30),
            "where: {Region: [North]}": desk(30, 20),
            "where: {Region: [South]}": desk(10, 10),
        },
    ),
    "rows that may be totals": (
        "week,Region,Desk\n1,North,20\n1,South,10\n1,Both,30\n2,North,5\n2,South,10\n2,Both,15\n",
        DESK,
        {"repeated": "sum"},
        {
            "repeated: sum, where: {Region: [North, South]}": desk(30, 15),
            "ignore: [Region], repeated: sum, where: {Region: [North, South]}": desk(30, 15),
        },
    ),
    "two sheets": (
        xlsx(a=[["week", "Desk"], [1, 30], [2, 20]], b=[["week", "Desk"], [1, 25], [2, 15]]),
        DESK,
        {},
        {"sheet: a": desk(30, 20), "sheet: b": desk(25, 15)},
    ),
    "a comma that may be for thousands": (
        'week,Desk\n1,"1,200"\n2,900\n',
        DESK,
        {"hours_per_unit": 0.025},
        {
            "decimal: point, hours_per_unit: 0.025": desk(30, 22.5),
            "decimal: comma, hours_per_unit: 0.025": desk(0.03, 22.5),
        },
    ),
    "a missing week": ("week,Desk\n1,30\n", DESK, {}, {"missing: zero": desk(30, 0)}),
    "a blank": ("week,Desk\n1,30\n2,\n", DESK, {}, {"missing: zero": desk(30, 0)}),
    "weeks under another heading": (
        "Period,Desk,Note\n1,30,a\n2,20,b\n",
        DESK,
        {},
        {"columns: {week: Period}": desk(30, 20)},
    ),
    "two columns of dates": (
        "Ordered,Due,Desk\n2027-01-04,2027-01-11,30\n2027-01-11,2027-01-04,20\n",
        DESK,
        {},
        {"date_column: Ordered": desk(30, 20), "date_column: Due": desk(20, 30)},
    ),
    "a date that rivals the week": (
        "week,Due,Desk\n1,2027-01-11,30\n2,2027-01-04,20\n",
        DESK,
        {},
        {"date_column: week": desk(30, 20), "date_column: Due": desk(20, 30)},
    ),
    "unnamed years": (
        "week,Season,Desk\n1,2026,5\n2,2026,5\n1,2027,30\n2,2027,20\n",
        DESK,
        {},
        {"columns: {year: Season}": desk(30, 20)},
    ),
    "day or month first": (
        "date,Desk\n04/01/2027,30\n11/01/2027,20\n",
        DESK,
        {},
        {"date_order: day-first": desk(30, 20)},
    ),
    "year first": (
        "date,Desk\n27/01/04,30\n27/01/11,20\n",
        DESK,
        {},
        {"date_order: year-first": desk(30, 20)},
    ),
    "the decimal mark": (
        "week;Desk\n1;30,125\n2;20,250\n",
        DESK,
        {"hours_per_unit": {"Desk": 1}},
        {"decimal: comma, hours_per_unit: {Desk: 1}": desk(30.125, 20.25)},
    ),
}


@pytest.mark.parametrize(("demand", "staff", "keys", "expected"), CASES.values(), ids=list(CASES))
def test_every_chain_of_answers_ends_at_its_value_a_question_or_a_refusal(
    tmp_path, demand, staff, keys, expected
):
    reading = partial(weekly_demand, tmp_path, demand, staff)
    assert any(any(answers_to(message)) for message in outcome(reading, keys).messages)
    assert silent_values(reading, keys) == expected


def test_a_column_of_regions_or_of_people_s_names_is_not_offered_as_the_tasks(tmp_path):
    for values in (("North", "South"), ("A", "B")):
        rows = "".join(f"{week},{value},20\n" for week in (1, 2) for value in values)
        (message,) = outcome(
            partial(weekly_demand, tmp_path, f"week,By,hours\n{rows}", "worker\nA\nB\n"), {}
        ).messages
        assert 'They differ in "By"' in message and "task_column" not in message


def test_a_task_that_is_nearly_another_is_called_so_before_any_offer_to_drop_it(tmp_path):
    demand = "week,task,hours\n1,Desk,30\n2,Desk,20\n1,Desks,5\n2,Desks,5\n"
    (message,) = outcome(
        partial(weekly_demand, tmp_path, demand, "worker,task\nA,Desk\n"), {}
    ).messages
    assert 'Did you mean "Desk"? If it is not a task of this staff, set tasks: ["Desk"]' in message


@pytest.mark.parametrize("rows", ["1,30\n2,20\n", "2027-01-04,30\n2027-01-11,20\n"])
def test_a_file_with_no_header_is_called_so_and_none_of_its_values_is_offered(tmp_path, rows):
    (message,) = outcome(partial(weekly_demand, tmp_path, rows, DESK), {}).messages
    assert "seems to have no header" in message and not list(answers_to(message))
    assert weekly_demand(tmp_path, f"week,Desk\n{rows}", DESK) == (desk(30, 20), [])
