"""However a result is asked for, it answers the study as it is now. Looking changes nothing."""

import json
import os
import shutil

import pandas as pd
import pytest
from pytest import approx
from studies import COMMAND, KEYS, ROOT, call, run, snakemake, solved_at, solved_since, write_study

pytestmark = pytest.mark.workflow
PLAIN = ["-s", ROOT / "Snakefile", "--configfile", "study.yaml"]
CHANGE = ["--config", "contract={year_max: 140}"]
CRISP, FUZZY = (f"out/cells/low.team.1/{name}/plan.parquet" for name in ("crisp", "fuzzy-min"))


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    """One worker for 200 h: the crisp plan has year_max, and fuzzy-min half its 10 h more."""
    folder = tmp_path_factory.mktemp("first")
    tables = {
        "low.csv": "week,ward\n" + "".join(f"{n},40\n" for n in range(1, 6)),
        "staff.csv": "worker,ward\nA,1\n",
    }
    keys = {"operators": ["crisp", "fuzzy-min"], "rolling_limits": [], "tradeoff": True}
    write_study(folder, tables, demand=KEYS["demand"][:1], fuzzy={"year_max": 10}, **keys)
    run(folder)
    return folder


@pytest.fixture
def folder(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "again")


def fuzzy_hours(year_max):
    """With u used of both tolerances, 10 u h of overtime make up for (1 - u) of the shortage."""
    short = 200 - year_max
    return approx(year_max + 10 * short / (short + 10))


def planned(folder, file):
    return pd.read_parquet(folder / file).hours.sum()


def crisp_short(folder):
    return pd.read_parquet(folder / "out/summary.parquet").hours_short[0]


def test_one_fuzzy_plan_asked_for_after_a_change_is_new(folder):
    assert planned(folder, FUZZY) == fuzzy_hours(150)
    snakemake(folder, FUZZY, *PLAIN, *CHANGE)
    assert planned(folder, FUZZY) == fuzzy_hours(140)
    snakemake(folder, "out/summary.parquet", *PLAIN, *CHANGE)  # its inputs are not due, but are new
    assert crisp_short(folder) == approx(60)


def test_forcing_the_rule_solves_every_cell(folder):
    before = solved_at(folder / "out")
    run(folder, "-R", "cell")
    assert solved_since(folder / "out", before) == set(before)


def test_a_deleted_crisp_plan_is_all_that_is_solved_again(folder):
    (folder / CRISP).unlink()
    assert "Job stats" in run(folder, "-n") + run(folder, "-n", "--profile", "slurm")
    before = solved_at(folder / "out")
    run(folder)
    assert solved_since(folder / "out", before) == {"low.team.1/crisp"}


@pytest.mark.parametrize("fault", ["records lost", "touched"])
def test_the_summary_follows_a_change_whatever_snakemake_remembers(folder, fault):
    if fault == "touched":
        snakemake(folder, "--touch", *PLAIN, *CHANGE)
    else:
        shutil.rmtree(folder / ".snakemake")
    snakemake(folder, "out/summary.parquet", *PLAIN, *CHANGE)
    assert crisp_short(folder) == approx(60)


def test_a_file_cut_short_is_made_again_when_asked_for(folder):
    os.truncate(folder / "out/summary.parquet", 100)
    snakemake(folder, "out/summary.parquet", *PLAIN)
    assert crisp_short(folder) == approx(50)


def test_looking_changes_nothing_on_disk_and_adds_nothing_to_what_snakemake_prints(folder):
    def state():
        return {
            path: (path.stat().st_mtime_ns, path.stat().st_size) for path in folder.glob("out/**/*")
        }

    (folder / "out/.state/lock").unlink()
    (folder / "out/cells/low.team.1/crisp/result.parquet").unlink()
    before = state()
    run(folder, "-n", *CHANGE)
    said = {option: run(folder, option) for option in ("--dag", "--summary", "--filegraph")}
    assert state() == before
    assert not any("Covered" in text or "optimal" in text for text in said.values())
    assert "update pending" in said["--summary"]
    assert "<input function>" not in said["--filegraph"].replace("&lt;", "<").replace("&gt;", ">")
    for file in ("parts/{scenario}/{table}", "cells/{scenario}/{option}/result"):
        assert f">out/{file}.parquet<" in said["--filegraph"]
    assert "Wrote" in call([*COMMAND, "export", "study.yaml", "--operator", "fuzzy-min"], folder)


def test_a_second_configfile_is_read_as_a_study_is(folder):
    (folder / "more.yaml").write_text("contract:\n  year_max: 150:30\n")
    snakemake(folder, *PLAIN, "more.yaml")
    assert planned(folder, CRISP) == approx(150.5)
    assert (
        json.loads((folder / "out/study.json").read_text())["study"]["contract"]["week_max"] == 40
    )
