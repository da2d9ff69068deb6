"""These options say how models are to be solved."""

from pathlib import Path
from typing import NamedTuple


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
