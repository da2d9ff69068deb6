"""When most_away leaves no room for the leave that is still to place, these functions say why."""

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.text.phrases import counted
from annualhours.workforce.leave import rules
from annualhours.workforce.problem import WorkforceProblem


def too_few_places(problem: WorkforceProblem) -> str | None:
    """Return why most_away leaves no placement, if counting the weeks shows that without a solve."""
    if not (problem.leave.rules and problem.leave.rules.most_away):
        return None
    wanted, places = _weeks_and_places(problem)
    return why_leave_cannot_fit(problem) if problem.counts @ wanted > places.sum() else None


def why_leave_cannot_fit(problem: WorkforceProblem) -> str:
    """Return the message for leave without a placement. Each person's is known to fit, so most_away is the cause."""
    assert problem.leave.rules
    block = problem.leave.rules.block
    most = problem.leave.rules.most_away or 0
    wanted, places = _weeks_and_places(problem)
    text = f"Leave cannot be placed with at most {counted(most, 'worker')} away at once (leave.most_away): "
    if (largest := problem.counts[wanted > 0].max()) > most:
        return f"{text}a group of {largest} takes its leave together. Split its row, or raise most_away."
    text += (
        f"{counted(int(problem.counts @ wanted), 'week')} are left to take, "
        f"and booked leave has left room for {places.sum():,.0f}."
    )
    if block and (usable := rules.usable_starts(problem)).any():
        length, first, last = block
        taken = (rules.open_weeks(problem) * 1.0) @ rules.block_weeks(problem).T
        needed = np.where(usable, taken, np.inf).min(axis=1)
        window = (problem.weeks >= first) & (problem.weeks <= last)
        text += (
            f" The blocks of {counted(length, 'week')} need "
            f"{problem.counts @ np.where(usable.any(axis=1), needed, 0):,.0f} of the "
            f"{places[window].sum():,.0f} in weeks {problem.shown(first)} "
            f"to {problem.shown(min(last, problem.weeks[-1]))}, unbroken."
        )
    return f"{text} Raise most_away{', or widen the block' if block else ''}."


def _weeks_and_places(problem: WorkforceProblem) -> tuple[Floats, Floats]:
    """Return how many weeks each worker's leave takes, and how many people can take it in each week."""
    whole, part = rules.to_place(problem)
    wanted = whole + (part > 0)
    able = (problem.counts * (wanted > 0)) @ rules.open_weeks(problem)
    return wanted, np.minimum(rules.places_left(problem), able)
