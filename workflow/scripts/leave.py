"""Place one scenario's leave that is not booked yet, and choose its long weeks."""

from pathlib import Path
from typing import Any

from annualhours.core.outcome import TIME_LIMIT
from annualhours.core.solvers.options import SolverOptions
from annualhours.pipeline.tasks import Task
from annualhours.results import records, schemas
from annualhours.results.store import write_rows, write_table
from annualhours.workforce.leave.placing import place_leave


def uses(task: Task) -> dict[str, Any]:
    return task.uses


def run(
    task: Task, output: Path, leave: Path, about: Path, *long_weeks: Path, solver: SolverOptions
) -> dict[str, Any]:
    scenario = task.scenario
    found = place_leave(scenario.problem, solver)
    write_table(leave, records.leave(scenario.problem, found.shares, scenario.key))
    write_rows(about, [scenario.key | found._asdict()], schemas.PLACEMENT)
    for path in long_weeks:
        write_table(path, records.long_weeks(scenario.problem, found.caps, scenario.key))
    return task.stopped if found.status == TIME_LIMIT else {}
