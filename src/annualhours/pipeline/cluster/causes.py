"""This module says why a submission has failed, what the user can do, and whether a retry can mend it."""

import re
from typing import NamedTuple

from annualhours.errors import InputError, SolverError
from annualhours.pipeline.cluster import reports
from annualhours.pipeline.cluster.waits import LESS_MEMORY, LESS_TIME, PARTITION, words_for
from annualhours.pipeline.internals.executor import FORGOTTEN, Retry


class Unfinished(OSError):
    """The work could not finish, and the message says all that there is to say."""


class Failure(NamedTuple):
    """This is why a submission failed, with the kind of error that ends the run if it is not retried."""

    cause: str
    error: type[Exception] = Unfinished
    retry: Retry = Retry.NEVER


MORE_MEMORY = "Give jobs more memory, as in --set-resources cell:mem_mb=8000"
MORE_TIME = (
    "Give jobs more time, as in --set-resources cell:runtime=120, in a partition that allows it, "
    "or set solver.time_limit"
)
BY_STATE = {
    "TIMEOUT": (f"ran out of time. {MORE_TIME}", Retry.WITH_MORE),
    "OUT_OF_MEMORY": (f"ran out of memory. {MORE_MEMORY}", Retry.WITH_MORE),
    "KILLED": (
        f"was killed by signal 9, perhaps for want of memory. {MORE_MEMORY}",
        Retry.WITH_MORE,
    ),
    "CANCELLED": ("was cancelled from outside this run", Retry.NEVER),
    "PREEMPTED": ("was preempted by a job of higher priority", Retry.AS_BEFORE),
    "NODE_FAIL": ("was lost with its node", Retry.AS_BEFORE),
    "BOOT_FAIL": ("got a node that could not start", Retry.AS_BEFORE),
    "DEADLINE": ("could not start before its deadline", Retry.NEVER),
}
# When only its step is stopped, Slurm calls a job FAILED or CANCELLED. The first of these in its log says more.
SIGNS_IN_LOG = {
    "PREEMPTED": r"\*\*\* .* DUE TO PREEMPTION",
    "TIMEOUT": r"\*\*\* .* DUE TO TIME LIMIT",
    "NODE_FAIL": r"\*\*\* .* DUE TO NODE FAILURE",
    "OUT_OF_MEMORY": r"oom[-_]kill|task \d+: Out Of Memory|[Ee]xceeded (\w+ )*memory limit",
    "CANCELLED": r"\*\*\* .* CANCELLED AT",
    "KILLED": r"(?m)task \d+: Killed|^Killed$|line \d+: +\d+ Killed",
}
# Snakemake ends each log with many such lines, which would push the cause out of sight.
ROUTINE = re.compile(
    r"\s|$|\[\w{3} \w{3} |SNAKEMAKE|=+$|annualhours \w+: |Building DAG|Using shell|Provided |Select jobs"
    r"|Execute \d|Finished job|\d+ of \d+ steps|Shutting down|Exiting because|Storing output|Elapsed time"
    r"|--keep-incomplete|Removing output|WorkflowError:$|At least one job|srun: cluster configuration"
)
# By a pattern of what sbatch or the executor said: what to change.
REFUSALS = {
    r".*slurm_extra.*": "Take it out of slurm_extra. A QOS is named with --default-resources qos=NAME",
    r"(?i).*(MaxWall|time limit (is|spec)|MinutesPerJob).*": f"{LESS_TIME}, or {PARTITION}",
    r"(?i).*(Memory spec|MaxMem).*": f"{LESS_MEMORY}, or {PARTITION}",
    r"(?i).*(invalid account|account .* invalid|validity of .* account).*": (
        "Name an account of yours, with --default-resources slurm_account=NAME"
    ),
    r"(?i).*invalid qos.*": "Name a QOS that you may use, with --default-resources qos=NAME",
    r"(?i).*invalid partition.*": f"Look it up with sinfo, and {PARTITION}",
    r"(?i).*no cluster .* known.*": "Name another with --default-resources clusters=NAME",
    r".*": (
        "Check the partition, account, memory and CPUs that --default-resources, --set-resources "
        "and solver.threads ask for"
    ),
}


def refused(refusal: str) -> Failure:
    """Return the failure of a submission that the cluster did not take, from what it said."""
    said = " ".join(refusal.split()).rstrip(".")
    advice = words_for(REFUSALS, said)
    return Failure(f"The cluster refused a submission: {said}. {advice}.", InputError)


def failed(state: str, log: str, at_ceiling: bool) -> Failure:
    """Return the failure of a submission that ended in this state, and wrote this log.

    A submission is `at_ceiling` if it can get no more time, and has finished none of its jobs.
    """
    if state in ("FAILED", "CANCELLED", FORGOTTEN):
        signs = (sign for sign, pattern in SIGNS_IN_LOG.items() if re.search(pattern, log))
        sign = next(signs, state)
        state = state if (state, sign) == ("CANCELLED", "KILLED") else sign
    if (
        state in BY_STATE
    ):  # an error that the node reports then is only the echo of its being stopped
        what, retry = BY_STATE[state]
        hopeless = state == "TIMEOUT" and at_ceiling
        return Failure(f"A submission {what}.", retry=Retry.NEVER if hopeless else retry)
    for kind, text in reports.reports_in(log):
        if kind == reports.MEMORY:
            return Failure(f"{text.rstrip('.: ')}. {MORE_MEMORY}.", retry=Retry.WITH_MORE)
        if kind == reports.PASSING:
            return Failure(text, retry=Retry.WITH_MORE)
        if kind != reports.WARNING:
            return Failure(text, SolverError if kind == reports.REFUSAL else Unfinished)
    what = "ended unfinished, and Slurm no longer knows how" if state == FORGOTTEN else "failed"
    return Failure(f"A submission {what}. {end_of(log)}", retry=Retry.WITH_MORE)


def end_of(log: str) -> str:
    """Return a sentence that quotes the last telling lines of a log."""
    last = [line for line in log.splitlines() if not ROUTINE.match(line)][-8:]
    if last:
        return "Its log ends:" + "".join(f"\n  {line[:300]}" for line in last)
    return "Its log gives no cause." if log else "It wrote no log."
