"""What format 1 stored still serves."""

import shutil

import pandas as pd
import pytest
from studies import ROOT, run

from annualhours.commands.main import main


@pytest.fixture
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "tests/stored/format-1", tmp_path / "stored"))
    return tmp_path / "stored"


def weekly(path):
    return pd.read_excel(path, header=1, index_col="worker", engine="openpyxl")[range(1, 7)]


@pytest.mark.parametrize("operator", ["crisp", "fuzzy-and"])
def test_export_and_audit_need_no_new_solve(stored, operator, capsys):
    plan = next(stored.glob(f"out/cells/*/{operator}*/plan.parquet"))
    assert main(["export", "study.yaml", "--operator", operator]) == 0
    exact = pd.read_parquet(plan).pivot_table("hours", "worker", "week", "sum")
    assert (weekly("out/plan.xlsx") - exact).abs().max(axis=None) < 0.5
    for file in (plan, "out/plan.xlsx", "handed-out.xlsx"):
        assert main(["audit", "study.yaml", str(file)]) == 0
    assert capsys.readouterr().out.count("No breaches.") == 3


def test_a_stamp_that_a_dry_run_set_aside_still_counts_but_changed_inputs_do_not(stored):
    for stamp in stored.glob("out/.state/cell/*/*.json"):
        stamp.rename(stamp.with_suffix(".stale"))
    assert main(["export", "study.yaml"]) == 0
    (stored / "bounds.csv").write_text("worker,week,week_max\nB,4,22\n")
    assert main(["export", "study.yaml"]) == 2


@pytest.mark.workflow
def test_a_run_over_stored_results_gives_the_same_objectives(stored):
    before = pd.read_parquet("out/summary.parquet")
    run(stored)
    after = pd.read_parquet("out/summary.parquet")
    assert set(before) <= set(after)
    same = ["path", "objective", "z", "true_mrcs", "mu_objective", "mu_year_max", "mu_demand"]
    pd.testing.assert_frame_equal(before[same], after[same], atol=1e-7)
