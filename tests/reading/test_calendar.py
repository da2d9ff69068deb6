"""Demand and absences laid onto the calendar's weeks."""

import random
from datetime import date, datetime, timedelta

import pandas as pd
import pytest
from pytest import approx
from studies import read

from annualhours import InputError

START = date(2027, 4, 5)
DAYS = [START + timedelta(days=n) for n in range(21)]
TOTALS = [[28, 77, 126], [14, 14, 14]]  # ward has n + 1 hours on day n, clinic has 2


def study(folder, rows, calendar=None, **keys):
    entry = {"name": "low", "file": "low.csv", **keys}
    calendar = {"start": START, "weeks": 3} | (calendar or {})
    return read(folder, {"low.csv": "\n".join(rows)}, demand=[entry], calendar=calendar)


def hours(*arguments, **keys):
    return study(*arguments, **keys).scenario().problem.demand.tolist()


def daily(spelling="%Y-%m-%d", heading="date"):
    return [
        f"{heading};ward;clinic",
        *(f"{day:{spelling}};{n + 1};2" for n, day in enumerate(DAYS)),
    ]


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%Y%m%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%Y",
        "%d-%m-%y",
        "%d %b %Y",
        "%d-%b-%y",
        "%B %d, %Y",
        "%A, %d %B %Y",
        "%a %d/%m/%Y",
        "%Y-%m-%d 00:00:00",
        "%Y-%m-%dT23:30+02:00",
        "%m/%d/%Y 1:00 PM",
        "%G-W%V-%u",
    ],
)
def test_the_usual_date_spellings_in_any_order(tmp_path, spelling):
    header, *rows = daily(spelling)
    random.Random(1).shuffle(rows)
    assert hours(tmp_path, [header, *rows]) == TOTALS


def test_a_date_column_is_found_by_its_values(tmp_path):
    assert hours(tmp_path, ["Export of 2027", *daily(heading="Datum")]) == TOTALS


def test_daily_rows_may_carry_their_week_and_weekday_too(tmp_path):
    rows = [f"{day:%G-W%V;%a};{row}" for day, row in zip(DAYS, daily()[1:], strict=True)]
    assert hours(tmp_path, ["week;day;date;ward;clinic", *rows]) == TOTALS


def test_a_task_named_like_a_time_is_read_or_refused_but_never_dropped(tmp_path):
    def tasks(name):
        tables = {
            "low.csv": f"week,{name},night\n1,30,10\n2,40,20\n",
            "staff.csv": f"worker,{name},night\nA,1,1\n",
        }
        return read(tmp_path, tables).scenario().problem.demand.tolist()

    assert tasks("day") == [[30, 40], [10, 20]]
    with pytest.raises(InputError, match='column "week_no": is a task in staff'):
        tasks("week_no")


def test_amounts_in_a_first_column_named_time_are_not_the_time_of_day(tmp_path):
    rows = ["Time,date,task", *(f"30,{day},ward" for day in DAYS)]
    assert hours(tmp_path, rows, value_column="time") == [[210] * 3]


def test_dates_that_lost_their_format_in_a_spreadsheet(tmp_path):
    assert hours(tmp_path, ["date,ward", "46482,1", "46489,2", "46496,3"]) == [[1, 2, 3]]


@pytest.mark.parametrize(
    "weeks",
    [
        ["1", "2", "3"],
        ["Week 1", "W02", "wk 3"],
        ["2027-W14", "2027W15", "W16 2027"],
        ["2027-04-11", "2027-04-18", "2027-04-25"],
    ],
)
def test_weekly_rows_by_number_iso_week_or_date(tmp_path, weeks):
    assert hours(tmp_path, ["week,ward", *(f"{week},{n}" for n, week in enumerate(weeks))]) == [
        [0, 1, 2]
    ]


