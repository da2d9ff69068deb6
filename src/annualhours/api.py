"""The Python interface takes scenarios and returns DataFrames. docs/api.md shows it in use."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa

from annualhours.analyses import ANALYSES
from annualhours.analyses.baseline import short_if_even
from annualhours.analyses.gamma_ranges import find_gamma_ranges
from annualhours.analyses.prices import answer as prices_of
from annualhours.analyses.question import Question, Row, Solved
from annualhours.analyses.stress import answer as stress_of
from annualhours.core.algebra.program import ExportedProgram
from annualhours.core.exporting import exported_program
from annualhours.core.operators import CRISP, FUZZY
from annualhours.core.outcome import TIME_LIMIT, Outcome
from annualhours.core.parallel import usable_cores
from annualhours.core.problem import Tolerances
from annualhours.core.solvers.engine import OutOfTime
from annualhours.errors import InputError
from annualhours.extensions.expressions import Expression as Expression
from annualhours.extensions.interface import Model as Model
from annualhours.findings import Findings
from annualhours.pipeline.tasks import cells_of
from annualhours.results import cell_records, records, schemas
from annualhours.study.extensions import Extensions
from annualhours.study.keys.study_file import merged, validate
from annualhours.study.results import Result, measures_of, result_of
from annualhours.study.scenario import Scenario as Scenario
from annualhours.study.solving import Solves, with_leave_placed
from annualhours.study.statement import statement_of
from annualhours.study.study import Study
from annualhours.workforce.operator_names import HEDGED, LEAST_COST, OPERATORS, has_gamma
from annualhours.workforce.paper_problem import paper_problem
from annualhours.workforce.problem import TEMPORARY, WorkforceProblem
from annualhours.workforce.translation import modelled

if TYPE_CHECKING:
    import gurobipy


NO_TOLERANCES = "A fuzzy operator needs the key fuzzy, with its tolerances."


def load_study(path: str | Path) -> Study:
    """Read and check a study. Use its `scenario(demand, staff, size, sweep)`, `scenarios`, `notes` and `warnings`."""
    return Study.from_file(Path(path))


def build_scenario(
    demand: pd.DataFrame,
    staff: pd.DataFrame,
    *,
    absences: pd.DataFrame | None = None,
    week_bounds: pd.DataFrame | None = None,
    demand_options: dict[str, Any] | None = None,
    staff_options: dict[str, Any] | None = None,
    **settings: Any,
) -> Scenario:
    """Return a scenario made of DataFrames that are shaped like the study's tables.

    `settings` are the study's keys, such as `contract`, `rolling_limits`, `fuzzy` and `solver`.
    `demand_options` are the keys of a demand entry, such as `hours_per_unit`. `staff_options` are
    those of a staff entry, such as `levels`, or `{"absences": {"credited": ["sick"]}}`.
    """
    extras = {"absences": absences, "week_bounds": week_bounds}
    frames = {name: frame for name, frame in extras.items() if frame is not None}
    entries = {
        "demand": [{"name": "demand", **(demand_options or {}), "file": "demand"}],
        "staff": [
            merged(
                {"name": "staff", **(staff_options or {})},
                {"file": "staff", **{name: {"file": name} for name in frames}},
            )
        ],
    }
    frames |= {"demand": demand, "staff": staff}
    return Study(validate(settings | entries, "build_scenario"), Path(), frames=frames).scenario()


def solve(scenario: Scenario, operator: str = CRISP, gamma: float | None = None) -> Result:
    """Return the audited plan for one operator. A missing plan is a `status`, not an exception."""
    cell = scenario.key | {"operator": operator, "gamma": gamma}
    _check_option(scenario, operator, gamma)
    solves = _solves(scenario)
    outcome = solves.outcome(operator, gamma)
    problem = solves.problem(operator, gamma, outcome)
    split = solves.split(operator, gamma, outcome)
    result = result_of(scenario, cell, problem, outcome, split)
    attributes = (
        solves.time_off
        | cell_records.supplies_metadata(paper_problem(problem), outcome.supplies)
        | {schemas.CELL_METADATA.decode(): json.dumps(cell)}
    )
    result.plan.attrs = result.days.attrs = attributes
    for name, value in measures_of(scenario, result).items():
        result.summary[name] = value
    if not scenario.settings.prices:
        return result
    solved = [Solved(operator, gamma, outcome)] * (outcome.hours is not None)
    prices = _analysed(
        scenario, "prices", lambda question: prices_of(question._replace(cells=solved))
    )
    return replace(result, prices=prices)


def replan(
    scenario: Scenario,
    worked: pd.DataFrame | str | Path | None = None,
    previous_plan: pd.DataFrame | str | Path | None = None,
    operator: str = CRISP,
    gamma: float | None = None,
    frozen_weeks: int | None = None,
) -> Result:
    """Plan the weeks after `worked`, as close to `previous_plan` as an equally good plan can be."""
    study = scenario.context
    frames = dict(study.frames)
    sources: dict[str, object] = {} if frozen_weeks is None else {"frozen_weeks": frozen_weeks}
    for name, given in (("worked", worked), ("previous_plan", previous_plan)):
        if isinstance(given, pd.DataFrame):
            frames[name] = given
            sources[name] = {"file": name}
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


def statement(scenario: Scenario) -> pd.DataFrame:
    """Return each worker's account over the weeks that are worked: hours, and leave in weeks."""
    return pd.DataFrame(statement_of(scenario))


