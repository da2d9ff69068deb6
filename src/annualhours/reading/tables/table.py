"""A table under its header. It keeps account of the columns used and the rows left out."""

import copy
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from annualhours.core.arrays import Flags, Ints
from annualhours.errors import Findings, InputError, Listing
from annualhours.reading.keys.sources import Source
from annualhours.reading.keys.values import name_key
from annualhours.reading.tables import numerals
from annualhours.reading.tables.asking import ask, ask_for_columns
from annualhours.reading.tables.grid import FAULT, as_text, distinct, filled, unguarded
from annualhours.reading.tables.headings import Header, column_key, did_you_mean, quoted
from annualhours.reading.tables.new_words import NewWords
from annualhours.reading.tables.roles import ColumnSample, most_pass
from annualhours.reading.words.vocabulary import KNOWN, SETTLED, Vocabulary
from annualhours.text.phrases import counted

T = TypeVar("T")
SAMPLE = 2000  # rows that say what kind of column one is
MOST_FAULTS = 2000  # different values in a column; the rest are not tried


class Table:
    """Rows count from 0 among those still kept."""

    def __init__(
        self, header: Header, source: Source, findings: Findings, words: Vocabulary = KNOWN
    ) -> None:
        self.grid = grid = header.grid
        self.words, self.new_words = words, NewWords()
        self.strays: dict[int, list[str]] = {}  # text to the right of the last heading
        self.source, self.findings, self.errors_before = source, findings, len(findings.errors)
        self.label = source.file + (f', sheet "{grid.sheet}"' if grid.sheet else "")
        self.header_row = int(grid.numbers[header.place])
        self.header = [unguarded(own) for own in header.headings][
            : max(c for c, name in enumerate(header.headings) if name) + 1
        ]
        self.keys = [
            "" if c in header.inert else column_key(own) for c, own in enumerate(self.header)
        ]
        self.numbers = grid.numbers[header.place + 1 :]
        self.cells = [column[header.place + 1 :] for column in grid.columns]
        self.rows_given = len(self)
        self.origins: tuple[Collection[int], Ints] | None = None  # of a melted table's cells
        self.used: dict[int, str] = {}
        self.selected = set[int]()  # columns that have served, though for no role of their own
        self.causes: dict[str, tuple[int, list[str], int]] = {}
        if findings.listings is not None:
            findings.listings[self.label] = Listing(
                source=source, headings=self.header * (grid.place_column is None), used=self.used
            )
        if not len(self):
            self.note("has no rows below its header.")
        if header.place >= header.rows:
            self.note(f"the header is row {self.header_row}; what is above it is skipped.")
        self.check_overflow(header.place)
        self.rename(source.columns)
        self.ignore(source.ignore)
        self.select(source.where)

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def columns(self) -> range:
        return range(len(self.header))

    @property
    def unused(self) -> list[int]:
        return [
            column
            for column in self.columns
            if column not in self.used and column not in self.ignored
        ]

    @property
    def sound(self) -> bool:
        """No fault so far, so checks across rows would not just echo one."""
        return len(self.findings.errors) == self.errors_before

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """A `row` of None is the header."""
        place = f"{self.label}, row {self.header_row if row is None else self.numbers[row]}"
        if row is not None and self.grid.place_column is not None:
            place += f" ({self.cells[self.grid.place_column][row]})"
        if column is None:
            return place
        if self.origins and row is not None and column in self.origins[0]:
            column = int(self.origins[1][row])
        name = self.header[column] if column < len(self.header) else ""
        return place + (f', column "{name}"' if name else f", column {column + 1}")

    def note(self, text: str) -> None:
        self.findings.note(f"{self.label}: {text}")

    def warn(self, column: int | None, text: str) -> None:
        place = self.label + (
            "" if column is None else f', column "{self.header[column] or column + 1}"'
        )
        self.findings.warn(f"{place}: {text}")

    def error(self, column: int | None, cause: str) -> None:
        self.findings.errors.append(f"{self.place(None, column)}: {cause}")

    def fault(
        self,
        rows: Flags | Ints,
        column: int | None,
        cause: str | Callable[[int], str],
        kind: str = "",
    ) -> None:
        """One message for each cause, however many rows and columns have it."""
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        if not len(rows):
            return
        text = cause if isinstance(cause, str) else cause(int(rows[0]))
        kind, errors = (
            kind or re.sub(r'"[^"]*"|-?\d[\d.,:-]*| Did you mean.*?\?', "", text),
            self.findings.errors,
        )
        if kind not in self.causes:
            errors.append(f"{self.place(int(rows[0]), column)}: {text}")
            self.causes[kind], rows = (len(errors) - 1, [errors[-1]], 0), rows[1:]
        at, shown, more = self.causes[kind]
        for row in rows[: 9 - len(shown)].tolist():
            value = "" if column is None else as_text(self.cells[column][row].as_py())[:30]
            shown.append(f'{self.numbers[row]} ("{value}")' if value else str(self.numbers[row]))
        self.causes[kind] = at, shown, (more := more + len(rows))
        if more:
            errors[at] = (
                f"{shown[0]} Likewise {more:,} more, in row {', '.join(shown[1:])}{', ...' if more > 8 else '.'}"
            )

    def check_overflow(self, place: int) -> None:
        """An unquoted decimal comma pushes the rest of its row to the right, perhaps only into blanks."""
        width, beyond, numeric = len(self.header), *np.zeros((2, len(self)), dtype=bool)
        for cells in self.cells[width:]:
            codes, values = distinct(cells)
            beyond |= filled(cells)
            numeric |= np.array(list(map(numerals.looks_numeric, values)), dtype=bool)[codes]
        self.cells, extra = self.cells[:width], self.cells[width:]
        if self.grid.delimiter == "," and self.grid.fields is not None and len(self):
            own, fields = self.grid.fields[place], self.grid.fields[place + 1 :]
            numeric = beyond | ((fields > own) & (np.ptp(fields) > 0))
            cause = f"the row has more fields than the header's {width}. A value with a comma needs quotes."
            for row in np.flatnonzero(numeric)[:1].tolist():
                self.fault(numeric, None, cause)
                self.findings.errors[-1] = self.findings.errors[-1].replace(
                    ": the row", f", column {fields[row]}: the row", 1
                )
        elif numeric.any():
            last = max(c for c, cells in enumerate(extra) if cells[int(numeric.argmax())].as_py())
            self.findings.errors.append(
                f"{self.place(int(numeric.argmax()), width + last)}: "
                f'"{as_text(extra[last][int(numeric.argmax())].as_py())}" has no heading.'
            )
        elif beyond.any():
            self.strays = {
                c: own.filter(filled(own))[:SAMPLE].to_pylist()
                for c, own in enumerate(extra, width)
            }
        self.keep(~numeric)

    def rename(self, columns: Mapping[str, str | list[str] | None]) -> None:
        """A column that has one of our names, but is not the one meant, loses that name."""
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
        """A column without a heading goes by its number, from 1."""
        names = [column_key(heading) or str(c + 1) for c, heading in enumerate(self.header)]
        wanted = set(map(column_key, headings))
        self.ignored = {c for c in self.columns if names[c] in wanted}
        for column in self.ignored:
            if self.keys[column] in self.named:
                self.error(column, "is under both columns and ignore.")
            self.keys[column] = ""
        known = {*names, *(str(c + 1) for c in self.strays)}
        self.strays = {c: own for c, own in self.strays.items() if own and str(c + 1) not in wanted}
        if lacking := [heading for heading in headings if column_key(heading) not in known]:
            self.note(f"has no column {quoted(lacking)} to ignore.")
        if self.grid.place_column is not None:
            self.ignored.add(self.grid.place_column)

    def select(self, where: Mapping[str, Sequence[str | None]]) -> None:
        for heading, wanted in where.items():
            column = self.require(heading, use=False)
            self.selected.add(column)
            codes, values = self.labels(column)
            keys, present = {name_key(value or "") for value in wanted}, set(map(name_key, values))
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
        """The column of our name, or else an unused one with a usual heading for it that `fits`."""
        if taken := [column for column, role in self.used.items() if role == name]:
            return taken[0]
        found = self.candidates(name, usual, fits)
        if len(found) > 1 and self.keys[found[0]] == self.keys[found[1]]:
            self.error(found[1], "this heading appears twice.")
        return self.use(found[0], name) if found else None

    def candidates(
        self, name: str, usual: bool = True, fits: Callable[[int], bool] = lambda _: True
    ) -> list[int]:
        own = [
            c
            for c in self.columns
            if self.keys[c] == column_key(name) and self.used.get(c, name) == name
        ]
        if own or not usual or name in self.named:
            return own
        for words in dict.fromkeys(
            [SETTLED, self.words]
        ):  # a new word never displaces a settled one
            ranks = ((words.rank(name, self.keys[c]), c) for c in self.unused)
            if found := [c for _, c in sorted(r for r in ranks if r[0] is not None) if fits(c)]:
                return found
        return []

    def is_new(self, column: int, role: str) -> bool:
        """Whether only a newly known word says that the column is `role`."""
        key = self.keys[column]
        return (
            key != role
            and SETTLED.rank(role, key) is None
            and self.words.rank(role, key) is not None
        )

    def use(self, column: int, role: str) -> int:
        self.used[column] = role
        if role not in ("kind", "status") and self.is_new(
            column, role
        ):  # those two change no figure yet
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

    @property
    def row_noun(self) -> str:
        """What a message calls one row, which in a melted table is a value of the file."""
        return "value" if self.origins else "row"

    def holding(self, test: Callable[[str], object]) -> list[int]:
        """The unused columns most of whose values pass."""
        return [c for c in self.unused if self.mostly(c, test)]

    def joined(self, columns: Sequence[int]) -> int:
        """A new column that has their texts together, such as a first and a last name."""
        cells = pc.binary_join_element_wise(*(self.cells[c] for c in columns), " ")
        self.cells = [*self.cells, pc.utf8_trim_whitespace(cells)]
        self.header = [*self.header, " + ".join(self.header[c] for c in columns)]
        self.keys.append("")
        self.selected |= {*columns, len(self.header) - 1}
        return len(self.header) - 1

    def name_parts(self) -> list[int]:
        """The columns of first and last names, if it has both."""
        parts = [
            next((c for c in self.columns if self.words.rank(part, self.keys[c]) is not None), -1)
            for part in ("first_name", "last_name")
        ]
        return parts if min(parts) >= 0 and parts[0] != parts[1] else []

    def require(self, name: str, use: bool = True) -> int:
        """Without `use`, `name` is a heading as the file has it."""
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

    def keep(self, wanted: Flags) -> None:
        if not wanted.all():
            self.numbers, self.cells = (
                self.numbers[wanted],
                [cells.filter(wanted) for cells in self.cells],
            )
            self.origins = self.origins and (self.origins[0], self.origins[1][wanted])

    def leave_out(self, rows: Flags, why: str) -> None:
        if rows.any():
            self.note(f"{counted(int(rows.sum()), self.row_noun)} {why} left out.")
            self.findings.left_out(self.label, self.numbers[rows], why)
            self.keep(~rows)

    def melted(self, columns: Sequence[int], heading: str, value: str) -> "Table":
        """With a row for each cell of `columns`: its heading and its value are two new columns."""
        long, size, rest = copy.copy(self), len(self), [c for c in self.columns if c not in columns]
        again, each = (
            np.tile(np.arange(size), len(columns)),
            np.repeat(np.arange(len(columns)), size),
        )
        long.numbers, blank = self.numbers[again], pa.repeat("", len(again))
        long.cells = [self.cells[c].take(again) if c in rest else blank for c in self.columns]
        long.cells += [
            pa.array([self.header[c] for c in columns]).take(each),
            pa.concat_arrays([self.cells[c] for c in columns]),
        ]
        long.header, long.keys = [*self.header, heading, value], [*self.keys, heading, value]
        long.origins = long.columns[-2:], np.array(columns)[each]
        long.used = self.used | dict.fromkeys(columns, "a week")
        return long

    def unchecked(self) -> "Table":
        """A copy whose faults go nowhere, for a first look at rows that may yet be left out."""
        other = copy.copy(self)
        other.findings, other.causes = Findings(), {}
        return other

    def sample(self, column: int) -> list[str]:
        return [cell for cell in self.cells[column][:SAMPLE].to_pylist() if cell]

    def mostly(self, column: int, test: Callable[[str], object]) -> bool:
        return most_pass(self.sample(column), test)

    def labels(self, column: int) -> tuple[Ints, list[str]]:
        codes, values = distinct(self.cells[column])
        return codes, list(map(as_text, values))

    def parse(
        self,
        column: int,
        read: Callable[[str], T],
        blank: str | None,
        cells: pa.Array | None = None,
    ) -> tuple[Ints, list[T | None]]:
        """Each different value as read, and each row's place among them. None is a blank or a fault.

        `blank` is the error for a blank, if it is one. `cells` stand in for the column's own.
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
        for own in causes.values():
            self.fault(np.isin(codes, list(own)), column, next(iter(own.values())))
        return codes, values

    def names(self, column: int, blank: str | None = "is blank.") -> tuple[Ints, list[str]]:
        codes, values = self.parse(column, as_text, blank)
        return codes, [unguarded(value or "") for value in values]
