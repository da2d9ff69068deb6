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
    """The name of the job's group. Snakemake asks for it while it builds the DAG."""
    name = f"{GROUP}-{job.batch}"
    workflow.parent_groupids[name] = GROUP  # so that --group-components has one name to set
    if workflow.remote_exec and workflow.execution_settings:
        # Snakemake passes neither setting into a group's submission. Without them it starts itself
        # twice for each cell, which takes a hundred times as long as the solve.
        workflow.group_settings.group_components = {GROUP: MOST_JOBS}
        workflow.execution_settings.use_threads = True
    return name
