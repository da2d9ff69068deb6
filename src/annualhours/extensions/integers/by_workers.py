"""A good integer plan is built here one worker at a time, and then improved for a few workers at a time.

A solver's own search is slow on these programs, since identical workers give it countless equal
branches. But one worker's integers are quickly found, and the workers who are still relaxed make up
for what the rounding costs. No one makes up for the last worker, which is what the improving mends.
"""

import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from annualhours.core.additions import Formulation
from annualhours.core.algebra.places import WEEK
from annualhours.core.algebra.program import Array, Program, spans_of
from annualhours.core.limit_names import places_of
from annualhours.core.pooling import traits
from annualhours.core.solvers.engine import Infeasible
from annualhours.core.solvers.optimiser import SolveSettings
from annualhours.errors import SolverError
from annualhours.extensions.integers.by_prices import PricedRounding
from annualhours.extensions.integers.neighbourhoods import Neighbourhood, Neighbourhoods

LAST = 10  # workers who are each made whole together with all who are still relaxed
KINDS = 3  # of worker, above which a larger staff is made whole by prices to the last one
LOSS = 0.01  # the share of the objective that all workers' searches together may leave unproved
LONGEST = 3  # seconds for one small solve, however much time there is
TEAM, WINDOW = 3, 9  # the workers and weeks whose integers change in one move
HELPERS = 7  # further workers, whose tasks may change in it
REFRESH = 8  # moves without a gain, after which everyone's tasks are assigned anew
PATIENCE = 60  # moves without a gain, after which the improving ends
# In HiGHS, these take most of the time of a small solve, and gain little in it.
SLOW_IN_HIGHS = (
    "mip_allow_restart",
    "mip_detect_symmetry",
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_root_reduced_cost",
)


def brief(settings: SolveSettings, nodes: int, without: tuple[str, ...] = ()) -> SolveSettings:
    """Return the settings for a search of so many nodes, without these parts of HiGHS and without a log."""
    ours = [("highs", "mip_max_nodes", str(nodes)), ("gurobi", "NodeLimit", str(nodes))]
    ours += [
        ("highs", "mip_pscost_minreliable", "0"),
        *(("highs", name, "false") for name in without),
    ]
    options = settings.options.without_work_limits()
    return replace(settings, options=options._replace(options=(*ours, *options.options), log=False))


