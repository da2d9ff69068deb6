"""The paper's problem, as arrays under the paper's symbols.

Axes are always in the order worker (i), task (j), week (t), and hours are per person.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.core.workers import WorkerRows, by_worker


class RollingLimit(NamedTuple):
    """A worker may average at most `average` hours (h_K) over any run of `weeks` (K) weeks."""

    weeks: int
    average: float


class Tolerances(NamedTuple):
    """The fuzzy models pass their limits by at most these amounts. A tolerance of 0 makes a limit hard."""

    aspiration: float = 0.0  # Z_1
    objective: float = 0.0  # P_0
    year_max: float = 0.0  # P_1
    year_min: float = 0.0  # P_2
    demand: float = 0.0  # P_3
    demand_is_share: bool = False

    def demand_hours(self, demand: Floats) -> Floats:
        """Return P_3 in hours, for each task and week."""
        return self.demand * (demand if self.demand_is_share else np.ones_like(demand))


@dataclass(frozen=True, eq=False, kw_only=True)
class HourLimits:
    """These limit each worker's hours in a week, in a run of weeks, and in all the weeks together."""

    week_min: Floats = by_worker()  # L_it
    week_max: Floats = by_worker()  # U_it
    year_min: Floats = by_worker()  # L_i
    year_max: Floats = by_worker()  # U_i
    rolling: tuple[RollingLimit, ...]  # K and h_K
    # By worker, rolling limit and week: the most hours in the run that ends there. In the paper it
    # is h_K K, and infinite before week K.
    rolling_room: Floats = by_worker()
    # The workers whose annual bound the tolerances apply to. In the paper that is all of them.
    soft_year_min: Flags = by_worker()
    soft_year_max: Flags = by_worker()


class ShortageWeights(NamedTuple):
    """These say how the shortages add up to Z."""

    alpha: float = 0.99  # α, the weight of the worst week
    equal_shortage: bool = (
        False  # every task and week counts as short by S, as in the paper's tables
    )
    floor: float = 0.0  # S need not be pushed below this


@dataclass(frozen=True, eq=False)
class FairShares:
    """These say what is fair to each worker, and decide only among plans that are equally good."""

    presence: Floats = by_worker()  # the share of each week at work; 1 in the paper
    contract: Floats = by_worker()  # overtime is shared in proportion to it; L_i in the paper
    weeks: Floats = by_worker()  # the weeks at work in which the contract is to be met
    due: Floats = by_worker()  # hours beyond these are overtime; L_i in the paper
    even_spare: bool = False  # spare hours keep the weeks level, and do not follow demand


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem(WorkerRows):
    """One demand is to be met by one staff, within the limits on their hours."""

    weeks: Ints  # the number of each week
    week_labels: Ints  # the number by which messages call it
    demand: Floats  # D_jt
    # RE_ij, with a last axis of weeks. That has length 1 unless someone's efficiency changes.
    efficiency: Floats = by_worker()
    limits: HourLimits
    weights: ShortageWeights
    shares: FairShares

    @property
    def beta(self) -> float:
        """Return β, the weight of each task and week's relative shortage."""
        return (1 - self.weights.alpha) / self.demand.size

    @property
    def unit(self) -> float:
        """Return the mean count. Sums over people are divided by it, to stay near 1 at any staff size."""
        return float(self.counts.mean())

    @property
    def people(self) -> Floats:
        """Return each worker's count in that unit."""
        return self.counts / self.unit

    @property
    def cost_scale(self) -> float:
        """Return a factor that lifts an hour's effect on Z, about β / D, clear of the solvers' tolerances."""
        return max(float(self.demand.sum() / self.unit), 1e5)

    def shown(self, week: int) -> int:
        """Return the number by which messages call a week."""
        return int(self.week_labels[week - self.weeks[0]])
