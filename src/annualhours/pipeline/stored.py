"""The way back from the files of the jobs that call a solver."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from annualhours.core.operators import PRICED
from annualhours.core.outcome import PLANNED, Outcome
from annualhours.core.solvers.options import SolverOptions
from annualhours.pipeline.tasks import Cell, Task
from annualhours.results import day_records, records, schemas
from annualhours.results.store import read_table
from annualhours.study.results import Result, result_of
from annualhours.study.solving import Solves
from annualhours.study.study import Scenario
from annualhours.workforce.days.split import Split
from annualhours.workforce.leave.placing import Placement
from annualhours.workforce.problem import WorkforceProblem

Facts = dict[str, Any]
CELL_FILES = ("plan.parquet", "coverage.parquet", "result.parquet")
DAY_FILES = ("days.parquet", "days-cover.parquet")


def placed(task: Task, output: Path) -> WorkforceProblem | Outcome:
    """The task's problem with its leave in place or, if that cannot be placed, the outcome that follows."""
    problem = task.scenario.problem
    for placing in task.placing:
        leave, placement, *long = map(read_table, placing.files(output))
        about, shares = placement.to_pylist()[0], records.shares_of(problem, leave)
        found = Placement(
            about["status"],
            shares,
            records.caps_of(problem, *long) if long else None,
            message=about["message"],
        ).applied(problem)
        return task.scenario.fitted(found) if isinstance(found, WorkforceProblem) else found
    return problem


def stored(cell: Cell, output: Path, with_plan: bool = True) -> Outcome:
    problem, folder = cell.scenario.problem, output / cell.path
    row, hours, temporary = read_table(folder / "result.parquet").to_pylist()[0], None, None
    if with_plan and row["status"] in PLANNED:
        hours = records.hours_of(problem, read_table(folder / "plan.parquet"))
        if cell.operator in PRICED and cell.scenario.costs:
            temporary = (
                read_table(folder / "coverage.parquet")["temporary"]
                .to_numpy()
                .reshape(problem.forecast.shape)
            )
    return replace(outcome_in(row), hours=hours, temporary=temporary)


def outcome_in(row: Mapping[str, Any]) -> Outcome:
    """Without its plan."""
    figures = {
        name: value for name, value in row.items() if isinstance(value, float) and name != "gamma"
    }
    return Outcome(row["status"], row["solver"], row["message"], None, figures)


def solves_of(task: Task, output: Path, options: SolverOptions) -> Solves:
    """With the leave and the crisp cell that earlier jobs have stored."""
    crisp = next((stored(cell, output, with_plan=False) for cell in task.crisp), None)
    return Solves(task.scenario, placed(task, output), options, crisp)


def stopped(task: Task) -> Facts:
    """Recorded so that another time limit tries the job again, and leaves finished ones alone."""
    return {"stopped_at": task.scenario.solver.time_limit}


def beside_plan(scenario: Scenario, problem: WorkforceProblem) -> dict[str, str]:
    """What a plan's metadata holds, so that the file alone can be audited or replanned from."""
    listed = {
        "leave": (problem.leave.proposed, problem.workers),
        "temporary": (problem.temporary, problem.tasks),
    }
    record = np.stack(scenario.workforce.record(problem), axis=2).round(9)
    unusual = (record[:, :, 0] != 1) | (np.nan_to_num(record[:, :, 1:]) != 0).any(axis=2)
    weeks = [
        [
            problem.workers[i],
            t + 1,
            *(None if np.isnan(own) else own for own in record[i, t].tolist()),
        ]
        for i, t in np.argwhere(unusual).tolist()
    ]
    return {schemas.RECORD_METADATA.decode(): json.dumps(weeks)} | {
        f"annualhours.{kind}": json.dumps(
            [[names[n], int(problem.weeks[t]), values[n, t]] for n, t in np.argwhere(values > 0)]
        )
        for kind, (values, names) in listed.items()
        if values is not None
    }


def stored_days(cell: Cell, output: Path, with_hours: bool = True) -> Split:
    assert cell.scenario.days
    tables = (read_table(output / cell.path / file) for file in DAY_FILES[::-1][: 1 + with_hours])
    return day_records.split_of(cell.scenario.problem, cell.scenario.days, *tables)


def stored_result(cell: Cell, output: Path) -> Result:
    scenario, problem, outcome = cell.scenario, placed(cell, output), stored(cell, output)
    split = stored_days(cell, output) if scenario.days and outcome.hours is not None else None
    return result_of(
        scenario,
        cell.key,
        problem if isinstance(problem, WorkforceProblem) else scenario.problem,
        outcome,
        split,
    )
