"""This engine solves with Gurobi, through gurobipy's matrix interface."""

import atexit
import re
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import gurobipy as gp
import numpy as np
from gurobipy import GRB

from annualhours.core.algebra.program import Array, Rows
from annualhours.core.solvers.engine import (
    Conflict,
    Engine,
    Infeasible,
    LicenceBusy,
    Method,
    NoLicence,
    OutOfMemory,
    OutOfPivots,
    OutOfTime,
    Search,
    Solution,
    TooLarge,
    at_limit,
)
from annualhours.core.solvers.options import SolverOptions
from annualhours.errors import SolverError

METHODS = {"primal": 0, "dual": 1, "barrier": 2}
# The tolerances are those of HiGHS. The rest are Gurobi's defaults, in case a gurobi.env has changed them.
EXACT = {
    "FeasibilityTol": 1e-7,
    "OptimalityTol": 1e-7,
    "Crossover": -1,
    "SolutionTarget": -1,
    "OptimalityTarget": -1,
    "ObjScale": 0,
    "MIPGapAbs": 1e-10,
    "Cutoff": GRB.INFINITY,
}
SECURITY = 10032  # a server's refusal of the credentials; gurobipy has no name for it
NOT_SERVED = (
    GRB.Error.NETWORK,
    GRB.Error.JOB_REJECTED,
    GRB.Error.CLOUD,
    GRB.Error.CSWORKER,
    SECURITY,
)
# Gurobi gives a busy licence the codes of an absent one, so only its words tell them apart.
BUSY = re.compile(r"(?i)too many sessions|active sessions|overage|use limit|single-use")
NO_POINT = GRB.INFEASIBLE, GRB.INF_OR_UNBD, GRB.UNBOUNDED
# By status: what was limited, and the parameters that limit it.
LIMITS = {
    GRB.ITERATION_LIMIT: ("iterations", "IterationLimit, BarIterLimit or PDHGIterLimit"),
    GRB.NODE_LIMIT: ("nodes", "NodeLimit"),
    GRB.SOLUTION_LIMIT: ("solutions", "SolutionLimit"),
    GRB.WORK_LIMIT: ("work", "WorkLimit"),
    GRB.MEM_LIMIT: ("memory", "SoftMemLimit"),
    GRB.USER_OBJ_LIMIT: ("the objective", "BestObjStop or BestBdStop"),
}
CAREFULLY = "Set NumericFocus: 3 in solver.options, or solver.name to highs"
TROUBLES = {
    GRB.LOADED: "did not start to solve",
    GRB.INPROGRESS: "has not finished its solve",
    GRB.CUTOFF: "found no plan as good as its Cutoff",
    GRB.NUMERIC: f"gave up for numerical trouble. {CAREFULLY}",
    GRB.SUBOPTIMAL: f"could not meet its tolerances. {CAREFULLY}",
    GRB.LOCALLY_OPTIMAL: "found only a local optimum",
    GRB.LOCALLY_INFEASIBLE: "found no plan in a local search",
}


def stop_of(status: int) -> SolverError | None:
    """Return the error that says why Gurobi stopped short of an optimum, or None if it found one."""
    if status in NO_POINT:
        raise Infeasible
    if status == GRB.OPTIMAL:
        return None
    if status == GRB.TIME_LIMIT:
        return OutOfTime()
    if status in LIMITS:
        error = OutOfPivots if status == GRB.ITERATION_LIMIT else SolverError
        return error(at_limit("Gurobi", *LIMITS[status]))
    return SolverError(
        f"Gurobi {TROUBLES.get(status, f'stopped with the unknown status {status}')}."
    )


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn gurobipy's errors into ours, which say in plain words what went wrong."""
    try:
        yield
    except gp.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise TooLarge("The model is too large for this Gurobi licence") from None
        if error.errno == GRB.Error.OUT_OF_MEMORY:
            raise OutOfMemory(f"Gurobi ran out of memory ({error}).") from None
        _this_thread.env = None  # it may have lost its server, so it is not used again
        if error.errno in (GRB.Error.NO_LICENSE, *NOT_SERVED) and BUSY.search(str(error)):
            raise LicenceBusy(str(error).strip().rstrip(".")) from None
        if error.errno == GRB.Error.NO_LICENSE:
            raise NoLicence(f"Gurobi has no valid licence ({error})") from None
        if error.errno in NOT_SERVED:
            raise NoLicence(f"Gurobi's licence server does not serve this run ({error})") from None
        raise SolverError(f"Gurobi failed: {error}") from error


_idle: list[gp.Env] = []
_this_thread = threading.local()


@contextmanager
def environment() -> Iterator[gp.Env]:
    """Lend this thread an environment, which is a licence session and serves one thread at a time.

    A thread keeps one for all its open models, then hands it on, so there are never more than the
    solves that ran at once.
    """
    if held := getattr(_this_thread, "env", None):
        yield held
        return
    try:
        env = _idle.pop()
    except IndexError:
        env = gp.Env(params={"OutputFlag": 0})
    _this_thread.env = env
    try:
        yield env
    except gp.GurobiError:
        _this_thread.env = None
        raise
    finally:
        if _this_thread.env:
            _idle.append(env)
        else:
            env.dispose()
        _this_thread.env = None


