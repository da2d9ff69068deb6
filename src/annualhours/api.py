"""The Python interface: scenarios in, DataFrames out. docs/api.md shows it in use."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa

from annualhours.analyses import ANALYSES
from annualhours.analyses.baseline import short_if_even
from annualhours.analyses.gamma_ranges import find_gamma_ranges
from annualhours.analyses.tradeoff import trace_tradeoff
from annualhours.errors import InputError
from annualhours.inputs.study import Scenario, Study
from annualhours.inputs.study_file import validate
from annualhours.model.operators import CRISP, FUZZY, OPERATORS, has_gamma
from annualhours.model.whole import whole_model
from annualhours.planning.cell import Outcome, automatic_tolerance, solve_cell
from annualhours.planning.session import as_modelled
from annualhours.problem import Tolerances
from annualhours.program import Whole
from annualhours.results import records, schemas

if TYPE_CHECKING:
    import gurobipy


@dataclass(frozen=True, eq=False)
class Result:
    """One cell. The frames have the columns of the result files, and no rows if there is no plan."""

    summary: pd.Series
    plan: pd.DataFrame
    coverage: pd.DataFrame
    changes: pd.DataFrame
    history: pd.DataFrame


def load_study(path: str | Path) -> Study:
    """Read and check a study. Use its `scenario(demand, staff, size, sweep)`, `scenarios` and `notes`."""
    return Study.from_file(Path(path))


def build_scenario(
    demand: pd.DataFrame,
    staff: pd.DataFrame,
    *,
    absences: pd.DataFrame | None = None,
    week_bounds: pd.DataFrame | None = None,
    demand_options: dict[str, Any] | None = None,
    **settings: Any,
) -> Scenario:
    """A scenario from DataFrames shaped like the study's tables.

    `settings` are the study's keys, such as `contract`, `rolling_limits`, `fuzzy` and `solver`.
    `demand_options` are the keys of a demand entry, such as `hours_per_unit`.
    """
    extras = {"absences": absences, "week_bounds": week_bounds}
    frames = {name: frame for name, frame in extras.items() if frame is not None}
    entries = {
        "demand": [{"name": "demand", **(demand_options or {}), "file": "demand"}],
        "staff": [{"name": "staff", "file": "staff", **{name: name for name in frames}}],
    }
    frames |= {"demand": demand, "staff": staff}
    return Study(validate(settings | entries, "build_scenario"), Path(), frames=frames).scenario()


def solve(scenario: Scenario, operator: str = CRISP, gamma: float | None = None) -> Result:
    """The audited plan for one operator. A missing plan is a `status`, not an exception."""
    problem, cell = scenario.problem, scenario.key | {"operator": operator, "gamma": gamma}
    outcome = _outcome(scenario, operator, gamma)
    row = cell | records.details(problem, outcome)
    return Result(
        summary=_frame(scenario, [row], schemas.SUMMARY).iloc[0].drop("path"),
        plan=records.plan(problem, outcome.hours).to_pandas(),
        coverage=records.coverage(problem, outcome.hours).to_pandas(),
        changes=records.swept(
            records.changes(problem, outcome.hours, cell), scenario.sweep
        ).to_pandas(),
        history=records.swept(records.history(problem, scenario.key), scenario.sweep).to_pandas(),
    )


def replan(
    scenario: Scenario,
    worked: pd.DataFrame | str | Path | None = None,
    previous_plan: pd.DataFrame | str | Path | None = None,
    operator: str = CRISP,
    gamma: float | None = None,
) -> Result:
    """Plan the weeks after `worked`, as close to `previous_plan` as an equally good plan can be."""
    study = scenario.study
    frames, sources = dict(study.frames), {}
    for name, given in (("worked", worked), ("previous_plan", previous_plan)):
        if isinstance(given, pd.DataFrame):
            frames[name], sources[name] = given, {"file": name}
        elif given is not None:
            sources[name] = {"file": str(Path(given).absolute())}
    keys = study.settings.model_dump()
    keys["staff"] = [entry | sources for entry in keys["staff"] if entry["name"] == scenario.staff]
    updated = Study(validate(keys, "replan"), study.folder, study.path, frames)
    return solve(
        updated.scenario(scenario.demand, scenario.staff, scenario.size, scenario.sweep),
        operator,
        gamma,
    )


def gamma_ranges(scenario: Scenario, operator: str) -> pd.DataFrame:
    """The exact intervals of γ that share a plan, with its measures. Empty if there is no plan."""
    if not has_gamma(operator):
        choices = " or ".join(filter(has_gamma, FUZZY))
        raise InputError(f"{operator} has no γ. Use {choices}.")
    rows = find_gamma_ranges(scenario.problem, operator, _tolerances(scenario), scenario.solver)
    return _frame(
        scenario, [row | {"operator": operator} for row in rows], ANALYSES["gamma_ranges"].schema
    )


def tradeoff(scenario: Scenario) -> pd.DataFrame:
    """The corners of the least hours short against overtime. Empty if there is no plan."""
    rows = trace_tradeoff(scenario.problem, scenario.solver)
    return _frame(scenario, rows, ANALYSES["tradeoff"].schema)


def baseline(scenario: Scenario, result: Result | None = None) -> float:
    """Hours short if the annual hours of `result`, or else year_min, are spread evenly."""
    totals = None
    if result is not None:
        if result.plan.empty:
            raise InputError("The result has no plan whose hours could be spread.")
        totals = (
            result.plan.groupby("worker").hours.sum()[list(scenario.problem.workers)].to_numpy()
        )
    return short_if_even(scenario.problem, totals, scenario.solver)


def gurobi_model(
    scenario: Scenario, operator: str = CRISP, gamma: float | None = None
) -> "gurobipy.Model":
    """The cell's model, unsolved and without tie-breaks, in Gurobi's default environment."""
    from annualhours.solvers.model_files import as_gurobi

    return as_gurobi(written_model(scenario, operator, gamma))


def written_model(scenario: Scenario, operator: str, gamma: float | None) -> Whole:
    _check_option(operator, gamma)
    tolerances = _tolerances(scenario) if operator in FUZZY else None
    if isinstance(tolerances, Outcome):
        raise InputError(str(tolerances.message))
    return whole_model(
        as_modelled(scenario.problem, scenario.solver.pool)[0], operator, gamma, tolerances
    )


def _frame(
    scenario: Scenario, rows: Iterable[Mapping[str, Any]], schema: pa.Schema
) -> pd.DataFrame:
    table = pa.Table.from_pylist([{**scenario.key, **row} for row in rows], schema)
    return records.swept(table, scenario.sweep).to_pandas()


def _check_option(operator: str, gamma: float | None) -> None:
    if operator not in OPERATORS:
        raise InputError(f"{operator} is not one of {', '.join(OPERATORS)}.")
    if has_gamma(operator) and (gamma is None or not 0 <= gamma <= 1):
        raise InputError(f"{operator} needs a gamma between 0 and 1, not {gamma}.")
    if not has_gamma(operator) and gamma is not None:
        raise InputError(f"{operator} takes no gamma.")


def _outcome(scenario: Scenario, operator: str, gamma: float | None) -> Outcome:
    _check_option(operator, gamma)
    tolerances = _tolerances(scenario) if operator in FUZZY else None
    return solve_cell(scenario.problem, operator, gamma, tolerances, scenario.solver)


def _tolerances(scenario: Scenario) -> Tolerances | Outcome:
    if scenario.settings.fuzzy is None:
        raise InputError("A fuzzy operator needs the key fuzzy, with its tolerances.")
    if not scenario.automatic:
        return scenario.tolerances
    return automatic_tolerance(scenario.tolerances, _outcome(scenario, CRISP, None))
