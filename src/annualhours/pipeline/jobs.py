"""Every job of a study: what it writes, what that depends on, and what it calls."""

import subprocess
import sys
from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from annualhours.inputs.study import Scenario, Study
from annualhours.locations import bundled
from annualhours.model.operators import CRISP, has_gamma
from annualhours.pipeline import fingerprints, gathering, solving, stamps
from annualhours.pipeline.cluster import assign_batches
from annualhours.pipeline.job import Job
from annualhours.pipeline.layout import Cell, cells_of, folder_of
from annualhours.reporting import catalogue

GATHERED = ("gamma_ranges", "tradeoff", "baseline", "another_optimum")
REPLAN_FILES = ["changes.parquet", "history.parquet"]
INPUT_FILES = [
    f"inputs/{name}.parquet" for name in ("scenarios", "demand", "workers", "model_sizes")
]


class Jobs(dict[tuple[str, ...], Job]):
    """By name, each after those it needs."""

    def __init__(self, study: Study) -> None:
        self.study, self.output = study, study.output
        self.cells = [cell for scenario in study.scenarios for cell in cells_of(study, scenario)]
        self.problems = {s: fingerprints.problem_checksum(s.problem) for s in study.scenarios}
        for scenario in study.scenarios:
            self.add_solving(scenario)
        assign_batches(self.values())
        self.add_reporting(self.add_gathering())

    def add(
        self,
        name: tuple[str, ...],
        files: list[str],
        uses: Mapping[str, Any],
        work: Callable[..., Any],
        after: list[Job] | None = None,
    ) -> Job:
        return self.setdefault(name, Job(self.output, name, files, uses, work, after or []))

    def of_rule(self, rule: str) -> list[Job]:
        return [job for name, job in self.items() if name[0] == rule]

    def of_cell(self, cell: Cell) -> Job:
        return self["cell", folder_of(cell.scenario), cell.option]

    def done(self, job: Job) -> bool:
        limit = self.study.settings.solver.time_limit
        return stamps.holds(job.stamp, job.settings, job.paths, limit)

    def add_solving(self, scenario: Scenario) -> None:
        settings, output, folder = self.study.settings, self.output, folder_of(scenario)
        problem, solver = scenario.problem, scenario.solver
        tasks_each = (problem.efficiency > 0).sum(axis=1) + 3
        copies = np.ones_like(problem.counts) if solver.pool else problem.counts
        # Threads and the time limit are left out: neither changes a finished result.
        shared = scenario.key | {
            "problem": self.problems[scenario],
            "solver": [solver.name, solver.pool],
            "code": fingerprints.code_checksum(fingerprints.SOLVING_CODE),
        }

        def add(
            name: tuple[str, ...], files: list[str], work: Callable[..., Any], fuzzy: bool
        ) -> Job:
            crisp = add_cell(Cell(scenario, CRISP)) if fuzzy and scenario.automatic else None
            tolerances = scenario.tolerances._asdict() | {"automatic": scenario.automatic}
            job = self.add(name, files, shared | {"job": name, "fuzzy": fuzzy and tolerances}, work)
            job.crisp, job.variables = crisp, int(tasks_each @ copies) * len(problem.weeks)
            return job

        def add_cell(cell: Cell) -> Job:
            files = [f"{cell.path}/{file}" for file in solving.CELL_FILES]
            work = partial(solving.write_cell, cell, output)
            return add(("cell", folder, cell.option), files, work, cell.operator != CRISP)

        def add_part(rule: str, work: Callable[..., Any], fuzzy: bool, *operator: str) -> Job:
            file = f"parts/{folder}/{'.'.join([rule, *operator])}.parquet"
            return add((rule, folder, *operator), [file], work, fuzzy)

        cells = cells_of(self.study, scenario)
        solved = [add_cell(cell) for cell in cells]
        for operator in filter(has_gamma, settings.operators if settings.gamma_ranges else []):
            work = partial(solving.write_gamma_ranges, scenario, operator, output)
            add_part("gamma_ranges", work, True, operator)
        if settings.tradeoff:
            add_part("tradeoff", partial(solving.write_tradeoff, scenario), False)
            add_part(
                "baseline", partial(solving.write_baseline, scenario, cells, output), False
            ).after = solved
        first = self.study.scenarios[0]
        compared = settings.published and (scenario.staff, scenario.size) == (
            first.staff,
            first.size,
        )
        if compared and Cell(scenario, "fuzzy-com", 0) in cells:
            add_part(
                "another_optimum", partial(solving.write_another_optimum, scenario, output), True
            )

    def add_gathering(self) -> list[Job]:
        study = self.study
        code = {"code": fingerprints.code_checksum(fingerprints.GATHERING_CODE)}
        record = gathering.study_record(study)
        self.add(("record",), ["study.json"], record, partial(gathering.write_json, record))
        inputs = code | {
            "scenarios": [[gathering.scenario_row(study, s), c] for s, c in self.problems.items()],
            "operators": study.settings.operators,
        }
        made = [self.add(("inputs",), INPUT_FILES, inputs, partial(gathering.write_inputs, study))]

        cells = [self.of_cell(cell) for cell in self.cells]
        files = ["summary.parquet", "details.parquet", "timings.parquet"]
        needed = list(dict.fromkeys([*cells, *self.of_rule("cell")]))
        uses = code | {"cells": len(cells)}
        made.append(
            self.add(("summary",), files, uses, partial(gathering.write_summary, cells), needed)
        )
        for table in GATHERED:
            if parts := self.of_rule(table):
                work = partial(gathering.write_joined, parts)
                made.append(self.add(("gather", table), [f"{table}.parquet"], code, work, parts))
        if any(staff.worked or staff.previous_plan for staff in study.settings.staff):
            work = partial(gathering.write_replan, self.cells, self.output)
            made.append(self.add(("replan",), REPLAN_FILES, code, work, cells))
        return made

    def add_reporting(self, results: list[Job]) -> None:
        settings, output = self.study.settings, self.output
        contents = catalogue.Contents(
            operators=settings.operators,
            several_sizes=any(len(staff.sizes or []) > 1 for staff in settings.staff),
            files=[file for job in results for file in job.files],
            published=settings.published is not None,
        )
        uses = {"code": fingerprints.code_checksum(fingerprints.REPORTING_CODE)}
        published = {name: self.study.folder / file for name, file in settings.published or ()}
        sums = {name: fingerprints.checksum(path.read_bytes()) for name, path in published.items()}
        tables = catalogue.table_names(contents)
        work = partial(call, "tables", "write_tables", output, published)
        self.add(("tables",), catalogue.table_files(tables), uses | sums, work, results)
        for batch, names in catalogue.figure_batches(contents).items():
            after = [self["inputs",]] if batch == "inputs" else results
            self.add(
                ("figures", batch),
                catalogue.figure_files(names),
                uses | {"figures": names},
                draw,
                after,
            )
        work = partial(call, "report", "write_report", output)
        self.add(("report",), ["report.html"], uses, work, [*results, self["record",]])

    def leftovers(self) -> list[Path]:
        """Files that an earlier form of the study made, and that this one would not renew."""
        possible = [
            *(f"{table}.parquet" for table in GATHERED),
            *REPLAN_FILES,
            *catalogue.table_files(catalogue.TABLES),
            *catalogue.figure_files(catalogue.FIGURES),
        ]
        wanted = {file for job in self.values() for file in job.files}
        return [self.output / file for file in possible if file not in wanted]


def call(module: str, function: str, *arguments: Any) -> None:
    """Reporting is imported only by the jobs that report. Their last arguments are their files."""
    getattr(import_module(f"annualhours.reporting.{module}"), function)(*arguments)


def draw(*files: Path) -> dict[str, str]:
    """Not Snakemake's `script:`, which fails if the path of Python itself has a space."""
    command: list[str | Path] = [sys.executable, bundled("workflow/scripts/figures.py"), *files]
    done = subprocess.run(command, stderr=subprocess.PIPE, text=True, errors="replace")
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2] or f"exit code {done.returncode}"
        raise ChildProcessError(f"The figures could not be drawn ({cause})")
    return {"warnings": done.stderr}  # such as a letter that the font lacks
