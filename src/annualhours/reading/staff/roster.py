"""The workers that get a plan, and the names by which other tables know them."""

import re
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

T = TypeVar("T")
SEPARATOR = re.compile(r"\s*[|;,/&+]\s*|\s+(?:and|et|und|y|en|e)\s+")
MOST_GROUPS = 26
MOST_APART = 5_000  # people


@dataclass(frozen=True)
class Roster:
    """A worker for each row of the staff table. Where leave is to be placed, the people of a counted
    row cannot all be away at once, so it is split into groups that each take their own weeks.
    Where an extension needs everyone apart, each group is one person."""

    table: StaffTable
    groups: tuple[int, ...]  # for each row
    unit: str = "group"

    @classmethod
    def of(cls, table: StaffTable, sizes: list[int], split: bool, apart: bool = False) -> "Roster":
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
        return np.repeat(np.arange(len(self.groups)), self.groups)

    @cached_property
    def group(self) -> Ints:
        return np.concatenate([np.arange(groups) for groups in self.groups])

    @cached_property
    def periods(self) -> tuple[Ints, Ints, StaffTable]:
        """Of every contract, in order of worker and time: its worker, its row, and the table of those rows."""
        if self.table.periods is None:
            return np.arange(len(self.rows)), self.rows, self.table
        person, table = self.table.periods
        starts, lengths = np.searchsorted(person, self.rows), np.bincount(person)[self.rows]
        return *expanded(starts, lengths, table.label), table

    @cached_property
    def workers(self) -> list[str]:
        names = self.table.workers
        return [
            f"{names[row]} ({self.unit} {n + 1})" if self.groups[row] > 1 else names[row]
            for row, n in zip(self.rows, self.group, strict=True)
        ]

    def counts(self, size: int | None = None) -> Ints:
        people = self.table.counts if size is None else apportion(self.table.counts, size)
        each, extra = np.divmod(people[self.rows], np.array(self.groups)[self.rows])
        return np.asarray(each + (self.group < extra))

    def place(self, worker: str) -> str:
        return self.table.place(self.rows[self.workers.index(worker)])

    @cached_property
    def known(self) -> dict[str, range]:
        """A name in another column, or an id without its leading zeros, serves if it fits one row."""
        ends = np.cumsum(self.groups).tolist()
        spans = [range(end - groups, end) for end, groups in zip(ends, self.groups, strict=True)]
        loose: dict[str, set[range]] = {}
        for names in (self.table.workers, *self.table.aliases):
            for name, span in zip(names, spans, strict=True):
                loose.setdefault(unpadded(name), set()).add(span)
        return (
            {key: own.pop() for key, own in loose.items() if key and len(own) == 1}
            | {name_key(name): range(i, i + 1) for i, name in enumerate(self.workers)}
            | dict(zip(map(name_key, self.table.workers), spans, strict=True))
        )

    @cached_property
    def spellings(self) -> list[tuple[tuple[str, ...], range]]:
        """The words of every name in the staff table, each with its row's workers."""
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
        """The surname may come first, if only one person has those names."""
        name = unguarded(name)
        if found := self.known.get(name_key(name)) or self.known.get(unpadded(name)):
            return found
        fitting = (
            self.in_any_order.get(words_in(name), set())
            if re.search(r"[^\W\d][, ]+[^\W\d]", name)
            else set()
        )
        return next(iter(fitting)) if len(fitting) == 1 else range(0)

    def several(self, cell: str) -> list[range]:
        """The people of a cell that lists more than one."""
        parts = [self.lookup(part) for part in SEPARATOR.split(cell) if part]
        return list(dict.fromkeys(parts)) if len(parts) > 1 and all(parts) else []

    def could_be(self, name: str) -> list[int]:
        """A worker of each row whose name has these words, or these initials."""
        words = words_in(name)
        return sorted(
            {
                span.start
                for own, span in self.spellings
                if any(len(word) > 1 for word in words)
                and all(
                    word in own or (len(word) == 1 and any(other[0] == word for other in own))
                    for word in words
                )
            }
        )

    def column(self, table: Table) -> int:
        """Of several that may name the worker, the one that names most."""
        found = table.candidates("worker")
        if not (found and table.keys[found[0]] == "worker"):
            found = [c for c in found if table.sample(c) or not len(table)]
            found += [table.joined(parts)] if (parts := table.name_parts()) else []
        if not found or table.keys[found[0]] == "worker":
            column = table.require("worker")
        else:
            column = max(
                found, key=lambda c: sum(bool(self.lookup(name)) for name in table.sample(c))
            )
            table.selected |= set(found)  # the others only name the same people again
            table.use(column, "worker")
        self.ask_of_turned(table, column)
        if meant := {name_key(name): worker for name, worker in table.source.names.items()}:
            codes, cells = distinct(table.cells[column])
            table.cells[column] = pa.array(
                [meant.get(name_key(own), own) for own in cells], pa.string()
            ).take(codes)
        return column

    def ask_of_turned(self, table: Table, column: int) -> None:
        """In a file that has surnames first, a name that is one worker's may be another's, turned round."""
        names, settled = table.labels(column)[1], set(map(name_key, table.source.names))
        if any(
            self.lookup(name) and not {name_key(name), unpadded(name)} & self.known.keys()
            for name in names
        ):
            for name in (own for own in names if self.lookup(own) and name_key(own) not in settled):
                if len(self.in_any_order.get(words_in(name), ())) > 1:
                    table.warn(column, f'has surnames first, so "{name}" {self.who(table, name)}')

    def who(self, table: Table, name: str) -> str:
        rows = self.rows[self.could_be(name)]
        choices = {
            self.table.workers[row]: [own[row] for own in self.table.aliases] for row in rows
        }
        return f"could be {quoted(list(choices)[:6])}. {ask('names', table.source.names | {name: CHOOSE}, choices)}"

    def unknown(self, table: Table, column: int) -> Flags:
        codes, names = table.labels(column)
        return np.array(
            [not (self.lookup(name) or self.several(name)) for name in names], dtype=bool
        )[codes]

    def why_not(self, table: Table, name: str) -> str:
        """Why a cell names no one worker, and what to do."""
        if sum(
            bool(self.lookup(part)) for part in SEPARATOR.split(name) if part
        ) and SEPARATOR.search(name):
            return f'"{name}" is not one worker of {self.table.label}. Give each person a row of their own.'
        if len(self.could_be(name)) > 1:
            return f'"{name}" {self.who(table, name)}'
        advice = (
            did_you_mean(name, self.workers)
            or " Add them, with an end date if they have left, or keep only the others with where."
        )
        return (
            f'"{name}" is not a worker in {self.table.label}.{advice} '
            "If it is another name for someone, say so under names."
        )

    def match(
        self, table: Table, column: int, everyone: bool = False, strict: bool = True
    ) -> tuple[Ints, Ints]:
        """Each pair of a row of another table and a worker that it names. With `everyone`, it may name many."""
        codes, names = table.names(column)

        def people(name: str) -> Sequence[int]:
            if everyone and name_key(name) == EVERYONE:
                return range(len(self.workers))
            return self.lookup(name) or [i for span in self.several(name) * everyone for i in span]

        named = list(map(people, names))
        strangers = [n for n, name in enumerate(names) if name and not named[n]]
        if strict and strangers:
            rows = np.unique(codes, return_index=True)[1][strangers]
            table.fault(rows, column, self.why_not(table, names[strangers[0]]))
        for name in (names[n] for n in strangers[:20] if not strict):
            table.note(
                f'"{name}" is no longer in {self.table.label}.{did_you_mean(name, self.workers)}'
            )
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
    """For runs of whole numbers: each member's run, and the member."""
    if lengths.sum() > 50_000_000:
        raise InputError(f"{label}: comes to over 50,000,000 days or weeks of people.")
    runs = np.repeat(np.arange(len(starts)), lengths)
    return runs, starts[runs] + np.arange(len(runs)) - (lengths.cumsum() - lengths)[runs]


def unpadded(name: str) -> str:
    return re.sub(r"^0+(?=\d+$)", "", name_key(name))
