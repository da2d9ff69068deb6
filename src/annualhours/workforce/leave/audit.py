"""Proposed leave, checked against its rules by plain arithmetic."""

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.core.audit import SLACK, Breach
from annualhours.workforce.audit import runs
from annualhours.workforce.problem import WorkforceProblem


def audit_leave(problem: WorkforceProblem, proposed: Floats) -> list[Breach]:
    """Proposed leave, against the problem before any is placed."""
    assert problem.leave.rules and problem.leave.left is not None
    found, last = [], int(problem.timeline[-1])
    for i in np.flatnonzero(np.abs(proposed.sum(axis=1) - problem.leave.left) > 1e-3):
        text = f"{proposed[i].sum():.4g} weeks of leave are proposed, but {problem.leave.left[i]:.4g} are left to take."
        found.append(Breach(problem.workers[i], last, "leave", text))
    away = problem.counts @ (proposed > 0) + problem.leave.rules.away
    for t in np.flatnonzero(
        (away > (problem.leave.rules.most_away or np.inf)) & proposed.any(axis=0)
    ):
        text = f"{away[t]} people are on leave, and most_away is {problem.leave.rules.most_away}."
        found.append(
            Breach(
                problem.workers[int(proposed[:, t].argmax())],
                int(problem.weeks[t]),
                "most_away",
                text,
            )
        )
    if problem.leave.rules.block and problem.leave.block_starts is not None:
        length, first, final = problem.leave.rules.block
        at_work = (
            problem.availability - np.pad(proposed, ((0, 0), (problem.history.worked.shape[1], 0)))
        )[:, problem.history.lead :]
        ends = np.roll(problem.leave.block_starts, length - 1, axis=1) > 0
        for i in np.flatnonzero(
            ends.any(axis=1) & ~(ends & (runs(at_work, length) < SLACK)).any(axis=1)
        ):
            text = (
                f"has no block of {length} weeks of leave "
                f"in weeks {problem.shown(first)} to {problem.shown(min(final, last))}."
            )
            found.append(Breach(problem.workers[i], min(final, last), "block", text))
    return found
