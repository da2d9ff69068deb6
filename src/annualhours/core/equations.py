"""Equations (1)-(21): the crisp model, and the four groups of limits that the fuzzy models soften.

Shortages are relative (S_jt / D_jt), and sums over people are divided by the mean count, so the
coefficients stay near 1 at any staff size.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from annualhours.core.algebra.program import Linear, Program
from annualhours.core.arrays import Floats
from annualhours.core.extensions import interface
from annualhours.core.extensions.extension import Extension
from annualhours.core.problem import RollingLimit, Tolerances
from annualhours.workforce.account import account
from annualhours.workforce.limits import annual_limits, balance_in_reach, rolling_spare, trailing
from annualhours.workforce.problem import WorkforceProblem, per_problem

GROUPS = ("objective", "year_max", "year_min", "demand")


class Shortage(NamedTuple):
    relative: Linear  # S_jt / D_jt
    z: Linear  # Z


@dataclass(frozen=True)
class Formulation:
    problem: WorkforceProblem
    lp: Program
    task_hours: Linear  # A_ijt
    hours: Linear  # Y_it
    cover: Linear  # Σ_i n_i RE_ij A_ijt and that of temporary staff, over the mean count
    temporary: Linear  # their hours, over the mean count; 0 unless the problem has costs
    shortage: Shortage
    satisfaction: Linear  # μ of each of GROUPS; constant 1 in the crisp model
    least_satisfaction: Linear  # λ
    own_objectives: tuple[Linear, ...] = ()  # those of an extension's operator

    @property
    def weights(self) -> Floats:
        return self.problem.counts / self.problem.counts.mean()

    @property
    def cost_scale(self) -> float:
        return cost_scale(self.problem)


def cost_scale(problem: WorkforceProblem) -> float:
    """Lifts an hour's effect on Z, about β / D, well clear of the solvers' tolerances."""
    return max(float(problem.forecast.sum() / problem.counts.mean()), 1e5)


def build(
    problem: WorkforceProblem, tolerances: Tolerances | None = None, by_blocks: bool = False
) -> Formulation:
    """The crisp model or, with tolerances, the constraints that all fuzzy operators share.

    With `by_blocks`, cover is a variable, so that only one row for each task and week ties workers.
    """
    lp = Program()
    task_hours, hours = add_hours(lp, problem, problem.limits.week_min[:, problem.ahead])
    for limit in problem.limits.rolling:
        add_rolling_limit(lp, hours, problem, limit)
    counted = add_weekly_overtime(lp, hours, problem)
    if problem.limits.balance_min is not None:
        add_balance(lp, hours, counted, problem)

    fuzzy = tolerances is not None
    given = tolerances or Tolerances()
    used = lp.variable("tolerance_used", 0, 1, np.full(len(GROUPS), fuzzy), over=(GROUPS,))  # 1 - μ
    most_used = lp.variable("most_tolerance_used", 0, 1, where=fuzzy)
    lp.add("least_satisfaction", used <= most_used, fuzzy, over=(GROUPS,))

    add_annual_limits(lp, hours, counted, problem, given, above=used[1], below=used[2])
    waived = used[3] * given.demand_hours(problem.forecast)
    temporary = add_temporary(lp, problem)
    cover = add_cover(lp, task_hours, problem, by_blocks)
    if problem.goal.costs:
        cover = cover + temporary * problem.goal.costs.temporary_efficiency
    shortage = add_shortage(
        lp,
        cover,
        problem,
        waived,
        problem.goal.equal_shortage and problem.goal.is_z,
        whole_year=not fuzzy,
    )
    if fuzzy and np.isfinite(given.objective):
        add_aspiration(lp, shortage.z, problem, given, used[0])
    satisfactions = 1 - used, 1 - most_used
    return extended(
        Formulation(problem, lp, task_hours, hours, cover, temporary, shortage, *satisfactions)
    )


def extended(model: Formulation) -> Formulation:
    """With the constraints of the problem's extensions, and its operator if that is an extension's."""

    def shown_to(extension: Extension) -> interface.Model:
        groups = {group: model.satisfaction[n] for n, group in enumerate(GROUPS)}
        parts = model.task_hours, model.hours, model.shortage.z, groups, model.least_satisfaction
        return interface.Model(extension, model.problem, model.lp, *parts)

    for extension in model.problem.extensions:
        extension.call(extension.code.names["constraints"], shown_to(extension))
    if not ((own := model.problem.goal.operator) and own.operator):
        return model
    name, gamma = own.operator
    operator = own.code.names["OPERATORS"][name]
    goals = own.call(operator, shown_to(own), gamma, then=interface.objectives_of)
    return replace(model, own_objectives=goals)


def add_hours(lp: Program, problem: WorkforceProblem, week_min: Floats) -> tuple[Linear, Linear]:
    """Equations (4), (7) and (8): weekly hours within their bounds, split over a worker's tasks."""
    week_max = problem.limits.week_max[:, problem.ahead]
    present, workers, weeks = week_max > 0, problem.workers, problem.weeks
    hours = lp.variable("hours", week_min, week_max, present, parted=True, over=(workers, weeks))
    able = (problem.skills > 0) & present[:, None, :]
    task_hours = lp.variable(
        "task_hours", where=able, parted=True, over=(workers, problem.tasks, weeks)
    )
    lp.add("weekly_hours", task_hours.sum(axis=1).equals(hours), present, over=(workers, weeks))
    return task_hours, hours


