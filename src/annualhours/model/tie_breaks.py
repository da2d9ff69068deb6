"""One answer among equal optima: objectives to minimise in turn, each among the best of the last."""

from collections.abc import Iterator

import numpy as np

from annualhours.model.formulation import Model, add_shortage
from annualhours.problem import Flags
from annualhours.program import Linear


def tie_breaks(model: Model, fuzzy: bool) -> Iterator[Linear]:
    """The steps before `unsteadiness` and `habit`.

    A step's rows join the program only when its turn comes, which keeps earlier solves small.
    """
    problem, weights = model.problem, model.weights
    if fuzzy:
        yield -model.least_satisfaction * model.cost_scale
        yield -model.satisfaction.sum() * model.cost_scale
    if fuzzy or problem.equal_shortage:
        yield add_shortage(model.lp, model.task_hours, problem, 0, equal=False).z * model.cost_scale
    for hours, previous in (
        (model.hours, problem.previous),
        (model.task_hours, problem.previous_by_task),
    ):
        if previous is not None:
            known = ~np.isnan(previous)
            yield weighted_distance(model, "moved_hours", hours - np.nan_to_num(previous), known)
    yield (model.hours.sum(axis=1) * weights).sum()


def unsteadiness(model: Model) -> Linear:
    """The change from each week at work to the next, in hours of a full week, so leave is neutral."""
    share = model.problem.availability[:, model.problem.ahead]
    present = share > 0
    pace = model.hours * np.divide(1, share, where=present, out=np.zeros_like(share))
    last = np.maximum.accumulate(np.where(present, np.arange(share.shape[1]), -1), axis=1)[:, :-1]
    step = pace[:, 1:] - pace[np.arange(len(share))[:, None], last]
    return weighted_distance(model, "steady_hours", step, present[:, 1:] & (last >= 0))


def habit(model: Model) -> Linear:
    """Spare hours go to a worker's best task, and fixed uneven costs settle all else.

    So cells with the same optima get the same hours, as far as the solvers' precision goes.
    """
    workers, tasks, weeks = model.task_hours.shape
    draw = np.random.RandomState(0).random_sample  # its stream never changes between releases
    by_task = 100 * (1 - model.problem.efficiency[:, :, None]) + draw((workers, tasks, 1))
    costs = by_task + 0.1 * draw((workers, tasks, weeks))
    return (model.task_hours * (costs * model.weights[:, None, None])).sum()


def weighted_distance(model: Model, name: str, gap: Linear, where: Flags) -> Linear:
    """The sum of |gap| over people."""
    rise, drop = (model.lp.variable(name, where=where, parted=True) for _ in range(2))
    model.lp.add(name, gap.equals(rise - drop), where=where)
    return ((rise + drop) * model.weights.reshape(-1, *[1] * (where.ndim - 1))).sum()
