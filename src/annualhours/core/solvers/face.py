"""A face is the part of a program's feasible set on which the objectives so far are at their best."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from annualhours.core.algebra.program import Array
from annualhours.core.solvers.engine import Solution


class Face(NamedTuple):
    """A face has its bounds and rows, a point in it, and the last objective, which is constant on it."""

    lower: Array
    upper: Array
    bound: Array
    equal: Array
    values: Array
    costs: Array

    def grown(self, whole: "Face") -> "Face":
        """Return the face with the columns and rows that have since joined the `whole` program."""
        if (len(self.lower), len(self.bound)) == (len(whole.lower), len(whole.bound)):
            return self
        pairs = zip(self, whole, strict=True)
        return Face(*(np.concatenate([known, full[len(known) :]]) for known, full in pairs))

    def fixes(self, costs: Array, matrix: sparse.csr_array) -> bool:
        """Return whether the equations among the last objective's columns prove `costs` constant on the face."""
        from scipy.sparse.linalg import lsqr  # few runs need it

        free = self.lower < self.upper
        priced = free & (self.costs != 0)
        if costs[free & ~priced].any() or not priced.any():
            return not costs[free].any()
        rows = matrix[self.equal & (abs(matrix) @ (free & ~priced) == 0)][:, priced]
        last = self.costs[None, priced] / np.abs(self.costs[priced]).max()
        known = sparse.vstack([rows, last], format="csr").T
        left = (
            known @ lsqr(known, costs[priced], atol=1e-14, btol=1e-14, iter_lim=50)[0]
            - costs[priced]
        )
        return bool(np.abs(left).max() <= 1e-10 * np.abs(costs[priced]).max())


NOTHING = Face(*(np.empty(0, dtype=bool if name == "equal" else float) for name in Face._fields))


class Reduced:
    """This is a program without the columns that a face fixes, and the rows that then cannot bind."""

    def __init__(self, matrix: sparse.csr_array, face: Face, part: Array) -> None:
        self.free = face.lower < face.upper
        self.fixed = np.where(self.free, 0, face.lower)
        self.lower, self.upper = face.lower[self.free], face.upper[self.free]
        self.part = part[self.free]
        bound = face.bound - matrix @ self.fixed
        matrix = matrix[:, self.free]
        ends = np.where(matrix.data > 0, self.upper[matrix.indices], self.lower[matrix.indices])
        largest_terms = matrix.data * ends, matrix.indices, matrix.indptr
        most = sparse.csr_array(largest_terms, matrix.shape).sum(axis=1)
        self.rows = (np.diff(matrix.indptr) > 0) & (face.equal | (most > bound))
        # By how much the rows that have no free column are broken, which no solve could mend.
        gaps = np.where(face.equal, np.abs(bound), -bound)
        self.missed = gaps[np.diff(matrix.indptr) == 0].max(initial=0)
        self.matrix = matrix[self.rows]
        self.bound, self.equal = bound[self.rows], face.equal[self.rows]

    def whole(self, reduced: Solution) -> Solution:
        """Return a solution of the reduced program as one of the whole program."""
        found = Solution(self.fixed.copy(), np.zeros(len(self.free)), np.zeros(len(self.rows)))
        found.values[self.free], found.reduced_costs[self.free], found.duals[self.rows] = reduced
        return found
