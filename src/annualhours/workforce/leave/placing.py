"""Leave that is not booked yet is placed here, and the long weeks are chosen, once for a scenario.

It is always done on HiGHS, so that the placement does not depend on a licence. Extensions are not asked:
their constraints are built for each cell, on the weeks that are then left.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats, Ints
from annualhours.core.outcome import INFEASIBLE, OPTIMAL, TIME_LIMIT, Outcome
from annualhours.core.pooling import traits
from annualhours.core.session import run
from annualhours.core.solvers.engine import Infeasible, OutOfTime
from annualhours.core.solvers.optimiser import SolveSettings
from annualhours.core.solvers.options import SolverOptions
from annualhours.workforce import measures
from annualhours.workforce.history.freezing import freeze_weeks
from annualhours.workforce.leave import rules
from annualhours.workforce.leave.best_cover import LeaveChoice, best_cover
from annualhours.workforce.leave.obstacles import why_leave_cannot_fit
from annualhours.workforce.leave.preferences import as_preferred
from annualhours.workforce.long_weeks.rules import with_caps
from annualhours.workforce.problem import WorkforceProblem, without_extensions


class Placement(NamedTuple):
    """This is a scenario's leave and long weeks as they were placed, or the reason why they were not."""

    status: str  # optimal only says that there is one; `bound` says how good
    shares: Floats  # by worker and week ahead
    caps: Floats | None = None  # the most hours that the long weeks allow
    z: float | None = None
    bound: float | None = None  # None where some annual or balance limit is out of reach
    message: str | None = None
    hours_short: float | None = None
    z_if_moved: float | None = None  # were the previous plan's proposals placed anew
    short_if_moved: float | None = None
    short_if_wished: float | None = None  # were every wish granted that the rules allow

    @property
    def gap(self) -> float:
        return np.inf if self.z is None or self.bound is None else self.z - self.bound

    def applied(self, problem: WorkforceProblem) -> WorkforceProblem | Outcome:
        """Return the problem with this leave and these long weeks, or the outcome of its cells if there are none."""
        if self.status != OPTIMAL:
            return Outcome(self.status, "highs", self.message)
        if problem.leave.rules:
            problem = rules.with_leave(problem, self.shares)
        return problem if self.caps is None else with_caps(problem, self.caps)


def place_leave(problem: WorkforceProblem, options: SolverOptions) -> Placement:
    """Place the leave that is not booked yet, and choose the long weeks."""
    ordered, order = in_fixed_order(rules.with_leave_rules(without_extensions(problem)))
    none = np.zeros((len(problem.workers), len(problem.weeks)))
    try:
        found = run(options._replace(name="highs", options=()), partial(place, ordered))
    except OutOfTime:
        why = f"Placing leave stopped at the time limit of {options.time_limit:g} s. Raise solver.time_limit."
        return Placement(TIME_LIMIT, none, message=why)
    if found is None:
        return Placement(INFEASIBLE, none, message=why_leave_cannot_fit(problem))
    back = np.argsort(order)
    caps = found.caps[back] if found.caps is not None and problem.limits.long_weeks else None
    return found._replace(shares=found.shares[back].round(9), caps=caps)


def place(problem: WorkforceProblem, settings: SolveSettings) -> Placement | None:
    """Return a placement that keeps the previous plan's proposals if it can, and grants wishes that cost no cover."""
    kept = rules.kept_leave(problem, len(problem.weeks))
    frozen = rules.kept_leave(problem, problem.previous.frozen_weeks)
    found = place_around(problem, kept, settings)
    moved = None if np.array_equal(kept, frozen) else place_around(problem, frozen, settings)
    if found is None:  # the proposals leave no room for the rest, so only the frozen ones stay
        found, moved = moved, None
        kept = frozen
    if found is None:
        return None
    bound = found.bound
    if moved:  # the bound must hold for every placement, not only for those that keep the proposals
        bound = None if bound is None or moved.bound is None else min(bound, moved.bound)

    def granting(wishes: Floats) -> LeaveChoice | None:
        return place_around(problem, with_wishes(problem, frozen, wishes, kept), settings)

    wished = None
    if (wishes := problem.leave.wishes) is not None:
        wished = granting(wishes) if (found.shares < wishes).any() else None
        for other in chain([wished], map(granting, fewer_wishes(problem, wishes, found))):
            if other and other.is_as_good_as(found):
                found = other
                break
    return Placement(
        OPTIMAL,
        found.shares,
        found.caps,
        found.z,
        None if bound is None else min(bound, found.z),
        hours_short=found.hours_short,
        z_if_moved=moved.z if moved else None,
        short_if_moved=moved.hours_short if moved else None,
        short_if_wished=wished.hours_short if wished else None,
    )