def gamma_ranges(scenario: Scenario, operator: str) -> pd.DataFrame:
    """Return the exact intervals of γ that share a plan, with its measures, or no rows without a plan."""
    if operator not in (choices := list(filter(has_gamma, FUZZY))):
        lack = "no γ" if operator in OPERATORS else "no exact ranges of γ"
        raise InputError(f"{operator} has {lack}. Use {' or '.join(choices)}.")

    def answer(question: Question) -> list[Row]:
        rows = find_gamma_ranges(question.problem, operator, _tolerances(scenario), scenario.solver)
        return [row | {"operator": operator} for row in rows]

    return _analysed(scenario, "gamma_ranges", answer)


def tradeoff(scenario: Scenario) -> pd.DataFrame:
    """Return the corners of the curve of least hours short against overtime, or no rows without a plan."""
    return _analysed(scenario, "tradeoff")


def levers(scenario: Scenario) -> pd.DataFrame:
    """Return changes to the rules and the staff, best first, with what each leaves short.

    There are no rows if the crisp cell has no plan, or leaves nothing short.
    """
    return _analysed(scenario, "levers")


def stress(scenario: Scenario, *results: Result, **keys: Any) -> pd.DataFrame:
    """Return how plans fare in sampled years with a wrong forecast.

    Without `results`, the study's cells are solved. `keys` replace those of the study's `stress`.
    """
    written = scenario.settings.model_dump()
    if written["stress"] is None and not keys:
        raise InputError("stress needs its keys, such as demand_error, here or in the study.")
    settings = validate(written | {"stress": (written["stress"] or {}) | keys}, "stress")
    solves = _solves(scenario)
    cells = [
        Solved(c.operator, c.gamma, solves.outcome(c.operator, c.gamma))
        for c in cells_of(scenario)
        if not results
    ]
    cells += [_solved(scenario, result) for result in results]
    return _analysed(
        scenario,
        "stress",
        lambda question: stress_of(question._replace(cells=cells), settings.stress),
    )


def baseline(scenario: Scenario, result: Result | None = None) -> float:
    """Return the hours short if the annual hours of `result`, or else year_min, are spread evenly."""
    _refuse_if_unfit(scenario, "baseline")
    totals = None
    if result is not None:
        if result.plan.empty:
            raise InputError("The result has no plan whose hours could be spread.")
        totals = (
            result.plan.groupby("worker").hours.sum()[list(scenario.problem.workers)].to_numpy()
        )
    return short_if_even(_problem(scenario), totals)


def gurobi_model(
    scenario: Scenario, operator: str = CRISP, gamma: float | None = None
) -> "gurobipy.Model":
    """Return the cell's model, unsolved and without tie-breaks, in Gurobi's default environment."""
    from annualhours.core.solvers.model_files import as_gurobi

    return as_gurobi(written_model(scenario, operator, gamma))


def written_model(scenario: Scenario, operator: str, gamma: float | None) -> ExportedProgram:
    """Return the cell's linear program as it is written to a file, without tie-breaks."""
    _check_option(scenario, operator, gamma)
    tolerances = _tolerances(scenario) if scenario.settings.softens(operator) else None
    if isinstance(tolerances, Outcome):
        raise InputError(str(tolerances.message))
    problem = scenario.as_seen_by(operator, _problem(scenario), gamma)
    return exported_program(
        modelled(problem, tolerances, scenario.solver.pool), operator, gamma, tolerances
    )


