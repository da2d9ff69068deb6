"""The cells of a CSV, TSV, xlsx or Parquet file, or of a DataFrame. The content decides the format."""

import codecs
import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from annualhours.errors import Findings, InputError
from annualhours.inputs.settings import Source

if TYPE_CHECKING:
    import pandas as pd

MOST_BYTES = 200_000_000
MOST_CELLS = 20_000_000
UNCOMPUTED = "a formula with no saved value"
INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))

Row = tuple[int, list[Any]]  # its number in the file, and its cells; "" is blank


class Grid(NamedTuple):
    """The rows that are not empty."""

    rows: list[Row]
    sheet: str | None = None
    delimiter: str | None = None
    hidden: bool = False
    fields: Sequence[int] = ()  # in each row of a text file, blank ones included


def read_grids(path: Path, source: Source, findings: Findings) -> list[Grid]:
    """One grid, or one for each sheet of a workbook."""
    label = source.file
    try:
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"{label}: is over the limit of {MOST_BYTES // 10**6} MB.")
        data = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{label}: no such file (looked for {path}).") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{label}: cannot be read: {error}.") from None
    if data.startswith(b"PK\x03\x04"):
        return workbook_grids(data, label)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{label}: is an old .xls or has a password. Save it as plain .xlsx.")
    if source.sheet:
        raise InputError(f"{label}: is not a workbook, so it has no sheet {source.sheet}.")
    if data.startswith(b"PAR1"):
        return [parquet_grid(data, label)]
    return [text_grid(decode(data, source, findings), label)]


def tidy(value: Any) -> Any:
    if isinstance(value, str):
        if not value.isascii():
            value = unicodedata.normalize("NFC", value).translate(INVISIBLE)
        return value.strip().rstrip("\x1a")
    if value is None or value != value:  # NaN
        return ""
    if isinstance(value, list | dict):
        return str(value)
    return float(value) if isinstance(value, Decimal) else value


def filled(rows: Iterable[tuple[int, Sequence[Any]]], label: str) -> list[Row]:
    kept, cells = [], 0
    for number, values in rows:
        if (cells := cells + len(values) + 1) > MOST_CELLS:
            raise InputError(f"{label}: is over the limit of {MOST_CELLS:,} cells.")
        row = [tidy(value) for value in values]
        while row and row[-1] == "":
            row.pop()
        if row:
            kept.append((number, row))
    return kept


def decode(data: bytes, source: Source, findings: Findings) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif data.startswith(codecs.BOM_UTF8):
        encoding = "utf-8-sig"
    elif source.encoding:
        encoding = source.encoding
    elif data[:200].count(0) > len(data[:200]) // 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    else:
        try:
            return data.decode()
        except UnicodeDecodeError:
            encoding = "windows-1252"
            findings.note(
                f"{source.file}: read as Windows-1252. If names look wrong, set encoding."
            )
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"{source.file}: the encoding {encoding} is not known.") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{source.file}, row {line}: is not {encoding} text. Save it as UTF-8, or set encoding."
        ) from None


def text_grid(text: str, label: str) -> Grid:
    if "\0" in text:
        raise InputError(f"{label}: is not a CSV, TSV, xlsx or Parquet file.")
    if declared := re.match(r'"?sep=(.)"?[ ]*(?=[\r\n])', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max("\t;,|", key=lambda mark: tabular_lines(text, mark))
    reader = csv_reader(text, delimiter, strict=True)
    rows: list[tuple[int, Sequence[Any]]] = []
    try:
        for row in reader:
            rows.append((len(rows) + 1, row))
    except csv.Error:
        raise InputError(
            f'{label}, row {len(rows) + 1}: a quotation mark (") is out of place or never closed.'
        ) from None
    return Grid(filled(rows, label), delimiter=delimiter, fields=[len(row) for _, row in rows])


def csv_reader(text: str, delimiter: str, strict: bool) -> Iterable[list[str]]:
    text = re.sub(rf'" +(?={re.escape(delimiter)}|\r|\n|$)', '"', text) if '" ' in text else text
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def tabular_lines(text: str, delimiter: str) -> int:
    """How many of the first lines the delimiter splits. It splits the header too; a decimal comma doesn't."""
    try:
        rows = list(islice(csv_reader(text[:50_000], delimiter, strict=False), 100))
    except csv.Error:
        return 0
    return sum(len([cell for cell in row if cell.strip()]) > 1 for row in rows)


def workbook_grids(data: bytes, label: str) -> list[Grid]:
    import openpyxl

    def sheets(values: bool) -> list[Grid]:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
            grids = []
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs record them wrongly
                rows = ([cell_value(cell, values) for cell in row] for row in sheet.iter_rows())
                hidden = sheet.sheet_state != "visible"
                grids.append(Grid(filled(enumerate(rows, 1), label), sheet.title, hidden=hidden))
            return grids

    try:
        if sum(f.file_size for f in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 5 * MOST_BYTES:
            raise InputError(f"{label}: unpacks to over {5 * MOST_BYTES // 10**6:,} MB.")
        grids = sheets(values=False)
        if any(UNCOMPUTED in row for grid in grids for _, row in grid.rows):
            for grid, computed in zip(grids, sheets(values=True), strict=True):
                fill_in_formulas(grid, dict(computed.rows))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets any error of zip or XML through
        raise InputError(f"{label}: is not a readable xlsx workbook ({error}).") from None
    return [g._replace(rows=filled(g.rows, label)) for g in grids]


def cell_value(cell: Any, computed: bool) -> Any:
    if cell.data_type == "f":
        return UNCOMPUTED
    # A formula whose saved result is empty text is a blank, unlike one that was never computed.
    return () if computed and cell.data_type == "str" and cell.value is None else cell.value


def fill_in_formulas(grid: Grid, computed: dict[int, list[Any]]) -> None:
    for number, row in grid.rows:
        for column, value in enumerate(computed.get(number, [])):
            if value != "" and row[column : column + 1] == [UNCOMPUTED]:
                row[column] = "" if value == () else value


def parquet_grid(data: bytes, label: str) -> Grid:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        if file.metadata.num_rows * file.metadata.num_columns > MOST_CELLS:
            raise InputError(f"{label}: is over the limit of {MOST_CELLS:,} cells.")
        table = file.read()
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{label}: is not a readable Parquet file ({error}).") from None
    columns = {}
    for n, (name, column) in enumerate(zip(table.column_names, table.columns, strict=True)):
        if column.type == pa.float32():  # so that 0.9 stays 0.9
            column = column.cast(pa.string()).cast(pa.float64())
        if not (name.startswith("__index_level_") and pa.types.is_integer(column.type)):
            columns[n] = [name, *column.to_pylist()]
    return Grid(filled(enumerate(zip(*columns.values(), strict=True)), label))


def frame_grid(frame: "pd.DataFrame", label: str) -> Grid:
    if any(frame.index.names) or frame.index.dtype.kind == "M":
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Grid(filled(enumerate([list(frame.columns), *cells]), label))
