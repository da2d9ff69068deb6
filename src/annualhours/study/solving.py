"""One scenario's cells, solved in memory. The workflow's jobs and the Python interface share this."""

from dataclasses import replace
from functools import cached_property

from annualhours.core.operators import CRISP
from annualhours.core.outcome import FEASIBLE, TIME_LIMIT, Outcome
from annualhours.core.problem import Tolerances
from annualhours.core.solvers.options import SolverOptions
from annualhours.study.study import Scenario
from annualhours.workforce.cell import automatic_tolerance, solve_cell
from annualhours.workforce.days.split import Split, split_plan
from annualhours.workforce.leave.placing import place_leave
from annualhours.workforce.problem import WorkforceProblem, per_problem


@per_problem
def _with_leave(problem: WorkforceProblem, options: SolverOptions) -> WorkforceProblem | Outcome:
    return place_leave(problem, options).applied(problem)


def with_leave_placed(scenario: Scenario) -> WorkforceProblem | Outcome:
    scenario.refuse_if_over()
    if not scenario.settings.places:
        return scenario.problem
    placed = _with_leave(scenario.problem, scenario.solver)
    return scenario.fitted(placed) if isinstance(placed, WorkforceProblem) else placed


class Solves:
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
        if not self.scenario.automatic:
            return self.scenario.tolerances
        self.crisp = self.crisp or self.outcome(CRISP, None)
        return automatic_tolerance(self.scenario.tolerances, self.crisp)

    def outcome(self, operator: str, gamma: float | None) -> Outcome:
        scenario = self.scenario
        tolerances = self.tolerances if scenario.settings.softens(operator) else None
        if isinstance(self.placed, Outcome):
            found = self.placed
        else:
            problem = scenario.as_seen_by(operator, self.placed, gamma)
            found = solve_cell(problem, operator, gamma, tolerances, self.options)
        if operator == CRISP:
            self.crisp = found
        if isinstance(tolerances, Tolerances):
            return replace(
                found, figures=found.figures | {"objective_tolerance": tolerances.objective}
            )
        return found

    def was_cut_short(self, operator: str, outcome: Outcome) -> bool:
        """Whether another time limit could change it, also by way of an automatic P0."""
        rests_on_crisp = self.scenario.automatic and self.scenario.settings.softens(operator)
        crisp = self.crisp if rests_on_crisp else None
        return any(own and own.status in (TIME_LIMIT, FEASIBLE) for own in (outcome, crisp))

    def problem(self, operator: str, gamma: float | None, outcome: Outcome) -> WorkforceProblem:
        """That against which the plan is measured and audited."""
        placed = self.placed if isinstance(self.placed, WorkforceProblem) else self.scenario.problem
        own = self.scenario.with_operator(placed, operator, gamma)
        return own.priced(self.scenario.costs, outcome.temporary)

    def split(self, operator: str, gamma: float | None, outcome: Outcome) -> Split | None:
        """None without days, or without a plan."""
        if outcome.hours is None or not self.scenario.days:
            return None
        problem = self.problem(operator, gamma, outcome)
        days, allowed = self.scenario.days_with_leave(problem), self.scenario.allowed(operator)
        assert days
        return split_plan(problem, days, outcome.hours, allowed, self.options.time_limit)
