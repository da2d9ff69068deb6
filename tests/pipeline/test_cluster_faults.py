"""On a real Slurm with accounting, a run never waits in silence, and a stop names its true cause."""

import os
import re
import shutil
import signal

import pytest
from slurm_node import ask, manage
from slurm_runs import (
    SLURM,
    on,
    running,
    solved_before_mishap,
    started,
    study_with_mishap,
    submissions,
)
from studies import KEYS, ONE_CELL, run, solved_at, write_study

pytestmark = [pytest.mark.cluster, pytest.mark.usefixtures("slurm")]
TWO_SUBMISSIONS = ONE_CELL | {"demand": KEYS["demand"]}
APART = "--group-components", "solve=1"


def job_in_mishap(folder, process):
    process.wait_until(lambda: (folder / "happened").exists() and (folder / "happened").read_text())
    return (folder / "happened").read_text()


def wrapped(folder, **scripts):
    """Return an environment in which each command is a shell script, which may call the `$real` one."""
    (folder / "bin").mkdir()
    for name, script in scripts.items():
        (folder / "bin" / name).write_text(f"#!/bin/sh\nreal={shutil.which(name)}\n{script}\n")
        (folder / "bin" / name).chmod(0o755)
    return {"PATH": f"{folder}/bin{os.pathsep}{os.environ['PATH']}"}


def account(name, *limits):
    manage("add", "account", name)
    manage("add", "user", "root", f"account={name}", *limits)
    return "--default-resources", f"slurm_account={name}"


@pytest.mark.parametrize(
    ("resource", "cause"),
    [
        ("slurm_account=typo", r"account typo appears to be invalid.*root.*slurm_account=NAME"),
        ("slurm_extra='--qos=typo'", r"--quality-of-service option is not allowed.*qos=NAME"),
        ("slurm_partition=nowhere", r"invalid partition specified.*slurm_partition=NAME"),
    ],
)
def test_a_refused_submission_ends_the_run_with_its_cause_once(tmp_path, resource, cause):
    write_study(tmp_path, **TWO_SUBMISSIONS)
    said = run(tmp_path, *SLURM, *APART, "--default-resources", resource, expect=2)
    assert len(re.findall(cause, said)) == 1, said


def test_a_controller_that_is_down_at_first_is_named_and_waited_for(tmp_path, slurm):
    write_study(tmp_path, **ONE_CELL)
    with slurm.controller_down() as restart, running(tmp_path, *on("brief")) as process:
        process.wait_to_say("Slurm is busy or down")
        restart()
        assert "slurm_partition" not in process.ends_with(0)
    assert submissions(tmp_path) == [["COMPLETED"]]


def test_a_busy_controller_loses_no_job_and_gets_none_twice(tmp_path, slurm, closed):
    """The second job's sbatch times out, though the controller takes that job when it wakes."""
    write_study(tmp_path, **TWO_SUBMISSIONS)
    second_waits = "test -e first && until test -e busy; do sleep 0.1; done; touch first"
    env = wrapped(tmp_path, sbatch=f'{second_waits}; exec $real "$@"')
    with started(tmp_path, *APART, *on("closed"), env=env) as process:
        with slurm.controller_busy():
            (tmp_path / "busy").touch()
            process.wait_to_say("Slurm is busy or down")
            process.wait_until(
                lambda: not any(child.name() == "sbatch" for child in process.children())
            )
        process.wait_until(lambda: len(submissions(tmp_path)) == 3)
        closed()
        assert "refused" not in process.ends_with(0)
    assert submissions(tmp_path) == [["COMPLETED"], ["CANCELLED"], ["COMPLETED"]]


def test_jobs_on_another_cluster_are_followed_whatever_the_user_s_defaults(tmp_path, slurm):
    write_study(tmp_path, **ONE_CELL)
    # That cluster's nodes have their own configuration.
    env = wrapped(tmp_path, srun=f'SLURM_CONF={slurm.folder}/away/slurm.conf exec $real "$@"')
    env |= {"SQUEUE_PARTITION": "closed", "SQUEUE_ACCOUNT": "other", "SQUEUE_FORMAT2": "Name"}
    said = run(tmp_path, *SLURM, "--default-resources", "clusters=away", env=env)
    assert "submitted again" not in said
    assert (submissions(tmp_path, cluster="away"), submissions(tmp_path)) == ([["COMPLETED"]], [])


