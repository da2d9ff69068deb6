"""A cell's objectives are optimised in turn: first the operator's, and then the tie-breaks."""

import logging
import time
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

import numpy as np

from annualhours.core.additions import Formulation, FullProblem, IntegerChoice, Operator, Steps
from annualhours.core.algebra.program import Quadratic
from annualhours.core.arrays import Floats
from annualhours.core.fairness import unfairness
from annualhours.core.measures import uncovered
from annualhours.core.memberships import GROUPS
from annualhours.core.outcome import Figures, Variable
from annualhours.core.problem import Tolerances
from annualhours.core.session import fix_integers, opened
from annualhours.core.solvers.engine import NoAnswer
from annualhours.core.solvers.optimiser import Optimiser, SolveSettings
from annualhours.core.tie_breaks import cover_steps, hours_steps, satisfaction_steps
from annualhours.core.verifying import verify_rows
from annualhours.core.workers import per_problem
from annualhours.errors import SolverError


class Claim(NamedTuple):
    """This is what the solver gave, before it is audited."""

    hours: Floats
    supplies: dict[str, Floats]  # hours, by task and week
    supplied: Floats  # the cover that they give together
    variables: list[Variable[Floats]]
    figures: Figures
    stop: SolverError | None  # what ended a search for integers before its proof
    seconds_shared: float


def optimise(
    problem: FullProblem,
    operator: Operator,
    gamma: float | None,
    tolerances: Tolerances | None,
    settings: SolveSettings,
    only_figures: bool,
) -> Claim:
    """Return the best plan by the operator and the tie-breaks, or raise Infeasible or OutOfTime."""
    with opened(problem, tolerances, settings) as (model, optimiser):
        choice = choose_integers(model, optimiser, operator, gamma)
        best = first_step(model, optimiser, operator, gamma)
        for goal in satisfaction_steps(model):
            optimiser.minimise(goal)
        values, shared = break_ties_once(model, optimiser, operator, only_figures)
    verify_rows(model, values)

    figures = {"objective": operator.sign * best + 0.0}
    if tolerances is not None:
        satisfaction = model.satisfaction.value(values)
        figures["fp"] = float(satisfaction.min())
        figures |= {f"mu_{name}": float(mu) for name, mu in zip(GROUPS, satisfaction, strict=True)}
    supplies, supplied = {}, np.zeros(problem.demand.shape)
    for name, supply in model.supplies.items():
        supplies[name] = (supply.hours.value(values) * problem.unit).round(9) + 0.0
        supplied += supplies[name] * supply.efficiency
    if choice:
        short = uncovered(problem.demand, model.cover.value(values) * problem.unit).sum()
        figures["gap"] = gap(-best, choice.bounds[0] / operator.scale(model), noise=1e-9)
        figures["hours_short_gap"] = gap(
            short, max(choice.bounds[-1], 0) * problem.unit, noise=1e-4
        )
    variables = [Variable(*saved[:3], saved.values.value(values)) for saved in model.variables]
    hours, stop = model.task_hours.value(values), choice.stop if choice else None
    return Claim(hours, supplies, supplied, variables, figures, stop, shared)


def gap(value: float, bound: float, noise: float) -> float:
    """Return how much lower a value could at most be, as a share of it."""
    return (value - bound) / max(abs(value), 1e-10) if value - bound > noise else 0.0


def choose_integers(
    model: Formulation, optimiser: Optimiser, operator: Operator, gamma: float | None
) -> IntegerChoice | None:
    """Fix any integer variables at their best by the operator and the tie-breaks."""
    if not model.lp.integer.any():
        return None
    trial = model.copy()
    first = [goal * -operator.scale(trial) for goal in operator.objectives(trial, gamma or 0)]
    later = chain(satisfaction_steps(trial), cover_steps(trial, operator.settles_z))
    steps = Steps([first, *([goal] for goal in later)], list(hours_steps(trial)))
    return fix_integers(optimiser, trial, steps)


def first_step(
    model: Formulation, optimiser: Optimiser, operator: Operator, gamma: float | None
) -> float:
    """Maximise the operator's own objective, and return its value."""
    scale = operator.scale(model)
    goals = operator.objectives(model, gamma or 0)
    return -optimiser.minimise(*(goal * -scale for goal in goals)) / scale


def break_ties_once(
    model: Formulation, optimiser: Optimiser, operator: Operator, only_figures: bool
) -> tuple[Floats, float]:
    """Break the ties, or take the plan of a cell that had the same ones, with the seconds that it took.

    Most values of γ end on the same face. From a cold start, the rest depends on that face alone.
    """
    if not (operator.has_gamma and optimiser.is_small):
        return break_ties(model, optimiser, operator, only_figures), 0
    engine, options = optimiser.settings.engine, optimiser.settings.options.options
    known = settled_faces(model.problem, model.tolerances, engine, options, only_figures)
    if (face := optimiser.start_afresh()) in known:
        return known[face]
    start = time.perf_counter()
    values = break_ties(model, optimiser, operator, only_figures)
    known[face] = values, time.perf_counter() - start
    return values, 0


@per_problem
def settled_faces(problem: FullProblem, *_: object) -> dict[bytes, tuple[Floats, float]]:
    """Return the store of plans, by face, that belongs to this problem and these other arguments."""
    return {}


def break_ties(
    model: Formulation, optimiser: Optimiser, operator: Operator, only_figures: bool
) -> Floats:
    """Take the tie-breaks that follow those on satisfaction, and return the value of every variable."""
    for goal in chain(cover_steps(model, operator.settles_z), hours_steps(model)):
        optimiser.minimise(goal)
    if only_figures and not fairness_moves_figures(model, optimiser.values):
        return optimiser.values
    try:
        values = optimiser.settle(
            unfairness(model, model.hours.value(optimiser.values).sum(axis=1))
        )
    except NoAnswer:  # numerical trouble here must not cost the plan, which is optimal already
        logging.getLogger("annualhours").warning(
            "The step that shares hours fairly failed. The plan is optimal, but may be unfair."
        )
        values = optimiser.values
    return nearest_to_zero(model, optimiser, values) if model.variables else values


def nearest_to_zero(model: Formulation, optimiser: Optimiser, values: Floats) -> Floats:
    """Keep everyone's hours, and bring the additions' own variables as near to 0 as the plan allows."""
    kept = (
        model.task_hours,
        *(supply.hours for supply in model.supplies.values() if not supply.owner),
    )
    optimiser.note_growth()
    values = np.pad(values, (0, len(model.lp.lower) - len(values)))
    optimiser.hold(values, np.concatenate([hours.columns[hours.weights != 0] for hours in kept]))
    squares = [(saved.values, np.ones(())) for saved in model.variables]
    with suppress(NoAnswer):
        return optimiser.settle(Quadratic(0 * model.shortage.z, squares))
    return values


def fairness_moves_figures(model: Formulation, values: Floats) -> bool:
    """Return whether the fairest plan can have other figures than the other plans that are still tied.

    It can where a slack aspiration leaves the counted shortage open, where some may end below
    year_min, and where an addition says so.
    """
    mu = dict(zip(GROUPS, model.satisfaction.value(values), strict=True))
    return (
        mu["year_min"] < 1 - 1e-9
        or mu["demand"] < 1 - 1e-9 < mu["objective"]
        or any(addition.figures_need_fairness for addition in model.problem.additions)
    )
