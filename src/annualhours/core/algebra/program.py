"""A linear program is kept as named blocks, and written with array arithmetic. Models build it; solvers read it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from scipy import sparse

Array = NDArray[Any]
Axes = tuple[Iterable[object], ...]


@dataclass(frozen=True, eq=False)
class Linear:
    """This is an array of linear expressions. The last axis of `columns` and `weights` holds the terms."""

    columns: Array
    weights: Array
    constant: Array

    __array_ufunc__ = None  # makes `array * linear` call __rmul__

    @property
    def shape(self) -> tuple[int, ...]:
        return self.constant.shape

    def spread(self, shape: tuple[int, ...]) -> Linear:
        if shape == self.shape:
            return self
        terms = (*shape, self.columns.shape[-1])
        return Linear(
            np.broadcast_to(self.columns, terms),
            np.broadcast_to(self.weights, terms),
            np.broadcast_to(self.constant, shape),
        )

    def __getitem__(self, key: Any) -> Linear:
        return Linear(self.columns[key], self.weights[key], np.asarray(self.constant[key]))

    def __add__(self, other: Linear | ArrayLike) -> Linear:
        if not isinstance(other, Linear):
            constant = np.asarray(self.constant + np.asarray(other))
            same = self.spread(constant.shape)
            return Linear(same.columns, same.weights, constant)
        constant = np.asarray(self.constant + other.constant)
        left, right = self.spread(constant.shape), other.spread(constant.shape)
        return Linear(
            np.concatenate([left.columns, right.columns], axis=-1),
            np.concatenate([left.weights, right.weights], axis=-1),
            constant,
        )

    def __mul__(self, factor: ArrayLike) -> Linear:
        factor = np.asarray(factor, dtype=float)
        weights = self.weights * factor[..., None]
        columns = np.broadcast_to(self.columns, weights.shape)
        return Linear(columns, weights, np.asarray(self.constant * factor))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Linear:
        return self * -1

    def __sub__(self, other: Linear | ArrayLike) -> Linear:
        return self + (-other if isinstance(other, Linear) else -np.asarray(other))

    def __rsub__(self, other: ArrayLike) -> Linear:
        return -self + other

    def __le__(self, other: Linear | ArrayLike) -> Constraint:
        return Constraint(self - other, equal=False)

    def __ge__(self, other: Linear | ArrayLike) -> Constraint:
        return Constraint(-self + other, equal=False)

    def equals(self, other: Linear | ArrayLike) -> Constraint:
        return Constraint(self - other, equal=True)

    def sum(self, axis: int | None = None) -> Linear:
        constant = np.asarray(self.constant.sum(axis=axis))
        columns, weights = self.columns, self.weights
        if axis is not None:
            columns, weights = np.moveaxis(columns, axis, -2), np.moveaxis(weights, axis, -2)
        terms = (*constant.shape, columns.size // max(constant.size, 1))
        return Linear(columns.reshape(terms), weights.reshape(terms), constant)

    def trailing_sums(self, length: int) -> Linear:
        """Return, for each place on the last axis, the sum of the `length` places that end there."""
        axis = len(self.shape) - 1

        def runs(array: Array) -> Array:
            padding = [(length - 1 if a == axis else 0, 0) for a in range(array.ndim)]
            return sliding_window_view(np.pad(array, padding), length, axis=axis)

        columns, weights = (runs(a).reshape(*self.shape, -1) for a in (self.columns, self.weights))
        return Linear(columns, weights, runs(self.constant).sum(axis=-1))

    def earlier(self) -> Linear:
        """Return, for each place on the last axis, the expression before it. The first gets 0."""
        places = np.arange(self.shape[-1])
        return self[(slice(None),) * (len(self.shape) - 1) + (places - 1,)] * (places > 0)

    def value(self, solution: Array) -> Array:
        return np.asarray((self.weights * solution[self.columns]).sum(axis=-1) + self.constant)


class Constraint(NamedTuple):
    """This says that `expression <= 0`, or `== 0`."""

    expression: Linear
    equal: bool


class Quadratic(NamedTuple):
    """This is `linear` plus the weighted squares of expressions that have one variable each."""

    linear: Linear
    squares: list[tuple[Linear, Array]]


class Rows(NamedTuple):
    """These rows say that `matrix @ x <= bound`, or `==` where `equal`."""

    name: str
    matrix: sparse.csr_array
    bound: Array
    equal: Array


class BlockLabels(NamedTuple):
    """These say what a block's members are called, should the program be written out."""

    name: str
    exists: Array
    over: Axes  # the names along each axis
    owner: str = ""  # the extension that added it
    places: Array | None = None  # of an extension's: each member's worker, task and week


class ExportedProgram(NamedTuple):
    """This is a program with its objective, for other tools to solve."""

    lp: Program
    objective: Linear
    maximise: bool


