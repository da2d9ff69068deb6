"""What jobs ask of a cluster: which share a submission, and how they share a process inside it."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any, TypeVar

from annualhours.pipeline.grid import Task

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


def join_group(workflow: Any, batch: int) -> str:
    name = f"{GROUP}-{batch}"
    workflow.parent_groupids[name] = GROUP  # so that --group-components has one name to set
    return name


def prepare(workflow: Any) -> None:
    """Set what no profile can, since a profile reaches neither a module nor a group's submission."""
    if "gurobi_sessions" not in workflow.global_resources:
        workflow.register_resource("gurobi_sessions", GUROBI_SESSIONS)
    if workflow.remote_exec or workflow.non_local_exec:
        # One cell at a time, so both sides agree on the CPUs and a submission is one licence session.
        workflow.register_resource("solves", 1)
    if workflow.remote_exec:
        share_process(workflow)


def share_process(workflow: Any) -> None:
    """Otherwise Snakemake starts itself twice for each cell, which takes far longer than the solve."""
    workflow.execution_settings.use_threads = True
    workflow.group_settings.group_components = {GROUP: MOST_JOBS}
