"""What a plan achieves, computed from its hours alone."""

from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.workforce.account.account import in_tiers
from annualhours.workforce.problem import WorkforceProblem


class ShortageFigures(NamedTuple):
    mrcs: float
    srcs: float
    z: float


def capacity(problem: WorkforceProblem, by_task: Floats) -> Floats:
    """The hours of demand that the plan can meet, for each task and week ahead."""
    return (
        np.einsum("i,ijt,ijt->jt", problem.counts, problem.skills, by_task)
        + problem.temporary_cover
    )


def hours_short(problem: WorkforceProblem, by_task: Floats) -> Floats:
    short = problem.forecast - capacity(problem, by_task)
    return np.where(short > 1e-9 * problem.forecast + 1e-6, short, 0.0)


def shortage_figures(
    problem: WorkforceProblem, short: Floats, equal: bool = False
) -> ShortageFigures:
    """The paper's MRCS, SRCS and Z for the given hours short."""
    needed = problem.forecast > 0
    relative = np.maximum(short[needed], 0) / problem.forecast[needed]
    worst = float(relative.max(initial=0))
    total = worst * int(needed.sum()) if equal else float(relative.sum())
    return ShortageFigures(worst, total, problem.goal.alpha * worst + problem.beta * total)


def annual_hours(problem: WorkforceProblem, by_task: Floats) -> Floats:
    return problem.worked_this_year + by_task.sum(axis=(1, 2))


def hours_above(problem: WorkforceProblem, by_task: Floats, bound: Floats) -> float:
    """Annual hours above `bound`, summed over people."""
    return float(problem.counts @ np.maximum(annual_hours(problem, by_task) - bound, 0))


def annual_figures(problem: WorkforceProblem, by_task: Floats) -> dict[str, float]:
    """For all staff: the hours planned, and by how much the years' totals pass their bounds."""
    limits = problem.limits
    below = np.maximum(limits.year_min - annual_hours(problem, by_task), 0)
    return {
        "hours_handed_out": round(float(problem.counts @ by_task.sum(axis=(1, 2))), 5),
        "overtime_hours": round(hours_above(problem, by_task, limits.year_min), 5) + 0.0,
        "hours_above_year_max": round(hours_above(problem, by_task, limits.year_max), 4),
        "hours_below_year_min": round(float(problem.counts @ below), 4),
    }


def costs(
    problem: WorkforceProblem, by_task: Floats, short: Floats | None = None
) -> dict[str, float]:
    """Of the year's contracted hours and overtime, and of what is hired or short in the weeks ahead."""
    assert problem.goal.costs
    rates, short = problem.goal.costs, hours_short(problem, by_task) if short is None else short
    ends, tiers = np.array(rates.overtime).T
    overtime = in_tiers(annual_hours(problem, by_task) - problem.limits.year_min, ends)
    return {
        "contracted": float(
            rates.contracted * problem.counts @ np.maximum(problem.limits.year_min, 0)
        ),
        "overtime": float(problem.counts @ overtime @ tiers),
        "temporary": 0
        if problem.temporary is None
        else float(rates.temporary_rate * problem.temporary.sum()),
        "short": float(rates.short @ short.sum(axis=1)),
    }


def cost(problem: WorkforceProblem, by_task: Floats) -> float:
    return sum(costs(problem, by_task).values())
