"""This module finds the rows and bounds that make a program infeasible."""

import time

import numpy as np

from annualhours.core.algebra.program import Array, Program
from annualhours.core.solvers.engine import Conflict, Engine, Infeasible, Method
from annualhours.core.solvers.optimiser import SolveSettings


def find_conflict(lp: Program, settings: SolveSettings) -> Conflict | None:
    """Return rows and bounds that no point meets together, or None if the program is feasible after all."""
    costs = np.zeros(len(lp.lower))
    integers = np.flatnonzero(lp.integer)

    def seconds_left() -> float:
        return max(settings.deadline - time.monotonic(), 1)

    with settings.engine_with(lp) as engine:
        try:
            engine.minimise(costs, Method("dual"), np.inf)
            if len(integers):
                engine.minimise_integer(costs, 0, integers, 0, seconds_left())
        except Infeasible:
            if found := engine.conflict(seconds_left()):
                return found
        else:
            return None
    with settings.engine_with(lp) as engine:
        rows = without_needless_rows(engine, lp, settings.deadline)
    columns = np.unique(lp.rows().matrix[rows].indices)
    return Conflict(rows, columns, columns)


def without_needless_rows(engine: Engine, lp: Program, deadline: float) -> Array:
    """Return the rows that are left after dropping ever smaller runs of them, while the rest stay infeasible."""
    rows = lp.rows()
    integers = np.flatnonzero(lp.integer)
    kept = np.ones(len(rows.bound), dtype=bool)
    waiting = [np.arange(len(rows.bound))]
    while waiting and time.monotonic() < deadline:
        run = waiting.pop(0)
        engine.bound_rows(run, np.full(len(run), np.inf), run < 0)
        try:
            engine.minimise_integer(np.zeros(len(lp.lower)), 0, integers, 0, 2)
        except Infeasible:
            kept[run] = False
            continue
        engine.bound_rows(run, rows.bound[run], rows.equal[run])
        waiting += np.array_split(run, 2) if len(run) > 1 else []
    return np.flatnonzero(kept)
