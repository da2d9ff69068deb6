"""What a workforce's plan achieves and costs, computed from its hours alone."""

import numpy as np

from annualhours.core import measures
from annualhours.core.arrays import Floats
from annualhours.core.outcome import Figures
from annualhours.workforce.account.account import in_tiers
from annualhours.workforce.problem import WorkforceProblem


def capacity(problem: WorkforceProblem, by_task: Floats) -> Floats:
    """Return the hours of demand that the plan can meet, for each task and week ahead."""
    staff = measures.staff_capacity(problem.counts, problem.skills, by_task)
    return staff + problem.temporary_cover + (0 if problem.supplied is None else problem.supplied)


def hours_short(problem: WorkforceProblem, by_task: Floats) -> Floats:
    return measures.uncovered(problem.forecast, capacity(problem, by_task))


def annual_hours(problem: WorkforceProblem, by_task: Floats) -> Floats:
    return problem.worked_this_year + by_task.sum(axis=(1, 2))


def hours_above(problem: WorkforceProblem, by_task: Floats, bound: Floats) -> float:
    """Return the annual hours above `bound`, summed over people."""
    return float(problem.counts @ np.maximum(annual_hours(problem, by_task) - bound, 0))


def annual_figures(problem: WorkforceProblem, by_task: Floats) -> Figures:
    """Return the hours planned for all staff, and by how much their years pass the bounds as written."""
    limits, worked = problem.limits, problem.worked_this_year
    return measures.annual_figures(
        problem.counts, by_task, limits.year_min - worked, limits.year_max - worked
    )


def costs(problem: WorkforceProblem, by_task: Floats, short: Floats | None = None) -> Figures:
    """Return the cost of the year's contracted hours and overtime, and of what is hired or short ahead."""
    rates = problem.goal.costs
    assert rates
    short = hours_short(problem, by_task) if short is None else short
    ends, tiers = np.array(rates.overtime).T
    overtime = in_tiers(annual_hours(problem, by_task) - problem.limits.year_min, ends)
    hired = 0 if problem.temporary is None else problem.temporary.sum()
    return {
        "contracted": float(
            rates.contracted * problem.counts @ np.maximum(problem.limits.year_min, 0)
        ),
        "overtime": float(problem.counts @ overtime @ tiers),
        "temporary": float(rates.temporary_rate * hired),
        "short": float(rates.short @ short.sum(axis=1)),
    }


def cost(problem: WorkforceProblem, by_task: Floats) -> float:
    return sum(costs(problem, by_task).values())
