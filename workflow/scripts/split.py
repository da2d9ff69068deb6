"""Split one cell's weeks into hours by date and task, unless an earlier cell has the same plan."""

from pathlib import Path
from typing import Any

from annualhours.core.outcome import TIME_LIMIT
from annualhours.core.solvers.options import SolverOptions
from annualhours.pipeline.splitting import LEFT_TO_TWIN, StoredPlan, write_days
from annualhours.pipeline.tasks import Cell
from annualhours.workforce.days.split import Split


def uses(cell: Cell) -> dict[str, Any]:
    return cell.uses


def run(
    cell: Cell, output: Path, hours: Path, cover: Path, solver: SolverOptions
) -> dict[str, Any]:
    split = plan = StoredPlan.of(cell, output)
    if isinstance(plan, StoredPlan):
        split = Split(LEFT_TO_TWIN) if any(plan.twins()) else plan.split(solver.time_limit)
    assert isinstance(split, Split)
    write_days(cell, output, split, hours, cover)
    return {"status": split.status} | (cell.stopped if split.status == TIME_LIMIT else {})
