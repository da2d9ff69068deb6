"""This is the model as an extension sees it. docs/extending.md describes it, and every later release keeps it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from annualhours.core.additions import Formulation
from annualhours.core.algebra.places import TASK, WEEK, WORKER, places_along
from annualhours.core.algebra.program import Array, Labels, Linear
from annualhours.core.memberships import GROUPS
from annualhours.core.workers import by_worker
from annualhours.errors import Misuse
from annualhours.extensions.expressions import Comparison, Expression, numbers
from annualhours.extensions.extension import Extension

# Limits that messages and prices name, though the model may have no rows for them.
RESERVED = ("week_min", "week_max", "balance_min", "balance_max", "rolling_limit", "aspiration")


STATED_LATER = ("year_max", "year_min", "worst_shortage", "demand")  # the rows of (2), (3) and (5)


@dataclass(frozen=True, eq=False)
class StaffFacts:
    """An extension may read these of each worker, though the paper's model has no use for them."""

    year_min: Array = by_worker()  # for the whole year, and not only for the weeks still to plan
    year_max: Array = by_worker()
    worked: Array = by_worker()  # by week gone by


class Names(np.ndarray):
    """Labels are an array, so that `== "Ann"` gives a mask, and have a list's `index`."""

    def index(self, name: Any) -> int:
        if name not in (names := self.tolist()):
            raise Misuse(f"there is no {name!r} among {', '.join(map(str, names[:12]))}")
        return int(names.index(name))


def read_only(values: ArrayLike) -> Array:
    view = np.asarray(values).view()
    view.flags.writeable = False
    return view


class Model:
    """This is one cell's model. Axes are in the order worker, task, week, and hours are per person."""

    def __init__(self, extension: Extension, model: Formulation, staff: StaffFacts) -> None:
        problem = model.problem
        self._extension = extension
        self._lp = model.lp
        self.workers: Names = read_only(problem.workers).view(Names)
        self.tasks: Names = read_only(problem.tasks).view(Names)
        self.weeks: Names = read_only(problem.weeks).view(Names)
        self.counts: Array = read_only(problem.counts)
        self.efficiency: Array = read_only(problem.efficiency.max(axis=2))
        self.demand: Array = read_only(problem.demand)
        self.availability: Array = read_only(problem.shares.presence)
        self.year_min: Array = read_only(staff.year_min)
        self.year_max: Array = read_only(staff.year_max)
        self.worked: Array = read_only(staff.worked)
        self.hours = Expression(model.hours, places_along(model.hours.shape, {0: WORKER, 1: WEEK}))
        self.task_hours = Expression(
            model.task_hours, places_along(model.task_hours.shape, {0: WORKER, 1: TASK, 2: WEEK})
        )
        self.satisfaction: Mapping[str, Expression] = MappingProxyType(
            {group: Expression(model.satisfaction[n]) for n, group in enumerate(GROUPS)}
        )
        self.least_satisfaction = Expression(model.least_satisfaction)
        self.z = Expression(model.shortage.z)

    def variable(
        self,
        name: str,
        shape: int | tuple[int, ...],
        lower: ArrayLike = 0,
        upper: ArrayLike = np.inf,
        integer: bool = False,
    ) -> Expression:
        """Add an array of variables, and return it."""
        check_name(name, self._lp.column_labels, RESERVED, "variable")
        shape = np.empty(shape, dtype=bool).shape
        low, high = (spread(numbers(bound), shape, "a bound") for bound in (lower, upper))
        if not ((low <= high) & (low < np.inf) & (high > -np.inf)).all():
            raise Misuse(f"the bounds of {name} hold a NaN, or lower is above upper")
        if integer and not self._extension.integer:
            raise Misuse(f"{name} is integer, but no variable was when the study was checked")
        axes = self._axes_of(shape)
        linear = self._lp.variable(
            name, low, high, parted=axes.get(0) == WORKER, integer=bool(integer)
        )
        places = places_along(shape, axes)
        self._claim(self._lp.column_labels, places)
        return Expression(linear, places)

    def add(self, name: str, constraint: Comparison, where: ArrayLike = True) -> None:
        """Add a row for each element of `constraint` at which `where` is true."""
        check_name(name, self._lp.row_labels, RESERVED + STATED_LATER, "constraint")
        if not isinstance(constraint, Comparison):
            raise Misuse(
                f"{name} should compare an expression with <=, >= or ==, but is {constraint!r:.40}"
            )
        linear, equal = constraint._constraint
        if np.asarray(where).dtype != bool:
            raise Misuse("where should be true or false for each row, as in availability == 1")
        exists = spread(np.asarray(where), linear.shape, "where")
        exists = exists & (equal | (linear.constant != -np.inf))  # no limit at all
        sound = np.isfinite(linear.constant) & np.isfinite(linear.weights).all(axis=-1)
        if (faults := np.argwhere(np.atleast_1d(exists & ~sound))).size:
            raise Misuse(f"{name} holds a NaN or an infinity, first at {faults[0].tolist()}")
        if exists.any():
            self._lp.add(name, constraint._constraint, exists)
            self._claim(self._lp.row_labels, constraint._places)

    def _claim(self, labels: list[Labels], places: Array) -> None:
        labels[-1] = labels[-1]._replace(owner=self._extension.name, places=places)

    def _axes_of(self, shape: tuple[int, ...]) -> dict[int, int]:
        """Guess from its length what each axis runs over. Only names and speed depend on it."""
        axes = {0: WORKER} if shape[:1] == (len(self.workers),) else {}
        weekly = (n for n, size in enumerate(shape) if size == len(self.weeks) and n not in axes)
        return axes | dict.fromkeys(list(weekly)[:1], WEEK)


def check_name(name: Any, taken: list[Labels], reserved: tuple[str, ...], kind: str) -> None:
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name)):
        raise Misuse(f"a {kind}'s name should be letters, digits and _, not {name!r:.40}")
    owners = [labels.owner for labels in taken if labels.name == name] + [""] * (name in reserved)
    for owner in owners:
        user = f"extension {owner}" if owner else "the model itself"
        raise Misuse(f"the name {name} is used twice: {user} has such a {kind} already")


def spread(values: Array, shape: tuple[int, ...], what: str) -> Array:
    try:
        return np.broadcast_to(values, shape)
    except ValueError:
        raise Misuse(f"{what} has the shape {values.shape}, which does not fit {shape}") from None


def objectives_of(returned: Any) -> tuple[Linear, ...]:
    """Check that an operator gave an expression to maximise, or a list of them, and return those."""
    goals = returned if isinstance(returned, list | tuple) else [returned]
    for goal in goals or [None]:
        if not isinstance(goal, Expression) or goal.shape:
            raise Misuse(
                f"an operator should return one expression to maximise, or a list of them, not {goal!r:.40}"
            )
        if not np.isfinite([*goal._linear.weights, goal._linear.constant]).all():
            raise Misuse("the objective holds a NaN or an infinity")
    return tuple(goal._linear for goal in goals)
