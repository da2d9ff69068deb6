"""These are the errors that a user can meet."""

import re

from annualhours.text.phrases import abridged

MOST_SHOWN = 60  # for each file


class InputError(ValueError):
    """A study or table cannot be used. `problems` has a message for each fault."""

    def __init__(self, *problems: str) -> None:
        self.problems = list(dict.fromkeys(problems))
        super().__init__(*self.problems)

    def __str__(self) -> str:
        by_file: dict[str, list[str]] = {}
        for problem in self.problems:
            by_file.setdefault(re.split("[,:]", problem)[0], []).append(problem)
        return "\n".join(line for lines in by_file.values() for line in abridged(lines, MOST_SHOWN))


class YearIsOver(InputError):
    """A plan was asked for, but the timesheets reach the last week."""


class Misuse(Exception):
    """An extension has a fault. The message is its cause, and the traceback gives its line."""


class SolverError(RuntimeError):
    """The solver cannot be used, or gave no answer that can be trusted."""
