"""Columns of numbers are read here, with the decimal mark that a file's numbers share."""

from collections.abc import Collection, Mapping
from functools import partial
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from annualhours.core.arrays import Floats
from annualhours.reading.tables import numerals
from annualhours.reading.tables.cells import SAMPLE
from annualhours.reading.tables.grid import NUMBER, matches
from annualhours.reading.tables.table import Table

TWO_WAYS = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}\s*[a-zA-Z%]*$"


def amounts(
    table: Table, units: Mapping[int, numerals.Unit], blank: str | None = None, summed: bool = False
) -> dict[int, Floats]:
    """Return each column's numbers of at least 0, with NaN for blanks and faults.

    `blank` is the error for a blank, if it is one. Numbers that are `summed` may not be merged.
    """
    encoded = {column: table.cells[column].dictionary_encode() for column in units}
    marks = marks_of_values(table, [cells.dictionary for cells in encoded.values()])
    found = {}
    for column, unit in units.items():
        found[column] = read_column(table, column, encoded[column], unit, marks, blank)
        refuse_out_of_range(table, column, found[column], signed=unit == "signed hours")
        if merged := [row for row, c in table.grid.copies if c == column and summed]:
            cause = "is merged with the row above, so it could count once or in each. Unmerge it."
            table.fault(np.isin(table.numbers, merged) & (found[column] > 0), column, cause)
    return found


def refuse_out_of_range(table: Table, column: int, values: Floats, signed: bool) -> None:
    """Record an error for the values that are negative or huge, and set them to NaN."""
    negative = (values < 0) & (not signed)
    table.fault(negative, column, lambda row: f"{values[row]:g} is negative.")
    table.fault(values > 1e12, column, "is over the limit of 10^12.")
    values[negative | (values > 1e12)] = np.nan


def read_column(
    table: Table,
    column: int,
    encoded: pa.DictionaryArray,
    unit: numerals.Unit,
    marks: set[str],
    blank: str | None,
) -> Floats:
    """Return a column's numbers. Plain values are read all at once, and the rest one by one."""
    texts = encoded.dictionary
    places = np.asarray(encoded.indices)
    decimals = f"([{min(marks)}][0-9]+)?" if len(marks) == 1 else ""
    plain = matches(texts, rf"^[0-9]{{1,15}}{decimals}$|^{NUMBER}[0-9.]+$")
    numbers = pc.replace_substring(pc.ascii_ltrim(pc.if_else(plain, texts, "0"), NUMBER), ",", ".")
    values: Floats = np.asarray(numbers.cast(pa.float64()))[places]
    if not plain.all():
        read = partial(
            numerals.parse_number, unit=unit, marks=marks, strict=bool(table.source.decimal)
        )
        codes, others = table.parse(column, read, blank, pc.if_else(plain, "0", texts).take(places))
        odd = ~plain[places]
        values[odd] = np.array(others, dtype=float)[codes[odd]]
    return values


def decimal_marks(table: Table, columns: Collection[int]) -> set[str]:
    """Return the decimal marks by which these columns of the table are to be read."""
    return marks_of_values(table, [table.cells[column] for column in columns])


def marks_of_values(table: Table, columns: Collection[pa.Array]) -> set[str]:
    """Return the decimal marks that the study names, these values prove, or else the file does."""

    def proven(cells: pa.Array) -> set[str]:
        telling = cells.filter(matches(cells, r"^[-+−\d\s'’]*[.,]")).unique()
        return numerals.marks_in_use(
            telling.filter(~matches(telling, TWO_WAYS))[:SAMPLE].to_pylist()
        )

    if table.source.decimal:
        return {numerals.MARKS[table.source.decimal]}
    if marks := set().union(*map(proven, columns)):
        return marks
    doubtful = list(
        chain(*(cells.filter(matches(cells, TWO_WAYS))[:SAMPLE].to_pylist() for cells in columns))
    )
    if not doubtful:
        return set()
    if marks := set().union(*map(proven, table.grid.columns)):
        return marks
    if table.grid.delimiter == "," and all("." in text for text in doubtful):
        table.note("the point is read as the decimal mark.")
        return {"."}
    whole = any(matches(cells, r"^\d+$").any() for cells in columns)
    if table.grid.delimiter == "," and whole and any(text.endswith("0") for text in doubtful):
        # A program that drops the decimals of 30 would have written 1,2 and not 1,200.
        table.warn(
            None,
            f'the comma in "{doubtful[0]}" is read as thousands. Set decimal: point, or decimal: comma if it is not.',
        )
        return {"."}
    return set()
