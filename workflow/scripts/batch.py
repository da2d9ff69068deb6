"""Solve many cells, and keep only their figures. Those that an earlier batch has are not solved again.

As for a single cell, the code that the figures rest on is named by the batch, and is not all of the package.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from annualhours.core.solvers.options import SolverOptions
from annualhours.results import schemas
from annualhours.results.store import write_rows

if TYPE_CHECKING:
    from annualhours.pipeline.batches import Batch


def uses(batch: "Batch") -> dict[str, Any]:
    return batch.uses | {"modules": batch.modules}


def run(
    batch: "Batch", output: Path, path: Path, solver: SolverOptions, code: str
) -> dict[str, int]:
    known = batch.known_rows(output, code, solver.time_limit)
    solved = batch.solved_rows(output, solver, known)
    rows = known | solved
    ordered = [rows[member.key] | {"key": member.key, "code": code} for member in batch.members]
    write_rows(path, ordered, schemas.BATCH)
    return {"solved": len(solved), "reused": len(known)}
