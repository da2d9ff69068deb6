"""A planner's way through init, check, run, export and audit."""

import re
import shutil
from datetime import date, datetime
from pathlib import Path
from unicodedata import numeric

import icalendar
import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx
from studies import KEYS, ONE_CELL, ROOT, run, snakemake, write_study

from annualhours.commands.main import main

pytestmark = pytest.mark.workflow

STUDY = "plan/study.yaml"
FIRST_WEEK = 6  # the workbook's column


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    assert main(["init", str(folder / "plan")]) == 0
    return folder, run(folder, study=STUDY)


@pytest.fixture
def command(example, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(example[0], tmp_path / "copy"))

    def call(*arguments, expect=0):
        code, said = main(list(arguments)), "".join(capsys.readouterr())
        assert code == expect, said
        return said

    return call


def weekly_sheet(path="results/plan/plan.xlsx"):
    return pd.read_excel(path, header=1, index_col="worker", engine="openpyxl")


def edit(worker, hours_by_week, path="results/plan/plan.xlsx"):
    book = openpyxl.load_workbook(path)
    row = next(row for row in book.worksheets[0].iter_rows() if row[0].value == worker)
    for week, hours in hours_by_week.items():
        row[FIRST_WEEK + week - 2].value = hours
    book.save(path)


def test_run_shows_a_bar_and_the_outcome_and_verbose_shows_the_log(example, command):
    said = example[1]
    assert "Planning" in said and "2 of 2 cells optimal (highs)" in said
    assert "results/plan/report.html" in said and "jobid" not in said
    assert "jobid" in run(".", "--verbose", "--forcerun", "report", study=STUDY)
    assert "unrecognized arguments: --bogus" in run(".", "--bogus", study=STUDY, expect=2)


def test_init_overwrites_nothing(command):
    assert "already exists" in command("init", "plan", expect=2)


def test_check_says_what_was_read(command):
    said = command("check", STUDY)
    total = pd.read_csv("plan/demand.csv", index_col="date").to_numpy().sum()
    assert f'Demand "forecast": {total:,} h' in said and "25 workers" in said


@pytest.mark.parametrize("operator", ["crisp", "fuzzy-min"])
@pytest.mark.parametrize("step", [0.25, 1])
def test_the_workbook_is_rounded_close_to_the_plan_and_passes_its_audit(command, operator, step):
    command("export", STUDY, "--operator", operator, "--step", str(step))
    sheet = weekly_sheet()
    hours = sheet[range(1, 54)]
    plan = pd.read_parquet(f"results/plan/cells/forecast.team.25/{operator}/plan.parquet")
    exact = plan.pivot_table("hours", "worker", "week", "sum").loc[hours.index]
    assert (hours % step == 0).all(axis=None)
    assert np.abs(hours.to_numpy() - exact.to_numpy()).max() < 2 * step
    assert sheet.total.tolist() == approx(hours.sum(axis=1).tolist())
    assert (sheet.total <= sheet.year_max + (40 if operator == "fuzzy-min" else 0)).all()
    by_task = pd.read_excel("results/plan/plan.xlsx", "Hours by task", header=1, engine="openpyxl")
    assert (by_task.groupby("worker").total.sum()[sheet.index] == sheet.total).all()
    assert openpyxl.load_workbook("results/plan/plan.xlsx").active.cell(
        1, FIRST_WEEK + 1
    ).value == datetime(2027, 1, 4)
    assert "No breaches." in command("audit", STUDY, "results/plan/plan.xlsx")


def test_a_fuzzy_plan_is_in_breach_if_no_tolerance_is_granted(command):
    plan = "results/plan/cells/forecast.team.25/fuzzy-min/plan.parquet"
    assert "Within the tolerance" in command("audit", STUDY, plan)
    assert "is above year_max 1,800 h" in command(
        "audit", STUDY, plan, "--operator", "crisp", expect=1
    )


def test_audit_lists_each_breach_after_edits_by_hand(command):
    command("export", STUDY)
    edit("T01", {20: "50:30", 3: 8, 19: None})
    edit("P01", dict.fromkeys(range(10, 27), 50))
    said = command("audit", STUDY, "results/plan/plan.xlsx", expect=1)
    assert 'worker "T01", week 20: 50.5 h is above week_max 50 h.' in said
    assert 'worker "T01", week 3: 8 h is above week_max 0 h (100% of the week is off).' in said
    assert 'worker "T01", week 19: 0 h is below week_min 28 h.' in said
    assert (
        'worker "P01", week 26: 850 h in weeks 10 to 26 is above the ' in said
        and "balance_max 160 h" in said
    )


def test_audit_refuses_a_plan_that_it_cannot_read_whole(command):
    command("export", STUDY)
    weekly_sheet().drop(index="D01", columns=7).to_csv("cut.csv")
    said = command("audit", STUDY, "cut.csv", expect=2)
    assert 'no hours for worker "D01"' in said and "no hours for week 7" in said
    edit("T01", {5: "sick"})
    assert 'row 3, column "5": "sick" is not a number' in command(
        "audit", STUDY, "results/plan/plan.xlsx", expect=2
    )


def test_audit_finds_hours_on_a_task_the_worker_cannot_do(command):
    plan = pd.read_parquet("results/plan/cells/forecast.team.25/crisp/plan.parquet")
    plan.loc[1, "task"] = "deliveries"
    plan.to_csv("edited.csv", index=False)
    assert 'on task "deliveries"' in command("audit", STUDY, "edited.csv", expect=1)


