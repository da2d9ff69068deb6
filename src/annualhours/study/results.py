"""A cell's result is a set of DataFrames, which the Python interface returns and extensions measure."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from annualhours.core.measures import measure
from annualhours.core.outcome import OPTIMAL, Outcome
from annualhours.errors import InputError, Misuse
from annualhours.results import cell_records, day_records, records, schemas
from annualhours.results.changes import changes
from annualhours.study.keys.extensions import NAME
from annualhours.study.scenario import Scenario
from annualhours.workforce import measures
from annualhours.workforce.account import account
from annualhours.workforce.days.split import Split
from annualhours.workforce.paper_problem import paper_problem
from annualhours.workforce.problem import WorkforceProblem

if TYPE_CHECKING:
    import pandas as pd


def no_rows() -> pd.DataFrame:
    return pa.table({}).to_pandas()


@dataclass(frozen=True, eq=False)
class Result:
    """This is one cell. The frames have the columns of the result files, and no rows if there is no plan."""

    summary: pd.Series
    plan: pd.DataFrame
    coverage: pd.DataFrame
    changes: pd.DataFrame
    history: pd.DataFrame
    leave: pd.DataFrame = field(default_factory=no_rows)
    days: pd.DataFrame = field(default_factory=no_rows)
    prices: pd.DataFrame = field(default_factory=no_rows)
    variables: pd.DataFrame = field(default_factory=no_rows)


def row_of(problem: WorkforceProblem, outcome: Outcome, split: Split | None) -> dict[str, Any]:
    """Return a cell's row of the details, without its key. `problem` has its leave placed, and is priced."""
    row = cell_records.details(outcome)
    if problem.goal.costs and outcome.hours is not None:
        row["cost"] = round(measures.cost(problem, outcome.hours), 2)
    return row | (day_records.details(split) if split else {})


def result_of(
    scenario: Scenario,
    cell: dict[str, Any],
    problem: WorkforceProblem,
    outcome: Outcome,
    split: Split | None,
) -> Result:
    """Return a cell's result, without the extensions' measures. `problem` has its leave placed."""
    problem = problem.as_planned(scenario.costs, outcome)
    row, days = cell | row_of(problem, outcome, split), schemas.DAYS.empty_table()
    if split and scenario.days:
        row["message"] = row["message"] or split.message
        days = day_records.hours(problem, scenario.days, split)
    summary, moved, history, leave = (
        records.swept(table, scenario.sweep).to_pandas()
        for table in (
            pa.Table.from_pylist([row], schemas.SUMMARY),
            changes(problem, outcome.hours, split, cell),
            records.history(problem, scenario.key),
            records.leave(problem, problem.leave.proposed, scenario.key),
        )
    )
    plan = cell_records.plan(paper_problem(problem), outcome.hours).to_pandas()
    coverage = records.coverage(problem, outcome.hours).to_pandas()
    variables = cell_records.variables(paper_problem(problem), outcome.variables).to_pandas()
    frames = plan, coverage, moved, history, leave, days.to_pandas()
    return Result(summary.iloc[0].drop("path"), *frames, variables=variables)


def measures_of(scenario: Scenario, result: Result) -> dict[str, float | None]:
    """Return the extensions' measures by the names of their columns. There are none without a plan."""
    found: dict[str, float | None] = {}
    for extension in scenario.extended.measuring if len(result.plan) else ():
        figures = extension.call(extension.code.names["measures"], result, then=checked)
        found |= {f"{extension.name}.{name}": value for name, value in figures.items()}
    for name in found.keys() & scenario.sweep.keys():
        raise InputError(f"{name} is both a swept key and a measure. Rename the extension.")
    return found


def checked(figures: Any) -> dict[str, float | None]:
    if not isinstance(figures, Mapping):
        raise Misuse(f'measures should return {{"name": number}}, not {type(figures).__name__}')
    for name, value in figures.items():
        if not re.match(NAME, str(name)):
            raise Misuse(f"a measure's name should be letters, digits, - and _, not {name!r}")
        if not (value is None or isinstance(value, Real | np.bool_)):
            raise Misuse(f"the measure {name} should be one number, not {type(value).__name__}")
    return {
        name: None if value is None or math.isnan(value) else float(f"{float(value):.9g}") + 0.0
        for name, value in figures.items()
    }


def try_measures(scenario: Scenario) -> None:
    """Try the measures on level weeks, before any plan exists, and raise faults that no plan could mend."""
    if not scenario.extended.measuring:
        return
    problem, best = scenario.problem, scenario.problem.efficiency.argmax(axis=1)
    weekly = (
        account.reference(problem)[:, problem.first_week - 1 :]
        * problem.availability[:, problem.ahead]
    )
    hours = (np.arange(len(problem.tasks)) == best[:, None])[:, :, None] * weekly[:, None, :]
    figures = measure(paper_problem(problem), hours, measures.capacity(problem, hours))
    cell = scenario.key | {"operator": scenario.settings.operators[0], "gamma": None}
    result = result_of(
        scenario,
        cell,
        problem,
        Outcome(OPTIMAL, "highs", None, hours, figures, variables=scenario.extended.variables),
        None,
    )
    try:
        measures_of(scenario, result)
    except InputError as error:
        if isinstance(
            error.__cause__, Misuse | NameError | AttributeError | ImportError | TypeError
        ):
            raise
