"""A grid holds the cells of one sheet or file, as columns of text.

A cell that its file has typed starts with a mark, so that it is never read in a second way.
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from annualhours.core.arrays import Flags, Ints
from annualhours.errors import InputError

MOST_CELLS = 20_000_000
NUMBER, DURATION, FAULT = "\x01", "\x02", "\x03"  # then a decimal, hours, or what is wrong
MARKS = NUMBER + DURATION + FAULT
SPACES = " \t\n\v\f\r\x1c\x1d\x1e\x1f"  # all that Unicode counts as such within ASCII
UNSEEN = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))


@dataclass(frozen=True)
class Grid:
    """This holds the cells of one sheet or file, and what its format tells of them."""

    numbers: Ints  # of its rows in the file
    columns: list[pa.Array]  # "" is blank
    sheet: str | None = None
    delimiter: str | None = None
    fields: Ints | None = None  # in each row of a text file, blank ones included
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    copies: set[tuple[int, int]] = field(default_factory=set)  # row and column, filled by a merge
    # In a grid that we made, this column says where in the file each row is from.
    place_column: int | None = None

    def top(self, rows: int) -> list[list[str]]:
        """Return the first rows, each as a list of cells."""
        return [
            list(row) for row in zip(*(c[:rows].to_pylist() for c in self.columns), strict=True)
        ]

    def tidied(self) -> "Grid":
        """Return the grid without stray spaces, unseen characters and empty rows."""
        columns = [tidy(column) for column in self.columns]
        kept = np.zeros(len(self.numbers), dtype=bool)
        for column in columns:
            kept |= filled(column)
        if not kept.all():
            columns = [column.filter(kept) for column in columns]
        fields = None if self.fields is None else self.fields[kept]
        return replace(self, numbers=self.numbers[kept], columns=columns, fields=fields)


def of_rows(rows: Sequence[Sequence[object]], **facts: Any) -> Grid:
    """Return a grid of equally long rows, the first of which is row 1."""
    columns = [of_values(values) for values in zip(*rows, strict=True)]
    return Grid(np.arange(1, len(rows) + 1), columns, **facts).tidied()


def of_values(values: Iterable[object]) -> pa.Array:
    """Return a column of cells for values of any type."""
    return pa.array(
        [value if type(value) is str else as_cell(value) for value in values], pa.string()
    )


def as_cell(value: object) -> str:
    """Return a typed value as text, behind a mark if it is a fraction or a duration."""
    if value is None or value != value:  # NaN
        return ""
    if isinstance(value, bool | np.bool_):
        return str(value).upper()
    if isinstance(value, float | np.floating | Decimal):
        number = float(value)
        return (
            str(int(number))
            if math.isfinite(number) and number.is_integer()
            else f"{NUMBER}{number!r}"
        )
    if isinstance(value, datetime) and value.year == 1900:
        # A time past midnight. Spreadsheets count a 29 February 1900 that never was.
        value = value - datetime(1899, 12, 31 if value.month < 3 else 30)
    if isinstance(value, timedelta):
        return f"{DURATION}{value.total_seconds() / 3600!r}"
    if isinstance(value, time):
        return f"{DURATION}{value.hour + value.minute / 60 + value.second / 3600!r}"
    if isinstance(value, date):
        offset = value.strftime("%z") if isinstance(value, datetime) else ""
        return (value.isoformat()[:19] + offset).removesuffix("T00:00:00")
    return str(value)


def as_text(cell: str) -> str:
    """Return the cell without its mark, and with single spaces."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", cell).split())


def unguarded(text: str) -> str:
    """Return the text without the apostrophe that keeps a name from being run as a formula."""
    return re.sub("^'(?=[=+@-])", "", text)


def tidy(column: pa.Array) -> pa.Array:
    """Return the column in one form of Unicode, without outer spaces and unseen characters."""
    text = np.frombuffer(column.buffers()[2] or b"", np.uint8)  # all cells, end to end
    if text.max(initial=0) > 127:
        codes, values = distinct(column)
        plain = [unicodedata.normalize("NFC", value).translate(UNSEEN) for value in values]
        return pc.utf8_trim_whitespace(pa.array(plain, pa.string())).take(codes)
    return pc.ascii_trim(column, SPACES) if text.min(initial=127) <= ord(" ") else column


def filled(column: pa.Array) -> Flags:
    return np.asarray(pc.binary_length(column)) > 0


def first_filled(column: pa.Array, most: int) -> list[str]:
    """Return the first cells that are not blank."""
    first = column[:most] if filled(column[:most]).all() else column.filter(filled(column))[:most]
    return list(first.to_pylist())


def matches(column: pa.Array, pattern: str) -> Flags:
    return np.asarray(pc.match_substring_regex(column, pattern))


def distinct(column: pa.Array) -> tuple[Ints, list[str]]:
    """Return each row's place among the different values, and those by first appearance."""
    encoded = column.dictionary_encode()
    return np.asarray(encoded.indices), encoded.dictionary.to_pylist()


def refuse_over(cells: float, label: str) -> None:
    """Raise an InputError if a table has too many cells."""
    if cells > MOST_CELLS:
        raise InputError(
            f"{label}: is over the limit of {MOST_CELLS:,} cells. Sum it by day or week first."
        )
