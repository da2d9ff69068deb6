"""A planner's year on disk, planned and handed out without the workflow."""

import pandas as pd
import yaml

from annualhours import api, load_study
from annualhours.core.problem import Tolerances
from annualhours.planner.handout.plan import hand_out
from annualhours.planner.handout.workbook import workbook
from annualhours.workforce.days.split import split_plan

KEYS = {
    "calendar": {"start": "2027-01-04", "weeks": 8},
    "contract": {"week_min": 0, "week_max": 48, "year_min": 280, "year_max": 320},
    "solver": {"name": "highs"},
    "figures": False,
}


def by_week(*hours):
    return "week,ward\n" + "".join(f"{t},{amount}\n" for t, amount in enumerate(hours, 1))


def timesheet(**people):
    rows = (
        f"{name},{t},{amount}\n"
        for name, weeks in people.items()
        for t, amount in enumerate(weeks, 1)
    )
    return "worker,week,hours\n" + "".join(rows)


def year(folder, demand, staff="worker\nA\n", entry=None, tables=None, **keys):
    """`tables` are further keys of the staff entry, each with its file's text."""
    entry = {"name": "team", "file": "staff.csv"} | (entry or {})
    for name, text in {"demand": demand, "staff": staff, **(tables or {})}.items():
        (folder / f"{name}.csv").write_text(text)
    for name in tables or ():
        entry[name] = {"file": f"{name}.csv"} | entry.get(name, {})
    files = {
        "demand": [{"name": "d", "file": "demand.csv"}],
        "staff": [entry],
        "output": str(folder / "out"),
    }
    (folder / "study.yaml").write_text(yaml.safe_dump(KEYS | files | keys))
    return load_study(folder / "study.yaml").scenario()


def handed_out(scenario, file=None):
    """The crisp plan, as `export` would write it."""
    problem, hours = api._problem(scenario), api._solves(scenario).outcome("crisp", None).hours
    days = scenario.days_with_leave(problem)
    split = days and split_plan(problem, days, hours, Tolerances(), None)
    plan = hand_out(scenario, problem, hours, Tolerances(), 0.25, {}, split)
    if file:
        file.write_bytes(workbook(plan))
    return plan


def sheet(file, name):
    return pd.read_excel(file, name, engine="calamine")
