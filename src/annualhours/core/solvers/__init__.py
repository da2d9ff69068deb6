"""This package puts Gurobi and HiGHS behind one small interface, and knows nothing of a workforce."""

import logging
import threading
from collections.abc import Callable
from functools import cache
from typing import TypeVar

from annualhours.core.solvers.engine import Engine, NoLicence, TooLarge
from annualhours.core.solvers.licence import wait_for_licence
from annualhours.core.solvers.options import SolverOptions
from annualhours.errors import SolverError

T = TypeVar("T")
_speaking = threading.Lock()
_refusals: list[str] = []  # once refused, `auto` does not ask again in this process


def with_solver(options: SolverOptions, work: Callable[[type[Engine]], T]) -> T:
    """Run `work` on the named solver. `auto` starts again on HiGHS only if no licence serves."""
    insists = options.name == "gurobi" or (options.name == "auto" and options.settled)
    if insists or (options.name == "auto" and not _refusals):
        try:
            return wait_for_licence(lambda: work(_gurobi()), options.licence_wait)
        except NoLicence as cause:
            too_large = isinstance(cause, TooLarge)
            if options.name == "gurobi":
                raise SolverError(f"{cause}. Set solver.name to highs or auto.") from None
            if insists and not too_large:
                raise SolverError(
                    f"{cause}. This run began on Gurobi, and does not change solver half-way. "
                    "Give the same command again, or set solver.name to highs."
                ) from None
            if not too_large:
                _refusals.append(str(cause))
            say_highs_is_used(str(cause))
    from annualhours.core.solvers.highs import Highs

    return work(Highs)


def gurobi_refusal(seconds: float) -> str | None:
    """Return why no Gurobi licence serves, after waiting this long for a busy one, or None if one does."""
    try:
        wait_for_licence(lambda: _gurobi()(1).close(), seconds)
    except NoLicence as cause:
        return str(cause)
    return None


def say_highs_is_used(cause: str) -> None:
    with _speaking:
        _say_once(f"{cause}, so HiGHS is used instead.")


def _gurobi() -> type[Engine]:
    try:
        import gurobipy  # noqa: F401
    except ImportError:
        raise NoLicence("gurobipy is not installed") from None
    from annualhours.core.solvers.gurobi import Gurobi

    return Gurobi


@cache
def _say_once(message: str) -> None:
    logging.getLogger("annualhours").warning(message)
