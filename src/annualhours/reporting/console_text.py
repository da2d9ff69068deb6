"""This module describes console.json, in which the report's job leaves the last lines of a run."""

import json
from pathlib import Path
from typing import NamedTuple, Self

from annualhours.results.store import write_bytes


class ConsoleText(NamedTuple):
    """What a run prints of its results. Notes, warnings and paths come from the study itself."""

    answer: list[str]
    plans: list[list[str]]  # the rows of a planner's table
    has_all_plans: bool
    lists: dict[str, list[str]]  # what went wrong or was changed, under each title
    counts: list[str]
    verdicts: str
    is_research: bool
    has_plan: bool
    is_complete: bool  # every cell has a plan, and days if it needs them

    def write(self, output: Path) -> None:
        write_bytes(output / "console.json", json.dumps(self._asdict(), indent=1).encode())

    @classmethod
    def read(cls, output: Path) -> Self:
        return cls(**json.loads((output / "console.json").read_bytes()))
