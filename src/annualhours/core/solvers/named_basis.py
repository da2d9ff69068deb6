"""HiGHS's optimal basis is kept here by the names of its columns and rows, for a similar program to start from.

The similar program may have other bounds and coefficients, and more or fewer columns and rows.
"""

from collections.abc import Hashable, Iterator
from itertools import compress, product
from typing import NamedTuple, Self

from highspy import HighsBasis, HighsBasisStatus

from annualhours.core.algebra.program import BlockLabels
from annualhours.core.solvers.highs import Highs, check
from annualhours.core.solvers.optimiser import Optimiser


class NamedBasis(NamedTuple):
    """This says which columns and rows were basic at an optimum, and at which bound the others were."""

    columns: dict[Hashable, HighsBasisStatus]
    rows: dict[Hashable, HighsBasisStatus]

    @classmethod
    def of(cls, optimiser: Optimiser) -> Self | None:
        """Return the basis of the optimiser's last solve, or None unless that was HiGHS's."""
        if optimiser.by_blocks or not isinstance(optimiser.engine, Highs):
            return None
        basis = optimiser.engine.highs.getBasis()
        return cls(
            dict(zip(names_of(optimiser.lp.column_labels), basis.col_status, strict=True)),
            dict(zip(names_of(optimiser.lp.row_labels), basis.row_status, strict=True)),
        )

    def start(self, optimiser: Optimiser) -> None:
        """Let the optimiser's first solve start from this basis, if that solve is HiGHS's."""
        if optimiser.by_blocks or not isinstance(optimiser.engine, Highs):
            return
        columns, rows = names_of(optimiser.lp.column_labels), names_of(optimiser.lp.row_labels)
        basis = HighsBasis()
        basis.col_status = [self.columns.get(name, HighsBasisStatus.kLower) for name in columns]
        basis.row_status = [self.rows.get(name, HighsBasisStatus.kBasic) for name in rows]
        basis.alien = True  # HiGHS then mends a basis that is singular or of the wrong size
        optimiser.note_growth()
        optimiser.load(optimiser.whole)
        check(optimiser.engine.highs.setBasis(basis))
        optimiser.warm = True


def names_of(blocks: list[BlockLabels]) -> Iterator[Hashable]:
    """Yield each member's block, with its label along each axis, or its place where the axes have no labels."""
    for block in blocks:
        shape = block.exists.shape
        axes = [tuple(labels) for labels in block.over]
        if tuple(map(len, axes)) != shape:
            axes = [tuple(range(length)) for length in shape]
        yield from compress(product([block.name], *axes), block.exists.ravel().tolist())