@dataclass
class Program:
    """A program has variables and rows, and both may be added between solves."""

    lower: Array = field(default_factory=lambda: np.empty(0))
    upper: Array = field(default_factory=lambda: np.empty(0))
    part: Array = field(default_factory=lambda: np.empty(0, dtype=int))  # -1: shared by all
    integer: Array = field(default_factory=lambda: np.empty(0, dtype=bool))
    blocks: list[Rows] = field(default_factory=list)
    column_labels: list[BlockLabels] = field(default_factory=list)
    row_labels: list[BlockLabels] = field(default_factory=list)
    stacked: Rows | None = None  # all rows, as they were when `stack` was called

    def copy(self) -> Program:
        """Return a program that can grow without changing this."""
        blocks = [block._replace(matrix=copy(block.matrix)) for block in self.blocks]
        labels = [*self.column_labels], [*self.row_labels]
        return Program(
            self.lower.copy(),
            self.upper.copy(),
            self.part,
            self.integer,
            blocks,
            *labels,
            self.stacked,
        )

    def variable(
        self,
        name: str,
        lower: ArrayLike = 0,
        upper: ArrayLike = np.inf,
        where: ArrayLike = True,
        parted: bool = False,
        over: Axes = (),
        integer: bool = False,
    ) -> Linear:
        """Add an array of variables, shaped by the arguments. Where `where` is false it is just 0.

        With `parted`, the first axis runs over parts of the program that few rows tie together.
        """
        lower, upper, exists = np.broadcast_arrays(lower, upper, where)
        columns = np.zeros(exists.shape, dtype=np.int32)
        columns[exists] = len(self.lower) + np.arange(exists.sum())
        self.lower = np.append(self.lower, lower[exists])
        self.upper = np.append(self.upper, upper[exists])
        parts = np.nonzero(exists)[0] if parted else np.full(exists.sum(), -1)
        self.part = np.append(self.part, parts)
        self.integer = np.append(self.integer, np.full(exists.sum(), integer))
        self.column_labels.append(BlockLabels(name, exists, over))
        return Linear(columns[..., None], exists[..., None] * 1.0, np.zeros(exists.shape))

    def add(
        self, name: str, constraint: Constraint, where: ArrayLike = True, over: Axes = ()
    ) -> None:
        from scipy import sparse  # reading a study needs no SciPy, which is slow to load

        exists = np.broadcast_to(where, constraint.expression.shape)
        rows = constraint.expression[exists]
        if not rows.constant.size:
            return
        self.row_labels.append(BlockLabels(name, exists, over))
        used = rows.weights != 0
        starts = np.append(0, used.sum(axis=1).cumsum()).astype(np.int32)
        matrix = sparse.csr_array(
            (rows.weights[used], rows.columns[used], starts), (len(used), len(self.lower))
        )
        matrix.sum_duplicates()
        self.blocks.append(Rows(name, matrix, -rows.constant, np.full(len(used), constraint.equal)))

    def bound(
        self, variables: Linear, lower: ArrayLike, upper: ArrayLike, where: ArrayLike = True
    ) -> None:
        """Give an array of variables new bounds, wherever they exist and `where` is true."""
        chosen = (variables.weights[..., 0] != 0) & np.asarray(where)
        columns = variables.columns[..., 0][chosen]
        self.lower[columns] = np.broadcast_to(lower, chosen.shape)[chosen]
        self.upper[columns] = np.broadcast_to(upper, chosen.shape)[chosen]

    def fix(self, variables: Linear, values: ArrayLike, where: ArrayLike = True) -> None:
        self.bound(variables, values, values, where)

    def costs(self, objective: Linear) -> Array:
        return np.bincount(objective.columns, objective.weights, minlength=len(self.lower))

    def quadratic_costs(self, goal: Quadratic) -> tuple[Array, Array]:
        """Return c and q such that the goal is c·x + ½ q·x², but for a constant."""
        costs, squares = self.costs(goal.linear), np.zeros(len(self.lower))
        for term, weights in goal.squares:
            costs = costs + self.costs((term * (2 * weights * term.constant)).sum())
            squares += self.costs((term * (2 * weights * term.weights.squeeze(-1))).sum())
        return costs, squares

    def rows(self, first_block: int = 0) -> Rows:
        """Return the blocks from `first_block` on, stacked."""
        from scipy import sparse

        if not first_block and self.stacked and self.stacked.matrix.shape == self.shape:
            return self.stacked._replace(matrix=copy(self.stacked.matrix))
        blocks = self.blocks[first_block:]
        for block in blocks:
            block.matrix.resize(len(block.bound), len(self.lower))
        return Rows(
            "all",
            sparse.vstack([block.matrix for block in blocks], format="csr"),
            np.concatenate([block.bound for block in blocks]),
            np.concatenate([block.equal for block in blocks]),
        )

    def stack(self) -> None:
        """Stack the rows once, for all the copies of this program that will be solved."""
        self.stacked = self.rows()

    def places_of(self, name: str) -> Array:
        """Return the numbers of the rows of the first block of this name."""
        start = 0
        for block in self.blocks:
            if block.name == name:
                return start + np.arange(len(block.bound))
            start += len(block.bound)
        return np.empty(0, dtype=int)

    @property
    def shape(self) -> tuple[int, int]:
        return sum(len(block.bound) for block in self.blocks), len(self.lower)


def spans_of(blocks: list[BlockLabels]) -> Iterator[tuple[BlockLabels, Array]]:
    """Yield each block of rows or of columns, with the numbers of its members in the program."""
    start = 0
    for labels in blocks:
        size = int(labels.exists.sum())
        yield labels, start + np.arange(size)
        start += size
