"""On a real Slurm: `make test-cluster`."""

import re
from itertools import pairwise

import pytest
from slurm_node import ask, slurm_node
from studies import KEYS, ROOT, outcome, run, snakemake, solved_at, solved_since, write_study

pytestmark = pytest.mark.cluster
NO_ACCOUNTING = ["--slurm-status-command", "squeue", "--slurm-no-account"]
NO_ACCOUNTING += ["--seconds-between-status-checks", "2"]
FIXED_P0 = KEYS["fuzzy"] | {"objective": 0.5}


@pytest.fixture(scope="module", autouse=True)
def node():
    with slurm_node():
        yield


def submissions(folder, fields="State"):
    rows = ask("squeue", "--noheader", "--states=all", "--sort=i", "-O", f"{fields},WorkDir:300")
    return [row.split()[: fields.count(",") + 1] for row in rows.splitlines() if str(folder) in row]


def test_a_study_gives_the_same_results_as_a_local_run_and_reruns_only_what_changed(tmp_path):
    here, there = tmp_path / "local", tmp_path / "clüster run"
    for folder in (here, there):
        write_study(folder, tradeoff=True)
    run(here)
    run(there, "--profile", "slurm", *NO_ACCOUNTING)
    assert outcome(there / "out") == outcome(here / "out")
    assert submissions(there) == [["COMPLETED"]]
    assert not (there / "results").exists()  # nothing of the paper's study

    before = solved_at(there / "out")
    write_study(there, tradeoff=True, gammas=[0.2, 0.5, 0.8])
    run(there, "--profile", "slurm", *NO_ACCOUNTING)
    added = {"low.team.3/fuzzy-and-0.5", "high.team.3/fuzzy-and-0.5"}
    assert solved_since(there / "out", before) == added


def test_unrelated_cells_share_a_submission_and_a_process(tmp_path):
    write_study(tmp_path, fuzzy=FIXED_P0, gammas=[n / 9 for n in range(10)])
    run(tmp_path, "--profile", "slurm", *NO_ACCOUNTING)
    (log,) = tmp_path.glob("out/logs/slurm/**/*.log")
    assert len(solved_at(tmp_path / "out")) == 22
    assert log.read_text().count("Building DAG") == 2  # the submission, and its one step
    cells = list(tmp_path.glob("out/logs/cell/*/*.log"))
    assert len({re.search(r"process: (\d+)", cell.read_text())[1] for cell in cells}) == 1


def test_plain_snakemake_sends_the_paper_in_few_submissions(tmp_path):
    profile = ["--profile", ROOT / "profiles" / "slurm", *NO_ACCOUNTING]
    snakemake(tmp_path, "-s", ROOT / "Snakefile", *profile)
    assert submissions(tmp_path) == [["COMPLETED"]] * 6
    assert "agrees: 312" in (tmp_path / "results/paper/tables/published.md").read_text()
    assert len(list(tmp_path.glob("logs/slurm/**/*.log"))) == 6


def test_one_licence_session_means_one_submission_at_a_time(tmp_path):
    write_study(tmp_path, fuzzy=FIXED_P0, gammas=[n / 19 for n in range(20)], solver={"threads": 2})
    run(tmp_path, "--profile", "slurm", *NO_ACCOUNTING, "--resources", "gurobi_sessions=1")
    jobs = sorted(submissions(tmp_path, "StartTime:25,EndTime:25,NumCPUs"))
    assert [cpus for _, _, cpus in jobs] == ["2", "2"]
    assert all(earlier[1] <= later[0] for earlier, later in pairwise(jobs))


def test_a_retry_gets_more_memory_and_time(tmp_path):
    write_study(tmp_path)
    fail_once = "test -e failed || { touch failed; false; }"
    run(tmp_path, "--profile", "slurm", *NO_ACCOUNTING, "--precommand", fail_once)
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
    run(tmp_path, "--profile", "slurm", *NO_ACCOUNTING)
    assert len(solved_at(tmp_path / "out")) == 2 * (2 + 2 * 4)
    results = outcome(tmp_path / "out")
    (tmp_path / "out/cells/low.team.3/crisp/plan.parquet").unlink()
    before = solved_at(tmp_path / "out")
    run(tmp_path, "--profile", "slurm", *NO_ACCOUNTING)
    assert solved_since(tmp_path / "out", before) == {"low.team.3/crisp"}
    assert outcome(tmp_path / "out") == results


def test_days_long_weeks_and_a_hedged_plan_are_as_in_a_local_run(tmp_path):
    keys = {"calendar": {"start": "2027-01-04", "weeks": 6}, "days": {"day_min": 3, "day_max": 10}}
    keys |= {"long_weeks": [{"above": 30, "most": 2}], "stress": {"years": 5, "demand_error": 0.1}}
    here, there = tmp_path / "local", tmp_path / "cluster"
    for folder in (here, there):
        write_study(folder, operators=["crisp", "fuzzy-and", "hedged"], **keys)
    run(here)
    run(there, "--profile", "slurm", *NO_ACCOUNTING)
    assert outcome(there / "out") == outcome(here / "out")
    assert len(list(there.glob("out/cells/*/*/days.parquet"))) == 8
    assert submissions(there) == [["COMPLETED"]]
