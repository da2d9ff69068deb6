"""What a run does at each stage, around its jobs. `internals/hooks.py` has Snakemake call these."""

import logging
import shlex
from pathlib import Path

from snakemake.jobs import Job

from annualhours.errors import InputError
from annualhours.pipeline.claim import claim, clear_remains
from annualhours.pipeline.cluster import reports, sizing
from annualhours.pipeline.cluster.submissions import Submissions
from annualhours.pipeline.failures import Failures
from annualhours.pipeline.internals.executor import Executor
from annualhours.pipeline.internals.hooks import guard_outputs
from annualhours.pipeline.internals.session import Mode, Snakemake
from annualhours.pipeline.loading import FoundStudy, LoadedStudy
from annualhours.pipeline.ownership import Ownership
from annualhours.pipeline.running import JobRunner
from annualhours.pipeline.signals import handle_endings
from annualhours.results import store
from annualhours.text.phrases import abridged


class Stages:
    """The stages take the output folder, set up the workers or the cluster, and check the results."""

    def __init__(
        self,
        snakemake: Snakemake,
        found: FoundStudy,
        loaded: LoadedStudy | Exception,
        runner: JobRunner,
        failures: Failures,
    ) -> None:
        """Take the study, or the fault in its tables, which is raised only if a job of ours is wanted."""
        self.snakemake = snakemake
        self.found = found
        self.loaded = loaded
        self.judge = runner.judge
        self.workers = runner.workers
        self.licensing = runner.licensing
        self.failures = failures
        self.ownership = Ownership(found.root)
        waiting = found.settings.solver.licence_wait * (self.licensing.sessions is not None)
        self.submissions = Submissions(snakemake, self.judge, waiting, failures.record.failures)

    def before_run(self, mode: Mode, locks: Path) -> None:
        """Take the output folder for this run, and clear away what an earlier one left in it."""
        self.set_limits(mode)
        if self.snakemake.is_spawned:
            self.ownership.leave_if_lost()
            guard_outputs(self.ownership.leave_if_lost)
            store.guards.append(self.ownership.leave_if_lost)
        if isinstance(self.loaded, Exception) or not mode.writes:
            return
        root = self.found.root
        with self.failures.reporting():
            if mode.threads:  # before the claim, which they must not share
                self.workers.start(mode.cores or 2 if mode.local else 2)
            claim(root)
            self.ownership.take()
            self.licensing.forget()
            clear_remains(root, locks)
            self.loaded.study.reader.keep(root)
            for file in self.loaded.catalogue.leftovers(root):
                (root / file).unlink(missing_ok=True)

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

    def tables(self) -> list[Path]:
        """Return the study's tables, which a rule of the user's own may make."""
        return self.found.tables

    def before_jobs(self, ours: list[Job], remade: list[Path]) -> None:
        """Stop if the tables are faulty or have yet to be `remade`. On a cluster, pack the jobs."""
        with self.failures.reporting():
            if remade:
                raise InputError(
                    f"{', '.join(map(str, remade))}: your own rule has yet to make this, but the study's "
                    "tables are read before any job runs. First run: "
                    f"snakemake -c1 {shlex.join(map(str, remade))}\nThen give this command again."
                )
            if isinstance(self.loaded, Exception):
                raise self.loaded
        if (mode := self.snakemake.mode) and self.snakemake.on_cluster and not mode.node:
            self.pack(self.snakemake.to_run(ours), self.loaded)

    def pack(self, jobs: list[Job], loaded: LoadedStudy) -> None:
        """Share the solver's jobs among submissions, each job after those that it needs."""
        order = {task: n for n, task in enumerate(loaded.grid.tasks.values())}
        tasks = {job: loaded.task(job.wildcards) for job in jobs if job.group == sizing.GROUP}
        # A cell's days have its wildcards, and more inputs.
        ordered = sorted(tasks, key=lambda job: (order[tasks[job]], len(job.input)))
        self.submissions.pack(ordered, tasks.__getitem__)

    def before_packing(self, ours: list[Job]) -> None:
        """Refuse to let --report pack results that are not up to date."""
        with self.failures.reporting():
            if stale := self.judge.unfinished(ours):
                raise InputError(
                    f"{stale[0]}: the results are missing or out of date, so they were not packed. "
                    "Run the study first, without --report."
                )

    def before_first_job(self, mode: Mode) -> None:
        """Take over the signals that end a run, and begin to follow a cluster's submissions."""
        if isinstance(self.loaded, Exception) or not mode.writes:
            return
        if not self.snakemake.is_module:
            handle_endings()  # in place of Snakemake's own, which waits for the running jobs
        if not mode.local:
            executor = Executor(self.snakemake.executor, self.submissions, self.snakemake.on_slurm)
            if executor.job_name:
                self.ownership.note_slurm_jobs(executor.job_name)

    def after_run(self, ours: list[Job]) -> None:
        """Fail a run that leaves any result without a valid receipt, and else record its success."""
        with self.failures.reporting():
            if stale := self.judge.unfinished(ours):
                raise OSError(
                    f"{', '.join(abridged(stale, 3))}: not what this study and this code give, though "
                    "Snakemake has finished. Something changed them after their rule's script"
                )
        has_report = any(job.log[0].endswith("logs/report.log") for job in ours)
        if has_report and isinstance(self.loaded, LoadedStudy):
            self.failures.record.reported = self.loaded.grid
