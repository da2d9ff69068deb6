"""A workforce's weeks ahead are restated here in the paper's symbols, as far as the contracts alone go."""

import numpy as np

from annualhours.core.additions import FullProblem
from annualhours.core.problem import FairShares, HourLimits, ShortageWeights
from annualhours.core.workers import per_problem
from annualhours.workforce.problem import WorkforceProblem


def is_only_the_papers(problem: WorkforceProblem) -> bool:
    """Return whether nothing that the paper lacks bears on the problem, extensions aside."""
    limits, history, goal = problem.limits, problem.history, problem.goal
    beyond = (
        *(limits.balance_min, limits.weekly_overtime, limits.week_cap, history.spill),
        *(problem.previous.hours, problem.leave.rules, goal.costs, goal.errors),
    )
    whole_year = not history.worked.size and bool((problem.availability == 1).all())
    return whole_year and not limits.long_weeks and all(part is None for part in beyond)


@per_problem
def paper_problem(problem: WorkforceProblem) -> FullProblem:
    """Return the paper's problem for the weeks ahead, with what is left of each annual bound.

    It has no additions, and its rolling limits know of no leave or history. translation.py adds those.
    """
    limits, weeks, goal = problem.limits, problem.weeks, problem.goal
    room = np.full((len(problem.workers), len(limits.rolling), len(weeks)), np.inf)
    for place, (length, average) in enumerate(limits.rolling):
        room[:, place, length - 1 :] = average * length
    everyone = np.ones(len(problem.workers), dtype=bool)
    return FullProblem(
        workers=problem.workers,
        tasks=problem.tasks,
        counts=problem.counts,
        weeks=weeks,
        week_labels=np.array([problem.shown(week) for week in weeks.tolist()]),
        demand=problem.forecast,
        efficiency=problem.skills,
        limits=HourLimits(
            week_min=limits.week_min[:, problem.ahead],
            week_max=limits.week_max[:, problem.ahead],
            year_min=limits.year_min - problem.worked_this_year,
            year_max=limits.year_max - problem.worked_this_year,
            rolling=limits.rolling,
            rolling_room=room,
            soft_year_min=everyone,
            soft_year_max=everyone,
        ),
        weights=ShortageWeights(goal.alpha, goal.equal_shortage, goal.worst_so_far),
        shares=fair_shares(problem),
    )


def fair_shares(problem: WorkforceProblem) -> FairShares:
    """Return the shares of the whole year. Someone with no hours under contract counts by their most."""
    limits, year = problem.limits, problem.this_year
    weeks = np.maximum(problem.availability[:, year].sum(axis=1), 1)
    most = np.minimum(limits.year_max, limits.week_max[:, year].sum(axis=1))
    contracted = limits.year_min + problem.opening_balance
    return FairShares(
        presence=problem.availability[:, problem.ahead],
        contract=np.maximum(np.where(contracted > 1e-6, contracted, most), weeks),
        weeks=weeks,
        due=limits.year_min - problem.worked_this_year,
        even_spare=problem.goal.even_spare,
    )
