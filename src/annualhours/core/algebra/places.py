"""A place is the worker, task and week that an element of an array is about."""

import numpy as np

from annualhours.core.algebra.program import Array

WORKER, TASK, WEEK = range(3)
NONE, SEVERAL = -1, -2  # in place of an index


def places_along(shape: tuple[int, ...], axes: dict[int, int]) -> Array:
    """Return the place of each element, given which of the axes run over workers, tasks and weeks."""
    places = np.full((*shape, 3), NONE, dtype=np.int32)
    for axis, kind in axes.items():
        places[..., kind] = np.indices(shape, sparse=True)[axis]
    return places
