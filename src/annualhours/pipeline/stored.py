"""A finished cell is read back from its files here."""

from dataclasses import replace
from pathlib import Path

from annualhours.core.outcome import PLANNED, Outcome
from annualhours.extensions.interface import SUPPLIED
from annualhours.pipeline.tasks import Cell
from annualhours.results import cell_records, day_records
from annualhours.results.store import read_table
from annualhours.study.results import Result, result_of
from annualhours.workforce.days.split import Split
from annualhours.workforce.operator_names import PRICED
from annualhours.workforce.paper_problem import paper_problem
from annualhours.workforce.problem import TEMPORARY, WorkforceProblem

CELL_FILES = ("plan.parquet", "coverage.parquet", "result.parquet")
DAY_FILES = ("days.parquet", "days-cover.parquet")


def stored(cell: Cell, output: Path) -> Outcome:
    """Return the cell's outcome, with its hours and supplies if it has a plan."""
    outcome, folder = cell.stored_figures(output), output / cell.path
    if outcome.status not in PLANNED:
        return outcome
    problem = paper_problem(cell.scenario.problem)
    hours = cell_records.hours_of(problem, read_table(folder / "plan.parquet"))
    names = [TEMPORARY] * bool(cell.operator in PRICED and cell.scenario.costs)
    names += [SUPPLIED] * bool(cell.scenario.extended.supplying)
    coverage = read_table(folder / "coverage.parquet") if names else {}
    supplies = {name: coverage[name].to_numpy().reshape(problem.demand.shape) for name in names}
    return replace(outcome, hours=hours, supplies=supplies)


def stored_days(cell: Cell, output: Path, with_hours: bool = True) -> Split:
    """Return the cell's days. Without their hours, only the smaller of the two files is read."""
    assert cell.scenario.days
    tables = (read_table(output / cell.path / file) for file in DAY_FILES[::-1][: 1 + with_hours])
    return day_records.split_of(cell.scenario.problem, cell.scenario.days, *tables)


def stored_result(cell: Cell, output: Path) -> Result:
    """Return the cell as the Python interface would, for an extension to measure."""
    scenario, outcome = cell.scenario, stored(cell, output)
    split = stored_days(cell, output) if scenario.days and outcome.hours is not None else None
    placed = cell.placed(output)
    problem = placed if isinstance(placed, WorkforceProblem) else scenario.problem
    result = result_of(scenario, cell.key, problem, outcome, split)
    if not (file := output / cell.path / "variables.parquet").exists():
        return result
    return replace(result, variables=read_table(file).to_pandas())
