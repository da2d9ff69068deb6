"""This is Mehrotra's interior point method on `Blocks`, for linear and separable quadratic objectives."""

import time
from functools import cached_property
from typing import NamedTuple

import numpy as np

from annualhours.core.algebra.program import Array
from annualhours.core.solvers.blocks import Blocks, Factorisation
from annualhours.core.solvers.engine import NoAnswer, OutOfTime, Solution
from annualhours.core.solvers.face import Reduced
from annualhours.core.solvers.standard_form import StandardForm
from annualhours.core.solvers.warm_starts import HALF_WAY, WarmStart, counterparts

MOST_STEPS = 120
FRESH = 100 * HALF_WAY  # the product for a bound that a warm start lacks, which has further to go
FEASIBLE, COMPLEMENTARY = 1e-8, 1e-10
NEGLIGIBLE = 1e-2  # an error in a step, beside the mean product


class Iterate(NamedTuple):
    """This is a point of the method, or a direction from one."""

    x: Array
    y: Array  # the duals of the equations
    gaps: Array  # the distances to each finite bound
    z: Array  # the duals of those bounds


class Interior:
    """This solver is prepared once for a program's rows and bounds, and then takes any objective."""

    def __init__(self, program: Reduced) -> None:
        if not len(program.bound) or program.part.max() < 0:
            raise NoAnswer
        self.form = form = StandardForm(program)
        low, high = np.flatnonzero(form.lower > -np.inf), np.flatnonzero(form.upper < np.inf)
        self.bounded = np.append(low, high)  # the column of each finite bound
        self.sign = np.repeat([1.0, -1.0], [len(low), len(high)])
        self.limits = np.append(form.lower[low], form.upper[high])
        self.blocks = Blocks(form.matrix, form.padded(program.part), form.row_part)
        self.passed: WarmStart | None = None  # half-way through the last solve

    def by_column(self, values: Array) -> Array:
        return np.bincount(self.bounded, values, len(self.form.scale))

    def gaps_at(self, x: Array) -> Array:
        return self.sign * (x[self.bounded] - self.limits)

    def factor(self, diagonal: Array, least: float = 1e-10) -> Factorisation:
        for damping in least * 100.0 ** np.arange(4):
            try:
                return self.blocks.factor(diagonal + damping, damping)
            except np.linalg.LinAlgError:
                continue
        raise NoAnswer

    @cached_property
    def project(self) -> Factorisation:
        return self.factor(self.form.padded(np.ones(self.form.width), 1e-8), 1e-12)

    def is_constant(self, costs: Array) -> bool:
        """Return whether the equations alone fix the objective, as they do if it lies in their span."""
        form = self.form
        left = form.padded(costs) * form.scale
        size = np.abs(left).max()
        for _ in range(3):
            left = left + form.transposed @ (self.project(left, 0 * form.bound)[1] * form.equal)
        return bool(np.abs(left).max() <= 1e-10 * size)

    def start(self) -> Iterate:
        """Return the solution of the equations nearest to the middle of the bounds, moved inside them."""
        form = self.form
        room = form.upper - form.lower
        x = np.where(room < np.inf, form.lower + room / 2, np.clip(0, form.lower, form.upper))
        solve = self.factor(1 / np.clip(room / 10, 1e-3, 3) ** 2, 1e-8)
        x = x + solve(0 * x, form.bound - form.matrix @ x)[0]
        margin = np.minimum(room / 4, 5 + 0.1 * np.abs(x))
        x = np.clip(x, form.lower + margin, form.upper - margin)
        gaps = self.gaps_at(x)
        return Iterate(x, 0 * form.bound, gaps, 300 / gaps)

    def warm_start(self, at: Iterate) -> WarmStart:
        form = self.form
        duals = (self.by_column(at.z * (self.sign == side)) / form.scale for side in (1, -1))
        columns = np.column_stack([at.x * form.scale, *duals])
        return WarmStart(columns, form.column_part, at.y * form.row_scale, form.row_part)

    def start_near(self, known: WarmStart) -> Iterate:
        """Return a first point taken from a similar program. Parts that it lacks start as usual."""
        form = self.form
        rows, known_rows = counterparts(form.row_part, known.row_part)
        y = 0 * form.bound
        y[rows] = known.duals[known_rows] / form.row_scale[rows]
        columns, known_columns = counterparts(form.column_part, known.column_part)
        x = self.start().x if len(columns) < len(form.scale) else 0 * form.scale
        x[columns] = known.columns[known_columns, 0] / form.scale[columns]
        duals = np.zeros((len(x), 2))
        duals[columns] = known.columns[known_columns, 1:] * form.scale[columns, None]
        z = duals[self.bounded, (self.sign < 0) * 1]
        margin = np.minimum((form.upper - form.lower) / 4, 1)
        inside = (x > form.lower) & (x < form.upper)
        x = np.where(inside, x, np.clip(x, form.lower + margin, form.upper - margin))
        gaps = self.gaps_at(x)
        return Iterate(x, y, gaps, np.where(z > 0, z, FRESH / gaps))

    def minimise(
        self, costs: Array, squares: Array, deadline: float, near: WarmStart | None = None
    ) -> Solution:
        """Return the point with the least costs·x + ½ squares·x², or raise NoAnswer."""
        form = self.form
        c, q = form.padded(costs) * form.scale, form.padded(squares) * form.scale**2
        best = self.converge(self.start_near(near) if near else self.start(), c, q, deadline)
        if near and not best:
            best = self.converge(self.start(), c, q, deadline)
        if not best:
            raise NoAnswer
        return form.unscaled(best.x, best.y, self.by_column(self.sign * best.z))

    def converge(self, at: Iterate, c: Array, q: Array, deadline: float) -> Iterate | None:
        """Take steps for as long as they help, and return the best point if it is near enough."""
        form = self.form
        self.passed = None
        best, best_error = at, np.inf
        least = np.full(3, np.inf)
        stalled = 0
        for _ in range(MOST_STEPS):
            if time.monotonic() > deadline:
                raise OutOfTime
            r = form.bound - form.matrix @ at.x
            slope = c + q * at.x - form.transposed @ at.y
            mean = at.gaps @ at.z / len(at.z)
            if mean < HALF_WAY and not self.passed:
                self.passed = self.warm_start(at)
            primal = np.abs(r / (1 + 1e-3 * np.abs(form.bound))).max(initial=0)
            dual = np.abs((slope - self.by_column(self.sign * at.z)) / (1 + np.abs(c))).max()
            errors = np.array([primal / FEASIBLE, dual / FEASIBLE, mean / COMPLEMENTARY])
            error = errors.max()
            # One error may grow for many steps while another falls, and that is progress too.
            stalled = 0 if ((errors < 0.9 * least) & (least > 1)).any() else stalled + 1
            least = np.minimum(least, errors)
            if error < best_error:
                best, best_error = at, error
            if not 1 < error < np.inf or stalled > (2 if best_error < 100 else 15):
                break
            at = self.advance(at, q, r, slope, mean)
        return best if best_error <= 100 else None

    def advance(self, at: Iterate, q: Array, r: Array, slope: Array, mean: float) -> Iterate:
        """Return the point after one step of prediction and correction."""
        form = self.form
        diagonal = q + self.by_column(at.z / at.gaps)
        solve = self.factor(diagonal)
        coupled = bool(q.any())

        def direction(products: Array, refine: bool = True) -> tuple[Iterate, float, float]:
            """Return the direction toward these products of gaps and z, and how far each side may go."""
            g = self.by_column(self.sign * products / at.gaps) - slope
            dx, dy = solve(g, r)
            if refine and mean < 1:  # early steps need no precision
                left = g - diagonal * dx + form.transposed @ dy, r - form.matrix @ dx
                if max(np.abs(side).max() for side in left) > NEGLIGIBLE * mean:
                    more = solve(*left)
                    dx, dy = dx + more[0], dy + more[1]
            gaps = self.sign * dx[self.bounded]
            step = Iterate(dx, dy, gaps, (products - at.z * gaps) / at.gaps - at.z)
            primal = 1 / max((-gaps / at.gaps).max(), 1e-9)
            dual = 1 / max((-step.z / at.z).max(), 1e-9)
            return (step, min(primal, dual), min(primal, dual)) if coupled else (step, primal, dual)

        def products_after(step: Iterate, primal: float, dual: float) -> Array:
            return (at.gaps + min(primal, 1) * step.gaps) * (at.z + min(dual, 1) * step.z)

        step, primal, dual = direction(0 * at.z, refine=False)
        progress = min(products_after(step, primal, dual).mean() / mean, 1)
        goal = max(mean * progress**3, COMPLEMENTARY / 10)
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
        return Iterate(*(now + size * d for now, size, d in zip(at, lengths, step, strict=True)))
