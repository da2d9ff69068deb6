"""A study as the Snakefile sees it. Making one changes nothing on disk."""

import os
import platform
import shlex
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar

from snakemake.exceptions import WorkflowError

from annualhours.analyses import ANALYSES
from annualhours.errors import InputError, SolverError
from annualhours.phrases import abridged
from annualhours.pipeline import cluster, receipts
from annualhours.pipeline.claim import claim, clear_remains
from annualhours.pipeline.config import find_settings
from annualhours.pipeline.grid import Grid, Task
from annualhours.pipeline.internals import Mode, Snakemake
from annualhours.pipeline.judge import Judge, joint_checksum, sources
from annualhours.pipeline.provenance import unused_edits
from annualhours.pipeline.scripts import Scripts
from annualhours.pipeline.workers import Workers
from annualhours.planning.cores import solves_at_once
from annualhours.reporting.catalogue import Catalogue
from annualhours.results.schemas import LEAVE_TABLE
from annualhours.results.store import write_bytes
from annualhours.scenarios.study import Study


class Pipeline:
    # For `annualhours run`, which shares Snakemake's process.
    latest: ClassVar["Pipeline | None"] = None
    failures: ClassVar[list[Exception]] = []
    any_result = r"(cells|parts|inputs|figures|tables)/.+|\w+\.parquet|report\.html|study\.json"

    def __init__(self, config: Mapping[str, Any], workflow: Any) -> None:
        self.snakemake = snakemake = Snakemake(workflow, self)
        self.fault: Exception | None = None  # in the tables; raised if a job of ours is wanted
        self.made_report, folder = False, snakemake.folder
        with self.reporting_failure():
            if edits := unused_edits(folder.parent):
                raise InputError(edits)
            settings, path = find_settings(
                config,
                snakemake.config_files,
                snakemake.overridden,
                folder.parent / "config/config.yaml",
            )
            self.out = settings.output_folder(path).as_posix()  # a module may add a prefix
            self.root, home = snakemake.prefixed(self.out), path.parent if path else Path()
            self.files = [home / source.file for source in settings.sources]
            self.judge = Judge(self.root, settings.solver.time_limit)
            self.scripts = Scripts(folder)
        try:
            self.study = study = Study(settings, home, path)
            self.grid = Grid(study)
            self.catalogue = Catalogue(study, list(self.grid.gathered))
            self.protect_inputs()
        except (InputError, OSError) as error:
            self.fault = error
            return
        self.known_settings: dict[tuple[str, int], str] = {}
        self.batches = cluster.batches(self.grid.tasks)
        self.workers = Workers(self.scripts, [study, self.grid, *self.grid.tasks.values()])
        Pipeline.latest = self

    @contextmanager
    def reporting_failure(self) -> Iterator[None]:
        try:
            yield
        except (InputError, SolverError, OSError) as error:
            self.failures.append(error)
            raise WorkflowError(str(error)) from None

    @property
    def targets(self) -> list[str]:
        others = [] if self.fault else self.catalogue.table_files + self.catalogue.figure_files
        return [f"{self.out}/{file}" for file in ("report.html", *others)]

    def protect_inputs(self) -> None:
        root = self.root.resolve()
        written = {root / file for file in self.catalogue.possible_files(root)}
        for name, path in self.study.files.items():
            if path.resolve().is_relative_to(root / "cells") or path.resolve() in written:
                raise InputError(
                    f"{name}: this run would overwrite it. Copy it out of {self.root}, "
                    "or give the study another output."
                )

    def owns(self, job: Any) -> bool:
        return self.judge.owns(job)

    def finished_among(self, jobs: list[Any], forced: set[Any]) -> set[Any]:
        return self.judge.finished_among(jobs, forced)

    def tables(self) -> list[Path]:
        return self.files

    def before_run(self, mode: Mode, locks: Path) -> None:
        cluster.prepare(self.snakemake, mode)
        if self.fault or not mode.writes:
            return
        with self.reporting_failure():
            if mode.threads:  # before the claim, which they must not share
                self.workers.start(mode.cores or 2 if mode.local else 2)
            claim(self.root)
            clear_remains(self.root, locks)
            self.study.reader.keep(self.root)
            for file in self.catalogue.leftovers(self.root):
                (self.root / file).unlink(missing_ok=True)

    def before_jobs(self, ours: list[Any], remade: list[Path]) -> None:
        with self.reporting_failure():
            if remade:
                raise InputError(
                    f"{', '.join(map(str, remade))}: your own rule has yet to make this, but the study's "
                    "tables are read before any job runs. First run: "
                    f"snakemake -c1 {shlex.join(map(str, remade))}\nThen give this command again."
                )
            if self.fault:
                raise self.fault

    def before_packing(self, ours: list[Any]) -> None:
        with self.reporting_failure():
            if stale := self.judge.unfinished(ours):
                raise InputError(
                    f"{stale[0]}: the results are missing or out of date, so they were not packed. "
                    "Run the study first, without --report."
                )

    def after_run(self, ours: list[Any]) -> None:
        with self.reporting_failure():
            if stale := self.judge.unfinished(ours):
                raise OSError(
                    f"{', '.join(abridged(stale, 3))}: not what this study and this code give, though "
                    "Snakemake has finished. Something changed them after their rule's script"
                )
        self.made_report = any(job.log[0].endswith("logs/report.log") for job in ours)

    def task(self, wildcards: Any) -> Task:
        name = wildcards.scenario, wildcards.get("option") or wildcards.get("analysis", LEAVE_TABLE)
        if name not in self.grid.tasks:
            raise WorkflowError(f"The study has no {name[1]} for {name[0]}.")
        return self.grid.tasks[name]

    def each(
        self, pattern: str, tasks: Callable[[Any], Iterable[Task]]
    ) -> Callable[[Any], list[str]]:
        """An input function: the pattern's file for each task."""

        def files(wildcards: Any) -> list[str]:
            self.snakemake.expect("_prepare_dag")  # here, as no change in Snakemake can skip this
            return list(
                dict.fromkeys(
                    pattern.format(
                        **task.wildcards | {k: v for k, v in wildcards.items() if k == "table"}
                    )
                    for task in tasks(wildcards)
                )
            )

        files.pattern = pattern  # type: ignore[attr-defined]
        return files

    def settings(self, script: str, subject: Any) -> str:
        """All that a job's files depend on, beside its inputs."""
        if (key := (script, id(subject))) not in self.known_settings:
            with self.reporting_failure():
                uses = self.scripts[script].uses(subject) | {"code": self.scripts.checksum(script)}
            self.known_settings[key] = receipts.as_settings(uses)
        return self.known_settings[key]

    def threads(self, wildcards: Any) -> int:
        """On one machine, an analysis that can use more gets its scenario's share of the cores."""
        mode, each_solve = self.snakemake.mode, self.study.settings.solver.threads
        if not (mode and mode.local and ANALYSES[wildcards.analysis].parallel):
            return each_solve
        share = (mode.cores or 1) // len(self.study.scenarios)
        return each_solve * solves_at_once(share, each_solve)

    def group(self, wildcards: Any) -> str:
        name = tuple(self.task(wildcards).wildcards.values())
        group = f"{cluster.GROUP}-{self.batches[name]}"
        self.snakemake.join_group(group, cluster.GROUP)
        return group

    def run(
        self,
        script: str,
        subject: Any,
        inputs: Any,
        outputs: Any,
        params: Any,
        log: Any,
        **options: Any,
    ) -> None:
        """Call the script, then write the job's log and its receipt."""
        start = time.perf_counter()
        with self.reporting_failure():
            read = joint_checksum(sources(inputs))
            # Gurobi's sessions stay in one process, where they can be counted and reused.
            here = isinstance(subject, Task) and subject.scenario.solver.name != "highs"
            call = self.workers.call_here if here else self.workers.call
            facts = dict(call(script, subject, self.root, *map(Path, outputs), **options) or {})
            facts["seconds"] = time.perf_counter() - start + facts.get("seconds_shared", 0)
            lines = facts | {"host": platform.node(), "process": os.getpid()}
            write_bytes(Path(log[0]), "".join(f"{k}: {v}\n" for k, v in lines.items()).encode())
            receipts.write(
                self.judge.receipt_of(log), params.settings, outputs, inputs=read, **facts
            )
