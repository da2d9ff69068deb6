"""This shortlists who should learn which task by dual prices, since each pair costs a solve to measure."""

from collections import Counter

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.core.pooling import as_modelled
from annualhours.core.session import opened, run
from annualhours.core.solvers.optimiser import SolveSettings
from annualhours.core.solvers.options import SolverOptions
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.translation import full_problem

# Small staffs get a longer list, as their solves are cheap and their prices coarse.
SHORTEST, LONGEST, WORKER_WEEKS = 3, 20, 16_000


def cover_prices(problem: WorkforceProblem, options: SolverOptions) -> tuple[Floats, Floats]:
    """Return what an hour of cover is worth, by task and week, and each worker's weekly hours at those prices.

    α is 0, or the few worst weeks would set all prices. HiGHS always solves it, as duals are not unique.
    """
    without_worst = full_problem(problem.with_goal(alpha=0, equal_shortage=False))
    modelled, unfold = as_modelled(without_worst, pooled=True)

    def work(settings: SolveSettings) -> tuple[Floats, Floats]:
        with opened(modelled, None, settings) as (model, optimiser):
            optimiser.minimise(model.shortage.z * modelled.cost_scale)
            prices = np.zeros(problem.forecast.shape)
            prices[problem.forecast > 0] = np.abs(optimiser.duals[model.lp.places_of("demand")])
            return prices, unfold(model.task_hours.value(optimiser.values)).sum(axis=1)

    return run(options._replace(name="highs"), work)


def training_gains(problem: WorkforceProblem, options: SolverOptions) -> Floats:
    """Return what each worker's hours would be worth on each task, beyond their worth now."""
    prices, weekly = cover_prices(problem, options)
    prices = prices + 1e-6 * prices.mean()
    now = (problem.efficiency[:, :, None] * prices).max(axis=1, keepdims=True)
    trained = np.minimum(problem.efficiency.max(axis=1), 1)[:, None, None] * prices
    hours = (weekly + problem.limits.week_max[:, problem.ahead])[:, None] / 2
    return np.asarray(((np.maximum(trained - now, 0) + 1e-9) * hours).sum(axis=2))


def shortlist(problem: WorkforceProblem, options: SolverOptions) -> list[tuple[int, int]]:
    """Return the pairs of a worker and a new task that are worth a solve, best first.

    A price holds only for a small change, so tasks and skills take turns, and people alike count once.
    """
    if problem.efficiency.all():
        return []
    gain = training_gains(problem, options)
    limits = problem.limits
    by_week = problem.availability, limits.week_max, problem.history.worked
    traits = np.column_stack([problem.efficiency, *by_week, limits.year_max])
    seen = set[tuple[bytes, int]]()
    turns = Counter[int | tuple[bytes, int]]()
    ranked = []
    untrained = np.argwhere(problem.efficiency == 0).tolist()
    for i, j in sorted(untrained, key=lambda pair: -gain[*pair]):
        if (same := (traits[i].tobytes(), j)) not in seen:
            seen.add(same)
            skills = problem.efficiency[i].tobytes(), j
            turns.update([j, skills])
            ranked.append((gain[i, j] / (turns[skills] * np.sqrt(turns[j])), i, j))
    length = np.clip(WORKER_WEEKS // problem.availability.size, SHORTEST, LONGEST)
    return [(i, j) for _, i, j in sorted(ranked, reverse=True)[:length]]
