"""A part of a program's feasible set, and the smaller program that is left on it."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from annualhours.program import Array
from annualhours.solvers.engine import Solution


class Face(NamedTuple):
    """Its bounds and rows, and a point in it."""

    lower: Array
    upper: Array
    bound: Array
    equal: Array
    values: Array

    def grown(self, whole: "Face") -> "Face":
        """With the columns and rows that have joined the program since."""
        pairs = zip(self, whole, strict=True)
        return Face(*(np.concatenate([own, full[len(own) :]]) for own, full in pairs))


NOTHING = Face(np.empty(0), np.empty(0), np.empty(0), np.empty(0, dtype=bool), np.empty(0))


class Reduced:
    """Without the columns that a face fixes, nor the rows that then have nothing to say."""

    def __init__(self, matrix: sparse.csr_array, face: Face, part: Array) -> None:
        self.free = face.lower < face.upper
        self.fixed = np.where(self.free, 0, face.lower)
        self.lower, self.upper, self.part = (
            face.lower[self.free],
            face.upper[self.free],
            part[self.free],
        )
        bound, matrix = face.bound - matrix @ self.fixed, matrix[:, self.free]
        ends = np.where(matrix.data > 0, self.upper[matrix.indices], self.lower[matrix.indices])
        most = sparse.csr_array(
            (matrix.data * ends, matrix.indices, matrix.indptr), matrix.shape
        ).sum(axis=1)
        self.rows = (np.diff(matrix.indptr) > 0) & (face.equal | (most > bound))
        self.matrix, self.bound, self.equal = (
            matrix[self.rows],
            bound[self.rows],
            face.equal[self.rows],
        )

    def whole(self, own: Solution) -> Solution:
        found = Solution(self.fixed.copy(), np.zeros(len(self.free)), np.zeros(len(self.rows)))
        found.values[self.free], found.reduced_costs[self.free], found.duals[self.rows] = own
        return found
