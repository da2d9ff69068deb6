"""A cell is one problem under one operator at one γ. It is solved, measured and audited here."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from annualhours.core import measures
from annualhours.core.additions import FullProblem, Operator
from annualhours.core.algebra.places import WORKER
from annualhours.core.arrays import Floats
from annualhours.core.conflicts import why_no_plan
from annualhours.core.operators import operator_of
from annualhours.core.optimising import Claim, optimise
from annualhours.core.outcome import (
    FEASIBLE,
    INFEASIBLE,
    OPTIMAL,
    PLANNED,
    TIME_LIMIT,
    Figures,
    Outcome,
    Variable,
)
from annualhours.core.pooling import as_modelled
from annualhours.core.problem import Tolerances
from annualhours.core.session import run
from annualhours.core.solvers.engine import Infeasible, OutOfTime
from annualhours.core.solvers.optimiser import SolveSettings
from annualhours.core.solvers.options import SolverOptions
from annualhours.core.verifying import verify
from annualhours.errors import SolverError
from annualhours.text.phrases import abridged

UNPROVED_TOLERANCE = (
    "fuzzy.objective is auto, and came from a crisp plan that is not proved optimal."
)


class Request(NamedTuple):
    """This is all that a cell's plan depends on, apart from the solver."""

    problem: FullProblem
    operator: str
    gamma: float | None = None
    tolerances: Tolerances | None = None  # None unless the operator is fuzzy
    obstacle: str | None = None  # why no plan exists, where that is known beforehand
    rests_on_stopped: bool = False  # P_0 came from a crisp solve that was stopped


def solve(request: Request, options: SolverOptions, only_figures: bool = False) -> Outcome:
    """Return the cell's outcome. With `only_figures`, the plan may be any that has the right figures."""

    def work(settings: SolveSettings) -> Outcome:
        try:
            return attempt(request, settings, only_figures)
        except OutOfTime:
            why = f"Stopped at the time limit of {options.time_limit or 0:g} s. Raise solver.time_limit."
            return Outcome(TIME_LIMIT, settings.engine.name, why)

    outcome = run(options, work)
    if request.tolerances is None:
        return outcome
    used = {"objective_tolerance": request.tolerances.objective}
    return replace(
        outcome, figures=outcome.figures | used, rests_on_stopped=request.rests_on_stopped
    )


def attempt(request: Request, settings: SolveSettings, only_figures: bool) -> Outcome:
    """Solve the cell on one solver, or raise OutOfTime."""
    problem, name, gamma, tolerances, obstacle, _ = request
    solver = settings.engine.name
    if obstacle:
        return Outcome(INFEASIBLE, solver, obstacle)
    modelled, unfold = as_modelled(problem, settings.options.pool)
    operator = operator_of(modelled, name)
    try:
        claim = optimise(modelled, operator, gamma, tolerances, settings, only_figures)
    except Infeasible:
        return Outcome(INFEASIBLE, solver, why_no_plan(modelled, tolerances, settings))
    variables = [unfolded(variable, unfold) for variable in claim.variables]
    return audited(
        request, operator, claim._replace(hours=unfold(claim.hours), variables=variables), solver
    )


def unfolded(variable: Variable[Floats], unfold: Callable[[Floats], Floats]) -> Variable[Floats]:
    """Return a variable of the model's workers as one of the problem's, rounded to what a solver can tell."""
    values = variable.values
    for axis in (axis for axis, kind in variable.axes.items() if kind == WORKER):
        values = np.moveaxis(unfold(np.moveaxis(values, axis, 0)), 0, axis)
    return variable._replace(values=values.round(6) + 0.0)


def audited(request: Request, operator: Operator, claim: Claim, solver: str) -> Outcome:
    """Measure the plan that the solver gave, and return it if it passes the audit."""
    problem, tolerances, hours = request.problem, request.tolerances, claim.hours
    cover = measures.staff_capacity(problem.counts, problem.efficiency, hours) + claim.supplied
    waived: Floats | float = 0
    if tolerances:
        waived = (1 - claim.figures["mu_demand"]) * tolerances.demand_hours(problem.demand)
    figures = claim.figures | measures.measure(problem, hours, cover, waived)
    status = FEASIBLE if claim.stop else OPTIMAL
    plan = Outcome(
        status,
        solver,
        None,
        hours,
        figures,
        claim.supplies,
        cover,
        claim.seconds_shared,
        tuple(claim.variables),
    )
    verify(problem, operator, tolerances, plan)

    remarks = [UNPROVED_TOLERANCE] * request.rests_on_stopped
    for addition in problem.additions:
        figures |= addition.figures(plan)
        remarks += addition.remarks()
    figures |= operator.restated(problem, figures)
    lines = ([unproved(claim.stop)] if claim.stop else []) + abridged(remarks, 20)
    return replace(
        plan, message="\n".join(lines) or None, hours=hours.round(9) + 0.0, figures=rounded(figures)
    )


def unproved(stop: SolverError) -> str:
    """Return the message of a plan that was in hand when its search was stopped."""
    if isinstance(stop, OutOfTime):
        return "Stopped before this plan was proved optimal. Raise solver.time_limit to narrow its gap."
    return f"This plan is not proved optimal. {stop}"


def rounded(figures: Figures) -> Figures:
    """Round the figures to the digits on which all solvers agree."""
    return {
        name: round(
            value, 12 if name == "objective" else 5 if "hours" in name and "gap" not in name else 9
        )
        + 0.0
        for name, value in figures.items()
    }


def automatic_tolerance(tolerances: Tolerances, crisp: Outcome) -> Tolerances | Outcome:
    """Set P_0 to the crisp Z less the aspiration. Without a crisp plan, return the outcome that follows."""
    if crisp.status not in PLANNED:
        why = "fuzzy.objective is auto, which needs the crisp plan, and there is none:"
        return Outcome(crisp.status, crisp.solver, f"{why}\n{crisp.message}")
    gap = crisp.figures["objective"] - tolerances.aspiration
    return tolerances._replace(objective=gap if gap > 1e-11 else 0.0)
