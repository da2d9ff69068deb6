"""A plan, checked against the paper's limits by plain arithmetic that shares no code with the model."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.core.problem import Problem
from annualhours.text.phrases import hours as h

SLACK = 1e-5  # hours: above the solvers' tolerance, and under a twentieth of a second


class NamesWeeks(Protocol):
    def shown(self, week: int) -> int: ...


class Breach(NamedTuple):
    """One worker's hours break one limit."""

    worker: str
    week: int  # for a limit on several weeks, the last of them
    limit: str
    message: str

    def text(self, problem: NamesWeeks) -> str:
        return f'worker "{self.worker}", week {problem.shown(self.week)}: {self.message}'


def breaches(problem: Problem, by_task: Floats, above: float, below: float) -> Iterator[Breach]:
    """Yield each breach of (3), (4), (6) and (8). Annual hours may stray `above` and `below` their bounds."""
    limits, weekly = problem.limits, by_task.sum(axis=1)
    totals = weekly.sum(axis=1, keepdims=True)
    checks = [
        ("year_max", "above", totals, limits.year_max[:, None] + above),
        ("year_min", "below", totals, limits.year_min[:, None] - below),
        ("week_max", "above", weekly, limits.week_max),
        ("week_min", "below", weekly, limits.week_min),
    ]
    so_far = weekly.cumsum(axis=1)
    for place, (length, _) in enumerate(limits.rolling):
        runs = so_far - np.pad(so_far, ((0, 0), (length, 0)))[:, : so_far.shape[1]]
        checks.append(("rolling_limit", "above", runs, limits.rolling_room[:, place]))
    for name, side, hours, bound in checks:
        excess = hours - bound if side == "above" else bound - hours
        weeks = problem.weeks[-hours.shape[1] :]
        for i, t in np.argwhere(excess > SLACK):
            text = f"{h(hours[i, t])} is {side} {name} {h(bound[i, t])}."
            yield Breach(problem.workers[i], int(weeks[t]), name, text)
    yield from impossible_tasks(problem, by_task)


def impossible_tasks(problem: Problem, by_task: Floats) -> Iterator[Breach]:
    """Yield a breach for hours that are negative, or on a task that the worker cannot do."""
    unable = (problem.efficiency == 0) & (by_task > SLACK)
    for i, j, t in np.argwhere(unable | (by_task < -SLACK)):
        text = f'cannot work {h(by_task[i, j, t])} on task "{problem.tasks[j]}".'
        yield Breach(problem.workers[i], int(problem.weeks[t]), "task", text)
