"""Rows and columns that only total the others are found here, and checked or left out."""

from collections.abc import Collection
from contextlib import suppress

import numpy as np
import pyarrow.compute as pc

from annualhours.core.arrays import Flags, Floats, sums_by
from annualhours.reading.tables import numerals
from annualhours.reading.tables.cells import SAMPLE
from annualhours.reading.tables.grid import NUMBER, as_text, distinct, filled, matches
from annualhours.reading.tables.headings import quoted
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
        worded = cells.filter(matches(cells, r"^\pL\D*$")).unique().to_pylist()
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
            others = quoted(np.array(labels)[~doubtful])
            table.warn(
                column,
                f"the rows of {quoted(np.array(labels)[doubtful][:4])} may be totals, and are added to the others. "
                f'If they are, set where: {{"{table.header[column]}": [{others}]}} for this file.',
            )
    return found


def total_column(table: Table) -> int | None:
    """Use and return the last unused column of numbers whose heading is a word for a total."""
    for column in reversed(table.unused):
        heading = table.keys[column]
        if KNOWN.mentions(TOTAL, heading) and table.mostly(column, numerals.looks_numeric):
            return table.use(column, "total")
    return None


def check_total(table: Table, column: int, sums: Floats, first: Flags | None = None) -> None:
    """Warn of the rows whose total is not the `sums` that were read in them.

    In a melted table, only the `first` value of each row of the file counts.
    """
    codes, cells = distinct(table.cells[column])
    readings = np.full((len(cells), 2), np.nan)
    for n, cell in enumerate(cells):
        with suppress(ValueError, IndexError):
            readings[n] = [numerals.parse_number(cell, "hours", {mark}) for mark in ".,"]
    differs = (np.abs(readings[codes] - sums[:, None]) > 0.051 + 1e-3 * sums[:, None]).all(axis=1)
    for row in (rows := np.flatnonzero(differs & (True if first is None else first)))[:1]:
        table.warn(
            column,
            f"says {as_text(cells[codes[row]])} in row {table.numbers[row]}, but the columns that were read come to "
            f"{sums[row]:,.6g}{f', and {len(rows) - 1:,} more rows differ' * (len(rows) > 1)}. "
            "Put the missing hours in one of those, or put this column under ignore.",
        )


def check_melted_total(table: Table, column: int, values: Floats) -> None:
    """Warn of the file's rows whose total is not the sum of their melted `values`."""
    _, first, rows = np.unique(table.numbers, return_index=True, return_inverse=True)
    check_total(
        table,
        column,
        sums_by(rows, np.nan_to_num(values))[rows],
        np.isin(np.arange(len(table)), first),
    )
