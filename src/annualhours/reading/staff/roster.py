"""This module lists the workers that get a plan, and finds them by the names that other tables use."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import TypeVar

import numpy as np
import pyarrow as pa

from annualhours.core.arrays import Flags, Ints
from annualhours.errors import InputError
from annualhours.reading.keys.values import CHOOSE, name_key
from annualhours.reading.staff.table import EVERYONE, StaffTable, apportion
from annualhours.reading.tables.asking import ask
from annualhours.reading.tables.grid import distinct, unguarded
from annualhours.reading.tables.headings import did_you_mean, quoted
from annualhours.reading.tables.table import Table
from annualhours.reading.words.vocabulary import KNOWN

T = TypeVar("T")
SEPARATOR = re.compile(r"\s*[|;,/&+]\s*|\s+(?:and|et|und|y|en|e)\s+")
MOST_GROUPS = 26
MOST_APART = 5_000  # people


@dataclass(frozen=True)
class Roster:
    """The roster has a worker for each row of the staff table, or several for a row with a count.

    Where leave is to be placed, the people of a counted row cannot all be away at once, so it is split into groups
    that each take their own weeks. Where an extension needs everyone apart, each group is one person.
    """

    table: StaffTable
    groups: tuple[int, ...]  # for each row
    unit: str = "group"

    @classmethod
    def of(cls, table: StaffTable, sizes: list[int], split: bool, apart: bool = False) -> "Roster":
        """Return the roster of a staff table, with counted rows `split` into groups, or `apart` into people."""
        counts = (
            np.max([apportion(table.counts, size) for size in sizes], axis=0)
            if sizes and table.counts.any()
            else table.counts
        )
        if apart and counts.sum() > MOST_APART:
            raise InputError(
                f"{table.label}: has {counts.sum():,} people, and at most {MOST_APART:,} can be planned apart, "
                "as an extension without POOLS or with an integer variable needs."
            )
        most = MOST_APART if apart else MOST_GROUPS if split else 1
        unit = "person" if apart and not split else "group"
        return cls(table, tuple(np.clip(counts, 1, most).tolist()), unit)

    @cached_property
    def rows(self) -> Ints:
        """Return each worker's row of the staff table."""
        return np.repeat(np.arange(len(self.groups)), self.groups)

    @cached_property
    def group(self) -> Ints:
        """Return each worker's place among the groups of their row."""
        return np.concatenate([np.arange(groups) for groups in self.groups])

    @cached_property
    def periods(self) -> tuple[Ints, Ints, StaffTable]:
        """Return every contract's worker and row, in order of worker and time, and the table of those rows."""
        if self.table.periods is None:
            return np.arange(len(self.rows)), self.rows, self.table
        person, table = self.table.periods
        starts = np.searchsorted(person, self.rows)
        lengths = np.bincount(person)[self.rows]
        return *expanded(starts, lengths, table.label), table

    @cached_property
    def workers(self) -> list[str]:
        """Return what identifies each worker in the results, such as a payroll number."""
        return self.with_groups(self.table.workers)

    @cached_property
    def display_names(self) -> dict[str, str]:
        """Return what people read for each worker: their name, with their number if another has that name too."""
        pairs = list(zip(self.table.workers, self.table.names, strict=True))
        uses = Counter(name_key(name or worker) for worker, name in pairs)
        names = [
            f"{name} ({worker})" if name and uses[name_key(name)] > 1 else name or worker
            for worker, name in pairs
        ]
        return dict(zip(self.workers, self.with_groups(names), strict=True))

    @cached_property
    def has_names(self) -> bool:
        """Return whether anyone's name differs from what identifies them."""
        return any(worker != name for worker, name in self.display_names.items())

    @cached_property
    def further(self) -> dict[str, np.ndarray]:
        """Return each worker's value in each column of the staff table that an extension reads."""
        return {heading: values[self.rows] for heading, values in self.table.further.items()}

    def with_groups(self, names: list[str]) -> list[str]:
        """Return a name for each worker from those of the rows, numbered where a row is split."""
        return [
            f"{names[row]} ({self.unit} {n + 1})" if self.groups[row] > 1 else names[row]
            for row, n in zip(self.rows, self.group, strict=True)
        ]

    def quoted(self, i: int) -> str:
        """Return worker `i` as a message names them, such as `"E101" (Ann Ash)`."""
        name = self.table.names[self.rows[i]]
        return quoted([self.workers[i]]) + (f" ({name})" if name else "")

    def counts(self, size: int | None = None) -> Ints:
        """Return how many people each worker stands for, in a staff that is scaled to `size`."""
        people = self.table.counts if size is None else apportion(self.table.counts, size)
        each, extra = np.divmod(people[self.rows], np.array(self.groups)[self.rows])
        return np.asarray(each + (self.group < extra))

    def place(self, worker: str) -> str:
        return self.table.place(self.rows[self.workers.index(worker)])

    @cached_property
    def known(self) -> dict[str, range]:
        """Return the workers that each key of a name stands for.

        A name in another column, or an id without its leading zeros, serves if it fits only one row.
        """
        ends = np.cumsum(self.groups).tolist()
        spans = [range(end - groups, end) for end, groups in zip(ends, self.groups, strict=True)]
        loose: dict[str, set[range]] = {}
        for names in (self.table.workers, *self.table.aliases):
            for name, span in zip(names, spans, strict=True):
                loose.setdefault(unpadded(name), set()).add(span)
        return (
            {key: fitting.pop() for key, fitting in loose.items() if key and len(fitting) == 1}
            | {name_key(name): range(i, i + 1) for i, name in enumerate(self.workers)}
            | dict(zip(map(name_key, self.table.workers), spans, strict=True))
        )

    @cached_property
    def as_displayed(self) -> dict[str, range]:
        """Return the worker that each key of a display name stands for."""
        return {
            name_key(name): range(i, i + 1) for i, name in enumerate(self.display_names.values())
        }

    @cached_property
    def spellings(self) -> list[tuple[tuple[str, ...], range]]:
        """Return the words of every name in the staff table, each with its row's workers."""
        spans = [self.known[name_key(name)] for name in self.table.workers]
        return [
            (words_in(name), span)
            for names in (self.table.workers, *self.table.aliases)
            for name, span in zip(names, spans, strict=True)
        ]

    @cached_property
    def by_word(self) -> dict[str, set[range]]:
        return grouped((word, span) for words, span in self.spellings for word in words)

    @cached_property
    def in_any_order(self) -> dict[tuple[str, ...], set[range]]:
        return grouped((words, span) for words, span in self.spellings if words)

    def lookup(self, name: str) -> range:
        """Return the workers of that name, or none. The surname may come first, if only one person fits."""
        name = unguarded(name)
        if found := self.known.get(name_key(name)) or self.known.get(unpadded(name)):
            return found
        if found := self.as_displayed.get(name_key(name)):
            return found
        fitting = (
            self.in_any_order.get(words_in(name), set())
            if re.search(r"[^\W\d][, ]+[^\W\d]", name)
            else set()
        )
        return next(iter(fitting)) if len(fitting) == 1 else range(0)

    def several(self, cell: str) -> list[range]:
        """Return the people in a cell that lists more than one, or none if any of them is unknown."""
        parts = [self.lookup(part) for part in SEPARATOR.split(cell) if part]
        return list(dict.fromkeys(parts)) if len(parts) > 1 and all(parts) else []

    def could_be(self, name: str) -> list[int]:
        """Return a worker of each row whose name has these words, or these initials."""
        words = words_in(name)
        return sorted(
            {
                span.start
                for spelling, span in self.spellings
                if any(len(word) > 1 for word in words)
                and all(
                    word in spelling
                    or (len(word) == 1 and any(other[0] == word for other in spelling))
                    for word in words
                )
            }
        )

    def column(self, table: Table) -> int:
        """Return the column of another table that names the worker, with the key `names` applied to it.

        Of several that could, it is the one that names the most workers.
        """
        found = table.candidates("worker")
        if not (found and table.keys[found[0]] == "worker"):
            found = [c for c in found if table.sample(c) or not len(table)]
            found += [table.joined(parts)] if (parts := table.name_parts()) else []
        if not found or table.keys[found[0]] == "worker":
            column = table.require("worker")
            table.selected |= {c for c in table.unused if self.names_workers(table, c)}
        else:
            column = max(
                found, key=lambda c: sum(bool(self.lookup(name)) for name in table.sample(c))
            )
            table.selected |= set(found)  # the others only name the same people again
            table.use(column, "worker")
        self.warn_of_reversed_names(table, column)
        if meant := {name_key(name): worker for name, worker in table.source.names.items()}:
            codes, cells = distinct(table.cells[column])
            table.cells[column] = pa.array(
                [meant.get(name_key(cell), cell) for cell in cells], pa.string()
            ).take(codes)
        return column

    def names_workers(self, table: Table, column: int) -> bool:
        """Return whether a column of another table is headed as one of workers, and mostly names them."""
        headed = KNOWN.rank("worker", table.keys[column]) is not None
        return headed and table.mostly(column, self.lookup)

    def warn_of_reversed_names(self, table: Table, column: int) -> None:
        """Warn where a file has surnames first, and one worker's name is another's in reverse."""
        names = [name for name in table.labels(column)[1] if self.lookup(name)]
        if all({name_key(name), unpadded(name)} & self.known.keys() for name in names):
            return
        settled = set(map(name_key, table.source.names))
        for name in names:
            if name_key(name) not in settled and len(self.in_any_order.get(words_in(name), ())) > 1:
                table.warn(column, f'has surnames first, so "{name}" {self.ask_who(table, name)}')

    def ask_who(self, table: Table, name: str) -> str:
        """Return the question of which worker a name stands for, with those that it could be."""
        rows = self.rows[self.could_be(name)]
        choices = {
            self.table.workers[row]: [names[row] for names in self.table.aliases] for row in rows
        }
        return f"could be {quoted(list(choices)[:6])}. {ask('names', table.source.names | {name: CHOOSE}, choices)}"

    def unknown(self, table: Table, column: int) -> Flags:
        """Return whether each row of another table names nobody on the roster."""
        codes, names = table.labels(column)
        return np.array(
            [not (self.lookup(name) or self.several(name)) for name in names], dtype=bool
        )[codes]

    def why_unknown(self, table: Table, name: str) -> str:
        """Return a message that says why a cell names no one worker, and what to do.

        However like another's the name is, it may be that of someone who has left.
        """
        leaver = "If they have left, keep them in that file, with their last day in a column end."
        parts = [part for part in SEPARATOR.split(name) if part]
        if SEPARATOR.search(name) and any(map(self.lookup, parts)):
            return f'"{name}" is not one worker of {self.table.label}. {leaver} Give each person a row of their own.'
        unknown = f'"{name}" is not a worker in {self.table.label}. {leaver}'
        if len(self.could_be(name)) > 1:
            return f"{unknown} Otherwise it {self.ask_who(table, name)}"
        return (
            f"{unknown} If they are new, add them.{self.did_you_mean(name)} If it is another name for someone, "
            "say so under names. To leave them out, keep only the others with where."
        )

    def did_you_mean(self, name: str) -> str:
        """Return a sentence that suggests a like name, if there is one. Another number is another person."""
        lettered = re.sub(r"\d", "", name_key(name))
        names = chain(self.workers, *self.table.aliases)
        return did_you_mean(
            name, (n for n in names if n and re.sub(r"\d", "", name_key(n)) != lettered)
        )

    def match(
        self, table: Table, column: int, everyone: bool = False, strict: bool = True
    ) -> tuple[Ints, Ints]:
        """Return each pair of a row of another table and a worker that it names, as two arrays.

        With `everyone`, a row may name several people or `all`. Unless `strict`, an unknown name is only noted.
        """
        codes, names = table.names(column)

        def people(name: str) -> Sequence[int]:
            if everyone and name_key(name) == EVERYONE:
                return range(len(self.workers))
            return self.lookup(name) or [i for span in self.several(name) * everyone for i in span]

        named = list(map(people, names))
        strangers = [n for n, name in enumerate(names) if name and not named[n]]
        if strict and strangers:
            rows = np.unique(codes, return_index=True)[1][strangers]
            table.fault(rows, column, self.why_unknown(table, names[strangers[0]]))
        for name in (names[n] for n in strangers[:20] if not strict):
            table.note(f'"{name}" is no longer in {self.table.label}.{self.did_you_mean(name)}')
        lengths = np.array(list(map(len, named)), dtype=int)
        rows, places = expanded((lengths.cumsum() - lengths)[codes], lengths[codes], table.label)
        return rows, np.fromiter(chain(*named), dtype=int)[places]


def words_in(name: str) -> tuple[str, ...]:
    return tuple(sorted(re.findall(r"\w+", name_key(name))))


def grouped(pairs: Iterable[tuple[T, range]]) -> dict[T, set[range]]:
    found: dict[T, set[range]] = {}
    for key, span in pairs:
        found.setdefault(key, set()).add(span)
    return found


def expanded(starts: Ints, lengths: Ints, label: str) -> tuple[Ints, Ints]:
    """Return the members of runs of whole numbers as two arrays: each member's run, and the member."""
    if lengths.sum() > 50_000_000:
        raise InputError(f"{label}: comes to over 50,000,000 days or weeks of people.")
    runs = np.repeat(np.arange(len(starts)), lengths)
    return runs, starts[runs] + np.arange(len(runs)) - (lengths.cumsum() - lengths)[runs]


def unpadded(name: str) -> str:
    """Return the key of a name. A whole number loses its leading zeros, and a ".0" that an export added."""
    return re.sub(r"^0*(\d+)(?:\.0)?$", r"\1", name_key(name))