@atexit.register
def close_environments() -> None:
    while _idle:
        _idle.pop().dispose()


class Gurobi(Engine):
    name = "gurobi"

    @plain_errors()
    def __init__(self, threads: int) -> None:
        with ExitStack() as stack:
            env = stack.enter_context(environment())
            self.model = stack.enter_context(gp.Model(env=env))
            self.model.Params.Threads = threads
            for name, value in EXACT.items():
                self.model.setParam(name, value)
            self.resources = stack.pop_all()
        self.columns: list[gp.Var] = []
        self.rows: list[gp.Constr] = []
        self.options: dict[str, str] = {}

    @plain_errors()
    def configure(self, options: SolverOptions) -> None:
        self.options = options.options_of(self.name)
        if options.log:
            self.model.Params.LogToConsole = options.log is True
            self.model.Params.OutputFlag = 1
            self.model.Params.LogFile = "" if options.log is True else str(options.log)

    @plain_errors()
    def add_columns(self, lower: Array, upper: Array) -> None:
        self.columns += self.model.addMVar(len(lower), lb=lower, ub=upper).tolist()
        self.model.update()

    @plain_errors()
    def add_rows(self, rows: Rows) -> None:
        self.rows += self.model.addMConstr(
            rows.matrix, None, sense(rows.equal), rows.bound
        ).tolist()
        self.model.update()

    @plain_errors()
    def bound_columns(self, columns: Array, lower: Array, upper: Array) -> None:
        chosen = [self.columns[column] for column in columns]
        self.model.setAttr("LB", chosen, lower.tolist())
        self.model.setAttr("UB", chosen, upper.tolist())

    @plain_errors()
    def bound_rows(self, rows: Array, bound: Array, equal: Array) -> None:
        chosen = [self.rows[row] for row in rows]
        self.model.setAttr("RHS", chosen, bound.tolist())
        self.model.setAttr("Sense", chosen, sense(equal).tolist())

    @plain_errors()
    def minimise(self, costs: Array, method: Method, seconds: float) -> Solution:
        model = self.model
        model.setAttr("Obj", self.columns, costs.tolist())
        if method.algorithm != "primal":
            model.reset()
        model.Params.Method = METHODS[method.algorithm]
        model.Params.Presolve = -1 if method.presolve else 0
        model.Params.TimeLimit = seconds
        model.Params.IterationLimit = method.pivots or GRB.INFINITY
        if stop := self.run():
            raise stop
        return Solution(
            np.array(model.getAttr("X", self.columns)),
            np.array(model.getAttr("RC", self.columns)),
            np.array(model.getAttr("Pi", self.rows)),
        )

    @plain_errors()
    def minimise_integer(
        self,
        costs: Array,
        constant: float,
        integers: Array,
        gap: float,
        seconds: float,
        start: Array | None = None,
    ) -> Search:
        model = self.model
        model.setAttr("Obj", self.columns, costs.tolist())
        model.setAttr("VType", [self.columns[n] for n in integers], [GRB.INTEGER] * len(integers))
        if start is not None:
            model.setAttr("Start", self.columns, np.nan_to_num(start, nan=GRB.UNDEFINED).tolist())
        model.ObjCon = constant
        model.Params.Method = -1
        model.Params.IntFeasTol = 1e-7  # so that the rounded values still keep every row
        model.Params.MIPGap = gap
        model.Params.TimeLimit = max(seconds, 0)
        stop = self.run()
        values = np.array(model.getAttr("X", self.columns)) if model.SolCount else None
        if values is not None:
            values[integers] = values[integers].round()
        bound = getattr(model, "ObjBound", -np.inf)  # there is none after numerical trouble
        return Search(values, bound, stop)

    @plain_errors()
    def conflict(self, seconds: float) -> Conflict | None:
        model = self.model
        model.Params.TimeLimit = seconds
        model.computeIIS()
        if not model.IISMinimal:
            return None
        parts = ("IISConstr", self.rows), ("IISLB", self.columns), ("IISUB", self.columns)
        return Conflict(*(np.flatnonzero(model.getAttr(name, items)) for name, items in parts))

    def run(self) -> SolverError | None:
        """Solve with the user's options, and return why Gurobi stopped short of an optimum, if it did."""
        model = self.model
        for name, text in self.options.items():
            model.setParam(name, type(model.getParamInfo(name)[2])(text))
        model.optimize()
        if model.Status == GRB.INTERRUPTED:
            raise KeyboardInterrupt
        return stop_of(model.Status)

    def close(self) -> None:
        self.resources.close()


def sense(equal: Array) -> Array:
    return np.where(equal, GRB.EQUAL, GRB.LESS_EQUAL)
