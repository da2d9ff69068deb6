"""The work of the jobs that gather results, and record what went in."""

import hashlib
import json
import platform
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import pyarrow as pa

from annualhours.inputs.study import Scenario, Study
from annualhours.model.operators import CRISP
from annualhours.pipeline import stamps
from annualhours.pipeline.job import Job
from annualhours.pipeline.layout import Cell
from annualhours.planning.sizes import model_sizes
from annualhours.results import records, schemas
from annualhours.results.store import read_table, write_bytes, write_rows, write_table

PACKAGES = ("annualhours", "gurobipy", "highspy", "numpy", "pandas", "pyarrow", "snakemake")


def joined(jobs: list[Job]) -> pa.Table:
    return pa.concat_tables(read_table(job.paths[-1]) for job in jobs)


def write_joined(jobs: list[Job], path: Path) -> None:
    write_table(path, joined(jobs))


def write_summary(jobs: list[Job], summary: Path, details: Path, timings: Path) -> None:
    table = joined(jobs)
    write_table(summary, table.select(schemas.SUMMARY.names))
    write_table(details, table)
    seconds = pa.array([stamps.read(job.stamp).get("seconds") for job in jobs], pa.float64())
    write_table(timings, table.select(schemas.TIMINGS.names[:-1]).append_column("seconds", seconds))


def write_replan(cells: list[Cell], output: Path, changes: Path, history: Path) -> None:
    tables = [schemas.CHANGES.empty_table()]
    for cell in cells:
        problem = cell.scenario.problem
        if problem.previous is not None and len(
            plan := read_table(output / cell.path / "plan.parquet")
        ):
            tables.append(records.changes(problem, records.hours_of(problem, plan), cell.key))
    write_table(changes, pa.concat_tables(tables))
    scenarios = dict.fromkeys(cell.scenario for cell in cells)
    write_table(history, pa.concat_tables(records.history(s.problem, s.key) for s in scenarios))


def write_inputs(study: Study, scenarios: Path, demand: Path, workers: Path, sizes: Path) -> None:
    """All that the tables, figures and report need of the study, so that they read only results."""
    write_rows(scenarios, (scenario_row(study, s) for s in study.scenarios), schemas.SCENARIOS)
    demand_rows = (
        scenario.key | {"task": task, "week": week, "hours": hours}
        for scenario in study.scenarios
        for task, weekly in zip(
            scenario.problem.tasks, scenario.problem.demand.tolist(), strict=True
        )
        for week, hours in enumerate(weekly, 1)
    )
    write_rows(demand, demand_rows, schemas.DEMAND)
    staffs = study.staffings
    write_rows(workers, (row for s in staffs for row in worker_rows(s)), schemas.WORKERS)
    sizes_of = cache(model_sizes)  # the fuzzy operators share one model
    size_rows = (
        scenario.key | {"operator": operator} | sizes_of(scenario.problem, operator != CRISP)
        for scenario in staffs
        for operator in study.settings.operators
    )
    write_rows(sizes, size_rows, schemas.MODEL_SIZES)


def scenario_row(study: Study, scenario: Scenario) -> dict[str, Any]:
    tolerances, weeks = scenario.tolerances, scenario.problem.weeks
    return scenario.key | {
        "start": study.settings.calendar.start,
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
    problem = scenario.problem
    return [
        scenario.key
        | {
            "worker": worker,
            "count": int(problem.counts[i]),
            "year_min": problem.year_min[i],
            "year_max": problem.year_max[i],
            "availability": problem.availability[i, problem.lead :],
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
    }


def write_json(record: dict[str, Any], path: Path) -> None:
    write_bytes(path, (json.dumps(record, indent=2, ensure_ascii=False) + "\n").encode())
