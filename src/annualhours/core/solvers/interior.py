"""Mehrotra's interior point method on `Blocks`, for linear and separable quadratic objectives."""

import time
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from annualhours.core.algebra.program import Array
from annualhours.core.solvers.blocks import Blocks, part_of_rows
from annualhours.core.solvers.engine import NoAnswer, OutOfTime, Solution
from annualhours.core.solvers.face import Reduced
from annualhours.core.solvers.ranges import Ranges
from annualhours.core.solvers.warm_starts import HALF_WAY, WarmStart, counterparts

MOST_STEPS = 120
FRESH = 100 * HALF_WAY  # the product for a bound that a warm start lacks, which has further to go
FEASIBLE, COMPLEMENTARY = 1e-8, 1e-10
NEGLIGIBLE = 1e-2  # an error in a step, beside the mean product
Solve = Callable[[Array, Array], tuple[Array, Array]]


class Step(NamedTuple):
    x: Array
    y: Array
    gaps: Array
    z: Array


class Interior:
    """The program as  A x = b  within bounds, scaled. `gaps` are the distances to each finite bound."""

    def __init__(self, program: Reduced) -> None:
        if not len(program.bound) or program.part.max() < 0:
            raise NoAnswer
        self.width = len(program.lower)
        self.ranges = ranges = Ranges(program)
        rows, self.equal = program.matrix[ranges.kept], program.equal[ranges.kept]
        self.row_scale, column_scale = equilibrate(rows)
        matrix = sparse.diags_array(self.row_scale) @ rows @ sparse.diags_array(column_scale)
        slack = np.flatnonzero(~self.equal)
        self.matrix = sparse.hstack(
            [matrix, sparse.eye_array(len(self.equal), format="csc")[:, slack]], format="csr"
        )
        self.transposed = self.matrix.T.tocsr()
        self.bound = program.bound[ranges.kept] * self.row_scale
        self.scale = np.append(column_scale, np.ones(len(slack)))
        self.lower = self.padded(program.lower) / self.scale
        self.upper = np.append(program.upper, (ranges.widths * self.row_scale)[slack]) / self.scale
        low, high = np.flatnonzero(self.lower > -np.inf), np.flatnonzero(self.upper < np.inf)
        self.bounded, self.sign = (
            np.append(low, high),
            np.repeat([1.0, -1.0], [len(low), len(high)]),
        )
        self.limits = np.append(self.lower[low], self.upper[high])
        row_part = part_of_rows(rows, program.part)
        self.blocks = Blocks(self.matrix, self.padded(program.part, 0), row_part)
        self.parts = np.append(program.part, row_part[slack]), row_part
        self.passed: WarmStart | None = None  # in the last solve

    def padded(self, values: Array, slacks: float = 0) -> Array:
        return np.append(values, np.full(len(self.scale) - self.width, slacks))

    def by_column(self, values: Array) -> Array:
        return np.bincount(self.bounded, values, len(self.scale))

    def factor(self, diagonal: Array, least: float = 1e-10) -> Solve:
        for damping in least * 100.0 ** np.arange(4):
            try:
                return self.blocks.factor(diagonal + damping, damping)
            except np.linalg.LinAlgError:
                continue
        raise NoAnswer

    @cached_property
    def project(self) -> Solve:
        return self.factor(self.padded(np.ones(self.width), 1e-8), 1e-12)

    def is_constant(self, costs: Array) -> bool:
        """Whether the equations alone fix the objective: they do if it lies in their span."""
        left = self.padded(costs) * self.scale
        size = np.abs(left).max()
        for _ in range(3):
            left = left + self.transposed @ (self.project(left, 0 * self.bound)[1] * self.equal)
        return bool(np.abs(left).max() <= 1e-10 * size)

    def start(self) -> Step:
        """The solution of the equations nearest to the middle of the bounds, moved inside them."""
        room = self.upper - self.lower
        x = np.where(room < np.inf, self.lower + room / 2, np.clip(0, self.lower, self.upper))
        x = (
            x
            + self.factor(1 / np.clip(room / 10, 1e-3, 3) ** 2, 1e-8)(
                0 * x, self.bound - self.matrix @ x
            )[0]
        )
        margin = np.minimum(room / 4, 5 + 0.1 * np.abs(x))
        x = np.clip(x, self.lower + margin, self.upper - margin)
        gaps = self.sign * (x[self.bounded] - self.limits)
        return Step(x, 0 * self.bound, gaps, 300 / gaps)

    def warm_start(self, at: Step) -> WarmStart:
        duals = (self.by_column(at.z * (self.sign == side)) / self.scale for side in (1, -1))
        columns = np.column_stack([at.x * self.scale, *duals])
        return WarmStart(columns, self.parts[0], at.y * self.row_scale, self.parts[1])

    def start_near(self, known: WarmStart) -> Step:
        """Parts that it lacks start as usual."""
        y, (own, other) = 0 * self.bound, counterparts(self.parts[1], known.row_part)
        y[own] = known.duals[other] / self.row_scale[own]
        own, other = counterparts(self.parts[0], known.column_part)
        x = self.start().x if len(own) < len(self.scale) else 0 * self.scale
        x[own], duals = known.columns[other, 0] / self.scale[own], np.zeros((len(x), 2))
        duals[own] = known.columns[other, 1:] * self.scale[own, None]
        z, margin = (
            duals[self.bounded, (self.sign < 0) * 1],
            np.minimum((self.upper - self.lower) / 4, 1),
        )
        x = np.where(
            (x > self.lower) & (x < self.upper),
            x,
            np.clip(x, self.lower + margin, self.upper - margin),
        )
        gaps = self.sign * (x[self.bounded] - self.limits)
        return Step(x, y, gaps, np.where(z > 0, z, FRESH / gaps))

    def minimise(
        self, costs: Array, squares: Array, deadline: float, near: WarmStart | None = None
    ) -> Solution:
        """Of costs·x + ½ squares·x²."""
        c, q = self.padded(costs) * self.scale, self.padded(squares) * self.scale**2
        at, best, best_error, since = (
            self.start_near(near) if near else self.start(),
            None,
            np.inf,
            0,
        )
        least, self.passed = np.full(3, np.inf), None
        for _ in range(MOST_STEPS):
            if time.monotonic() > deadline:
                raise OutOfTime
            r = self.bound - self.matrix @ at.x
            slope = c + q * at.x - self.transposed @ at.y
            mean = at.gaps @ at.z / len(at.z)
            if mean < HALF_WAY and not self.passed:
                self.passed = self.warm_start(at)
            primal = np.abs(r / (1 + 1e-3 * np.abs(self.bound))).max(initial=0)
            dual = np.abs((slope - self.by_column(self.sign * at.z)) / (1 + np.abs(c))).max()
            errors = np.array([primal / FEASIBLE, dual / FEASIBLE, mean / COMPLEMENTARY])
            error = errors.max()
            # One error may grow for many steps while another falls, and that is progress too.
            since = 0 if ((errors < 0.9 * least) & (least > 1)).any() else since + 1
            least = np.minimum(least, errors)
            if error < best_error:
                best, best_error = at, error
            if not 1 < error < np.inf or since > (2 if best_error < 100 else 15):
                break
            at = self.advance(at, q, r, slope, mean)
        if best is None or best_error > 100:
            if near:
                return self.minimise(costs, squares, deadline)
            raise NoAnswer
        reduced = self.by_column(self.sign * best.z) / self.scale
        duals = np.zeros(len(self.bound))
        duals[~self.equal] = -reduced[self.width :]
        duals[self.equal] = best.y[self.equal]
        duals = self.ranges.duals_of_all(duals * self.row_scale)
        return Solution((best.x * self.scale)[: self.width], reduced[: self.width], duals)

    def advance(self, at: Step, q: Array, r: Array, slope: Array, mean: float) -> Step:
        diagonal = q + self.by_column(at.z / at.gaps)
        solve, coupled = self.factor(diagonal), bool(q.any())

        def direction(products: Array, refine: bool = True) -> tuple[Step, float, float]:
            """Toward these products of gaps and z, and how far each side may go."""
            g = self.by_column(self.sign * products / at.gaps) - slope
            dx, dy = solve(g, r)
            if refine and mean < 1:  # early steps need no precision
                left = g - diagonal * dx + self.transposed @ dy, r - self.matrix @ dx
                if max(np.abs(side).max() for side in left) > NEGLIGIBLE * mean:
                    more = solve(*left)
                    dx, dy = dx + more[0], dy + more[1]
            gaps = self.sign * dx[self.bounded]
            step = Step(dx, dy, gaps, (products - at.z * gaps) / at.gaps - at.z)
            primal, dual = (
                1 / max((-d / v).max(), 1e-9) for d, v in ((gaps, at.gaps), (step.z, at.z))
            )
            return (step, min(primal, dual), min(primal, dual)) if coupled else (step, primal, dual)

        def products_after(step: Step, primal: float, dual: float) -> Array:
            return (at.gaps + min(primal, 1) * step.gaps) * (at.z + min(dual, 1) * step.z)

        step, primal, dual = direction(0 * at.z, refine=False)
        goal = max(
            mean * min(products_after(step, primal, dual).mean() / mean, 1) ** 3, COMPLEMENTARY / 10
        )
        aim = goal - step.gaps * step.z * min(primal, dual, 0.1) * 10
        step, primal, dual = direction(aim)
        for _ in range(2):  # Gondzio's corrections, which lengthen the step
            if min(primal, dual) > 0.9:
                break
            reached = products_after(step, primal + 0.3, dual + 0.3)
            aim = aim + np.maximum(np.clip(reached, goal / 10, goal * 10) - reached, -10 * goal)
            tried = direction(aim)
            if min(tried[1], 1) + min(tried[2], 1) < min(primal, 1) + min(dual, 1) + 0.02:
                break
            step, primal, dual = tried
        share = np.clip(1 - 10 * mean, 0.995, 0.9999)  # of the way to the nearest bound
        primal, dual = min(share * primal, 1), min(share * dual, 1)
        lengths = primal, dual, primal, dual
        return Step(*(now + length * d for now, length, d in zip(at, lengths, step, strict=True)))


def equilibrate(matrix: sparse.csr_array) -> tuple[Array, Array]:
    """Ruiz's scales for the rows and columns, which bring the largest entry of each near 1."""
    entries = matrix.tocoo()
    scales = [np.ones(size) for size in matrix.shape]
    for _ in range(6):
        sizes = np.abs(entries.data) * scales[0][entries.row] * scales[1][entries.col]
        for scale, places in zip(scales, (entries.row, entries.col), strict=True):
            largest = np.zeros(len(scale))
            np.maximum.at(largest, places, sizes)
            scale /= np.sqrt(np.where(largest > 0, largest, 1))
    return scales[0], scales[1]
