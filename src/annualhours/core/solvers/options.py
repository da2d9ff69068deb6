"""These options say how models are to be solved."""

import re
from pathlib import Path
from typing import NamedTuple

# These options of either solver end a linear solve before its optimum.
WORK_LIMITS = re.compile(r"(?i)worklimit|softmemlimit|\w*iter(ation)?_?limit")


class SolverOptions(NamedTuple):
    name: str = "auto"
    pool: bool = True
    threads: int = 1
    time_limit: float | None = None
    licence_wait: float = 0  # seconds
    log: Path | bool = False  # a file to add to, or True for the screen
    options: tuple[tuple[str, str, str], ...] = ()  # each with its solver, its name and its value
    gap: float = 1e-4  # to which a model with integer variables is solved
    settled: bool = False  # `auto` stands for Gurobi in this run, so a refusal is an error

    def options_of(self, solver: str) -> dict[str, str]:
        return {name: value for meant_for, name, value in self.options if meant_for == solver}

    def without_work_limits(self) -> "SolverOptions":
        """Return the options for the steps after a search, where a limit would lose the plan in hand."""
        kept = (option for option in self.options if not WORK_LIMITS.fullmatch(option[1]))
        return self._replace(options=tuple(kept))
