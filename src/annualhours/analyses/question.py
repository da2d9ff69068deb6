"""These classes say what an analysis declares, and what it is given."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pyarrow as pa

from annualhours.core.outcome import Outcome
from annualhours.core.parallel import solves_at_once
from annualhours.core.problem import Tolerances
from annualhours.core.solvers.options import SolverOptions
from annualhours.study.scenario import Scenario
from annualhours.workforce.problem import WorkforceProblem

Row = Mapping[str, str | float | None]  # of a table of results, by column


class Solved(NamedTuple):
    """This is one of a scenario's cells, with its outcome."""

    operator: str
    gamma: float | None
    outcome: Outcome


class Question(NamedTuple):
    """An analysis is given this about one scenario, whose `problem` has its leave placed."""

    scenario: Scenario
    problem: WorkforceProblem
    tolerances: Tolerances | Outcome  # an outcome where P0 is automatic and there is no crisp plan
    solver: SolverOptions
    cells: Sequence[Solved] = ()
    cores: int = 1

    @property
    def at_once(self) -> int:
        """Return how many solves the cores have room for."""
        return solves_at_once(self.cores, self.solver.threads)


@dataclass(frozen=True)
class Analysis:
    """An analysis gets a job for each scenario that asks, and one table of their rows, named as its module."""

    answer: Callable[[Question], Iterable[Row]]  # may raise OutOfTime
    schema: pa.Schema
    asked: Callable[[Scenario], object]
    fuzzy: bool = False  # it uses the tolerances
    parallel: bool = False  # it can use cores that would otherwise be idle
    reads: Callable[[str], bool] = lambda operator: False  # the cells that it needs
    uses: Callable[[Scenario], object] = lambda scenario: None  # what else its answer rests on
