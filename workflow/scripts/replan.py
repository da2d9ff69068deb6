"""List what changed since the previous plan, and the limits that history has broken."""

from pathlib import Path
from typing import Any

import pyarrow as pa

from annualhours.pipeline import describing
from annualhours.pipeline.grid import JobGrid
from annualhours.pipeline.stored import stored, stored_days
from annualhours.pipeline.tasks import Cell
from annualhours.results import records
from annualhours.results.changes import changes as changed_weeks
from annualhours.results.store import write_table
from annualhours.workforce.problem import WorkforceProblem


def uses(grid: JobGrid) -> dict[str, Any]:
    return describing.inputs_used(grid.study)


def run(grid: JobGrid, output: Path, changes: Path, history: Path) -> None:
    def moved(cell: Cell) -> pa.Table:
        problem = cell.scenario.problem
        hours = None if problem.previous.hours is None else stored(cell, output).hours
        split = stored_days(cell, output) if cell.scenario.days and hours is not None else None
        return changed_weeks(problem, hours, split, cell.key)

    def broken(cell: Cell) -> pa.Table:
        scenario = cell.scenario
        problem = cell.placed(output)
        return records.history(
            problem if isinstance(problem, WorkforceProblem) else scenario.problem, scenario.key
        )

    one_each = {cell.scenario: cell for cell in grid.cells}.values()
    write_table(changes, records.joined((cell.scenario.sweep, moved(cell)) for cell in grid.cells))
    write_table(history, records.joined((cell.scenario.sweep, broken(cell)) for cell in one_each))
