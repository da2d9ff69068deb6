"""Every choice that a message offers for a staff's tables ends at the right value, a question or a refusal.

Where only the user can know the answer, each answer has its own value, worked out by hand.
"""

from functools import partial

import pytest
from advice import endings
from exports import study_with

from annualhours import statement


def worked(study):
    return statement(study.scenario()).worked.sum()


def days_away(study):
    return (5 * (1 - study.scenario().problem.availability)).sum()


def hours_due(study):
    return study.scenario().problem.limits.year_min.sum()


MEASURES = {"worked": worked, "absences": days_away, "staff": hours_due}
B_IS_OFF = "B,2027-01-08,09:00,09:00"
# Each case has its table, its text, and the values at which answers may end without a message.
CASES = {
    "hours beside clock times": (
        "worked",
        f"worker,date,from,to,Worked\nA,2027-01-08,09:00,17:00,7:30\n{B_IS_OFF},0:00\n",
        {7.5, 8},  # the column, or the clock
    ),
    "minutes beside a short shift": (
        "worked",
        "worker,date,from,to,Xy\nA,2027-01-08,09:00,12:00,150\nB,2027-01-08,09:00,12:00,150\n",
        {5, 6},
    ),
    "a break of unknown heading": (
        "worked",
        f"worker,date,from,to,Xy\nA,2027-01-08,09:00,17:00,30\n{B_IS_OFF},0\n",
        {7.5, 8},
    ),
    "an id beside clock times": (
        "worked",
        f"worker,date,from,to,Entry no\nA,2027-01-08,09:00,17:00,30\n{B_IS_OFF},31\n",
        {8},
    ),
    "a duration that differs": (
        "worked",
        f"worker,date,from,to,Duration\nA,2027-01-08,09:00,17:00,7\n{B_IS_OFF},0\n",
        {7, 8},
    ),
    "no known heading for the hours": (
        "worked",
        "worker,date,Shift ID,Xy\nA,2027-01-08,12,7.5\nB,2027-01-08,13,4\n",
        {11.5},
    ),
    "seconds": ("worked", "worker,date,hours\nA,2027-01-08,27000\nB,2027-01-08,3600\n", {8.5}),
    "two columns of dates": (
        "worked",
        "worker,Work date,Entry date,hours\nA,2027-01-08,2027-01-08,6\nB,2027-01-08,2027-01-08,1\n",
        {7},
    ),
    "weekdays beside an unknown heading": (
        "worked",
        "worker,Xy,Mon,Tue,Wed,Thu,Fri\nA,2027-01-04,1,1,1,1,1\nB,2027-01-04,2,2,2,2,2\n",
        {15},
    ),
    "leave between two unknown headings": (
        "absences",
        "worker,Xa,Xb\nA,2027-01-04,2027-01-06\n",
        {3, 1},  # a spell, or one day if the other column is declined
    ),
    "an unknown kind": ("absences", "worker,week,kind\nA,2,QX\n", {5, 0}),
    "pending leave": ("absences", "worker,week,status\nA,2,Pending\nB,2,Approved\n", {5}),
    "hours under days": ("absences", "worker,from,to,days\nA,2027-01-04,2027-01-05,16\n", {2}),
    "a length in whole weeks": ("absences", "worker,from,days\nA,2027-01-04,7\n", {5, 7}),
    "a share of full time": ("staff", "worker,Xy\nA,100\nB,50\n", {180, 240}),
    # As a start, B lacks 5 of 15 days. As an end, only B is there, for 6 days of 8 h.
    "dates of unknown heading": (
        "staff",
        "worker,Xy\nA,2020-01-06\nB,2027-01-11\n",
        {200, 48, 240},
    ),
    "no known heading for the worker": ("staff", "Xy,ward\nA,1\nB,0.5\n", {240}),
}


def read(folder, kind, text, **keys):
    study = study_with(folder, kind, text, **keys)
    return round(float(MEASURES[kind](study)), 6), study.warnings


@pytest.mark.parametrize("name", CASES)
def test_no_choice_ends_at_a_wrong_value_in_silence(tmp_path, name):
    kind, text, right = CASES[name]
    ends = list(endings(partial(read, tmp_path, kind, text), depth=4))
    assert all(end.keys for end in ends), "the table as it is should get advice"
    assert {end.value for end in ends if not end.messages} == right


def test_time_off_among_the_projects_is_settled_by_where_or_by_ignore(tmp_path):
    text = "worker,date,hours,Project\nA,2027-01-07,8,Vacation\nA,2027-01-08,6,Desk\nB,2027-01-08,1,Desk\n"
    assert read(tmp_path, "worked", text, where={"Project": "Desk"}) == (7, [])
    assert read(tmp_path, "worked", text, ignore="Project") == (15, [])
