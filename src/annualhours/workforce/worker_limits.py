"""One worker's limits on several weeks are stated here, for steps that adjust a plan which is already made."""

from collections.abc import Callable

import numpy as np

from annualhours.core.algebra.program import Linear, Program
from annualhours.core.arrays import Flags, Floats
from annualhours.core.problem import Tolerances
from annualhours.workforce.account import account
from annualhours.workforce.limits import balance_in_reach, rolling_room
from annualhours.workforce.problem import WorkforceProblem

NOISE = 1e-6


def paid_weeks(worker: WorkforceProblem, planned: Floats) -> tuple[Flags, Floats]:
    """Return the weeks that are above weekly_overtime, and that threshold. A week must stay on its side of it."""
    given = worker.threshold(worker.ahead)
    threshold = np.full(len(planned), np.inf) if given is None else given[0]
    return planned > threshold + NOISE, threshold


def add_worker_limits(
    lp: Program,
    hours: Linear,
    worker: WorkforceProblem,
    planned: Floats,
    tolerances: Tolerances,
    down: Callable[[Floats], Floats] = np.asarray,
) -> None:
    """Add one worker's rolling, balance and annual limits on their weekly `hours`.

    `down` turns an upper bound in hours into one in the units of `hours`.
    """
    paid, threshold = paid_weeks(worker, planned)
    counted = hours * ~paid
    fixed = np.where(paid, threshold, 0)  # what the paid weeks count for
    for limit in worker.limits.rolling:
        room = down(rolling_room(worker, limit)[0])
        lp.add("rolling_limit", hours.trailing_sums(limit.weeks) <= room, where=np.isfinite(room))
    if worker.limits.balance_min is not None:
        low, high = (bound[0] for bound in balance_in_reach(worker))
        least = -down(fixed.cumsum() - low)
        lp.add("balance_min", counted.trailing_sums(len(planned)) >= least, np.isfinite(low))
        lp.add("balance_max", hours.trailing_sums(len(planned)) <= down(high), np.isfinite(high))

    # An annual tolerance is open only where the plan already uses it.
    ceiling = worker.limits.year_max - worker.worked_this_year
    floor = worker.limits.year_min - account.counted_so_far(worker) - fixed.sum()
    if (total := planned.sum()) > ceiling[0] + NOISE:
        ceiling = np.maximum(ceiling + tolerances.year_max, total)
    if (ordinary := planned[~paid].sum()) < floor[0] - NOISE:
        floor = np.minimum(floor - tolerances.year_min, ordinary)
    lp.add("year_max", hours.sum() <= down(ceiling))
    lp.add("year_min", counted.sum() >= -down(-floor))
