"""The work of the jobs that call a solver, and the way back from their files."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from annualhours.analyses import ANALYSES
from annualhours.analyses.question import Question, Solved
from annualhours.inputs.plan_file import CELL_METADATA
from annualhours.model.operators import LEAST_COST
from annualhours.pipeline.grid import Cell, Part, Task
from annualhours.planning.cell import OPTIMAL, TIME_LIMIT, Outcome, automatic_tolerance, solve_cell
from annualhours.planning.placing import Placement, place_leave
from annualhours.problem import Problem, Tolerances
from annualhours.results import records, schemas
from annualhours.results.store import read_table, write_rows, write_table
from annualhours.solvers.engine import OutOfTime

Facts = dict[str, Any]
CELL_FILES = ("plan.parquet", "coverage.parquet", "result.parquet")


def placed(task: Task, output: Path) -> Problem | Outcome:
    """The task's problem with its leave in place or, if that cannot be placed, the outcome that follows."""
    problem = task.scenario.problem
    for placing in task.placing:
        leave, placement = map(read_table, placing.files(output))
        about, shares = placement.to_pylist()[0], records.shares_of(problem, leave)
        return Placement(about["status"], shares, message=about["message"]).applied(problem)
    return problem


def stored(cell: Cell, output: Path, with_plan: bool = True) -> Outcome:
    problem, folder = cell.scenario.problem, output / cell.path
    row, hours, temporary = read_table(folder / "result.parquet").to_pylist()[0], None, None
    if with_plan and row["status"] == OPTIMAL:
        hours = records.hours_of(problem, read_table(folder / "plan.parquet"))
        if cell.operator == LEAST_COST:
            temporary = (
                read_table(folder / "coverage.parquet")["temporary"]
                .to_numpy()
                .reshape(problem.forecast.shape)
            )
    figures = {
        name: value for name, value in row.items() if isinstance(value, float) and name != "gamma"
    }
    return Outcome(row["status"], row["solver"], row["message"], hours, figures, temporary)


def tolerances_of(task: Task, output: Path) -> Tolerances | Outcome:
    for crisp in task.crisp:
        return automatic_tolerance(task.scenario.tolerances, stored(crisp, output, with_plan=False))
    return task.scenario.tolerances


def write_placement(task: Task, _: Path, leave: Path, about: Path) -> Facts:
    scenario = task.scenario
    found = place_leave(scenario.problem, scenario.solver)
    write_table(leave, records.leave(scenario.problem, found.shares, scenario.key))
    write_rows(about, [scenario.key | found._asdict()], schemas.PLACEMENT)
    return stopped(task) if found.status == TIME_LIMIT else {}


def write_cell(cell: Cell, output: Path, plan: Path, coverage: Path, result: Path) -> Facts:
    scenario, tolerances = cell.scenario, tolerances_of(cell, output) if cell.fuzzy else None
    if isinstance(ready := placed(cell, output), Outcome):
        problem, outcome = scenario.problem, ready
    else:
        problem = scenario.priced(ready, cell.operator)
        outcome = solve_cell(problem, cell.operator, cell.gamma, tolerances, scenario.solver)
    problem = replace(problem, temporary=outcome.temporary)
    key = cell.plainest.key | {"operator": cell.operator, "gamma": cell.gamma}
    metadata = {
        **schemas.PLAN.metadata,
        CELL_METADATA: json.dumps(key),
        **records.beside_plan(problem),
    }
    write_table(plan, records.plan(problem, outcome.hours).replace_schema_metadata(metadata))
    write_table(coverage, records.coverage(problem, outcome.hours))
    row = key | records.details(problem, outcome) | {"path": cell.path}
    if isinstance(tolerances, Tolerances):
        row["objective_tolerance"] = tolerances.objective
    write_rows(result, [row], schemas.DETAILS)
    facts = {"status": outcome.status, "solver": outcome.solver, "message": outcome.message}
    return facts | (stopped(cell) if outcome.status == TIME_LIMIT else {})


def write_part(cores: int, part: Part, output: Path, path: Path) -> Facts:
    scenario, analysis, rows = part.scenario, ANALYSES[part.name], []
    out_of_time = (
        isinstance(problem := placed(part, output), Outcome) and problem.status == TIME_LIMIT
    )
    if isinstance(problem, Problem):
        cells = [Solved(cell.operator, cell.gamma, stored(cell, output)) for cell in part.cells]
        try:
            question = Question(scenario, problem, tolerances_of(part, output), cells, cores)
            rows = list(analysis.answer(question))
        except OutOfTime:
            out_of_time = True
    write_rows(path, [{**scenario.key, **row} for row in rows], analysis.schema)
    return stopped(part) if out_of_time else {}


def stopped(task: Task) -> Facts:
    """Recorded so that another time limit tries the job again, and leaves finished ones alone."""
    return {"stopped_at": task.scenario.solver.time_limit}
