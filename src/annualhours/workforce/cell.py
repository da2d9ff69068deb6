"""One operator at one γ: solve, break ties, audit and measure."""

import logging
import time
from dataclasses import replace
from typing import NamedTuple

from annualhours.core.arrays import Floats
from annualhours.core.conflicts import why_no_plan
from annualhours.core.equations import GROUPS, Formulation
from annualhours.core.fairness import unfairness
from annualhours.core.operators import Operator, operator_of
from annualhours.core.outcome import FEASIBLE, INFEASIBLE, OPTIMAL, PLANNED, TIME_LIMIT, Outcome
from annualhours.core.problem import Tolerances
from annualhours.core.session import as_modelled, opened, run
from annualhours.core.solvers.engine import Infeasible, NoAnswer, OutOfTime
from annualhours.core.solvers.optimiser import Optimiser, SolveSettings
from annualhours.core.solvers.options import SolverOptions
from annualhours.core.tie_breaks import satisfaction_steps, tie_breaks
from annualhours.core.verifying import measure, verify, verify_rows
from annualhours.text.phrases import abridged
from annualhours.workforce import obstacles
from annualhours.workforce.audit import audit_history
from annualhours.workforce.history.freezing import unkeepable_frozen_weeks
from annualhours.workforce.problem import WorkforceProblem, per_problem


class Claim(NamedTuple):
    """What the solver gave, before it is audited."""

    hours: Floats
    temporary: Floats | None
    figures: dict[str, float]
    finished: bool
    seconds_shared: float


def solve_cell(
    problem: WorkforceProblem,
    operator: str,
    gamma: float | None,
    tolerances: Tolerances | Outcome | None,
    options: SolverOptions,
    only_figures: bool = False,
) -> Outcome:
    """`tolerances` is what `automatic_tolerance` returned, or None unless the operator is fuzzy.

    The problem is as the operator sees it: see Scenario.as_seen_by.
    """
    if isinstance(tolerances, Outcome):
        return tolerances
    modelled, unfold = as_modelled(problem, options.pool)
    chosen = operator_of(operator)

    def work(settings: SolveSettings) -> Outcome:
        solver = settings.engine.name
        if impossible := obstacles.impossible_contracts(problem, tolerances or Tolerances()):
            lines = [f'worker "{worker}": {text}' for worker, text in impossible]
            return Outcome(INFEASIBLE, solver, "\n".join(abridged(lines, 20)))
        try:
            try:
                claim = optimise(modelled, chosen, gamma, tolerances, settings, only_figures)
            except Infeasible:
                return Outcome(INFEASIBLE, solver, why_no_plan(modelled, tolerances, settings))
        except OutOfTime:
            why = f"Stopped at the time limit of {options.time_limit or 0:g} s. Raise solver.time_limit."
            return Outcome(TIME_LIMIT, solver, why)
        hours, temporary, figures, finished, shared = claim
        hours, planned = unfold(hours), replace(problem, temporary=temporary)
        figures |= measure(planned, hours, tolerances, figures)
        verify(planned, hours, tolerances, figures)
        figures |= chosen.restated(problem, figures)
        history = abridged(
            [
                breach.text(problem)
                for breach in audit_history(problem) + unkeepable_frozen_weeks(problem)
            ],
            20,
        )
        if not finished:
            history.insert(
                0,
                "Stopped before this plan was proved optimal. Raise solver.time_limit to narrow its gap.",
            )
        rounded = {
            name: round(value, 12 if name == "objective" else 5 if "hours" in name else 9) + 0.0
            for name, value in figures.items()
        }
        return Outcome(
            OPTIMAL if finished else FEASIBLE,
            solver,
            "\n".join(history) or None,
            hours.round(9) + 0.0,
            rounded,
            temporary,
            shared,
        )

    return run(options, work)