@per_problem
def rolling_room(problem: WorkforceProblem, limit: RollingLimit) -> Floats:
    """What the weeks ahead may hold in each run; infinite where the weekly bounds already see to it.

    A run that history has overfilled keeps its weeks ahead at their minimums.
    """

    def ahead_in_run(weekly: Floats) -> Floats:
        padded = np.pad(weekly[:, problem.ahead], ((0, 0), (limit.weeks - 1, 0)))
        return trailing(padded, limit.weeks)[:, limit.weeks - 1 :]

    room = ahead_in_run(problem.limits.week_min) + np.maximum(rolling_spare(problem, limit), 0)
    return np.where(room < ahead_in_run(problem.limits.week_max), room, np.inf)


def add_rolling_limit(
    lp: Program, hours: Linear, problem: WorkforceProblem, limit: RollingLimit
) -> None:
    """Equation (6): cap the average over any run of weeks."""
    room = rolling_room(problem, limit)
    runs = problem.workers, [f"{week - limit.weeks + 1}_to_{week}" for week in problem.weeks]
    lp.add("rolling_limit", hours.trailing_sums(limit.weeks) <= room, np.isfinite(room), over=runs)


def add_weekly_overtime(lp: Program, hours: Linear, problem: WorkforceProblem) -> Linear:
    """The hours that count toward year_min and balance_min: at most those up to the threshold."""
    if (threshold := problem.threshold(problem.ahead)) is None:
        return hours
    beyond, over = (
        problem.limits.week_max[:, problem.ahead] - threshold,
        (problem.workers, problem.weeks),
    )
    overtime = lp.variable(
        "weekly_overtime", 0, np.maximum(beyond, 0), beyond > 0, parted=True, over=over
    )
    lp.add("weekly_overtime", hours - overtime <= threshold, beyond > 0, over)
    return hours - overtime


def add_annual_limits(
    lp: Program,
    hours: Linear,
    counted: Linear,
    problem: WorkforceProblem,
    given: Tolerances,
    above: Linear,
    below: Linear,
) -> None:
    """Equation (3), softened by (19) and (20). A bound out of reach gives way to the nearest total."""
    annual = annual_limits(problem, given)
    total = hours.sum(axis=1) + problem.worked_this_year
    ceiling = np.where(annual.over, annual.fewest, problem.limits.year_max)
    floor = np.where(annual.under, annual.most, problem.limits.year_min)
    lp.add(
        "year_max",
        total <= ceiling + above * (given.year_max * ~annual.over),
        over=(problem.workers,),
    )
    lp.add(
        "year_min",
        counted.sum(axis=1) + account.counted_so_far(problem)
        >= floor - below * (given.year_min * ~annual.under),
        over=(problem.workers,),
    )


def add_balance(lp: Program, hours: Linear, counted: Linear, problem: WorkforceProblem) -> None:
    """The running balance, as bounds on the hours up to each week.

    No linear program can keep weekly overtime out of an upper limit, so there it is counted in, which is safe.
    """
    (low, high), over = balance_in_reach(problem), (problem.workers, problem.weeks)
    so_far = lp.variable("hours_so_far", np.clip(low, 0, high), high, parted=True, over=over)
    lp.add("balance", (so_far - so_far.earlier()).equals(hours), over=over)
    if counted is not hours:
        lp.add("balance_min", counted.trailing_sums(len(problem.weeks)) >= low, low > 0, over)


def add_temporary(lp: Program, problem: WorkforceProblem) -> Linear:
    most = problem.goal.costs.temporary_max / problem.counts.mean() if problem.goal.costs else 0
    hours = lp.variable(
        "temporary", where=(problem.forecast > 0) & (most > 0), over=(problem.tasks, problem.weeks)
    )
    lp.add("temporary_max", hours.sum(axis=0) <= most, 0 < most < np.inf, over=(problem.weeks,))
    return hours


def add_cover(
    lp: Program, task_hours: Linear, problem: WorkforceProblem, by_blocks: bool
) -> Linear:
    people = problem.counts[:, None] / problem.counts.mean()
    summed = (task_hours * (people[:, :, None] * problem.skills)).sum(axis=0)
    if not by_blocks:
        return summed
    cover = lp.variable("cover", np.zeros(summed.shape))
    lp.add("cover", cover.equals(summed))
    return cover


def add_shortage(
    lp: Program,
    cover: Linear,
    problem: WorkforceProblem,
    waived: Linear | float,
    equal: bool,
    whole_year: bool = True,
) -> Shortage:
    """Equations (1), (2) and (5), softened by (21): cover, shortage and waived hours meet demand.

    For the `whole_year`, S is no less than in the weeks gone by, so time passing is no reason to replan.
    """
    demand = problem.forecast
    needed, over = demand > 0, (problem.tasks, problem.weeks)
    worst = lp.variable("worst", problem.goal.worst_so_far * (whole_year and not equal))  # S
    if equal:
        relative = worst * needed
    else:
        relative = lp.variable("relative_shortage", where=needed, over=over)
        lp.add("worst_shortage", relative <= worst, needed, over)
    met = cover + (relative * demand + waived - demand) * (1 / problem.counts.mean())
    lp.add("demand", met >= 0, needed, over)
    return Shortage(relative, problem.goal.alpha * worst + problem.beta * relative.sum())


def add_aspiration(
    lp: Program, z: Linear, problem: WorkforceProblem, given: Tolerances, used: Linear
) -> None:
    """Equations (9) and (18), scaled so that β is not lost beside α."""
    excess = z - given.aspiration - used * given.objective
    lp.add("aspiration", excess * problem.forecast.size <= 0)
