"""Long weeks are counted here by plain arithmetic that shares no code with their choice."""

from collections.abc import Iterator

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.core.audit import SLACK, Breach
from annualhours.text.phrases import hours as h
from annualhours.workforce.problem import WorkforceProblem


def audit_long_weeks(problem: WorkforceProblem, line: Floats, since: int = 1) -> Iterator[Breach]:
    """Yield each long week that is one too many, from week `since` on.

    `line` has the hours from the start of the timeline, and may stop short of the year's end.
    """
    for above, most, in_a_row in problem.limits.long_weeks:
        count, run = np.zeros((2, len(line)), dtype=int)
        for t, week in enumerate(problem.timeline[: line.shape[1]].tolist()):
            long = line[:, t] > above + SLACK
            count += long * (week > 0)
            run = (run + 1) * long
            too_many = (count > most) | (run > (in_a_row or np.inf))
            for i in np.flatnonzero(long & too_many & (week >= since)):
                tally = f"{run[i]} running, of at most {in_a_row}"
                if count[i] > most:
                    tally = f"{count[i]} in the year, of at most {most:g}"
                text = f"{h(line[i, t])} is a week above {h(above)}: that makes {tally}."
                yield Breach(problem.workers[i], week, "long_weeks", text)


def forced_long_weeks(problem: WorkforceProblem) -> dict[int, str]:
    """Return why the weekly minimums alone break a limit on long weeks, by the row of each such worker."""
    line = np.hstack([problem.history.worked, problem.limits.week_min[:, problem.ahead]])
    breaches = audit_long_weeks(problem, line, problem.first_week)
    found: dict[int, str] = {}
    for worker, week, _, message in sorted(breaches, key=lambda breach: breach.week):
        text = f"cannot keep long_weeks. At week_min, in week {problem.shown(week)}, {message}"
        found.setdefault(problem.workers.index(worker), text)
    return found
