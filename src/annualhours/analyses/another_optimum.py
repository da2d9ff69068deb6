"""This finds the paper's fuzzy-com plan at γ = 0, which is the worst of many optima."""

from annualhours.analyses.question import Analysis, Question, Row
from annualhours.core.building import build
from annualhours.core.operators import fuzzy_com
from annualhours.core.problem import Tolerances
from annualhours.core.session import run
from annualhours.core.solvers.engine import Infeasible
from annualhours.core.solvers.optimiser import Optimiser, SolveSettings
from annualhours.core.solvers.options import SolverOptions
from annualhours.results import schemas
from annualhours.study.scenario import Scenario
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.translation import modelled


def solve_with_z_held(
    problem: WorkforceProblem, tolerances: Tolerances, options: SolverOptions
) -> dict[str, float]:
    """Return the objective and the paper's measures, with Z held at Z1 + P0."""

    def work(settings: SolveSettings) -> dict[str, float]:
        model = build(modelled(problem, tolerances, options.pool), tolerances)
        excess = model.shortage.z - tolerances.aspiration - tolerances.objective
        model.lp.add("z_held", (excess * problem.forecast.size).equals(0))
        with Optimiser(model.lp, settings) as optimiser:
            best = -optimiser.minimise(*(-goal for goal in fuzzy_com(model, 0)))
            optimiser.minimise(-model.satisfaction[0])
            values = optimiser.values
        relative = model.shortage.relative.value(values)
        figures = {
            "objective": best,
            "mrcs": relative.max(),
            "srcs": relative.sum(),
            "z": model.shortage.z.value(values),
            "mu_objective": model.satisfaction[0].value(values),
        }
        return {name: round(float(value), 9) for name, value in figures.items()}

    return run(options, work)


def answer(question: Question) -> list[Row]:
    if not isinstance(question.tolerances, Tolerances):
        return []
    try:
        return [solve_with_z_held(question.problem, question.tolerances, question.solver)]
    except Infeasible:
        return []


def asked(scenario: Scenario) -> bool:
    """Return whether a scenario is compared with the paper's tables, which are for its first size."""
    settings = scenario.settings
    return bool(
        settings.published
        and scenario.has_first_staffing
        and not scenario.problem.has_integers
        and "fuzzy-com" in settings.operators
        and 0 in settings.gammas
    )


FIGURES = schemas.real("objective", "mrcs", "srcs", "z", "mu_objective")
ANALYSIS = Analysis(answer, schemas.schema(schemas.SCENARIO, FIGURES), asked, fuzzy=True)
