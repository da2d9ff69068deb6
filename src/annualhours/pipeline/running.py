"""A job runs its script, then writes its log, and then its receipt."""

import os
import platform
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from snakemake.iocontainers import InputFiles

from annualhours.core.solvers.options import SolverOptions
from annualhours.pipeline import receipts
from annualhours.pipeline.failures import described
from annualhours.pipeline.judge import Judge, joint_checksum, sources
from annualhours.pipeline.licensing import Licensing
from annualhours.pipeline.tasks import Task
from annualhours.pipeline.workers import Workers
from annualhours.results.store import write_bytes

# These scripts may use Gurobi. The others keep to HiGHS.
ON_ANY_SOLVER = ("cell", "batch", "analysis")


class JobOrder(NamedTuple):
    """An order is one job, as its rule hands it over."""

    script: str
    subject: object  # a task, the grid or the study
    inputs: InputFiles
    outputs: list[Path]
    settings: str
    log: Path
    threads: int


class JobRunner:
    """A runner gives each job to a worker, and vouches for the files that come back."""

    def __init__(self, judge: Judge, workers: Workers, licensing: Licensing) -> None:
        self.judge = judge
        self.workers = workers
        self.licensing = licensing
        self.snapshot: str | None = None  # the name of the study's, for each receipt

    def run(self, job: JobOrder, options: Mapping[str, Any]) -> None:
        """Run a job, whose script also takes `options`. An error is written to its log too."""
        try:
            inputs = joint_checksum(sources(job.inputs))
            facts = self.call_script(job, dict(options))
            add_to_log(job.log, facts | {"host": platform.node(), "process": os.getpid()})
            if isinstance(job.subject, Task):
                facts["solver_log"] = self.judge.solver_log
            facts["snapshot"] = self.snapshot
            receipt = self.judge.receipt_of(job.log)
            receipts.write(receipt, job.settings, job.outputs, inputs=inputs, **facts)
        except Exception as error:
            with suppress(OSError):
                add_to_log(job.log, {"error": described(error)})
            raise

    def call_script(self, job: JobOrder, options: dict[str, Any]) -> dict[str, Any]:
        """Return the facts that the script gives, with its time. A task's script is given its `solver`."""
        call = self.workers.call
        if isinstance(job.subject, Task):
            options["solver"] = self.solver_for(job)
            if job.script in ON_ANY_SOLVER and self.licensing.takes_session:
                call = self.workers.call_here  # sessions stay in one process, to be reused
        start = time.perf_counter()
        facts = dict(
            call(job.script, job.subject, self.judge.output, *job.outputs, **options) or {}
        )
        facts["seconds"] = time.perf_counter() - start + facts.get("seconds_shared", 0)
        if "solver" in options:
            facts["threads"] = options["solver"].threads
        return facts

    def solver_for(self, job: JobOrder) -> SolverOptions:
        """Return the run's solver, with the job's own threads and log."""
        asked = self.licensing.settled() if job.script in ON_ANY_SOLVER else self.licensing.asked
        return asked._replace(threads=min(asked.threads, job.threads), log=asked.log and job.log)


def add_to_log(log: Path, facts: Mapping[str, Any]) -> None:
    """Write a line for each fact in a job's log, below what the solver has written there."""
    lines = "".join(f"{name}: {value}\n" for name, value in facts.items())
    write_bytes(log, (log.read_bytes() if log.exists() else b"") + lines.encode())
