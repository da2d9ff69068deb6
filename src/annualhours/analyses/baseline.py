"""What annualised hours replace: the same hours, spread evenly."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from annualhours.analyses.question import Analysis, Question, Row
from annualhours.analyses.tradeoff import shortage_model
from annualhours.planning.cell import TIME_LIMIT
from annualhours.planning.session import run
from annualhours.problem import Floats, Problem, SolverOptions
from annualhours.results import schemas
from annualhours.solvers.engine import OutOfTime
from annualhours.solvers.optimiser import Optimiser, Settings


def answer(question: Question) -> Iterator[Row]:
    """A row with no operator for year_min spread evenly, then one for each plan's own hours."""
    problem, solver = question.problem, question.scenario.solver
    yield {"overtime_hours": 0, "even_hours_short": short_if_even(problem, None, solver)}
    known: dict[bytes, float] = {}
    for operator, gamma, outcome in question.cells:
        if outcome.status == TIME_LIMIT:
            raise OutOfTime
        if outcome.hours is not None and not outcome.figures.get("temporary_hours"):
            totals = outcome.hours.sum(axis=(1, 2))
            if (same := totals.round(6).tobytes()) not in known:
                known[same] = short_if_even(problem, totals, solver)
            yield {
                **outcome.figures,
                "operator": operator,
                "gamma": gamma,
                "even_hours_short": known[same],
            }


def short_if_even(problem: Problem, totals: Floats | None, options: SolverOptions) -> float:
    """The least hours short when each worker's `totals` fill their available weeks ahead evenly.

    Without `totals`, what is left of year_min: a year with no annualising and no overtime.
    """
    if totals is None:
        totals = np.maximum(problem.year_min - problem.worked_this_year, 0)
    weeks = problem.availability[:, problem.ahead].sum(axis=1)
    pace = np.divide(totals, weeks, where=weeks > 0, out=np.zeros_like(weeks))
    even = problem.availability * pace[:, None]
    fixed = replace(
        problem,
        week_min=even,
        week_max=even,
        year_min=np.zeros_like(totals),
        year_max=problem.worked_this_year + totals + 1,
        rolling_limits=(),
        balance_min=None,
        balance_max=None,
        frozen_weeks=0,
    )

    def work(settings: Settings) -> float:
        model, short = shortage_model(fixed, options)
        with Optimiser(model.lp, settings) as optimiser:
            optimiser.minimise(short * (100 / model.problem.counts.mean()))
            return round(float(short.value(optimiser.values)), 6)

    return run(options, work)


ANALYSIS = Analysis(
    answer,
    schemas.schema(schemas.CELL, schemas.real("overtime_hours", "hours_short", "even_hours_short")),
    asked=lambda scenario: scenario.settings.tradeoff,
    reads=lambda operator: True,
)
