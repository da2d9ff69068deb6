"""A study's inputs as rows, so that the tables, figures and report need read only results."""

from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa

from annualhours.core.sizes import model_sizes
from annualhours.fingerprints.checksums import checksum
from annualhours.pipeline.data_checksums import problem_checksum
from annualhours.results import schemas
from annualhours.results.cell_records import labels
from annualhours.study.keys.sweep import REPLICATE
from annualhours.study.scenario import Scenario
from annualhours.study.study import Study
from annualhours.workforce.account import account
from annualhours.workforce.problem import without_extensions
from annualhours.workforce.translation import full_problem

Row = dict[str, Any]


def inputs_used(study: Study) -> dict[str, Any]:
    scenarios = [[s.key, scenario_rows(s), problem_checksum(s.problem)] for s in study.scenarios]
    booked = [checksum(s.workforce.days.leave.tobytes()) for s in study.staffings]
    return {"scenarios": scenarios, "booked": booked, "operators": study.settings.operators}


def demand_table(scenario: Scenario) -> pa.Table:
    problem = scenario.problem
    j, t = np.indices(problem.demand.shape).reshape(2, -1)
    key = (pa.repeat(scenario.key[field.name], len(j)) for field in schemas.SCENARIO)
    return pa.table(
        [*key, labels(problem.tasks, j), t + 1, problem.demand.ravel()], schema=schemas.DEMAND
    )


def size_rows(scenario: Scenario) -> list[Row]:
    sizes = cache(model_sizes)  # the fuzzy operators share one model
    # What is worked out for this copy goes with it.
    problem = full_problem(without_extensions(scenario.problem).with_previous(frozen_weeks=0))
    operators = scenario.settings.operators
    return [
        {"operator": name} | sizes(problem, scenario.settings.softens(name)) for name in operators
    ]


def scenario_rows(scenario: Scenario) -> list[Row]:
    study, tolerances, weeks = scenario.study, scenario.tolerances, scenario.problem.weeks
    return [
        {
            "as_written": study.written | {REPLICATE: 1} == {REPLICATE: 1} | scenario.sweep,
            "equal_shortage": scenario.problem.goal.equal_shortage,
            "scale_demand": any(
                s.scale_demand for s in study.settings.staff if s.name == scenario.staff
            ),
            "start": study.year.week_one,
            "iso_weeks": study.year.iso,
            "reconstructed": study.settings.published is not None,
            "first_week": int(weeks[0]),
            "weeks": int(weeks[-1]),
            "aspiration": tolerances.aspiration,
            "year_max_tolerance": tolerances.year_max,
            "year_min_tolerance": tolerances.year_min,
            "demand_tolerance": tolerances.demand,
            "demand_tolerance_is_share": tolerances.demand_is_share,
        }
    ]


def worker_rows(scenario: Scenario) -> list[dict[str, Any]]:
    problem, days, reference = (
        scenario.problem,
        scenario.workforce.days,
        account.reference(scenario.problem),
    )
    to_work, threshold = account.to_work(problem), problem.threshold(problem.this_year)
    booked, place = (
        days.by_week(days.leave),
        {name: i for i, name in enumerate(scenario.workforce.files.roster.workers)},
    )
    return [
        {
            "worker": worker,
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
