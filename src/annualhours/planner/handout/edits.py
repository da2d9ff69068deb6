"""This judges hours, days and leave that were changed by hand, and makes the plan that follows from them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.core.audit import Breach
from annualhours.core.operators import CRISP
from annualhours.core.problem import Tolerances
from annualhours.errors import InputError
from annualhours.planner.handout.edited_days import days_for, tasks_for
from annualhours.planner.handout.plan import Handout, hand_out
from annualhours.study.scenario import Scenario
from annualhours.text.phrases import hours as h
from annualhours.workforce.assigning import Assignment
from annualhours.workforce.audit import audit
from annualhours.workforce.days.audit import audit_days
from annualhours.workforce.days.data import Days, cover_by_day, short_by_day
from annualhours.workforce.history.freezing import audit_frozen_weeks
from annualhours.workforce.leave.audit import audit_leave
from annualhours.workforce.leave.rules import with_leave
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.translation import solve_cell

T = TypeVar("T")
MOST_KEPT = 500


@dataclass
class Edits:
    """This holds a plan as the planner has changed it, by worker and week ahead."""

    weekly: Floats
    leave: Floats  # proposed
    agreed: Flags  # by worker
    days: dict[tuple[int, int], Floats] = field(default_factory=dict)  # those that were typed

    def set_week(self, i: int, t: int, hours: float) -> None:
        self.weekly[i, t] = round(hours, 6)
        self.days.pop((i, t), None)

    def set_days(self, i: int, t: int, hours: Floats) -> None:
        self.set_week(i, t, hours.sum())
        self.days[i, t] = hours

    def move_leave(self, i: int, a: int, b: int) -> None:
        """Let two of a worker's weeks change places, so that the year's hours stay the same."""
        hours = self.weekly[i, [b, a]]
        self.leave[i, [a, b]] = self.leave[i, [b, a]]
        self.set_week(i, a, hours[0])
        self.set_week(i, b, hours[1])


class Edited(NamedTuple):
    """This is what follows from some edits: the days, the hours short and the limits that are broken."""

    problem: WorkforceProblem  # with the leave where it now is
    days: Days | None
    daily: Floats | None  # by worker, task, week ahead and day
    short: Floats  # by week
    breaches: list[Breach]


class Editor:
    """This judges edits to one plan, and hands the edited plan out."""

    def __init__(self, scenario: Scenario, plan: Handout, allowed: Tolerances) -> None:
        self.scenario = scenario
        self.plan = plan
        self.allowed = allowed
        self.problem = plan.problem
        self.planned = plan.hours.sum(axis=1).round(6)
        self.proposed = (
            0 * self.planned if plan.problem.leave.proposed is None else plan.problem.leave.proposed
        )
        self.assignment = None if plan.days else Assignment(self.problem)
        self.known: dict[bytes, Any] = {}  # each answer repeats most of the last one's work
        self.as_planned = self.judged(self.unedited())

    def unedited(self) -> Edits:
        """Return the plan's own hours and leave, as edits that change nothing."""
        return Edits(
            self.planned.copy(), self.proposed.copy(), np.zeros(len(self.planned), dtype=bool)
        )

    def remembered(self, work: Callable[[], T], *given: Any) -> T:
        """Return the result of `work`, which is done only once for the same `given` values."""
        key = b"|".join(np.asarray(value).tobytes() for value in given)
        if key not in self.known:
            if len(self.known) > MOST_KEPT:
                self.known.clear()
            self.known[key] = work()
        return cast(T, self.known[key])

    def with_leave(self, shares: Floats) -> tuple[WorkforceProblem, Days | None]:
        """Return the problem and its days with the proposed leave in these weeks.

        Which weeks are the long ones is now the planner's choice, and the audit counts them.
        """
        scenario = self.scenario
        problem = self.problem
        if problem.limits.long_weeks or not np.array_equal(shares, self.proposed):
            free = (
                scenario.fitted(with_leave(scenario.problem, shares))
                if problem.leave.rules
                else scenario.problem
            )
            problem = free.priced(scenario.costs, problem.temporary)
        return problem, scenario.days_with_leave(problem)

    def judged(self, edits: Edits) -> Edited:
        """Return the days, the cover and the breaches that these edits lead to."""
        problem, days = self.remembered(
            partial(self.with_leave, edits.leave.copy()), "leave", edits.leave
        )
        moved = (edits.leave != self.proposed).any(axis=1)
        rows = np.union1d(
            np.flatnonzero(moved | (edits.weekly != self.planned).any(axis=1)),
            [i for i, _ in edits.days],
        ).astype(int)
        found = audit_leave(self.scenario.problem, edits.leave) if moved.any() else []
        if len(rows):
            some = problem.take(rows, problem.counts[rows])
            weekly = edits.weekly[rows]
            found += [
                *audit(some, weekly, self.allowed.year_max, self.allowed.year_min),
                *audit_frozen_weeks(some, weekly),
            ]
        if self.assignment:
            hours = edits.weekly * problem.counts[:, None]
            short = self.assignment.hours_short(hours, problem.forecast, least_hours=True)
            return Edited(problem, None, None, short.sum(axis=0), found)
        assert days
        daily = self.daily(problem, days, edits, rows)
        if len(rows):
            known = {breach[:2] for breach in found if breach.limit.startswith("week_")}
            of_days = audit_days(problem, days, daily.sum(axis=1), edits.weekly)
            found += (
                breach for breach in of_days if breach[:2] not in known or breach.limit != "days"
            )
        return Edited(problem, days, daily, short_by_day(problem, days, daily).sum(axis=0), found)

    def daily(self, problem: WorkforceProblem, days: Days, edits: Edits, rows: Ints) -> Floats:
        """Return hours by worker, task, week and day that fit the edits of the workers in `rows`."""
        assert self.plan.daily is not None
        planned = self.plan.daily
        step = self.plan.facts["step"]
        before = planned.sum(axis=1)
        by_task = planned.copy()
        hours = before.copy()
        lacking = np.maximum(days.demand - cover_by_day(problem, planned), 0)
        for i in rows.tolist():
            typed = {t: by_day for (k, t), by_day in edits.days.items() if k == i}
            theirs = lacking[problem.efficiency[i] > 0].sum(axis=0) / problem.counts[i]
            work = partial(days_for, days, i, before[i], edits.weekly[i], typed, theirs, step)
            hours[i] = self.remembered(
                work, "days", i, edits.weekly[i], edits.leave[i], list(typed), list(typed.values())
            )
        for t in np.flatnonzero((np.abs(hours - before) > 1e-9).any(axis=(0, 2))).tolist():
            work = partial(tasks_for, problem, days, t, planned[:, :, t], hours[:, t], step)
            by_task[:, :, t] = self.remembered(work, "tasks", t, hours[:, t])
        return by_task

    def edited(self, edits: Edits, now: Edited) -> Flags:
        """Return the weeks whose hours, leave or days differ from the plan's."""
        found = (edits.weekly != self.planned) | (edits.leave != self.proposed)
        if now.daily is not None and self.plan.daily is not None:
            found |= (np.abs((now.daily - self.plan.daily).sum(axis=1)) > 1e-6).any(axis=2)
        return np.asarray(found)

    def handout(self, edits: Edits) -> Handout:
        """Return the plan with exactly the edited hours and days, or raise an InputError if they break a limit."""
        plan = self.plan
        now = self.judged(edits)
        problem, days, daily, short, breaches = now
        if breaches:
            raise InputError(
                "The edits break a limit, so the plan is not handed out:",
                *(breach.text(self.problem) for breach in breaches),
            )
        if not (edited := self.edited(edits, now)).any():
            return replace(plan, agreed=edits.agreed)
        if daily is None:
            pinned = pinned_to(problem, edits.weekly)
            hours = np.where(
                edited.any(axis=0), self.weekly_tasks(pinned, edits.weekly), plan.hours
            )
            new = hand_out(self.scenario, pinned, hours, self.allowed, plan.facts["step"], {})
        else:
            notes = [
                f"With its edits, the plan leaves {h(short.sum())} of demand uncovered.",
                *plan.notes[1:],
            ]
            new = replace(
                plan, hours=daily.sum(axis=3).round(9), notes=notes, days=days, daily=daily
            )
        facts = plan.facts | {"weeks edited by hand": int(edited.sum())}
        return replace(new, problem=problem, facts=facts, agreed=edits.agreed)

    def weekly_tasks(self, pinned: WorkforceProblem, weekly: Floats) -> Floats:
        """Return the `weekly` hours divided among the tasks for the best cover, close to the plan's division."""
        demand = pinned.demand.copy()
        total = weekly.sum(axis=1) + pinned.worked_this_year
        demand[:, pinned.first_week - 1 :] = np.maximum(pinned.forecast - pinned.temporary_cover, 0)
        free = (
            replace(pinned, demand=demand)
            .priced(None, None)
            .with_previous(hours=None, by_task=self.plan.hours, frozen_weeks=0)
        )
        free = free.with_limits(
            year_min=np.minimum(total, 0),
            year_max=total + 1,
            rolling=(),
            balance_min=None,
            balance_max=None,
            weekly_overtime=None,
        )
        outcome = solve_cell(
            free, CRISP, None, None, self.scenario.solver._replace(name="highs", time_limit=None)
        )
        if outcome.hours is None:
            raise InputError(str(outcome.message))
        return outcome.hours


def pinned_to(problem: WorkforceProblem, weekly: Floats) -> WorkforceProblem:
    """Return the problem with both bounds of each week ahead set to these hours."""
    least, most = problem.limits.week_min.copy(), problem.limits.week_max.copy()
    least[:, problem.ahead] = most[:, problem.ahead] = weekly
    return problem.with_limits(week_min=least, week_max=most)
