"""Why a cell's model has no optimum, by the limits that conflict."""

from contextlib import suppress

import numpy as np

from annualhours.core.equations import Formulation, build
from annualhours.core.limit_names import limits_of
from annualhours.core.problem import Tolerances
from annualhours.core.solvers.conflicts import find_conflict
from annualhours.core.solvers.engine import Conflict, OutOfTime
from annualhours.core.solvers.optimiser import SolveSettings
from annualhours.errors import InputError, SolverError
from annualhours.text.phrases import abridged, spans
from annualhours.workforce.obstacles import unreachable_aspiration
from annualhours.workforce.problem import WorkforceProblem

SECONDS = 30  # for each way of finding out


def why_no_plan(
    problem: WorkforceProblem, tolerances: Tolerances | None, settings: SolveSettings
) -> str:
    if problem.all_extensions:
        settings = settings.renewed(SECONDS)
    with suppress(*[OutOfTime] * bool(problem.all_extensions)):
        if tolerances and (why := unreachable_aspiration(problem, tolerances, settings)):
            return why
    model = build(problem, tolerances)
    if conflict := find_conflict(model.lp, settings.renewed(SECONDS)):
        lines = abridged(named(model, conflict), 30)
        return "\n".join(["No plan keeps all of these limits together:", *lines])
    if (own := problem.goal.operator) and own.operator:
        raise InputError(
            f"{own.code.file}: the objective of {own.operator[0]} has no maximum. "
            "Give its variables bounds, or check its sign."
        )
    raise SolverError("The solver found no plan, though one exists.")


def named(model: Formulation, conflict: Conflict) -> list[str]:
    """A line for each limit, worker and task, with its weeks. Those of extensions come first."""
    problem, weeks = model.problem, dict[tuple[str, int, int], set[int]]()
    for limits in sorted(limits_of(model), key=lambda own: not own.owner):
        name = limits.name + f" (extension {limits.owner})" * bool(limits.owner)
        for i, j, t in limits.places[np.isin(limits.members, conflict[limits.kind])].tolist():
            own = weeks.setdefault((name, max(i, -1), max(j, -1)), set())
            own |= {int(problem.weeks[t])} if t >= 0 else set()
    lines = []
    for (name, i, j), own in weeks.items():
        whose = ("worker", problem.workers, i), ("task", problem.tasks, j)
        parts = [f'{kind} "{names[n]}"' for kind, names, n in whose if n >= 0]
        if own:
            parts.append(
                f"week{'s' * (len(own) > 1)} {spans(list(map(problem.shown, sorted(own))))}"
            )
        if (
            name.startswith("week_")
            and min(own) < problem.first_week + problem.previous.frozen_weeks
        ):
            name += " or frozen_weeks"
        lines.append(": ".join(filter(None, [name, ", ".join(parts)])))
    return lines
