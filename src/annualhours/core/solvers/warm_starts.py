"""A warm start: a point half-way along one interior point solve, from which a similar program can start.

The optimum itself would be a bad start: it lies on its bounds, and cannot move off them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from annualhours.core.algebra.program import Array

HALF_WAY = 0.1  # the mean product of gap and dual, where an hour of cover is worth about 1


class WarmStart(NamedTuple):
    """Unscaled, and each with its part."""

    columns: Array  # the value, and the duals of its lower and its upper bound
    column_part: Array
    duals: Array
    row_part: Array

    def renumbered(self, old: Sequence[str], new: Sequence[str]) -> "WarmStart":
        """For a program whose parts have the names `new`."""
        place = {name: n for n, name in enumerate(new)}
        number = np.array([*(place.get(name, len(new)) for name in old), -1])
        return self._replace(column_part=number[self.column_part], row_part=number[self.row_part])


def counterparts(own: Array, other: Array) -> tuple[Array, Array]:
    """The items of `own` and of `other` that match: in order, within each part that has equally many."""
    size = max(own.max(), other.max()) + 2
    alike = np.bincount(own + 1, minlength=size) == np.bincount(other + 1, minlength=size)
    first, second = (np.argsort(parts, kind="stable") for parts in (own, other))
    return first[alike[own[first] + 1]], second[alike[other[second] + 1]]
