"""Gather a row for each cell. With costs, price each plan."""

from functools import cache
from pathlib import Path
from typing import Any

import pyarrow as pa

from annualhours.pipeline import batches, receipts
from annualhours.pipeline.grid import JobGrid
from annualhours.pipeline.stored import stored, stored_days, stored_result
from annualhours.pipeline.tasks import Cell, option_name
from annualhours.results import day_records, records, schemas
from annualhours.results.store import read_table, write_table
from annualhours.study.results import measures_of
from annualhours.workforce import measures

Gathered = tuple[pa.Table, list[Any], list[dict[str, Any]]]  # the details, seconds and own measures


def uses(grid: JobGrid) -> dict[str, Any]:
    return {
        "sweep": grid.swept,
        "costs": grid.costs,
        "measures": list(map(repr, grid.measuring)),
        "options": [grid.study.settings.operators, grid.study.settings.gammas],
    }


def run(grid: JobGrid, output: Path, summary: Path, details: Path, timings: Path) -> None:
    table, seconds, measured = (of_batches if grid.batches else of_cells)(grid, output)
    measure_names = list(dict.fromkeys(name for row in measured for name in row))
    for name in measure_names:
        table = table.append_column(
            name, pa.array([row.get(name) for row in measured], pa.float64())
        )
    write_table(details, table)
    key = [*grid.study.scenarios[0].key, "operator", "gamma"]

    def columns(names: list[str]) -> pa.Table:
        return table.select([n for n in table.column_names if n in names or n in key])

    write_table(summary, columns(schemas.SUMMARY.names + measure_names))
    write_table(
        timings, columns(["solver"]).append_column("seconds", pa.array(seconds, pa.float64()))
    )


def of_cells(grid: JobGrid, output: Path) -> Gathered:
    cells, read = grid.cells, cache(lambda path: read_table(output / path / "result.parquet"))
    table = records.joined((cell.scenario.sweep, read(cell.path)) for cell in cells)
    if cells[0].scenario.costs:
        table = filled(table, "cost", [cost_of(cell, output) for cell in cells])
    if cells[0].scenario.days:
        rows = [day_records.details(stored_days(cell, output, with_hours=False)) for cell in cells]
        for name in dict.fromkeys(name for row in rows for name in row):
            pairs = zip(rows, table[name].to_pylist(), strict=True)
            table = filled(table, name, [row.get(name, weekly) for row, weekly in pairs])
    kept = (
        receipts.read(receipts.place(output, "cell", cell.folder, cell.option)) for cell in cells
    )
    measured = [
        measures_of(cell.scenario, stored_result(cell, output)) for cell in cells if grid.measuring
    ]
    return table, [receipt.get("seconds") for receipt in kept], measured


def of_batches(grid: JobGrid, output: Path) -> Gathered:
    rows = batches.gathered(output, grid.batches, grid.members)
    paths = [
        f"cells/{grid.folders[member.scenario]}/{option_name(member.operator, member.gamma)}"
        for member in grid.members
    ]
    table = filled(rows.select(schemas.DETAILS.names), "path", paths)
    table = records.each_swept(table, [member.scenario.sweep for member in grid.members])
    return table, rows["seconds"].to_pylist(), batches.measures_in(rows) if grid.measuring else []


def filled(table: pa.Table, name: str, values: list[Any]) -> pa.Table:
    return table.set_column(
        table.column_names.index(name), name, pa.array(values, table[name].type)
    )


def cost_of(cell: Cell, output: Path) -> float | None:
    if (outcome := stored(cell, output)).hours is None:
        return None
    problem = cell.scenario.problem.as_planned(cell.scenario.costs, outcome)
    return round(measures.cost(problem, outcome.hours), 2)
