"""Cells to the right of a table's last heading are refused, unless they are only remarks."""

import numpy as np
import pyarrow as pa

from annualhours.core.arrays import Flags, Ints
from annualhours.reading.tables import numerals
from annualhours.reading.tables.cells import SAMPLE
from annualhours.reading.tables.checked_cells import CheckedCells
from annualhours.reading.tables.grid import as_text, distinct, filled, first_filled


def cut_off_overflow(table: CheckedCells, header_place: int) -> dict[int, list[str]]:
    """Cut the table to its header's width, and return samples of any remarks beyond it by column."""
    width = len(table.header)
    beyond = dict(enumerate(table.cells[width:], width))
    table.cells = table.cells[:width]
    fields = table.grid.fields
    if table.grid.delimiter == "," and fields is not None and len(table):
        table.keep(~refuse_long_rows(table, beyond, fields[header_place:]))
        return {}
    if (numeric := refuse_unheaded_numbers(table, beyond)).any():
        table.keep(~numeric)
        return {}
    remarks = {c: first_filled(cells, SAMPLE) for c, cells in beyond.items()}
    return remarks if any(remarks.values()) else {}


def refuse_long_rows(table: CheckedCells, beyond: dict[int, pa.Array], fields: Ints) -> Flags:
    """Record an error for the rows with too many fields, and return them. `fields` begin with the header's.

    An unquoted decimal comma pushes the rest of its row to the right, perhaps only into blanks.
    """
    long: Flags = (fields[1:] > fields[0]) & (np.ptp(fields[1:]) > 0)
    for cells in beyond.values():
        long |= filled(cells)
    if long.any():
        cause = f"the row has more fields than the header's {len(table.header)}."
        table.fault(long, None, f"{cause} A value with a comma needs quotes.")
        errors = table.findings.errors
        errors[-1] = errors[-1].replace(
            ": the row", f", column {fields[1 + long.argmax()]}: the row", 1
        )
    return long


def refuse_unheaded_numbers(table: CheckedCells, beyond: dict[int, pa.Array]) -> Flags:
    """Record an error if any rows have a number under no heading, and return those rows."""
    numeric = np.zeros(len(table), dtype=bool)
    for codes, values in map(distinct, beyond.values()):
        numeric |= np.array(list(map(numerals.looks_numeric, values)), dtype=bool)[codes]
    if numeric.any():
        row = int(numeric.argmax())
        last = max(column for column, cells in beyond.items() if cells[row].as_py())
        value = as_text(beyond[last][row].as_py())
        table.findings.errors.append(f'{table.place(row, last)}: "{value}" has no heading.')
    return numeric