def test_long_form_of_counts_picks_tasks_and_converts_them(tmp_path):
    rows = [
        f"{day},{site},{visits}"
        for day in DAYS
        for site, visits in (("North", 4), (" south", 8), ("East", 1))
    ]
    keys = {"date_column": "When", "task_column": "site", "value_column": "visits"}
    keys |= {
        "tasks": {"clinic": "South", "ward": "north"},
        "hours_per_unit": {"ward": 0.25, "clinic": "0:30"},
    }
    read_study = study(tmp_path, ["When,Site,Visits", *rows], **keys)
    assert read_study.scenario().problem.demand.tolist() == [[7] * 3, [28] * 3]
    assert "low.csv: 21 rows of other tasks left out." in read_study.notes


def test_long_form_needs_no_keys_when_it_speaks_for_itself(tmp_path):
    rows = [f"{week},{task},{week}" for week in (3, 1, 2) for task in ("CLINIC", "Ward")]
    assert hours(tmp_path, ["Week,Task,Hours", *rows]) == [[1, 2, 3]] * 2
    with pytest.raises(InputError, match='no row for task "Ward" for week 2'):
        hours(tmp_path, ["Week,Task,Hours", *rows[:-1]])


def test_rows_outside_the_calendar_are_left_out_and_counted(tmp_path):
    read_study = study(tmp_path, [*daily(), "2027-04-04;99;", "2027-04-26;-1;99"])
    assert read_study.scenario().problem.demand.tolist() == TOTALS
    assert "low.csv: 2 rows outside the calendar left out." in read_study.notes


def test_a_year_of_53_iso_weeks(tmp_path):
    rows = ["week,ward", *(f"2026-W{week:02},{week}" for week in range(1, 54))]
    assert hours(tmp_path, rows, {"start": date(2025, 12, 29), "weeks": 53}) == [list(range(1, 54))]


def test_weeks_may_start_on_any_day(tmp_path):
    assert hours(tmp_path, daily(), {"start": DAYS[3], "weeks": 2})[0] == [49, 98]


def test_hourly_rows_through_both_clock_changes(tmp_path):
    moments = pd.date_range("2027-01-04", "2028-01-02 23:00", freq="h", tz="Europe/Berlin")
    for rows in (
        [f"{m:%Y-%m-%d %H:%M},1" for m in moments],
        [f"{m.isoformat()},1" for m in moments],
    ):
        (ward,) = hours(tmp_path, ["date,ward", *rows], {"start": date(2027, 1, 4), "weeks": 52})
        assert (ward[11], ward[42], ward.count(168)) == (167, 169, 50)


def test_hourly_rows_with_the_hour_in_its_own_column(tmp_path):
    rows = ["date,hour,ward", *(f"{day},{hour},2" for day in DAYS for hour in range(8, 18))]
    assert hours(tmp_path, rows) == [[140] * 3]
    with pytest.raises(InputError, match="no row for 2027-04-05 09:00"):
        hours(tmp_path, rows[:2] + rows[3:])


def test_days_that_are_always_closed_are_noted_not_refused(tmp_path):
    read_study = study(tmp_path, [row for n, row in enumerate(daily()) if n == 0 or n % 7])
    assert read_study.scenario().problem.demand[1].tolist() == [12] * 3
    assert "Sundays" in read_study.notes[0]


