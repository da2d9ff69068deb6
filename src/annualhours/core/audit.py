"""A plan checked against the paper's limits by plain arithmetic."""

from typing import NamedTuple

from annualhours.workforce.problem import WorkforceProblem

SLACK = 1e-5  # hours: above the solvers' tolerance, and under a twentieth of a second


class Breach(NamedTuple):
    worker: str
    week: int  # for a limit on several weeks, the last of them
    limit: str
    message: str

    def text(self, problem: WorkforceProblem) -> str:
        return f'worker "{self.worker}", week {problem.shown(self.week)}: {self.message}'
