"""A good integer plan is built here one worker at a time, and then improved in the same way.

A solver's own search is slow on these programs, since identical workers give it countless equal
branches. But one worker's integers are quickly found, and the workers who are still relaxed make up
for what the rounding costs.
"""

import time
from collections.abc import Sequence

import numpy as np

from annualhours.core.additions import Formulation
from annualhours.core.algebra.program import Array, Program
from annualhours.core.pooling import traits
from annualhours.core.solvers.optimiser import SolveSettings
from annualhours.extensions.integers.neighbourhoods import Neighbourhoods

PARTNERS = 2  # kinds of worker that stay relaxed and free, while one worker is made whole
LOSS = 0.004  # the share of the objective that all workers' searches together may leave unproved
LONGEST = 3  # seconds for one worker, however much time there is
IDLE_ROUNDS = 2  # of improvement that gain nothing, before it ends


def kinds_of_worker(model: Formulation) -> list[list[int]]:
    """Return the workers who have integer variables, in groups of those whose variables are alike."""
    lp, kinds = model.lp, dict[tuple[bytes, ...], list[int]]()
    for worker, trait in enumerate(traits(model.problem)):
        columns = lp.part == worker
        if lp.integer[columns].any():
            kind = trait, lp.lower[columns].tobytes(), lp.upper[columns].tobytes()
            kinds.setdefault(kind, []).append(worker)
    return list(kinds.values())


def in_turns(kinds: Sequence[Sequence[int]]) -> list[int]:
    """Return the workers in an order in which every kind runs out as late as it can."""
    shares = [((n + 0.5) / len(kind), worker) for kind in kinds for n, worker in enumerate(kind)]
    return [worker for _, worker in sorted(shares)]


def seconds_each(deadline: float, solves: int) -> float:
    return min(max(deadline - time.monotonic(), 0) / solves, LONGEST)


def made_whole(
    lp: Program,
    kinds: list[list[int]],
    relaxed: Array,
    costs: Array,
    settings: SolveSettings,
    aim: float,
) -> Array | None:
    """Return an integer point near the `relaxed` optimum, or None if some worker has no whole plan.

    It tries to be done at the time `aim`, and gives up at the deadline of the `settings`.
    """
    parts, order = Neighbourhoods(lp, settings), in_turns(kinds)
    kind_of = {worker: n for n, kind in enumerate(kinds) for worker in kind}
    point = relaxed
    for done, worker in enumerate(order):
        waiting: dict[int, list[int]] = {}
        for other in order[done + 1 :]:
            waiting.setdefault(kind_of[other], []).append(other)
        partners = list(waiting.values())[:PARTNERS]
        seconds = max(seconds_each(aim, len(order) - done), 0.05)
        for patience in (seconds, 4 * seconds, 16 * seconds):
            limits = LOSS / len(order), min(patience, settings.deadline - time.monotonic())
            if (
                found := parts.best(point, costs, [worker], partners, limits, start=False)
            ) is not None:
                break
        else:
            return None
        point = found
    return point


def improved(
    lp: Program, kinds: list[list[int]], point: Array, costs: Array, settings: SolveSettings
) -> Array:
    """Return a point that is no worse, by solving for each worker again, until the deadline at most."""
    parts, order = Neighbourhoods(lp, settings), in_turns(kinds)
    random, idle = np.random.default_rng(0), 0
    while idle < IDLE_ROUNDS:
        before = costs @ point
        for done, worker in enumerate(order):
            if time.monotonic() >= settings.deadline:
                return point
            # Once single workers gain nothing, pairs of them may.
            whole = list({worker, int(random.choice(order))} if idle else [worker])
            seconds = max(seconds_each(settings.deadline, len(order) - done), 0.1)
            found = parts.best(
                point, costs, whole, [], (LOSS / 10 / len(order), seconds), start=True
            )
            if found is not None and costs @ found < costs @ point:
                point = found
        if before - costs @ point <= settings.options.gap * abs(before):
            idle += 1
    return point
