"""These tests run studies on a real Slurm: `make test-cluster`."""

import re
import shutil
import signal
from itertools import pairwise

import pandas as pd
import pytest
from extended import example
from slurm_node import wait_until
from slurm_runs import QUICK, SLURM, on, started, submissions
from studies import (
    BUSY,
    EXPIRED,
    KEYS,
    ONE_CELL,
    ROOT,
    outcome,
    requests,
    run,
    snakemake,
    solved_at,
    solved_since,
    stand_in,
    write_study,
)

pytestmark = [pytest.mark.cluster, pytest.mark.usefixtures("slurm")]
FIXED_P0 = KEYS["fuzzy"] | {"objective": 0.5}


def test_a_study_gives_the_same_results_as_a_local_run_and_reruns_only_what_changed(tmp_path):
    here, there = tmp_path / "local", tmp_path / "clüster run"
    for folder in (here, there):
        write_study(folder, tradeoff=True)
    run(here)
    run(there, *SLURM)
    assert outcome(there / "out") == outcome(here / "out")
    assert submissions(there) == [["COMPLETED"]]
    assert not (there / "results").exists()  # nothing of the paper's study

    before = solved_at(there / "out")
    write_study(there, tradeoff=True, gammas=[0.2, 0.5, 0.8])
    run(there, *SLURM)
    added = {"low.team.3/fuzzy-and-0.5", "high.team.3/fuzzy-and-0.5"}
    assert solved_since(there / "out", before) == added


def test_unrelated_cells_share_a_submission_and_a_process(tmp_path):
    write_study(tmp_path, fuzzy=FIXED_P0, gammas=[n / 9 for n in range(10)])
    run(tmp_path, *SLURM)
    (log,) = tmp_path.glob("out/logs/slurm/**/*.log")
    assert len(solved_at(tmp_path / "out")) == 22
    assert log.read_text().count("Building DAG") == 2  # the submission, and its one step
    cells = list(tmp_path.glob("out/logs/cell/*/*.log"))
    assert len({re.search(r"process: (\d+)", cell.read_text())[1] for cell in cells}) == 1


def test_plain_snakemake_sends_the_paper_in_few_submissions(tmp_path):
    profile = ["--profile", ROOT / "profiles" / "slurm", *QUICK]
    snakemake(tmp_path, "-s", ROOT / "Snakefile", *profile, "--config", "model_times=false")
    jobs = sorted(submissions(tmp_path, "SubmitTime:25,EndTime:25,State"))
    assert [state for *_, state in jobs] == ["COMPLETED"] * 6
    assert jobs[-1][0] <= min(end for _, end, _ in jobs)  # the bundled licence holds none back
    assert "agrees: 312" in (tmp_path / "results/paper/tables/published.md").read_text()
    assert len(list(tmp_path.glob("logs/slurm/**/*.log"))) == 6


def test_one_licence_session_means_one_submission_at_a_time(tmp_path):
    write_study(tmp_path, fuzzy=FIXED_P0, gammas=[n / 19 for n in range(20)], solver={"threads": 2})
    run(tmp_path, *SLURM, "--resources", "gurobi_sessions=1")
    jobs = sorted(submissions(tmp_path, "StartTime:25,EndTime:25,NumCPUs"))
    assert [cpus for _, _, cpus in jobs] == ["2", "2"]
    assert all(earlier[1] <= later[0] for earlier, later in pairwise(jobs))


def test_a_retry_gets_more_memory_and_time(tmp_path):
    write_study(tmp_path, **ONE_CELL)
    fail_once = "test -e failed || { touch failed; false; }"
    run(tmp_path, *SLURM, "--precommand", fail_once)
    first, second = submissions(tmp_path, "State,MinMemory,TimeLimit")
    assert (first[0], second[0]) == ("FAILED", "COMPLETED")
    memory, minutes = (
        [int(re.match(r"\d+", job[n])[0]) for job in (first, second)] for n in (1, 2)
    )
    assert memory[1] == 2 * memory[0]
    assert minutes[1] == 3 * minutes[0]


