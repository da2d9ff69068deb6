"""The linear system of an interior point step, for a program of many parts that few rows tie together.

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
AT_ONCE = 16
ROUNDING = 1e-14

# Once glibc has freed a block this large, it keeps smaller ones for reuse. Otherwise each step's arrays
# go back to the system and are faulted in again, which takes a tenth of the time.
np.empty(30_000_000, dtype=np.uint8)


def part_of_rows(matrix: sparse.csr_array, part: Array) -> Array:
    """-1 for a row that touches several parts, or none."""
    rows, parts = (
        np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr)),
        part[matrix.indices],
    )
    low, high = np.full(matrix.shape[0], np.inf), np.full(matrix.shape[0], -1.0)
    np.minimum.at(low, rows[parts >= 0], parts[parts >= 0].astype(float))
    np.maximum.at(high, rows, parts.astype(float))
    return np.where(low == high, high, -1).astype(int)


def loose_rows(pattern: sparse.csr_array) -> list[Array]:
    """Rounds of rows that touch no other of their round, so that each is eliminated by a division."""
    left, rounds = np.arange(pattern.shape[0]), []
    while len(left):
        rank = np.diff(pattern.indptr) * float(len(left)) + np.arange(len(left))
        loose = rank == np.minimum.reduceat(rank[pattern.indices], pattern.indptr[:-1])
        if loose.mean() < 0.12:
            break
        rounds.append(left[loose])
        rest = pattern[~loose]
        left, pattern = left[~loose], rest[:, ~loose] + rest[:, loose] @ rest[:, loose].T
    return rounds


def slots(parts: Array) -> tuple[Array, int]:
    """Places for items, sorted by part, that give each part equally many; and how many that is."""
    _, first, block, sizes = np.unique(
        parts, return_index=True, return_inverse=True, return_counts=True
    )
    size = int(sizes.max(initial=1))
    return block * size + np.arange(len(parts)) - first[block], size


def folded(matrix: sparse.csr_array, rows: int, columns: int) -> Array:
    """A block diagonal matrix as a stack of its blocks."""
    narrow = (matrix.data, matrix.indices % columns, matrix.indptr), (matrix.shape[0], columns)
    return sparse.csr_array(*narrow).toarray().reshape(-1, rows, columns)


class Blocks:
    """Solves  H dx - A' dy = g  and  A dx + δ dy = r  for a diagonal H.

    The parts' own columns are eliminated first, then their loose rows, then each part's other rows
    as one dense block. What is left is the tying rows and the shared columns.

    A dense row enters the sparse stage only through the columns that it sums, each as a row of the
    identity (a `tap`), since those are far fewer entries.
    """

    def __init__(self, matrix: sparse.csr_array, part: Array, row_part: Array) -> None:
        self.shared, self.own = np.flatnonzero(part < 0), np.flatnonzero(part >= 0)
        local, width = np.flatnonzero(row_part >= 0), matrix.shape[1]
        touches = matrix[local][:, self.own].astype(bool)
        rounds = [local[rows] for rows in loose_rows(touches @ touches.T)]
        self.rounds, self.loose = (
            [len(rows) for rows in rounds],
            np.concatenate([local[:0], *rounds]),
        )
        self.ties, dense = np.flatnonzero(row_part < 0), np.setdiff1d(local, self.loose)
        self.dense = dense[np.argsort(row_part[dense], kind="stable")]
        self.places, self.size = slots(row_part[self.dense])
        self.parts = len(np.unique(row_part[dense]))

        entries = matrix[self.dense].tocoo()
        rows, columns = self.places[entries.row], entries.col
        alone = (np.bincount(matrix.indices, minlength=width) == 1)[columns] & (part[columns] >= 0)
        alone &= np.diff(entries.row, prepend=-1) == 0  # every part keeps a tap
        shape = self.parts * self.size, width
        self.slacks = sparse.csr_array((entries.data[alone], (rows[alone], columns[alone])), shape)[
            :, self.own
        ]
        tapped, tap_of = np.unique(
            (rows // self.size * width + columns)[~alone], return_inverse=True
        )
        tap_places, self.taps = slots(tapped // width)
        shape = self.parts * self.size, self.parts * self.taps
        self.sums = sparse.csr_array(
            (entries.data[~alone], (rows[~alone], tap_places[tap_of])), shape
        )
        taps = sparse.csr_array(
            (np.ones(len(tapped)), (tap_places, tapped % width)), (shape[1], width)
        )
        if shape[0] * self.taps > MOST_DENSE:
            raise NoAnswer
        self.stacked = folded(self.sums, self.size, self.taps)

        ordered = sparse.vstack([matrix[self.loose], taps, matrix[self.ties]], format="csr")
        border = ordered[:, self.shared]
        self.border = sparse.block_array([[None, border], [border.T, None]], format="csr")
        self.columns = ordered[:, self.own]
        self.columns.resize(self.border.shape[0], len(self.own))
        self.transposed = self.columns.T.tocsr()
        self.cuts = np.cumsum([len(self.loose), shape[1], len(self.ties)])

    def factor(
        self, diagonal: Array, delta: float
    ) -> Callable[[Array, Array], tuple[Array, Array]]:
        """Raises LinAlgError if `delta` is too small for the rounding errors."""
        theta, scaled = 1 / diagonal[self.own], self.columns.copy()
        scaled.data *= theta[scaled.indices]
        system = scaled @ self.transposed
        extra = delta + ROUNDING * system.diagonal()
        extra[self.cuts[0] : self.cuts[1]], extra[self.cuts[2] :] = 0, -diagonal[self.shared]
        system = system + (self.border + sparse.diags_array(extra))
        eliminated = []
        for size in self.rounds:
            pivots, rest = system.diagonal()[:size], system[size:]
            below = rest[:, :size]
            factors = below.copy()
            factors.data /= pivots[factors.indices]
            eliminated.append((pivots, factors))
            system = rest[:, size:] - factors @ below.T
        solve_rest = self.factor_blocks(system, self.slacks.power(2) @ theta + delta)

        def solve(g: Array, r: Array) -> tuple[Array, Array]:
            own = theta * g[self.own]
            side = np.concatenate(
                [r[self.loose], np.zeros(self.sums.shape[1]), r[self.ties], -g[self.shared]]
            )
            side, dense, tops = side - self.columns @ own, -(self.slacks @ own), []
            dense[self.places] += r[self.dense]
            for pivots, factors in eliminated:
                tops.append(side[: len(pivots)])
                side = side[len(pivots) :] - factors @ tops[-1]
            dense, found = solve_rest(dense, side)
            for pivots, factors in reversed(eliminated):
                found = np.append(tops.pop() / pivots - factors.T @ found, found)
            dx, dy = np.empty_like(g), np.empty_like(r)
            dx[self.own] = own + theta * (self.columns.T @ found + self.slacks.T @ dense)
            dy[self.loose], _, dy[self.ties], dx[self.shared] = np.split(found, self.cuts)
            dy[self.dense] = dense[self.places]
            return dx, dy

        return solve

    def factor_blocks(
        self, system: sparse.csr_array, diagonal: Array
    ) -> Callable[[Array, Array], tuple[Array, Array]]:
        split, sums, steps = self.sums.shape[1], self.stacked, np.arange(self.size)
        top = system[:split]
        taps, ties = top[:, :split], top[:, split:]
        if np.count_nonzero(taps.diagonal()) == taps.nnz:
            blocks = (sums * taps.diagonal().reshape(-1, 1, self.taps)) @ sums.mT
        else:
            blocks = sums @ folded(taps, self.taps, self.taps) @ sums.mT
        blocks[:, steps, steps] = blocks[:, steps, steps] * (1 + ROUNDING) + diagonal.reshape(
            -1, self.size
        )
        for block in blocks:  # in place, each becomes the inverse of its Cholesky factor
            if dpotrf(block.T, overwrite_a=True)[1] or dtrtri(block.T, overwrite_c=True)[1]:
                raise np.linalg.LinAlgError
        try:
            last = splu(
                (system[split:][:, split:] - self.fill(blocks, ties)).tocsc(),
                "MMD_AT_PLUS_A",
                1e-4,
                options={"SymmetricMode": True},
            )
        except RuntimeError as singular:
            raise np.linalg.LinAlgError from singular

        def within(side: Array) -> Array:
            return ((blocks @ side.reshape(-1, self.size, 1)).mT @ blocks).ravel()

        def solve(dense: Array, side: Array) -> tuple[Array, Array]:
            dense = dense + self.sums @ side[:split]
            found = last.solve(side[split:] - ties.T @ (self.sums.T @ within(dense)))
            dense = within(dense - self.sums @ (ties @ found))
            return dense, np.append(self.sums.T @ dense, found)

        return solve

    def fill(self, inverses: Array, ties: sparse.csr_array) -> sparse.csr_array:
        """What eliminating the blocks takes from the tying rows. A few parts at a time stay in the cache."""
        tied = np.flatnonzero(np.bincount(ties.indices, minlength=ties.shape[1]))
        if len(tied) > MOST_TIES:
            raise NoAnswer
        count, taps, narrow = len(tied), self.taps, ties[:, tied]
        total = np.zeros((count, count))
        for start in range(0, self.parts if count else 0, AT_ONCE):
            half = inverses[start : start + AT_ONCE] @ self.stacked[start : start + AT_ONCE]
            own = narrow[start * taps : (start + AT_ONCE) * taps]
            rows = (
                np.repeat(np.arange(own.shape[0]) // taps * count, np.diff(own.indptr))
                + own.indices
            )
            apart = sparse.csc_array(
                (own.data, rows, own.indptr), (len(half) * count, own.shape[0])
            )
            spread = (apart @ (half.mT @ half).reshape(-1, taps)).reshape(-1, count, taps)
            total += own.T @ spread.mT.reshape(-1, count)
        places = np.repeat(tied, count), np.tile(tied, count)
        return sparse.csr_array((total.ravel(), places), (ties.shape[1], ties.shape[1]))
