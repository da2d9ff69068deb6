"""This module solves the linear system of an interior point step, for a program of many parts that few
rows tie together.

A general sparse factorisation spends its time on the fill between each part and the tying rows, one
entry at a time. Here that work is dense matrix products, so the time is linear in the parts.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dpotrf, dtrtri
from scipy.sparse.linalg import splu

from annualhours.core.algebra.program import Array
from annualhours.core.solvers.engine import NoAnswer

MOST_DENSE = 60_000_000  # entries in all the blocks
MOST_TIES = 1500
PARTS_AT_ONCE = 16  # so few stay in the cache
ROUNDING = 1e-14
Factorisation = Callable[
    [Array, Array], tuple[Array, Array]
]  # solves for a right side in two pieces

# Once glibc has freed a block this large, it keeps smaller ones for reuse. Otherwise each step's arrays
# go back to the system and are faulted in again, which takes a tenth of the time.
np.empty(30_000_000, dtype=np.uint8)


def part_of_rows(matrix: sparse.csr_array, part: Array) -> Array:
    """Return the part that each row belongs to, or -1 for a row that touches several parts or none."""
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    parts = part[matrix.indices]
    low, high = np.full(matrix.shape[0], np.inf), np.full(matrix.shape[0], -1.0)
    np.minimum.at(low, rows[parts >= 0], parts[parts >= 0].astype(float))
    np.maximum.at(high, rows, parts.astype(float))
    return np.where(low == high, high, -1).astype(int)


def loose_rows(pattern: sparse.csr_array) -> list[Array]:
    """Return rounds of rows that touch no other of their round, so that a division eliminates each."""
    left = np.arange(pattern.shape[0])
    rounds = []
    while len(left):
        rank = np.diff(pattern.indptr) * float(len(left)) + np.arange(len(left))
        loose = rank == np.minimum.reduceat(rank[pattern.indices], pattern.indptr[:-1])
        if loose.mean() < 0.12:
            break
        rounds.append(left[loose])
        left = left[~loose]
        rest = pattern[~loose]
        pattern = rest[:, ~loose] + rest[:, loose] @ rest[:, loose].T
    return rounds


def equal_slots(parts: Array) -> tuple[Array, int]:
    """Return places for items, sorted by part, that give each part equally many, and how many that is."""
    _, first, block, sizes = np.unique(
        parts, return_index=True, return_inverse=True, return_counts=True
    )
    size = int(sizes.max(initial=1))
    return block * size + np.arange(len(parts)) - first[block], size


def stack_of_blocks(matrix: sparse.csr_array, rows: int, columns: int) -> Array:
    """Return a block diagonal matrix as a dense stack of its blocks."""
    narrow = (matrix.data, matrix.indices % columns, matrix.indptr), (matrix.shape[0], columns)
    return sparse.csr_array(*narrow).toarray().reshape(-1, rows, columns)


class DenseRows:
    """These rows of each part are factorised as one dense block.

    A dense row enters the sparse stage only through the columns that it sums, each as a row of the
    identity (a `tap`), since those are far fewer entries.
    """

    def __init__(self, matrix: sparse.csr_array, rows: Array, part: Array, row_part: Array) -> None:
        self.rows = rows[np.argsort(row_part[rows], kind="stable")]
        self.places, self.size = equal_slots(row_part[self.rows])
        self.parts = len(np.unique(row_part[rows]))
        height, width = self.parts * self.size, matrix.shape[1]

        entries = matrix[self.rows].tocoo()
        places, columns = self.places[entries.row], entries.col
        alone = (np.bincount(matrix.indices, minlength=width) == 1)[columns] & (part[columns] >= 0)
        alone &= np.diff(entries.row, prepend=-1) == 0  # every part keeps a tap
        slacks = entries.data[alone], (places[alone], columns[alone])
        self.slacks = sparse.csr_array(slacks, (height, width))[:, np.flatnonzero(part >= 0)]

        summed = (places // self.size * width + columns)[~alone]
        tapped, tap_of = np.unique(summed, return_inverse=True)
        tap_places, self.taps_per_part = equal_slots(tapped // width)
        if height * self.taps_per_part > MOST_DENSE:
            raise NoAnswer
        taps = self.parts * self.taps_per_part
        sums = entries.data[~alone], (places[~alone], tap_places[tap_of])
        self.sums = sparse.csr_array(sums, (height, taps))
        ones = np.ones(len(tapped)), (tap_places, tapped % width)
        self.taps = sparse.csr_array(ones, (taps, width))
        self.stacked = stack_of_blocks(self.sums, self.size, self.taps_per_part)

    def factor(self, system: sparse.csr_array, diagonal: Array) -> Factorisation:
        """Factorise the dense rows together with a system whose first rows are their taps."""
        split = self.sums.shape[1]
        top = system[:split]
        ties = top[:, split:]
        inverses = self.inverse_factors(top[:, :split], diagonal)
        remainder = (system[split:][:, split:] - self.fill(inverses, ties)).tocsc()
        try:
            last = splu(remainder, "MMD_AT_PLUS_A", 1e-4, options={"SymmetricMode": True})
        except RuntimeError as singular:
            raise np.linalg.LinAlgError from singular

        def within(side: Array) -> Array:
            return ((inverses @ side.reshape(-1, self.size, 1)).mT @ inverses).ravel()

        def solve(dense: Array, side: Array) -> tuple[Array, Array]:
            dense = dense + self.sums @ side[:split]
            found = last.solve(side[split:] - ties.T @ (self.sums.T @ within(dense)))
            dense = within(dense - self.sums @ (ties @ found))
            return dense, np.append(self.sums.T @ dense, found)

        return solve

    def inverse_factors(self, taps: sparse.csr_array, diagonal: Array) -> Array:
        """Return the inverse of the Cholesky factor of each part's dense block."""
        sums, width = self.stacked, self.taps_per_part
        if np.count_nonzero(taps.diagonal()) == taps.nnz:
            blocks = (sums * taps.diagonal().reshape(-1, 1, width)) @ sums.mT
        else:
            blocks = sums @ stack_of_blocks(taps, width, width) @ sums.mT
        n = np.arange(self.size)
        blocks[:, n, n] = blocks[:, n, n] * (1 + ROUNDING) + diagonal.reshape(-1, self.size)
        for block in blocks:  # in place
            if dpotrf(block.T, overwrite_a=True)[1] or dtrtri(block.T, overwrite_c=True)[1]:
                raise np.linalg.LinAlgError
        return blocks

    def fill(self, inverses: Array, ties: sparse.csr_array) -> sparse.csr_array:
        """Return what eliminating the dense blocks takes from the tying rows."""
        tied = np.flatnonzero(np.bincount(ties.indices, minlength=ties.shape[1]))
        if len(tied) > MOST_TIES:
            raise NoAnswer
        count, taps = len(tied), self.taps_per_part
        narrow = ties[:, tied]
        total = np.zeros((count, count))
        for start in range(0, self.parts if count else 0, PARTS_AT_ONCE):
            end = start + PARTS_AT_ONCE
            half = inverses[start:end] @ self.stacked[start:end]
            some = narrow[start * taps : end * taps]
            offsets = np.repeat(np.arange(some.shape[0]) // taps * count, np.diff(some.indptr))
            entries = some.data, offsets + some.indices, some.indptr
            apart = sparse.csc_array(entries, (len(half) * count, some.shape[0]))
            spread = (apart @ (half.mT @ half).reshape(-1, taps)).reshape(-1, count, taps)
            total += some.T @ spread.mT.reshape(-1, count)
        places = np.repeat(tied, count), np.tile(tied, count)
        return sparse.csr_array((total.ravel(), places), (ties.shape[1], ties.shape[1]))


class Blocks:
    """This class solves  H dx - A' dy = g  and  A dx + δ dy = r  for a diagonal H.

    The columns that are local to a part are eliminated first, then the parts' loose rows, then each
    part's other rows as one dense block. What is left is the tying rows and the shared columns.
    """

    def __init__(self, matrix: sparse.csr_array, part: Array, row_part: Array) -> None:
        self.shared, self.local = np.flatnonzero(part < 0), np.flatnonzero(part >= 0)
        self.ties, local_rows = np.flatnonzero(row_part < 0), np.flatnonzero(row_part >= 0)
        touches = matrix[local_rows][:, self.local].astype(bool)
        rounds = [local_rows[rows] for rows in loose_rows(touches @ touches.T)]
        self.rounds = [len(rows) for rows in rounds]
        self.loose = np.concatenate([local_rows[:0], *rounds])
        self.dense = DenseRows(matrix, np.setdiff1d(local_rows, self.loose), part, row_part)

        groups = [matrix[self.loose], self.dense.taps, matrix[self.ties]]
        self.cuts = np.cumsum([group.shape[0] for group in groups])
        ordered = sparse.vstack(groups, format="csr")
        border = ordered[:, self.shared]
        self.border = sparse.block_array([[None, border], [border.T, None]], format="csr")
        self.columns = ordered[:, self.local]
        self.columns.resize(self.border.shape[0], len(self.local))
        self.transposed = self.columns.T.tocsr()

    def factor(self, diagonal: Array, delta: float) -> Factorisation:
        """Factorise the system, or raise LinAlgError if `delta` is too small for the rounding errors."""
        theta = 1 / diagonal[self.local]
        scaled = self.columns.copy()
        scaled.data *= theta[scaled.indices]
        system = scaled @ self.transposed
        extra = delta + ROUNDING * system.diagonal()
        extra[self.cuts[0] : self.cuts[1]] = 0
        extra[self.cuts[2] :] = -diagonal[self.shared]
        system = system + (self.border + sparse.diags_array(extra))
        eliminated = []
        for size in self.rounds:
            pivots, rest = system.diagonal()[:size], system[size:]
            below = rest[:, :size]
            factors = below.copy()
            factors.data /= pivots[factors.indices]
            eliminated.append((pivots, factors))
            system = rest[:, size:] - factors @ below.T
        dense = self.dense
        solve_rest = dense.factor(system, dense.slacks.power(2) @ theta + delta)

        def solve(g: Array, r: Array) -> tuple[Array, Array]:
            local = theta * g[self.local]
            sides = r[self.loose], np.zeros(dense.taps.shape[0]), r[self.ties], -g[self.shared]
            side = np.concatenate(sides) - self.columns @ local
            dense_side = -(dense.slacks @ local)
            dense_side[dense.places] += r[dense.rows]
            tops = []
            for pivots, factors in eliminated:
                tops.append(side[: len(pivots)])
                side = side[len(pivots) :] - factors @ tops[-1]
            dense_dy, found = solve_rest(dense_side, side)
            for pivots, factors in reversed(eliminated):
                found = np.append(tops.pop() / pivots - factors.T @ found, found)
            dx, dy = np.empty_like(g), np.empty_like(r)
            dx[self.local] = local + theta * (self.columns.T @ found + dense.slacks.T @ dense_dy)
            dy[self.loose], _, dy[self.ties], dx[self.shared] = np.split(found, self.cuts)
            dy[dense.rows] = dense_dy[dense.places]
            return dx, dy

        return solve
