"""The paper's problem, in the paper's symbols."""

from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats


class RollingLimit(NamedTuple):
    """At most `average` hours (h_K) a week over any run of `weeks` (K) weeks."""

    weeks: int
    average: float


class Tolerances(NamedTuple):
    """The fuzzy settings: Z1, then P0 to P3. A tolerance of 0 makes its limit hard."""

    aspiration: float = 0.0
    objective: float = 0.0
    year_max: float = 0.0
    year_min: float = 0.0
    demand: float = 0.0
    demand_is_share: bool = False

    def demand_hours(self, demand: Floats) -> Floats:
        """P3 for each task and week."""
        return self.demand * (demand if self.demand_is_share else np.ones_like(demand))
