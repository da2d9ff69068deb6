"""The paper's fuzzy-com plan at γ = 0, which is the worst of many optima."""

from annualhours.model.formulation import build
from annualhours.model.operators import fuzzy_com
from annualhours.planning.session import as_modelled, run
from annualhours.problem import Problem, SolverOptions, Tolerances
from annualhours.solvers.optimiser import Optimiser, Settings


def solve_with_z_held(
    problem: Problem, tolerances: Tolerances, options: SolverOptions
) -> dict[str, float]:
    """The objective and the paper's measures, with Z held at Z1 + P0."""

    def work(settings: Settings) -> dict[str, float]:
        model = build(as_modelled(problem, options.pool)[0], tolerances)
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
