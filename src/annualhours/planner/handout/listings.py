"""This module writes each table as it was understood, as plain CSV with the file's row beside each line."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from annualhours.core.arrays import Ints
from annualhours.errors import InputError
from annualhours.findings import Listing
from annualhours.reading.keys.calendar import DAYS
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.table import StaffTable
from annualhours.results.store import write_bytes


def lines_of(listing: Listing) -> Iterator[list[object]]:
    """Yield a listing's headings, and then its lines in the file's order, with those that were left out."""
    columns: dict[str, list[object]] = {"row": []} | {
        name: np.asarray(values).tolist() for name, values in listing.columns.items()
    }
    lines: list[list[Any]] = [[*line, None] for line in zip(*columns.values(), strict=True)]
    for rows, why in listing.left_out:
        lines += [[row, *[None] * (len(columns) - 1), why] for row in dict.fromkeys(rows.tolist())]
    yield [*columns, "left out"]
    yield from sorted(lines, key=lambda line: line[0])


def cell_text(value: object) -> str:
    """Return a value as text for a CSV file. A leading apostrophe keeps a spreadsheet from running it as a formula."""
    if isinstance(value, str):
        return re.sub(r"^(?=[=+@-])", "'", value)
    if value is None or value != value:
        return ""
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def as_csv(lines: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(cell_text, line) for line in lines)
    return text.getvalue().encode()


def write_listings(listings: Mapping[str, Listing], folder: Path, inputs: list[Path]) -> list[str]:
    """Write a file for each listing into the folder, without overwriting `inputs`, and return the files' names."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Name a folder for --tables.")
    files: dict[str, Listing] = {}
    for label, listing in listings.items():
        if not (listing.columns or listing.left_out):
            continue
        file, _, sheet = label.partition(', sheet "')
        stem = re.sub(r"[^\w.-]+", "-", f"{Path(file).stem} {sheet}").strip("-.")
        names = (f"{stem}{f'-{n}' * (n > 1)}.as-read.csv" for n in range(1, len(listings) + 1))
        files[next(name for name in names if name not in files)] = listing
    for name, listing in files.items():
        if (folder / name).resolve() in {path.resolve() for path in inputs}:
            raise InputError(
                f"{folder / name}: is one of the study's inputs. Name another folder for --tables."
            )
        write_bytes(folder / name, as_csv(lines_of(listing)))
    return list(files)


def as_rows(columns: Mapping[str, ArrayLike]) -> list[list[Any]]:
    """Return the columns as a row of headings, followed by a row for each entry."""
    values = (np.asarray(column, dtype=object) for column in columns.values())
    return [list(columns), *map(list, zip(*values, strict=True))]


def contract_columns(table: StaffTable, rows: Ints | slice, year: Year) -> dict[str, Any]:
    """Return what these rows of a staff table say of skills, hours and working days, as columns to write."""
    columns: dict[str, Any] = {
        name: values[rows]
        for name, values in (table.efficiency | table.numbers).items()
        if name not in ("count", "balance", "leave_carried")
    }
    if (shares := columns.pop("year_max_share", None)) is not None:
        pairs = zip(shares, columns["year_max"], strict=True)
        columns["year_max"] = [
            hours if np.isnan(share) else f"{100 * share:.10g}%" for share, hours in pairs
        ]
    if (table.working[rows] != year.working).any():
        columns["working_days"] = [" ".join(np.array(DAYS)[days]) for days in table.working[rows]]
    return columns
