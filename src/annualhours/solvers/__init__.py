"""Gurobi and HiGHS behind one small interface. They know no workforce."""

import logging
import threading
from collections.abc import Callable
from functools import cache
from typing import TypeVar

from annualhours.errors import SolverError
from annualhours.solvers.engine import Engine, NoLicence

T = TypeVar("T")
_speaking = threading.Lock()


def with_solver(name: str, work: Callable[[type[Engine]], T]) -> T:
    """Run `work` on the named solver. `auto` starts again on HiGHS only if no licence serves."""
    if name != "highs":
        try:
            return work(_gurobi())
        except NoLicence as cause:
            if name == "gurobi":
                raise SolverError(f"{cause}. Set solver.name to highs or auto.") from None
            with _speaking:
                _say_once(f"{cause}, so HiGHS is used instead.")
    from annualhours.solvers.highs import Highs

    return work(Highs)


def _gurobi() -> type[Engine]:
    try:
        import gurobipy  # noqa: F401
    except ImportError:
        raise NoLicence("gurobipy is not installed") from None
    from annualhours.solvers.gurobi import Gurobi

    return Gurobi


@cache
def _say_once(message: str) -> None:
    logging.getLogger("annualhours").warning(message)
