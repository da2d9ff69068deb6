"""What a plan achieves, computed from its hours alone."""

from typing import NamedTuple

import numpy as np

from annualhours.audit import SLACK, full_runs
from annualhours.phrases import hours as h
from annualhours.problem import Floats, Problem


class ShortageFigures(NamedTuple):
    mrcs: float
    srcs: float
    z: float


def capacity(problem: Problem, by_task: Floats) -> Floats:
    """The hours of demand that the plan can meet, for each task and week ahead."""
    return np.einsum("i,ij,ijt->jt", problem.counts, problem.efficiency, by_task)


def hours_short(problem: Problem, by_task: Floats) -> Floats:
    short = problem.forecast - capacity(problem, by_task)
    return np.where(short > 1e-9 * problem.forecast + 1e-6, short, 0.0)


def shortage_figures(problem: Problem, short: Floats, equal: bool = False) -> ShortageFigures:
    """The paper's MRCS, SRCS and Z for the given hours short."""
    needed = problem.forecast > 0
    relative = np.maximum(short[needed], 0) / problem.forecast[needed]
    worst = float(relative.max(initial=0))
    total = worst * int(needed.sum()) if equal else float(relative.sum())
    return ShortageFigures(worst, total, problem.alpha * worst + problem.beta * total)


def annual_hours(problem: Problem, by_task: Floats) -> Floats:
    return problem.worked_this_year + by_task.sum(axis=(1, 2))


def hours_above(problem: Problem, by_task: Floats, bound: Floats) -> float:
    """Annual hours above `bound`, summed over people."""
    return float(problem.counts @ np.maximum(annual_hours(problem, by_task) - bound, 0))


def limits_in_the_way(problem: Problem, by_task: Floats) -> dict[str, float]:
    """For each limit, the share of people it stops from working more where demand falls short.

    Each task and week counts by its hours short, and each person who can do the task equally.
    """
    short, weekly = hours_short(problem, by_task), by_task.sum(axis=1)
    able = (problem.efficiency > 0) * problem.counts[:, None]
    weight = (able / np.maximum(able.sum(axis=0), 1)) @ short
    if not weight.any():
        return {}
    share, week_max = problem.availability[:, problem.ahead], problem.week_max[:, problem.ahead]
    # Someone with spare hours to move from another week is not stopped by their annual maximum.
    spare = capacity(problem, by_task) - problem.forecast > SLACK
    movable = ((by_task > SLACK) & spare).any(axis=1) & (
        weekly > problem.week_min[:, problem.ahead] + SLACK
    )
    at_year_max = (annual_hours(problem, by_task) >= problem.year_max - SLACK) & ~movable.any(
        axis=1
    )
    stopped = {
        "the annual maximum (year_max)": at_year_max[:, None] * share,
        "the weekly maximum (week_max)": (weekly >= week_max - SLACK) * share,
        "leave": 1 - share,
    }
    for length, average in problem.rolling_limits:
        name = f"the rolling limit of {h(average)} over {length} weeks"
        stopped[name] = (full_runs(problem, weekly, length, average) > 0) * share
    shares = {name: float((weight * stop).sum() / weight.sum()) for name, stop in stopped.items()}
    return dict(sorted(((n, round(s, 6)) for n, s in shares.items() if s), key=lambda x: -x[1]))
