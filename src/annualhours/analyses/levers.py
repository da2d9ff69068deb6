"""Changes that a planner could make, each with what the crisp plan then leaves short."""

from typing import Any, NamedTuple

import numpy as np

from annualhours.analyses.changes import Lever, for_everyone, hires, more_long_weeks, trained
from annualhours.analyses.question import Analysis, Question, Row
from annualhours.analyses.training import shortlist
from annualhours.core.measures import shortage_figures
from annualhours.core.parallel import side_by_side
from annualhours.core.problem import Tolerances
from annualhours.core.session import opened, run
from annualhours.core.solvers.engine import Infeasible
from annualhours.core.solvers.optimiser import SolveSettings
from annualhours.core.solvers.options import SolverOptions
from annualhours.core.solvers.warm_starts import WarmStart
from annualhours.core.tie_breaks import cover_steps
from annualhours.results import schemas
from annualhours.workforce.obstacles import impossible_contracts
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.translation import modelled


class Cover(NamedTuple):
    hours_short: float
    true_mrcs: float
    workers: tuple[str, ...]  # as modelled
    passed: WarmStart | None
    solver: str


def crisp_cover(
    problem: WorkforceProblem, options: SolverOptions, near: Cover | None = None
) -> Cover:
    """Only the steps that settle the shortage."""
    staff = modelled(problem, None, options.pool)

    def work(settings: SolveSettings) -> Cover:
        with opened(staff, None, settings) as (model, optimiser):
            if near and near.passed:
                optimiser.near = near.passed.renumbered(near.workers, staff.workers)
            optimiser.minimise(model.shortage.z * staff.cost_scale)
            passed = optimiser.passed
            for goal in cover_steps(model, settles_z=True):
                optimiser.minimise(goal)
            demand, values = staff.demand, optimiser.values
        short = np.maximum(demand - model.cover.value(values) * staff.unit, 0)
        worst = shortage_figures(staff, short).mrcs
        figures = round(float(short.sum()), 4), round(worst, 8)
        return Cover(*figures, staff.workers, passed, settings.engine.name)

    return run(options, work)


def answer(question: Question) -> list[Row]:
    """Best first. None if there is no crisp plan, or it leaves nothing short."""
    problem, solver = question.problem, question.solver
    if impossible_contracts(problem, Tolerances()):
        return []
    first: list[Any] = [crisp_cover, shortlist]
    try:
        now, pairs = side_by_side(lambda ask: ask(problem, solver), first, question.at_once)
    except Infeasible:  # for an extension's constraints
        return []
    if now.hours_short <= 0:
        return []
    skills = (trained(problem, i, j) for i, j in pairs)
    levers = (
        *for_everyone(problem),
        *more_long_weeks(problem, question.scenario, solver),
        *skills,
        *hires(problem, question.scenario),
    )
    lawful = [lever for lever in levers if not impossible_contracts(lever.problem, Tolerances())]
    at_once = 1  # a job has one Gurobi session
    if now.solver == "highs":
        solver, at_once = solver._replace(name="highs"), question.at_once

    def pulled(lever: Lever) -> tuple[tuple[float, float], str, str] | None:
        try:
            return crisp_cover(lever.problem, solver, now)[:2], lever.kind, lever.description
        except Infeasible:
            return None

    found = sorted(
        filter(None, side_by_side(pulled, lawful, at_once)),
        key=lambda entry: (round(entry[0][0], 2), round(entry[0][1], 6)),
    )
    return [
        {
            "lever": kind,
            "description": text,
            "hours_short": short,
            "true_mrcs": worst,
            "hours_gained": round(now.hours_short - short, 4),
            "true_mrcs_gained": round(now.true_mrcs - worst, 8),
        }
        for (short, worst), kind, text in found
    ]


ANALYSIS = Analysis(
    answer,
    schemas.schema(
        schemas.SCENARIO,
        schemas.text("lever", "description"),
        schemas.real("hours_short", "true_mrcs", "hours_gained", "true_mrcs_gained"),
    ),
    asked=lambda scenario: scenario.settings.levers,
    parallel=True,
    uses=lambda scenario: [
        scenario.settings.contract,
        scenario.settings.leave,
        scenario.settings.calendar,
        scenario.settings.days,
    ],
)
