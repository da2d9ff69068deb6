"""This module turns a study's inputs into rows, so that the tables, figures and report need read only results."""

from collections.abc import Callable, Iterable
from functools import cache

import numpy as np
import pyarrow as pa

from annualhours.core.sizes import model_sizes
from annualhours.fingerprints.checksums import checksum
from annualhours.pipeline.data_checksums import problem_checksum
from annualhours.results import schemas
from annualhours.results.cell_records import labels
from annualhours.results.records import joined
from annualhours.study.keys.sweep import REPLICATE
from annualhours.study.scenario import Scenario
from annualhours.study.study import Study
from annualhours.workforce.account import account
from annualhours.workforce.translation import full_problem

Row = dict[str, object]
RowMaker = Callable[[Scenario], list[Row]]


def inputs_used(study: Study) -> dict[str, object]:
    """Return all that the files under inputs/ depend on."""
    scenarios = [[s.key, scenario_rows(s), problem_checksum(s.problem)] for s in study.scenarios]
    booked = [checksum(s.workforce.days.leave.tobytes()) for s in study.staffings]
    rosters = (files.roster for files in study.staff_files.values())
    names = [
        checksum(repr(roster.display_names).encode()) for roster in rosters if roster.has_names
    ]
    operators = [study.settings.operators, *(repr(s.extended.operators) for s in study.staffings)]
    return {"scenarios": scenarios, "booked": booked, "names": names, "operators": operators}


def table(scenarios: Iterable[Scenario], rows: RowMaker, schema: pa.Schema) -> pa.Table:
    """Return the rows of all the scenarios as one table, with a column for each swept key."""
    return joined(
        (s.sweep, pa.Table.from_pylist([s.key | row for row in rows(s)], schema)) for s in scenarios
    )


def staff_table(study: Study, rows: RowMaker, schema: pa.Schema) -> pa.Table:
    """Return the rows of each staff and size as one table. They are the same in every generated year."""
    found = table(study.staffings, rows, schema)
    return found.drop_columns([REPLICATE] if REPLICATE in found.column_names else [])


def demand_table(scenario: Scenario) -> pa.Table:
    """Return a scenario's demand, with a row for each task and week."""
    problem = scenario.problem
    j, t = np.indices(problem.demand.shape).reshape(2, -1)
    key = (pa.repeat(scenario.key[field.name], len(j)) for field in schemas.SCENARIO)
    return pa.table(
        [*key, labels(problem.tasks, j), t + 1, problem.demand.ravel()], schema=schemas.DEMAND
    )


def size_rows(scenario: Scenario) -> list[Row]:
    """Return the size of each operator's model, with the rows and variables of the extensions."""
    sizes = cache(model_sizes)  # the fuzzy operators share one model
    # What is worked out for this copy goes with it.
    problem = scenario.problem.with_previous(frozen_weeks=0)
    rows = []
    for name in scenario.settings.operators:
        full = full_problem(scenario.with_operator(problem, name, scenario.gammas_of(name)[0]))
        rows.append({"operator": name, **sizes(full, scenario.settings.softens(name))})
    return rows


def scenario_rows(scenario: Scenario) -> list[Row]:
    """Return the one row that holds a scenario's calendar and tolerances."""
    context = scenario.context
    tolerances = scenario.tolerances
    weeks = scenario.problem.weeks
    staff = next(entry for entry in context.settings.staff if entry.name == scenario.staff)
    return [
        {
            "as_written": context.written | {REPLICATE: 1} == {REPLICATE: 1} | scenario.sweep,
            "equal_shortage": scenario.problem.goal.equal_shortage,
            "scale_demand": staff.scale_demand,
            "start": scenario.year.week_one,
            "iso_weeks": scenario.year.iso,
            "reconstructed": context.settings.published is not None,
            "first_week": int(weeks[0]),
            "weeks": int(weeks[-1]),
            "aspiration": tolerances.aspiration,
            "year_max_tolerance": tolerances.year_max,
            "year_min_tolerance": tolerances.year_min,
            "demand_tolerance": tolerances.demand,
            "demand_tolerance_is_share": tolerances.demand_is_share,
        }
    ]


def worker_rows(scenario: Scenario) -> list[Row]:
    """Return each worker's contract, and their weeks of absence, limits and hours worked."""
    problem = scenario.problem
    roster = scenario.workforce.files.roster
    days = scenario.workforce.days
    reference = account.reference(problem)
    to_work = account.to_work(problem)
    threshold = problem.threshold(problem.this_year)
    booked = days.by_week(days.leave)
    place = {worker: i for i, worker in enumerate(roster.workers)}
    return [
        {
            "worker": worker,
            "name": roster.display_names[worker],
            "count": int(problem.counts[i]),
            "year_min": problem.limits.year_min[i],
            "year_max": problem.limits.year_max[i],
            "opening": problem.opening_balance[i],
            "reference": reference[i, -1],
            "booked": booked[place[worker], problem.this_year],
            "availability": problem.availability[i, problem.this_year],
            "week_max": problem.limits.week_max[i, problem.this_year],
            "to_work": to_work[i],
            "wishes": None if problem.leave.wishes is None else problem.leave.wishes[i],
            "threshold": np.full(len(to_work[i]), np.inf) if threshold is None else threshold[i],
            "worked": problem.history.worked[i, problem.this_year],
        }
        for i, worker in enumerate(problem.workers)
    ]
