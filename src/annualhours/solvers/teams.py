"""A last objective on a program of many parts, lowered one team of parts at a time.

The time grows in proportion to the parts, where one solve of the whole grows with their square.
Every earlier objective stays exactly optimal; this one comes close.
"""

from contextlib import suppress

import numpy as np

from annualhours.program import Array, Linear, Program, Rows
from annualhours.solvers.engine import Infeasible
from annualhours.solvers.optimiser import Face, Optimiser

TEAM_SIZE = 50
WHOLE_UP_TO = 100  # parts; up to here one solve of the whole is as fast


def minimise_by_teams(optimiser: Optimiser, goal: Linear) -> Array:
    lp = optimiser.lp
    parts = lp.part.max() + 1
    rows, costs = lp.rows(), lp.costs(goal)
    face = optimiser.faces[0].grown(
        Face(lp.lower, lp.upper, rows.bound, rows.equal, np.zeros_like(lp.lower))
    )
    matrix, values = rows.matrix.tocsc(), face.values
    teams = -(-parts // TEAM_SIZE)
    order = np.arange(parts)
    # The second round takes from every team of the first, so what one could not shed can cancel.
    for team_of in (order * teams // parts, order % teams):
        for team in range(teams):
            free = np.flatnonzero((lp.part >= 0) & (team_of[lp.part] == team))
            own = matrix[:, free].tocsr()
            room = face.bound - rows.matrix @ values + own @ values[free]
            touched = np.diff(own.indptr) > 0
            small = Program()
            chosen = small.variable("team", face.lower[free], face.upper[free])
            small.blocks.append(Rows("team", own[touched], room[touched], face.equal[touched]))
            # Rounding can make a team's share look infeasible; its values are then left alone.
            with Optimiser(small, optimiser.settings) as inner, suppress(Infeasible):
                inner.minimise((chosen * costs[free]).sum())
                values[free] = inner.values
    return values
