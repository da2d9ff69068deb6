"""The exact intervals of γ over which an operator keeps the same plan."""

from collections.abc import Iterator

from annualhours.analyses import frontier
from annualhours.analyses.question import Analysis, Question, Row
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
    """An extension's need not be a line in γ."""
    return [name for name in scenario.settings.operators if name in FUZZY and has_gamma(name)]


def answer(question: Question) -> Iterator[Row]:
    for operator in [] if question.problem.has_integers else operators(question.scenario):
        for row in find_gamma_ranges(
            question.problem, operator, question.tolerances, question.solver
        ):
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
    """A row per interval, with its plan's measures; none if there is no plan."""
    if isinstance(tolerances, Outcome) and tolerances.status == TIME_LIMIT:
        raise OutOfTime
    if isinstance(tolerances, Outcome) or impossible_contracts(problem, tolerances):
        return []
    staff = modelled(problem, tolerances, options.pool)
    objectives = FUZZY[operator].objectives

    def work(settings: SolveSettings) -> list[frontier.Corner]:
        with opened(staff, tolerances, settings) as (model, optimiser):

            def line(gamma: float) -> frontier.Point:
                """Minus the objective at γ = 1 and at γ = 0, for an optimum at `gamma`."""
                optimiser.restart()
                optimiser.minimise(*(goal * -staff.cost_scale for goal in objectives(model, gamma)))
                at_one, at_zero = (
                    max(float(goal.value(optimiser.values)) for goal in objectives(model, end))
                    for end in (1, 0)
                )
                return -at_one, -at_zero

            return frontier.corners(line, lambda *_: 1e-7 if optimiser.by_blocks else 1e-9)

    try:
        corners = run(options, work)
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
