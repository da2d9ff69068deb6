"""A finished plan is checked here against its extensions' constraints.

A plan does not hold an extension's own variables. So its hours are fixed in the model, and the values
of those variables are sought that break the rows least.
"""

import numpy as np
from scipy import sparse

from annualhours.core.additions import Formulation
from annualhours.core.algebra.program import Array, Program, Rows
from annualhours.core.arrays import Floats
from annualhours.core.audit import SLACK, Breach
from annualhours.core.building import build
from annualhours.core.limit_names import ROW, limits_of
from annualhours.core.problem import Tolerances
from annualhours.core.solvers.highs import best_integer_point
from annualhours.workforce.problem import TEMPORARY, WorkforceProblem
from annualhours.workforce.translation import full_problem

OURS = 1e4  # what it costs to break a built-in row, which has an audit of its own
AT_ONCE = 8  # independent pieces with integer variables, in one solve


def model_for_plans(problem: WorkforceProblem, tolerances: Tolerances) -> Formulation:
    """Return the model without the aspiration, which a rounded or edited plan need not meet."""
    soft = None if tolerances == Tolerances() else tolerances._replace(objective=np.inf)
    costs = None if problem.temporary is None else problem.goal.costs
    unfrozen = problem.with_goal(costs=costs, errors=None).with_previous(frozen_weeks=0)
    return build(full_problem(unfrozen, soft), soft)


def audit_extensions(
    problem: WorkforceProblem, hours: Floats, tolerances: Tolerances
) -> list[Breach]:
    """Return the breaches in hours by worker, task and week. For hours by worker and week, any tasks will do."""
    if not problem.all_extensions:
        return []
    model = model_for_plans(problem, tolerances)
    model.lp.fix(model.hours, hours if hours.ndim == 2 else hours.sum(axis=1))
    if hours.ndim == 3:
        model.lp.fix(model.task_hours, hours)
    if problem.temporary is not None and TEMPORARY in model.supplies:
        model.lp.fix(model.supplies[TEMPORARY].hours, problem.temporary / problem.counts.mean())
    blocks = [block for block in limits_of(model) if block.owner and block.kind == ROW]
    theirs = np.zeros(model.lp.shape[0], dtype=bool)
    for limits in blocks:
        theirs[limits.members] = True
    missed, found = least_missed(model.lp, theirs), []
    for limits in blocks:
        for (i, j, t), amount in zip(limits.places.tolist(), missed[limits.members], strict=True):
            if amount:
                task = f' on task "{problem.tasks[j]}"' if j >= 0 else ""
                text = f"breaks {limits.name} of extension {limits.owner}{task}, by {amount:.6g}."
                worker = problem.workers[i] if i >= 0 else "all staff"
                found.append(Breach(worker, int(problem.weeks[max(t, -1)]), limits.name, text))
    return found


def least_missed(lp: Program, theirs: Array) -> Array:
    """Return by how much each of these rows must be broken, or 0 where that is no more than rounding."""
    from scipy.sparse.csgraph import connected_components  # few runs need it

    rows, free = lp.rows(), lp.lower < lp.upper
    values = np.where(free, 0, lp.lower)
    bound, loose = rows.bound - rows.matrix @ values, rows.matrix[:, free]
    graph = (
        sparse.block_array([[None, loose], [loose.T, None]])
        if free.any()
        else sparse.eye_array(len(bound))
    )
    piece = connected_components(graph, directed=False)[1]
    row_piece, column_piece = piece[: len(bound)], piece[len(bound) :]
    needed = np.intersect1d(row_piece[theirs], column_piece)
    whole = np.intersect1d(needed, column_piece[lp.integer[free]])
    batches = [np.setdiff1d(needed, whole), *np.split(whole, range(AT_ONCE, len(whole), AT_ONCE))]
    for batch in filter(len, batches):
        chosen = np.isin(row_piece, batch)
        within = np.isin(column_piece, batch)
        columns = np.flatnonzero(free)[within]
        part = Rows("part", loose[chosen][:, within], bound[chosen], rows.equal[chosen])
        values[columns] = nearest(lp, columns, part, np.where(theirs[chosen], 1, OURS))
    gap = rows.matrix @ values - rows.bound
    missed = np.where(rows.equal, np.abs(gap), gap)
    size = np.maximum(abs(rows.matrix).max(axis=1).toarray().ravel(), 1)
    return np.where(theirs & (missed > SLACK * size), missed, 0)


def nearest(lp: Program, columns: Array, rows: Rows, costs: Array) -> Array:
    """Return the values of these columns that break the rows at the least cost."""
    part = Program()
    part.variable("free", lp.lower[columns], lp.upper[columns])
    above, below = (part.variable("missed", np.zeros(len(costs))) for _ in range(2))
    identity = sparse.eye_array(len(costs))
    matrix = sparse.hstack([rows.matrix, -identity, identity], format="csr")
    part.blocks.append(rows._replace(matrix=matrix))
    integers = np.flatnonzero(lp.integer[columns])
    values, _ = best_integer_point(
        part, ((above + below) * costs).sum(), integers, np.inf, nodes=20_000
    )
    return values[: len(columns)]