def test_a_sweep_and_then_a_lost_crisp_plan(tmp_path):
    write_study(
        tmp_path, tradeoff=True, sweep={"fuzzy.demand": [0, 4], "contract.week_max": [38, 40]}
    )
    run(tmp_path, *SLURM)
    assert len(solved_at(tmp_path / "out")) == 2 * (2 + 2 * 4)
    results = outcome(tmp_path / "out")
    (tmp_path / "out/cells/low.team.3/crisp/plan.parquet").unlink()
    before = solved_at(tmp_path / "out")
    run(tmp_path, *SLURM)
    assert solved_since(tmp_path / "out", before) == {"low.team.3/crisp"}
    assert outcome(tmp_path / "out") == results


def test_days_long_weeks_and_a_hedged_plan_are_as_in_a_local_run(tmp_path):
    keys = {"calendar": {"start": "2027-01-04", "weeks": 6}, "days": {"day_min": 3, "day_max": 10}}
    keys |= {"long_weeks": [{"above": 30, "most": 2}], "stress": {"years": 5, "demand_error": 0.1}}
    here, there = tmp_path / "local", tmp_path / "cluster"
    for folder in (here, there):
        write_study(folder, operators=["crisp", "fuzzy-and", "hedged"], **keys)
    run(here)
    run(there, *SLURM)
    assert outcome(there / "out") == outcome(here / "out")
    assert len(list(there.glob("out/cells/*/*/days.parquet"))) == 8
    assert submissions(there) == [["COMPLETED"]]


def minutes(folder):
    limits = (limit.split(":")[::-1] for (limit,) in submissions(folder, "TimeLimit"))
    return [int(limit[1]) + 60 * int((*limit, 0)[2]) for limit in limits]


def test_start_up_is_charged_once_and_submissions_fit_the_partition_or_a_ceiling(tmp_path):
    many = {"demand": KEYS["demand"][:1], "gammas": [n / 19 for n in range(20)]}
    one_each = ONE_CELL | {"demand": KEYS["demand"]}
    for name, keys, options, expected in [
        ("one cell", ONE_CELL, [], [6]),  # 5 minutes, and 10 s
        ("too long", one_each, [*on("hour"), "--set-resources", "cell:runtime=120"], [60, 60]),
        ("long", one_each, ["--set-resources", "cell:runtime=120"], [125, 125]),
        ("brief", many, on("brief"), [8, 6]),  # 21 cells, then an analysis of a minute
        ("stated", one_each, ["--resources", "runtime=4"], [4]),
    ]:
        write_study(folder := tmp_path / f"{name}.", **keys)
        said = run(folder, *SLURM, *options)
        assert minutes(folder) == expected, name
        assert ("its partition allows 60" in said) == (name == "too long")


def test_a_job_that_is_held_is_named_and_one_that_would_never_start_is_cancelled(tmp_path, closed):
    write_study(tmp_path, **ONE_CELL)
    said = (tmp_path / "said").read_text
    with started(tmp_path, *on("closed")) as process:
        wait_until(lambda: "PartitionDown. Wait until" in said(), said)
        closed("MaxTime=2")
        assert process.wait(120) == 2
    assert re.search(r"would never start job \d+ \(PartitionTimeLimit\).*runtime=30", said())
    assert submissions(tmp_path) == [["CANCELLED"]]


def test_a_refused_licence_is_submitted_once_and_shown_with_its_log(tmp_path):
    write_study(tmp_path, **ONE_CELL, solver={"name": "gurobi"})
    said = run(tmp_path, *SLURM, env=stand_in(tmp_path, EXPIRED), expect=2)
    assert submissions(tmp_path) == [["FAILED"]]
    assert "License expired" in said
    assert (
        "License expired" in (tmp_path / re.search(r"log of job \d+ is (.*)", said)[1]).read_text()
    )


def test_a_node_waits_for_a_licence_settles_auto_for_all_and_its_warnings_show(tmp_path):
    write_study(tmp_path, **ONE_CELL | {"demand": KEYS["demand"]}, solver={})
    options = "--group-components", "solve=1", "--resources", "gurobi_sessions=1"
    said = run(tmp_path, *SLURM, *options, env=stand_in(tmp_path, BUSY, EXPIRED, "served"))
    assert "licence is busy" in said and "so HiGHS is used instead" in said
    assert pd.read_parquet(tmp_path / "out/summary.parquet").solver.tolist() == ["highs"] * 2
    assert (requests(tmp_path), minutes(tmp_path)[0]) == (2, 16)  # with ten minutes to wait


