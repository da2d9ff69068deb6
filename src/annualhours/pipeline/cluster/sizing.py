"""This module works out the memory and time that jobs ask of a cluster, and which share a submission."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from annualhours.pipeline.tasks import Task

GROUP = "solve"
MOST_JOBS = 32
MOST_VARIABLES = 200_000
SEARCH_MB = 1400  # for the tree of a solve with integer variables
START_UP = 5  # minutes, once for each submission: a shared file system can be slow to start Python
SMALL_JOB = 1 / 6  # minutes, for a job whose runtime is 0
USUAL_CEILING = 60  # minutes, up to which jobs are packed unless the user states a ceiling


class JobSize(NamedTuple):
    """A job takes this much of a submission."""

    minutes: float
    variables: int
    ceiling: float  # the most minutes that its submission should ask for


def mem_mb(task: Task, attempt: int) -> int:
    """Return a job's memory, which is about twice the peak in benchmarks/, and doubles on each retry."""
    return (600 + task.variables // 400 + SEARCH_MB * task.has_integers) * int(2 ** (attempt - 1))


def minutes(task: Task, at_least: int = 1) -> int:
    """Return the whole minutes that a job's work is expected to take, without its start-up."""
    estimate = (task.variables / 20_000) ** 1.5 * task.solves
    if task.has_integers:  # the search may take all the time that it is allowed
        limit = task.scenario.solver.time_limit
        return math.ceil(estimate + limit / 60 + 0.5) if limit else USUAL_CEILING - START_UP
    return max(math.ceil(estimate) * (estimate > SMALL_JOB / 4), at_least)


def size(task: Task) -> int:
    """Return the variables that a job counts for. A cell with integer variables fills a submission."""
    return MOST_VARIABLES if task.has_integers else task.variables


def work(runtime: float | None) -> float:
    """Return the minutes that a job with this runtime counts for, which are never 0."""
    return runtime or SMALL_JOB


def submission_minutes(runtimes: Sequence[float | None], waiting: float, attempt: int) -> int:
    """Return a submission's minutes: start-up and work, tripled on each retry, plus `waiting` for a licence."""
    needed = math.ceil(START_UP + sum(map(work, runtimes)) - 1e-9)
    return needed * int(3 ** (attempt - 1)) + math.ceil(waiting)


def batches(scenarios: Sequence[Sequence[JobSize]], waiting: float) -> list[int]:
    """Return the number of each job's submission. A scenario's jobs stay together unless they overfill one."""
    found: list[int] = []
    batch = 0
    load = 0.0
    for jobs in scenarios:
        shares = [share_of(job, waiting) for job in jobs]
        for share, ahead in zip(shares, [sum(shares), *shares[1:]], strict=True):
            if load and load + ahead > 1 + 1e-9:
                batch += 1
                load = 0.0
            found.append(batch)
            load += share
    return found


def share_of(job: JobSize, waiting: float) -> float:
    """Return the share of a submission that a job fills. Under a low ceiling, half the time is kept for work."""
    room = max(job.ceiling - START_UP - waiting, job.ceiling / 2)
    return max(job.minutes / room, job.variables / MOST_VARIABLES, 1 / MOST_JOBS)
