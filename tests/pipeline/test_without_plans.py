"""`plans: false`."""

import re
import subprocess
import time

import pandas as pd
import pytest
from extended import example
from pages import opened
from studies import COMMAND, KEYS, ONE_CELL, ROOT, call, run, snakemake, write_study

pytestmark = pytest.mark.workflow
SWEEP = {"sweep": {"fuzzy.demand": [0, 4], "contract.week_max": [11, 40]}}


def solved(output, since=0):
    logs = (log for log in output.glob("logs/batch/*.log") if log.stat().st_mtime_ns > since)
    return sum(int(re.search(r"solved: (\d+)", log.read_text())[1]) for log in logs)


@pytest.mark.parametrize(
    "keys",
    [
        SWEEP
        | {
            "extensions": example("ramp", step=5),
            "gamma_ranges": True,
            "prices": True,
            "tradeoff": True,
        },
        {
            "calendar": {"start": "2027-01-04", "weeks": 6},
            "days": {"day_max": 10},
            "leave": {"weeks": 1},
        }
        | {
            "costs": {"short": 30, "overtime": 5},
            "operators": ["crisp", "fuzzy-and", "least-cost"],
            "gamma_ranges": False,
        },
    ],
)
def test_every_figure_is_that_of_the_usual_way(tmp_path, keys):
    for name, plans in (("usual", True), ("lean", False)):
        write_study(tmp_path, **keys, plans=plans, output=name)
        run(tmp_path, expect=int("sweep" in keys))
    tables = {file.name for file in tmp_path.glob("usual/*.parquet")}
    assert tables == {file.name for file in tmp_path.glob("lean/*.parquet")} and len(tables) > 4
    for name in tables - {"timings.parquet"}:
        usual, lean = (
            pd.read_parquet(tmp_path / kind / name).drop(columns="path", errors="ignore")
            for kind in ("usual", "lean")
        )
        pd.testing.assert_frame_equal(usual, lean, rtol=1e-7, atol=1e-7)
    assert not (tmp_path / "lean/cells").exists()
    with opened(tmp_path / "lean/report.html") as page:
        assert "crisp covers" in page.inner_text("#headline")


def test_reruns_are_exact_and_any_plan_can_be_had(tmp_path):
    output = tmp_path / "out"
    for keys, again in [
        ({}, 6),
        ({}, 0),
        ({"gammas": [0.2, 0.5, 0.8]}, 2),
        ({"gammas": [0.5]}, 0),
        ({"gammas": [0.2, 0.8], "solver": {"name": "highs", "time_limit": 99}}, 0),
        ({"sweep": {"fuzzy.demand": [4, 6]}}, 4),
    ]:
        start = time.time_ns()
        write_study(tmp_path, plans=False, **keys)
        run(tmp_path)
        assert solved(output, start) == again, keys
    assert len(list(output.glob("batches/*"))) == 2
    summary = pd.read_parquet(output / "summary.parquet")
    (batch,) = (file for file in output.glob("batches/*") if file.stem != "earlier")
    batch.write_bytes(batch.read_bytes()[:-20])
    run(tmp_path)
    assert pd.read_parquet(output / "summary.parquet").equals(summary)

    cell = summary.iloc[-1]
    run(tmp_path, f"out/{cell.path}/plan.parquet")
    plan = pd.read_parquet(output / cell.path / "plan.parquet")
    assert (plan["count"] * plan.hours).sum() == pytest.approx(cell.hours_planned)
    picks = (
        "--demand",
        "high",
        "--sweep",
        "fuzzy.demand=6",
        "--operator",
        "fuzzy-and",
        "--gamma",
        0.8,
    )
    said = call([*COMMAND, "export", "study.yaml", *picks], tmp_path)
    assert f"({cell.hours_short:.2f}".rstrip("0").rstrip(".") + " h before rounding" in said


def test_a_kill_loses_only_the_running_jobs_and_few_files_are_left(tmp_path):
    keys = {"demand": [{"name": "peak", "file": str(ROOT / "config/paper/seasonal-1.csv")}]}
    keys["staff"] = [{"name": "plant", "file": str(ROOT / "config/paper/staff.csv")}]
    keys["contract"] = {"week_min": 35, "week_max": 50, "year_min": 2010, "year_max": 2310}
    keys |= {"rolling_limits": [], "gammas": [n / 40 for n in range(39)]}
    write_study(tmp_path, **keys, plans=False, sweep={"contract.year_max": list(range(2200, 2230))})
    with subprocess.Popen([*COMMAND, "run", "study.yaml", "-c1"], cwd=tmp_path) as process:
        while not list(tmp_path.glob("out/.state/batch/*.json")):
            assert process.poll() is None
            time.sleep(0.01)
        process.kill()
    finished, start = solved(tmp_path / "out"), time.time_ns()
    assert "1,200 of 1,200 cells optimal" in run(tmp_path)
    assert 0 < solved(tmp_path / "out", start) == 1200 - finished
    assert len(list(tmp_path.rglob("*"))) < 1200 / 3


def test_snakemake_keeps_no_records_of_our_jobs_and_its_report_still_has_their_times(tmp_path):
    options = "-s", ROOT / "Snakefile", "--configfile", "study.yaml"
    write_study(tmp_path, **ONE_CELL | {"operators": KEYS["operators"]})
    snakemake(tmp_path, *options)
    assert list((tmp_path / ".snakemake/metadata").iterdir()) == []
    assert "Missing metadata" not in snakemake(tmp_path, *options, "--report", "report.html")
    assert re.search(r'"rule": "cell"', (tmp_path / "report.html").read_text())
