"""Each plan, run through the same sampled years of forecast error and sickness."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from annualhours.analyses.hedging_gain import against_crisp, foresight
from annualhours.analyses.question import Analysis, Question, Row
from annualhours.analyses.sampling import sampled_years, simulate
from annualhours.core.arrays import Floats
from annualhours.core.operators import CRISP
from annualhours.core.outcome import TIME_LIMIT, Outcome
from annualhours.core.solvers.engine import Infeasible, OutOfTime
from annualhours.results import schemas
from annualhours.study.keys.analyses import Stress
from annualhours.workforce import measures
from annualhours.workforce.operator_names import HEDGED
from annualhours.workforce.problem import TEMPORARY

SAME = 0.01  # hours in any week, within which two plans are one


def answer(question: Question, stress: Stress | None = None) -> Iterator[Row]:
    """Differences are from the crisp plan, or else the first, year by year."""
    scenario, tried = question.scenario, list[tuple[Floats, Floats]]()
    keys = stress or scenario.settings.stress
    assert keys
    if any(cell.outcome.status == TIME_LIMIT for cell in question.cells):
        raise OutOfTime

    def years_of(outcome: Outcome) -> Floats:
        assert outcome.hours is not None
        problem, weekly = (
            question.problem.as_planned(scenario.costs, outcome),
            outcome.hours.sum(axis=1),
        )
        plan = np.vstack([weekly, problem.temporary_cover])
        years = next((own for other, own in tried if np.abs(other - plan).max() < SAME), None)
        if years is None:
            years = simulate(
                problem,
                weekly,
                sampled_years(problem, keys, scenario.solver.time_limit),
                question.at_once,
            )
            tried.append((plan, years))
        return years

    rows, shared, root = {}, {}, np.sqrt(keys.years)
    for operator, gamma, outcome in sorted(question.cells, key=lambda cell: cell.operator != CRISP):
        if outcome.hours is None:
            continue
        short, worst, money = years_of(outcome).T
        difference = short - tried[0][1][:, 0]
        figures = {
            "hours_short_mean": short.mean(),
            "hours_short_p95": np.quantile(short, 0.95),
            "true_mrcs_mean": worst.mean(),
            "hours_short_error": short.std(ddof=1) / root,
            "difference": difference.mean(),
            "difference_error": difference.std(ddof=1) / root,
        }
        if scenario.costs:
            priced = question.problem.as_planned(scenario.costs, outcome)
            figures["cost_mean"] = (
                sum(measures.costs(priced, outcome.hours, 0 * priced.forecast).values())
                + money.mean()
            )
        if operator == HEDGED:
            figures |= against_crisp(question, outcome, lambda own: years_of(own)[:, 0])
            hires = any(np.any(cell.outcome.supplies.get(TEMPORARY, 0)) for cell in question.cells)
            with suppress(Infeasible):  # an extension's constraints may not fit some sampled year
                shared = foresight(question, keys, short, hires)
        rows[operator, gamma] = figures
    for cell in (cell for cell in question.cells if cell[:2] in rows):
        rounded = {
            name: round(float(value), 6) + 0.0 for name, value in (rows[cell[:2]] | shared).items()
        }
        yield {"operator": cell.operator, "gamma": cell.gamma, "years": keys.years, **rounded}


ANALYSIS = Analysis(
    answer,
    schemas.schema(
        schemas.CELL,
        schemas.real("hours_short_mean", "hours_short_p95", "true_mrcs_mean"),
        schemas.real("hours_short_error", "difference", "difference_error"),
        schemas.whole("years"),
        schemas.real("cost_mean", "hours_short_foresight", "foresight_error"),
        schemas.whole("foresight_years"),
        schemas.real(
            "gain",
            "gain_error",
            "gain_same_hours",
            "gain_same_hours_error",
            "extra_hours",
            "extra_cost",
        ),
    ),
    asked=lambda scenario: scenario.settings.stress,
    parallel=True,
    reads=lambda operator: True,
    uses=lambda scenario: [scenario.settings.model_dump()["stress"], scenario.costs],
)
