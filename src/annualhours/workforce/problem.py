"""A real workforce's year is kept here as arrays, with its leave, history and money.

translation.py turns it into the paper's problem. Axes are always in the order worker, task, week.
"""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from annualhours.core.arrays import Floats, Ints
from annualhours.core.outcome import Outcome
from annualhours.core.problem import RollingLimit
from annualhours.core.workers import WorkerRows, by_worker, per_problem
from annualhours.extensions.extension import Extension
from annualhours.extensions.interface import SUPPLIED
from annualhours.extensions.staff_facts import FurtherColumns

TEMPORARY = "temporary"  # the name of the supply of temporary staff


def iso_week(origin: int, week: int) -> tuple[int, int]:
    """Return the ISO year and number of the week with most of a week's days. Week 1 starts on day `origin`."""
    return date.fromordinal(origin + 7 * (int(week) - 1) + 3).isocalendar()[:2]


class LongWeeks(NamedTuple):
    """A worker may have `most` weeks above `above` hours, and `in_a_row` of them running."""

    above: float
    most: float  # infinite where there is no limit
    in_a_row: int  # 0 where there is none


class Costs(NamedTuple):
    """These are the rates of money for an hour."""

    short: tuple[float, ...]  # by task
    overtime: tuple[tuple[float, float], ...]  # each tier's end, and its rate
    contracted: float = 0.0
    temporary_rate: float = 0.0
    temporary_efficiency: float = 1.0
    temporary_max: float = 0.0  # hours a week


class Errors(NamedTuple):
    """These say how a year may differ from its forecast."""

    demand: float  # the standard deviation of each task and week, as a share
    level: float  # and of the whole year
    sickness: float  # each person's chance to miss each week


class LeaveRules(NamedTuple):
    """Any placing of leave must keep these."""

    block: tuple[int, int, int] | None  # its weeks, and the first and last week that it may take
    most_away: int | None
    away: tuple[int, ...]  # people on booked leave, on the fullest day of each week ahead


@dataclass(frozen=True, eq=False)
class Limits:
    """These say what each worker's contract and the law allow."""

    week_min: Floats = by_worker()  # L_it, net of leave
    week_max: Floats = by_worker()  # U_it, net of leave
    year_min: Floats = by_worker()  # L_i
    year_max: Floats = by_worker()  # U_i
    rolling: tuple[RollingLimit, ...] = ()
    # Both or neither; infinite where there is no limit.
    balance_min: Floats | None = by_worker(default=None)
    balance_max: Floats | None = by_worker(default=None)
    # Hours above it are paid at once. By week of the timeline too, where a contract changes.
    weekly_overtime: Floats | None = by_worker(default=None)
    long_weeks: tuple[LongWeeks, ...] = ()  # by rising hours
    # What its days can hold and, once the long weeks are chosen, what they allow. week_max is within it.
    week_cap: Floats | None = by_worker(default=None)


@dataclass(frozen=True, eq=False)
class History:
    """This says what lies before the weeks to plan, and how weeks are counted."""

    worked: Floats = by_worker()  # NaN where a week of the year before is unknown
    lead: int = 0  # the weeks of `worked` that lie in the year before
    iso_origin: int = 0  # the ordinal of week 1's first day, if people read ISO week numbers
    opening: Floats | None = by_worker(default=None)  # balance, which the annual limits allow for
    # By week of the year: hours credited for absence, less those that fall due in it.
    gain: Floats | None = by_worker(default=None)
    # The hours and the share of a week worked last year, within the week in which this one starts.
    spill: Floats | None = by_worker(default=None)
    # Where a contract changes, by week of the year: the hours that earlier ones make due in a full
    # week, and the share of the week that is under them.
    earlier_due: Floats | None = by_worker(default=None)
    earlier_share: Floats | None = by_worker(default=None)


@dataclass(frozen=True, eq=False)
class Goal:
    """This says what makes one plan better than another."""

    alpha: float = 0.99
    equal_shortage: bool = False
    even_spare: bool = False  # spare hours keep weeks level, and do not follow demand
    costs: Costs | None = None  # only where money decides
    worst_so_far: float = 0.0  # S of the weeks gone by, below which no week ahead need be eased
    errors: Errors | None = None  # only where the plan hedges against them
    most_hours: float | None = None  # for all staff together, in the weeks ahead
    operator: Extension | None = None  # only where the operator is an extension's


@dataclass(frozen=True, eq=False)
class Previous:
    """This is an earlier plan for the weeks ahead."""

    hours: Floats | None = by_worker(default=None)  # NaN where it is silent
    by_task: Floats | None = by_worker(default=None)
    leave: Floats | None = by_worker(default=None)  # what it proposed
    frozen_weeks: int = 0
    kept: Floats | None = by_worker(
        default=None
    )  # in frozen weeks: what new absences leave of `hours`


@dataclass(frozen=True, eq=False)
class Unbooked:
    """This is the leave that is still to be placed."""

    rules: LeaveRules | None = None
    left: Floats | None = by_worker(default=None)  # weeks still to place; None once they are placed
    # The weeks of the year in which a block still due may start.
    block_starts: Floats | None = by_worker(default=None)
    proposed: Floats | None = by_worker(default=None)  # placed ahead; availability allows for it
    wishes: Floats | None = by_worker(
        default=None
    )  # the share of each week ahead that is asked for
    prefer: tuple[int, int] | None = (
        None  # the first and last week in which people like their leave
    )
    # In place of `prefer`. Stored checksums were taken without it, so only the placing counts it.
    summer: tuple[int, int] | None = field(default=None, metadata={"uncounted": True})
    # For each week ahead, how soon after someone joined it is, from 1 down to 0. Counted likewise.
    early: Floats | None = field(default=None, metadata={"uncounted": True, "by_worker": True})


