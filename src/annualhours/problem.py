"""The planning problem as arrays. Axes are always ordered worker, task, week."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

WORKER_FIELDS = (
    "efficiency",
    "availability",
    "week_min",
    "week_max",
    "year_min",
    "year_max",
    "worked",
    "previous",
    "previous_by_task",
    "opening",
    "balance_min",
    "balance_max",
    "leave_left",
    "block_starts",
    "previous_leave",
    "proposed",
)


class RollingLimit(NamedTuple):
    """At most `average` hours (h_K) a week over any run of `weeks` (K) weeks."""

    weeks: int
    average: float


class Tolerances(NamedTuple):
    """The fuzzy settings: Z1, then P0 to P3. A tolerance of 0 makes its limit hard."""

    aspiration: float = 0.0
    objective: float = 0.0
    year_max: float = 0.0
    year_min: float = 0.0
    demand: float = 0.0
    demand_is_share: bool = False

    def demand_hours(self, demand: Floats) -> Floats:
        """P3 for each task and week."""
        return self.demand * (demand if self.demand_is_share else np.ones_like(demand))


class Costs(NamedTuple):
    """Money per hour."""

    short: tuple[float, ...]  # by task
    overtime: tuple[tuple[float, float], ...]  # each tier's end, and its rate
    contracted: float = 0.0
    temporary_rate: float = 0.0
    temporary_efficiency: float = 1.0
    temporary_max: float = 0.0  # hours a week


class LeaveRules(NamedTuple):
    block: tuple[int, int, int] | None  # its weeks, and the first and last week that it may take
    most_away: int | None
    away: tuple[int, ...]  # people on booked leave, on the fullest day of each week ahead


class SolverOptions(NamedTuple):
    name: str = "auto"
    pool: bool = True
    threads: int = 1
    time_limit: float | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    """One demand pattern and one staff. A worker stands for `counts` people; hours are per person.

    The weekly arrays of workers run over a timeline: `lead` weeks of the year before, then the
    year. `worked` fills the start of that timeline, and the weeks `ahead` of it are planned.
    """

    workers: tuple[str, ...]
    tasks: tuple[str, ...]
    counts: Ints
    efficiency: Floats  # RE_ij
    demand: Floats  # D_jt, for the whole year
    availability: Floats  # the share of each week that is not leave
    week_min: Floats  # L_it, net of leave
    week_max: Floats  # U_it, net of leave
    year_min: Floats  # L_i
    year_max: Floats  # U_i
    worked: Floats  # NaN where a week of the year before is unknown
    lead: int = 0
    rolling_limits: tuple[RollingLimit, ...] = ()
    alpha: float = 0.99
    equal_shortage: bool = False
    previous: Floats | None = None  # an earlier plan for the weeks ahead; NaN where it is silent
    previous_by_task: Floats | None = None
    even_spare: bool = False  # spare hours keep weeks level, and do not follow demand
    opening: Floats | None = None  # balance, which year_min and year_max already allow for
    balance_min: Floats | None = None  # both or neither; infinite where there is no limit
    balance_max: Floats | None = None
    frozen_weeks: int = 0
    leave: LeaveRules | None = None
    leave_left: Floats | None = None  # weeks still to place; None once they are placed
    block_starts: Floats | None = None  # the weeks of the year in which a block still due may start
    previous_leave: Floats | None = None  # what the earlier plan proposed, for the weeks ahead
    proposed: Floats | None = None  # placed leave ahead, which availability already allows for
    costs: Costs | None = None  # only where money decides
    temporary: Floats | None = None  # a plan's hours of temporary staff, by task and week ahead

    @property
    def size(self) -> int:
        return int(self.counts.sum())

    @property
    def ahead(self) -> slice:
        return slice(self.worked.shape[1], None)

    @property
    def timeline(self) -> Ints:
        """The number of every week on the timeline."""
        return np.arange(1 - self.lead, self.demand.shape[1] + 1)

    @property
    def weeks(self) -> Ints:
        """The numbers of the weeks to plan."""
        return self.timeline[self.ahead]

    @property
    def forecast(self) -> Floats:
        """Demand in the weeks to plan."""
        return self.demand[:, self.weeks[0] - 1 :]

    @property
    def worked_this_year(self) -> Floats:
        return self.worked[:, self.lead :].sum(axis=1)

    @property
    def temporary_cover(self) -> Floats:
        if self.temporary is None or self.costs is None:
            return np.zeros(self.forecast.shape)
        return self.temporary * self.costs.temporary_efficiency

    @property
    def opening_balance(self) -> Floats:
        return np.zeros(len(self.workers)) if self.opening is None else self.opening

    @property
    def reference(self) -> Floats:
        """The hours that fall due in a full week. A credited week is due and counted, so it drops out."""
        weeks = self.availability[:, self.lead :].sum(axis=1) - (
            0 if self.leave_left is None else self.leave_left
        )
        return np.divide(
            self.year_min + self.opening_balance,
            weeks,
            where=weeks > 1e-9,
            out=np.zeros(len(weeks)),
        )

    @property
    def beta(self) -> float:
        return (1 - self.alpha) / self.forecast.size

    def take(self, rows: Ints, counts: Ints) -> "Problem":
        """The problem for the given workers, with new counts."""
        arrays = {name: getattr(self, name) for name in WORKER_FIELDS}
        return replace(
            self,
            workers=tuple(self.workers[row] for row in rows),
            counts=counts,
            **{name: array[rows] for name, array in arrays.items() if array is not None},
        )


def per_problem(derive: Callable[..., T]) -> Callable[..., T]:
    """Work something out once for a problem and the other arguments. Callers must not change it."""
    known: WeakKeyDictionary[Problem, dict[tuple[Any, ...], T]] = WeakKeyDictionary()

    @wraps(derive)
    def cached(problem: Problem, *arguments: Any) -> T:
        own = known.setdefault(problem, {})
        if arguments not in own:
            own[arguments] = derive(problem, *arguments)
        return own[arguments]

    return cached
