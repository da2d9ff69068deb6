"""Among equally good plans, a replan takes the one that moves the fewest hours."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from annualhours.core.additions import Addition, Formulation
from annualhours.core.algebra.program import Linear
from annualhours.core.arrays import Floats
from annualhours.core.workers import by_worker


@dataclass(frozen=True, eq=False)
class StayClose(Addition):
    """This breaks ties by the distance from the previous plan, first by week and then by task."""

    hours: Floats | None = by_worker()  # NaN where the previous plan is silent
    by_task: Floats | None = by_worker()

    def tie_breaks(self, model: Formulation) -> Iterator[Linear]:
        for hours, previous in ((model.hours, self.hours), (model.task_hours, self.by_task)):
            if previous is not None:
                yield hours_moved(model, hours, previous)


def hours_moved(model: Formulation, hours: Linear, previous: Floats) -> Linear:
    """Return the sum over people of the absolute difference between `hours` and `previous`."""
    known = ~np.isnan(previous)
    rise, drop = (model.lp.variable("moved_hours", where=known, parted=True) for _ in range(2))
    model.lp.add("moved_hours", (hours - np.nan_to_num(previous)).equals(rise - drop), where=known)
    return ((rise + drop) * model.problem.people.reshape(-1, *[1] * (known.ndim - 1))).sum()
