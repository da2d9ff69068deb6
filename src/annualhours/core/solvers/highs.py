"""This engine solves with HiGHS, which needs no licence."""

import time
from contextlib import closing
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus as Status

from annualhours.core.algebra.program import Array, Linear, Program, Rows
from annualhours.core.solvers.engine import (
    Conflict,
    Engine,
    Infeasible,
    Method,
    OutOfMemory,
    OutOfPivots,
    OutOfTime,
    Search,
    Solution,
    at_limit,
)
from annualhours.core.solvers.options import SolverOptions
from annualhours.errors import SolverError

NO_POINT = Status.kInfeasible, Status.kUnboundedOrInfeasible, Status.kUnbounded
# By status: what was limited, and the options that limit it.
LIMITS = {
    Status.kIterationLimit: ("iterations", "simplex_iteration_limit or ipm_iteration_limit"),
    Status.kSolutionLimit: (
        "nodes or solutions",
        "mip_max_nodes, mip_max_stall_nodes, mip_max_leaves or mip_max_improving_sols",
    ),
    Status.kObjectiveTarget: ("the objective", "objective_target"),
    Status.kObjectiveBound: ("the objective's bound", "objective_bound"),
}
NO_PRESOLVE = 'Set presolve: "off" in solver.options'
SCALE = "Look for very large or very small numbers in the study, or set solver.name to gurobi"
TROUBLES = {
    Status.kNotset: "did not start to solve. Check solver.options",
    Status.kLoadError: "could not load the model",
    Status.kModelError: f"refused the model. {SCALE}",
    Status.kModelEmpty: "was given a model without variables",
    Status.kPresolveError: f"failed in its presolve. {NO_PRESOLVE}",
    Status.kPostsolveError: f"failed in undoing its presolve. {NO_PRESOLVE}",
    Status.kSolveError: f"failed while solving. {SCALE}",
    Status.kUnknown: f"could not meet its tolerances (status Unknown). {SCALE}",
    Status.kInterrupt: "was interrupted",
    Status.__members__["kHighsInterrupt"]: "interrupted its own solve",  # the stubs lack it
}


def stop_of(status: Status) -> SolverError | None:
    """Return the error that says why HiGHS stopped short of an optimum, or None if it found one."""
    if status in NO_POINT:
        raise Infeasible
    if status == Status.kOptimal:
        return None
    if status == Status.kTimeLimit:
        return OutOfTime()
    if status == Status.kMemoryLimit:
        return OutOfMemory("HiGHS ran out of memory.")
    if status in LIMITS:
        error = OutOfPivots if status == Status.kIterationLimit else SolverError
        return error(at_limit("HiGHS", *LIMITS[status]))
    return SolverError(
        f"HiGHS {TROUBLES.get(status, f'stopped with the unknown status {status.name}')}."
    )


