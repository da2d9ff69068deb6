"""These tests of following Slurm's queue need no Slurm: shell scripts give its commands' answers."""

import math
import os

import pytest

from annualhours.pipeline.cluster import causes, queue, slurm
from annualhours.pipeline.cluster.waits import Notices
from annualhours.pipeline.internals.executor import FORGOTTEN, Retry, Submission

UNKNOWN = "echo 'slurm_load_jobs error: Invalid job id specified' >&2; exit 1"
DOWN = "echo 'slurm_load_jobs error: Unable to contact slurm controller' >&2; exit 1"


class Group:
    def __init__(self, **resources):
        self.resources = resources


JOB = Submission(Group(), id="7")


@pytest.fixture
def answers(tmp_path, monkeypatch):
    """Return a function that writes Slurm's commands as shell scripts."""
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    def write(**scripts):
        for name, script in scripts.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / name).chmod(0o755)

    write(**dict.fromkeys(["squeue", "sacct", "sinfo", "scancel"], "exit 1"))
    return write


@pytest.fixture
def watcher():
    return queue.SlurmQueue("run", Notices(), lambda *_: None)


def only_by_id(script):
    return f'case "$*" in *--jobs=7*) {script};; esac'


@pytest.mark.parametrize(
    ("squeue", "sacct", "state"),
    [
        ("echo '7|COMPLETED|N/A|n1|None|'", "exit 1", "COMPLETED"),
        ("echo '7|FAILED|2027-01-04T10:00:00|n1|None|'", "exit 1", "PREEMPTED"),
        (DOWN, "echo 'FAILED|n1'", None),
        ("true", "echo 'FAILED|n1'", None),  # not listed, but Slurm does not say that it has ended
        (only_by_id("echo '7|RUNNING|N/A|n1|None|'"), "exit 1", None),  # renamed
        (only_by_id(DOWN), "exit 1", None),
        (only_by_id(UNKNOWN), "echo 'CANCELLED by 1000|n1'", "CANCELLED"),
        (only_by_id(UNKNOWN), "echo 'RUNNING|n1'", FORGOTTEN),  # the accounting lags
        (only_by_id(UNKNOWN), "exit 1", FORGOTTEN),  # there is no accounting
    ],
)
def test_a_job_has_ended_only_when_slurm_says_so(answers, watcher, squeue, sacct, state):
    answers(squeue=squeue, sacct=sacct)
    for _ in range(3):
        assert [job.state for job in watcher.ended([JOB]).values()] == [state] * bool(state)


def test_hidden_partitions_are_asked_about_too(answers, watcher):
    hidden = 'case "$*" in *"--all "*) echo "{}";; esac'
    answers(squeue=hidden.format("7|TIMEOUT|N/A||None|"), sinfo=hidden.format("secret|1-02:03:00"))
    assert watcher.ended([JOB])[JOB].state == "TIMEOUT"
    assert slurm.partition_limits("") == {"secret": 26 * 60 + 3}
    assert slurm.minutes_in("infinite") == math.inf


def test_each_silence_is_named_once(answers, watcher, caplog):
    for squeue in (DOWN, DOWN, "echo '7|RUNNING|N/A|n1|None|'", DOWN):
        answers(squeue=squeue)
        watcher.ended([JOB])
    assert ["Unable to contact" in message for message in caplog.messages] == [True, True]


@pytest.mark.parametrize(
    ("state", "reason", "words"),
    [
        ("PENDING", "Resources", "Job 7 waits for free CPUs or memory (Resources)."),
        ("PENDING", "QOSMaxJobsPerUserLimit", "waits for other jobs to end"),
        ("PENDING", "AssocGrpCPURunMinutesLimit", "waits for other jobs to end"),
        ("PENDING", "QOSGrpWallLimit", "too little computing time left"),
        ("PENDING", "JobHeldUser", "scontrol release 7"),
        ("PENDING", "NewInSlurm30", "waits for Slurm (NewInSlurm30)"),
        ("SUSPENDED", "None", "waits for Slurm to resume it"),
    ],
)
def test_every_wait_is_named_once(answers, watcher, caplog, monkeypatch, state, reason, words):
    monkeypatch.setattr(queue, "PATIENCE", 0)
    answers(squeue=f"echo '7|{state}|N/A||{reason}|'")
    assert [watcher.ended([JOB]) for _ in range(3)] == [{}] * 3
    assert [words in message for message in caplog.messages] == [True]


@pytest.mark.parametrize("reason", ["Priority", "ReqNodeNotAvail, UnavailableNodes:n1"])
def test_a_short_wait_for_a_node_is_not_mentioned(answers, watcher, caplog, reason):
    answers(squeue=f"echo '7|PENDING|N/A||{reason}|'")
    watcher.ended([JOB]), watcher.ended([JOB])
    assert not caplog.messages


@pytest.mark.parametrize(
    ("resources", "clusters"),
    [({}, ""), ({"slurm_cluster": "a"}, "a"), ({"slurm_extra": "--nice=5 -M a,b"}, "a,b")],
)
def test_a_job_is_looked_for_on_the_clusters_that_it_was_sent_to(resources, clusters):
    assert slurm.clusters_of(resources.get) == clusters


ECHO = 'annualhours mishap: "Broken pipe"\n'
STOPPED = "slurmstepd: error: *** STEP 7.0 ON n1 CANCELLED AT 2027-01-04T10:00:00 {}***\n"
KILLED = "srun: error: n1: task 0: Killed\n"


@pytest.mark.parametrize(
    ("state", "log", "words", "retry"),
    [
        ("CANCELLED", ECHO + KILLED, "was cancelled", Retry.NEVER),
        ("FAILED", STOPPED.format("") + KILLED, "was cancelled", Retry.NEVER),
        ("FAILED", STOPPED.format("DUE TO PREEMPTION ") + ECHO, "was preempted", Retry.AS_BEFORE),
        (FORGOTTEN, STOPPED.format("DUE TO TIME LIMIT "), "out of time", Retry.WITH_MORE),
        ("FAILED", "Detected 1 oom_kill event\n" + KILLED, "ran out of memory", Retry.WITH_MORE),
        ("NODE_FAIL", "", "lost with its node", Retry.AS_BEFORE),
        ("FAILED", "Building DAG of jobs...\nKilled\n", "killed by signal 9", Retry.WITH_MORE),
        (
            "FAILED",
            "task 0: Segmentation fault\n"
            + "    jobid: 0\n" * 9
            + "Exiting because a job failed\n",
            "Its log ends:\n  task 0: Segmentation fault",
            Retry.WITH_MORE,
        ),
    ],
)
def test_a_failure_is_put_down_to_its_cause(state, log, words, retry):
    failure = causes.failed(state, log, at_ceiling=False)
    assert words in failure.cause and failure.retry is retry
