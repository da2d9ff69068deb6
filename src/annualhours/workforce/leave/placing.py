"""Leave that is not booked yet, and the long weeks, placed once for a scenario.

Always on HiGHS, so that the placement does not depend on a licence. Extensions are not asked: their
constraints are built for each cell, on the weeks that are then left.
"""

from contextlib import suppress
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
from annualhours.workforce.leave import rules
from annualhours.workforce.leave.crowding import why_not
from annualhours.workforce.leave.diving import Choice, best_cover, held_near
from annualhours.workforce.leave.preferences import as_preferred
from annualhours.workforce.long_weeks.rules import with_caps
from annualhours.workforce.problem import WorkforceProblem, without_extensions


class Placement(NamedTuple):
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
        if self.status != OPTIMAL:
            return Outcome(self.status, "highs", self.message)
        if problem.leave.rules:
            problem = rules.with_leave(problem, self.shares)
        return problem if self.caps is None else with_caps(problem, self.caps)


def place_leave(problem: WorkforceProblem, options: SolverOptions) -> Placement:
    """And choose the long weeks."""
    own, order = in_fixed_order(rules.with_none_left(without_extensions(problem)))
    none, back = np.zeros(problem.availability[:, problem.ahead].shape), np.argsort(order)
    try:
        found = run(options._replace(name="highs", options=()), partial(place, own))
    except OutOfTime:
        why = f"Placing leave stopped at the time limit of {options.time_limit:g} s. Raise solver.time_limit."
        return Placement(TIME_LIMIT, none, message=why)
    if found is None:
        return Placement(INFEASIBLE, none, message=why_not(problem))
    caps = found.caps[back] if found.caps is not None and problem.limits.long_weeks else None
    return found._replace(shares=found.shares[back].round(9), caps=caps)


def place(problem: WorkforceProblem, settings: SolveSettings) -> Placement | None:
    def around(fixed: Floats) -> Choice | None:
        """The best cover with this leave in place, and then the rest as people would like it."""
        rest = held_near(rules.with_leave(problem, fixed, done=False).with_previous(leave=None))
        with suppress(Infeasible):
            found = as_preferred(rest, best_cover(rest, settings), settings.deadline)
            return found._replace(shares=fixed + found.shares)
        return None

    kept, soon = (
        rules.kept_leave(problem, weeks)
        for weeks in (len(problem.weeks), problem.previous.frozen_weeks)
    )
    found, moved = around(kept), None if np.array_equal(kept, soon) else around(soon)
    if found is None:
        found, moved, kept = moved, None, soon
    if found is None:
        return None
    bound, wished = found.bound, None
    if moved:  # the bound must hold for every placement, not only for those that keep the proposals
        bound = None if bound is None or moved.bound is None else min(bound, moved.bound)
    if (wishes := problem.leave.wishes) is not None:
        granted = np.where(found.shares >= wishes, wishes, 0)
        if (granted < wishes).any():
            wished = around(with_wishes(problem, soon, wishes, kept))
        lacking = problem.efficiency @ measures.hours_short(problem, found.hours) > 0.01
        harmless = np.where(lacking, granted, wishes)
        tries = [harmless] * bool((harmless > granted).any() and (harmless < wishes).any())
        # A wish for days needs no whole week.
        tries += [granted] * bool(((found.shares > granted) & (granted > 0)).any())
        others = (around(with_wishes(problem, soon, own, kept)) for own in tries)
        found = next(
            (own for own in chain([wished], others) if own and own.is_as_good_as(found)), found
        )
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


def with_wishes(problem: WorkforceProblem, fixed: Floats, wishes: Floats, kept: Floats) -> Floats:
    """`fixed` and as many wishes as the rules allow, one for each person in turn; then the earlier proposals."""
    assert problem.leave.left is not None
    shares, room = fixed.copy(), rules.room(problem) - problem.counts @ (fixed > 0)
    asked = [
        list(np.flatnonzero(own))
        for own in wishes * (fixed == 0) * (problem.availability[:, problem.ahead] >= wishes)
    ]
    needs_block, free = (
        np.asarray(rules.usable_starts(problem).any(axis=1)),
        rules.open_weeks(problem),
    )
    free |= (problem.availability[:, problem.ahead] < 1) & (
        np.arange(len(room)) >= problem.previous.frozen_weeks
    )
    for turn, i in sorted((turn, i) for i, own in enumerate(asked) for turn in range(len(own))):
        t = asked[i][turn]
        if (
            free[i, t]
            and room[t] >= problem.counts[i]
            and shares[i].sum() + wishes[i, t] <= problem.leave.left[i] + 1e-6
        ):
            shares[i, t] = wishes[i, t]
            if (
                needs_block[i]
                and not rules.usable_starts(rules.with_leave(problem, shares, done=False))[i].any()
            ):
                shares[i, t] = 0
            room[t] -= problem.counts[i] * (shares[i, t] > 0)
    if kept.any():
        rest = rules.with_leave(problem, shares, done=False)
        shares = shares + rules.kept_leave(rest, len(problem.weeks))
    return shares


def in_fixed_order(problem: WorkforceProblem) -> tuple[WorkforceProblem, Ints]:
    """Sorted by what tasks and workers are, with the workers' old places. Names order only equals.

    Many placements are about as good, and the order decides which is found.
    """
    skills = np.sort(problem.efficiency, axis=0).T
    tasks = np.lexsort([problem.tasks, *skills.T, *problem.demand.T])
    earlier = problem.previous.by_task
    problem = replace(
        problem,
        tasks=tuple(problem.tasks[j] for j in tasks),
        demand=problem.demand[tasks],
        efficiency=problem.efficiency[:, tasks],
        changing_skills=None
        if problem.changing_skills is None
        else problem.changing_skills[:, tasks],
    ).with_previous(by_task=None if earlier is None else earlier[:, tasks])
    kinds = list(zip(traits(problem), problem.counts, problem.workers, strict=True))
    order = np.array(sorted(range(len(kinds)), key=kinds.__getitem__))
    return problem.take(order, problem.counts[order]), order
