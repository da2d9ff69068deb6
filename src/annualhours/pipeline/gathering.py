"""The work of the jobs that gather results, and record what went in."""

import hashlib
import json
import platform
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import pyarrow as pa

from annualhours import measures
from annualhours.fingerprints import checksum, problem_checksum
from annualhours.inputs.study import Scenario, Study
from annualhours.model.operators import FUZZY
from annualhours.pipeline import receipts
from annualhours.pipeline.grid import Cell, Grid
from annualhours.pipeline.solving import placed, stored
from annualhours.planning.sizes import model_sizes
from annualhours.problem import Problem
from annualhours.results import records, schemas
from annualhours.results.store import read_table, write_bytes, write_table

Row = dict[str, Any]
PACKAGES = ("annualhours", "gurobipy", "highspy", "numpy", "pandas", "pyarrow", "snakemake")


def joined(tables: Iterable[tuple[Scenario, pa.Table]]) -> pa.Table:
    return pa.concat_tables(records.swept(table, scenario.sweep) for scenario, table in tables)


def write_joined(grid: Grid, output: Path, path: Path) -> None:
    parts = grid.gathered[path.stem]
    files = {part: output / "parts" / part.folder / path.name for part in parts}
    write_table(path, joined((part.scenario, read_table(file)) for part, file in files.items()))


def write_summary(
    cells: list[Cell], output: Path, summary: Path, details: Path, timings: Path
) -> None:
    read = cache(lambda path: read_table(output / path / "result.parquet"))
    table = joined((cell.scenario, read(cell.path)) for cell in cells)
    if cells[0].scenario.costs:
        money = pa.array([cost_of(cell, output) for cell in cells], pa.float64())
        table = table.set_column(table.column_names.index("cost"), "cost", money)
    write_table(details, table)

    def columns(names: list[str]) -> pa.Table:
        return table.select(
            [name for name in table.column_names if name in names or name in cells[0].key]
        )

    write_table(summary, columns(schemas.SUMMARY.names))
    kept = (
        receipts.read(receipts.place(output, "cell", cell.folder, cell.option)) for cell in cells
    )
    seconds = pa.array([receipt.get("seconds") for receipt in kept], pa.float64())
    write_table(timings, columns(["solver"]).append_column("seconds", seconds))


def cost_of(cell: Cell, output: Path) -> float | None:
    if (outcome := stored(cell, output)).hours is None:
        return None
    problem = replace(cell.scenario.problem, costs=cell.scenario.costs, temporary=outcome.temporary)
    return round(measures.cost(problem, outcome.hours), 2)


def write_replan(cells: list[Cell], output: Path, changes: Path, history: Path) -> None:
    def moved(cell: Cell) -> pa.Table:
        problem = cell.scenario.problem
        return records.changes(
            problem, stored(cell, output, problem.previous is not None).hours, cell.key
        )

    write_table(changes, joined((cell.scenario, moved(cell)) for cell in cells))
    problems = {
        s: placed(cell, output) for s, cell in {cell.scenario: cell for cell in cells}.items()
    }
    broken = (
        (s, records.history(own if isinstance(own, Problem) else s.problem, s.key))
        for s, own in problems.items()
    )
    write_table(history, joined(broken))


def write_inputs(
    study: Study, _: Path, scenarios: Path, demand: Path, workers: Path, sizes: Path
) -> None:
    """All that the tables, figures and report need of the study, so that they read only results."""

    def write(
        path: Path,
        schema: pa.Schema,
        among: list[Scenario],
        rows: Callable[[Scenario], Iterable[Row]],
    ) -> None:
        tables = (
            (s, pa.Table.from_pylist([s.key | row for row in rows(s)], schema)) for s in among
        )
        write_table(path, joined(tables))

    write(scenarios, schemas.SCENARIOS, study.scenarios, lambda s: [scenario_row(s)])
    write(demand, schemas.DEMAND, study.scenarios, demand_rows)
    write(workers, schemas.WORKERS, study.staffings, worker_rows)
    write(sizes, schemas.MODEL_SIZES, study.staffings, size_rows)


def inputs_used(study: Study) -> dict[str, Any]:
    scenarios = [[s.key, scenario_row(s), problem_checksum(s.problem)] for s in study.scenarios]
    booked = [checksum(s.workforce.days.leave.tobytes()) for s in study.staffings]
    return {"scenarios": scenarios, "booked": booked, "operators": study.settings.operators}


def demand_rows(scenario: Scenario) -> Iterator[Row]:
    for task, weekly in zip(scenario.problem.tasks, scenario.problem.demand.tolist(), strict=True):
        yield from ({"task": task, "week": t, "hours": hours} for t, hours in enumerate(weekly, 1))


def size_rows(scenario: Scenario) -> list[Row]:
    sizes = cache(model_sizes)  # the fuzzy operators share one model
    operators = scenario.settings.operators
    return [{"operator": name} | sizes(scenario.problem, name in FUZZY) for name in operators]


def scenario_row(scenario: Scenario) -> Row:
    study, tolerances, weeks = scenario.study, scenario.tolerances, scenario.problem.weeks
    return {
        "as_written": study.written == scenario.sweep,
        "equal_shortage": scenario.problem.equal_shortage,
        "scale_demand": any(
            s.scale_demand for s in study.settings.staff if s.name == scenario.staff
        ),
        "start": study.year.week_one,
        "reconstructed": study.settings.published is not None,
        "first_week": int(weeks[0]),
        "weeks": int(weeks[-1]),
        "aspiration": tolerances.aspiration,
        "year_max_tolerance": tolerances.year_max,
        "year_min_tolerance": tolerances.year_min,
        "demand_tolerance": tolerances.demand,
        "demand_tolerance_is_share": tolerances.demand_is_share,
    }


def worker_rows(scenario: Scenario) -> list[dict[str, Any]]:
    problem, days, reference = scenario.problem, scenario.workforce.days, scenario.problem.reference
    booked, place = (
        days.by_week(days.leave),
        {name: i for i, name in enumerate(scenario.workforce.files.roster.workers)},
    )
    return [
        {
            "worker": worker,
            "count": int(problem.counts[i]),
            "year_min": problem.year_min[i],
            "year_max": problem.year_max[i],
            "opening": problem.opening_balance[i],
            "reference": reference[i],
            "booked": booked[place[worker], problem.lead :],
            "availability": problem.availability[i, problem.lead :],
            "week_max": problem.week_max[i, problem.ahead],
            "worked": problem.worked[i, problem.lead :],
        }
        for i, worker in enumerate(problem.workers)
    ]


def study_record(study: Study) -> dict[str, Any]:
    versions = {"python": platform.python_version()}
    for package in PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return {
        "format_version": schemas.FORMAT_VERSION,
        "study": study.settings.model_dump(mode="json"),
        "sha256": {
            name: hashlib.sha256(p.read_bytes()).hexdigest() for name, p in study.files.items()
        },
        "versions": versions,
        "notes": study.notes,
        "warnings": study.warnings,
    }


def write_record(study: Study, _: Path, path: Path) -> None:
    write_bytes(
        path, (json.dumps(study_record(study), indent=2, ensure_ascii=False) + "\n").encode()
    )