def test_a_failure_without_a_report_shows_the_end_of_its_log(tmp_path):
    write_study(tmp_path, **ONE_CELL)
    options = "--precommand", "echo no such module && false", "--retries", "0"
    said = run(tmp_path, *SLURM, *options, expect=3)
    assert "Its log ends:\n  no such module" in said and "Look above" not in said


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_cancels_the_jobs(tmp_path, closed, number):
    write_study(tmp_path, **ONE_CELL)
    with started(tmp_path, *on("closed")) as process:
        process.send_signal(number)
        assert process.wait(25) == 130
    assert submissions(tmp_path) == [["CANCELLED"]]


def test_a_new_run_cancels_only_the_old_run_s_jobs_and_one_that_it_misses_writes_nothing(
    tmp_path, closed
):
    seen, unseen = tmp_path / "seen.", tmp_path / "missed"
    for folder in (seen, unseen):
        write_study(folder, **ONE_CELL)
        with started(folder, *on("closed")):
            pass  # kill -9
    assert "Cancelling 1 Slurm job" in run(seen)
    assert (submissions(seen), submissions(unseen)) == ([["CANCELLED"]], [["PENDING"]])

    def files():
        return {file: file.stat().st_mtime_ns for file in unseen.glob("out/cells/*/*/*")}

    (no_slurm := tmp_path / "bin").mkdir()
    for program in ("bash", "sh", "which"):
        (no_slurm / program).symlink_to(shutil.which(program))
    run(unseen, "--config", "rolling_limits=[]", env={"PATH": str(no_slurm)})
    before = files()
    closed()
    wait_until(lambda: submissions(unseen) == [["FAILED"]], lambda: submissions(unseen))
    assert files() == before != {}
    assert "writes nothing" in next(unseen.glob("out/logs/slurm/**/*.log")).read_text()


def test_the_paper_gives_the_same_summary_after_its_controller_is_killed_half_way(tmp_path):
    here, there, paper = tmp_path / "local", tmp_path / "cluster", ROOT / "config/config.yaml"
    here.mkdir(), there.mkdir()
    options = "--config", "figures=false", "model_times=false"
    run(here, *options, study=paper)
    with started(there, "--jobs", "2", *options, study=paper):
        wait_until(lambda: len(solved_at(there / "results/paper")) >= 66, lambda: "too slow", 200)
    finished = solved_at(there / "results/paper")
    assert len(finished) < 132
    run(there, *SLURM, *options, study=paper)
    assert outcome(there / "results/paper") == outcome(here / "results/paper")
    assert len(solved_since(there / "results/paper", finished)) < 100


def test_extensions_run_on_the_nodes_and_each_integer_cell_goes_alone_with_its_time(tmp_path):
    extensions = example("ramp", step=10) | example("finite_set", weeks=[15, 20, 25, 30])
    keys = {"operators": ["crisp"], "solver": {"name": "highs", "time_limit": 600, "gap": "5%"}}
    write_study(tmp_path, extensions=extensions, **keys)
    run(tmp_path, *SLURM)
    assert minutes(tmp_path) == [16, 16]
    assert pd.read_parquet(tmp_path / "out/summary.parquet")["ramp.largest_change"].max() == 10


def test_a_study_without_plans_is_as_in_a_local_run(tmp_path):
    here, there = tmp_path / "local", tmp_path / "cluster"
    for gammas in ([0.2], [0.2, 0.8]):
        for folder, options in ((here, []), (there, SLURM)):
            write_study(folder, plans=False, gammas=gammas, sweep={"demand_scale": [1, 1.1]})
            run(folder, *options)
        assert outcome(there / "out") == outcome(here / "out")
    (log,) = there.glob("out/logs/batch/*.log")
    assert "solved: 4\nreused: 8" in log.read_text()
