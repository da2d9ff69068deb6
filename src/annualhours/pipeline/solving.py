"""The work of the jobs that call a solver."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import pyarrow as pa

from annualhours.inputs.plan_file import CELL_METADATA
from annualhours.inputs.study import Scenario
from annualhours.model.operators import CRISP
from annualhours.pipeline.layout import Cell
from annualhours.planning.another_optimum import solve_with_z_held
from annualhours.planning.cell import OPTIMAL, TIME_LIMIT, Outcome, automatic_tolerance, solve_cell
from annualhours.planning.gamma_ranges import find_gamma_ranges
from annualhours.planning.tradeoff import short_if_even, trace_tradeoff
from annualhours.problem import Tolerances
from annualhours.results import records, schemas
from annualhours.results.store import read_table, write_rows, write_table
from annualhours.solvers.engine import Infeasible, OutOfTime

Facts = dict[str, Any]
CELL_FILES = ("plan.parquet", "coverage.parquet", "result.parquet")


def result_of(cell: Cell, output: Path) -> Facts:
    return read_table(output / cell.path / "result.parquet").to_pylist()[0]


def tolerances_of(scenario: Scenario, output: Path) -> Tolerances | Outcome:
    if not scenario.automatic:
        return scenario.tolerances
    crisp = result_of(Cell(scenario, CRISP), output)
    outcome = Outcome(crisp["status"], crisp["solver"], crisp["message"], figures=crisp)
    return automatic_tolerance(scenario.tolerances, outcome)


def write_cell(cell: Cell, output: Path, plan: Path, coverage: Path, result: Path) -> Facts:
    scenario, problem = cell.scenario, cell.scenario.problem
    tolerances = None if cell.operator == CRISP else tolerances_of(scenario, output)
    outcome = solve_cell(problem, cell.operator, cell.gamma, tolerances, scenario.solver)
    metadata = {**schemas.PLAN.metadata, CELL_METADATA: json.dumps(cell.key)}
    write_table(plan, records.plan(problem, outcome.hours).replace_schema_metadata(metadata))
    write_table(coverage, records.coverage(problem, outcome.hours))
    row = cell.key | records.details(problem, outcome) | {"path": cell.path}
    if isinstance(tolerances, Tolerances):
        row["objective_tolerance"] = tolerances.objective
    write_rows(result, [row], schemas.DETAILS)
    facts = {"status": outcome.status, "solver": outcome.solver, "message": outcome.message}
    return facts | (stopped(scenario) if outcome.status == TIME_LIMIT else {})


def stopped(scenario: Scenario) -> Facts:
    """Recorded so that another time limit tries the job again, and leaves finished ones alone."""
    return {"stopped_at": scenario.solver.time_limit}


def write_unless_stopped(
    scenario: Scenario, path: Path, schema: pa.Schema, find: Callable[[], Iterable[Facts]]
) -> Facts:
    try:
        write_rows(path, [scenario.key | row for row in find()], schema)
    except OutOfTime:
        write_rows(path, [], schema)
        return stopped(scenario)
    return {}


def write_gamma_ranges(scenario: Scenario, operator: str, output: Path, path: Path) -> Facts:
    def find() -> Iterable[Facts]:
        tolerances = tolerances_of(scenario, output)
        for row in find_gamma_ranges(scenario.problem, operator, tolerances, scenario.solver):
            yield {"operator": operator, **row}

    return write_unless_stopped(scenario, path, schemas.GAMMA_RANGES, find)


def write_tradeoff(scenario: Scenario, path: Path) -> Facts:
    return write_unless_stopped(
        scenario, path, schemas.TRADEOFF, lambda: trace_tradeoff(scenario.problem, scenario.solver)
    )


def write_baseline(scenario: Scenario, cells: list[Cell], output: Path, path: Path) -> Facts:
    """A row with no operator for year_min spread evenly, then one for each plan's own hours."""
    problem = scenario.problem

    def find() -> Iterable[Facts]:
        yield {
            "overtime_hours": 0,
            "even_hours_short": short_if_even(problem, None, scenario.solver),
        }
        known: dict[bytes, float] = {}
        for cell in cells:
            result = result_of(cell, output)
            if result["status"] == TIME_LIMIT:
                raise OutOfTime
            if result["status"] != OPTIMAL:
                continue
            hours = records.hours_of(problem, read_table(output / cell.path / "plan.parquet"))
            totals = hours.sum(axis=(1, 2))
            if (same := totals.round(6).tobytes()) not in known:
                known[same] = short_if_even(problem, totals, scenario.solver)
            yield result | {"even_hours_short": known[same]}

    return write_unless_stopped(scenario, path, schemas.BASELINE, find)


def write_another_optimum(scenario: Scenario, output: Path, path: Path) -> Facts:
    def find() -> Iterable[Facts]:
        tolerances = tolerances_of(scenario, output)
        try:
            if isinstance(tolerances, Tolerances):
                yield solve_with_z_held(scenario.problem, tolerances, scenario.solver)
        except Infeasible:
            return

    return write_unless_stopped(scenario, path, schemas.ANOTHER_OPTIMUM, find)
