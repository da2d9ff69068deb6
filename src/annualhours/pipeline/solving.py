"""The work of the jobs that call a solver, and the way back from their files."""

import json
from pathlib import Path
from typing import Any

from annualhours.analyses import ANALYSES
from annualhours.analyses.question import Question, Solved
from annualhours.inputs.plan_file import CELL_METADATA
from annualhours.pipeline.grid import Cell, Part, Task
from annualhours.planning.cell import OPTIMAL, TIME_LIMIT, Outcome, automatic_tolerance, solve_cell
from annualhours.problem import Tolerances
from annualhours.results import records, schemas
from annualhours.results.store import read_table, write_rows, write_table
from annualhours.solvers.engine import OutOfTime

Facts = dict[str, Any]
CELL_FILES = ("plan.parquet", "coverage.parquet", "result.parquet")


def stored(cell: Cell, output: Path, with_plan: bool = True) -> Outcome:
    row = read_table(output / cell.path / "result.parquet").to_pylist()[0]
    hours = None
    if with_plan and row["status"] == OPTIMAL:
        hours = records.hours_of(
            cell.scenario.problem, read_table(output / cell.path / "plan.parquet")
        )
    figures = {
        name: value for name, value in row.items() if isinstance(value, float) and name != "gamma"
    }
    return Outcome(row["status"], row["solver"], row["message"], hours, figures)


def tolerances_of(task: Task, output: Path) -> Tolerances | Outcome:
    for crisp in task.crisp:
        return automatic_tolerance(task.scenario.tolerances, stored(crisp, output, with_plan=False))
    return task.scenario.tolerances


def write_cell(cell: Cell, output: Path, plan: Path, coverage: Path, result: Path) -> Facts:
    scenario, problem = cell.scenario, cell.scenario.problem
    tolerances = tolerances_of(cell, output) if cell.fuzzy else None
    outcome = solve_cell(problem, cell.operator, cell.gamma, tolerances, scenario.solver)
    key = cell.plainest.key | {"operator": cell.operator, "gamma": cell.gamma}
    metadata = {**schemas.PLAN.metadata, CELL_METADATA: json.dumps(key)}
    write_table(plan, records.plan(problem, outcome.hours).replace_schema_metadata(metadata))
    write_table(coverage, records.coverage(problem, outcome.hours))
    row = key | records.details(problem, outcome) | {"path": cell.path}
    if isinstance(tolerances, Tolerances):
        row["objective_tolerance"] = tolerances.objective
    write_rows(result, [row], schemas.DETAILS)
    facts = {"status": outcome.status, "solver": outcome.solver, "message": outcome.message}
    return facts | (stopped(cell) if outcome.status == TIME_LIMIT else {})


def write_part(part: Part, output: Path, path: Path) -> Facts:
    scenario, analysis = part.scenario, ANALYSES[part.name]
    cells = [Solved(cell.operator, cell.gamma, stored(cell, output)) for cell in part.cells]
    question = Question(scenario, scenario.problem, tolerances_of(part, output), cells)
    try:
        write_rows(
            path, [{**scenario.key, **row} for row in analysis.answer(question)], analysis.schema
        )
    except OutOfTime:
        write_rows(path, [], analysis.schema)
        return stopped(part)
    return {}


def stopped(task: Task) -> Facts:
    """Recorded so that another time limit tries the job again, and leaves finished ones alone."""
    return {"stopped_at": task.scenario.solver.time_limit}