def _frame(
    scenario: Scenario, rows: Iterable[Mapping[str, Any]], schema: pa.Schema
) -> pd.DataFrame:
    """Return rows as a DataFrame that has the scenario's key in its first columns."""
    table = pa.Table.from_pylist([{**scenario.key, **row} for row in rows], schema)
    return records.swept(table, scenario.sweep).to_pandas()


def _analysed(
    scenario: Scenario, name: str, answer: Callable[[Question], Iterable[Row]] | None = None
) -> pd.DataFrame:
    """Return the table of the named analysis. `answer` stands in for its usual function."""
    _refuse_if_unfit(scenario, name)
    analysis = ANALYSES[name]
    problem = with_leave_placed(scenario)
    if isinstance(problem, Outcome) and problem.status == TIME_LIMIT:
        raise OutOfTime
    if isinstance(problem, Outcome):
        return _frame(scenario, [], analysis.schema)
    question = Question(
        scenario, problem, scenario.tolerances, scenario.solver, cores=usable_cores()
    )
    return _frame(scenario, (answer or analysis.answer)(question), analysis.schema)


def _refuse_if_unfit(scenario: Scenario, name: str) -> None:
    """Raise an InputError if the named analysis cannot keep the extensions' constraints."""
    if why := scenario.objection(name):
        raise InputError(f"{name} cannot be had: {why}")


def _solved(scenario: Scenario, result: Result) -> Solved:
    """Return a result in the form that the analyses take, if it is of this scenario."""
    problem = scenario.problem
    summary = result.summary
    hours = None
    supplies = {}
    if len(result.plan):
        if len(result.plan) != (problem.efficiency > 0).sum() * len(problem.weeks):
            raise InputError("The result is not of this scenario's workers, tasks and weeks.")
        hours = cell_records.hours_of(
            paper_problem(problem), pa.table({"hours": result.plan.hours})
        )
        supplies[TEMPORARY] = result.coverage.temporary.to_numpy().reshape(problem.forecast.shape)
    gamma = None if pd.isna(summary.gamma) else summary.gamma
    return Solved(
        summary.operator, gamma, Outcome(summary.status, summary.solver, None, hours, {}, supplies)
    )


def _solves(scenario: Scenario) -> Solves:
    """Return the object that solves the scenario's cells, with its leave placed."""
    return Solves(scenario, with_leave_placed(scenario), scenario.solver)


def _problem(scenario: Scenario) -> WorkforceProblem:
    """Return the scenario's problem with its leave placed, or raise an InputError if it cannot be."""
    if isinstance(problem := with_leave_placed(scenario), Outcome):
        raise InputError(str(problem.message))
    return problem


def _check_option(scenario: Scenario, operator: str, gamma: float | None) -> None:
    """Raise an InputError unless the scenario can be solved with this operator and γ."""
    if operator == LEAST_COST and not scenario.costs:
        raise InputError(f"{operator} needs the key costs, with its rates.")
    if operator == HEDGED and not scenario.settings.stress:
        raise InputError(
            f"{operator} needs the key stress, with the errors to hedge against, such as demand_error: 10%."
        )
    if operator not in (known := [*OPERATORS, *scenario.extended.operators]):
        context = scenario.context
        offered = Extensions(context.settings, context.folder, context.label, Findings()).owners
        hint = " Name it in the study's operators." if operator in offered else ""
        raise InputError(f"{operator} is not one of {', '.join(known)}.{hint}")
    if scenario.takes_gamma(operator) and (gamma is None or not 0 <= gamma <= 1):
        raise InputError(f"{operator} needs a gamma between 0 and 1, not {gamma}.")
    if not scenario.takes_gamma(operator) and gamma is not None:
        raise InputError(f"{operator} takes no gamma.")
    if operator in FUZZY and scenario.settings.fuzzy is None:
        raise InputError(NO_TOLERANCES)


def _tolerances(scenario: Scenario) -> Tolerances | Outcome:
    """Return the tolerances with P0 settled, or the crisp outcome if that has no plan to settle it."""
    if scenario.settings.fuzzy is None:
        raise InputError(NO_TOLERANCES)
    return _solves(scenario).tolerances
