"""This module states what a solver must provide, and the ways in which a solve can end."""

from abc import ABC, abstractmethod
from typing import ClassVar, Literal, NamedTuple

from annualhours.core.algebra.program import Array, Rows
from annualhours.core.solvers.options import SolverOptions
from annualhours.errors import SolverError


class Method(NamedTuple):
    """This says how to solve a linear program. Only the primal simplex method goes on from the last basis."""

    algorithm: Literal["dual", "primal", "barrier"]
    presolve: bool = True
    pivots: int | None = None


class NoLicence(Exception):
    """Gurobi is missing, or its licence is absent, expired or too small."""


class TooLarge(NoLicence):
    """The licence serves, but not for a model of this size."""


class LicenceBusy(NoLicence):
    """All of the licence's sessions are in use, which waiting can mend."""


class Infeasible(Exception):
    """No point meets the constraints."""


class OutOfTime(SolverError):
    """The solver used the seconds that it was given."""

    def __str__(self) -> str:
        return "Stopped at the time limit. Raise solver.time_limit."


class OutOfPivots(SolverError):
    """The solver used the iterations that it was given. The message names the option, if one set them."""

    def __str__(self) -> str:
        return super().__str__() or "The solver stopped at a limit on its work."


class OutOfMemory(SolverError, MemoryError):
    """The machine gave the solver no more memory, so a retry with more may succeed."""


def at_limit(solver: str, limited: str, options: str) -> str:
    """Return the words for a stop at a limit that one of the user's `options` has set."""
    return (
        f"{solver} stopped at its limit on {limited}. Raise or remove {options} in solver.options."
    )


class NoAnswer(Exception):
    """An interior method stalled, or does not suit the program. Another method must say more."""


class Solution(NamedTuple):
    values: Array
    reduced_costs: Array
    duals: Array


class Search(NamedTuple):
    """This tells how a solve with integer variables ended."""

    values: Array | None  # the best point found
    bound: float  # on any point's objective
    stop: SolverError | None = None  # why not, which the caller raises if there is no point


class Conflict(NamedTuple):
    """No point meets these rows and these columns' bounds together."""

    rows: Array
    lower: Array
    upper: Array


class Engine(ABC):
    """An engine holds one growing linear program in one solver, and keeps its basis between solves.

    Only an extension's objective can be unbounded. That is raised as Infeasible too, and has no conflict.
    """

    name: ClassVar[str]

    @abstractmethod
    def __init__(self, threads: int) -> None: ...

    @abstractmethod
    def configure(self, options: SolverOptions) -> None:
        """Turn on the log, and take the user's options, which override ours."""

    @abstractmethod
    def add_columns(self, lower: Array, upper: Array) -> None: ...

    @abstractmethod
    def add_rows(self, rows: Rows) -> None: ...

    @abstractmethod
    def bound_columns(self, columns: Array, lower: Array, upper: Array) -> None: ...

    @abstractmethod
    def bound_rows(self, rows: Array, bound: Array, equal: Array) -> None: ...

    @abstractmethod
    def minimise(self, costs: Array, method: Method, seconds: float) -> Solution:
        """Return an optimal vertex, or raise Infeasible, or a SolverError that says why the solver stopped."""

    @abstractmethod
    def minimise_integer(
        self,
        costs: Array,
        constant: float,
        integers: Array,
        gap: float,
        seconds: float,
        start: Array | None = None,
    ) -> Search:
        """Search for the best point with these integer columns, to a relative `gap`, or raise Infeasible.

        The search begins with the point `start`, if that is feasible. The solver fills in any NaN in it.
        """

    @abstractmethod
    def conflict(self, seconds: float) -> Conflict | None:
        """Return an irreducible conflict of the program that was just found infeasible, if one is found."""

    @abstractmethod
    def close(self) -> None: ...
