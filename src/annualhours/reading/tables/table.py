"""A table knows which role each of its columns has, and asks where the file leaves that open."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from annualhours.errors import InputError
from annualhours.findings import Findings, Listing
from annualhours.reading.keys.sources import Source
from annualhours.reading.keys.values import name_key
from annualhours.reading.tables.asking import ask, ask_for_columns
from annualhours.reading.tables.cells import SAMPLE, Origins
from annualhours.reading.tables.checked_cells import CheckedCells
from annualhours.reading.tables.headings import Header, column_key, did_you_mean, quoted
from annualhours.reading.tables.new_words import NewWords
from annualhours.reading.tables.overflow import cut_off_overflow
from annualhours.reading.tables.roles import ColumnSample
from annualhours.reading.words.vocabulary import KNOWN, SETTLED, Vocabulary


class Table(CheckedCells):
    """These are a table's cells after the keys `columns`, `ignore` and `where`, with each column's role."""

    def __init__(
        self, header: Header, source: Source, findings: Findings, words: Vocabulary = KNOWN
    ) -> None:
        super().__init__(header, source.file, findings)
        self.source = source
        self.words = words
        self.new_words = NewWords()
        self.keys = [
            "" if c in header.inert else column_key(heading)
            for c, heading in enumerate(self.header)
        ]
        self.used: dict[int, str] = {}  # each column's role
        self.selected = set[int]()  # columns that have served, though in no role
        if findings.listings is not None:
            headings = list(self.header) if self.grid.place_column is None else []
            findings.listings[self.label] = Listing(
                source=source, headings=headings, used=self.used
            )
        if not len(self):
            self.note("has no rows below its header.")
        if header.place >= header.rows:
            self.note(f"the header is row {self.header_row}; what is above it is skipped.")
        self.strays = cut_off_overflow(self, header.place)
        self.rename(source.columns)
        self.ignore(source.ignore)
        self.select(source.where)

    @property
    def unused(self) -> list[int]:
        return [c for c in self.columns if c not in self.used and c not in self.ignored]

    def rename(self, columns: Mapping[str, str | list[str] | None]) -> None:
        """Give our names to the columns that the study names, and take them from any others."""
        given = {
            column_key(name): self.joined([self.require(part, use=False) for part in heading])
            if isinstance(heading, list)
            else heading and self.require(heading, use=False)
            for name, heading in columns.items()
        }
        self.keys = ["" if key in given else key for key in self.keys]
        for name, column in given.items():
            if isinstance(column, int):
                self.keys[column] = name
        self.named = set(given)

    def ignore(self, headings: Sequence[str]) -> None:
        """Set these columns aside. One without a heading goes by its number, from 1."""
        names = [column_key(heading) or str(c + 1) for c, heading in enumerate(self.header)]
        wanted = set(map(column_key, headings))
        self.ignored = {c for c in self.columns if names[c] in wanted}
        for column in self.ignored:
            if self.keys[column] in self.named:
                self.error(column, "is under both columns and ignore.")
            self.keys[column] = ""
        known = {*names, *(str(c + 1) for c in self.strays)}
        self.strays = {
            c: cells for c, cells in self.strays.items() if cells and str(c + 1) not in wanted
        }
        if lacking := [heading for heading in headings if column_key(heading) not in known]:
            self.note(f"has no column {quoted(lacking)} to ignore.")
        if self.grid.place_column is not None:
            self.ignored.add(self.grid.place_column)

    def select(self, where: Mapping[str, Sequence[str | None]]) -> None:
        """Keep only the rows that have one of the wanted values under each heading."""
        for heading, wanted in where.items():
            column = self.require(heading, use=False)
            self.selected.add(column)
            codes, values = self.labels(column)
            keys = {name_key(value or "") for value in wanted}
            present = set(map(name_key, values))
            for value in (value or "" for value in wanted if name_key(value or "") not in present):
                hint = did_you_mean(value, values[:SAMPLE]) or f" It has {quoted(values[:6])}."
                if not keys & present and len(self):
                    raise InputError(
                        f'{self.place(None, column)}: where keeps no row, as none has "{value}".{hint}'
                    )
                self.warn(column, f'where names "{value}", which no row has.{hint}')
            dropped = np.array([name_key(value) not in keys for value in values], dtype=bool)[codes]
            self.leave_out(dropped, f'with another "{self.header[column]}" than where names')

    def find(
        self, name: str, usual: bool = True, fits: Callable[[int], bool] = lambda _: True
    ) -> int | None:
        """Use and return the column of our `name`, or else one with a `usual` heading that `fits`."""
        if taken := [column for column, role in self.used.items() if role == name]:
            return taken[0]
        found = self.candidates(name, usual, fits)
        if len(found) > 1 and self.keys[found[0]] == self.keys[found[1]]:
            self.error(found[1], "this heading appears twice.")
        return self.use(found[0], name) if found else None

    def candidates(
        self, name: str, usual: bool = True, fits: Callable[[int], bool] = lambda _: True
    ) -> list[int]:
        """Return the columns that `find` would choose among, the likeliest first."""
        exact = [
            c
            for c in self.columns
            if self.keys[c] == column_key(name) and self.used.get(c, name) == name
        ]
        if exact or not usual or name in self.named:
            return exact
        # A new word never displaces a settled one.
        for words in dict.fromkeys([SETTLED, self.words]):
            ranks = ((words.rank(name, self.keys[c]), c) for c in self.unused)
            if found := [c for _, c in sorted(r for r in ranks if r[0] is not None) if fits(c)]:
                return found
        return []

    def is_new(self, column: int, role: str) -> bool:
        """Return whether only a newly known word says that the column has this role."""
        key = self.keys[column]
        return (
            key != role
            and SETTLED.rank(role, key) is None
            and self.words.rank(role, key) is not None
        )

    def use(self, column: int, role: str) -> int:
        """Record the column's role, and return the column."""
        self.used[column] = role
        # A column of kinds or statuses changes no figure until its values are read.
        if role not in ("kind", "status") and self.is_new(column, role):
            self.new_words.columns[role] = self.header[column]
        return column

    def ask(
        self, roles: Iterable[str], columns: Iterable[int] | None = None, **certain: int
    ) -> str:
        """Return a question on which of the `columns`, or else of the unused ones, has each role.

        Nothing is filled in but what is `certain`.
        """
        others = list(self.unused if columns is None else columns)
        return self.ask_each(dict.fromkeys(roles, others), **certain)

    def ask_each(self, offered: Mapping[str, Iterable[int]], **certain: int) -> str:
        """Return a question that offers each role its own columns, as far as they could have it."""
        settled = self.source.columns | {role: self.header[c] for role, c in certain.items()}
        sample = cache(self.column_sample)
        samples = {
            role: [sample(c) for c in columns if c not in certain.values()]
            for role, columns in offered.items()
            if role not in certain
        }
        if question := ask_for_columns(settled, samples):
            return question
        return ask("columns", settled, {}) if certain else f"It has {quoted(self.header[:12])}."

    def column_sample(self, column: int) -> ColumnSample:
        return ColumnSample(self.header[column], self.sample(column), self.source.language)

    def could_be(self, column: int, role: str) -> bool:
        """Return whether the column's values could be those of our column `role`."""
        return self.column_sample(column).could_be(role)

    def holding(self, test: Callable[[str], object]) -> list[int]:
        """Return the unused columns most of whose values pass the test."""
        return [c for c in self.unused if self.mostly(c, test)]

    def joined(self, columns: Sequence[int]) -> int:
        """Add and return a column of these columns' texts, such as a first and a last name."""
        cells = pc.binary_join_element_wise(*(self.cells[c] for c in columns), " ")
        self.cells = [*self.cells, pc.utf8_trim_whitespace(cells)]
        self.header = [*self.header, " + ".join(self.header[c] for c in columns)]
        self.keys.append("")
        self.selected |= {*columns, len(self.header) - 1}
        return len(self.header) - 1

    def name_parts(self) -> list[int]:
        """Return the columns of first and last names, if the table has both."""
        parts = [
            next((c for c in self.columns if self.words.rank(part, self.keys[c]) is not None), -1)
            for part in ("first_name", "last_name")
        ]
        return parts if min(parts) >= 0 and parts[0] != parts[1] else []

    def require(self, name: str, use: bool = True) -> int:
        """Return the column of our `name`, or raise an InputError if there is none.

        Without `use`, `name` is a heading as the file has it, and the column gets no role.
        """
        written = [c for c in self.columns if column_key(self.header[c]) == column_key(name)]
        found = [self.find(name)] if use else written or self.candidates(name)
        if not found or found[0] is None:
            hint = did_you_mean(name, self.header) or f" It has {quoted(self.header[:12])}."
            if use and name not in self.named:
                hint = f" {self.ask([name])}"
            raise InputError(f'{self.place()}: no column "{name}".{hint}')
        if len(found) > 1:
            self.error(found[1], "this heading appears twice.")
        return found[0]

    def melted(self, columns: Sequence[int], heading: str, value: str) -> Self:
        """Return a table with a row for each cell of `columns`, whose heading and value are new columns."""
        row_of = np.tile(np.arange(len(self)), len(columns))
        place_of = np.repeat(np.arange(len(columns)), len(self))
        blank = pa.repeat("", len(row_of))
        long = copy.copy(self)
        long.numbers = self.numbers[row_of]
        long.cells = [blank if c in columns else self.cells[c].take(row_of) for c in self.columns]
        long.cells.append(pa.array([self.header[c] for c in columns]).take(place_of))
        long.cells.append(pa.concat_arrays([self.cells[c] for c in columns]))
        long.header = [*self.header, heading, value]
        long.keys = [*self.keys, heading, value]
        long.origins = Origins(long.columns[-2:], np.array(columns)[place_of])
        long.doubtful = [doubt._replace(rows=doubt.rows[row_of]) for doubt in self.doubtful]
        long.used = self.used | dict.fromkeys(columns, "a week")
        return long
