"""This is the run's side of a cluster: it packs jobs into submissions, gives them time, and judges their end."""

import math
from collections import Counter
from collections.abc import Callable
from itertools import groupby

from snakemake.jobs import AbstractJob, Job

from annualhours.fingerprints.checksums import file_checksum
from annualhours.pipeline.cluster import causes, reports, sizing, slurm, waits
from annualhours.pipeline.cluster.causes import Failure
from annualhours.pipeline.cluster.queue import SlurmQueue
from annualhours.pipeline.internals.executor import Retry, Submission, keep_files_of_failed_jobs
from annualhours.pipeline.internals.other_executor import OtherExecutor
from annualhours.pipeline.internals.session import Snakemake
from annualhours.pipeline.internals.slurm_executor import SlurmExecutor
from annualhours.pipeline.judge import Judge
from annualhours.pipeline.tasks import Task

MOST_INTERRUPTIONS = 10  # of one submission, by preemption or a node's failure


class Submissions:
    """This class sizes and follows a run's submissions. `failures` is given each that is not tried again."""

    def __init__(
        self, snakemake: Snakemake, judge: Judge, licence_wait: float, failures: list[Exception]
    ) -> None:
        self.snakemake = snakemake
        self.judge = judge
        self.waiting = licence_wait / 60
        self.failures = failures
        self.notices = waits.Notices()
        self.queue: SlurmQueue | None = None
        self.partitions: dict[str, dict[str, float]] = {}  # each one's minutes, by their clusters
        self.left_at_ceiling: dict[AbstractJob, int] = {}  # by submission: the jobs still to do
        self.interruptions = Counter[AbstractJob]()

    def follow(self, note_slurm_jobs: Callable[[str, str], None]) -> None:
        """Hook into the executor, before its first submission."""
        if not self.snakemake.is_module:
            keep_files_of_failed_jobs(self.snakemake.executor)
        if self.snakemake.on_slurm:
            executor = SlurmExecutor(self.snakemake.executor, self)
            self.queue = SlurmQueue(executor.job_name, self.notices, note_slurm_jobs)
            executor.hook_queue(self.queue)
        else:
            OtherExecutor(self.snakemake.executor, self, self.judge.logs / "submissions")

    def limit(self, job: Job) -> float:
        """Return the most minutes that the job's submission may ask for."""
        ceiling = self.snakemake.given("runtime") or math.inf
        if not self.snakemake.chooses_partition_by_name:
            return ceiling
        clusters = slurm.clusters_of(job.resources.get)
        if clusters not in self.partitions:
            try:
                self.partitions[clusters] = slurm.partition_limits(clusters)
            except slurm.Unanswered as error:
                self.partitions[clusters] = {}
                if slurm.NO_CONTROLLER.search(str(error)):  # the submission names any other fault
                    self.notices.say_silent(str(error))
        named = str(job.resources.get("slurm_partition") or "").split(",")
        return min(ceiling, *(self.partitions[clusters].get(name, math.inf) for name in named))

    def pack(self, jobs: list[Job], task_of: Callable[[Job], Task]) -> None:
        """Share the jobs among submissions. Each of `jobs` comes after those that it needs."""
        usual = self.snakemake.given("runtime") or sizing.USUAL_CEILING

        def size(job: Job) -> sizing.JobSize:
            minutes = sizing.work(job.resources.get("runtime"))
            return sizing.JobSize(minutes, sizing.size(task_of(job)), min(self.limit(job), usual))

        scenarios = groupby(jobs, lambda job: task_of(job).scenario)
        sizes = [list(map(size, of_scenario)) for _, of_scenario in scenarios]
        for job, batch in zip(jobs, sizing.batches(sizes, self.waiting), strict=True):
            self.snakemake.join_group(job, f"{sizing.GROUP}-{batch}", sizing.GROUP)

    def owns(self, job: Job) -> bool:
        return self.judge.owns(job)

    def minutes(self, submission: Submission) -> int:
        """Return the minutes that a submission asks for."""
        # Where Slurm did not answer before, it is asked again.
        self.partitions = {name: limits for name, limits in self.partitions.items() if limits}
        jobs = submission.jobs
        runtimes = [job.resources.get("runtime") for job in jobs]
        takes_session = any(job.resources.get("gurobi_sessions") for job in jobs)
        wanted = sizing.submission_minutes(
            runtimes, self.waiting * takes_session, submission.attempt
        )
        limit = min(map(self.limit, jobs))
        if (longest := max(map(sizing.work, runtimes))) > limit:
            self.notices.say(
                f"A job's runtime is {longest:g} minutes, but its partition allows {limit:g}, so it is "
                f"submitted with {limit:g}. If it needs more, {waits.PARTITION}.",
                about="ceiling",
            )
        if wanted >= limit:
            self.left_at_ceiling[submission.group] = len(self.left_to_do(submission))
        return int(min(wanted, limit))

    def pass_on_warnings(self, submission: Submission) -> None:
        """Show the warnings in a submission's log, such as that its node waits for a licence."""
        for kind, text in reports.reports_in(reports.text_of(submission.log)):
            if kind == reports.WARNING:
                self.notices.say(text)

    def not_started(self, submission: Submission) -> None:
        """Say that a submission waits on a cluster that we cannot ask for the reason."""
        message = f"Job {submission.name} waits for the cluster to start it."
        self.notices.say(message, about="not started")

    def left_to_do(self, submission: Submission, seconds: float = 0) -> list[Job]:
        """Return a submission's jobs that have left no new, valid receipt, after waiting so long for them."""
        judge = self.judge
        judge.await_receipts(submission.jobs, seconds)

        def has_run(job: Job) -> bool:
            receipt = file_checksum(judge.receipt_of(job.log[0]))
            return receipt != judge.outdated.get(job) and judge.done(job)

        return [job for job in submission.jobs if not has_run(job)]

    def refused(self, refusal: str) -> None:
        """Say why the cluster did not take a submission."""
        self.give_up(causes.refused(refusal))

    def failed(self, submission: Submission, state: str) -> Retry:
        """Say why a submission has failed, and return how to try it again."""
        log = reports.text_of(submission.log)
        failure = self.queue.hopeless.get(submission) if self.queue else None
        if not failure:
            # With no more time to give, a retry helps only if this one finished some of its jobs.
            left = len(self.left_to_do(submission))
            failure = causes.failed(state, log, self.left_at_ceiling.get(submission.group) == left)
        place = f"\nThe log of job {submission.name} is {submission.log}" * bool(log)
        if failure.retry is Retry.WITH_MORE and not submission.is_last_attempt:
            self.notices.say(f"{failure.cause}{place}\nIt is submitted again.")
            return failure.retry
        if (
            failure.retry is Retry.AS_BEFORE
            and self.interruptions[submission.group] < MOST_INTERRUPTIONS
        ):
            self.interruptions[submission.group] += 1
            self.notices.say(
                f"{failure.cause} Job {submission.name} is submitted again, as it was."
            )
            return failure.retry
        self.give_up(failure, place)
        return Retry.NEVER

    def give_up(self, failure: Failure, place: str = "") -> None:
        self.failures.append(failure.error(failure.cause + place))
        if not self.snakemake.is_wrapped:
            self.notices.say(failure.cause + place, about=failure.cause)
