"""A study as the Snakefile sees it. Making one changes nothing on disk."""

import logging
import os
import platform
import shlex
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, ClassVar

from snakemake.exceptions import WorkflowError

from annualhours.analyses import ANALYSES
from annualhours.core.parallel import solves_at_once
from annualhours.core.solvers.options import SolverOptions
from annualhours.errors import InputError, SolverError
from annualhours.locations import bundled
from annualhours.pipeline import receipts
from annualhours.pipeline.claim import claim, clear_remains
from annualhours.pipeline.cluster import reports, sizing
from annualhours.pipeline.cluster.submissions import Submissions
from annualhours.pipeline.config import find_settings
from annualhours.pipeline.grid import JobGrid
from annualhours.pipeline.internals.executor import Executor
from annualhours.pipeline.internals.hooks import Mode, Snakemake
from annualhours.pipeline.judge import Judge, joint_checksum, sources
from annualhours.pipeline.licensing import Licensing
from annualhours.pipeline.ownership import Ownership
from annualhours.pipeline.provenance import unused_edits
from annualhours.pipeline.scripts import Scripts
from annualhours.pipeline.signals import handle_endings
from annualhours.pipeline.tasks import Task
from annualhours.pipeline.workers import Workers
from annualhours.reporting.catalogue import Catalogue
from annualhours.results import store
from annualhours.results.schemas import LEAVE_TABLE
from annualhours.results.store import write_bytes
from annualhours.study.study import Study
from annualhours.text.phrases import abridged
from annualhours.version import __version__

ON_ANY_SOLVER = (
    "cell",
    "batch",
    "analysis",
)  # the scripts that may use Gurobi; the others keep to HiGHS


