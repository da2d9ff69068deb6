"""A part of a program's feasible set, and the smaller program that is left on it."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from annualhours.core.algebra.program import Array
from annualhours.core.solvers.engine import Solution


class Face(NamedTuple):
    """Its bounds and rows, a point in it, and the last objective, which is constant on it."""

    lower: Array
    upper: Array
    bound: Array
    equal: Array
    values: Array
    costs: Array

    def grown(self, whole: "Face") -> "Face":
        """With the columns and rows that have joined the program since."""
        pairs = zip(self, whole, strict=True)
        return Face(*(np.concatenate([own, full[len(own) :]]) for own, full in pairs))

    def fixes(self, costs: Array, matrix: sparse.csr_array) -> bool:
        """A quick proof that `costs` are constant too, from the equations among the last one's columns."""
        from scipy.sparse.linalg import lsqr  # few runs need it

        free = self.lower < self.upper
        own = free & (self.costs != 0)
        if costs[free & ~own].any() or not own.any():
            return not costs[free].any()
        rows = matrix[self.equal & (abs(matrix) @ (free & ~own) == 0)][:, own]
        last = self.costs[None, own] / np.abs(self.costs[own]).max()
        known = sparse.vstack([rows, last], format="csr").T
        left = known @ lsqr(known, costs[own], atol=1e-14, btol=1e-14, iter_lim=50)[0] - costs[own]
        return bool(np.abs(left).max() <= 1e-10 * np.abs(costs[own]).max())


NOTHING = Face(*(np.empty(0, dtype=bool if name == "equal" else float) for name in Face._fields))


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
        # By how much the rows that have no free column are broken, which no solve could mend.
        gaps = np.where(face.equal, np.abs(bound), -bound)
        self.missed = gaps[np.diff(matrix.indptr) == 0].max(initial=0)
        self.matrix, self.bound, self.equal = (
            matrix[self.rows],
            bound[self.rows],
            face.equal[self.rows],
        )

    def whole(self, own: Solution) -> Solution:
        found = Solution(self.fixed.copy(), np.zeros(len(self.free)), np.zeros(len(self.rows)))
        found.values[self.free], found.reduced_costs[self.free], found.duals[self.rows] = own
        return found
