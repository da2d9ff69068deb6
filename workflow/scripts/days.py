"""Split one cell's weeks into hours by date and task."""

from pathlib import Path
from typing import Any

import numpy as np

from annualhours.core.outcome import OPTIMAL, TIME_LIMIT, Outcome
from annualhours.core.solvers.options import SolverOptions
from annualhours.pipeline import receipts
from annualhours.pipeline.stored import CELL_FILES, stored, stored_days
from annualhours.pipeline.tasks import Cell
from annualhours.results import day_records
from annualhours.results.store import read_table, write_table
from annualhours.workforce.days.split import SAME, Split, refitted, split_plan
from annualhours.workforce.problem import TEMPORARY, WorkforceProblem


def uses(cell: Cell) -> dict[str, Any]:
    return cell.uses


def run(
    cell: Cell, output: Path, hours: Path, cover: Path, solver: SolverOptions
) -> dict[str, Any]:
    scenario, outcome, problem = cell.scenario, stored(cell, output), cell.placed(output)
    split, facts = Split(outcome.status), dict[str, Any]()
    if outcome.hours is not None and isinstance(problem, WorkforceProblem):
        problem = cell.seen(problem).as_planned(scenario.costs, outcome)
        days = scenario.days_with_leave(problem)
        assert days
        if not problem.all_extensions and (twin := twin_of(cell, outcome, output)):
            change = (outcome.hours - stored(twin, output).hours).sum(axis=1)
            split, facts["same_as"] = refitted(stored_days(twin, output), days, change), twin.option
        else:
            split = split_plan(problem, days, outcome.hours, cell.allowed, solver.time_limit)
    assert scenario.days
    beside = read_table(output / cell.path / "plan.parquet").schema.metadata
    write_table(
        hours,
        day_records.hours(scenario.problem, scenario.days, split).replace_schema_metadata(beside),
    )
    write_table(cover, day_records.cover(scenario.problem, scenario.days, split))
    plan = receipts.checksums(output / cell.path / file for file in CELL_FILES)
    facts |= {"status": split.status, "message": split.message, "plan": plan}
    return facts | (cell.stopped if split.status == TIME_LIMIT else {})


def twin_of(cell: Cell, outcome: Outcome, output: Path) -> Cell | None:
    """An earlier cell with the same plan, and days for it."""

    def all_hours(own: Outcome) -> np.ndarray:
        assert own.hours is not None
        return np.append(own.hours, own.supplies.get(TEMPORARY, 0 * cell.arrays.demand))

    for other in reversed(cell.neighbours):
        has_days = stored_days(other, output, with_hours=False).status == OPTIMAL
        if has_days and np.abs(all_hours(stored(other, output)) - all_hours(outcome)).max() < SAME:
            return other
    return None
