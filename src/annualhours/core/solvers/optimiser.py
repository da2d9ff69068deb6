"""Objectives are minimised one after another, each over the optima of those before.

By complementary slackness, the optima of a linear program are exactly the feasible points that
keep each variable with a reduced cost at its bound and each row with a dual tight. Fixing those
needs no tolerance on the objective, and leaves the basis feasible for the next solve.
"""

import hashlib
import time
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from scipy import sparse

from annualhours.core.algebra.program import Array, Linear, Program, Quadratic, Rows
from annualhours.core.solvers.engine import (
    Engine,
    Infeasible,
    Method,
    NoAnswer,
    OutOfPivots,
    OutOfTime,
    Solution,
)
from annualhours.core.solvers.face import NOTHING, Face, Reduced
from annualhours.core.solvers.options import SolverOptions
from annualhours.core.solvers.quadratic import minimise_by_piqp
from annualhours.core.solvers.warm_starts import WarmStart
from annualhours.errors import SolverError

BARRIER_FROM = 3000  # columns; below this the simplex method is as fast
PRICED = 1e-6  # ten times the solvers' dual tolerance
MISSED = 1e-6  # the most by which a quadratic step may miss a row


@dataclass(frozen=True)
class SolveSettings:
    """These say on which solver one piece of work runs, and until when."""

    engine: type[Engine]
    threads: int
    deadline: float  # on time.monotonic()
    options: SolverOptions = field(default_factory=SolverOptions)

    def new_engine(self) -> Engine:
        engine = self.engine(self.threads)
        engine.configure(self.options)
        return engine

    def engine_with(self, lp: Program) -> closing[Engine]:
        engine = self.new_engine()
        engine.add_columns(lp.lower, lp.upper)
        engine.add_rows(lp.rows())
        return closing(engine)

    def renewed(self, seconds: float | None) -> "SolveSettings":
        """Return the settings with this much time from now."""
        return replace(self, deadline=time.monotonic() + (seconds or np.inf))


