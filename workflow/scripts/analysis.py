"""Answer one question about one scenario. Each is a module in annualhours/analyses/."""

from pathlib import Path
from typing import Any

from annualhours.analyses import ANALYSES
from annualhours.analyses.question import Question, Solved
from annualhours.core.outcome import TIME_LIMIT, Outcome
from annualhours.core.solvers.engine import OutOfTime
from annualhours.core.solvers.options import SolverOptions
from annualhours.pipeline.grid import Part
from annualhours.pipeline.stored import stored
from annualhours.results.store import write_rows
from annualhours.workforce.problem import WorkforceProblem


def uses(part: Part) -> dict[str, Any]:
    return part.uses


def run(part: Part, output: Path, path: Path, solver: SolverOptions, cores: int) -> dict[str, Any]:
    scenario = part.scenario
    analysis = ANALYSES[part.name]
    solves = part.solving(output, solver)
    problem = solves.placed
    out_of_time = isinstance(problem, Outcome) and problem.status == TIME_LIMIT
    rows = []
    if isinstance(problem, WorkforceProblem):
        cells = []
        for cell in part.cells:
            option = cell.operator, cell.gamma
            outcome = stored(cell, output) if part.stored_cells else solves.outcome(*option)
            cells.append(Solved(*option, outcome))
        tolerances = solves.tolerances if part.fuzzy else scenario.tolerances
        try:
            question = Question(scenario, problem, tolerances, solver, cells, cores)
            rows = list(analysis.answer(question))
        except OutOfTime:
            out_of_time = True
    write_rows(path, [{**scenario.key, **row} for row in rows], analysis.schema)
    return part.stopped if out_of_time else {}
