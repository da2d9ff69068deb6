"""This analysis times each operator's model as the paper does for its Figure 10.

The model has every worker singly, and is solved once, from cold and without tie-breaks.
"""

import time
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pyarrow as pa

from annualhours.analyses.question import Analysis, Question, Row
from annualhours.core.additions import Formulation, Steps
from annualhours.core.algebra.program import Linear, Program
from annualhours.core.building import build
from annualhours.core.operators import operator_of
from annualhours.core.problem import Tolerances
from annualhours.core.session import fix_integers, run
from annualhours.core.solvers.engine import Infeasible, OutOfTime, TooLarge
from annualhours.core.solvers.optimiser import Optimiser, SolveSettings
from annualhours.core.solvers.options import SolverOptions
from annualhours.results import schemas
from annualhours.study.keys.sweep import REPLICATE
from annualhours.study.scenario import Scenario
from annualhours.workforce.operator_names import PRICED
from annualhours.workforce.translation import modelled

FREE_LICENCE_SIZE = 2000  # variables


def timed_options(scenario: Scenario) -> list[tuple[str, float | None]]:
    """Return each operator, with the study's γ that is nearest to 0.5 if it takes one."""
    gamma = min(scenario.settings.gammas, key=lambda value: abs(value - 0.5), default=None)
    return [
        (name, gamma if scenario.takes_gamma(name) else None)
        for name in scenario.settings.operators
    ]


def solver_for_every_size(options: SolverOptions) -> SolverOptions:
    """Return the options with HiGHS in place of a Gurobi licence that limits a model's size.

    Each scenario is timed by a job of its own, and all must choose the same solver.
    """

    def takes_any_size(settings: SolveSettings) -> bool:
        lp = Program()
        total = lp.variable("probe", np.zeros(FREE_LICENCE_SIZE + 1), 1).sum()
        lp.add("probe", total >= 1)
        with suppress(TooLarge), Optimiser(lp, settings.renewed(None)) as optimiser:
            optimiser.minimise(total)
            return True
        return False

    if options.name == "highs" or run(options, takes_any_size):
        return options
    return options._replace(name="highs")


def timed(model: Formulation, costs: list[Linear], options: SolverOptions) -> Row:
    """Return how long the solver takes to find the least of the costs, and whether it was stopped.

    Fuzzy-com's four cases are tried in turn, as in a cell. With the paper's binaries, HiGHS takes many times longer.
    """

    def work(settings: SolveSettings) -> Row:
        with Optimiser(model.lp, settings) as optimiser:
            start = time.perf_counter()
            try:
                choice = fix_integers(optimiser, model, Steps([costs]))
                optimiser.minimise(*costs)
                stopped = bool(choice and choice.stop)
            except OutOfTime:
                stopped = True
            seconds = time.perf_counter() - start
        return {"solver": settings.engine.name, "seconds": seconds, "stopped": stopped}

    return run(options, work)


def answer(question: Question) -> Iterator[Row]:
    """Yield a row for each operator whose model is feasible."""
    scenario = question.scenario
    options = solver_for_every_size(question.solver)
    for operator, gamma in timed_options(scenario):
        tolerances = question.tolerances if scenario.settings.softens(operator) else None
        if tolerances is not None and not isinstance(tolerances, Tolerances):
            continue  # an automatic P0 has no crisp plan to come from
        problem = scenario.as_seen_by(operator, question.problem, gamma)
        problem_by_worker = modelled(problem, tolerances, pooled=False)
        model = build(problem_by_worker, tolerances)
        rule = operator_of(problem_by_worker, operator)
        costs = [goal * -rule.scale(model) for goal in rule.objectives(model, gamma or 0)]
        constraints, variables = model.lp.shape
        row = {
            "operator": operator,
            "gamma": gamma,
            "constraints": constraints,
            "variables": variables,
        }
        with suppress(Infeasible):
            yield {**row, **timed(model, costs, options)}


def uses(scenario: Scenario) -> object:
    """Return what the times rest on, beside the scenario's problem, tolerances and solver."""
    settings = scenario.settings
    is_priced = any(name in PRICED for name in settings.operators)
    return [
        timed_options(scenario),
        list(map(repr, scenario.extended.operators.values())),
        is_priced and [scenario.costs, settings.stress],
        scenario.solver.gap,
        scenario.solver.time_limit,  # a solve that it stopped has a row all the same
    ]


ANALYSIS = Analysis(
    answer,
    schemas.schema(
        schemas.CELL,
        schemas.text("solver"),
        schemas.whole("constraints", "variables"),
        schemas.real("seconds"),
        schemas.columns(pa.bool_(), "stopped"),
    ),
    asked=lambda scenario: scenario.settings.model_times and scenario.sweep.get(REPLICATE, 1) == 1,
    fuzzy=True,
    uses=uses,
)
