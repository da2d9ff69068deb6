"""A rerun solves exactly what changed, and ends as a run from nothing would."""

import shutil

import pandas as pd
import pytest
from studies import (
    KEYS,
    ROOT,
    TABLES,
    outcome,
    run,
    snakemake,
    solved_at,
    solved_since,
    write_study,
)

pytestmark = pytest.mark.workflow
OPTIONS = ["crisp", "fuzzy-and-0.2", "fuzzy-and-0.8"]


def cells(demands=("low", "high"), options=OPTIONS):
    return {f"{demand}.team.3/{option}" for demand in demands for option in options}


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    write_study(folder, tradeoff=True)
    run(folder)
    return folder


@pytest.fixture
def folder(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "again")


def rerun(folder, **settings):
    before = solved_at(folder / "out")
    run(folder, **settings)
    return solved_since(folder / "out", before)


def test_no_change_a_comment_or_an_input_saved_again_solves_nothing(folder):
    report = (folder / "out/report.html").stat().st_mtime_ns
    assert rerun(folder) == set()
    study = write_study(folder, tradeoff=True)
    study.write_text("# a comment\n" + study.read_text())
    assert rerun(folder) == set()
    assert (folder / "out/report.html").stat().st_mtime_ns == report
    (folder / "low.csv").write_text(TABLES["low.csv"].replace(",", ";"), encoding="utf-16")
    assert rerun(folder) == set()


CHANGES = {
    "one more γ": ({"gammas": [0.2, 0.5, 0.8]}, cells(options=["fuzzy-and-0.5"])),
    "a γ and a pattern removed": ({"gammas": [0.8], "demand": KEYS["demand"][1:]}, set()),
    "no fuzzy operator or trade-off": ({"operators": ["crisp"], "tradeoff": False}, set()),
    "only the analyses turned off": ({"tradeoff": False, "gamma_ranges": False}, set()),
    "crisp no longer listed": ({"operators": ["fuzzy-and"]}, set()),
    "a demand file edited": (
        {"tables": {"low.csv": TABLES["low.csv"].replace("75", "85")}},
        cells(["low"]),
    ),
    "two tolerances swapped": (
        {"fuzzy": KEYS["fuzzy"] | {"year_max": 20, "year_min": 10}},
        cells(options=OPTIONS[1:]),
    ),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_solves_only_its_cells_and_ends_as_a_run_from_nothing(folder, tmp_path, change):
    keys, expected = CHANGES[change]
    for place in (folder, tmp_path / "fresh"):
        write_study(place, **{"tradeoff": True} | keys)
    assert rerun(folder) == expected
    run(tmp_path / "fresh")
    assert outcome(folder / "out") == outcome(tmp_path / "fresh/out")
    assert (folder / "out/report.html").read_bytes() == (
        tmp_path / "fresh/out/report.html"
    ).read_bytes()


def test_a_change_is_noticed_without_snakemake_s_own_records(folder):
    shutil.rmtree(folder / ".snakemake")
    write_study(folder, tradeoff=True, fuzzy=KEYS["fuzzy"] | {"demand": 5})
    assert rerun(folder) == cells(options=OPTIONS[1:])


def test_a_dry_run_of_a_change_costs_nothing(folder):
    before = outcome(folder / "out")
    write_study(folder, tradeoff=True, rolling_limits=[])
    assert "cell" in run(folder, "--dry-run")
    assert outcome(folder / "out") == before
    write_study(folder, tradeoff=True)
    assert rerun(folder) == set()


def test_model_code_reruns_the_cells_and_plotting_code_only_the_pictures(
    folder, first_run, tmp_path
):
    copy = tmp_path / "checkout"
    for part in ("src", "workflow"):
        shutil.copytree(ROOT / part, copy / part)

    def edit(file):
        with (copy / "src/annualhours" / file).open("a") as source:
            source.write("EDITED = True\n")
        return rerun(folder, env={"PYTHONPATH": str(copy / "src")})

    page = folder / "out/report.html"
    written = page.stat().st_mtime_ns
    assert edit("reporting/figures/style.py") == set()
    assert page.stat().st_mtime_ns > written
    assert edit("core/equations.py") == cells()
    assert outcome(folder / "out") == outcome(first_run / "out")


def test_two_studies_in_one_folder_leave_each_other_alone(folder):
    before, results = solved_at(folder / "out"), outcome(folder / "out")
    write_study(folder, name="other.yaml", output="other", operators=["crisp"], rolling_limits=[])
    snakemake(folder, "-s", ROOT / "Snakefile", "--configfile", "other.yaml")
    run(folder)
    assert (solved_at(folder / "out"), outcome(folder / "out")) == (before, results)
    other = pd.read_parquet(folder / "other/summary.parquet")
    assert other.demand.tolist() == ["low", "high"]
    assert not (folder / "other/tables/published.csv").exists()  # nothing leaks in from the paper