class Pipeline:
    # For `annualhours run`, which shares Snakemake's process.
    latest: ClassVar["Pipeline | None"] = None
    failures: ClassVar[list[Exception]] = []
    any_result = (
        r"(cells|batches|parts|inputs|figures|tables)/.+|\w+\.parquet|report\.html|study\.json"
    )

    def __init__(
        self, config: Mapping[str, Any], workflow: Any, release: str | None = None
    ) -> None:
        """The Snakefile checks its own `release`, unless it is too old to state one."""
        self.snakemake = snakemake = Snakemake(workflow, self)
        self.fault: Exception | None = None  # in the tables; raised if a job of ours is wanted
        self.made_report = False
        with self.reporting_failure():
            self.refuse_misfits(release)
            folder = snakemake.folder or bundled("workflow")
            settings, path = find_settings(
                config,
                snakemake.config_files,
                snakemake.overridden,
                folder.parent / "config/config.yaml",
            )
            self.out = settings.output_folder(path).as_posix()  # a module may add a prefix
            self.root = snakemake.prefixed(self.out)
            home = path.parent if path else Path()
            self.files = [home / source.file for source in settings.sources]
            self.judge = Judge(self.root, settings.solver.time_limit, settings.solver.log)
            self.scripts = Scripts(snakemake.files_beside())
        self.ownership = Ownership(self.root)
        self.licensing = Licensing(
            self.root, settings.solver.resolved, snakemake.given("gurobi_sessions")
        )
        waiting = settings.solver.licence_wait * (self.licensing.sessions is not None)
        self.submissions = Submissions(snakemake, self.judge, waiting, self.failures)
        try:
            self.study = study = Study(settings, home, path)
            self.grid = JobGrid(study)
            self.catalogue = Catalogue(study, list(self.grid.gathered))
            self.protect_inputs()
        except (InputError, OSError) as error:
            self.fault = error
            return
        self.known_settings: dict[tuple[str, int], str] = {}
        self.workers = Workers(self.scripts, [study, self.grid, *self.grid.tasks.values()])
        Pipeline.latest = self

    def refuse_misfits(self, release: str | None) -> None:
        """A Snakefile of other code, or an option of Snakemake's that results would not survive."""
        if (folder := self.snakemake.folder) and (edits := unused_edits(folder.parent)):
            raise InputError(edits)
        if release is None:
            raise InputError(
                f"This Snakefile is of an earlier release than the installed annualhours {__version__}. "
                "Take the workflow and the package from the same release."
            )
        if option := self.snakemake.unsupported:
            raise InputError(
                f"annualhours does not support {option}: every job must read and write the output folder "
                "itself, while the run holds it. Leave the option out, and copy the results afterwards."
            )

    @contextmanager
    def reporting_failure(self, log: Path | None = None) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            expected = isinstance(error, InputError | SolverError | OSError)
            text = str(error) if expected else f"{type(error).__name__}: {error}"
            if log:
                with suppress(OSError):
                    add_to_log(log, {"error": text})
            if self.snakemake.on_node:
                reports.report(reports.kind_of(error), text)
            if not expected:
                raise
            self.failures.append(error)
            raise WorkflowError(text) from None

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

    def seconds_of(self, job: Any) -> float:
        return float(receipts.read(self.judge.receipt_of(job.log)).get("seconds", 0))

    def finished_among(self, jobs: list[Any], forced: set[Any]) -> set[Any]:
        return self.judge.finished_among(jobs, forced)

    def tables(self) -> list[Path]:
        return self.files

    def before_run(self, mode: Mode, locks: Path) -> None:
        self.set_limits(mode)
        if self.snakemake.is_spawned:
            self.ownership.leave_if_lost()
            self.snakemake.guard_outputs(self.ownership.leave_if_lost)
            store.guards.append(self.ownership.leave_if_lost)
        if self.fault or not mode.writes:
            return
        with self.reporting_failure():
            if mode.threads:  # before the claim, which they must not share
                self.workers.start(mode.cores or 2 if mode.local else 2)
            claim(self.root)
            self.ownership.take()
            self.licensing.forget()
            clear_remains(self.root, locks)
            self.study.reader.keep(self.root)
            for file in self.catalogue.leftovers(self.root):
                (self.root / file).unlink(missing_ok=True)

    def set_limits(self, mode: Mode) -> None:
        """Set what no profile can, since a profile reaches neither a module nor a group's submission."""
        if self.licensing.sessions is not None:
            self.snakemake.limit("gurobi_sessions", self.licensing.sessions)
        if self.snakemake.on_cluster:
            # One cell at a time, so both sides agree on the CPUs and a submission is one licence session.
            self.snakemake.limit("solves", 1)
        else:
            self.snakemake.start_jobs_at_once()
        if mode.node:
            self.snakemake.share_process(sizing.GROUP)
            logging.getLogger("annualhours").handlers = [reports.Reporting()]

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
        if (mode := self.snakemake.mode) and self.snakemake.on_cluster and not mode.node:
            order = {task: n for n, task in enumerate(self.grid.tasks.values())}
            jobs = [job for job in self.snakemake.to_run(ours) if job.group == sizing.GROUP]
            # A cell's days have its wildcards, and more inputs.
            jobs.sort(key=lambda job: (order[self.task(job.wildcards)], len(job.input)))
            self.submissions.pack(jobs, lambda job: self.task(job.wildcards))

    def before_first_job(self, mode: Mode) -> None:
        if self.fault or not mode.writes:
            return
        if not self.snakemake.is_module:
            handle_endings()  # in place of Snakemake's own, which waits for the running jobs
        if not mode.local:
            executor = Executor(self.snakemake.executor, self.submissions, self.snakemake.on_slurm)
            if executor.job_name:
                self.ownership.note_slurm_jobs(executor.job_name)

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
        if batch := wildcards.get("batch"):
            name: tuple[str, ...] = (batch,)
        else:
            name = (
                wildcards.scenario,
                wildcards.get("option") or wildcards.get("analysis", LEAVE_TABLE),
            )
        if not (task := self.grid.task(*name)):
            raise WorkflowError(f"The study has no {' for '.join(reversed(name))}.")
        return task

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

    def run(
        self,
        script: str,
        subject: Any,
        inputs: Any,
        outputs: Any,
        params: Any,
        log: Any,
        threads: int = 1,
        **options: Any,
    ) -> None:
        """Call the script, then write the job's log and its receipt. A task's script is given its `solver`."""
        with self.reporting_failure(Path(log[0])):
            call, own = self.workers.call, {}
            if isinstance(subject, Task):
                options["solver"] = self.solver_for(script, threads, Path(log[0]))
                own["solver_log"] = self.judge.solver_log
                if script in ON_ANY_SOLVER and self.licensing.takes_session:
                    call = self.workers.call_here  # sessions stay in one process, to be reused
            start = time.perf_counter()
            read = joint_checksum(sources(inputs))
            facts = dict(call(script, subject, self.root, *map(Path, outputs), **options) or {})
            facts["seconds"] = time.perf_counter() - start + facts.get("seconds_shared", 0)
            if "solver" in options:
                facts["threads"] = options["solver"].threads
            add_to_log(Path(log[0]), facts | {"host": platform.node(), "process": os.getpid()})
            receipt = self.judge.receipt_of(log)
            receipts.write(receipt, params.settings, outputs, inputs=read, **own, **facts)

    def solver_for(self, script: str, threads: int, log: Path) -> SolverOptions:
        asked = self.licensing.settled() if script in ON_ANY_SOLVER else self.licensing.asked
        return asked._replace(threads=min(asked.threads, threads), log=asked.log and log)


def add_to_log(log: Path, facts: Mapping[str, Any]) -> None:
    """Below what the solver has written there."""
    lines = "".join(f"{name}: {value}\n" for name, value in facts.items())
    write_bytes(log, (log.read_bytes() if log.exists() else b"") + lines.encode())