def test_export_keeps_an_edited_workbook_and_refuses_stale_results(command):
    command("export", STUDY)
    assert "Kept" not in command("export", STUDY)
    edit("T01", {2: 33.3})
    command("export", STUDY)
    assert weekly_sheet("results/plan/plan-1.bak.xlsx").loc["T01", 2] == 33.3
    assert "no cell has 0.3" in command("export", STUDY, "--gamma", "0.3", expect=2)
    pd.read_csv("plan/staff.csv").iloc[:, :4].to_csv("plan/staff.csv", index=False)
    assert "out of date" in command("export", STUDY, expect=2)


def test_replanning_from_the_workbook_in_mid_year(command, tmp_path):
    command("export", STUDY, "--output", "plan/handed-out.xlsx")
    worked = weekly_sheet("plan/handed-out.xlsx")[range(1, 27)].astype(float)
    worked.loc["T01", 20] = 58
    worked.melt(var_name="week", value_name="hours", ignore_index=False).to_csv("plan/worked.csv")
    study = tmp_path / "copy" / STUDY
    study.write_text(
        study.read_text()
        .replace("# worked:", "worked:")
        .replace("figures: false", "figures: true")
        .replace("# previous_plan:", "previous_plan:")
    )

    assert 'worker "T01", week 20: 58 h is above week_max 50 h' in run(".", study=STUDY)
    history, changes = (
        pd.read_parquet(f"results/plan/{name}.parquet") for name in ("history", "changes")
    )
    assert set(history.worker) == {"T01"} and changes.week.min() > 26
    assert changes.query("operator == 'crisp' and worker == 'T01'").change.sum() == approx(
        -8, abs=0.25
    )
    assert (tmp_path / "copy/results/plan/figures/replan.png").exists()
    assert "is one of the study's inputs" in command(
        "export", STUDY, "-o", "plan/handed-out.xlsx", expect=2
    )
    command("export", STUDY)
    assert weekly_sheet().loc["T01", [20, "total"]].tolist() == [58, 1800]
    assert "History: " in command("audit", STUDY, "results/plan/plan.xlsx")


def test_an_input_that_the_run_would_overwrite_is_refused(command, tmp_path):
    plan = "../results/plan/cells/forecast.team.25/crisp/plan.parquet"
    study = tmp_path / "copy" / STUDY
    study.write_text(
        study.read_text().replace("# previous_plan: handed-out.xlsx", f"previous_plan: {plan}")
    )
    assert "this run would overwrite it" in run(".", study=STUDY, expect=2)


def test_an_impossible_contract_is_explained_and_other_cells_still_finish(tmp_path, capsys):
    staff = [*KEYS["staff"], {"name": "stretched", "file": "stretched.csv"}]
    tables = {"stretched.csv": "worker,ward,clinic,week_max\nW1,1,1,\nW2,1,1,20\n"}
    study = write_study(tmp_path, tables, staff=staff, tradeoff=True)
    why = "cannot reach year_min 130 h. With no absence and week_max 20 h, at most 120 h fit."
    assert main(["check", str(study)]) == 1
    assert f'stretched.csv, row 3 (worker "W2"): {why}' in capsys.readouterr().out
    assert why in run(tmp_path, expect=1)
    summary = pd.read_parquet(tmp_path / "out/summary.parquet")
    assert summary.groupby("staff").status.agg(set).to_dict() == {
        "team": {"optimal"},
        "stretched": {"infeasible"},
    }


def test_bad_input_stops_before_any_job(tmp_path):
    write_study(tmp_path, gammas=[2])
    assert "γ must be" in run(tmp_path, expect=2)
    assert "γ must be" in snakemake(
        tmp_path, "-s", ROOT / "Snakefile", "--configfile", "study.yaml", expect=1
    )
    write_study(tmp_path, {"low.csv": "week,ward\n1,-1\n"})
    assert "is negative" in run(tmp_path, expect=2)
    assert not (tmp_path / "out").exists()


@pytest.mark.usefixtures("free_licence")
def test_a_run_over_the_licence_falls_back_once_or_fails_in_plain_words(tmp_path):
    keys = ONE_CELL | {"demand": KEYS["demand"], "staff": [KEYS["staff"][0] | {"sizes": [300]}]}
    write_study(tmp_path, **keys, solver={"name": "gurobi", "pool": False})
    assert "too large for this Gurobi licence. Set solver.name" in run(tmp_path, expect=2)
    write_study(tmp_path, **keys, solver={"pool": False})
    assert run(tmp_path).count("HiGHS is used instead") == 1
    assert set(pd.read_parquet(tmp_path / "out/summary.parquet").solver) == {"highs"}


def test_each_person_gets_a_page_and_a_calendar_of_their_own(command):
    command("export", STUDY, "--each", "pages")
    hours, pages = weekly_sheet().loc["P03", range(1, 54)], Path("pages")
    assert len(list(pages.glob("*.html"))) == len(list(pages.glob("*.ics"))) == 25
    page = (pages / "P03.html").read_text()
    lengths = re.findall(r'class="hours">(\d+)([¼½¾]?)\xa0h', page)
    assert [int(whole) + numeric(part or "0") for whole, part in lengths] == hours.tolist()
    assert set(re.findall(r"\b[TPD]\d\d\b", page)) == {"P03"} and "sick" not in page
    assert all(
        text in page
        for text in ("proposed leave", "credited absence", "leave Fri–Sun", "27\u2009–\u200931 Dec")
    )
    events = icalendar.Calendar.from_ical((pages / "P03.ics").read_bytes()).walk("VEVENT")
    weeks = [event for event in events if "-day-" not in event["uid"]]
    assert (len(weeks), len(events), weeks[3].start) == (53, 53 + 365, date(2027, 1, 18))
    assert weeks[19]["summary"] == "{}{}\xa0h of work".format(*lengths[19])
    # T09 leaves on 31 August.
    assert len(re.findall('class="hours"', (pages / "T09.html").read_text())) == 36
