"""Each plan, run through the same sampled years of forecast error and sickness."""

import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from queue import SimpleQueue

import numpy as np

from annualhours.analyses.question import Analysis, Question, Row
from annualhours.keys.settings import Stress
from annualhours.planning.assigning import Assignment
from annualhours.planning.cell import TIME_LIMIT
from annualhours.planning.cores import side_by_side
from annualhours.problem import Floats, Ints, Problem
from annualhours.results import schemas
from annualhours.solvers.engine import OutOfTime

Sample = tuple[Floats, Ints]  # demand, and the people of each row who come to work in each week
SAME = 0.01  # hours in any week, within which two plans are one


def sampled_years(problem: Problem, stress: Stress, time_limit: float | None) -> Iterator[Sample]:
    deadline = time.monotonic() + (time_limit or np.inf)
    # RandomState's streams never change between releases. With one each, the rates do not disturb one another.
    errors, health = (np.random.RandomState([stress.seed, stream]) for stream in range(2))
    order = np.argsort(np.argsort(problem.workers)), np.argsort(np.argsort(problem.tasks))
    people = np.repeat(
        problem.counts[np.argsort(problem.workers), None], len(problem.weeks), axis=1
    )
    for _ in range(stress.years):
        if time.monotonic() > deadline:
            raise OutOfTime
        level = max(1 + stress.level_error * errors.standard_normal(), 0)
        each = np.maximum(
            1 + stress.demand_error * errors.standard_normal(problem.forecast.shape), 0
        )
        yield (
            problem.forecast * level * each[order[1]],
            (people - health.binomial(people, stress.sickness))[order[0]],
        )


def simulate(problem: Problem, weekly: Floats, years: Iterable[Sample], at_once: int) -> Floats:
    """For each year, the hours short and the worst relative shortage."""
    idle = SimpleQueue[Assignment]()

    def outcome(year: Sample) -> tuple[float, float]:
        (demand, present), assignment = year, idle.get()
        try:
            short = assignment.hours_short(weekly * present, demand)
        finally:
            idle.put(assignment)
        return short.sum(), (short[demand > 0] / demand[demand > 0]).max(initial=0)

    with ExitStack() as opened:
        for _ in range(at_once):
            idle.put(assignment := opened.enter_context(closing(Assignment(problem))))
            # Every year starts from the forecast's basis, the nearest to all.
            assignment.hours_short(weekly * problem.counts[:, None], problem.forecast)
        return np.array(list(side_by_side(outcome, years, at_once)))


def answer(question: Question, stress: Stress | None = None) -> Iterator[Row]:
    """Differences are from the crisp plan, or else the first, year by year."""
    stress, tried = stress or question.scenario.settings.stress, list[tuple[Floats, Floats]]()
    assert stress
    rows = {}
    for operator, gamma, outcome in sorted(
        question.cells, key=lambda cell: cell.operator != "crisp"
    ):
        if outcome.status == TIME_LIMIT:
            raise OutOfTime
        if outcome.hours is None:
            continue
        problem = question.problem.priced(question.scenario.costs, outcome.temporary)
        weekly = outcome.hours.sum(axis=1)
        plan = np.vstack([weekly, problem.temporary_cover])
        years = next((own for other, own in tried if np.abs(other - plan).max() < SAME), None)
        if years is None:
            sampled = sampled_years(problem, stress, question.scenario.solver.time_limit)
            years = simulate(problem, weekly, sampled, question.at_once)
            tried.append((plan, years))
        short, difference, root = (
            years[:, 0],
            years[:, 0] - tried[0][1][:, 0],
            np.sqrt(stress.years),
        )
        figures = {
            "hours_short_mean": short.mean(),
            "hours_short_p95": np.quantile(short, 0.95),
            "true_mrcs_mean": years[:, 1].mean(),
            "hours_short_error": short.std(ddof=1) / root,
            "difference": difference.mean(),
            "difference_error": difference.std(ddof=1) / root,
        }
        rounded = {name: round(float(value), 6) + 0.0 for name, value in figures.items()}
        rows[operator, gamma] = {
            "operator": operator,
            "gamma": gamma,
            "years": stress.years,
            **rounded,
        }
    yield from (rows[cell[:2]] for cell in question.cells if cell[:2] in rows)


ANALYSIS = Analysis(
    answer,
    schemas.schema(
        schemas.CELL,
        schemas.real("hours_short_mean", "hours_short_p95", "true_mrcs_mean"),
        schemas.real("hours_short_error", "difference", "difference_error"),
        schemas.whole("years"),
    ),
    asked=lambda scenario: scenario.settings.stress,
    parallel=True,
    reads=lambda operator: True,
    uses=lambda scenario: scenario.settings.model_dump()["stress"],
)
