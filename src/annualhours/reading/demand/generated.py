"""This draws a year of demand from a seed."""

import numpy as np

from annualhours.reading.demand.table import DemandTable
from annualhours.reading.keys.generation import Generate


def generated(keys: Generate, weeks: int, replicate: int, label: str) -> DemandTable:
    """Return demand in shares of the staff's contracted hours.

    A task's draws depend on the seed and the replicate alone.
    """
    numbers = np.arange(1, weeks + 1)
    shapes = []
    for j in range(len(keys.tasks)):
        # Unlike NumPy's newer generators, this one gives the same numbers in every release.
        random = np.random.RandomState([keys.seed, replicate, j])
        drawn = random.uniform(1, weeks)
        centre = keys.peak_weeks[j % len(keys.peak_weeks)] if keys.peak_weeks else drawn
        bell = np.exp(-(((numbers - centre) / keys.width) ** 2) / 2)
        shape = (1 + keys.peak * bell) * np.maximum(
            1 + keys.noise * random.standard_normal(weeks), 0
        )
        shapes.append(shape / (shape.sum() or 1))
    shares = np.array(shapes) * keys.load / len(keys.tasks)
    return DemandTable(list(keys.tasks), shares, [label] * len(keys.tasks), {}, is_share=True)
