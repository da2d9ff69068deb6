"""PIQP solves the quadratic step, because the licence that comes with Gurobi allows only 200 variables
there, and HiGHS's own quadratic solver is many times slower."""

import piqp
from scipy import sparse

from annualhours.core.algebra.program import Array
from annualhours.core.solvers.engine import NoAnswer
from annualhours.core.solvers.face import Reduced


def minimise_by_piqp(program: Reduced, costs: Array, squares: Array) -> Array:
    """Return the point with the least costs·x + ½ squares·x², or raise NoAnswer."""
    solver = piqp.SparseSolver()
    solver.settings.eps_abs, solver.settings.eps_rel = 1e-9, 1e-12
    solver.settings.eps_duality_gap_abs, solver.settings.eps_duality_gap_rel = 1e-9, 1e-13
    solver.settings.max_iter = 80
    solver.settings.eps_primal_inf = 1e-14  # the face holds a plan, however thin it is
    equations, others = (
        (sparse.csc_matrix(program.matrix[rows]), program.bound[rows])
        for rows in (program.equal, ~program.equal)
    )
    hessian = sparse.csc_matrix(sparse.diags_array(squares[program.free]))
    solver.setup(
        hessian,
        costs[program.free],
        *equations,
        others[0],
        None,
        others[1],
        program.lower,
        program.upper,
    )
    if solver.solve() != piqp.PIQP_SOLVED:
        raise NoAnswer
    values = program.fixed.copy()
    values[program.free] = solver.result.x
    return values
