"""One scenario's cells are solved in memory here. The workflow's jobs and the Python interface share this."""

import json
from functools import cached_property

import numpy as np

from annualhours.core.cell import Request, automatic_tolerance, solve
from annualhours.core.operators import CRISP
from annualhours.core.outcome import Outcome
from annualhours.core.problem import Tolerances
from annualhours.core.solvers.options import SolverOptions
from annualhours.core.workers import per_problem
from annualhours.results import cell_records, schemas
from annualhours.study.scenario import Scenario
from annualhours.workforce.days.split import Split, split_plan
from annualhours.workforce.leave.placing import place_leave
from annualhours.workforce.paper_problem import paper_problem
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.translation import request_for


@per_problem
def _with_leave(problem: WorkforceProblem, options: SolverOptions) -> WorkforceProblem | Outcome:
    return place_leave(problem, options).applied(problem)


def with_leave_placed(scenario: Scenario) -> WorkforceProblem | Outcome:
    """Return the scenario's problem with its leave and long weeks placed, or why they cannot be."""
    scenario.refuse_if_over()
    if not scenario.settings.places:
        return scenario.problem
    placed = _with_leave(scenario.problem, scenario.solver)
    return scenario.fitted(placed) if isinstance(placed, WorkforceProblem) else placed


class Solves:
    """This solves the cells of one scenario, which share their leave and the crisp plan that sets P0."""

    def __init__(
        self,
        scenario: Scenario,
        placed: WorkforceProblem | Outcome,
        options: SolverOptions,
        crisp: Outcome | None = None,
    ) -> None:
        """`placed` is the problem with its leave, or why there is none. `crisp` need not have its plan."""
        self.scenario = scenario
        self.placed = placed
        self.options = options
        self.crisp = crisp

    @cached_property
    def tolerances(self) -> Tolerances | Outcome:
        """Return the tolerances or, if P0 needs a crisp plan and there is none, the outcome that follows."""
        if not self.scenario.automatic:
            return self.scenario.tolerances
        self.crisp = self.crisp or self.outcome(CRISP, None)
        return automatic_tolerance(self.scenario.tolerances, self.crisp)

    def request(self, operator: str, gamma: float | None) -> Request | Outcome:
        """Return a cell as the core takes it, or its outcome if an earlier step has left it no plan."""
        tolerances = self.tolerances if self.scenario.settings.softens(operator) else None
        if isinstance(self.placed, Outcome):
            return self.placed
        if isinstance(tolerances, Outcome):
            return tolerances
        problem = self.scenario.as_seen_by(operator, self.placed, gamma)
        inherits = bool(
            tolerances and self.scenario.automatic and self.crisp and self.crisp.stopped
        )
        return request_for(problem, operator, gamma, tolerances)._replace(rests_on_stopped=inherits)

    def outcome(self, operator: str, gamma: float | None) -> Outcome:
        request = self.request(operator, gamma)
        outcome = solve(request, self.options) if isinstance(request, Request) else request
        if operator == CRISP:
            self.crisp = outcome
        return outcome

    @property
    def problem_with_leave(self) -> WorkforceProblem:
        """Return the placed problem or, if the leave found no place, the scenario's own."""
        return self.placed if isinstance(self.placed, WorkforceProblem) else self.scenario.problem

    @property
    def time_off(self) -> dict[str, str]:
        return time_off_metadata(self.scenario, self.problem_with_leave)

    def problem(self, operator: str, gamma: float | None, outcome: Outcome) -> WorkforceProblem:
        """Return the problem against which a cell's plan is measured and audited."""
        problem = self.scenario.with_operator(self.problem_with_leave, operator, gamma)
        return problem.as_planned(self.scenario.costs, outcome)

    def split(self, operator: str, gamma: float | None, outcome: Outcome) -> Split | None:
        """Split a cell's plan into days. Return None if the study has no days, or the cell no plan."""
        if outcome.hours is None or not self.scenario.days:
            return None
        problem = self.problem(operator, gamma, outcome)
        days = self.scenario.days_with_leave(problem)
        assert days
        allowed = self.scenario.allowed(operator)
        return split_plan(problem, days, outcome.hours, allowed, self.options.time_limit)


def time_off_metadata(scenario: Scenario, problem: WorkforceProblem) -> dict[str, str]:
    """Return what a plan's metadata holds of time off, so that the next replan needs only that file."""
    record = np.stack(scenario.workforce.record(problem), axis=2).round(9)
    unusual = (record[:, :, 0] != 1) | (np.nan_to_num(record[:, :, 1:]) != 0).any(axis=2)
    weeks = [
        [problem.workers[i], t + 1, *(None if np.isnan(x) else x for x in record[i, t].tolist())]
        for i, t in np.argwhere(unusual).tolist()
    ]
    metadata = {schemas.RECORD_METADATA.decode(): json.dumps(weeks)}
    if (leave := problem.leave.proposed) is not None:
        listed = cell_records.listed(problem.workers, paper_problem(problem), leave)
        metadata[schemas.LEAVE_METADATA.decode()] = listed
    return metadata
