"""Objectives minimised one after another, each over the optima of those before.

By complementary slackness, the optima of a linear program are exactly the feasible points that
keep each variable with a reduced cost at its bound and each row with a dual tight. Fixing those
needs no tolerance on the objective, and leaves the basis feasible for the next solve.
"""

import time
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from annualhours.errors import SolverError
from annualhours.program import Array, Linear, Program
from annualhours.solvers.engine import Engine, Infeasible, Method, OutOfPivots, OutOfTime, Vertex

BARRIER_FROM = 3000  # columns; below this the simplex method is as fast
PRICED = 1e-6  # ten times the solvers' dual tolerance


@dataclass(frozen=True)
class Settings:
    engine: type[Engine]
    threads: int
    deadline: float  # on time.monotonic()


class Face(NamedTuple):
    """A part of the feasible set, and a point in it."""

    lower: Array
    upper: Array
    bound: Array
    equal: Array
    values: Array

    def grown(self, whole: "Face") -> "Face":
        """With the columns and rows that have joined the program since."""
        pairs = zip(self, whole, strict=True)
        return Face(*(np.concatenate([own, full[len(own) :]]) for own, full in pairs))


NOTHING = Face(np.empty(0), np.empty(0), np.empty(0), np.empty(0, dtype=bool), np.empty(0))


class Optimiser:
    """Solves a program that may grow between calls. `faces` holds what is still in the running."""

    def __init__(self, lp: Program, settings: Settings) -> None:
        self.lp, self.settings = lp, settings
        self.engine = settings.engine(settings.threads)
        self.faces = [NOTHING]
        self.whole = self.loaded = NOTHING
        self.matrices: list[sparse.csr_array] = []
        self.blocks_loaded = 0
        self.warm = False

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

    def minimise(self, *alternatives: Linear) -> float:
        """Keep the points where the least of `alternatives` is lowest, and return that value."""
        self.load_growth()
        tried = [self.best(face, goal) for face in self.faces for goal in alternatives]
        lowest = min(value for value, _ in tried)
        self.faces = [face for value, face in tried if value <= lowest + 1e-6 + 1e-10 * abs(lowest)]
        return lowest

    def load_growth(self) -> None:
        lp, known = self.lp, len(self.whole.lower)
        bound, equal = self.whole.bound, self.whole.equal
        if len(lp.lower) > known:
            self.engine.add_columns(lp.lower[known:], lp.upper[known:])
        if len(lp.blocks) > self.blocks_loaded:
            rows = lp.rows(self.blocks_loaded)
            self.engine.add_rows(rows)
            if len(lp.lower) >= BARRIER_FROM and 3 * len(rows.bound) > len(bound):
                self.warm = False  # the old basis says too little of so many new rows
            self.matrices.append(rows.matrix)
            bound, equal = np.append(bound, rows.bound), np.append(equal, rows.equal)
            self.blocks_loaded = len(lp.blocks)
        self.whole = Face(lp.lower, lp.upper, bound, equal, np.zeros_like(lp.lower))
        self.loaded = self.loaded.grown(self.whole)

    def load_face(self, face: Face) -> None:
        moved = (face.lower != self.loaded.lower) | (face.upper != self.loaded.upper)
        if len(columns := np.flatnonzero(moved)):
            self.engine.bound_columns(columns, face.lower[columns], face.upper[columns])
        moved = (face.bound != self.loaded.bound) | (face.equal != self.loaded.equal)
        if len(rows := np.flatnonzero(moved)):
            self.engine.bound_rows(rows, face.bound[rows], face.equal[rows])
        self.loaded = face

    def best(self, face: Face, goal: Linear) -> tuple[float, Face]:
        narrowed = face is not NOTHING
        face = face.grown(self.whole)
        self.load_face(face)
        try:
            values, reduced_costs, duals = self.solve(self.lp.costs(goal), narrowed)
        except Infeasible:
            if narrowed:
                raise SolverError("The solver lost its optimum while breaking a tie.") from None
            raise
        values = np.clip(values, face.lower, face.upper)
        fixed = np.abs(reduced_costs) > PRICED
        equal = face.equal | (np.abs(duals) > PRICED)
        # The point may miss a row by the solver's tolerance. The row moves to meet it, or the face
        # could be empty.
        activity = np.concatenate([matrix @ values[: matrix.shape[1]] for matrix in self.matrices])
        miss = np.where(equal, np.abs(activity - face.bound), activity - face.bound)
        return float(goal.value(values)), Face(
            np.where(fixed, values, face.lower),
            np.where(fixed, values, face.upper),
            np.where(miss > 1e-11, activity, face.bound),
            equal,
            values,
        )

    def solve(self, costs: Array, feasible: bool) -> Vertex:
        """Go on from the last basis while that is cheap; otherwise start afresh."""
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
