"""Solve one scenario with one operator at one γ.

The cell arrives as arrays. So this script imports only the core and the result files, and an edit to
any other code solves the cell again only if it changes those arrays.
"""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from annualhours.core.cell import Request, solve
from annualhours.core.solvers.options import SolverOptions
from annualhours.results import cell_records, schemas
from annualhours.results.store import write_rows, write_table

if TYPE_CHECKING:
    from annualhours.pipeline.tasks import Cell


def uses(cell: "Cell") -> dict[str, Any]:
    return cell.uses | cell.rests_on


def run(
    cell: "Cell",
    output: Path,
    plan: Path,
    coverage: Path,
    result: Path,
    *variables: Path,
    solver: SolverOptions,
) -> dict[str, Any]:
    solves = cell.solving(output, solver)
    request = solves.request(cell.operator, cell.gamma)
    outcome = solve(request, solver) if isinstance(request, Request) else request

    problem, key = cell.arrays, cell.key_in_folder
    metadata = {
        **schemas.PLAN.metadata,
        schemas.CELL_METADATA: json.dumps(key),
        **solves.time_off,
        **cell_records.supplies_metadata(problem, outcome.supplies),
    }
    write_table(plan, cell_records.plan(problem, outcome.hours).replace_schema_metadata(metadata))
    write_table(coverage, cell_records.coverage(problem, outcome.cover, outcome.supplies))
    write_rows(result, [key | cell_records.details(outcome) | {"path": cell.path}], schemas.DETAILS)
    for path in variables:
        write_table(path, cell_records.variables(problem, outcome.variables))
    facts = {
        "status": outcome.status,
        "solver": outcome.solver,
        "message": outcome.message,
        "seconds_shared": outcome.seconds_shared,
    }
    return facts | (cell.stopped if outcome.stopped else {})
