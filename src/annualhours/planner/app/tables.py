"""Each table beside what was made of it, with its errors and warnings and the ways to settle them."""

import re
from contextlib import suppress
from itertools import islice
from typing import Any

from annualhours.errors import Findings, InputError, Listing
from annualhours.planner.app.folder import LISTS, Folder, Place, value_at
from annualhours.planner.app.questions import asked
from annualhours.planner.handout.listings import lines_of
from annualhours.reading.absences import table as absences
from annualhours.reading.hours import reader as hours
from annualhours.reading.keys.sources import Source
from annualhours.reading.staff import carried, week_bounds
from annualhours.reading.staff import table as staff
from annualhours.reading.tables import dates
from annualhours.reading.tables.formats import read_bytes, read_grids
from annualhours.reading.tables.grid import as_text
from annualhours.text.phrases import spans

MOST_ROWS, MOST_COLUMNS = 200, 60
COLUMNS = {
    "demand": ("date", "week", "month", "year", "task", "hours"),
    "staff": staff.COLUMNS,
    "absences": absences.COLUMNS,
    "week_bounds": ("worker", "week", "year", *week_bounds.NAMES),
    "worked": hours.COLUMNS,
    "last_year": hours.COLUMNS,
    "previous_plan": (),
    "carried": ("worker", *carried.NAMES),
    "earlier_contracts": staff.COLUMNS,
}


def shown(value: Any) -> str:
    if value is None or value != value:
        return ""
    return f"{round(value, 3):.10g}" if isinstance(value, float) else str(value)


def listing_of(
    findings: Findings, file: str, sheet: Any, any_sheet: bool = False
) -> tuple[str, Listing]:
    """A table's label, and what was understood of it."""
    for label, own in (findings.listings or {}).items():
        if own.source and own.source.file == file and (any_sheet or own.source.sheet == sheet):
            return label, own
    return file, Listing()


def is_time(heading: str) -> bool:
    """Columns of days or weeks are read all together, so none has a menu of its own."""
    return bool(
        dates.looks_dated(heading)
        or dates.WEEK_NUMBER.fullmatch(heading)
        or re.fullmatch(r"[\d./ -]+", heading)
    )


def weeks_in(listing: Listing) -> str:
    weeks = sorted(set(listing.columns.get("week", ())))
    days = [str(day) for day in listing.columns.get("date", ())]
    dated = f", {min(days)} to {max(days)}" if days else ""
    return f"week{'s' * (len(weeks) > 1)} {spans(weeks)}{dated}" if weeks else ""


def table_at(
    folder: Folder, place: Place, file: str | None, findings: Findings, tasks: list[str]
) -> dict[str, Any]:
    role = str(place[2] if len(place) > 2 else place[0])
    keys = value_at(folder.keys, place) if file else {}
    keys = keys if isinstance(keys, dict) else {}
    table: dict[str, Any] = {
        "place": place,
        "role": role,
        "file": file,
        "keys": keys,
        "messages": [],
    }
    table["of"] = (
        value_at(folder.keys, [*place[:2], "name"]) if len(folder.keys[str(place[0])]) > 1 else None
    )
    if file is None:
        return table
    label, listing = listing_of(findings, file, keys.get("sheet"), role == "previous_plan")
    table |= {
        "label": label,
        "sheets": [],
        "rows": [],
        "kinds": listing.kinds,
        "names": [*COLUMNS[role], *tasks * (COLUMNS[role] == staff.COLUMNS)],
        "covers": weeks_in(listing) if role in LISTS else "",
    }
    with suppress(InputError, ValueError):  # the study's own reading gives the error
        grids = read_grids(
            read_bytes(folder.home / file, file),
            Source(file=file, encoding=keys.get("encoding")),
            Findings(),
        )
        grid = next(
            (
                own
                for own in grids
                if label.endswith(f'sheet "{own.sheet}"') or own.sheet == keys.get("sheet")
            ),
            grids[0],
        )
        rows = (
            [str(number), *map(as_text, row[:MOST_COLUMNS])]
            for number, row in zip(grid.numbers, grid.top(MOST_ROWS), strict=False)
        )
        table |= {
            "sheets": [own.sheet for own in grids if own.sheet],
            "rows": list(rows),
            "length": len(grid.numbers),
        }
    headings = listing.headings or max(
        (row[1:] for row in table["rows"][:10]), key=lambda row: sum(map(bool, row)), default=[]
    )
    table["columns"] = [
        [name or str(c + 1), listing.used.get(c)]
        for c, name in enumerate(headings[:MOST_COLUMNS])
        if not (name and is_time(name))
    ]
    lines = islice(lines_of(listing), MOST_ROWS + 1) if listing.columns else ()
    table["understood"] = [list(map(shown, line[:MOST_COLUMNS])) for line in lines]
    return table


def tables_of(
    folder: Folder, findings: Findings, tasks: list[str]
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """And the messages that are about none of them."""
    tables, others = (
        [table_at(folder, place, file, findings, tasks) for place, file in folder.places()],
        list[dict[str, Any]](),
    )
    for level in ("errors", "warnings", "notes"):
        for text in dict.fromkeys(getattr(findings, level)):
            about = (
                own
                for name in ("label", "file")
                for own in tables
                if own["file"] and text.startswith((f"{own[name]},", f"{own[name]}:"))
            )
            table = next(about, None)
            message = asked(level[:-1], text.removeprefix(f"{folder.path}, "), bool(table))
            (table["messages"] if table else others).append(message)
    return tables, others