class WorkerSearch:
    """This knows which of a model's columns are each worker's, and works on them in turn."""

    def __init__(self, model: Formulation, settings: SolveSettings) -> None:
        lp = model.lp
        self.model = model
        self.settings = settings
        self.random = np.random.default_rng(0)
        self.columns = [np.flatnonzero(lp.part == i) for i in range(len(model.problem.workers))]
        self.week = np.full(len(lp.lower), -1)
        for labels, columns in spans_of(lp.column_labels):
            self.week[columns] = places_of(labels, model.problem)[:, WEEK]

        kinds: dict[tuple[bytes, ...], list[int]] = {}
        for worker, trait in enumerate(traits(model.problem)):
            if lp.integer[columns := self.columns[worker]].any():
                kind = trait, lp.lower[columns].tobytes(), lp.upper[columns].tobytes()
                kinds.setdefault(kind, []).append(worker)
        self.kind_of = {worker: kind for kind, alike in kinds.items() for worker in alike}
        # In this order, every kind of worker runs out as late as it can.
        turns = {w: (n + 0.5) / len(alike) for alike in kinds.values() for n, w in enumerate(alike)}
        self.order = sorted(turns, key=turns.__getitem__)

    def made_whole(self, lp: Program, costs: Array, aim: float) -> Array | None:
        """Return an integer point near the relaxation's optimum, or None if some worker gets no whole plan.

        It tries to be done at the moment `aim`, and gives up at the deadline of the whole cell.
        """
        # The last few are solved with all who are left, which works well only if those are of few kinds.
        staff = len(self.order)
        early = (
            max(staff - LAST, 0)
            if len(set(self.kind_of.values())) <= KINDS or staff <= LAST
            else staff
        )
        rounding = PricedRounding(self.model, lp, costs, self.settings)
        seconds = seconds_each(aim, early + LAST)
        if not rounding.make_whole(
            self.order, early, brief(self.settings, 100, SLOW_IN_HIGHS), seconds
        ):
            return None
        parts = Neighbourhoods(lp, brief(self.settings, nodes=30))
        point = rounding.point
        for done, worker in list(enumerate(self.order))[early:]:
            waiting: dict[tuple[bytes, ...], list[Array]] = {}
            for other in self.order[done + 1 :]:
                waiting.setdefault(self.kind_of[other], []).append(self.columns[other])
            partners = [np.array(group) for group in waiting.values()]
            free = Neighbourhood(self.columns[worker], partners)
            seconds = seconds_each(aim, len(self.order) - done)
            for patience in (seconds, 8 * seconds):
                left = self.settings.deadline - time.monotonic()
                found = parts.best(point, costs, free, LOSS / len(self.order), min(patience, left))
                if found is not None:
                    break
            else:
                return None
            point = found
        return point

    def each_again(self, lp: Program, point: Array, costs: Array, deadline: float) -> Array:
        """Return a point that is no worse, by solving for each worker's whole year once more."""
        parts = Neighbourhoods(lp, brief(self.settings, 30, SLOW_IN_HIGHS))
        for done, worker in enumerate(self.order):
            if time.monotonic() >= deadline:
                break
            limits = LOSS / 10 / len(self.order), seconds_each(deadline, len(self.order) - done)
            found = parts.best(point, costs, Neighbourhood(self.columns[worker]), *limits)
            if found is not None and costs @ found < costs @ point:
                point = found
        return point

    def improved(
        self, lp: Program, point: Array, goal: Array, guide: Array | None, deadline: float
    ) -> Array:
        """Return a point whose `goal` is no worse, by solving for a few workers in a few weeks at a time.

        No move can lower a maximum that several weeks reach. So with a `guide`, each move minimises
        that within its own weeks alone, and is kept if the goal of the whole plan is then no worse.
        """
        parts = Neighbourhoods(lp, brief(self.settings, 200, SLOW_IN_HIGHS))
        costs, gap = goal if guide is None else guide, LOSS / 2 / len(self.order)
        idle = 0
        while idle < PATIENCE and time.monotonic() < deadline:
            free = Neighbourhood(self.move(point, idle), local=guide is not None)
            found = parts.best(point, costs, free, gap, seconds_each(deadline, 1))
            if found is not None and free.local:
                found = parts.best(found, costs, Neighbourhood(free.columns[:0]), 0, LONGEST)
            if idle % REFRESH == REFRESH - 1 and len(self.order) > TEAM + HELPERS:
                found = self.with_best_tasks(lp, point if found is None else found, costs)
            gain = -np.inf if found is None else goal @ (point - found)
            idle = 0 if gain > 1e-6 * abs(goal @ point) else idle + 1
            if found is not None and gain >= -1e-7:
                point = found
        return point

    def with_best_tasks(self, lp: Program, point: Array, costs: Array) -> Array | None:
        """Return the best point with the same integers, which a move over a few workers cannot reach."""
        fixed = lp.copy()
        fixed.lower[lp.integer] = fixed.upper[lp.integer] = point[lp.integer].round()
        with suppress(SolverError, Infeasible):
            return PricedRounding(self.model, fixed, costs, self.settings).point
        return None

    def move(self, point: Array, idle: int) -> Array:
        """Return the columns of one move. Half of all moves are at the worst week, and idle ones grow."""
        problem, random = self.model.problem, self.random
        weeks = len(problem.weeks)
        short = problem.demand - self.model.cover.value(point) * problem.unit
        by_task = (short / np.where(problem.demand > 0, problem.demand, np.inf)).max(axis=0)
        together = short.sum(axis=0) / np.maximum(problem.demand.sum(axis=0), 1e-9)
        worst = np.lexsort([together, by_task.round(6)])[-1]
        centre = worst if random.random() < 0.5 else random.integers(weeks)
        width = min(WINDOW + min(idle // 2, 8) * int(random.integers(2)), weeks)
        first = np.clip(centre - random.integers(width), 0, weeks - width)
        team = TEAM + (idle > 8) * random.integers(2)
        workers = random.permutation(self.order)
        lp = self.model.lp
        helping = np.isin(lp.part, workers[: team + HELPERS]) & ~lp.integer
        within = (self.week < 0) | ((self.week >= first) & (self.week < first + width))
        return np.flatnonzero((np.isin(lp.part, workers[:team]) | helping) & within)


def seconds_each(deadline: float, solves: int) -> float:
    """Return the time for each of so many small solves before a deadline."""
    return float(np.clip((deadline - time.monotonic()) / solves, 0.1, LONGEST))
