"""What an analysis declares, and what it is given."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pyarrow as pa

from annualhours.core.outcome import Outcome
from annualhours.core.parallel import solves_at_once
from annualhours.core.problem import Tolerances
from annualhours.core.solvers.options import SolverOptions
from annualhours.study.scenario import Scenario
from annualhours.workforce.problem import WorkforceProblem

Row = Mapping[str, Any]


class Solved(NamedTuple):
    operator: str
    gamma: float | None
    outcome: Outcome


class Question(NamedTuple):
    scenario: Scenario
    problem: WorkforceProblem
    tolerances: Tolerances | Outcome  # an outcome where P0 is automatic and there is no crisp plan
    solver: SolverOptions
    cells: Sequence[Solved] = ()
    cores: int = 1

    @property
    def at_once(self) -> int:
        """How many solves the cores have room for."""
        return solves_at_once(self.cores, self.solver.threads)


@dataclass(frozen=True)
class Analysis:
    """A job for each scenario that asks, and one table of their rows, named as the module."""

    answer: Callable[[Question], Iterable[Row]]  # may raise OutOfTime
    schema: pa.Schema
    asked: Callable[[Scenario], object]
    fuzzy: bool = False  # it uses the tolerances
    parallel: bool = False  # it can use cores that would otherwise be idle
    reads: Callable[[str], bool] = lambda operator: False  # the cells that it needs
    uses: Callable[[Scenario], object] = lambda scenario: None  # what else its answer rests on
