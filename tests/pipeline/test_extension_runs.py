"""Extensions in the workflow and the commands."""

import json
import zipfile

import pandas as pd
import pytest
from extended import EXAMPLES, RAMP, constraints
from studies import COMMAND, KEYS, ONE_CELL, call, run, solved_at, solved_since, write_study

from annualhours.commands.main import main
from annualhours.errors import InputError
from annualhours.planner.app.desk import Desk
from annualhours.planner.app.folder import Folder

pytestmark = pytest.mark.workflow
FILES = {
    "ramp.py": RAMP.replace('settings["step"]', 'settings["step"] * units.HOUR')
    + "\nimport units\n",
    "units.py": "HOUR = 1\n",
    "operators.py": (EXAMPLES / "operators.py").read_text(),
}


def write(folder, step=3.1, files=None, **keys):
    extensions = {"ramp": {"file": "ramp.py", "step": step}, "more": {"file": "operators.py"}}
    usual = {"operators": ["crisp", "cut"], "gammas": [0.5], "extensions": extensions}
    write_study(folder, FILES | (files or {}), **ONE_CELL | usual | keys)


def command(folder, name, *options, **settings):
    return call([*COMMAND, name, "study.yaml", *options], folder, **settings)


def test_an_edit_reruns_the_cells_that_use_it_and_no_old_plan_is_handed_out(tmp_path):
    output, both = tmp_path / "out", {"low.team.3/crisp", "low.team.3/cut-0.5"}
    write(tmp_path, prices=True, figures=True)
    run(tmp_path)
    assert pd.read_parquet(output / "summary.parquet")["ramp.largest_change"].tolist() == [3.1, 3.1]
    assert "ramp.largest_change" in (output / "tables/table-1.csv").read_text()
    assert "ramp_up" in set(pd.read_parquet(output / "prices.parquet").constraint)
    assert json.loads((output / "study.json").read_text())["extensions"] == FILES
    for change, again in [
        ({}, set()),
        ({"files": {"operators.py": FILES["operators.py"] + "# more\n"}}, {"low.team.3/cut-0.5"}),
        ({"files": {"units.py": "HOUR = 2\n"}}, both),
        ({"files": {"units.py": "HOUR = 2\n"}, "step": 1}, both),
    ]:
        before = solved_at(output)
        write(tmp_path, **change)
        said = command(tmp_path, "export", expect=2 if again else 0)
        assert ("out of date" in said) == bool(again)
        run(tmp_path)
        assert solved_since(output, before) == again


def test_a_setting_is_swept_like_any_key(tmp_path):
    write(tmp_path, operators=["crisp"], sweep={"extensions.ramp.step": [1, 2.5]}, figures=True)
    run(tmp_path)
    summary = pd.read_parquet(tmp_path / "out/summary.parquet")
    assert (
        summary["extensions.ramp.step"].tolist()
        == summary["ramp.largest_change"].tolist()
        == [1, 2.5]
    )
    assert (tmp_path / "out/figures/sweep-extensions.ramp.step.png").exists()


def test_rounding_keeps_a_constraint_and_the_audit_finds_an_edit_that_breaks_it(tmp_path):
    write(tmp_path)
    run(tmp_path)
    for operator in ("cut", "crisp"):
        assert "not a multiple" not in command(
            tmp_path, "export", "--step", 1, "--operator", operator
        )
        assert "No breaches" in command(tmp_path, "audit", "out/plan.xlsx")
    sheet = pd.read_excel(
        tmp_path / "out/plan.xlsx", "Weekly hours", engine="calamine", header=1, index_col=0
    )
    weeks = sheet.loc[["A", "B"], [1, 2, 3, 4, 5, 6]].astype(float)
    weeks = weeks.rename_axis(index="worker", columns="week")
    assert (weeks % 1 == 0).all(axis=None) and weeks.diff(axis=1).abs().max(axis=None) == 3
    weeks.loc["B", 3] = weeks.loc["B", 2] + 3.6
    weeks.stack().rename("hours").to_csv(tmp_path / "edited.csv")
    said = command(tmp_path, "audit", "edited.csv", expect=1)
    assert 'worker "B", week 3: breaks ramp_up of extension ramp, by 0.5.' in said
    command(tmp_path, "model", "-o", "cell.lp", "--operator", "cut")
    assert all(name in (tmp_path / "cell.lp").read_text() for name in ("ramp_up(", "cut_demand"))


def test_hours_that_no_step_can_hold_stay_off_it_and_are_named(tmp_path):
    write(tmp_path, files={"ramp.py": constraints('model.add("odd", model.hours[:, 0] == 20.4)')})
    run(tmp_path)
    assert 'worker "A": some weeks are not a multiple of 1 h' in command(
        tmp_path, "export", "--step", 1
    )
    assert "No breaches" in command(tmp_path, "audit", "out/plan.xlsx")


def test_a_fault_ends_check_and_run_before_any_job(tmp_path):
    write(tmp_path, files={"units.py": "\nHOUR = 1 / 0"})
    for name in ("check", "run"):
        assert "units.py, line 2: ZeroDivisionError" in command(tmp_path, name, expect=2)
    assert not (tmp_path / "out/cells").exists()


