"""Rows that bound one expression from both sides, as one row, which the block method solves faster."""

import numpy as np

from annualhours.core.algebra.program import Array
from annualhours.core.solvers.face import Reduced

NARROWEST = 1e-6


class Ranges:
    """Of each such pair, one row is `kept`, with a slack of at most its width."""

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

    def duals_of_all(self, own: Array) -> Array:
        """From those of the kept rows, where a positive one belongs to the other side."""
        duals = np.zeros(len(self.kept))
        duals[self.kept] = own
        first, second = self.first[self.both_unequal], self.second[self.both_unequal]
        duals[second] = np.minimum(-duals[first], 0)
        duals[first] = np.minimum(duals[first], 0)
        return duals
