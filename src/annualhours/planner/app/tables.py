"""This shows each table beside what was made of it, with its errors and warnings and the ways to settle them."""

import re
from contextlib import suppress
from itertools import islice
from typing import Any

from annualhours.errors import InputError
from annualhours.findings import Findings, Listing
from annualhours.planner.app.folder import LISTS, Folder, Place, role_at, value_at
from annualhours.planner.app.leavers import FormerStaff
from annualhours.planner.app.questions import asked, stranger_in
from annualhours.planner.handout.listings import lines_of
from annualhours.reading.absences import table as absences
from annualhours.reading.hours import reader as hours
from annualhours.reading.keys.sources import Source
from annualhours.reading.staff import carried, week_bounds
from annualhours.reading.staff import table as staff
from annualhours.reading.tables import dates
from annualhours.reading.tables.formats import read_bytes, read_grids
from annualhours.reading.tables.grid import as_text
from annualhours.text.phrases import counted, spans

MOST_ROWS = 200
MOST_COLUMNS = 60
COLUMNS = {
    "demand": ("date", "week", "month", "year", "task", "hours"),
    "staff": staff.COLUMNS,
    "absences": absences.COLUMNS,
    "week_bounds": ("worker", "week", "year", *week_bounds.NAMES),
    "worked": hours.COLUMNS,
    "last_year": hours.COLUMNS,
    "previous_plan": (),
    "carried": ("worker", *carried.NAMES),
    "carried_absences": absences.COLUMNS,
    "earlier_contracts": staff.COLUMNS,
    "leavers": staff.COLUMNS,
}


def shown(value: Any) -> str:
    """Return a cell's value as the page shows it."""
    if value is None or value != value:
        return ""
    return f"{round(value, 3):.10g}" if isinstance(value, float) else str(value)


def listing_of(
    findings: Findings, file: str, sheet: Any, any_sheet: bool = False
) -> tuple[str, Listing]:
    """Return a table's label, and what was understood of it."""
    for label, listing in (findings.listings or {}).items():
        if (
            listing.source
            and listing.source.file == file
            and (any_sheet or listing.source.sheet == sheet)
        ):
            return label, listing
    return file, Listing()


def is_time(heading: str) -> bool:
    """Return whether a heading is a day or a week. Such columns are read together, so none gets a menu."""
    return bool(
        dates.looks_dated(heading)
        or dates.WEEK_NUMBER.fullmatch(heading)
        or re.fullmatch(r"[\d./ -]+", heading)
    )


def weeks_in(listing: Listing) -> str:
    """Return the weeks and dates that a timesheet covers, in words."""
    weeks = sorted(set(listing.columns.get("week", ())))
    days = [str(day) for day in listing.columns.get("date", ())]
    dated = f", {min(days)} to {max(days)}" if days else ""
    if weeks and weeks[-1] < 1:
        return f"{counted(len(weeks), 'week')} before the year{dated}"
    return f"week{'s' * (len(weeks) > 1)} {spans(weeks)}{dated}" if weeks else ""


def first_rows(folder: Folder, file: str, keys: dict[str, Any], label: str) -> dict[str, Any]:
    """Return a file's sheets, and the length and the first rows of the one that was read."""
    source = Source(file=file, encoding=keys.get("encoding"))
    grids = read_grids(read_bytes(folder.home / file, file), source, Findings())
    read = (
        grid
        for grid in grids
        if label.endswith(f'sheet "{grid.sheet}"') or grid.sheet == keys.get("sheet")
    )
    grid = next(read, grids[0])
    rows = zip(grid.numbers, grid.top(MOST_ROWS), strict=False)
    return {
        "sheets": [other.sheet for other in grids if other.sheet],
        "rows": [[str(number), *map(as_text, row[:MOST_COLUMNS])] for number, row in rows],
        "length": len(grid.numbers),
    }


def table_at(
    folder: Folder, place: Place, file: str | None, findings: Findings, tasks: list[str]
) -> dict[str, Any]:
    """Return all that the page shows of the table at one place in the study."""
    role = role_at(place)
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
        table |= first_rows(folder, file, keys, label)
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
    """Return the study's tables with their messages, and the messages that are about none of them."""
    tables = [table_at(folder, place, file, findings, tasks) for place, file in folder.places()]
    others = list[dict[str, Any]]()
    for level in ("errors", "warnings", "notes"):
        for text in dict.fromkeys(getattr(findings, level)):
            about = (
                candidate
                for name in ("label", "file")
                for candidate in tables
                if candidate["file"]
                and text.startswith((f"{candidate[name]},", f"{candidate[name]}:"))
            )
            table = next(about, None)
            message = asked(level[:-1], text.removeprefix(f"{folder.path}, "), bool(table))
            if table and table["place"][0] == "staff" and (person := stranger_in(text)):
                staff = value_at(folder.keys, [*table["place"][:2], "name"])
                message["leaver"] = FormerStaff(folder).question(staff, person)
            (table["messages"] if table else others).append(message)
    return tables, others
