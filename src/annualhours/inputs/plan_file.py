"""A plan to audit or stay close to, and the cell it says it came from."""

import json
from pathlib import Path

from annualhours.errors import InputError
from annualhours.inputs.files import Grid
from annualhours.inputs.settings import Calendar, Source
from annualhours.inputs.table import as_text, column_key
from annualhours.phrases import plain

WEEKLY_SHEET, TASK_SHEET, ABOUT_SHEET = "Weekly hours", "Hours by task", "About"
CELL_METADATA = b"annualhours.cell"


def with_default_sheet(source: Source, grids: list[Grid]) -> Source:
    if not source.sheet and any(grid.sheet == WEEKLY_SHEET for grid in grids):
        return source.model_copy(update={"sheet": WEEKLY_SHEET})
    return source


def about(grids: list[Grid]) -> dict[str, str]:
    """The keys and values on an exported workbook's last sheet."""
    rows = (row for grid in grids if grid.sheet == ABOUT_SHEET for _, row in grid.rows)
    return {column_key(row[0]): as_text(row[1]) for row in rows if len(row) > 1}


def recorded_cell(path: Path, grids: list[Grid]) -> dict[str, str]:
    import pyarrow.parquet as pq

    with path.open("rb") as file:
        if file.read(4) != b"PAR1":
            return about(grids)
        recorded = json.loads((pq.read_schema(file).metadata or {}).get(CELL_METADATA, "{}"))
    return {column_key(key): plain(value) for key, value in recorded.items()}


def check_calendar(source: Source, grids: list[Grid], calendar: Calendar) -> None:
    start = about(grids).get("calendar_start")
    if start and calendar.start and start[:10] != str(calendar.start):
        raise InputError(
            f'{source.file}, sheet "{ABOUT_SHEET}": its week 1 starts on {start[:10]}, '
            f"but the study's starts on {calendar.start}."
        )
