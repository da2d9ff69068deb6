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


def restore_profile(workflow: Any) -> None:
    """Inside a submission, set what the profiles say and Snakemake does not pass on.

    Without this it starts itself twice for each cell, which takes far longer than the solve, and
    asks Slurm for more CPUs than it was given. It must be called while the DAG is built: the
    settings do not exist before, and are read just after.
    """
    if workflow.remote_exec and workflow.execution_settings and workflow.scheduler is None:
        workflow.execution_settings.use_threads = True
        workflow.group_settings.group_components = {GROUP: MOST_JOBS}
        workflow.register_resource("solves", 1)
