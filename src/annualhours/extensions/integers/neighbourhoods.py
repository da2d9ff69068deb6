"""A large integer program is solved here for a few of its variables at a time, while the rest stay as they are.

Identical workers whose integers are still relaxed can share one set of variables. So a staff of few
kinds gives a small program, however many people it has.
"""

from collections.abc import Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np
from scipy import sparse

from annualhours.core.algebra.program import Array, Program, Rows
from annualhours.core.solvers.engine import Infeasible
from annualhours.core.solvers.optimiser import SolveSettings


class Neighbourhood(NamedTuple):
    """These variables of the workers may change. Those that belong to no worker always may."""

    columns: Array  # they keep their integrality
    # Each of these has a row of columns for each of some workers, who are relaxed and get the same values.
    groups: Sequence[Array] = ()
    local: bool = False  # the rows that hold only other workers' or weeks' variables are left out


class Neighbourhoods:
    """This solves parts of one program."""

    def __init__(self, lp: Program, settings: SolveSettings) -> None:
        self.lp = lp
        self.settings = settings
        self.rows = lp.rows()
        self.by_column = sparse.csc_array(self.rows.matrix)
        self.shared = np.flatnonzero(lp.part < 0)
        self.hold_workers = abs(self.rows.matrix) @ (lp.part >= 0) > 0

    def best(
        self, point: Array, costs: Array, free: Neighbourhood, gap: float, seconds: float
    ) -> Array | None:
        """Return the best point found that differs from `point` only in the neighbourhood, if any is.

        Unless the neighbourhood has relaxed workers, the search starts from the point.
        """
        single = np.concatenate([self.shared, free.columns])
        first, spread = self.substitution([single[None], *free.groups])
        fixed = np.where(spread.sum(axis=1) > 0, 0, point)
        integers = np.flatnonzero(self.lp.integer[single])
        is_whole = np.allclose(point[first][integers], point[first][integers].round())
        with closing(self.settings.new_engine()) as engine:
            engine.add_columns(self.lp.lower[first], self.lp.upper[first])
            engine.add_rows(self.rows_over(spread, fixed, free.local))
            try:
                found = engine.minimise_integer(
                    spread.T @ costs,
                    float(costs @ fixed),
                    integers,
                    gap,
                    seconds,
                    point[first] if is_whole else None,
                )
            except Infeasible:
                return None
        return None if found.values is None else fixed + spread @ found.values

    def substitution(self, groups: Sequence[Array]) -> tuple[Array, sparse.csc_array]:
        """Return the columns of the small program, and the matrix that copies them to all of their group."""
        starts = np.cumsum([0, *(group.shape[1] for group in groups)])
        large = np.concatenate([group.ravel() for group in groups])
        small = np.concatenate(
            [
                np.tile(start + np.arange(group.shape[1]), len(group))
                for group, start in zip(groups, starts, strict=False)
            ]
        )
        spread = sparse.csc_array(
            (np.ones(len(large)), (large, small)), (len(self.lp.lower), starts[-1])
        )
        return np.concatenate([group[0] for group in groups]), spread

    def rows_over(self, spread: sparse.csc_array, fixed: Array, local: bool) -> Rows:
        """Return the rows of the small program, without those that are empty or repeat another."""
        matrix = sparse.csr_array(self.by_column @ spread)
        bound = self.rows.bound - self.rows.matrix @ fixed
        used = np.diff(matrix.indptr) > 0
        if local:
            used &= ~self.hold_workers | (np.diff(matrix[:, len(self.shared) :].indptr) > 0)
        matrix, bound, equal = matrix[used], bound[used], self.rows.equal[used]
        matrix.sort_indices()
        fingerprint = matrix @ np.random.default_rng(0).random(matrix.shape[1])
        _, kept = np.unique(np.column_stack([fingerprint, bound, equal]), axis=0, return_index=True)
        kept.sort()
        return Rows("part", matrix[kept], bound[kept], equal[kept])