class Optimiser:
    """This solves a program that may grow between calls. `faces` holds the points that are still tied.

    With `by_blocks`, `interior` is tried before the engine. Its optima are not vertices.
    Integer variables count as continuous ones, so they must be fixed beforehand.
    """

    def __init__(
        self, lp: Program, settings: SolveSettings, by_blocks: bool = False, lift: float = 1
    ) -> None:
        """Every objective is multiplied by `lift` on its way to the solver."""
        self.lp, self.settings, self.by_blocks, self.lift = lp, settings, by_blocks, lift
        self.engine = settings.new_engine()
        self.faces = [NOTHING]
        self.whole = self.loaded = NOTHING
        self.matrix = sparse.csr_array((0, 0))
        self.blocks_known = 0
        self.warm = False
        self.prepared: tuple[Array, Reduced, Any] | None = None
        self.duals = np.empty(0)  # of the last objective, on the first face
        self.near: WarmStart | None = None  # the next interior point solve starts there
        self.passed: WarmStart | None = None  # by the last one

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.engine.close()

    @property
    def values(self) -> Array:
        return self.faces[0].values

    def restart(self) -> None:
        """Forget the objectives so far, but not the basis."""
        self.faces = [NOTHING]

    @property
    def is_small(self) -> bool:
        """Return whether a solve without a basis costs little."""
        return not self.by_blocks and len(self.lp.lower) < BARRIER_FROM

    def start_afresh(self) -> bytes:
        """Forget all but the faces. Return their checksum, which then decides all that follows."""
        self.engine.close()
        self.engine = self.settings.new_engine()
        self.loaded, self.warm = NOTHING, False
        distinct = {b"".join(array.tobytes() for array in face[:4]): face for face in self.faces}
        self.faces = list(distinct.values())
        return hashlib.sha256(b"".join(distinct)).digest()

    def minimise(self, *alternatives: Linear) -> float:
        """Keep the points where the least of `alternatives` is lowest, and return that value."""
        self.note_growth()
        tried = [self.best(face, goal) for face in self.faces for goal in alternatives]
        lowest = min(value for value, *_ in tried)
        tie = 1e-6 + (1e-8 if self.by_blocks else 1e-10) * abs(lowest)
        tied = [optimum for optimum in tried if optimum[0] <= lowest + tie]
        self.faces = [face for _, face, _ in tied]
        self.duals = tied[0][2]
        return lowest

    def fix_integers(self, values: Array) -> None:
        """Fix the integer variables. The linear steps get a time limit of their own, and no limit on work."""
        self.lp.lower[self.lp.integer] = self.lp.upper[self.lp.integer] = values
        options = self.settings.options.without_work_limits()
        self.settings = replace(self.settings, options=options).renewed(options.time_limit)
        self.engine.configure(options)

    def hold(self, point: Array, columns: Array) -> None:
        """Go on from this point of the first face, with these columns fixed at their values in it."""
        face = self.faces[0].grown(self.whole)
        self.faces = [
            self.narrowed(face, point, np.isin(np.arange(len(point)), columns), 0 * point)
        ]

    def narrowed(self, face: Face, point: Array, fixed: Array, costs: Array) -> Face:
        """Return the face with some columns `fixed` at a point's values.

        The point may miss a row by the solver's tolerance. The row moves to meet it, or the face could be empty.
        """
        activity = self.matrix @ point
        lower, upper = np.where(fixed, point, face.lower), np.where(fixed, point, face.upper)
        bound = np.where(misses(activity, face) > 1e-11, activity, face.bound)
        return Face(lower, upper, bound, face.equal, point, costs)

    def settle(self, goal: Quadratic) -> Array:
        """Return the point of the first face with the least of a convex quadratic, or raise NoAnswer."""
        self.note_growth()
        face = self.faces[0].grown(self.whole)
        costs, squares = (terms * self.lift for terms in self.lp.quadratic_costs(goal))
        methods = [
            lambda: minimise_by_piqp(Reduced(self.matrix, face, self.lp.part), costs, squares),
            lambda: self.interior(face, costs, squares).values,
        ]
        for method in methods[:: -1 if self.by_blocks else 1]:
            self.seconds_left()
            with suppress(NoAnswer):
                values = on_bounds(method(), face.lower, face.upper)
                if misses(self.matrix @ values, face).max() <= MISSED:
                    return values
        raise NoAnswer

    def interior(
        self, face: Face, costs: Array, squares: Array | None = None, solved: bool = False
    ) -> Solution:
        """Minimise by the block method. A point that is `solved` serves for an objective that turns out constant."""
        from annualhours.core.solvers.blas import limited  # few runs need these imports
        from annualhours.core.solvers.interior import Interior

        unmoved = Solution(face.values, 0 * costs, 0 * face.bound)
        if solved and face.fixes(costs, self.matrix):
            return unmoved
        shape = np.concatenate([face.lower, face.upper, face.equal])
        # A run that diverges ends in NoAnswer.
        with limited(self.settings.threads), np.errstate(all="ignore"):
            if not self.prepared or not np.array_equal(shape, self.prepared[0]):
                self.prepared = None  # frees its memory first
                program = Reduced(self.matrix, face, self.lp.part)
                if program.missed > MISSED:
                    raise NoAnswer
                self.prepared = shape, program, Interior(program)
            _, program, method = self.prepared
            if solved and method.is_constant(costs[program.free]):
                return unmoved
            squares = 0 * costs if squares is None else squares
            near, self.near = self.near, None
            found = method.minimise(
                costs[program.free], squares[program.free], self.settings.deadline, near
            )
            self.passed = method.passed
            return program.whole(found)

    def note_growth(self) -> None:
        lp, bound, equal = self.lp, self.whole.bound, self.whole.equal
        if self.matrix.shape[1] < len(lp.lower):
            self.matrix.resize(len(bound), len(lp.lower))
        if len(lp.blocks) > self.blocks_known:
            rows = lp.rows(self.blocks_known)
            stacked = [self.matrix, rows.matrix]
            self.matrix = sparse.vstack(stacked, format="csr") if len(bound) else rows.matrix
            bound, equal = np.append(bound, rows.bound), np.append(equal, rows.equal)
            self.blocks_known = len(lp.blocks)
        self.whole = Face(lp.lower, lp.upper, bound, equal, *np.zeros((2, len(lp.lower))))

    def load(self, face: Face) -> None:
        whole, columns, rows = self.whole, len(self.loaded.lower), len(self.loaded.bound)
        if len(whole.lower) > columns:
            self.engine.add_columns(whole.lower[columns:], whole.upper[columns:])
        if len(whole.bound) > rows:
            matrix = self.matrix[rows:] if rows else self.matrix
            self.engine.add_rows(Rows("new", matrix, whole.bound[rows:], whole.equal[rows:]))
            if len(whole.lower) >= BARRIER_FROM and 3 * (len(whole.bound) - rows) > rows:
                self.warm = False  # the old basis says too little of so many new rows
        loaded = self.loaded.grown(whole)
        if len(
            moved := np.flatnonzero((face.lower != loaded.lower) | (face.upper != loaded.upper))
        ):
            self.engine.bound_columns(moved, face.lower[moved], face.upper[moved])
        if len(
            moved := np.flatnonzero((face.bound != loaded.bound) | (face.equal != loaded.equal))
        ):
            self.engine.bound_rows(moved, face.bound[moved], face.equal[moved])
        self.loaded = face

    def best(self, face: Face, goal: Linear) -> tuple[float, Face, Array]:
        narrowed, costs = face is not NOTHING, self.lp.costs(goal) * self.lift
        try:
            values, reduced_costs, duals = self.solve(face, costs, narrowed)
        except Infeasible:
            if narrowed:
                raise SolverError("The solver lost its optimum while breaking a tie.") from None
            raise
        face = face.grown(self.whole)
        values = np.clip(values, face.lower, face.upper)
        fixed = np.abs(reduced_costs) > PRICED
        face = face._replace(equal=face.equal | (np.abs(duals) > PRICED))
        return float(goal.value(values)), self.narrowed(face, values, fixed, costs), duals

    def solve(self, face: Face, costs: Array, feasible: bool) -> Solution:
        """Go on from the last basis while that is cheap; otherwise start afresh."""
        same = (len(face.lower), len(face.bound)) == self.matrix.shape[::-1]
        face = face.grown(self.whole)
        if self.by_blocks:
            with suppress(NoAnswer):
                return self.interior(face, costs, solved=same)
        self.load(face)
        large = len(costs) >= BARRIER_FROM
        methods = [Method("barrier" if large else "dual")]
        if self.warm:
            pivots = max(len(self.whole.bound) // 10, 300) if large else None
            methods.insert(0, Method("primal", pivots=pivots))
        if feasible:  # presolve has been seen to take a very thin face for an empty one
            methods += [Method("barrier", presolve=False), Method("dual", presolve=False)]
        self.warm = True
        for method in methods[:-1]:
            with suppress(OutOfPivots, Infeasible, SolverError):
                return self.engine.minimise(costs, method, self.seconds_left())
        return self.engine.minimise(costs, methods[-1], self.seconds_left())

    def seconds_left(self) -> float:
        if (seconds := self.settings.deadline - time.monotonic()) <= 0:
            raise OutOfTime
        return seconds


def misses(activity: Array, face: Face) -> Array:
    return np.where(face.equal, np.abs(activity - face.bound), activity - face.bound)


def on_bounds(values: Array, lower: Array, upper: Array) -> Array:
    """Move values onto the bounds of which an interior method has stopped a hair short."""
    return np.where(values < lower + 1e-8, lower, np.where(values > upper - 1e-8, upper, values))
