"""This module holds what the hooks into any cluster's executor share: a submission, its time and its retry."""

from dataclasses import dataclass, field, replace
from enum import Enum, auto
from pathlib import Path
from typing import Any, Protocol

from snakemake.jobs import AbstractJob, Job
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo

from annualhours.pipeline.internals.compatibility import require

ON_ANY = "run_jobs", "report_job_success", "report_job_error", "check_active_jobs"
FORGOTTEN = (
    "FORGOTTEN"  # our name for the state of a job that has ended, though Slurm cannot say how
)


class Retry(Enum):
    """A submission that has failed is tried again in one of these ways."""

    NEVER = auto()
    WITH_MORE = auto()  # time and memory, which uses up one of Snakemake's retries
    AS_BEFORE = auto()


@dataclass(frozen=True)
class Submission:
    """A submission is one of Snakemake's jobs, or a group of them, as one job of the cluster's."""

    group: Any  # a Job or a GroupJob, whose common base lacks what is used here
    is_ours: bool = True  # and not a job of a workflow that uses ours as a module
    id: str | None = None  # the cluster's, once it has taken the submission
    log: Path | None = field(default=None, compare=False)

    @property
    def jobs(self) -> list[Job]:
        return list(self.group) if self.group.is_group() else [self.group]

    @property
    def name(self) -> str:
        return str(self.id or self.group.name)

    @property
    def attempt(self) -> int:
        return int(self.group.attempt)

    @property
    def is_last_attempt(self) -> bool:
        return bool(self.attempt > self.group.restart_times)

    def resource(self, name: str) -> object:
        return self.group.resources.get(name)


class Follower(Protocol):
    """A follower decides on our submissions. cluster/submissions.py describes each method."""

    def owns(self, job: Job) -> bool: ...
    def minutes(self, submission: Submission) -> int: ...
    def pass_on_warnings(self, submission: Submission) -> None: ...
    def not_started(self, submission: Submission) -> None: ...
    def left_to_do(self, submission: Submission, seconds: float = 0) -> list[Job]: ...
    def refused(self, refusal: str) -> None: ...
    def failed(self, submission: Submission, state: str) -> Retry: ...


class HookedExecutor:
    """This is what the hooks into Slurm's executor and those into any other have in common."""

    def __init__(self, executor: Any, follower: Follower) -> None:
        require(executor, ON_ANY)
        self.executor = executor
        self.follower = follower
        self.report_success = executor.report_job_success
        self.report_error = executor.report_job_error

    def submission(
        self, group: AbstractJob, id: str | None = None, log: Path | None = None
    ) -> Submission:
        submission = Submission(group, True, id, log)
        return replace(submission, is_ours=all(map(self.follower.owns, submission.jobs)))

    def set_minutes(self, submission: Submission) -> None:
        """Set the time that a submission asks for, where Snakemake takes the sum of its jobs' runtimes."""
        if submission.is_ours:
            submission.group.resources  # noqa: B018  (fills its cache)
            submission.group._resources["runtime"] = self.follower.minutes(submission)

    def refuse(self, group: AbstractJob, refusal: str) -> None:
        """Tell the follower and Snakemake that the cluster will not take one of our submissions."""
        self.follower.refused(refusal)
        set_retry(group, Retry.NEVER)
        self.report_error(SubmittedJobInfo(group), refusal)

    def stopped(self, info: SubmittedJobInfo, submission: Submission, state: str) -> None:
        """Tell Snakemake that one of our submissions has not ended well, unless its work is all done."""
        if not (left := self.follower.left_to_do(submission)):
            self.report_success(info)
            return
        set_retry(submission.group, self.follower.failed(submission, state))
        # A node is forced to run each job that it is given, so a retry is given only those that are left.
        targets = [target for job in left for target in job.get_target_spec()]
        submission.group.get_target_spec = lambda: targets
        message = f"Job {submission.name} ended as {state}. "
        self.report_error(info, message, aux_logs=[str(submission.log)])


def set_retry(group: Any, retry: Retry) -> None:
    """Set the count of a failed job's attempts so that Snakemake tries it again in this way."""
    if retry is Retry.NEVER:
        group._attempt = group.restart_times + 1
    elif retry is Retry.AS_BEFORE:
        group._attempt -= 1  # Snakemake adds it again


def keep_files_of_failed_jobs(executor: Any) -> None:
    """Act as under --keep-incomplete, or a failed submission would take its finished cells with it."""
    executor.workflow.execution_settings.keep_incomplete = True
