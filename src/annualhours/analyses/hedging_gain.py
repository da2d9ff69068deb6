"""This measures what hedging gains over the crisp plan, how much of that hours buy, and what foresight would gain."""

from collections.abc import Callable
from functools import partial
from itertools import islice

import numpy as np

from annualhours.analyses.foresight import short_with_foresight
from annualhours.analyses.question import Question
from annualhours.analyses.sampling import SampledYear, sampled_years, standard_error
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


def wages(question: Question, plan: Outcome) -> float:
    """Return what a plan costs, apart from its hours short."""
    assert plan.hours is not None
    priced = question.problem.as_planned(question.scenario.costs, plan)
    return sum(measures.costs(priced, plan.hours, 0 * priced.forecast).values())


def total_hours(problem: WorkforceProblem, plan: Outcome) -> float:
    """Return all the hours of a plan, those of temporary staff among them."""
    assert plan.hours is not None
    temporary = np.sum(plan.supplies.get(TEMPORARY, 0))
    return float(problem.counts @ plan.hours.sum(axis=(1, 2)) + temporary)


def against_crisp(
    question: Question, hedged: Outcome, short_of: Callable[[Outcome], Floats]
) -> dict[str, float]:
    """Return the hedged plan's gain, and that of one held to the crisp plan's hours.

    `short_of` gives a plan's hours short in each sampled year.
    """
    problem = question.problem

    def solved(operator: str, seen: WorkforceProblem) -> Outcome:
        outcome = solve_cell(seen, operator, None, None, question.solver)
        if outcome.status == TIME_LIMIT:
            raise OutOfTime
        return outcome

    stored = [cell.outcome for cell in question.cells if cell.operator == CRISP]
    crisp = stored[0] if stored else solved(CRISP, problem)
    crisp_hours = total_hours(problem, crisp)
    held = question.scenario.as_seen_by(HEDGED, problem)
    held = held.with_goal(costs=None, most_hours=crisp_hours * (1 + 1e-7))
    figures = {"extra_hours": total_hours(problem, hedged) - crisp_hours}
    for name, outcome in (("gain", hedged), ("gain_same_hours", solved(HEDGED, held))):
        gain = short_of(crisp) - short_of(outcome)
        figures |= {name: gain.mean(), f"{name}_error": standard_error(gain)}
    if question.scenario.costs:
        figures["extra_cost"] = wages(question, hedged) - wages(question, crisp)
    return figures


def foresight_figures(question: Question, stress: Stress, short: Floats) -> dict[str, float]:
    """Return the mean hours short with foresight, as estimated from the first sampled years.

    A plan's hours `short` in all the years correct for the first ones being good or bad ones.
    """
    options = question.solver._replace(name="highs")
    hires = any(np.any(cell.outcome.supplies.get(TEMPORARY, 0)) for cell in question.cells)
    problem = question.problem.with_goal(costs=question.scenario.costs if hires else None)
    columns = int((problem.efficiency > 0).sum() + len(problem.workers)) * len(problem.weeks)
    count = min(max(COLUMNS_IN_ALL // columns, FEWEST_YEARS), stress.years)

    def least_short(year: SampledYear) -> float:
        return run(options, partial(short_with_foresight, problem, year))

    years = islice(sampled_years(problem, stress, options.time_limit), count)
    least = np.array(list(side_by_side(least_short, years, question.at_once)))
    first = short[:count]
    slope = np.clip(np.cov(least, first)[0, 1] / max(first.var(ddof=1), 1e-12), 0, 1)
    rest = least - slope * first
    return {
        "hours_short_foresight": max(rest.mean() + slope * short.mean(), 0),
        "foresight_error": np.hypot(standard_error(rest), slope * standard_error(short)),
        "foresight_years": count,
    }
