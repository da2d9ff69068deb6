"""The crisp model, equations (1) to (8) of the paper, in the paper's order.

It differs from the print in two ways, which keep its coefficients near 1 and change no optimum. The
variable for a shortage is the relative one, S_jt / D_jt. And a worker stands for n_i identical people,
so sums over people are weighted by `problem.people`. building.py puts the equations together.
"""

from typing import NamedTuple

from annualhours.core.algebra.program import Linear, Program
from annualhours.core.arrays import trailing
from annualhours.core.problem import Problem


class Shortage(NamedTuple):
    """These variables say by how much demand is not met."""

    relative: Linear  # S_jt / D_jt
    worst: Linear  # S
    z: Linear  # Z


def objective(lp: Program, problem: Problem, equal: bool, floor: float) -> Shortage:
    """Equation (1): minimise Z = α S + β Σ S_jt / D_jt.

    With `equal`, every S_jt / D_jt is S itself. Otherwise S is at least `floor`.
    """
    needed = problem.demand > 0
    worst = lp.variable("worst", 0 if equal else floor)
    over = problem.tasks, problem.weeks
    relative = (
        worst * needed if equal else lp.variable("relative_shortage", 0, where=needed, over=over)
    )
    return Shortage(relative, worst, problem.weights.alpha * worst + problem.beta * relative.sum())


def add_worst_shortage(lp: Program, problem: Problem, shortage: Shortage) -> None:
    """Equation (2): S ≥ S_jt / D_jt."""
    over = problem.tasks, problem.weeks
    lp.add("worst_shortage", shortage.relative <= shortage.worst, problem.demand > 0, over)


def add_annual_limits(
    lp: Program, problem: Problem, hours: Linear, counted: Linear, above: Linear, below: Linear
) -> None:
    """Equation (3): L_i ≤ Σ_t Y_it ≤ U_i.

    The fuzzy models may go `above` and `below` by so many hours. The `counted` hours are Y_it too,
    unless an addition keeps some of them from counting toward L_i.
    """
    limits, over = problem.limits, (problem.workers,)
    lp.add("year_max", hours.sum(axis=1) <= limits.year_max + above, over=over)
    lp.add("year_min", counted.sum(axis=1) >= limits.year_min - below, over=over)


def weekly_hours(lp: Program, problem: Problem) -> Linear:
    """Equations (4) and (7): L_it ≤ Y_it ≤ U_it, where L_it is never below 0."""
    low, high = problem.limits.week_min, problem.limits.week_max
    over = problem.workers, problem.weeks
    return lp.variable("hours", low, high, where=high > 0, parted=True, over=over)


def staff_cover(problem: Problem, task_hours: Linear) -> Linear:
    """Return Σ_i n_i RE_ij A_ijt, the demand that the staff's hours meet in equation (5)."""
    return (task_hours * (problem.people[:, None, None] * problem.efficiency)).sum(axis=0)


def add_demand(
    lp: Program, problem: Problem, cover: Linear, shortage: Shortage, waived: Linear | float = 0
) -> None:
    """Equation (5): Σ_i RE_ij A_ijt + S_jt ≥ D_jt. The fuzzy models may leave `waived` hours uncounted."""
    demand = problem.demand
    met = cover + (shortage.relative * demand + waived - demand) * (1 / problem.unit)
    lp.add("demand", met >= 0, demand > 0, over=(problem.tasks, problem.weeks))


def add_rolling_limits(lp: Program, problem: Problem, hours: Linear) -> None:
    """Equation (6): Σ Y_it ≤ h_K K over every run of K weeks. A run that U_it already limits gets no row."""
    for place, (length, _) in enumerate(problem.limits.rolling):
        room = problem.limits.rolling_room[:, place]
        can_bind = room < trailing(problem.limits.week_max, length, before=0)
        runs = problem.workers, [f"{week - length + 1}_to_{week}" for week in problem.weeks]
        lp.add("rolling_limit", hours.trailing_sums(length) <= room, can_bind, over=runs)


def hours_by_task(lp: Program, problem: Problem, hours: Linear) -> Linear:
    """Equation (8): A_ijt ≥ 0, on the tasks that a worker can do. They add up to Y_it = Σ_j A_ijt."""
    workers, tasks, weeks = problem.workers, problem.tasks, problem.weeks
    present = problem.limits.week_max > 0
    able = (problem.efficiency > 0) & present[:, None, :]
    task_hours = lp.variable("task_hours", 0, where=able, parted=True, over=(workers, tasks, weeks))
    lp.add("weekly_hours", task_hours.sum(axis=1).equals(hours), present, over=(workers, weeks))
    return task_hours
