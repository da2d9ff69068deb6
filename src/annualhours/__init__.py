"""Plan annualised working hours. The names in `__all__` are the whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING

from annualhours.errors import InputError, SolverError
from annualhours.locations import snakefile
from annualhours.version import __version__ as __version__

if TYPE_CHECKING:
    from annualhours.api import (
        Expression,
        Model,
        Result,
        Scenario,
        baseline,
        build_scenario,
        gamma_ranges,
        gurobi_model,
        levers,
        load_study,
        replan,
        solve,
        statement,
        stress,
        tradeoff,
    )

__all__ = [
    "Expression",
    "InputError",
    "Model",
    "Result",
    "Scenario",
    "SolverError",
    "baseline",
    "build_scenario",
    "gamma_ranges",
    "gurobi_model",
    "levers",
    "load_study",
    "replan",
    "snakefile",
    "solve",
    "statement",
    "stress",
    "tradeoff",
]


def __getattr__(name: str) -> object:
    """Load the interface on first use, so that `--help` and each job start quickly."""
    if name in __all__:
        return getattr(import_module("annualhours.api"), name)
    raise AttributeError(f"module 'annualhours' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