def place_around(
    problem: WorkforceProblem, fixed: Floats, settings: SolveSettings
) -> LeaveChoice | None:
    """Return the best cover with the `fixed` leave in place, and the rest as people would like it, if it fits."""
    rest = with_frozen_bounds(rules.with_some_leave(problem, fixed).with_previous(leave=None))
    try:
        found = as_preferred(rest, best_cover(rest, settings), settings.deadline)
    except Infeasible:
        return None
    return found._replace(shares=fixed + found.shares)


def with_frozen_bounds(problem: WorkforceProblem) -> WorkforceProblem:
    """Return the problem with its frozen weeks held, as they would be were its leave spread evenly."""
    held = freeze_weeks(rules.with_even_leave(problem)).limits
    end = problem.ahead.start + problem.previous.frozen_weeks
    return problem.with_limits(
        week_min=np.hstack([held.week_min[:, :end], problem.limits.week_min[:, end:]]),
        week_max=np.hstack([held.week_max[:, :end], problem.limits.week_max[:, end:]]),
    )


def fewer_wishes(problem: WorkforceProblem, wishes: Floats, found: LeaveChoice) -> Iterator[Floats]:
    """Yield the sets of wishes that are worth a try, if granting them all covers worse than what was `found`."""
    granted = np.where(found.shares >= wishes, wishes, 0)
    is_needed = problem.efficiency @ measures.hours_short(problem, found.hours) > 0.01
    harmless = np.where(is_needed, granted, wishes)
    if (harmless > granted).any() and (harmless < wishes).any():
        yield harmless
    if ((found.shares > granted) & (granted > 0)).any():  # a wish for days needs no whole week
        yield granted


def with_wishes(problem: WorkforceProblem, fixed: Floats, wishes: Floats, kept: Floats) -> Floats:
    """Return the `fixed` leave, with as many wishes as the rules allow, and then the proposals that still fit.

    People take turns at one wish each.
    """
    assert problem.leave.left is not None
    available = problem.availability[:, problem.ahead]
    shares = fixed.copy()
    places = rules.places_left(problem) - problem.counts @ (fixed > 0)
    needs_block = np.any(rules.usable_starts(problem), axis=1)
    free = rules.open_weeks(problem) | ((available < 1) & ~rules.is_frozen(problem))
    asked = (wishes > 0) & (fixed == 0) & (available >= wishes)
    turn = asked.cumsum(axis=1)
    for i, t in sorted(np.argwhere(asked).tolist(), key=lambda wish: turn[*wish]):
        affordable = shares[i].sum() + wishes[i, t] <= problem.leave.left[i] + 1e-6
        if free[i, t] and places[t] >= problem.counts[i] and affordable:
            shares[i, t] = wishes[i, t]
            if needs_block[i] and not rules.has_room_for_block(problem, shares)[i]:
                shares[i, t] = 0
            places[t] -= problem.counts[i] * (shares[i, t] > 0)
    if kept.any():
        shares += rules.kept_leave(rules.with_some_leave(problem, shares), len(problem.weeks))
    return shares


def in_fixed_order(problem: WorkforceProblem) -> tuple[WorkforceProblem, Ints]:
    """Return the problem sorted by what its tasks and workers are, and the workers' old places.

    Many placements are about as good, and the order decides which is found. Names order only equals.
    """
    skills = np.sort(problem.efficiency, axis=0).T
    tasks = np.lexsort([problem.tasks, *skills.T, *problem.demand.T])

    def reordered(by_task: Floats | None) -> Floats | None:
        return None if by_task is None else by_task[:, tasks]

    problem = replace(
        problem,
        tasks=tuple(problem.tasks[j] for j in tasks),
        demand=problem.demand[tasks],
        efficiency=problem.efficiency[:, tasks],
        changing_skills=reordered(problem.changing_skills),
    ).with_previous(by_task=reordered(problem.previous.by_task))
    kinds = list(zip(traits(problem), problem.counts, problem.workers, strict=True))
    order = np.array(sorted(range(len(kinds)), key=kinds.__getitem__))
    return problem.take(order, problem.counts[order]), order