def test_a_time_limit_keeps_the_plan_and_a_longer_one_tries_again(tmp_path):
    keys = {
        "demand": [{"name": "year", "file": str(EXAMPLES / "../../config/paper/seasonal-1.csv")}]
    }
    keys["staff"] = [{"name": "plant", "file": str(EXAMPLES / "../../config/paper/staff.csv")}]
    keys["contract"] = {"week_min": 35, "week_max": 50, "year_min": 1800, "year_max": 2310}
    keys["extensions"] = {
        "set": {"file": str(EXAMPLES / "finite_set.py"), "weeks": [35, 40, 44, 50]}
    }
    keys["rolling_limits"] = [{"weeks": 12, "average": 44}]
    before = {}
    for seconds in (8, 9):
        write_study(
            tmp_path, **ONE_CELL | keys, solver={"name": "highs", "time_limit": seconds, "gap": 0}
        )
        assert "1 cell stopped with a plan in hand" in run(tmp_path)
        assert len(solved_since(tmp_path / "out", before)) == 1
        before = solved_at(tmp_path / "out")
    assert pd.read_parquet(tmp_path / "out/summary.parquet").status.tolist() == ["feasible"]
    assert "stopped at its time limit" in (tmp_path / "out/report.html").read_text()
    command(tmp_path, "export")
    assert "No breaches" in command(tmp_path, "audit", "out/plan.xlsx")


def test_the_page_neither_runs_nor_accepts_one(tmp_path):
    write(tmp_path, files={"ramp.py": f"open({str(tmp_path / 'ran')!r}, 'w')\n{RAMP}"})
    folder = Folder(tmp_path, "study.yaml")
    desk = Desk(folder)
    assert "this page runs none" in json.dumps(desk.state())
    with pytest.raises(InputError):
        desk.start()
    with pytest.raises(InputError, match="cannot be set from the page"):
        folder.edit([(["extensions", "ramp", "file"], "other.py")], folder.version)
    assert not (tmp_path / "ran").exists()


def test_next_year_takes_the_extensions_along(tmp_path):
    worked = "worker,week,hours\n" + "".join(f"{w},{t},23\n" for w in "AB" for t in range(1, 7))
    write(
        tmp_path, files={"worked.csv": worked}, staff=[KEYS["staff"][0] | {"worked": "worked.csv"}]
    )
    command(tmp_path, "roll", "next")
    assert "Extension ramp (extensions/ramp/ramp.py, extensions/ramp/units.py)" in command(
        tmp_path / "next", "check"
    )


CAPS = """from pathlib import Path
import numpy as np
import pandas as pd

def constraints(model, settings):
    caps = pd.read_csv(Path(__file__).with_name("caps.csv"))
    model.add("cap", model.hours <= caps.most.to_numpy())
    made = model.variable("made", over=("task", "week"), lower=-np.inf)
    model.add("in_store", made.cumsum(axis=1) >= 0)
    model.supply("stock", -made)

def measures(result, settings):
    return {"made": result.variables.value.max()}
"""


@pytest.mark.workflow
def test_a_data_file_is_followed_and_a_supply_reaches_the_files_the_audit_and_the_supplement(
    tmp_path, capsys, monkeypatch
):
    tables = {"low.csv": "week,ward\n1,20\n2,60\n", "staff.csv": "worker\nA\n", "own.py": CAPS}
    keys = ONE_CELL | {"contract": {"week_min": 0, "week_max": 48, "year_min": 0, "year_max": 99}}
    # With a cap of 30 h, making 12.5 h ahead leaves both weeks short by an eighth.
    for cap, short, made in ((40, 0, 20), (30, 10, 12.5)):
        tables["caps.csv"] = f"most\n{cap}\n40\n"
        write_study(
            tmp_path, tables, **keys, rolling_limits=[], extensions={"own": {"file": "own.py"}}
        )
        run(tmp_path)
        summary = pd.read_parquet(tmp_path / "out/summary.parquet").iloc[0]
        assert summary[["hours_short", "own.made"]].tolist() == pytest.approx([short, made])
    cell = tmp_path / "out" / summary.path
    assert pd.read_parquet(cell / "variables.parquet").value.tolist() == [12.5, -12.5]
    supplied = pd.read_parquet(cell / "coverage.parquet").supplied
    assert supplied.tolist() == pytest.approx([-12.5, 12.5])
    sizes = pd.read_parquet(tmp_path / "out/inputs/model_sizes.parquet").iloc[0]
    # These are the paper's, and then the extension's.
    assert (sizes.constraints, sizes.variables) == (8 + 6, 7 + 2)

    monkeypatch.chdir(tmp_path)
    assert main(["audit", "study.yaml", str(cell / "plan.parquet")]) == 0
    assert "supply assigned at best, it leaves 10 h" in capsys.readouterr().out
    assert main(["export", "study.yaml"]) == 2
    assert "own supplies cover, and export rounds" in capsys.readouterr().err
    assert main(["pack", "study.yaml", "-o", "supplement.zip"]) == 0
    assert any(name.endswith("caps.csv") for name in zipfile.ZipFile("supplement.zip").namelist())
