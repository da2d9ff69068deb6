"""What hedging gains over the crisp plan, how much of that is bought with hours, and what foresight would gain."""

from collections.abc import Callable
from itertools import islice

import numpy as np

from annualhours.analyses.foresight import least_short
from annualhours.analyses.question import Question
from annualhours.analyses.sampling import sampled_years
from annualhours.core.arrays import Floats
from annualhours.core.operators import CRISP
from annualhours.core.outcome import TIME_LIMIT, Outcome
from annualhours.core.parallel import side_by_side
from annualhours.core.session import run
from annualhours.core.solvers.engine import OutOfTime
from annualhours.study.keys.analyses import Stress
from annualhours.workforce import measures
from annualhours.workforce.operator_names import HEDGED
from annualhours.workforce.problem import TEMPORARY, WorkforceProblem
from annualhours.workforce.translation import solve_cell

# Each year of foresight is a solve of its own, so a large study gets fewer.
FEWEST_YEARS, COLUMNS_IN_ALL = 12, 60_000


def against_crisp(
    question: Question, hedged: Outcome, short_of: Callable[[Outcome], Floats]
) -> dict[str, float]:
    scenario, problem = question.scenario, question.problem

    def solved(operator: str, own: WorkforceProblem) -> Outcome:
        if (outcome := solve_cell(own, operator, None, None, question.solver)).status == TIME_LIMIT:
            raise OutOfTime
        return outcome

    def hours(outcome: Outcome) -> float:
        assert outcome.hours is not None
        return float(
            problem.counts @ outcome.hours.sum(axis=(1, 2))
            + np.sum(outcome.supplies.get(TEMPORARY, 0))
        )

    def cost(outcome: Outcome) -> float:
        assert outcome.hours is not None
        return sum(
            measures.costs(
                problem.as_planned(scenario.costs, outcome),
                outcome.hours,
                0 * problem.forecast,
            ).values()
        )

    crisp = next((own.outcome for own in question.cells if own.operator == CRISP), None) or solved(
        CRISP, problem
    )
    held = scenario.as_seen_by(HEDGED, problem).with_goal(
        costs=None, most_hours=hours(crisp) * (1 + 1e-7)
    )
    figures = {"extra_hours": hours(hedged) - hours(crisp)}
    for name, outcome in (("gain", hedged), ("gain_same_hours", solved(HEDGED, held))):
        gain = short_of(crisp) - short_of(outcome)
        figures |= {name: gain.mean(), f"{name}_error": gain.std(ddof=1) / np.sqrt(len(gain))}
    return figures | ({"extra_cost": cost(hedged) - cost(crisp)} if scenario.costs else {})


def foresight(question: Question, stress: Stress, short: Floats, hires: bool) -> dict[str, float]:
    """From the first years. A plan's hours `short` in all of them correct for those being good or bad ones."""
    options = question.solver._replace(name="highs")
    problem = question.problem.with_goal(costs=question.scenario.costs if hires else None)
    columns = int((problem.efficiency > 0).sum() + len(problem.workers)) * len(problem.weeks)
    count = min(max(COLUMNS_IN_ALL // columns, FEWEST_YEARS), stress.years)
    years = islice(sampled_years(problem, stress, options.time_limit), count)
    least = np.array(
        list(
            side_by_side(
                lambda year: run(options, lambda own: least_short(problem, *year, own)),
                years,
                question.at_once,
            )
        )
    )
    slope = np.clip(
        np.cov(least, short[:count])[0, 1] / max(short[:count].var(ddof=1), 1e-12), 0, 1
    )
    rest = least - slope * short[:count]
    return {
        "hours_short_foresight": max(rest.mean() + slope * short.mean(), 0),
        "foresight_error": np.sqrt(
            rest.var(ddof=1) / count + slope**2 * short.var(ddof=1) / len(short)
        ),
        "foresight_years": count,
    }
