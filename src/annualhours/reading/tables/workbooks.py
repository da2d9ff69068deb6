"""Workbooks are read into grids: xlsx and ods by calamine, and xls by xlrd.

Calamine gives an error or a formula with no saved value as a blank, says nothing of hidden rows, and
lays out a sheet before it can be asked its size. So each sheet's XML is looked over first.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import product
from typing import IO, Any, Literal
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from annualhours.errors import InputError
from annualhours.reading.tables.grid import FAULT, Grid, of_rows, refuse_over

UNCOMPUTED = FAULT + "a formula with no saved value. Open the workbook and save it again."
DURATION = re.compile(r"(-)?P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
Cell = tuple[int, int]  # row and column, from 0


@dataclass
class SheetMarks:
    """This is what a sheet holds beside its values."""

    overrides: dict[Cell, str | timedelta] = field(default_factory=dict)  # errors, and durations
    merges: list[tuple[Cell, Cell]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


def error_cell(code: str) -> str:
    return f"{FAULT}holds the spreadsheet error {code}."


def workbook_grids(data: bytes, label: str, most_bytes: int) -> list[Grid]:
    try:
        return list(
            zipped(data, label, most_bytes) if data.startswith(b"PK") else old_excel(data, label)
        )
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # any error of zip or XML, or a panic in calamine
        kind = "xlsx or ods" if data.startswith(b"PK") else "xls"
        raise InputError(
            f"{label}: is not a readable {kind} workbook ({error}). Save it as plain .xlsx, with no password."
        ) from None


def grid_of(rows: list[list[Any]], marks: SheetMarks, name: str, hidden: bool) -> Grid:
    """Return a sheet's grid, in which a cell that is merged downward counts in each of its rows."""
    height = max([len(rows), *(row + 1 for row, _ in marks.overrides)])
    width = max([0, *map(len, rows), *(column + 1 for _, column in marks.overrides)])
    rows += [[] for _ in range(height - len(rows))]
    for cells in rows:
        cells += [""] * (width - len(cells))
    for (row, column), fault in marks.overrides.items():
        rows[row][column] = fault
    copies = set()
    for (top, left), (bottom, _) in marks.merges:
        for row in range(top + 1, min(bottom + 1, height) if left < width else 0):
            if rows[row][left] == "" and any(cell != "" for cell in rows[row]):
                rows[row][left] = rows[top][left]
                copies.add((row + 1, left))
    unseen = {
        "hidden_rows": {row + 1 for row in marks.hidden_rows},
        "hidden_columns": marks.hidden_columns,
    }
    return of_rows(rows, sheet=name, hidden=hidden, copies=copies, **unseen)


def zipped(data: bytes, label: str, most_bytes: int) -> Iterator[Grid]:
    """Yield the grid of each worksheet of an xlsx or ods file."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(file.file_size for file in archive.infolist()) > most_bytes:
        raise InputError(f"{label}: unpacks to over {most_bytes // 10**6:,} MB.")
    marks = (ods_marks if "content.xml" in archive.namelist() else xlsx_marks)(archive, label)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            found = marks[about.name]
            found.merges += sheet.merged_cell_ranges or []
            hidden = about.visible != SheetVisibleEnum.Visible
            yield grid_of(sheet.to_python(skip_empty_area=False), found, about.name, hidden)


def pieces(file: IO[bytes], end: bytes) -> Iterator[bytes]:
    """Yield the file in pieces, each cut only after `end`."""
    rest = b""
    while more := file.read(1 << 22):
        whole, found, rest = (rest + more).rpartition(end)
        yield whole + found
    yield rest


def elements(
    file: IO[bytes], *events: Literal["start", "end"]
) -> Iterator[tuple[str, str, dict[str, str], ElementTree.Element]]:
    """Yield each event of parsing, with the element's tag and attributes out of their namespaces."""
    for event, element in ElementTree.iterparse(file, events):
        attributes = {key.rpartition("}")[2]: value for key, value in element.attrib.items()}
        yield event, element.tag.rpartition("}")[2], attributes, element


def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**n for n, letter in enumerate(reversed(letters)))


def xlsx_marks(archive: zipfile.ZipFile, label: str) -> dict[str, SheetMarks]:
    """Return the marks of each sheet of an xlsx file, and refuse one that has too many cells."""
    book = next(name for name in archive.namelist() if name.endswith("workbook.xml"))
    folder = book.removesuffix("workbook.xml")
    links = elements(archive.open(f"{folder}_rels/workbook.xml.rels"), "end")
    targets = {link["Id"]: link["Target"] for _, tag, link, _ in links if tag == "Relationship"}
    marks = {}
    cells = 0
    for _, tag, sheet, _ in elements(archive.open(book), "end"):
        if tag != "sheet":
            continue
        path = target[1:] if (target := targets[sheet["id"]]).startswith("/") else folder + target
        height = width = values = 0
        special = False
        for piece in pieces(archive.open(path), b"row>"):
            values += piece.count(b"v>") // 2 + piece.count(b"is>") // 2
            refuse_over(cells + values, label)
            # Only cells with a value count: a format alone may reach the last row or column.
            last = piece.rfind(b' r="', 0, max(piece.rfind(b"v>"), piece.rfind(b"is>"), 0))
            found = re.match(rb' r="[A-Z]*(\d+)', piece[last : last + 20]) if last >= 0 else None
            height = max(height, int(found[1])) if found else height
            wide = re.findall(rb' r="([A-Z]{2,3})\d+"[^>/]*>', piece)
            width = max([width, *(column_number(letters.decode()) for letters in set(wide))])
            special = special or any(
                sign in piece
                for sign in (b't="e"', b"f>", b"<f ", b":f ", b'hidden="1"', b'hidden="true"')
            )
        refuse_over(cells := cells + max(values, height * width), label)
        marks[sheet["name"]] = xlsx_sheet_marks(archive.open(path)) if special else SheetMarks()
    return marks


