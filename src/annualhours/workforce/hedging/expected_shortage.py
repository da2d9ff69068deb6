"""The hours short that are to be expected under the errors of the forecast."""

import numpy as np

from annualhours.core.algebra.program import Linear
from annualhours.core.equations import Formulation
from annualhours.core.pooling import kinds_of_skill
from annualhours.workforce.hedging.task_errors import task_errors


def expected_shortage(model: Formulation) -> Linear:
    """By task, over the mean count. Cover fills the curve's steps in order, as each gains less than the last."""
    problem, lp, unit = model.problem, model.lp, model.problem.counts.mean()
    (curves, cases), goal, demand = task_errors(problem), problem.goal, problem.forecast / unit
    assert goal.errors
    most, count = max(len(curve.cover) for curve in curves), cases.shape[2]
    widths, gains = (
        np.array([np.pad(np.diff(own), (0, most - len(own))) for own in part])[:, None, None, :]
        for part in zip(*curves, strict=True)
    )
    room, over = (
        demand[:, :, None, None] * widths,
        (problem.tasks, problem.weeks, range(1, count + 1), range(1, most)),
    )
    below = -np.maximum(cases / unit, 0)[:, :, :, None] * (np.arange(most - 1) == 0)
    steps = lp.variable("cover_step", below, room, room > 0, over=over)
    # Temporary staff are never ill, so their hours count for more than the curves allow.
    hired = model.temporary * (goal.costs.temporary_efficiency if goal.costs else 0)
    extra = hired * (1 / max(1 - goal.errors.sickness, 1e-3) - 1)
    cover = (
        (model.cover + extra)[:, :, None]
        if count == 1
        else cover_in_cases(model, count) + (hired + extra)[:, :, None]
    )
    lp.add(
        "hedged_cover",
        steps.sum(axis=3) <= cover - cases / unit,
        (demand > 0)[:, :, None],
        over[:3],
    )
    if goal.most_hours is not None:
        lp.add(
            "most_hours", (model.hours.sum(axis=1) * model.weights).sum() <= goal.most_hours / unit
        )
    gained = (
        (steps * (gains / np.maximum(widths, 1e-12) / count)).sum(axis=3).sum(axis=2).sum(axis=1)
    )
    return gained + demand.sum(axis=1) * np.array([curve.short[0] for curve in curves])


def cover_in_cases(model: Formulation, count: int) -> Linear:
    """People with the same skills are one supply of hours, which each case moves from their best task as it needs."""
    problem, lp = model.problem, model.lp
    skills, kind = kinds_of_skill(problem)
    best = skills * (np.arange(skills.shape[1]) == skills.argmax(axis=1)[:, None])
    members = (kind == np.arange(len(skills))[:, None, None]) * model.weights[:, None]
    other = skills > best
    over = (
        [f"skills{n + 1}" for n in range(len(skills))],
        problem.tasks,
        problem.weeks,
        range(1, count + 1),
    )
    supply = lp.variable("supply", np.zeros((len(skills), len(problem.weeks))), over=over[::2])
    lp.add(
        "supply",
        supply.equals((model.hours[None] * members).sum(axis=1)),
        over=over[::2],
    )
    moved = lp.variable(
        "moved", np.zeros((len(problem.weeks), count)), where=other[:, :, None, None], over=over
    )
    stay = supply[:, :, None] - moved.sum(axis=1)
    lp.add("moved", stay >= 0, other.any(axis=1)[:, None, None], (over[0], *over[2:]))
    return (moved * skills[:, :, None, None] + stay[:, None] * best[:, :, None, None]).sum(axis=0)
