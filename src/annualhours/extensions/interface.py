"""This is the model as an extension sees it. docs/extending.md describes it, and every later release keeps it."""

import re
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from annualhours.core.additions import Formulation, Supply
from annualhours.core.algebra.places import TASK, WEEK, WORKER, places_along
from annualhours.core.algebra.program import Array, BlockLabels, Linear
from annualhours.core.memberships import GROUPS
from annualhours.core.outcome import Variable
from annualhours.errors import Misuse
from annualhours.extensions.expressions import Comparison, Expression, numbers
from annualhours.extensions.extension import Extension
from annualhours.extensions.staff_facts import StaffColumns, StaffFacts

# Limits that messages and prices name, though the model may have no rows for them.
RESERVED = ("week_min", "week_max", "balance_min", "balance_max", "rolling_limit", "aspiration")


STATED_LATER = (
    "year_max",
    "year_min",
    "worst_shortage",
    "demand",
    "cover_left",
)  # the rows of (2), (3) and (5)


SUPPLIED = "supplied"  # the column of a cell's coverage that holds the supplies of all extensions
AXES = {"worker": WORKER, "task": TASK, "week": WEEK}


class Minimised(NamedTuple):
    """An operator returns this to have an expression minimised."""

    expression: object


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
        self._model = model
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
        self.staff = StaffColumns(staff.further, extension.code.reads)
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
        shape: int | tuple[int, ...] | None = None,
        lower: ArrayLike = 0,
        upper: ArrayLike = np.inf,
        integer: bool = False,
        *,
        over: str | int | tuple[str | int, ...] | None = None,
    ) -> Expression:
        """Add an array of variables, and return it. Its axes are given by `over`, or else by `shape`."""
        check_name(name, self._lp.column_labels, RESERVED, "variable")
        if (shape is None) == (over is None):
            raise Misuse(f'{name} needs either over, such as over=("worker", "week"), or shape')
        lengths, axes = self._axes_over(over) if shape is None else self._axes_by_length(shape)
        low, high = (spread(numbers(bound), lengths, "a bound") for bound in (lower, upper))
        if not ((low <= high) & (low < np.inf) & (high > -np.inf)).all():
            raise Misuse(f"the bounds of {name} hold a NaN, or lower is above upper")
        if integer and not self._extension.integer:
            raise Misuse(f"{name} is integer, but no variable was when the study was checked")
        linear = self._lp.variable(name, low, high, integer=bool(integer))
        places = places_along(lengths, axes)
        self._lp.part[linear.columns.ravel()] = places[..., WORKER].ravel()
        self._claim(self._lp.column_labels, places)
        self._model.variables.append(Variable(self._extension.name, name, axes, linear))
        return Expression(linear, places)

    def supply(self, name: str, hours: Expression | ArrayLike) -> None:
        """Add hours of cover beyond the staff's, by task and week. Hours below 0 are cover that is lost."""
        model, shape = self._model, self.demand.shape
        check_name(name, [], (), "supply")
        if not isinstance(hours, Expression):
            hours = 0 * self.z + numbers(hours)
        if hours.shape not in (shape, shape[1:] * (shape[0] == 1) or shape):
            raise Misuse(
                f"the supply {name} has the shape {hours.shape}, and not task × week, {shape}"
            )
        linear = hours._linear.spread(shape) * (1 / model.problem.unit)
        if not (np.isfinite(linear.constant).all() and np.isfinite(linear.weights).all()):
            raise Misuse(f"the supply {name} holds a NaN or an infinity")
        earlier = model.supplies.get(SUPPLIED)
        total = linear + earlier.hours if earlier else linear
        model.supplies[SUPPLIED] = Supply(total, owner=self._extension.name)

    def minimise(self, expression: Expression | list[Expression]) -> Minimised:
        """Return what an operator returns to have this minimised. Of a list, the least is taken."""
        return Minimised(expression)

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

    def _claim(self, labels: list[BlockLabels], places: Array) -> None:
        labels[-1] = labels[-1]._replace(owner=self._extension.name, places=places)

    @property
    def _lengths(self) -> tuple[int, int, int]:
        return len(self.workers), len(self.tasks), len(self.weeks)

    def _axes_over(self, over: object) -> tuple[tuple[int, ...], dict[int, int]]:
        """Return the shape that `over` stands for, and which of its axes are workers, tasks and weeks."""
        lengths: list[int] = []
        axes: dict[int, int] = {}
        for place, axis in enumerate(over if isinstance(over, tuple | list) else [over]):
            if isinstance(axis, int | np.integer) and axis >= 0:
                lengths.append(int(axis))
            elif isinstance(axis, str) and axis in AXES:
                lengths.append(self._lengths[AXES[axis]])
                if AXES[axis] not in axes.values():  # a second axis of weeks is only an index
                    axes[place] = AXES[axis]
            else:
                raise Misuse(
                    f'an axis should be "worker", "task", "week" or a length, not {axis!r:.40}'
                )
        return tuple(lengths), axes

    def _axes_by_length(
        self, shape: int | tuple[int, ...]
    ) -> tuple[tuple[int, ...], dict[int, int]]:
        """Return a shape as a tuple, and guess from their lengths which axes are workers and weeks."""
        lengths = np.empty(shape, dtype=bool).shape
        axes = {0: WORKER} if lengths[:1] == (len(self.workers),) else {}
        weekly = (n for n, size in enumerate(lengths) if size == len(self.weeks) and n not in axes)
        return lengths, axes | dict.fromkeys(list(weekly)[:1], WEEK)


def check_name(name: Any, taken: list[BlockLabels], reserved: tuple[str, ...], kind: str) -> None:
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


def objectives_of(returned: object) -> tuple[tuple[Linear, ...], bool]:
    """Return what an operator gave as objectives to maximise, and whether it asked to minimise."""
    items = [returned] if isinstance(returned, Minimised) else as_list(returned)
    minimises = bool(items) and all(isinstance(item, Minimised) for item in items)
    goals: list[Any] = (
        [goal for item in items for goal in as_list(item.expression)] if minimises else items
    )
    for goal in goals or [None]:
        if not isinstance(goal, Expression) or goal.shape:
            raise Misuse(
                "an operator should return one expression to maximise, a list of them, or "
                f"model.minimise() of either, not {goal!r:.40}"
            )
        if not np.isfinite([*goal._linear.weights, goal._linear.constant]).all():
            raise Misuse("the objective holds a NaN or an infinity")
    return tuple(-goal._linear if minimises else goal._linear for goal in goals), minimises


def as_list(value: object) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]