def xlsx_sheet_marks(file: IO[bytes]) -> SheetMarks:
    """Return the errors, unsaved formulas and hidden parts in one sheet's XML."""
    marks = SheetMarks()
    row = column = -1
    for event, tag, attributes, element in elements(file, "start", "end"):
        hidden = attributes.get("hidden") in ("1", "true")
        if event == "start":
            if tag == "row":
                row = int(attributes.get("r", row + 2)) - 1
                column = -1
                marks.hidden_rows.update([row] * hidden)
            elif tag == "col" and hidden:
                marks.hidden_columns.update(
                    range(int(attributes["min"]) - 1, int(attributes["max"]))
                )
        elif tag == "c":
            column = (
                column_number(attributes.get("r", "").rstrip("0123456789")) - 1
                if "r" in attributes
                else column + 1
            )
            value = element.findtext("{*}v")
            if attributes.get("t") == "e":
                marks.overrides[row, column] = error_cell(value or "#N/A")
            elif not value and attributes.get("t") != "str" and element.find("{*}f") is not None:
                marks.overrides[row, column] = UNCOMPUTED
        elif tag == "row":
            element.clear()
    return marks


def ods_marks(archive: zipfile.ZipFile, label: str) -> dict[str, SheetMarks]:
    """Return the marks of each sheet of an ods file, and refuse one that has too many cells."""
    values = 0
    for piece in pieces(archive.open("content.xml"), b"table-row>"):
        refuse_over(values := values + piece.count(b"office:value-type="), label)
    marks: dict[str, SheetMarks] = {}
    sheet = SheetMarks()
    row = column = height = width = cells = 0
    repeats = 1
    for event, tag, attributes, element in elements(archive.open("content.xml"), "start", "end"):
        across = int(attributes.get("number-columns-repeated", 1))
        hidden = attributes.get("visibility", "visible") != "visible"
        if (event, tag) == ("start", "table"):
            cells += height * width
            sheet = marks.setdefault(attributes["name"], SheetMarks())
            row = column = height = width = 0
        elif (event, tag) == ("start", "table-column"):
            sheet.hidden_columns.update(range(column, column + across * hidden))
            column += across
        elif (event, tag) == ("start", "table-row"):
            column = 0
            repeats = int(attributes.get("number-rows-repeated", 1))
            sheet.hidden_rows.update(range(row, row + min(repeats, 10**4) * hidden))
        elif (event, tag) == ("end", "table-row"):
            row += repeats
            element.clear()
        elif event == "end" and tag.endswith("table-cell"):
            if "value-type" in attributes or "formula" in attributes:
                height = row + repeats
                width = max(width, column + across)
                refuse_over(cells + height * width, label)
            if (override := ods_override(attributes, element)) is not None:
                places = product(range(row, row + repeats), range(column, column + across))
                sheet.overrides |= dict.fromkeys(places, override)
            if (down := int(attributes.get("number-rows-spanned", 1))) > 1:
                sheet.merges.append(((row, column), (row + down - 1, column)))
            column += across
    return marks


def ods_override(attributes: dict[str, str], cell: ElementTree.Element) -> str | timedelta | None:
    """Return the fault or the duration in a cell of an ods file, which calamine would lose."""
    if "value-type" not in attributes:
        return UNCOMPUTED if "formula" in attributes and not len(cell) else None
    if attributes["value-type"] == "error":
        return error_cell("".join(cell.itertext()))
    if span := DURATION.fullmatch(attributes.get("time-value", "")):
        days, hours, minutes, seconds = (float(part or 0) for part in span.groups()[1:])
        length = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
        return -length if span[1] else length
    return None


def old_excel(data: bytes, label: str) -> Iterator[Grid]:
    """Yield the grid of each sheet of an xls file."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE and cell.value < 10_000:  # a time, or a duration
            return timedelta(seconds=round(cell.value * 86400))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code[cell.value])
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    cells = 0
    for sheet in map(book.sheet_by_index, range(book.nsheets)):
        refuse_over(cells := cells + sheet.nrows * sheet.ncols, label)
        marks = SheetMarks(
            merges=[
                ((top, left), (bottom - 1, right - 1))
                for top, bottom, left, right in sheet.merged_cells
            ],
            hidden_rows={n for n, row in sheet.rowinfo_map.items() if row.hidden},
            hidden_columns={n for n, column in sheet.colinfo_map.items() if column.hidden},
        )
        yield grid_of(
            [list(map(value, row)) for row in sheet.get_rows()],
            marks,
            sheet.name,
            bool(sheet.visibility),
        )
        book.unload_sheet(sheet.name)
