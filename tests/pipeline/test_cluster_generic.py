"""Under the cluster-generic executor a stop names its cause too. A shell script stands for the cluster."""

import re

import pytest
from slurm_runs import solved_before_mishap, study_with_mishap
from studies import ONE_CELL, run, write_study

pytest.importorskip("snakemake_executor_plugin_cluster_generic")
pytestmark = pytest.mark.workflow


def generic(folder, script):
    (folder / "submit.sh").write_text(script)
    options = "--executor", "cluster-generic", "--cluster-generic-submit-cmd", "sh submit.sh"
    return *options, "--jobs", "2", "--seconds-between-status-checks", "1"


def test_a_refusal_is_quoted(tmp_path):
    write_study(tmp_path, **ONE_CELL)
    options = generic(tmp_path, "echo 'qsub: unknown queue' >&2; exit 1")
    assert "refused a submission: qsub: unknown queue." in run(tmp_path, *options, expect=2)


def test_a_want_of_memory_is_retried_with_more_and_the_finished_cell_is_kept(tmp_path):
    refusal = "__import__('gurobipy').GurobiError(10001, 'Out of memory')"
    lost = f"__import__('gurobipy').Model = lambda **_: (_ for _ in ()).throw({refusal})"
    study_with_mishap(tmp_path, lost, solver={"name": "gurobi"})
    script = 'grep -o \'"mem_mb": [0-9]*\' "$1" >>asked; sh "$1" >>cluster.log 2>&1 & echo $!'
    said = run(tmp_path, *generic(tmp_path, script), "--retries", "1")
    log = re.search(r"Gurobi ran out of memory.*mem_mb.*\nThe log of job \d+ is (.*)", said)[1]
    assert (tmp_path / log).read_text() in (tmp_path / "cluster.log").read_text()
    first, second = map(int, re.findall(r"\d+", (tmp_path / "asked").read_text()))
    assert second == 2 * first
    assert solved_before_mishap(tmp_path) == ["crisp"]
