"""A table under its header, read column by column. Each fault is recorded with its row and column."""

import difflib
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date
from functools import cache
from typing import Any, TypeVar

import numpy as np

from annualhours.errors import Findings, InputError
from annualhours.inputs import dates, numerals
from annualhours.inputs.files import UNCOMPUTED, Grid
from annualhours.inputs.keys import name_key
from annualhours.inputs.settings import Source
from annualhours.problem import Floats

T = TypeVar("T")
HEADER_WITHIN = 50  # rows that are not empty


def column_key(name: Any) -> str:
    """For the columns that the product names: `Week Min` and `week-min` are `week_min`."""
    return re.sub(r"[ -]", "_", name_key(as_text(name)))


def as_text(value: Any) -> str:
    whole = isinstance(value, float) and value.is_integer()
    return " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", str(int(value) if whole else value)).split())


def did_you_mean(name: str, known: Iterable[str]) -> str:
    spelling = {name_key(option): option for option in known}
    close = difflib.get_close_matches(name_key(name), spelling, 1, 0.7)
    return f' Did you mean "{spelling[close[0]]}"?' if close else ""


def header_place(grid: Grid, keys: Collection[str], or_dated: bool) -> int | None:
    """The widest early row with a key column or, failing that, the row above the first date."""
    top = [cells for _, cells in grid.rows[:HEADER_WITHIN]]
    keyed = [n for n, cells in enumerate(top) if any(column_key(cell) in keys for cell in cells)]
    if not keyed and or_dated:
        dated = [any(map(dates.looks_dated, cells)) for cells in top]
        keyed = [n for n in range(len(top) - 1) if dated[n + 1] and not dated[n]]
    return max(keyed, key=lambda n: sum(cell != "" for cell in top[n]), default=None)


def find_table(
    grids: list[Grid],
    source: Source,
    keys: Sequence[str],
    findings: Findings,
    or_dated: bool = False,
) -> "Table":
    """The one table with a column named in `keys`."""
    if source.sheet:
        names = [grid.sheet or "" for grid in grids]
        named = [g for g in grids if name_key(g.sheet or "") == name_key(source.sheet)]
        grids = named or [g for n, g in enumerate(grids, 1) if str(n) == source.sheet]
        if not grids:
            raise InputError(f'{source.file}: has no sheet "{source.sheet}", only {quoted(names)}.')
    wanted = [column_key(key) for key in keys]
    shown = [grid for grid in grids if not grid.hidden] or grids
    found = [(g, n) for g in shown if (n := header_place(g, wanted, or_dated)) is not None]
    if len(found) > 1:
        sheets = quoted(grid.sheet for grid, _ in found)
        raise InputError(f"{source.file}: the sheets {sheets} could each be meant. Set sheet.")
    if not found:
        rows = [row for grid in shown for row in grid.rows]
        begins = f"Row {rows[0][0]} has {quoted(rows[0][1][:8])}." if rows else "The file is empty."
        names_wanted = " or ".join(f'"{key}"' for key in keys[:2])
        raise InputError(f"{source.file}: no header with a column {names_wanted}. {begins}")
    return Table(*found[0], source, findings)


def quoted(names: Iterable[Any]) -> str:
    return ", ".join(f'"{as_text(name)}"' for name in names)


