"""A cell's figures, measured from its plan, and the audit that the plan must pass."""

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.core.audit import SLACK
from annualhours.core.equations import Formulation
from annualhours.core.problem import Tolerances
from annualhours.errors import SolverError
from annualhours.text.phrases import abridged
from annualhours.workforce import measures
from annualhours.workforce.audit import audit, audit_tasks, audit_temporary
from annualhours.workforce.problem import WorkforceProblem


def measure(
    problem: WorkforceProblem,
    hours: Floats,
    tolerances: Tolerances | None,
    claimed: dict[str, float],
) -> dict[str, float]:
    short = measures.hours_short(problem, hours)
    true = measures.shortage_figures(problem, short)
    counted = short
    if tolerances:
        counted = short - (1 - claimed["mu_demand"]) * tolerances.demand_hours(problem.forecast)
    return measures.shortage_figures(problem, counted, problem.goal.equal_shortage)._asdict() | {
        "true_mrcs": true.mrcs,
        "true_srcs": true.srcs,
        "hours_short": float(short.sum()),
        "hours_planned": float(problem.counts @ hours.sum(axis=(1, 2))),
        "temporary_hours": 0.0 if problem.temporary is None else float(problem.temporary.sum()),
        "overtime_hours": measures.hours_above(problem, hours, problem.limits.year_min),
    }


def verify(
    problem: WorkforceProblem,
    hours: Floats,
    tolerances: Tolerances | None,
    figures: dict[str, float],
) -> None:
    """No plan leaves here unless it keeps the rules and earns the figures claimed for it."""
    above, below, z_claimed = 0.0, 0.0, np.inf if problem.goal.operator else figures["objective"]
    if tolerances:
        above = (1 - figures["mu_year_max"]) * tolerances.year_max
        below = (1 - figures["mu_year_min"]) * tolerances.year_min
        z_claimed = tolerances.aspiration + (1 - figures["mu_objective"]) * tolerances.objective
    breaches = audit(problem, hours.sum(axis=1), above, below) + audit_tasks(problem, hours)
    faults = [breach.text(problem) for breach in breaches + audit_temporary(problem)]
    if problem.goal.costs and not problem.goal.errors:
        spent, rates = (
            measures.cost(problem, hours),
            max(problem.goal.costs.short) + problem.goal.costs.overtime[-1][1],
        )
        if not abs(spent - figures["objective"]) <= 1e-7 * spent + 1e-3 * rates:
            faults.append(f"The cost is {spent:.2f}, not the {figures['objective']:.2f} claimed.")
    elif problem.goal.is_z and not figures["z"] <= z_claimed + 1e-6:
        faults.append(f"Z is {figures['z']:.7f}, not the {z_claimed:.7f} claimed.")
    if faults or not np.isfinite(hours).all():
        raise SolverError("\n".join(["The solver's plan failed its audit:", *abridged(faults, 10)]))


def verify_rows(model: Formulation, values: Floats) -> None:
    """The extensions' rows, at the solver's own values."""
    for labels, rows in zip(model.lp.row_labels, model.lp.blocks, strict=True):
        if labels.owner:
            gaps = rows.matrix @ values[: rows.matrix.shape[1]] - rows.bound
            allowed = SLACK * np.abs(rows.matrix.data).max(initial=1)
            if not np.where(rows.equal, np.abs(gaps), gaps).max() <= allowed:
                raise SolverError(
                    f"The solver's plan failed its audit: it breaks {labels.name} of extension {labels.owner}."
                )