@dataclass(frozen=True, eq=False)
class WorkforceProblem(WorkerRows):
    """One demand is to be met by one staff, whose hours are per person.

    The weekly arrays of workers run over a timeline: `history.lead` weeks of the year before, then
    the year. `history.worked` fills the start of that timeline, and the weeks `ahead` are planned.
    """

    demand: Floats  # D_jt, for the whole year
    limits: Limits
    history: History
    efficiency: Floats = by_worker()  # RE_ij
    availability: Floats = by_worker()  # the share of each week that is not time off
    goal: Goal = Goal()
    previous: Previous = Previous()
    leave: Unbooked = Unbooked()
    temporary: Floats | None = None  # a plan's hours of temporary staff, by task and week ahead
    extensions: tuple[Extension, ...] = ()  # those with constraints
    # By week ahead too, where someone's skills change. `efficiency` then has their best of the weeks.
    changing_skills: Floats | None = by_worker(default=None)
    further: FurtherColumns = FurtherColumns()  # noqa: RUF009 (it is frozen)
    supplied: Floats | None = None  # a plan's cover from extensions, by task and week ahead

    @property
    def all_extensions(self) -> tuple[Extension, ...]:
        return (*self.extensions, self.goal.operator) if self.goal.operator else self.extensions

    @property
    def has_integers(self) -> bool:
        return any(extension.integer for extension in self.all_extensions)

    @property
    def skills(self) -> Floats:
        """Return the efficiency by worker, task and week ahead. The last axis has length 1 if none changes."""
        return self.efficiency[:, :, None] if self.changing_skills is None else self.changing_skills

    def in_week(self, t: int) -> "WorkforceProblem":
        """Return the problem with the skills of one week ahead."""
        if self.changing_skills is None:
            return self
        return replace(self, efficiency=self.changing_skills[:, :, t], changing_skills=None)

    def threshold(self, weeks: slice = slice(None)) -> Floats | None:
        """Return the threshold of weekly overtime, by worker and for these weeks of the timeline."""
        if (threshold := self.limits.weekly_overtime) is None:
            return None
        return np.broadcast_to(threshold.reshape(len(threshold), -1), self.availability.shape)[
            :, weeks
        ]

    @property
    def past(self) -> slice:
        """Return the places on the timeline of this year's weeks that are worked."""
        return slice(self.history.lead, self.history.worked.shape[1])

    @property
    def size(self) -> int:
        return int(self.counts.sum())

    @property
    def ahead(self) -> slice:
        return slice(self.history.worked.shape[1], None)

    @property
    def this_year(self) -> slice:
        return slice(self.history.lead, None)

    @property
    def timeline(self) -> Ints:
        """Return the number of every week on the timeline."""
        return np.arange(1 - self.history.lead, self.demand.shape[1] + 1)

    @property
    def weeks(self) -> Ints:
        """Return the numbers of the weeks to plan."""
        return self.timeline[self.ahead]

    @property
    def first_week(self) -> int:
        """Return the first week to plan, which is one past the last if the year is over."""
        return self.history.worked.shape[1] - self.history.lead + 1

    @property
    def forecast(self) -> Floats:
        """Return the demand in the weeks to plan."""
        return self.demand[:, self.first_week - 1 :]

    @property
    def worked_this_year(self) -> Floats:
        return self.history.worked[:, self.this_year].sum(axis=1)

    @property
    def supplies(self) -> dict[str, Floats]:
        """Return the hours that a plan has beside the staff's, by their columns in its coverage."""
        hours = {TEMPORARY: self.temporary, SUPPLIED: self.supplied}
        return {name: given for name, given in hours.items() if given is not None}

    @property
    def temporary_cover(self) -> Floats:
        if self.temporary is None or self.goal.costs is None:
            return np.zeros(self.forecast.shape)
        return self.temporary * self.goal.costs.temporary_efficiency

    @property
    def opening_balance(self) -> Floats:
        opening = self.history.opening
        return np.zeros(len(self.workers)) if opening is None else opening

    def shown(self, week: int) -> int:
        """Return the number by which people know a week."""
        origin = self.history.iso_origin
        return iso_week(origin, week)[1] if origin else int(week)

    def with_limits(self, **changes: Any) -> "WorkforceProblem":
        return replace(self, limits=replace(self.limits, **changes))

    def with_goal(self, **changes: Any) -> "WorkforceProblem":
        return replace(self, goal=replace(self.goal, **changes))

    def with_previous(self, **changes: Any) -> "WorkforceProblem":
        return replace(self, previous=replace(self.previous, **changes))

    def with_leave(self, **changes: Any) -> "WorkforceProblem":
        return replace(self, leave=replace(self.leave, **changes))

    def as_planned(self, costs: Costs | None, plan: Outcome) -> "WorkforceProblem":
        """Return the problem with the rates, and the plan's supplies, by which that plan is measured."""
        priced = self.priced(costs, plan.supplies.get(TEMPORARY))
        return replace(priced, supplied=plan.supplies.get(SUPPLIED))

    def priced(self, costs: Costs | None, temporary: Floats | None) -> "WorkforceProblem":
        """Return the problem with the rates, and the temporary hours, by which a plan is costed."""
        return replace(self.with_goal(costs=costs), temporary=temporary)


@per_problem
def _unextended(problem: WorkforceProblem) -> WorkforceProblem:
    return replace(problem.with_goal(operator=None), extensions=(), further=FurtherColumns())


def without_extensions(problem: WorkforceProblem) -> WorkforceProblem:
    """Return the problem as it would be in a study with no extensions."""
    return _unextended(problem) if problem.all_extensions or problem.further.words else problem
