"""A cell that has no plan is explained by the limits that conflict."""

import math
from contextlib import suppress

import numpy as np

from annualhours.core.additions import Formulation, FullProblem, Steps
from annualhours.core.building import build
from annualhours.core.limit_names import limits_of
from annualhours.core.problem import Tolerances
from annualhours.core.session import fix_integers, opened
from annualhours.core.solvers.conflicts import find_conflict
from annualhours.core.solvers.engine import Conflict, Infeasible, OutOfTime
from annualhours.core.solvers.optimiser import SolveSettings
from annualhours.errors import InputError, SolverError
from annualhours.text.phrases import abridged, spans

SECONDS = 30  # for each way of finding out


def why_no_plan(
    problem: FullProblem, tolerances: Tolerances | None, settings: SolveSettings
) -> str:
    """Return the message of a cell whose model the solver has found infeasible or unbounded."""
    model = build(problem, tolerances)
    extended = any(labels.owner for labels in model.lp.row_labels + model.lp.column_labels)
    # With an extension, there are other causes to look for if this one takes too long.
    with suppress(*[OutOfTime] * extended):
        patience = settings.renewed(SECONDS) if extended else settings
        if tolerances and (why := unreachable_aspiration(problem, tolerances, patience)):
            return why
    if conflict := find_conflict(model.lp, settings.renewed(SECONDS)):
        lines = abridged(conflict_lines(model, conflict), 30)
        return "\n".join(["No plan keeps all of these limits together:", *lines])
    if why := next(filter(None, (addition.if_unbounded for addition in problem.additions)), None):
        raise InputError(why)
    raise SolverError("The solver found no plan, though one exists.")


def unreachable_aspiration(
    problem: FullProblem, tolerances: Tolerances, settings: SolveSettings
) -> str | None:
    """Say how far Z stays above Z_1 + P_0. Return None if something else is in the way."""
    scale = problem.cost_scale
    try:
        with opened(problem, tolerances._replace(objective=np.inf), settings) as (model, optimiser):
            choice = fix_integers(optimiser, model, Steps([[model.shortage.z * scale]]))
            lowest = optimiser.minimise(model.shortage.z * scale) / scale
    except Infeasible:
        return None
    if (choice and choice.stop) or lowest < tolerances.aspiration + tolerances.objective - 1e-9:
        return None
    enough = math.ceil((lowest - tolerances.aspiration) * 1e6) / 1e6
    return (
        f"The aspiration {tolerances.aspiration:g} is out of reach with an objective tolerance of "
        f"{tolerances.objective:g}: with every other tolerance used in full, Z is still "
        f"{lowest:.6f}. A tolerance of {enough:.6f} would reach it. Raise fuzzy.objective (or the "
        "demand's objective_tolerance), or set it to auto."
    )


def conflict_lines(model: Formulation, conflict: Conflict) -> list[str]:
    """Return a line for each limit, worker and task, with its weeks. Those of extensions come first."""
    problem = model.problem
    weeks_of: dict[tuple[str, int, int], set[int]] = {}
    for block in sorted(limits_of(model), key=lambda block: not block.owner):
        name = block.name + f" (extension {block.owner})" * bool(block.owner)
        for i, j, t in block.places[np.isin(block.members, conflict[block.kind])].tolist():
            weeks_of.setdefault((name, max(i, -1), max(j, -1)), set()).update([t] * (t >= 0))
    lines = []
    for (name, i, j), weeks in weeks_of.items():
        whose = ("worker", problem.workers, i), ("task", problem.tasks, j)
        parts = [f'{kind} "{names[n]}"' for kind, names, n in whose if n >= 0]
        if weeks:
            labels = problem.week_labels[sorted(weeks)].tolist()
            parts.append(f"week{'s' * (len(weeks) > 1)} {spans(labels)}")
            for addition in problem.additions:
                name = addition.limit_name(name, min(weeks))
        lines.append(": ".join(filter(None, [name, ", ".join(parts)])))
    return lines
