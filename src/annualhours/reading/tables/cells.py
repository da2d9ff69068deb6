"""A table's cells lie under its header, and each can say where in the file it stands."""

from collections.abc import Callable, Collection
from typing import NamedTuple

import pyarrow as pa

from annualhours.core.arrays import Flags, Ints
from annualhours.reading.tables.grid import as_text, distinct, unguarded
from annualhours.reading.tables.headings import Header
from annualhours.reading.tables.roles import most_pass

SAMPLE = 2000  # rows that say what kind of column one is


class Origins(NamedTuple):
    """This says where in the file the cells of a melted table came from."""

    new_columns: Collection[int]  # those of the headings and of the values
    column_of_row: Ints


class Cells:
    """These are a table's columns of text. Its rows count from 0 among those still kept."""

    def __init__(self, header: Header, file: str) -> None:
        self.grid = grid = header.grid
        self.label = file + (f', sheet "{grid.sheet}"' if grid.sheet else "")
        self.header_row = int(grid.numbers[header.place])
        width = max(c for c, heading in enumerate(header.headings) if heading) + 1
        self.header = list(map(unguarded, header.headings[:width]))
        self.numbers = grid.numbers[header.place + 1 :]  # of the rows in the file
        self.cells = [column[header.place + 1 :] for column in grid.columns]
        self.rows_given = len(self)
        self.origins: Origins | None = None

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def columns(self) -> range:
        return range(len(self.header))

    @property
    def row_noun(self) -> str:
        """Return what a message calls one row, which in a melted table is a value of the file."""
        return "value" if self.origins else "row"

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """Return the file, row and column as a message names them. A `row` of None is the header."""
        place = f"{self.label}, row {self.header_row if row is None else self.numbers[row]}"
        if row is not None and self.grid.place_column is not None:
            place += f" ({self.cells[self.grid.place_column][row]})"
        if column is None:
            return place
        if self.origins and row is not None and column in self.origins.new_columns:
            column = int(self.origins.column_of_row[row])
        name = self.header[column] if column < len(self.header) else ""
        return place + (f', column "{name}"' if name else f", column {column + 1}")

    def keep(self, wanted: Flags) -> None:
        """Drop every row that is not `wanted`, without a word."""
        if wanted.all():
            return
        self.numbers = self.numbers[wanted]
        mask = pa.array(wanted)
        self.cells = [cells.filter(mask) for cells in self.cells]
        if self.origins:
            self.origins = self.origins._replace(column_of_row=self.origins.column_of_row[wanted])

    def sample(self, column: int) -> list[str]:
        """Return the column's filled cells among the first rows."""
        return [cell for cell in self.cells[column][:SAMPLE].to_pylist() if cell]

    def mostly(self, column: int, test: Callable[[str], object]) -> bool:
        """Return whether at least half of the column's first filled cells pass the test."""
        return most_pass(self.sample(column), test)

    def labels(self, column: int) -> tuple[Ints, list[str]]:
        """Return each row's place among the column's different texts, and those texts."""
        codes, values = distinct(self.cells[column])
        return codes, list(map(as_text, values))
