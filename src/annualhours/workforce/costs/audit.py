"""A plan's hours of temporary staff are checked here against what the study allows."""

import numpy as np

from annualhours.core.audit import SLACK, Breach
from annualhours.text.phrases import hours as h
from annualhours.workforce.problem import WorkforceProblem


def audit_temporary(problem: WorkforceProblem) -> list[Breach]:
    """Return the weeks in which temporary staff have negative hours, or more than are allowed."""
    if problem.temporary is None:
        return []
    most = problem.goal.costs.temporary_max if problem.goal.costs else 0
    weekly = problem.temporary.sum(axis=0)
    found = []
    for t in np.flatnonzero((weekly > most + SLACK) | (problem.temporary < -SLACK).any(axis=0)):
        text = f"{h(weekly[t])} is not within 0 and the {h(most)} that costs.temporary allows."
        found.append(Breach("temporary staff", int(problem.weeks[t]), "temporary", text))
    return found
