"""Hooks into a cluster's executor: before each submission, at its end, and at each look at the queue."""

import asyncio
import re
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from annualhours.pipeline.internals.compatibility import require

ON_ANY = ("run_jobs", "report_job_success", "report_job_error")
ON_SLURM = ("run_uuid", "check_active_jobs", "cancel_jobs", "sleep", "_job_submission_executor")


class Submission(NamedTuple):
    group: Any  # a group of Snakemake's jobs, or one job
    info: Any = None  # the executor's record, once it has tried to submit

    @property
    def jobs(self) -> list[Any]:
        return list(self.group) if self.group.is_group() else [self.group]

    @property
    def id(self) -> str | None:
        return self.info.external_jobid

    @property
    def log(self) -> Path | None:
        return (self.info.aux or {}).get("slurm_logfile")

    @property
    def attempt(self) -> int:
        return int(self.group.attempt)

    @property
    def is_last_attempt(self) -> bool:
        return bool(self.attempt > self.group.restart_times)


class Follower(Protocol):
    def owns(self, submission: Submission) -> bool: ...
    def minutes(self, submission: Submission) -> int: ...
    def succeeded(self, submission: Submission) -> None: ...
    def failed(self, submission: Submission, state: str, message: str) -> bool: ...
    def cancel(self, job_name: str) -> None: ...
    def watch(self, executor: "Executor", waiting: list[Submission]) -> None: ...


class Executor:
    def __init__(self, executor: Any, follower: Follower, is_slurm: bool) -> None:
        require(executor, ON_ANY + ON_SLURM * is_slurm)
        self.executor = executor
        self.follower = follower
        self.ended: set[str | None] = set()
        self.job_name = executor.run_uuid if is_slurm else ""  # Slurm's, for every job of the run
        self.hook_submissions()
        if is_slurm:
            self.hook_queue()

    def hook_submissions(self) -> None:
        executor, follower = self.executor, self.follower
        submit, succeed, fail = (getattr(executor, name) for name in ON_ANY)

        def run_jobs(groups: list[Any]) -> None:
            for submission in filter(follower.owns, map(Submission, groups)):
                # Snakemake's own figure is the plain sum of the jobs' runtimes.
                submission.group.resources  # noqa: B018  (fills its cache)
                submission.group._resources["runtime"] = follower.minutes(submission)
            submit(groups)

        def report_job_success(info: Any) -> None:
            self.ended.add(info.external_jobid)
            if follower.owns(submission := Submission(info.job, info)):
                follower.succeeded(submission)
            succeed(info)

        def report_job_error(info: Any, msg: str | None = None, **keywords: Any) -> None:
            self.ended.add(info.external_jobid)
            if follower.owns(submission := Submission(info.job, info)):
                state = re.search(r"status is: '(\w+)", msg or "")
                if not follower.failed(submission, state[1] if state else "FAILED", msg or ""):
                    info.job._attempt = info.job.restart_times + 1
            fail(info, msg, **keywords)

        executor.run_jobs = run_jobs
        executor.report_job_success = report_job_success
        executor.report_job_error = report_job_error

    def hook_queue(self) -> None:
        executor = self.executor
        check, cancel, sleep = executor.check_active_jobs, executor.cancel_jobs, executor.sleep

        async def check_active_jobs(active: list[Any]) -> AsyncIterator[Any]:
            """The plugin forgets its jobs when a query fails, so we go by what it has reported."""
            async for _ in check(active):
                pass
            if waiting := [info for info in active if info.external_jobid not in self.ended]:
                self.follower.watch(self, [Submission(info.job, info) for info in waiting])
            for info in waiting:
                if info.external_jobid not in self.ended:
                    yield info

        def cancel_jobs(active: list[Any]) -> None:
            """By name, as `active` lacks those that are being submitted or looked up."""
            executor._job_submission_executor.shutdown(cancel_futures=True)
            self.follower.cancel(self.job_name)
            cancel(active)

        async def short_sleep() -> None:
            """The plugin's own can hold up the end of a run for three minutes."""
            sleeping = asyncio.ensure_future(sleep())
            while executor.wait and not sleeping.done():
                await asyncio.wait([sleeping], timeout=0.2)
            sleeping.cancel()

        executor.check_active_jobs = check_active_jobs
        executor.cancel_jobs = cancel_jobs
        executor.sleep = short_sleep

    def end(self, submission: Submission, state: str) -> None:
        """Tell Snakemake of an end that its executor has not seen."""
        if state == "COMPLETED":
            self.executor.report_job_success(submission.info)
        else:
            self.executor.report_job_error(submission.info, f"SLURM status is: '{state}'. ")
