"""Years of forecast error and sickness are sampled here, and a plan is run through them."""

import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from queue import SimpleQueue
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats, Ints
from annualhours.core.parallel import side_by_side
from annualhours.core.solvers.engine import OutOfTime
from annualhours.study.keys.analyses import Stress
from annualhours.workforce.assigning import Assignment
from annualhours.workforce.problem import WorkforceProblem


class SampledYear(NamedTuple):
    """This is one way in which the weeks ahead may turn out."""

    demand: Floats  # by task and week
    present: Ints  # the people of each row who come to work, by week


def sampled_years(
    problem: WorkforceProblem, stress: Stress, time_limit: float | None
) -> Iterator[SampledYear]:
    """Yield the years of a stress test. Draws go by name, so the order of workers and tasks changes none."""
    deadline = time.monotonic() + (time_limit or np.inf)
    # RandomState's streams never change between releases. With one each, the rates do not disturb one another.
    errors, health = (np.random.RandomState([stress.seed, stream]) for stream in range(2))
    worker_rank = np.argsort(np.argsort(problem.workers))
    task_rank = np.argsort(np.argsort(problem.tasks))
    counts = problem.counts[np.argsort(problem.workers), None]
    people = np.repeat(counts, len(problem.weeks), axis=1)
    for _ in range(stress.years):
        if time.monotonic() > deadline:
            raise OutOfTime
        level = max(1 + stress.level_error * errors.standard_normal(), 0)
        draws = errors.standard_normal(problem.forecast.shape)
        each = np.maximum(1 + stress.demand_error * draws, 0)
        present = people - health.binomial(people, stress.sickness)
        yield SampledYear(problem.forecast * level * each[task_rank], present[worker_rank])


def standard_error(by_year: Floats) -> float:
    """Return the standard error of a figure's mean over the sampled years."""
    return float(by_year.std(ddof=1) / np.sqrt(len(by_year)))


def simulate(
    problem: WorkforceProblem, weekly: Floats, years: Iterable[SampledYear], at_once: int
) -> Floats:
    """Return a row for each year, with the hours short, the worst relative shortage, and what the shortage costs."""
    idle = SimpleQueue[Assignment]()

    def outcome(year: SampledYear) -> tuple[float, float, float]:
        demand, present = year
        assignment = idle.get()
        try:
            short = assignment.hours_short(weekly * present, demand)
        finally:
            idle.put(assignment)
        money = short.sum(axis=1) @ problem.goal.costs.short if problem.goal.costs else np.nan
        return short.sum(), (short[demand > 0] / demand[demand > 0]).max(initial=0), money

    with ExitStack() as opened:
        for _ in range(at_once):
            assignment = opened.enter_context(closing(Assignment(problem)))
            # Every year starts from the forecast's basis, the nearest to all.
            assignment.hours_short(weekly * problem.counts[:, None], problem.forecast)
            idle.put(assignment)
        return np.array(list(side_by_side(outcome, years, at_once)))
