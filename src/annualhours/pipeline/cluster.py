"""Which jobs share a submission, and how they come to share a process inside it."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from annualhours.pipeline.job import Job

GROUP = "solve"
MOST_JOBS = 32
MOST_VARIABLES = 200_000


def assign_batches(jobs: Iterable[Job]) -> None:
    """A scenario's jobs need one another, so they stay together unless they overfill a batch."""
    batch, load = 0, 0
    for _, together in groupby(jobs, lambda job: job.name[1]):
        sizes = {job: max(job.variables, MOST_VARIABLES // MOST_JOBS) for job in together}
        if load and load + sum(sizes.values()) > MOST_VARIABLES:
            batch, load = batch + 1, 0
        for job, size in sizes.items():
            if load and load + size > MOST_VARIABLES:
                batch, load = batch + 1, 0
            job.batch, load = batch, load + size


def join_group(workflow: Any, job: Job) -> str:
    name = f"{GROUP}-{job.batch}"
    workflow.parent_groupids[name] = GROUP  # so that --group-components has one name to set
    return name


def prepare(workflow: Any) -> None:
    """Set what no profile can, since Snakemake does not pass it on into a group's submission.

    It must be called while the DAG is built: the settings do not exist before, and are read just after.
    """
    if workflow.execution_settings is None or workflow.scheduler is not None:
        return
    if workflow.remote_exec or workflow.non_local_exec:
        # One cell at a time, so both sides agree on the CPUs and a submission is one licence session.
        workflow.register_resource("solves", 1)
    if workflow.remote_exec:
        share_process(workflow)


def share_process(workflow: Any) -> None:
    """Otherwise Snakemake starts itself twice for each cell, which takes far longer than the solve."""
    workflow.execution_settings.use_threads = True
    workflow.group_settings.group_components = {GROUP: MOST_JOBS}