class Table:
    def __init__(self, grid: Grid, place: int, source: Source, findings: Findings) -> None:
        self.source, self.findings, self.delimiter = source, findings, grid.delimiter
        self.label = source.file + (f', sheet "{grid.sheet}"' if grid.sheet else "")
        self.header_row, header = grid.rows[place]
        self.header = [as_text(cell) for cell in header]
        self.errors_before = len(findings.errors)
        self.numbers: list[int] = []
        self.rows: list[list[Any]] = []
        width = len(header)
        # An unquoted decimal comma pushes the rest of its row to the right, perhaps only into blanks.
        commas = {n: grid.fields[n - 1] for n, _ in grid.rows[place:] if grid.delimiter == ","}
        ragged = len({fields for n, fields in commas.items() if n != self.header_row}) > 1
        for number, cells in grid.rows[place + 1 :]:
            beyond = cells[width:]
            if commas and (beyond or (ragged and commas[number] > commas[self.header_row])):
                findings.errors.append(
                    f"{self.label}, row {number}, column {commas[number]}: the row has more fields than "
                    f"the header's {width}. A value with a comma needs quotes."
                )
            elif any(map(numerals.looks_numeric, beyond)):
                findings.errors.append(
                    f'{self.label}, row {number}, column {len(cells)}: "{cells[-1]}" has no heading.'
                )
            else:
                if beyond:
                    findings.note(
                        f"{self.label}: text to the right of the last heading is not used."
                    )
                self.numbers.append(number)
                self.rows.append(cells[:width] + [""] * (width - len(cells)))
        if not self.rows:
            findings.note(f"{self.label}: has no rows below its header.")
        if place:
            findings.note(
                f"{self.label}: the header is row {self.header_row}; what is above it is skipped."
            )

    @property
    def columns(self) -> range:
        return range(len(self.header))

    @property
    def sound(self) -> bool:
        """No fault so far, so checks across rows would not just echo one."""
        return len(self.findings.errors) == self.errors_before

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """`row` counts from 0 below the header; None is the header."""
        place = f"{self.label}, row {self.header_row if row is None else self.numbers[row]}"
        if column is None:
            return place
        name = self.header[column]
        return place + (f', column "{name}"' if name else f", column {column + 1}")

    def error(self, row: int | None, column: int | None, cause: str) -> None:
        self.findings.errors.append(f"{self.place(row, column)}: {cause}")

    def find(self, *names: str, key: Callable[[str], str] = column_key) -> int | None:
        """The column with the first of these names that any has."""
        for name in names:
            matches = [c for c in self.columns if key(self.header[c]) == key(name)]
            if len(matches) > 1:
                self.error(None, matches[1], "this heading appears twice.")
            if matches:
                return matches[0]
        return None

    def require(self, name: str) -> int:
        if (column := self.find(name)) is None:
            raise InputError(
                f'{self.place()}: no column "{name}".'
                + (did_you_mean(name, self.header) or f" It has {quoted(self.header[:12])}.")
            )
        return column

    def cells(self, column: int) -> list[Any]:
        return [row[column] for row in self.rows]

    def keep(self, wanted: Sequence[bool]) -> None:
        self.numbers = [n for n, keep in zip(self.numbers, wanted, strict=True) if keep]
        self.rows = [row for row, keep in zip(self.rows, wanted, strict=True) if keep]

    def mostly(self, column: int, test: Callable[[Any], bool]) -> bool:
        values = Counter(value for value in self.cells(column)[:2000] if value != "")
        passing = sum(
            times for value, times in values.items() if test(value) or value == UNCOMPUTED
        )
        return bool(values) and 2 * passing >= values.total()

    def note_unused(self, used: Collection[int | None]) -> None:
        unused = [self.header[c] or c + 1 for c in self.columns if c not in used]
        if unused:
            more = f" and {len(unused) - 8} more" if len(unused) > 8 else ""
            self.findings.note(f"{self.label}: columns not used: {quoted(unused[:8])}{more}.")

    def parse(self, column: int, read: Callable[[Any], T], blank: str | None) -> list[T | None]:
        """None for a blank or a fault. `blank` is the error for a blank, if it is one."""
        values: list[T | None] = []
        ambiguous = False
        read_text = cache(read)
        for row, cell in enumerate(self.cells(column)):
            values.append(None)
            try:
                if cell == UNCOMPUTED:
                    raise ValueError(f"{UNCOMPUTED}. Open the workbook and save it again.")
                if cell != "":
                    values[-1] = read_text(cell) if isinstance(cell, str) else read(cell)
                elif blank:
                    raise ValueError(blank)
            except ValueError as error:
                if not (ambiguous and isinstance(error, numerals.Ambiguous)):
                    self.error(row, column, str(error))
                ambiguous |= isinstance(error, numerals.Ambiguous)
        return values

    def names(self, column: int) -> list[str]:
        return [name or "" for name in self.parse(column, as_text, "is blank.")]

    def amounts(
        self, units: dict[int, numerals.Unit], blank: str | None = None
    ) -> dict[int, Floats]:
        """Numbers of at least 0, with NaN for blanks and faults. The columns share a decimal mark."""
        decimal = self.source.decimal
        texts = [cell for column in units for cell in self.cells(column) if isinstance(cell, str)]
        marks = {numerals.MARKS[decimal]} if decimal else numerals.marks_in_use(texts)

        def reader(unit: numerals.Unit) -> Callable[[Any], float]:
            def read(cell: Any) -> float:
                assumed = marks
                if not marks and self.delimiter == "," and re.search(r"\d\.\d{3}", cell):
                    assumed = {"."}
                    self.findings.note(f"{self.label}: the point is read as the decimal mark.")
                value = numerals.parse_number(cell, unit, assumed, strict=bool(decimal))
                if value < 0:
                    raise ValueError(f"{as_text(cell)} is negative.")
                if value > 1e12:
                    raise ValueError(f"{as_text(cell)} is over the limit of 10^12.")
                return value

            return read

        return {
            column: np.array(self.parse(column, reader(unit), blank), dtype=float)
            for column, unit in units.items()
        }

    def whens(
        self, columns: Sequence[int], start: date | None, blank: str | None = "is blank."
    ) -> list[list[dates.When | None]]:
        """Week numbers, ISO weeks or dates. The columns share an order of day and month."""
        order = self.source.date_order
        texts = [cell for column in columns for cell in self.cells(column) if isinstance(cell, str)]
        orders: set[str] = {order} if order else dates.orders_in_use(texts)

        def read(column: int) -> list[dates.When | None]:
            serials = start is not None and column_key(self.header[column]) != "week"
            values = self.parse(column, lambda cell: dates.parse_when(cell, orders, serials), blank)
            dated = [n for n, when in enumerate(values) if not isinstance(when, int | None)]
            if dated and start is None:
                self.error(dated[0], column, "dates need the key calendar.start in the study.")
                return [None] * len(values)
            return values

        return [read(column) for column in columns]
