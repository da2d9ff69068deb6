"""A design is a table with a row for each point, whose headings are keys of the study."""

import re
from functools import partial

from annualhours.errors import InputError
from annualhours.findings import Findings
from annualhours.reading.keys.sources import Source
from annualhours.reading.reader import Reader
from annualhours.reading.tables import numerals
from annualhours.reading.tables.amounts import decimal_marks
from annualhours.reading.tables.closing import close_table
from annualhours.reading.tables.grid import as_text
from annualhours.reading.tables.headings import HEADER_WITHIN, column_key
from annualhours.reading.tables.table import Table
from annualhours.study.keys.sweep import POINT, Point

KEY = re.compile(r"demand_scale|[a-z_]+(\[\d+\])?(\.[A-Za-z][\w-]*(\[\d+\])?)+")


def read_design(reader: Reader, source: Source, findings: Findings) -> list[Point]:
    """Return the points of a design's file, or raise an InputError with its faults."""
    tops = (grid.top(HEADER_WITHIN) for grid in reader.grids(source, findings))
    cells = (as_text(cell) for top in tops for row in top for cell in row)
    names = [column_key(key) for key in (*source.columns, *filter(KEY.fullmatch, cells))]
    if not names:
        raise InputError(
            f"{source.file}: no heading is a key that can be swept, such as contract.year_max."
        )
    with findings.collecting():
        points = reader.understood(source, findings, points_in, names)
    findings.raise_errors()
    return points


def points_in(table: Table) -> list[Point]:
    """Return the place in the file and the values of each row of a design."""
    if not len(table):
        raise InputError(f"{table.label}: has no rows below its header.")
    keys = keys_by_column(table)
    if not table.sound:
        return []
    read = partial(value_of, marks=decimal_marks(table, keys), strict=bool(table.source.decimal))
    columns = {}
    for column, key in keys.items():
        codes, values = table.parse(table.use(column, key), read, "is blank.")
        columns[key] = [values[code] for code in codes]
    close_table(table)
    table.findings.listed(table.label, lambda: {"row": table.numbers} | columns)
    return [
        (table.place(row), {key: values[row] for key, values in columns.items()})
        for row in range(len(table))
    ]


def keys_by_column(table: Table) -> dict[int, str]:
    """Return the key that each column of a design sets, and record an error for any other heading."""
    renamed = {column_key(key): key for key in table.source.columns}
    keys = {c: renamed.get(table.keys[c], table.header[c]) for c in table.unused if table.keys[c]}
    for column, key in list(keys.items()):
        if list(keys.values()).index(key) != list(keys).index(column):
            table.error(column, "this heading appears twice.")
        elif key == POINT or (column in table.selected and not KEY.fullmatch(key)):
            table.selected.add(column)
            del keys[column]
        elif not KEY.fullmatch(key):
            table.error(
                column,
                "is not a key that can be swept, such as contract.year_max. If it sets nothing, put it under ignore.",
            )
    return keys


def value_of(cell: str, marks: set[str], strict: bool) -> float | str:
    """Return a cell's number as it would be written in the study, where a share keeps its % sign."""
    if share := re.fullmatch(r"(.*?)\s*%", cell):
        percent = numerals.parse_number(share[1], "signed hours", marks, strict)
        return f"{percent:.12f}".rstrip("0").rstrip(".") + "%"
    number = numerals.parse_number(cell, "signed hours", marks, strict)
    return int(number) if number == int(number) else number
