"""The workers of a large staff are made whole here in batches, by the prices of the relaxation.

With a price on each hour of cover, one worker's integers are a small program of their own. Each stays
near their relaxed hours, and gives back what the rounding of those before has taken from a week. After
each batch the relaxation is solved again, so that the workers who are left make up for the rest.
"""

import time
from collections.abc import Sequence
from contextlib import closing, suppress

import numpy as np
from scipy import sparse

from annualhours.core.additions import Formulation
from annualhours.core.algebra.program import Array, Linear, Program, Rows
from annualhours.core.session import by_blocks
from annualhours.core.solvers.engine import Infeasible
from annualhours.core.solvers.optimiser import Optimiser, SolveSettings

BATCH = 1 / 3  # of the workers who are still relaxed
RADIUS = 0.4  # how far a week's hours may be from the relaxation's, as a share of their range
DEBT = 0.02  # what an hour that a week is owed adds to its price, as a share of the mean price
GAP = 3e-4  # of the worth of one worker's year, which is about half an hour


class PricedRounding:
    """This fixes workers' integers in its own copy of a program, and keeps the relaxation of the rest."""

    def __init__(
        self, model: Formulation, lp: Program, costs: Array, settings: SolveSettings
    ) -> None:
        self.model = model
        self.lp = lp.copy()
        self.goal = Linear(np.arange(len(costs)), costs, np.zeros(()))
        self.settings = settings
        self.rows = lp.rows()
        terms = sparse.coo_array(self.rows.matrix)
        parts = lp.part[terms.col]
        self.owner = np.full(len(self.rows.bound), -1)  # of each row that holds only one worker
        np.maximum.at(self.owner, terms.row, parts)
        self.linking = np.zeros(len(self.owner), dtype=bool)
        self.linking[terms.row[(parts >= 0) & (parts != self.owner[terms.row])]] = True
        self.owner[self.linking] = -1
        self.relax()

    def relax(self) -> None:
        """Solve the relaxation, and price each column with the rows that tie workers together."""
        with Optimiser(
            self.lp, self.settings, by_blocks(self.model.problem, self.settings)
        ) as optimiser:
            optimiser.minimise(self.goal)
            self.point = optimiser.values
            self.prices = self.goal.weights - self.rows.matrix.T @ (optimiser.duals * self.linking)

    def make_whole(
        self, order: Sequence[int], count: int, small: SolveSettings, seconds: float
    ) -> bool:
        """Fix the first `count` workers of the order, each in so many seconds. Return whether that worked."""
        done = 0
        while done < count:
            batch = order[done:count][: max(int(BATCH * (len(order) - done)), 1)]
            debt = np.zeros(len(self.model.problem.weeks))
            for worker in batch:
                if (whole := self.alone(worker, debt, small, seconds)) is None:
                    return False
                fixed = self.lp.integer & (self.lp.part == worker)
                self.lp.lower[fixed] = self.lp.upper[fixed] = whole[fixed]
                hours = self.model.hours[worker]
                debt += hours.value(self.point) - hours.value(whole)
            try:
                self.relax()
            except Infeasible:
                return False
            done += len(batch)
        return True

    def alone(self, worker: int, debt: Array, small: SolveSettings, seconds: float) -> Array | None:
        """Return the point with one worker's best whole year at the prices, near their hours if that can be."""
        lp, hours = self.lp, self.model.hours[worker]
        columns, rows = np.flatnonzero(lp.part == worker), np.flatnonzero(self.owner == worker)
        others = np.where(lp.part == worker, 0, self.point)
        matrix = self.rows.matrix[rows]
        part = Rows(
            "worker",
            matrix[:, columns],
            self.rows.bound[rows] - matrix @ others,
            self.rows.equal[rows],
        )
        prices = np.abs(self.prices[columns])
        mean_price = max(prices.sum() / max(np.count_nonzero(prices), 1), 1e-3)
        costs = self.prices - lp.costs((hours * debt).sum()) * (DEBT * mean_price)
        weekly = lp.costs(hours.sum()) > 0
        for radius, patience in ((RADIUS, seconds), (1, 8 * seconds)):
            reach = np.full(len(weekly), np.inf)
            reach[weekly] = radius * (lp.upper[weekly] - lp.lower[weekly])
            lower, upper = (
                np.maximum(lp.lower, self.point - reach),
                np.minimum(lp.upper, self.point + reach),
            )
            left = min(patience, self.settings.deadline - time.monotonic())
            with closing(small.new_engine()) as engine, suppress(Infeasible):
                engine.add_columns(lower[columns], upper[columns])
                engine.add_rows(part)
                found = engine.minimise_integer(
                    costs[columns], 0, np.flatnonzero(lp.integer[columns]), GAP, left
                )
                if found.values is not None:
                    others[columns] = found.values
                    return others
        return None
