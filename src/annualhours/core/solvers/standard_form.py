"""This module writes a program as scaled equations and bounds, which the interior point method needs."""

import numpy as np
from scipy import sparse

from annualhours.core.algebra.program import Array
from annualhours.core.solvers.blocks import part_of_rows
from annualhours.core.solvers.engine import Solution
from annualhours.core.solvers.face import Reduced

NARROWEST = 1e-6


class Ranges:
    """Two rows that bound one expression from both sides become one, which is solved faster.

    Of each such pair, one row is `kept`, with a slack of at most its width.
    """

    def __init__(self, program: Reduced) -> None:
        # Opposite rows, and in practice no others, have exactly opposite values at a random point.
        values = program.matrix @ np.random.default_rng(0).uniform(1, 2, len(program.lower))
        order = np.lexsort([~program.equal, np.abs(values)])
        first, second = order[:-1], order[1:]
        widths = program.bound[first] + program.bound[second]
        paired = (values[first] == -values[second]) & ~program.equal[second] & (widths > NARROWEST)
        paired[1:] &= ~paired[:-1].copy()
        self.first, self.second = first[paired], second[paired]
        self.kept = np.ones(len(values), dtype=bool)
        self.kept[self.second] = False
        self.widths = np.full(len(values), np.inf)
        self.widths[self.first] = widths[paired]
        self.widths = self.widths[self.kept]
        self.both_unequal = ~program.equal[self.first]

    def duals_of_all(self, of_kept: Array) -> Array:
        """Return the duals of all rows. A kept row's positive dual belongs to the other row of its pair."""
        duals = np.zeros(len(self.kept))
        duals[self.kept] = of_kept
        first, second = self.first[self.both_unequal], self.second[self.both_unequal]
        duals[second] = np.minimum(-duals[first], 0)
        duals[first] = np.minimum(duals[first], 0)
        return duals


class StandardForm:
    """The program is held as  A x = b  within bounds, scaled, with slacks after its `width` columns."""

    def __init__(self, program: Reduced) -> None:
        self.width = len(program.lower)
        self.ranges = ranges = Ranges(program)
        rows, self.equal = program.matrix[ranges.kept], program.equal[ranges.kept]
        self.row_scale, column_scale = equilibrate(rows)
        scaled = sparse.diags_array(self.row_scale) @ rows @ sparse.diags_array(column_scale)
        slack = np.flatnonzero(~self.equal)
        slacks = sparse.eye_array(len(self.equal), format="csc")[:, slack]
        self.matrix = sparse.hstack([scaled, slacks], format="csr")
        self.transposed = self.matrix.T.tocsr()
        self.bound = program.bound[ranges.kept] * self.row_scale
        self.scale = np.append(column_scale, np.ones(len(slack)))
        self.lower = self.padded(program.lower) / self.scale
        self.upper = np.append(program.upper, (ranges.widths * self.row_scale)[slack]) / self.scale
        self.row_part = part_of_rows(rows, program.part)
        self.column_part = np.append(program.part, self.row_part[slack])

    def padded(self, values: Array, slacks: float = 0) -> Array:
        return np.append(values, np.full(len(self.scale) - self.width, slacks))

    def unscaled(self, x: Array, y: Array, reduced_costs: Array) -> Solution:
        """Return a solution of the standard form as one of the program that it was made from."""
        reduced_costs = reduced_costs / self.scale
        duals = np.zeros(len(self.bound))
        duals[~self.equal] = -reduced_costs[self.width :]
        duals[self.equal] = y[self.equal]
        duals = self.ranges.duals_of_all(duals * self.row_scale)
        return Solution((x * self.scale)[: self.width], reduced_costs[: self.width], duals)


def equilibrate(matrix: sparse.csr_array) -> tuple[Array, Array]:
    """Return Ruiz's scales for the rows and columns, which bring the largest entry of each near 1."""
    entries = matrix.tocoo()
    scales = [np.ones(size) for size in matrix.shape]
    for _ in range(6):
        sizes = np.abs(entries.data) * scales[0][entries.row] * scales[1][entries.col]
        for scale, places in zip(scales, (entries.row, entries.col), strict=True):
            largest = np.zeros(len(scale))
            np.maximum.at(largest, places, sizes)
            scale /= np.sqrt(np.where(largest > 0, largest, 1))
    return scales[0], scales[1]
