"""This tries changes that a planner could make, and says what the crisp plan then leaves short."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from annualhours.analyses.lever_kinds import Lever, hires, looser_limits, more_long_weeks, training
from annualhours.analyses.question import Analysis, Question, Row
from annualhours.analyses.training import shortlist
from annualhours.core.measures import shortage_figures
from annualhours.core.parallel import side_by_side
from annualhours.core.problem import Tolerances
from annualhours.core.session import opened, run
from annualhours.core.solvers.engine import Infeasible
from annualhours.core.solvers.named_basis import NamedBasis
from annualhours.core.solvers.optimiser import SolveSettings
from annualhours.core.solvers.options import SolverOptions
from annualhours.core.solvers.warm_starts import WarmStart
from annualhours.core.tie_breaks import cover_steps
from annualhours.results import schemas
from annualhours.workforce.obstacles import impossible_contracts
from annualhours.workforce.problem import WorkforceProblem
from annualhours.workforce.translation import modelled


class CrispCover(NamedTuple):
    """This is what a crisp plan leaves short."""

    hours_short: float
    true_mrcs: float
    solver: str
    workers: tuple[str, ...]  # as modelled
    # The solve of a similar problem can start from one of these: the block method's, or HiGHS's.
    passed: WarmStart | None = None
    basis: NamedBasis | None = None


def crisp_cover(
    problem: WorkforceProblem, options: SolverOptions, near: CrispCover | None = None
) -> CrispCover:
    """Return what the crisp plan leaves short, by only the steps that settle that.

    The solve starts from that of a problem `near` this one. Without that, it keeps a start for others.
    """
    staff = modelled(problem, None, options.pool)

    def work(settings: SolveSettings) -> CrispCover:
        with opened(staff, None, settings) as (model, optimiser):
            if near and near.passed:
                optimiser.near = near.passed.renumbered(near.workers, staff.workers)
            if near and near.basis:
                near.basis.start(optimiser)
            optimiser.minimise(model.shortage.z * staff.cost_scale)
            starts = (None, None) if near else (optimiser.passed, NamedBasis.of(optimiser))
            for goal in cover_steps(model, settles_z=True):
                optimiser.minimise(goal)
            cover = model.cover.value(optimiser.values) * staff.unit
        short = np.maximum(staff.demand - cover, 0)
        figures = round(float(short.sum()), 4), round(shortage_figures(staff, short).mrcs, 8)
        return CrispCover(*figures, settings.engine.name, staff.workers, *starts)

    return run(options, work)


def answer(question: Question) -> list[Row]:
    """Return a row for each lever, best first. There are none without a crisp plan, or if it leaves nothing short."""
    problem = question.problem
    solver = question.solver
    if impossible_contracts(problem, Tolerances()):
        return []
    first: list[Callable[..., Any]] = [crisp_cover, shortlist]  # their answers differ in type
    try:
        now, pairs = side_by_side(lambda step: step(problem, solver), first, question.at_once)
    except Infeasible:  # for an extension's constraints
        return []
    if now.hours_short <= 0:
        return []
    levers = (
        *looser_limits(problem),
        *more_long_weeks(problem, question.scenario, solver),
        *(training(problem, i, j) for i, j in pairs),
        *hires(problem, question.scenario),
    )
    lawful = [lever for lever in levers if not impossible_contracts(lever.problem, Tolerances())]
    at_once = 1  # a job has one Gurobi session
    if now.solver == "highs":
        solver = solver._replace(name="highs")
        at_once = question.at_once

    def tried(lever: Lever) -> tuple[Lever, CrispCover] | None:
        try:
            return lever, crisp_cover(lever.problem, solver, now)
        except Infeasible:
            return None

    found = list(filter(None, side_by_side(tried, lawful, at_once)))
    found.sort(key=lambda pair: (round(pair[1].hours_short, 2), round(pair[1].true_mrcs, 6)))
    return [
        {
            "lever": lever.kind,
            "description": lever.description,
            "hours_short": cover.hours_short,
            "true_mrcs": cover.true_mrcs,
            "hours_gained": round(now.hours_short - cover.hours_short, 4),
            "true_mrcs_gained": round(now.true_mrcs - cover.true_mrcs, 8),
        }
        for lever, cover in found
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
