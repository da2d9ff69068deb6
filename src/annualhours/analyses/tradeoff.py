"""This traces the price of cover: the least hours short for any amount of overtime."""

import numpy as np

from annualhours.analyses import frontier
from annualhours.analyses.question import Analysis
from annualhours.core.building import build
from annualhours.core.problem import Tolerances
from annualhours.core.session import run
from annualhours.core.solvers.engine import Infeasible
from annualhours.core.solvers.optimiser import Optimiser, SolveSettings
from annualhours.core.solvers.options import SolverOptions
from annualhours.results import schemas
from annualhours.workforce.obstacles import impossible_contracts
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.translation import modelled

EXACT_UP_TO = 100  # different workers


def trace_tradeoff(problem: WorkforceProblem, options: SolverOptions) -> list[dict[str, float]]:
    """Return the curve's corners, by rising overtime. Without a plan there are none."""
    if impossible_contracts(problem, Tolerances()):
        return []

    def work(settings: SolveSettings) -> list[frontier.Corner]:
        staff = modelled(problem.with_goal(equal_shortage=False), None, options.pool)
        model = build(staff)
        short = (model.shortage.relative * problem.forecast).sum()
        above = model.lp.variable("overtime", np.zeros(len(staff.workers)))
        model.lp.add("overtime", above >= model.hours.sum(axis=1) - staff.shares.due)
        overtime = (above * staff.counts).sum()
        # A large staff has hundreds of corners, each a long solve, that no chart could tell apart.
        precision = 1e-6 if len(staff.workers) <= EXACT_UP_TO else 1e-3
        with Optimiser(model.lp, settings) as optimiser:

            def best(weight: float) -> frontier.Point:
                optimiser.restart()
                goal = weight * short + (1 - weight) * overtime
                optimiser.minimise(goal * (100 / staff.counts.mean()))
                if weight in (0, 1):
                    optimiser.minimise((short + overtime) * (100 / staff.counts.mean()))
                return float(short.value(optimiser.values)), float(overtime.value(optimiser.values))

            return frontier.corners(best, lambda a, b: 1e-6 + precision * abs(a[0] - b[0]))

    try:
        points = [corner.point for corner in run(options, work)]
    except Infeasible:  # for an extension's constraints
        return []
    return [
        {"overtime_hours": round(overtime, 6), "hours_short": round(short, 6)}
        for short, overtime in points
    ]


ANALYSIS = Analysis(
    lambda question: trace_tradeoff(question.problem, question.solver),
    schemas.schema(schemas.SCENARIO, schemas.real("overtime_hours", "hours_short")),
    asked=lambda scenario: scenario.settings.tradeoff,
)
