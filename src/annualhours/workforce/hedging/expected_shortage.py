"""The operator hedged minimises the hours short, or the cost, to be expected under the forecast's errors."""

from dataclasses import dataclass

import numpy as np

from annualhours.core.additions import Addition, Formulation, Operator
from annualhours.core.algebra.program import Linear
from annualhours.core.pooling import pool
from annualhours.workforce.costs.spending import DEAREST_HOUR, Spending, spending_of
from annualhours.workforce.hedging.task_errors import TaskErrors, task_errors
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.skills import kinds_of_skill


@dataclass(frozen=True, eq=False)
class Hedging(Addition):
    """This puts the expected shortage in the place of Z. With `spending`, that is one cost among others."""

    replaces_z = True

    errors: TaskErrors
    sickness: float  # each person's chance to miss each week
    most_hours: float | None  # for all staff together
    spending: Spending | None

    @property
    def operator(self) -> Operator:
        def objectives(model: Formulation, gamma: float) -> list[Linear]:
            short = self.expected_shortage(model)
            total = self.spending.spent(model, short) if self.spending else short.sum()
            return [total * -model.problem.unit]

        def scale(model: Formulation) -> float:
            return (
                self.spending.scale(model) if self.spending else DEAREST_HOUR / model.problem.unit
            )

        return Operator(objectives, sign=-1, scale=scale)

    def expected_shortage(self, model: Formulation) -> Linear:
        """Return the expected hours short by task, in the problem's unit.

        Cover fills the steps of each task's curve in order, since each gains less than the last.
        """
        problem, lp = model.problem, model.lp
        curves, cases = self.errors
        demand, count = problem.demand / problem.unit, cases.shape[2]
        corners = max(len(curve.cover) for curve in curves)
        widths, gains = (
            np.array([np.pad(np.diff(line), (0, corners - len(line))) for line in part])[
                :, None, None, :
            ]
            for part in zip(*curves, strict=True)
        )
        room = demand[:, :, None, None] * widths
        over = problem.tasks, problem.weeks, range(1, count + 1), range(1, corners)
        below = -np.maximum(cases / problem.unit, 0)[:, :, :, None] * (np.arange(corners - 1) == 0)
        steps = lp.variable("cover_step", below, room, room > 0, over=over)
        cover = self.cover_by_case(model, count) - cases / problem.unit
        lp.add("hedged_cover", steps.sum(axis=3) <= cover, (demand > 0)[:, :, None], over[:3])
        if self.most_hours is not None:
            worked = (model.hours.sum(axis=1) * problem.people).sum()
            lp.add("most_hours", worked <= self.most_hours / problem.unit)
        slopes = gains / np.maximum(widths, 1e-12) / count
        gained = (steps * slopes).sum(axis=3).sum(axis=2).sum(axis=1)
        return gained + demand.sum(axis=1) * np.array([curve.short[0] for curve in curves])

    def cover_by_case(self, model: Formulation, count: int) -> Linear:
        """Return the cover by task, week and case. A supply is never ill, so it counts for more than staff."""
        cover = model.cover[:, :, None] if count == 1 else staff_cover_in_cases(model, count)
        worth = 1 / max(1 - self.sickness, 1e-3) - (count == 1)  # model.cover has it once already
        for supply in model.supplies.values():
            cover = cover + (supply.hours * (supply.efficiency * worth))[:, :, None]
        return cover


def staff_cover_in_cases(model: Formulation, count: int) -> Linear:
    """Return the staff's cover if each case moves hours away from people's best tasks as it needs.

    People with the same skills are one stock of hours.
    """
    problem, lp = model.problem, model.lp
    skills, kind = kinds_of_skill(problem)
    best = skills * (np.arange(skills.shape[1]) == skills.argmax(axis=1)[:, None])
    members = (kind == np.arange(len(skills))[:, None, None]) * problem.people[:, None]
    other = skills > best
    kinds = [f"skills{n + 1}" for n in range(len(skills))]
    over = kinds, problem.tasks, problem.weeks, range(1, count + 1)
    supply = lp.variable("supply", np.zeros((len(skills), len(problem.weeks))), over=over[::2])
    lp.add("supply", supply.equals((model.hours[None] * members).sum(axis=1)), over=over[::2])
    moved = lp.variable(
        "moved", np.zeros((len(problem.weeks), count)), where=other[:, :, None, None], over=over
    )
    stay = supply[:, :, None] - moved.sum(axis=1)
    lp.add("moved", stay >= 0, other.any(axis=1)[:, None, None], (over[0], *over[2:]))
    return (moved * skills[:, :, None, None] + stay[:, None] * best[:, :, None, None]).sum(axis=0)


def hedging_of(problem: WorkforceProblem) -> Hedging | None:
    if not (errors := problem.goal.errors):
        return None
    curves = task_errors(pool(problem)[0])
    return Hedging(curves, errors.sickness, problem.goal.most_hours, spending_of(problem))
