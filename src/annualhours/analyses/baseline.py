"""This measures what annualised hours replace: the same hours, spread evenly over the weeks."""

from collections.abc import Iterator
from contextlib import closing

import numpy as np

from annualhours.analyses.question import Analysis, Question, Row
from annualhours.core.arrays import Floats
from annualhours.core.outcome import TIME_LIMIT
from annualhours.core.solvers.engine import OutOfTime
from annualhours.results import schemas
from annualhours.workforce.assigning import Assignment
from annualhours.workforce.problem import WorkforceProblem


def answer(question: Question) -> Iterator[Row]:
    """Yield a row with no operator for year_min spread evenly, then one for each plan's annual hours."""
    problem = question.problem
    yield {"overtime_hours": 0, "even_hours_short": short_if_even(problem, None)}
    known: dict[bytes, float] = {}
    for operator, gamma, outcome in question.cells:
        if outcome.status == TIME_LIMIT:
            raise OutOfTime
        if outcome.hours is not None and not outcome.figures.get("temporary_hours"):
            totals = outcome.hours.sum(axis=(1, 2))
            if (same := totals.round(6).tobytes()) not in known:
                known[same] = short_if_even(problem, totals)
            yield {
                **outcome.figures,
                "operator": operator,
                "gamma": gamma,
                "even_hours_short": known[same],
            }


def short_if_even(problem: WorkforceProblem, totals: Floats | None) -> float:
    """Return the least hours short when each worker's `totals` fill their available weeks ahead evenly.

    Without `totals`, they work what is left of year_min, which is a year with no annualising and no overtime.
    """
    if totals is None:
        totals = np.maximum(problem.limits.year_min - problem.worked_this_year, 0)
    weeks = problem.availability[:, problem.ahead].sum(axis=1)
    pace = np.divide(totals, weeks, where=weeks > 0, out=np.zeros_like(weeks))
    even = problem.availability[:, problem.ahead] * (pace * problem.counts)[:, None]
    with closing(Assignment(problem)) as assignment:
        short = assignment.hours_short(even, problem.forecast, least_hours=True)
    return round(float(short.sum()), 6)


ANALYSIS = Analysis(
    answer,
    schemas.schema(schemas.CELL, schemas.real("overtime_hours", "hours_short", "even_hours_short")),
    asked=lambda scenario: scenario.settings.tradeoff,
    reads=lambda operator: True,
)
