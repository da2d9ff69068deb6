"""A three-week study around one exported file, for the tests of reading."""

import re
from datetime import date, timedelta

import pytest
import yaml
from studies import read

from annualhours import InputError

CALENDAR = {"start": "2027-01-04", "weeks": 3}
CONTRACT = {"week_min": 0, "week_max": 45, "year_min": 120, "year_max": 130}  # so a day is 8 h
MONDAYS = [date(2027, 1, 4) + timedelta(weeks=n) for n in range(3)]
BASE = {"low.csv": "week,ward\n1,10\n2,20\n3,30\n", "staff.csv": "worker,ward\nA,1\nB,1\n"}
DAILY = [["date", "ward"], *([day, 10 * n] for n, day in enumerate(MONDAYS, 1))]


def study_with(tmp_path, kind, content, calendar=None, **keys):
    demand, staff = {"name": "low", "file": "low.csv"}, {"name": "team", "file": "staff.csv"}
    if kind in ("demand", "staff"):
        (demand if kind == "demand" else staff).update(keys, file="file")
    else:
        staff[kind] = {"file": "file", **keys}
    settings = {"calendar": CALENDAR | (calendar or {}), "contract": CONTRACT}
    return read(tmp_path, BASE | {"file": content}, demand=[demand], staff=[staff], **settings)


def demand_of(study):
    return study.scenario().problem.demand[0].tolist()


def away(study):
    return (5 * (1 - study.scenario().problem.availability)).round(6).tolist()


def advised(message, key, *answers):
    """The keys that a message says to set, with the answers in its gaps."""
    line = re.search(rf"{key}: (\{{.*?\}}|\[.*?\]|[\w-]+)", message)[0]
    for answer in answers:
        line = line.replace("<choose>", answer, 1)
    return yaml.safe_load(line)


def refusal(study, *arguments, **keys):
    with pytest.raises(InputError) as caught:
        study(*arguments, **keys)
    (message,) = caught.value.problems
    return message
