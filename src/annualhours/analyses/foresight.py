"""The fewest hours short in a year whose demand and sickness are known in advance."""

from dataclasses import replace

import numpy as np

from annualhours.core.arrays import Floats, Ints
from annualhours.core.session import opened
from annualhours.core.solvers.optimiser import SolveSettings
from annualhours.workforce.history.freezing import freeze_weeks
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.translation import full_problem


def least_short(
    problem: WorkforceProblem, demand: Floats, present: Ints, settings: SolveSettings
) -> float:
    """Within every hard limit. The hours of those who are ill still count, and go to a task that no one needs."""
    whole = np.vstack([problem.demand, 0 * problem.demand[0]])
    whole[:-1, problem.first_week - 1 :] = demand
    ever_ill, skills = (
        np.asarray((present < problem.counts[:, None]).any(axis=1)),
        problem.changing_skills,
    )
    known = replace(
        freeze_weeks(problem).with_previous(hours=None, by_task=None),
        tasks=(*problem.tasks, ""),
        demand=whole,
        efficiency=np.column_stack([problem.efficiency, ever_ill]),
        changing_skills=None
        if skills is None
        else np.hstack([skills, ever_ill[:, None, None] + 0 * skills[:, :1]]),
    ).with_goal(equal_shortage=False)
    away = 1 - present / problem.counts[:, None]
    least, most = (own[:, problem.ahead] for own in (known.limits.week_min, known.limits.week_max))
    with opened(full_problem(known), None, settings) as (model, optimiser):
        lost, ill = model.task_hours[:, -1], (away > 0) & (most > 0)
        model.lp.add("ill", lost >= away * least, ill)
        model.lp.add("at_work", model.hours - lost <= (1 - away) * most, ill)
        short = (model.shortage.relative * (known.forecast / problem.counts.mean())).sum()
        return max(optimiser.minimise(short) * float(problem.counts.mean()), 0)
