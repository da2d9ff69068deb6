"""The faults in a table's cells become errors, warnings and notes here."""

import copy
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, Self, TypeVar

import numpy as np
import pyarrow as pa

from annualhours.core.arrays import Flags, Ints
from annualhours.findings import Findings
from annualhours.reading.tables.cells import Cells
from annualhours.reading.tables.grid import FAULT, as_text, distinct, unguarded
from annualhours.reading.tables.headings import Header
from annualhours.text.phrases import counted

T = TypeVar("T")
MOST_FAULTS = 2000  # different values in a column; the rest are not tried
MOST_NAMED = 8  # further rows with the same fault
PARTICULARS = re.compile(r'"[^"]*"|-?\d[\d.,:-]*| Did you mean.*?\?')


@dataclass
class SharedFault:
    """This is the one message for all the rows that have the same kind of fault."""

    position: int  # among the errors
    first: str  # the message about its first row
    more: int = 0
    named: list[str] = field(default_factory=list)  # some of the further rows

    @property
    def message(self) -> str:
        if not self.more:
            return self.first
        end = ", ..." if self.more > MOST_NAMED else "."
        return f"{self.first} Likewise {self.more:,} more, in row {', '.join(self.named)}{end}"


class DoubtfulRows(NamedTuple):
    """These rows are to be warned of once their hours are known, if they are still in the table."""

    column: int | None
    rows: Flags
    cause: str
    advice: str


class CheckedCells(Cells):
    """These are a table's cells, which report what is wrong with them to the findings."""

    def __init__(self, header: Header, file: str, findings: Findings) -> None:
        super().__init__(header, file)
        self.findings = findings
        self.errors_before = len(findings.errors)
        self.faults: dict[str, SharedFault] = {}  # by their kind
        self.doubtful: list[DoubtfulRows] = []

    @property
    def sound(self) -> bool:
        """Return whether no fault was found so far, which a check across rows would only echo."""
        return len(self.findings.errors) == self.errors_before

    def unchecked(self) -> Self:
        """Return a copy whose faults go nowhere, for a look at rows that may yet be left out."""
        other = copy.copy(self)
        other.findings = Findings()
        other.faults = {}
        other.doubtful = []
        return other

    def keep(self, wanted: Flags) -> None:
        super().keep(wanted)
        self.doubtful = [doubt._replace(rows=doubt.rows[wanted]) for doubt in self.doubtful]

    def note(self, text: str) -> None:
        self.findings.note(f"{self.label}: {text}")

    def warn(self, column: int | None, text: str) -> None:
        place = "" if column is None else f', column "{self.header[column] or column + 1}"'
        self.findings.warn(f"{self.label}{place}: {text}")

    def error(self, column: int | None, cause: str) -> None:
        """Record an error that is placed at the header."""
        self.findings.errors.append(f"{self.place(None, column)}: {cause}")

    def fault(
        self,
        rows: Flags | Ints,
        column: int | None,
        cause: str | Callable[[int], str],
        kind: str = "",
    ) -> None:
        """Record one error for each kind of cause, however many rows and columns have it."""
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        if not len(rows):
            return
        text = cause if isinstance(cause, str) else cause(int(rows[0]))
        kind = kind or PARTICULARS.sub("", text)
        errors = self.findings.errors
        if kind not in self.faults:
            errors.append(f"{self.place(int(rows[0]), column)}: {text}")
            self.faults[kind] = SharedFault(len(errors) - 1, errors[-1])
            rows = rows[1:]
        shared = self.faults[kind]
        for row in rows[: MOST_NAMED - len(shared.named)].tolist():
            value = "" if column is None else as_text(self.cells[column][row].as_py())[:30]
            shared.named.append(f"{self.numbers[row]}" + (f' ("{value}")' if value else ""))
        shared.more += len(rows)
        if shared.more:
            errors[shared.position] = shared.message

    def leave_out(self, rows: Flags, why: str) -> None:
        """Drop the rows, with a note that counts them and says `why`."""
        if rows.any():
            self.note(f"{counted(int(rows.sum()), self.row_noun)} {why} left out.")
            self.findings.left_out(self.label, self.numbers[rows], why)
            self.keep(~rows)

    def parse(
        self,
        column: int,
        read: Callable[[str], T],
        blank: str | None,
        cells: pa.Array | None = None,
    ) -> tuple[Ints, list[T | None]]:
        """Return each row's place among the column's different values, and those values as read.

        None stands for a blank or a fault. `blank` is the error for a blank, if it is one, and
        `cells` are read in place of the column's.
        """
        codes, texts = distinct(self.cells[column] if cells is None else cells)
        values: list[T | None] = [None] * len(texts)
        causes: dict[str, dict[int, str]] = {}
        failed = 0
        for n, text in enumerate(texts):
            try:
                if text.startswith(FAULT) or (blank and not text):
                    raise ValueError(text[1:] or blank)
                values[n] = read(text) if text else None
            except ValueError as error:
                causes.setdefault(re.sub(r'"[^"]*"|[-\d.,]+', "", str(error)), {})[n] = str(error)
                if (failed := failed + 1) == MOST_FAULTS:
                    break
        for alike in causes.values():
            self.fault(np.isin(codes, list(alike)), column, next(iter(alike.values())))
        return codes, values

    def names(self, column: int, blank: str | None = "is blank.") -> tuple[Ints, list[str]]:
        """Return each row's place among the column's different names, and those names."""
        codes, values = self.parse(column, as_text, blank)
        return codes, [unguarded(value or "") for value in values]
