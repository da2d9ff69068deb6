"""The running balance must stay within its limits, which are bounds on the hours up to each week."""

from dataclasses import dataclass

import numpy as np

from annualhours.core.additions import Addition, Formulation
from annualhours.core.arrays import Floats
from annualhours.core.workers import by_worker


@dataclass(frozen=True, eq=False)
class Balance(Addition):
    """This keeps the hours from the first week ahead up to each week between `low` and `high`.

    No linear program can keep weekly overtime out of an upper limit. So there it is counted, which is safe.
    """

    limit_rows = ("balance_min",)
    limit_bounds = (("hours_so_far", "balance_min", "balance_max"),)

    low: Floats = by_worker()
    high: Floats = by_worker()

    def add_to(self, model: Formulation) -> None:
        lp, weeks = model.lp, model.problem.weeks
        over = model.problem.workers, weeks
        least = np.clip(self.low, 0, self.high)
        so_far = lp.variable("hours_so_far", least, self.high, parted=True, over=over)
        lp.add("balance", (so_far - so_far.earlier()).equals(model.hours), over=over)
        if model.counted is not model.hours:
            counted = model.counted.trailing_sums(len(weeks))
            lp.add("balance_min", counted >= self.low, self.low > 0, over)