def first_step(
    model: Formulation, optimiser: Optimiser, operator: Operator, gamma: float | None
) -> float:
    """The operator's own objective, at its best."""
    scale = operator.scale(model)
    return (
        -optimiser.minimise(*(goal * -scale for goal in operator.objectives(model, gamma or 0)))
        / scale
    )


def optimise(
    problem: WorkforceProblem,
    operator: Operator,
    gamma: float | None,
    tolerances: Tolerances | None,
    settings: SolveSettings,
    only_figures: bool,
) -> Claim:
    fuzzy, shared = tolerances is not None, 0.0
    with opened(problem, tolerances, settings) as (model, optimiser):
        best = first_step(model, optimiser, operator, gamma)
        for goal in satisfaction_steps(model) if fuzzy else ():
            optimiser.minimise(goal)

        def break_ties() -> Floats:
            for goal in tie_breaks(model, fuzzy, operator.settles_z):
                optimiser.minimise(goal)
            if only_figures and not moves_figures(model, optimiser.values):
                return optimiser.values
            return fairest(model, optimiser)

        if operator.has_gamma and optimiser.is_small:
            # Most values of γ end on the same face. From a cold start the rest depends on that alone.
            known = settled_faces(
                problem, tolerances, settings.engine, settings.options.options, only_figures
            )
            face = optimiser.start_afresh()
            if face in known:
                values, shared = known[face]
            else:
                start = time.perf_counter()
                values = break_ties()
                known[face] = values, time.perf_counter() - start
        else:
            values = break_ties()
    figures = {"objective": operator.sign * best + 0.0}
    if search := optimiser.search:
        left = -search.bound / operator.scale(model) - best
        figures["gap"] = left / max(abs(best), 1e-10) if left > 1e-9 else 0.0
    if fuzzy:
        satisfaction = model.satisfaction.value(values)
        figures["fp"] = float(satisfaction.min())
        figures |= {f"mu_{name}": float(mu) for name, mu in zip(GROUPS, satisfaction, strict=True)}
    if problem.all_extensions:
        verify_rows(model, values)
    temporary = (model.temporary.value(values) * problem.counts.mean()).round(9)
    hours = model.task_hours.value(values)
    return Claim(
        hours,
        temporary if problem.goal.costs else None,
        figures,
        not search or search.finished,
        shared,
    )


@per_problem
def settled_faces(problem: WorkforceProblem, *_: object) -> dict[bytes, tuple[Floats, float]]:
    """By face: the plans found so far for this problem and these other arguments, and their seconds."""
    return {}


def moves_figures(model: Formulation, values: Floats) -> bool:
    """Whether the fair plan can have other figures than any plan of its face.

    It can where a slack aspiration leaves the counted shortage open, or some may end below year_min.
    """
    mu = dict(zip(GROUPS, model.satisfaction.value(values), strict=True))
    return (
        mu["year_min"] < 1 - 1e-9
        or mu["demand"] < 1 - 1e-9 < mu["objective"]
        or bool(model.problem.history.worked.size)
    )


def fairest(model: Formulation, optimiser: Optimiser) -> Floats:
    """Numerical trouble in this step does not cost the plan, which is optimal without it."""
    try:
        return optimiser.settle(unfairness(model, model.hours.value(optimiser.values).sum(axis=1)))
    except NoAnswer:
        logging.getLogger("annualhours").warning(
            "The step that shares hours fairly failed. The plan is optimal, but may be unfair."
        )
        return optimiser.values


def automatic_tolerance(tolerances: Tolerances, crisp: Outcome) -> Tolerances | Outcome:
    """P0 as the crisp Z less the aspiration or, if there is no crisp Z, the outcome that follows."""
    if crisp.status not in PLANNED:
        why = "fuzzy.objective is auto, which needs the crisp plan, and there is none:"
        return Outcome(crisp.status, crisp.solver, f"{why}\n{crisp.message}")
    gap = crisp.figures["objective"] - tolerances.aspiration
    return tolerances._replace(objective=gap if gap > 1e-11 else 0.0)