class Highs(Engine):
    name = "highs"

    def __init__(self, threads: int) -> None:
        self.highs: Any = highspy.Highs()  # its stubs lack changeRowsBounds
        self.first_basis: highspy.HighsBasis | None = None
        self.options: dict[str, str] = {}
        self.set(output_flag=False, threads=threads)

    def configure(self, options: SolverOptions) -> None:
        self.options = options.options_of(self.name)
        if options.log:
            self.set(log_to_console=options.log is True, output_flag=True)
            self.set(log_file="" if options.log is True else str(options.log))

    def set(self, **options: bool | int | float | str) -> None:
        for name, value in options.items():
            check(self.highs.setOptionValue(name, value))

    def add_columns(self, lower: Array, upper: Array) -> None:
        check(self.highs.addVars(len(lower), lower, upper))

    def add_rows(self, rows: Rows) -> None:
        matrix = rows.matrix
        lower = np.where(rows.equal, rows.bound, -np.inf)
        entries = matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        check(self.highs.addRows(len(lower), lower, rows.bound, *entries))

    def bound_columns(self, columns: Array, lower: Array, upper: Array) -> None:
        check(self.highs.changeColsBounds(len(columns), columns, lower, upper))

    def bound_rows(self, rows: Array, bound: Array, equal: Array) -> None:
        check(self.highs.changeRowsBounds(len(rows), rows, np.where(equal, bound, -np.inf), bound))

    def set_costs(self, costs: Array) -> None:
        check(self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs))

    def change_column(self, column: int, values: Array) -> None:
        """Set the entries of one column in the first rows."""
        for row, value in enumerate(values.tolist()):
            self.highs.changeCoeff(row, column, value)

    def minimise_first(self, costs: Array) -> Array:
        """Return the best values of the first columns, in a program that is solved often with small changes.

        Each solve starts from the first one's basis. Devex pricing needs no weights computed for it.
        """
        highs = self.highs
        self.set_costs(costs)
        if self.first_basis:
            check(highs.setBasis(self.first_basis))
        self.set(simplex_dual_edge_weight_strategy=1)
        self.run()
        self.expect_optimum()
        self.first_basis = self.first_basis or highs.getBasis()
        return np.array(highs.getSolution().col_value[: len(costs)])

    def minimise_again(self, costs: Array) -> Array:
        """Return the best values after bounds have changed, going on from the last basis."""
        self.set_costs(costs)
        self.set(simplex_dual_edge_weight_strategy=1)
        self.run()
        if self.highs.getModelStatus() != Status.kOptimal:
            self.highs.clearSolver()
            self.run()
        self.expect_optimum()
        return np.array(self.highs.getSolution().col_value)

    def row_duals(self) -> Array:
        """Return the duals of the rows in the last solve."""
        return np.array(self.highs.getSolution().row_dual)

    def minimise(self, costs: Array, method: Method, seconds: float) -> Solution:
        highs = self.highs
        self.set_costs(costs)
        if method.algorithm != "primal":
            highs.clearSolver()
        self.set(
            presolve="choose" if method.presolve else "off",
            solver="ipx" if method.algorithm == "barrier" else "simplex",
            simplex_strategy=4 if method.algorithm == "primal" else 1,
            simplex_iteration_limit=method.pivots or highspy.kHighsIInf,
            time_limit=highs.getRunTime() + seconds,  # its clock runs on between solves
        )
        self.set(**self.options)
        self.run()
        if stop := stop_of(highs.getModelStatus()):
            raise stop
        if self.options and not highs.getInfo().basis_validity:
            raise SolverError(
                "With these solver.options HiGHS ends without an exact vertex, which breaking ties "
                f"needs. Leave out what turns off its crossover, among {', '.join(self.options)}."
            )
        found = highs.getSolution()
        return Solution(
            np.array(found.col_value), np.array(found.col_dual), np.array(found.row_dual)
        )

    def minimise_integer(
        self,
        costs: Array,
        constant: float,
        integers: Array,
        gap: float,
        seconds: float,
        start: Array | None = None,
    ) -> Search:
        highs = self.highs
        self.set_costs(costs)
        check(highs.changeObjectiveOffset(constant))
        check(
            highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), np.uint8))
        )
        highs.clearSolver()
        if start is not None:
            known = np.flatnonzero(~np.isnan(start))
            lp = highs.getLp()  # HiGHS refuses a start that is outside the bounds
            within = np.clip(start, lp.col_lower_, lp.col_upper_)
            check(highs.setSolution(len(known), known, within[known]))
        self.set(solver="choose", mip_rel_gap=float(gap), time_limit=float(max(seconds, 1e-9)))
        self.set(**self.options)
        self.run()
        stop = stop_of(highs.getModelStatus())
        info = highs.getInfo()
        values = None
        if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
            values = np.array(highs.getSolution().col_value)
            values[integers] = values[integers].round()
        return Search(values, info.mip_dual_bound, stop)

    def conflict(self, seconds: float) -> Conflict | None:
        """Return HiGHS's irreducible conflict. It finds none in a program with integer variables."""
        if len(self.highs.getLp().integrality_):
            return None
        strategy = int(highspy.IisStrategy.kIisStrategyFromLp) | int(
            highspy.IisStrategy.kIisStrategyIrreducible
        )
        self.set(iis_strategy=strategy, iis_time_limit=float(seconds))
        found = self.highs.getIis()[1]
        sides = highspy.IisBoundStatus
        if not (found.valid_ and len(found.row_index_)):
            return None
        columns, bounds = np.array(found.col_index_, int), np.array(found.col_bound_, int)
        lower, upper = (
            columns[np.isin(bounds, [int(side), int(sides.kIisBoundStatusBoxed)])]
            for side in (sides.kIisBoundStatusLower, sides.kIisBoundStatusUpper)
        )
        return Conflict(np.array(found.row_index_, int), lower, upper)

    def run(self) -> None:
        highs = self.highs
        if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == Status.kNotset:
            # HiGHS keeps a pool per calling thread, and refuses to run if its size differs.
            highspy.Highs.resetGlobalScheduler(True)
            highs.run()

    def expect_optimum(self) -> None:
        """Raise a SolverError unless the last solve, of a program known to be feasible, was optimal."""
        if (status := self.highs.getModelStatus()) in NO_POINT:
            raise SolverError(f"HiGHS took a feasible program for an infeasible one. {SCALE}.")
        if stop := stop_of(status):
            raise stop

    def close(self) -> None:
        self.highs.clear()
        highspy.Highs.resetGlobalScheduler(True)  # or the caller's own next solve could be refused


def best_integer_point(
    lp: Program,
    goal: Linear,
    integers: Array,
    deadline: float,
    nodes: int | None = None,
    gap: float = 0,
) -> tuple[Array, float]:
    """Return the best point found with these integer columns, and a bound on any point's objective."""
    with closing(Highs(threads=1)) as engine:
        engine.add_columns(lp.lower, lp.upper)
        engine.add_rows(lp.rows())
        engine.set(mip_max_nodes=nodes or highspy.kHighsIInf)
        found = engine.minimise_integer(
            lp.costs(goal), 0, integers, gap, deadline - time.monotonic()
        )
        if found.stop and engine.highs.getModelStatus() != Status.kSolutionLimit:
            raise found.stop
        if found.values is None:
            raise OutOfPivots
        return found.values, found.bound + float(goal.constant)


def check(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model or one of its settings.")
