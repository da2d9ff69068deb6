"""Each plan is run here through the same sampled years of forecast error and sickness."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from annualhours.analyses.hedging_gain import against_crisp, foresight_figures, wages
from annualhours.analyses.question import Analysis, Question, Row
from annualhours.analyses.sampling import sampled_years, simulate, standard_error
from annualhours.core.arrays import Floats
from annualhours.core.operators import CRISP
from annualhours.core.outcome import TIME_LIMIT, Outcome
from annualhours.core.solvers.engine import Infeasible, OutOfTime
from annualhours.results import schemas
from annualhours.study.keys.analyses import Stress
from annualhours.workforce.operator_names import HEDGED

SAME = 0.01  # hours in any week, within which two plans are one


class StressedPlans:
    """This runs plans through a stress test's years, and those that are all but the same only once."""

    def __init__(self, question: Question, stress: Stress) -> None:
        self.question = question
        self.stress = stress
        self.known: list[tuple[Floats, Floats]] = []

    def years_of(self, outcome: Outcome) -> Floats:
        """Return a row for each year, with the hours short, the worst relative shortage, and the shortage's cost."""
        assert outcome.hours is not None
        scenario = self.question.scenario
        problem = self.question.problem.as_planned(scenario.costs, outcome)
        weekly = outcome.hours.sum(axis=1)
        plan = np.vstack([weekly, problem.temporary_cover])
        for other, years in self.known:
            if np.abs(other - plan).max() < SAME:
                return years
        sampled = sampled_years(problem, self.stress, scenario.solver.time_limit)
        years = simulate(problem, weekly, sampled, self.question.at_once)
        self.known.append((plan, years))
        return years

    def short_of(self, outcome: Outcome) -> Floats:
        return self.years_of(outcome)[:, 0]

    def figures(self, outcome: Outcome, reference: Outcome) -> dict[str, float]:
        """Return a plan's figures, with its difference from the `reference` plan year by year."""
        reference_short = self.short_of(reference)
        short, worst, money = self.years_of(outcome).T
        difference = short - reference_short
        figures = {
            "hours_short_mean": short.mean(),
            "hours_short_p95": np.quantile(short, 0.95),
            "true_mrcs_mean": worst.mean(),
            "hours_short_error": standard_error(short),
            "difference": difference.mean(),
            "difference_error": standard_error(difference),
        }
        if self.question.scenario.costs:
            figures["cost_mean"] = wages(self.question, outcome) + money.mean()
        return figures


def answer(question: Question, stress: Stress | None = None) -> Iterator[Row]:
    """Yield a row for each cell that has a plan. Differences are from the crisp plan, or else from the first."""
    stress = stress or question.scenario.settings.stress
    assert stress
    if any(cell.outcome.status == TIME_LIMIT for cell in question.cells):
        raise OutOfTime
    cells = [cell for cell in question.cells if cell.outcome.hours is not None]
    crisp_first = sorted(cells, key=lambda cell: cell.operator != CRISP)
    plans = StressedPlans(question, stress)
    figures = {}
    foresight = {}
    for operator, gamma, outcome in crisp_first:
        figures[operator, gamma] = plans.figures(outcome, crisp_first[0].outcome)
        if operator == HEDGED:
            figures[operator, gamma] |= against_crisp(question, outcome, plans.short_of)
            with suppress(Infeasible):  # an extension's constraints may not fit some sampled year
                foresight = foresight_figures(question, stress, plans.short_of(outcome))
    for operator, gamma, _ in cells:
        row = figures[operator, gamma] | foresight
        rounded = {name: round(float(value), 6) + 0.0 for name, value in row.items()}
        yield {"operator": operator, "gamma": gamma, "years": stress.years, **rounded}


ANALYSIS = Analysis(
    answer,
    schemas.schema(
        schemas.CELL,
        schemas.real("hours_short_mean", "hours_short_p95", "true_mrcs_mean"),
        schemas.real("hours_short_error", "difference", "difference_error"),
        schemas.whole("years"),
        schemas.real("cost_mean", "hours_short_foresight", "foresight_error"),
        schemas.whole("foresight_years"),
        schemas.real("gain", "gain_error", "gain_same_hours", "gain_same_hours_error"),
        schemas.real("extra_hours", "extra_cost"),
    ),
    asked=lambda scenario: scenario.settings.stress,
    parallel=True,
    reads=lambda operator: True,
    uses=lambda scenario: [scenario.settings.model_dump()["stress"], scenario.costs],
)
