"""Sampled years of forecast error and sickness, and a plan's fate in them."""

import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from queue import SimpleQueue

import numpy as np

from annualhours.core.arrays import Floats, Ints
from annualhours.core.parallel import side_by_side
from annualhours.core.solvers.engine import OutOfTime
from annualhours.study.keys.analyses import Stress
from annualhours.workforce.assigning import Assignment
from annualhours.workforce.problem import WorkforceProblem

Sample = tuple[Floats, Ints]  # demand, and the people of each row who come to work in each week


def sampled_years(
    problem: WorkforceProblem, stress: Stress, time_limit: float | None
) -> Iterator[Sample]:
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


def simulate(
    problem: WorkforceProblem, weekly: Floats, years: Iterable[Sample], at_once: int
) -> Floats:
    """For each year, the hours short, the worst relative shortage, and what the shortage costs."""
    idle = SimpleQueue[Assignment]()

    def outcome(year: Sample) -> tuple[float, float, float]:
        (demand, present), assignment = year, idle.get()
        try:
            short = assignment.hours_short(weekly * present, demand)
        finally:
            idle.put(assignment)
        money = short.sum(axis=1) @ problem.goal.costs.short if problem.goal.costs else np.nan
        return short.sum(), (short[demand > 0] / demand[demand > 0]).max(initial=0), money

    with ExitStack() as opened:
        for _ in range(at_once):
            idle.put(assignment := opened.enter_context(closing(Assignment(problem))))
            # Every year starts from the forecast's basis, the nearest to all.
            assignment.hours_short(weekly * problem.counts[:, None], problem.forecast)
        return np.array(list(side_by_side(outcome, years, at_once)))
