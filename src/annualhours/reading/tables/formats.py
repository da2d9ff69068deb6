"""A file or DataFrame is read into grids. The content decides the format, not the name."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from annualhours.errors import InputError
from annualhours.findings import Findings
from annualhours.reading.keys.sources import Source
from annualhours.reading.tables.grid import Grid, as_cell, of_values, refuse_over
from annualhours.reading.tables.text import text_grid

if TYPE_CHECKING:
    import pandas as pd

MOST_BYTES = 200_000_000
MOST_UNPACKED = 5 * MOST_BYTES


def read_bytes(path: Path, label: str) -> bytes:
    try:
        data = None if path.stat().st_size > MOST_BYTES else path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{label}: no such file (looked for {path}).") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{label}: cannot be read: {error}.") from None
    if data is None:
        raise InputError(f"{label}: is over the limit of {MOST_BYTES // 10**6} MB.")
    return data


def read_grids(data: bytes, source: Source, findings: Findings) -> list[Grid]:
    """Return the file's one grid, or one for each sheet of a workbook."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from annualhours.reading.tables.workbooks import workbook_grids

        return workbook_grids(data, source.file, MOST_UNPACKED)
    if source.sheet:
        raise InputError(f"{source.file}: is not a workbook, so it has no sheet {source.sheet}.")
    if data.startswith(b"PAR1"):
        return [parquet_grid(data, source.file)]
    if is_calendar(data):
        raise InputError(f"{source.file}: is a calendar, which can only be read as absences.")
    return [text_grid(data, source, findings)]


def is_calendar(data: bytes) -> bool:
    return b"BEGIN:VCALENDAR" in data[:100].replace(b"\0", b"").upper()


def parquet_grid(data: bytes, label: str) -> Grid:
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        refuse_over(about.num_rows * about.num_columns, label)
        batches = []
        size = 0
        for batch in file.iter_batches(4096, use_threads=False):
            if (size := size + batch.nbytes) > MOST_UNPACKED:
                raise InputError(f"{label}: unpacks to over {MOST_UNPACKED // 10**6:,} MB.")
            batches.append(batch)
        table = pa.Table.from_batches(batches, file.schema_arrow)
        columns = [
            pa.concat_arrays([pa.array([name]), as_cells(column.combine_chunks())])
            for name, column in zip(table.column_names, table.columns, strict=True)
            if not (name.startswith("__index_level_") and pa.types.is_integer(column.type))
        ]
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{label}: is not a readable Parquet file ({error}).") from None
    return Grid(np.arange(len(table) + 1), columns).tidied()


def as_cells(column: pa.Array) -> pa.Array:
    """Return a Parquet column of any type as cells of text."""
    kind = column.type
    if pa.types.is_dictionary(kind):
        return as_cells(column.dictionary_decode())
    if kind == pa.float32():  # so that 0.9 stays 0.9
        return as_cells(column.cast(pa.string()).cast(pa.float64()))
    if pa.types.is_timestamp(kind):
        seconds = column.cast(pa.timestamp("s", kind.tz), safe=False)
        texts = seconds.cast(pa.string()).fill_null("")  # with its offset, if it has a zone
        return texts if kind.tz else pc.replace_substring(texts, " 00:00:00", "")
    if pa.types.is_integer(kind) or pa.types.is_string(kind) or pa.types.is_large_string(kind):
        return column.cast(pa.string()).fill_null("")
    if pa.types.is_nested(kind) or pa.types.is_null(kind):
        return of_values(column.to_pylist())
    encoded = column.dictionary_encode()
    return of_values(encoded.dictionary.to_pylist()).take(encoded.indices).fill_null("")


def frame_grid(frame: "pd.DataFrame") -> Grid:
    if any(frame.index.names) or frame.index.dtype.kind == "M":
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().T.tolist()
    columns = [
        of_values([as_cell(name), *values])
        for name, values in zip(frame.columns, cells, strict=True)
    ]
    return Grid(np.arange(len(frame) + 1), columns).tidied()