def test_day_or_month_first_is_asked_when_no_date_shows_it(tmp_path):
    rows, calendar = ["date,ward", "05/04/2027,1", "12/04/2027,2"], {"weeks": 2}
    with pytest.raises(InputError, match=r'row 2, column "date".*Set date_order') as caught:
        hours(tmp_path, rows, calendar)
    assert len(caught.value.problems) == 1
    assert hours(tmp_path, rows, calendar, date_order="day-first") == [[1, 2]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (daily()[:8] + daily()[15:], r"no row for week 2 \(from 2027-04-12\)"),
        (daily()[:10] + daily()[11:], "no row for 2027-04-14, so week 2 is incomplete"),
        (daily()[:-2], "2027-04-24, 2027-04-25, so week 3 is incomplete"),
        ([*daily(), daily()[3]], 'row 23, column "date": 2027-04-07 repeats row 4'),
        (
            ["date,ward", "2027-04-05,1", "2027-04-12,1", "2027-04-13,1", "2027-04-19,1"],
            "week 2 repeats row 3",
        ),
        ([*daily()[:-1], "2027-02-30;1;1"], '"2027-02-30" is not'),
        ([*daily()[:-1], "2027-25-04;1;1"], '"2027-25-04" is not'),
        ([*daily()[:-1], "25 April;1;1"], '"25 April" is not'),
        ([*daily()[:-1], "2027-04-25;;1"], 'row 22, column "ward": is blank'),
        (["id,week,ward", "7,1,1", "8,2,1", "9,3,1"], '"id" looks like a total or an id'),
        (
            ["week,ward,clinik", "1,1,1", "2,1,1", "3,1,1"],
            'no one can do "clinik".*Did you mean "clinic"',
        ),
        (
            ["week,ward,clinic", "1,1,tbc", "2,1,tbc", "3,1,4"],
            'column "clinic": is a task in staff.csv',
        ),
        (["week,ward", "14,1", "15,1", "16,1"], "every other row is outside the calendar"),
    ],
)
def test_faulty_demand_never_passes_silently(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        hours(tmp_path, rows)


def test_iso_numbers_in_a_year_from_april_are_not_taken_for_the_calendar_s_own(tmp_path):
    rows = ["week,ward", *(f"{week},1" for week in [*range(14, 53), *range(1, 14)])]
    with pytest.raises(InputError, match="look like ISO week numbers"):
        hours(tmp_path, rows, {"weeks": 52})


def test_keys_settle_gaps_and_repeats(tmp_path):
    rows = [*daily()[:8], daily()[1]]
    assert hours(tmp_path, rows, missing="zero", repeated="sum") == [[29, 0, 0], [16, 0, 0]]


def test_dates_need_a_start(tmp_path):
    with pytest.raises(InputError, match=r"calendar\.start"):
        hours(tmp_path, daily(), {"start": None})


def absent(folder, rows, **calendar):
    entry = {"name": "team", "file": "staff.csv", "absences": "away.csv"}
    calendar = {"start": START, "weeks": 6} | calendar
    return read(folder, {"away.csv": rows}, staff=[entry], calendar=calendar).scenario().problem


def test_part_weeks_are_pro_rata_and_overlaps_count_once(tmp_path):
    rows = "worker,from,to\na,2027-04-08,2027-04-13\nALL,2027-04-13,2027-04-14\nB,2027-05-14,2028-01-01\n"
    problem = absent(tmp_path, rows)
    assert problem.availability.tolist() == [[0.6, 0.4, 1, 1, 1, 1], [1, 0.6, 1, 1, 1, 0.8]]
    assert problem.limits.week_max[0, :2] == approx([24, 16])
    assert problem.limits.week_min[0, :2] == approx([6, 4])
    six_days = absent(tmp_path, rows, working_days=["Mon", "Tue", "Wed", "Thu", "Fri", "Saturday"])
    assert six_days.availability[0, :2] == approx([0.5, 0.5])


def test_working_days_follow_the_weekday_when_weeks_start_on_thursday(tmp_path):
    problem = absent(tmp_path, "worker,from,to\nA,2027-04-09,2027-04-12\n", start=DAYS[3])
    assert problem.availability[0, 0] == 0.6


def test_whole_weeks_and_spans_may_share_a_table(tmp_path):
    rows = f"worker,week,from,to\nA,2,,\nA,2027-W17,,\nB,,{datetime(2027, 4, 5)},2027-04-05\n"
    assert absent(tmp_path, rows).availability[:, :4].tolist() == [[1, 0, 1, 0], [0.8, 1, 1, 1]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("worker,week\nC,1\n", 'row 2, column "worker": "C" is not a worker in staff.csv'),
        ("worker,from,to\nA,2027-04-09,2027-04-08\n", 'is before "from"'),
        ("worker,from,to\nA,2027-04-09,\n", 'column "to": give both'),
        ("worker,from,to\nA,05/04/2027,06/04/2027\n", "Set date_order"),
        ("worker,since,upto\nA,1,2\n", 'needs a column "week" or "date", or "from" and "to"'),
    ],
)
def test_faulty_absences_are_refused(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        absent(tmp_path, rows)
