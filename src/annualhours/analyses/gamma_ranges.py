"""This finds the exact intervals of γ over which an operator keeps the same plan."""

from collections.abc import Iterator
from functools import partial

from annualhours.analyses import frontier
from annualhours.analyses.question import Analysis, Question, Row
from annualhours.core.additions import FullProblem, Operator
from annualhours.core.operators import FUZZY
from annualhours.core.outcome import OPTIMAL, TIME_LIMIT, Outcome
from annualhours.core.problem import Tolerances
from annualhours.core.session import opened, run
from annualhours.core.solvers.engine import Infeasible, OutOfTime
from annualhours.core.solvers.optimiser import SolveSettings
from annualhours.core.solvers.options import SolverOptions
from annualhours.results import schemas
from annualhours.study.scenario import Scenario
from annualhours.workforce.obstacles import impossible_contracts
from annualhours.workforce.operator_names import has_gamma
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.translation import modelled, solve_cell


def operators(scenario: Scenario) -> list[str]:
    """Return the scenario's operators whose objective is a line in γ, which an extension's need not be."""
    return [name for name in scenario.settings.operators if name in FUZZY and has_gamma(name)]


def answer(question: Question) -> Iterator[Row]:
    problem = question.problem
    for operator in [] if problem.has_integers else operators(question.scenario):
        for row in find_gamma_ranges(problem, operator, question.tolerances, question.solver):
            yield {"operator": operator, **row}


ANALYSIS = Analysis(
    answer,
    schemas.schema(
        schemas.SCENARIO,
        schemas.text("operator"),
        schemas.real("gamma_from", "gamma_to", "objective_from", "objective_to"),
        schemas.MEASURES,
        schemas.real("overtime_hours"),
    ),
    asked=lambda scenario: scenario.settings.gamma_ranges and operators(scenario),
    fuzzy=True,
    uses=operators,
)


def find_gamma_ranges(
    problem: WorkforceProblem,
    operator: str,
    tolerances: Tolerances | Outcome,
    options: SolverOptions,
) -> list[dict[str, float]]:
    """Return a row for each interval of γ, with its plan's measures. Without a plan there are none."""
    if isinstance(tolerances, Outcome) and tolerances.status == TIME_LIMIT:
        raise OutOfTime
    if isinstance(tolerances, Outcome) or impossible_contracts(problem, tolerances):
        return []
    staff = modelled(problem, tolerances, options.pool)
    try:
        corners = run(options, partial(gamma_corners, staff, FUZZY[operator], tolerances))
    except Infeasible:
        return []
    rows = []
    for point, start, end in corners:
        outcome = solve_cell(
            problem, operator, (start + end) / 2, tolerances, options, only_figures=True
        )
        if outcome.status != OPTIMAL:
            raise OutOfTime
        varying = {"objective", *FUZZY[operator].restated(staff, outcome.figures)}
        ends = {
            "gamma_from": start,
            "gamma_to": end,
            "objective_from": -frontier.cost(point, start),
            "objective_to": -frontier.cost(point, end),
        }
        rows.append(
            {name: round(value, 9) + 0.0 for name, value in ends.items()}
            | {name: value for name, value in outcome.figures.items() if name not in varying}
        )
    return rows


def gamma_corners(
    problem: FullProblem, operator: Operator, tolerances: Tolerances, settings: SolveSettings
) -> list[frontier.Corner]:
    """Return each optimum of the operator as minus its objective at γ = 1 and at γ = 0, with its interval of γ."""
    with opened(problem, tolerances, settings) as (model, optimiser):

        def achieved(gamma: float) -> float:
            goals = operator.objectives(model, gamma)
            return max(float(goal.value(optimiser.values)) for goal in goals)

        def best(gamma: float) -> frontier.Point:
            optimiser.restart()
            goals = operator.objectives(model, gamma)
            optimiser.minimise(*(goal * -problem.cost_scale for goal in goals))
            return -achieved(1), -achieved(0)

        return frontier.corners(best, lambda *_: 1e-7 if optimiser.by_blocks else 1e-9)
