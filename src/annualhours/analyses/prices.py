"""This analysis says what each binding limit is worth, from the duals of each cell's first step."""

from collections.abc import Iterator

import numpy as np

from annualhours.analyses.question import Analysis, Question, Row
from annualhours.core.additions import Formulation
from annualhours.core.algebra.program import Array
from annualhours.core.limit_names import LOWER, ROW, UPPER, LimitBlock, limits_of
from annualhours.core.memberships import GROUPS
from annualhours.core.operators import operator_of
from annualhours.core.optimising import first_step
from annualhours.core.outcome import TIME_LIMIT
from annualhours.core.pooling import as_modelled
from annualhours.core.problem import Tolerances
from annualhours.core.session import opened, run
from annualhours.core.solvers.engine import OutOfTime
from annualhours.core.solvers.optimiser import PRICED, SolveSettings
from annualhours.core.solvers.options import SolverOptions
from annualhours.results import schemas
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.translation import full_problem


def answer(question: Question) -> Iterator[Row]:
    scenario = question.scenario
    for operator, gamma, outcome in question.cells:
        problem = scenario.as_seen_by(operator, question.problem, gamma)
        if outcome.status == TIME_LIMIT:
            raise OutOfTime
        if outcome.hours is not None and not problem.has_integers:
            tolerances = None
            if scenario.settings.softens(operator):
                tolerances = scenario.tolerances._replace(
                    objective=outcome.figures["objective_tolerance"]
                )
            for row in prices_of(problem, operator, gamma, tolerances, question.solver):
                yield {"operator": operator, "gamma": gamma, **row}


def prices_of(
    problem: WorkforceProblem,
    operator: str,
    gamma: float | None,
    tolerances: Tolerances | None,
    options: SolverOptions,
) -> list[Row]:
    """Return a row for each limit with a price. A pooled class's is shared among its staff rows by count."""
    modelled, unfold = as_modelled(full_problem(problem, tolerances), pooled=True)
    classes, chosen = unfold(np.arange(len(modelled.workers))), operator_of(modelled, operator)

    def work(settings: SolveSettings) -> dict[tuple[str, int, int, int], float]:
        with opened(modelled, tolerances, settings) as (model, optimiser):
            first_step(model, optimiser, chosen, gamma)
            reduced = optimiser.faces[0].costs - optimiser.matrix.T @ optimiser.duals
            gains = {
                ROW: -optimiser.duals,
                LOWER: np.maximum(reduced, 0),
                UPPER: np.maximum(-reduced, 0),
            }
        found: dict[tuple[str, int, int, int], float] = {}
        for limits in limits_of(model):
            gain = gains[limits.kind][limits.members]
            prices = gain * per_hour(limits, model, optimiser.values, tolerances)
            prices = prices / (optimiser.lift * chosen.scale(model))
            for n in np.flatnonzero((np.abs(gain) > PRICED) & (prices != 0)):
                i, j, t = np.maximum(limits.places[n], -1).tolist()
                # An extension's rows may share a place, and those of week_max are two bounds of one limit.
                found[limits.name, i, j, t] = found.get((limits.name, i, j, t), 0) + prices[n]
        return found

    rows: list[Row] = []
    for (name, i, j, t), price in run(options, work).items():
        place = {
            "constraint": name,
            "task": problem.tasks[j] if j >= 0 else None,
            "week": int(problem.weeks[t]) if t >= 0 else None,
        }
        shares = {
            problem.workers[row]: problem.counts[row] / modelled.counts[i]
            for row in np.flatnonzero(classes == i)
        }
        rows += (
            place | {"worker": worker, "price": float(f"{price * share:.9g}")}
            for worker, share in (shares.items() or [(None, 1)])
        )
    return rows


def per_hour(
    limits: LimitBlock, model: Formulation, values: Array, tolerances: Tolerances | None
) -> Array | float:
    """Return how far a row's right side moves when its limit is loosened by one of the user's units."""
    problem = model.problem
    if limits.name == "demand" and problem.minimises_z:
        # The relative shortage, and a tolerance that is a share, fall with the demand itself.
        counted = model.shortage.relative.value(values)[problem.demand > 0]
        if tolerances and tolerances.demand_is_share:
            counted = counted + tolerances.demand * (
                1 - model.satisfaction[GROUPS.index("demand")].value(values)
            )
        return (1 - counted) / problem.counts.mean()
    if limits.name in ("demand", "temporary_max"):
        return 1 / float(problem.counts.mean())
    return problem.demand.size if limits.name == "aspiration" else 1


ANALYSIS = Analysis(
    answer,
    schemas.schema(
        schemas.CELL,
        schemas.text("constraint", "worker", "task"),
        schemas.whole("week"),
        schemas.real("price"),
    ),
    asked=lambda scenario: scenario.settings.prices,
    reads=lambda operator: True,
)
