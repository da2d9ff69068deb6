"""A warm start is a point half-way along one interior point solve, from which a similar program can start.

The optimum itself would be a bad start: it lies on its bounds, and cannot move off them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from annualhours.core.algebra.program import Array

HALF_WAY = 0.1  # the mean product of gap and dual, where an hour of cover is worth about 1


class WarmStart(NamedTuple):
    """These are the unscaled values and duals of one point, with the part that each belongs to."""

    columns: Array  # the value, and the duals of its lower and its upper bound
    column_part: Array
    duals: Array
    row_part: Array

    def renumbered(self, old: Sequence[str], new: Sequence[str]) -> "WarmStart":
        """Return this start for a program whose parts have the names `new` in place of `old`."""
        place = {name: n for n, name in enumerate(new)}
        number = np.array([*(place.get(name, len(new)) for name in old), -1])
        return self._replace(column_part=number[self.column_part], row_part=number[self.row_part])


def counterparts(one: Array, other: Array) -> tuple[Array, Array]:
    """Return the items of two programs that match, in order, within each part that has equally many in both."""
    size = max(one.max(), other.max()) + 2
    alike = np.bincount(one + 1, minlength=size) == np.bincount(other + 1, minlength=size)
    first, second = (np.argsort(parts, kind="stable") for parts in (one, other))
    return first[alike[one[first] + 1]], second[alike[other[second] + 1]]
