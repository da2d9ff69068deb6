"""Why most_away leaves no room for the leave."""

import numpy as np

from annualhours.text.phrases import counted
from annualhours.workforce.leave import rules
from annualhours.workforce.problem import WorkforceProblem


def crowded(problem: WorkforceProblem) -> str | None:
    """Why most_away leaves no placement, where counting the weeks shows it."""
    if not (problem.leave.rules and problem.leave.rules.most_away):
        return None
    whole, part = rules.to_place(problem)
    wanted = whole + (part > 0)
    places = np.minimum(
        rules.room(problem), (problem.counts * (wanted > 0)) @ rules.open_weeks(problem)
    )
    return why_not(problem) if problem.counts @ wanted > places.sum() else None


def why_not(problem: WorkforceProblem) -> str:
    """Only most_away can leave no placement: each person's own leave is known to fit."""
    assert problem.leave.rules
    (whole, part), free, room = (
        rules.to_place(problem),
        rules.open_weeks(problem),
        rules.room(problem),
    )
    wanted, most = whole + (part > 0), problem.leave.rules.most_away or 0
    places = np.minimum(room, (problem.counts * (wanted > 0)) @ free)
    text = f"Leave cannot be placed with at most {counted(most, 'worker')} away at once (leave.most_away): "
    if (largest := problem.counts[wanted > 0].max()) > most:
        return f"{text}a group of {largest} takes its leave together. Split its row, or raise most_away."
    text += (
        f"{counted(int(problem.counts @ wanted), 'week')} are left to take, "
        f"and booked leave has left room for {places.sum():,.0f}."
    )
    if problem.leave.rules.block and (usable := rules.usable_starts(problem)).any():
        length, first, last = problem.leave.rules.block
        needed = np.where(usable, (free * 1.0) @ rules.block_weeks(problem).T, np.inf).min(axis=1)
        window = (problem.weeks >= first) & (problem.weeks <= last)
        text += (
            f" The blocks of {counted(length, 'week')} need "
            f"{problem.counts @ np.where(usable.any(axis=1), needed, 0):,.0f} of the "
            f"{places[window].sum():,.0f} in weeks {problem.shown(first)} "
            f"to {problem.shown(min(last, problem.weeks[-1]))}, unbroken."
        )
    return f"{text} Raise most_away{', or widen the block' * bool(problem.leave.rules.block)}."
