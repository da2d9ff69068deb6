"""These hooks into Slurm's executor act around each submission, and at each look at the queue."""

import asyncio
import re
import time
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import suppress
from typing import Any, Protocol

from snakemake.jobs import AbstractJob
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo

from annualhours.pipeline.internals.compatibility import require
from annualhours.pipeline.internals.executor import (
    FORGOTTEN,
    Follower,
    HookedExecutor,
    Submission,
)

ON_SLURM = (
    *("run_uuid", "run_job", "report_job_submission", "cancel_jobs", "sleep"),
    *("_job_submission_executor", "_failed_nodes"),
)
LONGEST_SLEEP = (
    20  # seconds between looks at Slurm's queue, so that any wait is named within a minute
)


class QueueWatcher(Protocol):
    """A watcher deals with Slurm's queue. cluster/queue.py describes each method."""

    def submit(
        self, submission: Submission, send: Callable[[], Submission | str]
    ) -> str | None: ...
    def ended(self, active: list[Submission]) -> Mapping[Submission, tuple[str, str, str]]: ...
    def stop_submitting(self) -> None: ...
    def cancel(self) -> None: ...


class SlurmExecutor(HookedExecutor):
    """Slurm's executor only calls sbatch. We look at the queue in its place, since its query can miss jobs."""

    def __init__(self, executor: Any, follower: Follower) -> None:
        super().__init__(executor, follower)
        require(executor, ON_SLURM)
        self.job_name: str = executor.run_uuid  # of every job of the run
        self.settings = executor.workflow.executor_settings
        self.plugin_run_job = executor.run_job
        self.report_submission = executor.report_job_submission
        self.answers: dict[AbstractJob, Submission | str | None] = {}  # to those being sent
        self.seconds_to_sleep = 0.0

    def hook_queue(self, queue: QueueWatcher) -> None:
        self.queue = queue
        executor = self.executor
        executor.run_job = self.run_job
        executor.report_job_submission = self.on_submission
        executor.report_job_error = self.on_error
        executor.check_active_jobs = self.check_active_jobs
        executor.sleep = self.sleep
        executor.cancel_jobs = self.cancel_jobs

    def of(self, info: SubmittedJobInfo) -> Submission:
        return self.submission(info.job, info.external_jobid, (info.aux or {}).get("slurm_logfile"))

    def run_job(self, group: AbstractJob) -> None:
        """Submit a job. This runs in a thread of the plugin's, which would drop any exception unseen."""
        try:
            submission = self.submission(group)
            refusal = self.queue.submit(submission, lambda: self.send(submission))
            if refusal is not None and submission.is_ours:
                self.refuse(group, refusal)
            elif refusal is not None:
                self.report_error(SubmittedJobInfo(group), refusal)
        except Exception as error:
            self.abort(error)

    def abort(self, error: Exception) -> None:
        """End the run, and its jobs, on an error in our own hooks."""
        self.queue.stop_submitting()
        self.queue.cancel()
        self.executor.workflow.scheduler.executor_error_callback(error)

    def send(self, submission: Submission) -> Submission | str:
        """Call sbatch once, and return the submission with its id, or the words of the refusal."""
        group = submission.group
        self.set_minutes(submission)
        self.answers[group] = None
        try:
            self.plugin_run_job(group)
        except Exception as error:
            # The plugin's handler of errors itself fails on a group, which has no `rule`.
            self.answers[group] = str(error.__context__ or error)
        return self.answers.pop(group) or "the executor gave no reason"

    def on_submission(self, info: SubmittedJobInfo, **keywords: Any) -> None:
        if info.job in self.answers:
            self.answers[info.job] = self.of(info)
        self.seconds_to_sleep = 0
        self.report_submission(info, **keywords)

    def on_error(self, info: SubmittedJobInfo, msg: str | None = None, **keywords: Any) -> None:
        if info.job in self.answers:
            quoted = re.search(r"(?s)error message was '(.*?)'\.\n +sbatch call:", msg or "")
            self.answers[info.job] = quoted[1] if quoted else msg
        else:
            self.report_error(info, msg, **keywords)

    async def check_active_jobs(
        self, active: list[SubmittedJobInfo]
    ) -> AsyncIterator[SubmittedJobInfo]:
        submissions = list(map(self.of, active))
        try:
            ended = self.queue.ended(submissions)
            for info, submission in zip(active, submissions, strict=True):
                self.follower.pass_on_warnings(submission)
                if submission in ended:
                    state, _, nodes = ended[submission]
                    self.end(info, submission, state, nodes)
                else:
                    yield info
        except Exception as error:
            self.abort(error)
        if not active:
            self.seconds_to_sleep = 0

    def end(self, info: SubmittedJobInfo, submission: Submission, state: str, nodes: str) -> None:
        """Tell Snakemake how a job has ended. Where Slurm has forgotten that, the job's files decide."""
        self.seconds_to_sleep = 0
        if state == FORGOTTEN:
            latency = self.executor.workflow.execution_settings.latency_wait
            if not submission.is_ours or not self.follower.left_to_do(submission, latency):
                state = "COMPLETED"  # Snakemake still looks for its outputs
        if state == "COMPLETED":
            self.report_success(info)
            if submission.log and not self.settings.keep_successful_logs:
                with suppress(OSError):
                    submission.log.unlink()
            return
        if state == "NODE_FAIL" and nodes:
            self.executor._failed_nodes.add(nodes)  # which later submissions keep away from
        if submission.is_ours:
            self.stopped(info, submission, state)
        else:
            message = f"Slurm job {submission.id} ended as {state}. "
            self.report_error(info, message, aux_logs=[str(submission.log)])

    async def sleep(self) -> None:
        """Sleep between looks at the queue: longer while nothing happens, and not past the run's end."""
        shortest = self.settings.init_seconds_before_status_checks or LONGEST_SLEEP
        self.seconds_to_sleep = max(shortest, min(1.5 * self.seconds_to_sleep, LONGEST_SLEEP))
        end = time.monotonic() + self.seconds_to_sleep
        while self.executor.wait and time.monotonic() < end:
            await asyncio.sleep(0.2)

    def cancel_jobs(self, active: list[SubmittedJobInfo]) -> None:
        self.queue.stop_submitting()
        self.executor._job_submission_executor.shutdown(cancel_futures=True)
        self.queue.cancel()
