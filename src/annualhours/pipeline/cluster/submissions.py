"""The run's side of a cluster: it packs jobs into submissions, gives them time, and follows their fate."""

import logging
import math
from collections import Counter
from collections.abc import Callable
from itertools import groupby
from typing import Any

from annualhours.errors import InputError
from annualhours.pipeline.cluster import causes, reports, sizing, slurm
from annualhours.pipeline.internals.executor import Executor, Submission
from annualhours.pipeline.internals.session import Snakemake
from annualhours.pipeline.judge import Judge
from annualhours.pipeline.tasks import Task

CHECKS = 2  # in a row, before a job counts as held or as overlooked


class Submissions:
    """`failures` is given each one that is not tried again."""

    def __init__(
        self, snakemake: Snakemake, judge: Judge, licence_wait: float, failures: list[Exception]
    ) -> None:
        self.snakemake = snakemake
        self.judge = judge
        self.waiting = licence_wait / 60
        self.failures = failures
        self.said: set[str] = set()
        self.seen = Counter[tuple[str, str]]()
        self.causes: dict[str, causes.Failure] = {}  # of the jobs that we cancelled
        self.left_at_ceiling: dict[Any, int] = {}  # by submission: its jobs that were still to do

    def follow(self, note_slurm_jobs: Callable[[str], None]) -> None:
        """Hook into the executor, before its first submission."""
        executor = Executor(self.snakemake.executor, self, self.snakemake.on_slurm)
        if executor.job_name:
            note_slurm_jobs(executor.job_name)

    def say(self, message: str, about: str = "") -> None:
        if (about or message) not in self.said:
            self.said.add(about or message)
            logging.getLogger("annualhours").warning(message)

    def limit(self, job: Any) -> float:
        """The most minutes that the job's submission may ask for."""
        partition = math.inf
        if self.snakemake.chooses_partition_by_name:
            named = job.resources.get("slurm_partition")
            partition = slurm.partition_limit(named and str(named))
        return min(partition, self.snakemake.given("runtime") or math.inf)

    def pack(self, jobs: list[Any], task_of: Callable[[Any], Task]) -> None:
        """Each of `jobs` comes after those that it needs."""
        usual = self.snakemake.given("runtime") or sizing.USUAL_CEILING

        def demand(job: Any) -> sizing.JobSize:
            minutes = sizing.work(job.resources.get("runtime"))
            return sizing.JobSize(minutes, sizing.size(task_of(job)), min(self.limit(job), usual))

        scenarios = groupby(jobs, lambda job: task_of(job).scenario)
        demands = [list(map(demand, own)) for _, own in scenarios]
        for job, batch in zip(jobs, sizing.batches(demands, self.waiting), strict=True):
            self.snakemake.join_group(job, f"{sizing.GROUP}-{batch}", sizing.GROUP)

    def owns(self, submission: Submission) -> bool:
        return all(map(self.judge.owns, submission.jobs))

    def minutes(self, submission: Submission) -> int:
        jobs = submission.jobs
        runtimes = [job.resources.get("runtime") for job in jobs]
        waits = any(job.resources.get("gurobi_sessions") for job in jobs)
        wanted = sizing.submission_minutes(runtimes, self.waiting * waits, submission.attempt)
        limit = min(map(self.limit, jobs))
        if (longest := max(map(sizing.work, runtimes))) > limit:
            self.say(
                f"A job's runtime is {longest:g} minutes, but its partition allows {limit:g}, so it is "
                f"submitted with {limit:g}. If it needs more, {causes.PARTITION}.",
                about="ceiling",
            )
        if wanted >= limit:
            self.left_at_ceiling[submission.group] = len(self.judge.unfinished(jobs))
        return int(min(wanted, limit))

    def pass_on_warnings(self, log: str) -> None:
        for kind, text in reports.reports_in(log):
            if kind == reports.WARNING:
                self.say(text)

    def succeeded(self, submission: Submission) -> None:
        self.pass_on_warnings(reports.text_of(submission.log))

    def failed(self, submission: Submission, state: str, message: str) -> bool:
        """Says why, and returns whether to try again."""
        log = reports.text_of(submission.log)
        self.pass_on_warnings(log)
        if submission.id is None:
            failure = causes.not_submitted(message)
        elif submission.id in self.causes:
            failure = self.causes[submission.id]
        else:
            # With no more time to give, a retry helps only if this one finished some of its jobs.
            left = len(self.judge.unfinished(submission.jobs))
            failure = causes.failed(state, log, self.left_at_ceiling.get(submission.group) == left)
        place = f"\nThe log of job {submission.id} is {submission.log}" * bool(log)
        if failure.retry and not submission.is_last_attempt:
            self.say(f"{failure.cause}{place}\nIt is submitted again.")
            return True
        self.failures.append(failure.error(failure.cause + place))
        if not self.snakemake.is_wrapped:
            self.say(failure.cause + place, about=failure.cause)
        return False

    def cancel(self, job_name: str) -> None:
        slurm.cancel(job_name)

    def watch(self, executor: Executor, waiting: list[Submission]) -> None:
        """Of Slurm jobs whose end the executor has not seen: those that are held, or have ended."""
        queue = slurm.queue(executor.job_name)
        before, self.seen = self.seen, Counter()
        for submission in waiting:
            id = str(submission.id)
            state, reason = ("SILENT", "") if queue is None else queue.get(id, ("GONE", ""))
            key = id, reason if state == "PENDING" else state
            self.seen[key] = before[key] + 1
            if self.seen[key] < CHECKS:
                continue
            if state == "SILENT":
                self.say(
                    "squeue does not answer, so this run cannot see its jobs end. It keeps asking. If "
                    "`squeue` fails for you too, press Ctrl-C, and give the same command when Slurm is back."
                )
            elif state == "PENDING":
                self.on_pending(executor, submission, reason)
            elif state in ("GONE", *slurm.ENDED):
                self.on_overlooked(executor, submission, state)

    def on_pending(self, executor: Executor, submission: Submission, reason: str) -> None:
        id = str(submission.id)
        if advice := causes.advice(causes.UNTIL_LIFTED, reason):
            self.say(f"Slurm holds job {id}: {reason}. {advice.format(id=id)}", about=reason)
        elif (advice := causes.advice(causes.FOR_GOOD, reason)) and self.owns(submission):
            cause = f"Slurm would never start job {id} ({reason}), so it was cancelled. {advice}."
            self.causes[id] = causes.Failure(cause, InputError)
            slurm.ask("scancel", id)
            executor.end(submission, "CANCELLED")

    def on_overlooked(self, executor: Executor, submission: Submission, state: str) -> None:
        self.say(
            f"Job {submission.id} has ended, but Slurm's accounting does not say so. This run goes by squeue "
            "and the jobs' own files. To see them end sooner, add: --slurm-status-command squeue",
            about="accounting",
        )
        if state == "GONE":
            finished = self.owns(submission) and not self.judge.unfinished(submission.jobs)
            state = "COMPLETED" if finished else "FAILED"
        executor.end(submission, state)
