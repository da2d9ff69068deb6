"""Files are written so that they appear whole or not at all, and Parquet carries its format version."""

import uuid
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from annualhours.errors import InputError
from annualhours.results.schemas import FORMAT_VERSION, VERSION_KEY

UNFINISHED = ".unfinished"
FEW_ROWS = 200  # for no more, dictionaries and statistics cost more time than they save
guards: list[Callable[[], None]] = []  # each may stop a file from being written


def write_bytes(path: Path, data: bytes) -> None:
    for guard in guards:
        guard()
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex[:12]}{UNFINISHED}")
    try:
        temporary.write_bytes(data)
        temporary.replace(path)
    except BaseException as error:
        temporary.unlink(missing_ok=True)
        if isinstance(error, OSError):
            error.filename, error.filename2 = str(path), None  # the name that the user knows
        raise


def write_table(path: Path, table: pa.Table) -> None:
    buffer = pa.BufferOutputStream()
    large = len(table) > FEW_ROWS
    options = {"use_dictionary": large, "write_statistics": large}
    pq.write_table(table.combine_chunks(), buffer, write_page_checksum=True, **options)
    write_bytes(path, buffer.getvalue().to_pybytes())


def write_rows(path: Path, rows: Iterable[Mapping[str, Any]], schema: pa.Schema) -> None:
    write_table(path, pa.Table.from_pylist(list(rows), schema))


def read_table(path: Path) -> pa.Table:
    try:
        table = pq.ParquetFile(
            pa.BufferReader(path.read_bytes()), page_checksum_verification=True
        ).read(use_threads=False)
    except (OSError, pa.ArrowException):
        raise InputError(f"{path}: is missing or damaged. Run the study again.") from None
    if int((table.schema.metadata or {}).get(VERSION_KEY, 0)) > FORMAT_VERSION:
        raise InputError(
            f"{path}: was written by a later release of annualhours. Upgrade to read it."
        )
    return table
