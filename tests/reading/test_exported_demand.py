"""Demand as reporting systems export it. A message's advice is followed, and gives the right result."""

import re
from datetime import datetime, timedelta

import pandas as pd
import pytest
import yaml
from exports import DAILY, MONDAYS, advised, demand_of, refusal
from pytest import approx
from spreadsheets import ods, xls, xlsx

from annualhours import InputError


def dated(heading, texts):
    return f"{heading};ward\n" + "".join(f"{text};{10 * n}\n" for n, text in enumerate(texts, 1))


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
    keys |= {"columns": {"date": "Opened", "task": "Topic"}, "ignore": "Closed"}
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
    assert (
        'They differ in "Scenario". If all count, set repeated to sum. Set where: {"Scenario": [<choose>]}'
        in refusal(study, "demand", content)
    )
    assert demand_of(study("demand", content, where={"Scenario": "base"})) == [10, 20, 30]
    assert '"Scenario" (base, high)' in study("demand", content, repeated="sum").warnings[0]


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


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("week,ward (min)\n1,600\n2,1200\n3,1800\n", {"tasks": {"ward": "ward (min)"}}),
        (
            "week,task,Seconds\n1,ward,36000\n2,ward,72000\n3,ward,108000\n",
            {"value_column": "Seconds"},
        ),
    ],
)
def test_minutes_or_seconds_read_as_hours_raise_a_warning_whose_advice_works(study, content, keys):
    (warning,) = study("demand", content, **keys).warnings
    advice = yaml.safe_load(re.search("hours_per_unit: .*(?= for this)", warning)[0])
    found = study("demand", content, **keys, **advice)
    assert (demand_of(found), found.warnings) == (approx([10, 20, 30]), [])


def test_a_column_of_units_that_are_not_hours_raises_a_warning(study):
    content = "week,task,hours,Unit\n1,ward,600,min\n2,ward,20,h\n3,ward,30,h\n"
    assert 'column "Unit": has "min"' in study("demand", content).warnings[0]


def test_one_cause_gives_one_message(study):
    rows = [f"{n % 28 + 1} zzzuary {2000 + n // 28}" for n in range(3000)]
    assert "Likewise" in refusal(study, "demand", dated("date", rows), date_column="date")
    strangers = "worker,week\n" + "".join(f"X{n},1\n" for n in range(500))
    assert "Likewise 499 more" in refusal(study, "absences", strangers)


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
