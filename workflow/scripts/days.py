"""Give one cell its days: those of its own split, or those of an earlier cell with the same plan."""

from pathlib import Path
from typing import Any

from annualhours.core.outcome import TIME_LIMIT
from annualhours.core.solvers.options import SolverOptions
from annualhours.pipeline import receipts
from annualhours.pipeline.splitting import LEFT_TO_TWIN, StoredPlan, write_days
from annualhours.pipeline.stored import CELL_FILES
from annualhours.pipeline.tasks import Cell
from annualhours.results import day_records
from annualhours.results.store import read_table, write_bytes


def uses(cell: Cell) -> dict[str, Any]:
    return cell.uses


def run(
    cell: Cell, output: Path, hours: Path, cover: Path, solver: SolverOptions, made: Path
) -> dict[str, Any]:
    """Write the cell's days. `made` is the folder of its split."""
    scenario = cell.scenario
    assert scenario.days
    facts: dict[str, Any] = {}
    split = day_records.split_of(scenario.problem, scenario.days, read_table(made / cover.name))
    if split.status != LEFT_TO_TWIN:
        for file in (hours, cover):
            write_bytes(file, (made / file.name).read_bytes())
    else:
        plan = StoredPlan.of(cell, output)
        assert isinstance(plan, StoredPlan)
        if twin := plan.twin_with_days():
            facts["same_as"] = twin.option
        split = plan.days_like(twin) if twin else plan.split(solver.time_limit)
        write_days(cell, output, split, hours, cover)
    facts["plan"] = receipts.checksums(output / cell.path / file for file in CELL_FILES)
    facts |= {"status": split.status, "message": split.message}
    return facts | (cell.stopped if split.status == TIME_LIMIT else {})
