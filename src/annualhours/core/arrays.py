"""The kinds of array that the package passes around, and two sums over them."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Floats = NDArray[Any]  # of float64, which NumPy's annotations lose track of in arithmetic
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def sums_by(places: NDArray[Any], values: NDArray[Any], size: int = 0) -> Floats:
    """Return the sum of the values at each place."""
    return np.bincount(places, values, size).astype(np.float64)


def trailing(weekly: Floats, length: int, before: float = np.nan) -> Floats:
    """Return each row's sum over the run of weeks that ends in each week. Earlier weeks count as `before`."""
    padded = np.pad(weekly, ((0, 0), (length - 1, 0)), constant_values=before)
    return sliding_window_view(padded, length, axis=1).sum(axis=-1)
