"""The kinds of array that the package passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]  # of float64, which NumPy's annotations lose track of in arithmetic


Ints = NDArray[np.int64]


Flags = NDArray[np.bool_]


def sums_by(places: NDArray[Any], values: NDArray[Any], size: int = 0) -> Floats:
    """The sum of the values at each place."""
    return np.bincount(places, values, size).astype(np.float64)
