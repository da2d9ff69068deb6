"""What a plan achieves, computed from its hours and never taken from the solver."""

from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats, Ints
from annualhours.core.outcome import Figures
from annualhours.core.problem import Problem


class ShortageFigures(NamedTuple):
    """These are the paper's measures of a plan."""

    mrcs: float  # the maximum relative capacity shortage
    srcs: float  # the sum of the relative capacity shortages
    z: float


def staff_capacity(counts: Ints, efficiency: Floats, by_task: Floats) -> Floats:
    """Return the hours of demand that the staff's hours can meet, by task and week."""
    return np.einsum("i,ijt,ijt->jt", counts, efficiency, by_task)


def uncovered(demand: Floats, cover: Floats) -> Floats:
    """Return the hours short, by task and week, without what is only the solver's rounding."""
    short = demand - cover
    return np.where(short > 1e-9 * demand + 1e-6, short, 0.0)


def shortage_figures(problem: Problem, short: Floats, equal: bool = False) -> ShortageFigures:
    """Return the paper's measures of these hours short. With `equal`, each week counts as the worst."""
    needed = problem.demand > 0
    relative = np.maximum(short[needed], 0) / problem.demand[needed]
    worst = float(relative.max(initial=0))
    total = worst * int(needed.sum()) if equal else float(relative.sum())
    return ShortageFigures(worst, total, problem.weights.alpha * worst + problem.beta * total)


def annual_figures(counts: Ints, by_task: Floats, due: Floats, most: Floats) -> Figures:
    """Return the hours of all staff, and by how much they pass the hours `due` and the `most` allowed."""
    totals = by_task.sum(axis=(1, 2))
    return {
        "hours_handed_out": round(float(counts @ totals), 5),
        "overtime_hours": round(float(counts @ np.maximum(totals - due, 0)), 5) + 0.0,
        "hours_above_year_max": round(float(counts @ np.maximum(totals - most, 0)), 4),
        "hours_below_year_min": round(float(counts @ np.maximum(due - totals, 0)), 4),
    }


def measure(
    problem: Problem, by_task: Floats, cover: Floats, waived: Floats | float = 0
) -> Figures:
    """Return a plan's figures. The paper's measures leave out the `waived` demand; the true ones do not."""
    short = uncovered(problem.demand, cover)
    counted = shortage_figures(problem, short - waived, problem.weights.equal_shortage)
    true = shortage_figures(problem, short)
    return {
        **counted._asdict(),
        "true_mrcs": true.mrcs,
        "true_srcs": true.srcs,
        "hours_short": float(short.sum()),
        "hours_planned": float(problem.counts @ by_task.sum(axis=(1, 2))),
        **annual_figures(problem.counts, by_task, problem.shares.due, problem.limits.year_max),
    }
