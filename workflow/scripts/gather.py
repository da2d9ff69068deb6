"""Join one table from the parts of every scenario."""

from pathlib import Path
from typing import Any

from annualhours.pipeline.grid import JobGrid
from annualhours.results import records
from annualhours.results.store import read_table, write_table


def uses(grid: JobGrid) -> dict[str, Any]:
    return {"sweep": grid.swept}


def run(grid: JobGrid, output: Path, path: Path) -> None:
    tables = (
        (part.scenario.sweep, read_table(output / "parts" / part.folder / path.name))
        for part in grid.gathered[path.stem]
    )
    write_table(path, records.joined(tables))
