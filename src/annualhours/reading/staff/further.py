"""This module reads the further columns of a staff table that an extension asks for, such as a wage."""

import copy
from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from annualhours.core.arrays import Flags, Ints
from annualhours.errors import InputError
from annualhours.reading.keys.values import name_key
from annualhours.reading.tables import numerals
from annualhours.reading.tables.amounts import amounts
from annualhours.reading.tables.grid import distinct, filled, matches, unguarded
from annualhours.reading.tables.headings import column_key, did_you_mean, quoted
from annualhours.reading.tables.table import Table

CURRENCY = r"^\p{Sc} ?|\s?\p{Sc}$"


def claim_further(table: Table, headings: Sequence[str]) -> dict[str, int]:
    """Return the column of each heading, and count it as used so that no question offers it for another role."""
    keys = list(map(column_key, table.header))
    columns = {}
    for heading in headings:
        if column_key(heading) not in keys:
            hint = did_you_mean(heading, table.header) or f" It has {quoted(table.header[:12])}."
            raise InputError(
                f'{table.place()}: no column "{heading}", which an extension reads.{hint}'
            )
        column = columns[heading] = keys.index(column_key(heading))
        table.selected.add(column)
        if (
            column in table.unused and table.keys[column] != "task"
        ):  # that one may yet give the tasks
            table.use(column, "for an extension")
    return columns


def planned_rows(workers: list[str], counts: Ints, starts: Ints) -> Flags:
    """Return whether each row is the latest of its worker, and stands for anyone."""
    latest = {name_key(workers[row]): row for row in np.argsort(starts, kind="stable").tolist()}
    return np.isin(np.arange(len(workers)), list(latest.values())) & (counts > 0)


def read_further(table: Table, column: int, needed: Flags) -> np.ndarray:
    """Return a column as numbers if most of it is, and otherwise as text. The `needed` rows may not be blank."""
    cells = table.cells[column]
    table.fault(needed & ~filled(cells), column, "is blank, but an extension reads this column.")
    bare = copy.copy(table)
    bare.cells = list(table.cells)
    bare.cells[column] = pc.replace_substring_regex(cells, CURRENCY, "")
    if not bare.mostly(column, numerals.looks_numeric):
        codes, labels = table.labels(column)
        return np.array(list(map(unguarded, labels)))[codes]
    codes, texts = distinct(bare.cells[column])
    stray = np.array([bool(text) and not numerals.looks_numeric(text) for text in texts])[codes]
    cause = "is not a number as the others are, and an extension reads this column."
    table.fault(stray, column, lambda row: f"{quoted([texts[codes[row]]])} {cause}")
    bare.cells[column] = pc.if_else(stray, "", bare.cells[column])
    unit: numerals.Unit = "share" if matches(cells, "%$").any() else "signed hours"
    return np.nan_to_num(amounts(bare, {column: unit})[column])
