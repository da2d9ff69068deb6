"""Rows and columns that only total the others are found here, and checked or left out."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import compress

import numpy as np
import pyarrow.compute as pc

from annualhours.core.arrays import Flags, Floats, sums_by
from annualhours.reading.tables import numerals
from annualhours.reading.tables.asking import line
from annualhours.reading.tables.cells import SAMPLE
from annualhours.reading.tables.checked_cells import DoubtfulRows
from annualhours.reading.tables.grid import NUMBER, as_text, distinct, filled, matches
from annualhours.reading.tables.headings import quoted
from annualhours.reading.tables.row_warnings import warn_of_rows
from annualhours.reading.tables.table import Table
from annualhours.reading.words.vocabulary import KNOWN, SETTLED

TOTAL = "values.total"
EVERYONE = ("all", "alle", "todos", "ensemble")  # a total only where its figures say so


def leave_out_totals(table: Table, key: int, spared: Collection[str] = ()) -> None:
    """Leave out the rows that are labelled as totals, in the column `key` or the first.

    A last row that sums the others goes too, if its key is blank or mentions a total.
    """
    totals = np.zeros(len(table), dtype=bool)
    for column in {0, key}:
        cells = table.cells[column]
        labels = cells.filter(pc.greater_equal(cells, "A")).unique()  # numbers sort before letters
        worded = labels.filter(matches(labels, r"^\pL\D*$")).to_pylist()
        for label in (word for word in worded if word.casefold() not in (*spared, *EVERYONE)):
            settled = SETTLED.has(TOTAL, label) or SETTLED.plain(label).casefold() == "sum"
            if settled or (
                table.words.has(TOTAL, label) and table.words.rank("worker", label) is None
            ):
                totals |= np.asarray(pc.equal(cells, label))
                if not settled:
                    table.new_words.others.append(
                        f'"{label}" as a row of totals. Delete that row, or rename it.'
                    )
    label = as_text(table.cells[key][-1].as_py()) if len(table) else "none"
    if len(table) > 2 and (not label or KNOWN.mentions(TOTAL, label)):
        totals[-1] |= sums_the_rest(table, ~totals)
    table.leave_out(totals, "of totals")


def sums_the_rest(table: Table, counted: Flags) -> bool:
    """Return whether each number in the last row is the sum of the `counted` rows above it."""

    def value(cell: str) -> list[float]:
        return list(numerals.readings(cell.lstrip(NUMBER)).values()) or [0]

    found = []
    for cells in (
        column
        for column in table.cells
        if filled(column[-1:])[0] and numerals.looks_numeric(column[-1].as_py())
    ):
        codes, texts = distinct(cells)
        ways = np.array([(value(text) * 2)[:2] for text in texts])[codes]
        found.append(np.isclose(ways[:-1][counted[:-1]].sum(axis=0)[:, None], ways[-1], 1e-3).any())
    return bool(found) and all(found)


def subtotals(table: Table, amounts: Floats) -> Flags:
    """Return the rows that are sums of others already, and warn of those that only may be."""
    found = np.zeros(len(table), dtype=bool)
    for column in (c for c in table.columns if c not in table.used):
        if len(table.cells[column][:SAMPLE].unique()) > SAMPLE // 2:
            continue  # an id or a time, not a group
        codes, labels = table.labels(column)
        sums = sums_by(codes, amounts * ~found, len(labels))
        named = np.array([KNOWN.mentions(TOTAL, label) for label in labels], dtype=bool)
        levels = sums[named].sum() / max(sums[~named].sum(), 1e-9)  # of totals above the same rows
        if named.any() and 0.5 < levels < 9 and abs(levels - round(levels)) < 2e-3:
            found |= named[codes]
            continue
        doubtful = named & ~named.all() | (
            np.isclose(2 * sums, sums.sum(), 1e-4, 0) & (np.count_nonzero(sums) > 2)
        )
        if doubtful.any() and column not in table.selected:
            kept = [label or None for label in compress(labels, ~doubtful)]
            where = table.source.where | {table.header[column]: kept}
            cause = f"{quoted(np.array(labels)[doubtful][:4])} may be totals, and are added to the others"
            advice = f"If they are, set {line('where', where)} for this file."
            table.doubtful.append(DoubtfulRows(column, doubtful[codes], cause, advice))
    return found


def total_column(table: Table) -> int | None:
    """Use and return the last unused column of numbers whose heading is a word for a total."""
    for column in reversed(table.unused):
        heading = table.keys[column]
        if KNOWN.mentions(TOTAL, heading) and table.mostly(column, numerals.looks_numeric):
            return table.use(column, "total")
    return None


def check_total(
    table: Table,
    column: int,
    sums: Sequence[Floats],
    counting: Flags | None = None,
    hours_per_unit: float = 1,
) -> None:
    """Warn of the rows whose total is none of the `sums` that can be made of what was read in them.

    Only the rows that are `counting` are looked at.
    """
    codes, cells = distinct(table.cells[column])
    readings = np.full((len(cells), 2), np.nan)
    for n, cell in enumerate(cells):
        with suppress(ValueError, IndexError):
            readings[n] = [numerals.parse_number(cell, "hours", {mark}) for mark in ".,"]
    gaps = np.min([np.abs(readings[codes] - each[:, None]) for each in sums], axis=(0, 2))

    def detail(row: int) -> str:
        given = as_text(cells[codes[row]])
        return f"which says {given}, but the columns that were read come to {sums[0][row]:,.6g}"

    warn_of_rows(
        table,
        column,
        gaps > 0.051 + 1e-3 * sums[0],
        "differs from what was read",
        gaps * hours_per_unit,
        "Put the missing hours in one of those, or put this column under ignore.",
        inside=counting,
        detail=detail,
    )


def check_melted_total(
    table: Table,
    column: int,
    values: Floats,
    inside: Flags | None = None,
    hours_per_unit: float = 1,
) -> None:
    """Warn of the file's rows whose total is not the sum of their melted `values`.

    A row counts if any of its values is `inside` the calendar.
    """
    _, first, rows = np.unique(table.numbers, return_index=True, return_inverse=True)
    counting = np.isin(np.arange(len(table)), first if inside is None else first[rows[inside]])
    check_total(
        table, column, [sums_by(rows, np.nan_to_num(values))[rows]], counting, hours_per_unit
    )
