"""A run has stages before, between and after its jobs. `internals/hooks.py` has Snakemake call them."""

import gc
import logging
import shlex
from collections import Counter
from functools import cached_property
from pathlib import Path

from snakemake.jobs import Job

from annualhours.errors import InputError
from annualhours.pipeline import queued, receipts, snapshots
from annualhours.pipeline.claim import claim, clear_remains
from annualhours.pipeline.cluster import reports, sizing
from annualhours.pipeline.cluster.submissions import Submissions
from annualhours.pipeline.failures import Failures
from annualhours.pipeline.internals.hooks import guard_outputs
from annualhours.pipeline.internals.session import Mode, Snakemake
from annualhours.pipeline.judge import Cause
from annualhours.pipeline.loading import FoundStudy, LoadedStudy
from annualhours.pipeline.ownership import Ownership
from annualhours.pipeline.reasons import Reasons, listed
from annualhours.pipeline.running import JobRunner
from annualhours.pipeline.signals import handle_endings
from annualhours.pipeline.watching import RunRecord
from annualhours.results import store
from annualhours.text.phrases import abridged

# Seconds to wait for a receipt, at least. NFS may show a folder as it was a minute ago.
RECEIPT_WAIT = 90


class Progress:
    """This counts the jobs that must run and those that have, for the bar of `annualhours run`."""

    def __init__(self, record: RunRecord) -> None:
        self.record = record
        self.due = Counter[str]()  # by their script
        self.done = 0

    def advance(self, jobs: int) -> None:
        self.done += jobs
        if self.record.show_progress:
            self.record.show_progress(self.done, self.due.total())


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
        self.runner = runner
        self.judge = runner.judge
        self.licensing = runner.licensing
        self.failures = failures
        self.ownership = Ownership(found.root)
        waiting = found.settings.solver.licence_wait * (self.licensing.sessions is not None)
        self.submissions = Submissions(snakemake, self.judge, waiting, failures.record.failures)
        self.progress = Progress(failures.record)
        self.receipts_come = True  # until one has been awaited in vain

    @cached_property
    def reasons(self) -> Reasons:
        assert isinstance(self.loaded, LoadedStudy)
        return Reasons(self.found, self.loaded, self.runner.workers.scripts, self.judge)

    def before_run(self, mode: Mode, locks: Path) -> None:
        """Take the output folder for this run, and clear away what an earlier one left in it."""
        gc.freeze()  # all that is loaded stays, so no collection need sift it, not even at the exit
        self.set_limits(mode)
        if self.snakemake.is_spawned:
            self.ownership.leave_if_lost()
            guard_outputs(self.ownership.leave_if_lost)
            store.guards.append(self.ownership.leave_if_lost)
        if isinstance(self.loaded, Exception) or not mode.writes:
            return
        root = self.found.root
        with self.failures.reporting():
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

    def causes(self, job: Job) -> list[Cause]:
        """Return why one of our jobs must run."""
        if isinstance(self.loaded, Exception):
            return [Cause("The study's tables cannot be read")]
        mode = self.snakemake.mode
        is_dry_run = bool(mode and not mode.writes and not self.snakemake.is_spawned)
        return self.reasons.causes(job, in_detail=is_dry_run)

    def before_jobs(self, ours: list[Job], remade: list[Path]) -> None:
        """Stop if the tables are faulty or have yet to be `remade`. Else prepare the due jobs."""
        with self.failures.reporting():
            if remade:
                raise InputError(
                    f"{', '.join(map(str, remade))}: your own rule has yet to make this, but the study's "
                    "tables are read before any job runs. First run: "
                    f"snakemake -c1 {shlex.join(map(str, remade))}\nThen give this command again."
                )
            if isinstance(self.loaded, Exception):
                raise self.loaded
            mode = self.snakemake.mode
            if not (mode and (due := self.snakemake.to_run(ours))):
                return
            origins = self.runner.workers.scripts.origins
            self.progress.due.update(origins[job.params.settings][0] for job in due)
            if mode.writes or self.snakemake.is_spawned:
                self.keep_snapshot(mode, due)
            if mode.writes and mode.threads:
                self.runner.workers.start(min(len(due), mode.cores or 2 if mode.local else 2))
        if self.snakemake.on_cluster and not mode.node:
            self.pack(due, self.loaded)

    def keep_snapshot(self, mode: Mode, due: list[Job]) -> None:
        """Store what the study and the code are now, for later runs and for jobs in other processes."""
        if mode.writes:
            snapshots.clear_unused(self.found.root)
        self.runner.snapshot = name = self.reasons.now.keep(self.found.root)
        if mode.hands_over:
            queued.note_queued(self.found, name, due, self.runner.workers.scripts, self.judge)

    def pack(self, jobs: list[Job], loaded: LoadedStudy) -> None:
        """Share the solver's jobs among submissions, each job after those that it needs."""
        order = {task: n for n, task in enumerate(loaded.grid.tasks.values())}
        tasks = {job: loaded.task(job.wildcards) for job in jobs if job.group == sizing.GROUP}
        # A cell's split and days have its wildcards, and ever more inputs.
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
        self.progress.advance(0)
        if mode.local and self.failures.record.show_progress:
            self.snakemake.log_only_faults()
        if not mode.local:
            self.submissions.follow(self.ownership.note_slurm_jobs)

    def after_job(self, job: Job, latency: float) -> None:
        """Count a job. If it ran elsewhere, wait for its receipt, as Snakemake has for its files."""
        self.progress.advance(1)
        if self.receipts_come and (mode := self.snakemake.mode) and mode.hands_over:
            self.receipts_come = self.judge.await_receipts([job], max(latency, RECEIPT_WAIT))

    def after_run(self, ours: list[Job]) -> None:
        """Fail a run that leaves any result without a valid receipt, and else record its success."""
        with self.failures.reporting():
            if stale := self.judge.unfinished(ours):
                raise OSError(f"{', '.join(abridged(stale, 3))}: {self.why_stale(ours)}")
        has_report = any(job.log[0].endswith("logs/report.log") for job in ours)
        if has_report and isinstance(self.loaded, LoadedStudy):
            self.failures.record.reported = self.loaded.grid

    def why_stale(self, ours: list[Job]) -> str:
        """Return why some results have no valid receipt, though every job has ended well."""
        if not self.receipts_come and any(map(self.judge.is_late, ours)):
            return (
                "their jobs have ended, but this host cannot see their receipts yet. "
                "If the file system is that slow, raise --latency-wait"
            )
        # A job in another process reads the study anew, and notes the snapshot of what it found.
        for job in ours:
            if job in self.judge.outdated and not (self.judge.is_late(job) or self.judge.done(job)):
                found = self.reasons.snapshot_of(receipts.read(self.judge.receipt_of(job.log[0])))
                if found and (edits := found.changes_since(self.reasons.now)):
                    return f"made after this changed during the run: {listed(edits)}"
        return (
            "not what this study and this code give, though Snakemake has finished. "
            "Something changed them after their rule's script"
        )
