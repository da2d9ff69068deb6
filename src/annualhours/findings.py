"""All that reading a study finds is collected here, so that every fault is reported at once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from annualhours.errors import InputError


@dataclass
class Listing:
    """This is a table as it was understood. Its column `row` says where in the file each line is from."""

    columns: dict[str, Any] = field(default_factory=dict)
    left_out: list[tuple[Any, str]] = field(default_factory=list)  # rows of the file, and why
    source: Any = None  # the keys that name it
    headings: list[str] = field(default_factory=list)
    used: dict[int, str] = field(default_factory=dict)  # what each column was taken for
    kinds: dict[str, str] = field(default_factory=dict)  # each kind's treatment; blank if in doubt


@dataclass
class Findings:
    """This collects what reading a study finds.

    Errors stop the run, warnings could change the answer, and notes are harmless. `readings` say
    which column was taken for what.
    """

    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    readings: list[str] = field(default_factory=list)
    # Only where asked for: by each table's label, the columns of what was understood, and the rows left out.
    listings: dict[str, Listing] | None = None

    def blank(self) -> "Findings":
        """Return an empty collector of the same things."""
        return Findings(listings=None if self.listings is None else {})

    def left_out(self, label: str, rows: Any, why: str) -> None:
        """Record in the table's listing, if there is one, why these rows were left out."""
        if self.listings is not None:
            self.listings.setdefault(label, Listing()).left_out.append((rows, why))

    def listed(self, label: str, columns: Callable[[], dict[str, Any]]) -> None:
        """Add the columns to the table's listing. They are worked out only if there is one."""
        if self.listings is not None:
            self.listings.setdefault(label, Listing()).columns |= columns()

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def read(self, message: str) -> None:
        if message not in self.readings:
            self.readings.append(message)

    def take(self, other: "Findings") -> None:
        """Add the other's messages and listings to these."""
        if self.listings is not None:
            self.listings |= other.listings or {}
        for name in ("errors", "warnings", "notes", "readings"):
            known = getattr(self, name)
            known += [message for message in getattr(other, name) if message not in known]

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
