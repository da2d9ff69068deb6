"""CSV and its kin are read into a grid by Arrow."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from annualhours.errors import InputError
from annualhours.findings import Findings
from annualhours.reading.keys.sources import Source
from annualhours.reading.tables.grid import MARKS, MOST_CELLS, Grid, matches, refuse_over
from annualhours.text.byte_order import unicode_form
from annualhours.text.phrases import counted

QUOTED = r'"(?:[^"]|"")*"'
DROPPED = MARKS.encode() + b"\x1a"  # our marks of typed cells, and an old end of file
STRAY = re.compile("[\udc80-\udcff]")


def text_grid(data: bytes, source: Source, findings: Findings) -> Grid:
    label = source.file
    data = as_utf8(data, source, findings)
    if any(byte in data for byte in DROPPED):
        data = data.translate(None, DROPPED)
    if b"\0" in data:
        raise InputError(f"{label}: is not a CSV, TSV, xlsx, xls, ods or Parquet file.")
    if declared := re.match(rb'"?sep=([\t -~])"?[ ]*(?=[\r\n])', data):
        delimiter = declared[1].decode()
        data = data[declared.end() :]
    else:
        delimiter = max(
            "\t;,|", key=lambda mark: sum(sum(map(bool, row)) > 1 for row in first_rows(data, mark))
        )
    refuse_too_many_cells(data, delimiter.encode(), label)
    if b'"' in data and not is_strictly_quoted(data, delimiter):
        data = requoted(data, delimiter, label)
    widths = Counter(len(row) for row in first_rows(data, delimiter)[-50:] if row)
    return parsed(data, delimiter, widths.most_common(1)[0][0] if widths else 1, label)


def refuse_too_many_cells(data: bytes, delimiter: bytes, label: str) -> None:
    """Raise an InputError if the text has more cells than a table may, before any of it is parsed."""
    if len(data) <= MOST_CELLS:
        return
    rows = max(data.count(end) if end in data else 0 for end in (b"\n", b"\r"))
    if (cells := data.count(delimiter) + rows) > MOST_CELLS:
        lines = data[:1_000_000]  # some delimiters may be within quotes, in about this share
        unquoted = re.sub(rb'"[^"]*"', b"", lines)
        refuse_over(cells * (unquoted.count(delimiter) + 1) / (lines.count(delimiter) + 1), label)


def as_utf8(data: bytes, source: Source, findings: Findings) -> bytes:
    """Return the file's bytes in UTF-8, from whichever encoding they have."""
    if not (encoding := unicode_form(data) or source.encoding):
        if data.isascii():
            return data
        with suppress(pa.ArrowInvalid):
            pa.array([data], pa.binary()).cast(pa.string())
            return data
        if mended := with_stray_bytes(data, source.file, findings):
            return mended
        encoding = "windows-1252"
        findings.note(f"{source.file}: read as Windows-1252. If names look wrong, set encoding.")
    try:
        return data.decode(encoding).encode()
    except LookupError:
        raise InputError(f"{source.file}: the encoding {encoding} is not known.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{source.file}, row {line}: is not {encoding} text. Save it as UTF-8, or set encoding."
        ) from None


def with_stray_bytes(data: bytes, label: str, findings: Findings) -> bytes | None:
    """Return UTF-8 with its bytes of Windows-1252 mended, or None if it is not plainly UTF-8."""
    text = data.decode(errors="surrogateescape")
    strays = list(STRAY.finditer(text))
    latin = len(re.findall("[\xa0-\xff]", text))
    others = len(re.findall("[\u0100-\ud7ff]", text))
    if not latin and others <= len(strays):
        return None
    row = text.count("\n", 0, strays[0].start()) + 1
    findings.warn(
        f"{label}, row {row}: the file is UTF-8, but has {counted(len(strays), 'byte')} of another encoding, "
        "read as Windows-1252. Check the text in this row, and save the file as UTF-8."
    )
    return STRAY.sub(
        lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("windows-1252", "replace"), text
    ).encode()


def rows_of(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    """Return a reader of the text's rows that lets spaces beside a quoted value pass."""
    text = re.sub(rf'" +(?={re.escape(delimiter)}|\r|\n|$)', '"', text) if '" ' in text else text
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict
    )


def first_rows(data: bytes, delimiter: str) -> list[list[str]]:
    try:
        return list(islice(rows_of(data[:100_000].decode(errors="ignore"), delimiter), 100))
    except csv.Error:
        return []


def is_strictly_quoted(data: bytes, delimiter: str) -> bool:
    """Return whether every quotation mark is in place. Arrow lets a stray one swallow rows."""
    end = rf"\x{ord(delimiter):02x}\r\n"
    value = rf'(?:{QUOTED}|[^"{end}]*)'
    return bool(matches(pa.array([data], pa.binary()), rf"\A(?:{value}[{end}])*{value}\z")[0])


def requoted(data: bytes, delimiter: str, label: str) -> bytes:
    """Return the text with regular quoting, or raise an InputError that names the stray mark's row."""
    text = io.StringIO()
    number = 0
    writer = csv.writer(text, delimiter=delimiter)
    try:
        for row in rows_of(data.decode(), delimiter, strict=True):
            writer.writerow(row)
            number += 1
    except csv.Error:
        raise InputError(
            f'{label}, row {number + 1}: a quotation mark (") is out of place or never closed.'
        ) from None
    return text.getvalue().encode()


def parsed(data: bytes, delimiter: str, width: int, label: str) -> Grid:
    """Return the grid of a text whose rows mostly have `width` fields.

    Other rows, such as a title, are read one by one and put in their place.
    """
    odd: dict[int, str] = {}

    def set_aside(row: "arrow_csv.InvalidRow") -> str:
        odd[row.number] = row.text
        return "skip"

    names = list(map(str, range(width)))
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data or b"\n"),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 22),
            arrow_csv.ParseOptions(
                delimiter=delimiter,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
        others = list(csv.reader(odd.values(), delimiter=delimiter))
    except (pa.ArrowException, csv.Error) as error:
        raise InputError(f"{label}: is not a readable text table ({error}).") from None
    count = len(table) + len(odd)
    columns = [column.combine_chunks() for column in table.columns]
    numbers = np.arange(1, count + 1)
    fields = np.full(count, width)
    if odd:
        places = np.array(list(odd)) - 1
        fields[places] = list(map(len, others))
        refuse_over(count * fields.max(), label)
        order = np.argsort(np.append(np.delete(numbers - 1, places), places))
        columns += [pa.repeat("", len(table))] * (fields.max() - width)
        for c, column in enumerate(columns):
            cells = pa.array([row[c] if c < len(row) else "" for row in others], pa.string())
            columns[c] = pa.concat_arrays([column, cells]).take(order)
    return Grid(numbers, columns, delimiter=delimiter, fields=fields).tidied()
