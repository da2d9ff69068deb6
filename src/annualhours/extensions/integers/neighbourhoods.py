"""A large integer program is solved here for a few workers at a time, while the others keep their hours.

Identical workers whose integers are still relaxed share one set of variables. So a staff of few kinds
gives a small program, however many people it has.
"""

from collections.abc import Sequence
from contextlib import closing

import numpy as np
from scipy import sparse

from annualhours.core.algebra.program import Array, Program, Rows
from annualhours.core.solvers.engine import Infeasible
from annualhours.core.solvers.optimiser import SolveSettings


class Neighbourhoods:
    """This solves the parts of one program that belong to some of its workers."""

    def __init__(self, lp: Program, settings: SolveSettings) -> None:
        self.lp = lp
        self.settings = settings
        self.rows = lp.rows()
        self.by_column = sparse.csc_array(self.rows.matrix)
        self.shared = np.flatnonzero(lp.part < 0)
        self.columns = [np.flatnonzero(lp.part == worker) for worker in range(lp.part.max() + 1)]

    def best(
        self,
        point: Array,
        costs: Array,
        whole: Sequence[int],
        relaxed: Sequence[Sequence[int]],
        limits: tuple[float, float],
        start: bool,
    ) -> Array | None:
        """Return the best point that differs from `point` only for these workers, or None if none is found.

        The `whole` workers keep their integers. In each `relaxed` group they may be fractions, and all
        members get the same values. `limits` are the relative gap and the seconds at which to stop.
        """
        first, spread = self.substitution([*([worker] for worker in whole), *relaxed])
        fixed = np.where(spread.sum(axis=1) > 0, 0, point)
        size = len(self.shared) + sum(len(self.columns[worker]) for worker in whole)
        integers = np.flatnonzero(self.lp.integer[first[:size]])
        with closing(self.settings.new_engine()) as engine:
            engine.add_columns(self.lp.lower[first], self.lp.upper[first])
            engine.add_rows(self.rows_over(spread, fixed))
            try:
                found = engine.minimise_integer(
                    spread.T @ costs,
                    float(costs @ fixed),
                    integers,
                    *limits,
                    point[first] if start else None,
                )
            except Infeasible:
                return None
        return None if found.values is None else fixed + spread @ found.values

    def substitution(self, groups: Sequence[Sequence[int]]) -> tuple[Array, sparse.csc_array]:
        """Return the columns of the small program, and the matrix that copies them to all members of a group."""
        first = [self.shared, *(self.columns[group[0]] for group in groups)]
        starts = np.cumsum([len(columns) for columns in first])
        large, small = [self.shared], [np.arange(len(self.shared))]
        for group, start in zip(groups, starts, strict=False):
            for worker in group:
                large.append(self.columns[worker])
                small.append(start + np.arange(len(large[-1])))
        places = np.concatenate(large), np.concatenate(small)
        shape = len(self.lp.lower), starts[-1]
        return np.concatenate(first), sparse.csc_array((np.ones(len(places[0])), places), shape)

    def rows_over(self, spread: sparse.csc_array, fixed: Array) -> Rows:
        """Return the rows of the small program, without those that are empty or repeat another."""
        matrix = sparse.csr_array(self.by_column @ spread)
        bound = self.rows.bound - self.rows.matrix @ fixed
        used = np.flatnonzero(np.diff(matrix.indptr))
        matrix, bound, equal = matrix[used], bound[used], self.rows.equal[used]
        matrix.sort_indices()
        fingerprint = matrix @ np.random.default_rng(0).random(matrix.shape[1])
        _, kept = np.unique(np.column_stack([fingerprint, bound, equal]), axis=0, return_index=True)
        kept.sort()
        return Rows("part", matrix[kept], bound[kept], equal[kept])