def test_without_accounting_a_job_that_slurm_has_forgotten_is_judged_by_its_files(tmp_path):
    write_study(tmp_path, **ONE_CELL)
    forgetful = """case "$*" in *--jobs=*) echo 'Invalid job id specified' >&2; exit 1;; esac
        $real "$@" | sed /COMPLETED/d"""
    env = wrapped(tmp_path, squeue=forgetful, sacct="exit 1", sacctmgr="exit 1")
    assert "1 of 1 cell optimal" in run(tmp_path, *SLURM, env=env)
    assert submissions(tmp_path) == [["COMPLETED"]]


def test_a_limit_on_submitted_jobs_holds_the_rest_back(tmp_path):
    write_study(tmp_path, **TWO_SUBMISSIONS)
    options = (
        *account("few", "MaxSubmitJobs=1"),
        "--retries",
        "0",
        "--set-resources",
        "cell:mem_mb=0",
    )
    said = run(tmp_path, *SLURM, *APART, *options)
    assert "takes no more of your jobs for now (AssocMaxSubmitJobLimit)" in said
    assert submissions(tmp_path) == [["COMPLETED"]] * 2
    asked = ask("sacct", "--accounts=few", "--parsable2", "--format=SubmitLine", "--allocations")
    assert "--cpus-per-task" in asked and "--mem" not in asked


def test_a_job_that_waits_for_computing_time_says_so_and_ctrl_c_cancels_it(tmp_path):
    write_study(tmp_path, **ONE_CELL)
    options = account("spent", "GrpTRESMins=cpu=1")
    with started(tmp_path, *options, env={"SCANCEL_PARTITION": "closed"}) as process:
        process.wait_to_say("AssocGrpCPUMinutesLimit. The account or QOS has too little")
        process.send_signal(signal.SIGINT)
        process.ends_with(130)
    assert submissions(tmp_path) == [["CANCELLED"]]


def test_a_killed_step_is_named_with_its_log_and_its_finished_cell_is_kept(tmp_path):
    study_with_mishap(tmp_path, "os.kill(os.getpid(), signal.SIGKILL)")
    said = run(tmp_path, *SLURM)
    log = re.search(r"killed by signal 9.*mem_mb.*\nThe log of job \d+ is (.*)", said)[1]
    assert "Killed" in (tmp_path / log).read_text()
    assert solved_before_mishap(tmp_path) == ["crisp"]


def test_a_cancelled_job_is_not_submitted_again(tmp_path):
    study_with_mishap(tmp_path, "time.sleep(600)")
    with running(tmp_path) as process:
        ask("scancel", job_in_mishap(tmp_path, process))
        assert "was cancelled from outside this run" in process.ends_with(3)
    assert submissions(tmp_path) == [["CANCELLED"]]
    assert list(solved_at(tmp_path / "out")) == ["low.team.3/crisp"]


def test_a_preempted_job_is_submitted_again_as_it_was(tmp_path):
    study_with_mishap(tmp_path, "time.sleep(600)")
    with running(tmp_path, "--retries", "0") as process:
        job_in_mishap(tmp_path, process)
        ask("sbatch", "-p", "urgent", "-c", "8", "-D", "/", "-o", "/dev/null", "--wrap", "true")
        assert "was preempted by a job of higher priority" in process.ends_with(0)
    first, second = submissions(tmp_path, "State,MinMemory,TimeLimit")
    assert (first[0], second[0], first[1:]) == ("PREEMPTED", "COMPLETED", second[1:])


def test_a_study_edited_while_its_job_is_queued_says_what_changed(tmp_path, closed):
    write_study(tmp_path, **ONE_CELL)
    with started(tmp_path, *on("closed")) as process:
        write_study(tmp_path, **ONE_CELL, contract=KEYS["contract"] | {"year_max": 140})
        closed()
        assert "contract.year_max (150 to 140)" in process.ends_with(2)
    assert submissions(tmp_path) == [["FAILED"]]
