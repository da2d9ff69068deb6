"""The studies, results and workbooks of earlier releases still serve."""

import shutil

import pandas as pd
import pytest
from studies import ROOT, run, solved_at

import annualhours
from annualhours.commands.main import main


@pytest.fixture
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "tests/stored/format-1", tmp_path / "stored"))
    return tmp_path / "stored"


@pytest.fixture
def stored_by_day(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "tests/stored/release-0.3", tmp_path / "stored"))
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


@pytest.mark.parametrize("operator", ["crisp", "fuzzy-and"])
def test_a_replan_by_day_with_an_extension_is_exported_with_no_new_solve(
    stored_by_day, operator, capsys
):
    before = solved_at(stored_by_day / "out")
    cell = next(stored_by_day.glob(f"out/cells/*/{operator}*"))
    assert main(["export", "study.yaml", "--operator", operator]) == 0
    assert solved_at(stored_by_day / "out") == before

    exact = pd.read_parquet(cell / "plan.parquet").pivot_table("hours", "worker", "week", "sum")
    exported = weekly("out/plan.xlsx")
    assert (exported - exact).abs().max(axis=None) < 0.5
    assert exported[1].tolist() == [30, 25, 28]  # the sums of worked.csv
    assert exported[2].tolist() == weekly("first.xlsx")[2].tolist()  # the frozen week
    for file in (cell / "days.parquet", "out/plan.xlsx", "handed-out.xlsx"):
        assert main(["audit", "study.yaml", str(file)]) == 0
    assert capsys.readouterr().out.count("No breaches.") == 3


def test_an_edited_extension_still_makes_its_stored_plans_unusable(stored_by_day):
    code = stored_by_day / "ramp.py"
    code.write_text(code.read_text().replace('<= settings["step"]', '<= settings["step"] / 2'))
    assert main(["export", "study.yaml"]) == 2


def test_the_handed_out_workbook_serves_as_a_previous_plan_with_its_days(stored_by_day):
    study = stored_by_day / "study.yaml"
    study.write_text(study.read_text().replace("first.xlsx", "handed-out.xlsx"))
    read = annualhours.load_study(study)
    result = annualhours.solve(read.scenario())
    assert not read.warnings
    hours = result.plan.pivot_table("hours", "worker", "week", "sum")
    assert hours[2].tolist() == pytest.approx(weekly("handed-out.xlsx")[2].tolist())

    def frozen_days(days):
        days = days[pd.to_datetime(days.date) < "2027-01-18"]
        return days.groupby(["worker", "date"]).hours.sum().loc[lambda hours: hours > 0].to_dict()

    stored_days = pd.read_parquet("out/cells/forecast.team.3/crisp/days.parquet")
    assert frozen_days(result.days) == pytest.approx(frozen_days(stored_days))
