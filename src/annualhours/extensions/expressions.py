"""An extension's linear expressions behave like numpy arrays, and have a plain word for each misuse."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from annualhours.core.algebra.places import NONE, SEVERAL, WEEK, places_along
from annualhours.core.algebra.program import Array, Constraint, Linear
from annualhours.errors import Misuse


def numbers(value: Any) -> Array:
    try:
        if value is None or isinstance(value, str):
            raise TypeError
        return np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise Misuse(f"a number or an array of numbers is needed here, not {value!r:.60}") from None


def common_shape(one: tuple[int, ...], other: tuple[int, ...]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(one, other)
    except ValueError:
        raise Misuse(
            f"the shapes {one} and {other} do not fit. They are matched from the last axis, "
            "so a value for each worker needs [:, None] to meet worker × week"
        ) from None


class Comparison:
    """This is what `<=`, `>=` and `==` give, for `model.add`."""

    def __init__(self, difference: Expression, equal: bool) -> None:
        self._constraint = Constraint(difference._linear, equal)
        self._places = difference._places

    def __bool__(self) -> NoReturn:
        raise Misuse(
            "a constraint is neither true nor false, so a chain such as 0 <= x <= 1, `if`, `and`, "
            "min() and max() cannot work. Add each side as a constraint of its own"
        )


class Expression:
    """This array of linear expressions indexes, broadcasts, sums, adds, scales and compares as numpy's do."""

    __array_ufunc__ = None  # these make `array * expression` call __rmul__
    __pandas_priority__ = 5000

    def __init__(self, linear: Linear, places: Array | None = None) -> None:
        self._linear = linear
        self._places = places_along(linear.shape, {}) if places is None else places

    @property
    def shape(self) -> tuple[int, ...]:
        return self._linear.shape

    def __repr__(self) -> str:
        return f"<expression of shape {self.shape}>"

    def __len__(self) -> int:
        return len(self._linear.constant)

    def __iter__(self) -> Iterator[Expression]:
        return (self[n] for n in range(len(self)))

    def __getitem__(self, key: Any) -> Expression:
        return self._picked(self._numbered()[key])

    @property
    def T(self) -> Expression:
        return self._picked(self._numbered().T)

    def _numbered(self) -> Array:
        return np.arange(self._linear.constant.size).reshape(self.shape)

    def _picked(self, flat: Array) -> Expression:
        """Return the elements at these places of the flattened array, in the shape of `flat`."""
        linear = self._linear
        columns, weights = (
            terms.reshape(-1, terms.shape[-1])[flat]
            if terms.size
            else np.zeros((*flat.shape, 0), terms.dtype)
            for terms in (linear.columns, linear.weights)
        )
        picked = Linear(columns, weights, np.asarray(linear.constant.ravel()[flat]))
        return Expression(picked, self._places.reshape(-1, 3)[flat])

    def mean(self, axis: int | tuple[int, ...] | None = None, **_: None) -> Expression:
        total = self.sum(axis)
        return total * (total._linear.constant.size / max(self._linear.constant.size, 1))

    def cumsum(self, axis: int | None = None, **_: None) -> Expression:
        if axis is None:
            return self._picked(self._numbered().ravel()).cumsum(0)
        along = self._picked(np.moveaxis(self._numbered(), axis, -1))
        # Like a rolling limit, a sum over weeks is known by the last of them.
        varies = np.logical_or.accumulate(along._places != along._places[..., :1, :], axis=-2)
        places = np.where(varies & (np.arange(3) != WEEK), SEVERAL, along._places)
        summed = Expression(along._linear.trailing_sums(along.shape[-1]), places)
        return summed._picked(np.moveaxis(summed._numbered(), -1, axis))

    def __matmul__(self, other: ArrayLike) -> Expression:
        return matrix_product(self, other if isinstance(other, Expression) else numbers(other))

    def __rmatmul__(self, other: ArrayLike) -> Expression:
        return matrix_product(numbers(other), self)

    def sum(self, axis: int | tuple[int, ...] | None = None, out: None = None) -> Expression:
        every = np.arange(len(self.shape))
        linear, places = self._linear, self._places
        for one in sorted(every if axis is None else every[np.ravel(axis)], reverse=True):
            highest = places.max(axis=one, initial=NONE)
            places = np.where(
                (places == np.expand_dims(highest, one)).all(axis=one), highest, SEVERAL
            )
            linear = linear.sum(axis=int(one))
        return Expression(linear, places)

    def __add__(self, other: Expression | ArrayLike) -> Expression:
        if not isinstance(other, Expression):
            shape = common_shape(self.shape, numbers(other).shape)
            return Expression(self._linear + numbers(other), self._spread(shape))
        shape = common_shape(self.shape, other.shape)
        mine, theirs = self._spread(shape), other._spread(shape)
        differ = (mine != theirs) & (mine != NONE) & (theirs != NONE)
        places = np.where(differ, SEVERAL, np.where(mine == NONE, theirs, mine))
        # Like a rolling limit, a constraint on several weeks is known by the last of them.
        places[..., WEEK] = np.maximum(mine, theirs)[..., WEEK]
        return Expression(self._linear + other._linear, places)

    def __mul__(self, factor: ArrayLike) -> Expression:
        if isinstance(factor, Expression):
            raise Misuse("a product of variables is not linear. Multiply only by numbers")
        shape = common_shape(self.shape, numbers(factor).shape)
        with np.errstate(invalid="ignore"):  # `add` finds what is not a number
            return Expression(self._linear * numbers(factor), self._spread(shape))

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, divisor: ArrayLike) -> Expression:
        if isinstance(divisor, Expression):
            return divisor.__rtruediv__(self)
        with np.errstate(divide="ignore"):
            return self * (1 / numbers(divisor))

    def __rtruediv__(self, other: object) -> NoReturn:
        raise Misuse("dividing by a variable is not linear. Divide only by numbers")

    def __neg__(self) -> Expression:
        return self * -1

    def __sub__(self, other: Expression | ArrayLike) -> Expression:
        return self + (-other if isinstance(other, Expression) else -numbers(other))

    def __rsub__(self, other: ArrayLike) -> Expression:
        return -self + other

    def __le__(self, other: Expression | ArrayLike) -> Comparison:
        return Comparison(self - other, equal=False)

    def __ge__(self, other: Expression | ArrayLike) -> Comparison:
        return Comparison(-self + other, equal=False)

    def __eq__(self, other: Expression | ArrayLike) -> Comparison:  # type: ignore[override]
        return Comparison(self - other, equal=True)

    def _not_linear(self, *_: object, **__: object) -> NoReturn:
        raise Misuse(
            "this is not linear. Expressions can be indexed, summed, added, scaled by numbers, "
            "and compared with <=, >= and =="
        )

    __lt__ = __gt__ = __ne__ = __pow__ = __abs__ = __bool__ = __array__ = _not_linear

    def _spread(self, shape: tuple[int, ...]) -> Array:
        return np.broadcast_to(self._places, (*shape, 3))


def matrix_product(left: Any, right: Any) -> Expression:
    """Return `left @ right`, where one is an expression and the other an array of numbers."""
    inner = right.shape[-2:][:1]
    if not inner or left.shape[-1:] != inner:
        raise Misuse(f"the shapes {left.shape} and {right.shape} do not fit for @")
    if len(right.shape) == 1:
        return (left * right).sum(axis=-1)
    if len(left.shape) == 1:
        return (left[:, None] * right).sum(axis=-2)
    return (left[..., None] * right[..., None, :, :]).sum(axis=-2)
