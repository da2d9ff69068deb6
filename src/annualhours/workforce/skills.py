"""Workers are grouped here by what they can do."""

import numpy as np

from annualhours.core.arrays import Floats, Ints
from annualhours.core.problem import Problem


def kinds_of_skill(problem: Problem) -> tuple[Floats, Ints]:
    """Return the different rows of efficiency, and which of them each worker has in each week."""
    rows = problem.efficiency.transpose(0, 2, 1)
    skills, kind = np.unique(rows.reshape(-1, len(problem.tasks)), axis=0, return_inverse=True)
    return skills, np.broadcast_to(kind.reshape(rows.shape[:2]), (len(rows), len(problem.weeks)))
