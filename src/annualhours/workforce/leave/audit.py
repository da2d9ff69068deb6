"""Proposed leave is checked here against its rules, by plain arithmetic."""

from collections.abc import Iterator

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.core.audit import SLACK, Breach
from annualhours.workforce.audit import run_totals
from annualhours.workforce.problem import WorkforceProblem


def audit_leave(problem: WorkforceProblem, proposed: Floats) -> list[Breach]:
    """Return the breaches in the `proposed` shares of the weeks ahead. The problem has none of them placed."""
    rules, left = problem.leave.rules, problem.leave.left
    assert rules and left is not None
    found = []
    for i in np.flatnonzero(np.abs(proposed.sum(axis=1) - left) > 1e-3):
        text = f"{proposed[i].sum():.4g} weeks of leave are proposed, but {left[i]:.4g} are left to take."
        found.append(Breach(problem.workers[i], int(problem.timeline[-1]), "leave", text))
    away = problem.counts @ (proposed > 0) + rules.away
    for t in np.flatnonzero((away > (rules.most_away or np.inf)) & proposed.any(axis=0)):
        worker = problem.workers[int(proposed[:, t].argmax())]
        text = f"{away[t]} people are on leave, and most_away is {rules.most_away}."
        found.append(Breach(worker, int(problem.weeks[t]), "most_away", text))
    return [*found, *_missing_blocks(problem, proposed)]


def _missing_blocks(problem: WorkforceProblem, proposed: Floats) -> Iterator[Breach]:
    rules, starts = problem.leave.rules, problem.leave.block_starts
    if not (rules and rules.block) or starts is None:
        return
    length, first, last = rules.block
    last = min(last, int(problem.timeline[-1]))
    at_work = problem.availability - np.pad(proposed, ((0, 0), (problem.ahead.start, 0)))
    ends_a_block = run_totals(at_work[:, problem.this_year], length) < SLACK
    may_end = np.roll(starts, length - 1, axis=1) > 0
    for i in np.flatnonzero(may_end.any(axis=1) & ~(may_end & ends_a_block).any(axis=1)):
        text = f"has no block of {length} weeks of leave in weeks {problem.shown(first)} to {problem.shown(last)}."
        yield Breach(problem.workers[i], last, "block", text)
