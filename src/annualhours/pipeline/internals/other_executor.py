"""These hooks into an executor such as cluster-generic let a run say why a submission has failed."""

import os
import shlex
import sys
import tempfile
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from snakemake.jobs import AbstractJob
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo

from annualhours.pipeline.internals.compatibility import require
from annualhours.pipeline.internals.executor import Follower, HookedExecutor, Submission

PATIENCE = 20  # seconds, before a job that has not started is mentioned


class OtherExecutor(HookedExecutor):
    """Any executor but Slurm's follows its jobs itself. We give each a log, from which to tell its cause."""

    def __init__(self, executor: Any, follower: Follower, logs: Path) -> None:
        super().__init__(executor, follower)
        require(executor, ["format_job_exec"])
        self.folder = logs.absolute()
        self.logs: dict[AbstractJob, Path] = {}
        self.sent_at: dict[AbstractJob, float] = {}
        self.sending: tuple[AbstractJob, IO[bytes]] | None = None  # with what its command has said
        self.plugin_run_jobs = executor.run_jobs
        self.plugin_command = executor.format_job_exec
        self.plugin_check = executor.check_active_jobs
        executor.run_jobs = self.run_jobs
        executor.format_job_exec = self.command
        executor.check_active_jobs = self.check_active_jobs
        executor.report_job_success = self.on_success
        executor.report_job_error = self.on_error

    def of(self, info: SubmittedJobInfo) -> Submission:
        return self.submission(info.job, info.external_jobid, self.logs.get(info.job))

    def run_jobs(self, groups: list[AbstractJob]) -> None:
        submissions = list(map(self.submission, groups))
        if others := [submission.group for submission in submissions if not submission.is_ours]:
            self.plugin_run_jobs(others)
        for submission in (submission for submission in submissions if submission.is_ours):
            group = submission.group
            self.set_minutes(submission)
            self.folder.mkdir(parents=True, exist_ok=True)
            self.logs[group] = self.folder / f"{group.jobid}-{submission.attempt}.log"
            self.logs[group].unlink(missing_ok=True)
            self.sent_at[group] = time.monotonic()
            with overheard_errors() as said:
                self.sending = group, said
                self.plugin_run_jobs([group])
                self.sending = None

    def command(self, group: AbstractJob) -> str:
        """Return a job's shell command, which writes to our log, and at its end to the cluster's too."""
        command = str(self.plugin_command(group))
        if group not in self.logs:
            return command
        log = shlex.quote(str(self.logs[group]))
        return f"( {command} ) >{log} 2>&1 && cat {log} || ( cat {log}; false )"

    async def check_active_jobs(
        self, active: list[SubmittedJobInfo]
    ) -> AsyncIterator[SubmittedJobInfo]:
        async for info in self.plugin_check(active):
            submission = self.of(info)
            self.follower.pass_on_warnings(submission)
            waited = time.monotonic() - self.sent_at.get(info.job, time.monotonic())
            if submission.log and waited > PATIENCE and not submission.log.exists():
                self.follower.not_started(submission)
            yield info

    def on_success(self, info: SubmittedJobInfo) -> None:
        self.follower.pass_on_warnings(self.of(info))
        self.report_success(info)

    def on_error(self, info: SubmittedJobInfo, msg: str | None = None, **keywords: Any) -> None:
        submission = self.of(info)
        sending = self.sending
        if not submission.is_ours:
            self.report_error(info, msg, **keywords)
        elif (
            sending and sending[0] is info.job and not (submission.log and submission.log.exists())
        ):
            sending[1].seek(0)
            self.refuse(info.job, sending[1].read().decode(errors="replace").strip() or msg or "")
        else:
            self.follower.pass_on_warnings(submission)
            self.stopped(info, submission, "FAILED")


@contextmanager
def overheard_errors() -> Iterator[IO[bytes]]:
    """Collect the standard error of this process and its children in a file, and pass it on afterwards."""
    with tempfile.TemporaryFile("a+b", buffering=0) as file, os.fdopen(os.dup(2), "wb") as usual:
        sys.stderr.flush()
        os.dup2(file.fileno(), 2)
        try:
            yield file
        finally:
            os.dup2(usual.fileno(), 2)
            file.seek(0)
            usual.write(file.read())
