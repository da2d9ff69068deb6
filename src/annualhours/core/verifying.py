"""No plan leaves the core unless it keeps every limit and earns the figures that the solver claims."""

import numpy as np

from annualhours.core.additions import Formulation, FullProblem, Operator
from annualhours.core.arrays import Floats
from annualhours.core.audit import SLACK, breaches
from annualhours.core.outcome import Outcome
from annualhours.core.problem import Tolerances
from annualhours.errors import SolverError
from annualhours.text.phrases import abridged


def verify(
    problem: FullProblem, operator: Operator, tolerances: Tolerances | None, plan: Outcome
) -> None:
    """Raise SolverError if the plan fails the core's audit, or that of an addition."""
    assert plan.hours is not None
    figures = plan.figures
    above = below = 0.0
    z_claimed = figures["objective"] if operator.settles_z else np.inf
    if tolerances:
        above = (1 - figures["mu_year_max"]) * tolerances.year_max
        below = (1 - figures["mu_year_min"]) * tolerances.year_min
        z_claimed = tolerances.aspiration + (1 - figures["mu_objective"]) * tolerances.objective
    faults = [breach.text(problem) for breach in breaches(problem, plan.hours, above, below)]
    for addition in problem.additions:
        faults += addition.faults(plan, above, below)
    if plan.cover is not None and plan.cover.min(initial=0) < -SLACK * problem.counts.sum():
        faults.append("A supply takes more cover than there is.")
    if not figures["z"] <= z_claimed + 1e-6:
        faults.append(f"Z is {figures['z']:.7f}, not the {z_claimed:.7f} claimed.")
    if faults or not np.isfinite(plan.hours).all():
        raise SolverError("\n".join(["The solver's plan failed its audit:", *abridged(faults, 10)]))


def verify_rows(model: Formulation, values: Floats) -> None:
    """Raise SolverError if the solver's values break a row of an extension, which has no other audit."""
    for labels, rows in zip(model.lp.row_labels, model.lp.blocks, strict=True):
        if labels.owner:
            gaps = rows.matrix @ values[: rows.matrix.shape[1]] - rows.bound
            allowed = SLACK * np.abs(rows.matrix.data).max(initial=1)
            if not np.where(rows.equal, np.abs(gaps), gaps).max() <= allowed:
                raise SolverError(
                    f"The solver's plan failed its audit: it breaks {labels.name} of extension {labels.owner}."
                )
