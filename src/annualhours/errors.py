"""The errors a user can meet, and a collector that reports faults of input all at once."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from annualhours.phrases import abridged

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
        return "\n".join(line for own in by_file.values() for line in abridged(own, MOST_SHOWN))


class SolverError(RuntimeError):
    """The solver cannot be used, or gave no answer that can be trusted."""


@dataclass
class Findings:
    """Errors stop the run. Warnings could change the answer. Notes are harmless, and `readings` say
    which column was taken for what."""

    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    readings: list[str] = field(default_factory=list)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def read(self, message: str) -> None:
        if message not in self.readings:
            self.readings.append(message)

    def take(self, other: "Findings") -> None:
        for name, messages in vars(other).items():
            own = getattr(self, name)
            own += [message for message in messages if message not in own]

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Record an InputError from the block, and carry on after it."""
        try:
            yield
        except InputError as error:
            self.errors += error.problems

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(*self.errors)
