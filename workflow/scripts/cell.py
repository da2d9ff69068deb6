"""Solve one scenario with one operator at one γ."""

import json
from pathlib import Path
from typing import Any

from annualhours.core.solvers.options import SolverOptions
from annualhours.pipeline.stored import (
    Facts,
    beside_plan,
    solves_of,
    stopped,
)
from annualhours.pipeline.tasks import Cell
from annualhours.results import records, schemas
from annualhours.results.store import write_rows, write_table


def uses(cell: Cell) -> dict[str, Any]:
    return cell.uses


def run(
    cell: Cell, output: Path, plan: Path, coverage: Path, result: Path, solver: SolverOptions
) -> Facts:
    scenario, solves = cell.scenario, solves_of(cell, output, solver)
    outcome = solves.outcome(cell.operator, cell.gamma)
    problem = solves.problem(cell.operator, cell.gamma, outcome)
    key = cell.plainest.key | {"operator": cell.operator, "gamma": cell.gamma}
    metadata = {
        **schemas.PLAN.metadata,
        schemas.CELL_METADATA: json.dumps(key),
        **beside_plan(scenario, problem),
    }
    write_table(plan, records.plan(problem, outcome.hours).replace_schema_metadata(metadata))
    write_table(coverage, records.coverage(problem, outcome.hours))
    row = key | records.details(problem, outcome) | {"path": cell.path}
    write_rows(result, [row], schemas.DETAILS)
    facts: Facts = {"status": outcome.status, "solver": outcome.solver, "message": outcome.message}
    facts["seconds_shared"] = outcome.seconds_shared
    return facts | (stopped(cell) if solves.was_cut_short(cell.operator, outcome) else {})
