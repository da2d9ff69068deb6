"""A later timesheet may correct an earlier one, and any may end in the middle of a week."""

import pytest
from years import by_week, handed_out, timesheet, year

from annualhours import statement

CONTRACT = {"week_min": 0, "week_max": 48, "year_min": 240, "year_max": 330}
WEEK_1, WEEK_2, WEEK_3 = ([*range(monday, monday + 5)] for monday in (4, 11, 18))


def days(**people):
    """Return a timesheet with 7.5 h on each of these days of January 2027, whose 4th is a Monday."""
    rows = (f"{name},2027-01-{day:02},7.5\n" for name, worked in people.items() for day in worked)
    return "worker,date,hours\n" + "".join(rows)


def scenario(folder, *sheets, staff="worker\nA\nB\n", replaces=None, entry=None, **keys):
    for n, text in enumerate(sheets, 1):
        (folder / f"{n}.csv").write_text(text)
    worked = [{"file": f"{n}.csv"} for n in range(1, len(sheets) + 1)]
    worked[-1]["replaces"] = replaces
    entry = {"worked": worked} | (entry or {})
    return year(folder, by_week(*[70] * 8), staff, entry, contract=CONTRACT, **keys)


def read(folder, *sheets, **keys):
    found = scenario(folder, *sheets, **keys)
    return statement(found).worked.tolist(), found.context.warnings


def test_a_moved_shift_is_asked_about_with_both_totals_and_either_answer_settles_it(tmp_path):
    sheets = days(A=[4, 5, 6, 8], B=WEEK_1), days(A=[4, 5, 7, 8])
    hours, (question,) = read(tmp_path, *sheets)
    assert hours == [37.5, 37.5]
    assert '1 day of work in 1.csv: 7.5 h for "A" on Wednesday 2027-01-06' in question
    assert "37.5 h in that period as it is now read, and 30 h by this file alone" in question
    assert "set replaces: true" in question and "set replaces: false" in question
    assert read(tmp_path, *sheets, replaces=True) == ([30, 37.5], [])
    assert read(tmp_path, *sheets, replaces=False) == ([37.5, 37.5], [])


def test_replaces_reaches_every_earlier_file_and_only_its_own_period(tmp_path):
    sheets = days(A=WEEK_1 + WEEK_2), days(A=WEEK_3), days(A=[11, 19])
    _, (question,) = read(tmp_path, *sheets, staff="worker\nA\n")
    assert "5 days of work in 1.csv, 2.csv, with 37.5 h in all" in question
    assert read(tmp_path, *sheets, staff="worker\nA\n", replaces=True) == ([7.5 * (5 + 2 + 3)], [])


def test_a_deleted_week_is_not_filled_in_again_from_the_last_workbook(tmp_path):
    first = timesheet(A=[30, 31, 32], B=[30] * 3)
    handed_out(scenario(tmp_path, first), tmp_path / "plan.xlsx")
    sheets = first, "worker,week,hours\nA,1,30\nA,3,32\n"
    assert '31 h for "A" in week 2' in read(tmp_path, *sheets)[1][0]
    entry = {"previous_plan": "plan.xlsx"}
    assert read(tmp_path, *sheets, replaces=True, entry=entry)[0] == [62, 90]


@pytest.mark.parametrize("replaces", [None, True])
def test_a_shift_moved_from_the_last_day_of_an_export_is_named(tmp_path, replaces):
    first = days(A=[4, 5, 6, 8], B=WEEK_1)
    hours, (warning,) = read(tmp_path, first, days(A=[4, 5, 6, 7]), replaces=replaces)
    assert hours[0] == 37.5 and 'for "A" on Friday 2027-01-08. Those hours still count' in warning
    assert read(tmp_path, first, days(A=WEEK_1), replaces=replaces) == ([37.5, 37.5], [])


@pytest.mark.parametrize(
    "sheets",
    [
        (days(A=WEEK_1 + WEEK_2), days(B=WEEK_1 + WEEK_2)),
        (days(A=WEEK_2, B=WEEK_2), days(A=WEEK_1, B=WEEK_1)),
        (days(A=WEEK_1 + WEEK_2, B=WEEK_1 + WEEK_2), days(A=[12])),
        (days(A=WEEK_1 + WEEK_2, B=WEEK_1 + WEEK_2), days()),
        (days(A=[*WEEK_1, 11, 12], B=[*WEEK_1, 11, 12]), days(A=[13, 14, 15], B=[13, 14, 15])),
        (days(A=[*WEEK_1, 11], B=WEEK_1), "worker,week,hours\nA,2,37.5\nB,2,37.5\n"),
    ],
)
def test_timesheets_that_fit_together_get_no_warning(tmp_path, sheets):
    assert read(tmp_path, *sheets) == ([75, 75], [])


TO_WEDNESDAY = [*WEEK_1, 11, 12, 13]


@pytest.mark.parametrize(
    ("sheets", "start"),
    [
        ((days(A=TO_WEDNESDAY), days(B=WEEK_1 + WEEK_2)), "1.csv: ends on Wednesday 2027-01-13"),
        ((days(A=TO_WEDNESDAY), days(A=WEEK_3), days(B=WEEK_1 + WEEK_2 + WEEK_3)), "1.csv: ends"),
        ((days(A=[*WEEK_1, 11]), days(A=[12, 13]), days(B=WEEK_1 + WEEK_2)), "2.csv: ends on Wed"),
        ((timesheet(A=[30, 30], B=[30, 30]), days(A=[11, 12, 13])), "2.csv: ends on Wednesday"),
        ((days(A=TO_WEDNESDAY, B=WEEK_1 + WEEK_2),), "1.csv: some people's rows stop earlier"),
    ],
)
def test_the_rest_of_a_week_is_missed_by_file_and_by_person(tmp_path, sheets, start):
    hours, (warning,) = read(tmp_path, *sheets)
    assert warning.startswith(start) and 'for "A", which leaves 2 working days at 0 h' in warning
    n = int(start[0]) - 1
    with_row_of_0 = [*sheets[:n], sheets[n] + "A,2027-01-17,0\n", *sheets[n + 1 :]]
    assert read(tmp_path, *with_row_of_0) == (hours, [])


@pytest.mark.parametrize(
    "keys",
    [
        {"staff": "worker,end\nA,2027-01-13\nB,\n"},
        {"staff": "worker,working_days,week_max\nA,Mon-Wed,36\nB,,\n"},
        {"tables": {"absences": "worker,from,to\nA,2027-01-14,2027-01-15\n"}},
        {"tables": {"absences": "worker,date,days\nA,2027-01-14,2\n"}},
    ],
)
def test_days_that_someone_could_not_work_are_not_missed(tmp_path, keys):
    assert not read(tmp_path, days(A=TO_WEDNESDAY), days(B=WEEK_1 + WEEK_2), **keys)[1]
    assert not read(tmp_path, days(A=TO_WEDNESDAY, B=WEEK_1 + WEEK_2), **keys)[1]


def test_a_day_off_that_only_moves_is_not_missed(tmp_path):
    assert not read(tmp_path, days(A=[5, 6, 7, 8, 11, 12, 13, 14], B=WEEK_1 + WEEK_2))[1]
