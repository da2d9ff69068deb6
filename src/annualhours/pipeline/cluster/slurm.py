"""This module asks Slurm about jobs and partitions, and cancels jobs.

Wherever a function takes `clusters`, that is the value for Slurm's --clusters, or "" for the local one.
"""

import getpass
import math
import os
import re
import subprocess
import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

from annualhours.pipeline.internals.executor import FORGOTTEN

ENDED = (
    *("BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED"),
    *("NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"),
)
# A user's defaults for these commands could hide our jobs, or change the form of the answer.
USERS_DEFAULTS = "SQUEUE_", "SINFO_", "SACCT_", "SCANCEL_"
JOB_FIELDS = "--Format=JobArrayID:|,State:|,PreemptTime:|,NodeList:|,Reason:|"
LONGEST_ANSWER = 30  # seconds
# With these words, a command says that Slurm is busy or down, and not that the request is wrong.
NO_CONTROLLER = re.compile(
    r"(?i)timed out|temporarily|unable to contact|connection (refused|failure)|zero bytes|no answer"
    r"|backup controller|standby mode|persistent connection|problem talking to the database"
)


class Unanswered(Exception):
    """A command of Slurm's is missing, has failed or has taken too long. The message is what it said."""


class SlurmJob(NamedTuple):
    """This is what Slurm says of one job."""

    state: str
    reason: str = ""  # why it waits
    nodes: str = ""


def ask(program: str, *options: str, clusters: str = "") -> list[list[str]]:
    """Run a command of Slurm's, and return the fields of each line of its answer."""
    command = [program, *options, *[f"--clusters={clusters}"] * bool(clusters)]
    env = {name: value for name, value in os.environ.items() if not name.startswith(USERS_DEFAULTS)}
    try:
        done = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=LONGEST_ANSWER,
            env=env,
            start_new_session=True,
        )
    except subprocess.TimeoutExpired:
        raise Unanswered(f"{program} gave no answer in {LONGEST_ANSWER} s") from None
    except OSError as error:
        raise Unanswered(f"{program}: {error.strerror}") from None
    if done.returncode:
        said = dict.fromkeys(done.stderr.strip().splitlines())
        raise Unanswered("; ".join(said) or f"{program} failed")
    lines = (line for line in done.stdout.splitlines() if "|" in line)
    return [[field.strip() for field in line.split("|")] for line in lines]


def clusters_of(resource: Callable[[str], object]) -> str:
    """Return the clusters that a job with these resources is sent to."""
    extra = re.search(
        r"(?:^|\s)(?:-M\s*|--clusters?[=\s]+)['\"]?([\w,.-]+)", str(resource("slurm_extra"))
    )
    named = resource("cluster") or resource("clusters") or resource("slurm_cluster")
    return extra[1] if extra else str(named or os.environ.get("SBATCH_CLUSTERS", ""))


def of_this_user() -> str:
    return f"--user={getpass.getuser()}"


def queue(selection: str, clusters: str) -> dict[str, SlurmJob]:
    """Return this user's jobs that an option of squeue selects, by their id, in hidden partitions too."""
    options = "--noheader", "--all", "--array", "--states=all", JOB_FIELDS, of_this_user()
    jobs: dict[str, SlurmJob] = {}
    for id, state, preempted, nodes, reason, *_ in ask(
        "squeue", *options, selection, clusters=clusters
    ):
        if state in ("FAILED", "CANCELLED") and preempted[:1].isdigit():
            state = "PREEMPTED"  # it ended during the time of grace
        if id not in jobs or state not in ENDED:  # two clusters may give the same id
            jobs[id] = SlurmJob(state, reason, nodes)
    return jobs


def jobs_named(name: str, clusters: str) -> dict[str, SlurmJob]:
    """Return this user's jobs of that name, for as long as Slurm's controller remembers them."""
    return queue(f"--name={name}", clusters)


def missing_job(id: str, clusters: str) -> SlurmJob:
    """Return what became of a job that is not listed under its name.

    It has ended only if the controller says that it knows no such job. The accounting may then know how.
    """
    try:
        if job := queue(f"--jobs={id}", clusters).get(id):
            return job
        raise Unanswered(f"squeue neither lists job {id} nor says that it has ended")
    except Unanswered as error:
        if not all("Invalid job id" in line for line in str(error).split("; ")):
            raise
    options = (
        "--noheader",
        "--parsable2",
        "--allocations",
        "--format=State,NodeList",
        of_this_user(),
    )
    try:
        records = ask("sacct", *options, f"--jobs={id}", clusters=clusters)
    except Unanswered:  # many clusters keep no accounts
        records = []
    for state, nodes in records:
        if (state := state.split(" ")[0]) in ENDED:  # as in "CANCELLED by 1000"
            return SlurmJob(state, nodes=nodes)
    return SlurmJob(FORGOTTEN)


def living(name: str, clusters: str) -> list[str]:
    """Return the ids of this user's jobs of that name that have not ended."""
    return [id for id, job in jobs_named(name, clusters).items() if job.state not in ENDED]


def cancel(name: str, clusters: str, ids: Iterable[str] = ()) -> None:
    """Cancel this user's jobs of that name: those with these ids, or else all."""
    for cluster in clusters.split(","):  # scancel takes one at a time
        ask("scancel", f"--name={name}", of_this_user(), *ids, clusters=cluster)


def wait_for_end(name: str, clusters: str, seconds: float) -> bool:
    """Wait for this user's jobs of that name to end, and return whether they all have."""
    deadline = time.monotonic() + seconds
    while (left := living(name, clusters)) and time.monotonic() < deadline:
        time.sleep(1)
    return not left


def partition_limits(clusters: str) -> dict[str, float]:
    """Return the most minutes that each partition allows. The default one is also under the name ""."""
    limits: dict[str, float] = {}
    for partition, limit in ask(
        "sinfo", "--noheader", "--all", "--format=%P|%l", clusters=clusters
    ):
        for name in (partition.rstrip("*"), *[""] * partition.endswith("*")):
            limits[name] = min(minutes_in(limit), limits.get(name, math.inf))
    return limits


def minutes_in(limit: str) -> float:
    """Return the minutes in a time as sinfo prints it: days-hours:minutes:seconds, less any leading 0."""
    if not (time := re.fullmatch(r"(?:(\d+)-)?(?:(\d+):)?(\d+):\d+", limit)):
        return math.inf
    days, hours, minutes = (int(part or 0) for part in time.groups())
    return (days * 24 + hours) * 60 + minutes
