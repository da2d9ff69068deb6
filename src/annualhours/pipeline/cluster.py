"""What jobs ask of a cluster: which share a submission, and how they share a process inside it."""

from collections.abc import Mapping
from itertools import groupby
from typing import TypeVar

from annualhours.pipeline.grid import Task
from annualhours.pipeline.internals import Mode, Snakemake

K = TypeVar("K")
GROUP = "solve"
MOST_JOBS = 32
MOST_VARIABLES = 200_000
GUROBI_SESSIONS = 8  # unless --resources says otherwise


def mem_mb(task: Task, attempt: int) -> int:
    """About twice the peak in benchmarks/, and twice as much on each retry."""
    return (600 + task.variables // 400) * int(2 ** (attempt - 1))


def minutes(task: Task, attempt: int) -> int:
    return int(1 + (task.variables / 20_000) ** 1.5) * int(3 ** (attempt - 1))


def batches(tasks: Mapping[K, Task]) -> dict[K, int]:
    """A scenario's jobs need one another, so they stay together unless they overfill a batch."""
    found, batch, load = {}, 0, 0
    for _, together in groupby(tasks, lambda name: tasks[name].scenario):
        sizes = {name: max(tasks[name].variables, MOST_VARIABLES // MOST_JOBS) for name in together}
        if load and load + sum(sizes.values()) > MOST_VARIABLES:
            batch, load = batch + 1, 0
        for name, size in sizes.items():
            if load and load + size > MOST_VARIABLES:
                batch, load = batch + 1, 0
            found[name], load = batch, load + size
    return found


def prepare(snakemake: Snakemake, mode: Mode) -> None:
    """Set what no profile can, since a profile reaches neither a module nor a group's submission."""
    snakemake.limit("gurobi_sessions", GUROBI_SESSIONS, unless_given=True)
    if snakemake.on_cluster:
        # One cell at a time, so both sides agree on the CPUs and a submission is one licence session.
        snakemake.limit("solves", 1)
    else:
        snakemake.start_jobs_at_once()
    if mode.node:
        snakemake.share_process(GROUP, MOST_JOBS)
