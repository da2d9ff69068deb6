"""This finds the fewest hours short in a year whose demand and sickness are known in advance."""

from dataclasses import replace

import numpy as np

from annualhours.analyses.sampling import SampledYear
from annualhours.core.additions import Steps
from annualhours.core.session import fix_integers, opened
from annualhours.core.solvers.optimiser import SolveSettings
from annualhours.workforce.history.freezing import freeze_weeks
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.translation import full_problem


def short_with_foresight(
    problem: WorkforceProblem, year: SampledYear, settings: SolveSettings
) -> float:
    """Return the fewest hours short in a sampled year, within every hard limit."""
    known = as_known(problem, year)
    away = 1 - year.present / problem.counts[:, None]
    least, most = known.limits.week_min[:, known.ahead], known.limits.week_max[:, known.ahead]
    ill = (away > 0) & (most > 0)
    unit = float(problem.counts.mean())
    with opened(full_problem(known), None, settings) as (model, optimiser):
        lost = model.task_hours[:, -1]
        model.lp.add("ill", lost >= away * least, ill)
        model.lp.add("at_work", model.hours - lost <= (1 - away) * most, ill)
        short = (model.shortage.relative * (known.forecast / unit)).sum()
        fix_integers(optimiser, model, Steps([[short]]))
        return max(optimiser.minimise(short) * unit, 0)


def as_known(problem: WorkforceProblem, year: SampledYear) -> WorkforceProblem:
    """Return the problem with a year's demand, and a last task that no one needs.

    The hours of those who are ill still count toward their limits, so they go to that task.
    """
    demand = np.vstack([problem.demand, 0 * problem.demand[0]])
    demand[:-1, problem.first_week - 1 :] = year.demand
    ever_ill = np.any(year.present < problem.counts[:, None], axis=1)
    skills = problem.changing_skills
    if skills is not None:
        skills = np.hstack([skills, ever_ill[:, None, None] + 0 * skills[:, :1]])
    return replace(
        freeze_weeks(problem).with_previous(hours=None, by_task=None),
        tasks=(*problem.tasks, ""),
        demand=demand,
        efficiency=np.column_stack([problem.efficiency, ever_ill]),
        changing_skills=skills,
    ).with_goal(equal_shortage=False)
