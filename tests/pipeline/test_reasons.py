"""A dry run says, for each job, which key, table or code has changed, and names nothing else."""

import json
import os
import re
import shutil
from collections import Counter

import pytest
from studies import KEYS, ROOT, TABLES, run, snakemake, write_study

from annualhours.fingerprints.code import files_within
from annualhours.pipeline import receipts, snapshots
from annualhours.pipeline.snapshots import Snapshot, differences, undone

workflow = pytest.mark.workflow


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    write_study(folder)
    run(folder)
    return folder


@pytest.fixture
def folder(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "again")


def reasons_in(printed):
    """Return each job's reason by the name of its log, such as cell/low.team.3/crisp."""
    return dict(re.findall(r"log: out/logs/(\S+)\.log\n(?:.+\n)*? +reason: (.+)", printed))


def of_cells(reasons):
    return {job[5:]: reason for job, reason in reasons.items() if job.startswith("cell/")}


@workflow
def test_of_several_changes_each_job_names_those_that_bear_on_it(folder):
    write_study(
        folder,
        {
            "low.csv": TABLES["low.csv"].replace("75", "85"),
            "high.csv": TABLES["high.csv"].replace(",", ";"),  # it means the same
        },
        fuzzy=KEYS["fuzzy"] | {"year_max": 12},
        gammas=[0.2, 0.5],
        solver=KEYS["solver"] | {"time_limit": 600},
    )
    key = "Settings changed: fuzzy.year_max (10 to 12)"
    new = "It is new, after a change of gammas ([0.2, 0.8] to [0.2, 0.5])"
    reasons = reasons_in(run(folder, "-n"))
    assert of_cells(reasons) == {
        "low.team.3/crisp": "Files changed: low.csv",
        "low.team.3/fuzzy-and-0.2": f"{key}; Files changed: low.csv",
        "low.team.3/fuzzy-and-0.5": new,
        "high.team.3/fuzzy-and-0.2": key,
        "high.team.3/fuzzy-and-0.5": new,
    }
    assert "An earlier job makes its input: out/" in reasons["report"]
    plain = snakemake(folder, "-n", "-s", ROOT / "Snakefile", "--configfile", "study.yaml")
    assert reasons_in(plain) == reasons and "Missing output" not in plain


@workflow
def test_damage_and_receipts_of_earlier_releases_are_called_what_they_are(folder):
    cells = folder / "out/cells"
    (cells / "low.team.3/crisp/coverage.parquet").unlink()
    os.truncate(cells / "high.team.3/crisp/plan.parquet", 100)
    receipts.place(folder / "out", "cell", "low.team.3", "fuzzy-and-0.2").unlink()
    old = receipts.place(folder / "out", "cell", "high.team.3", "fuzzy-and-0.2")
    receipt = receipts.read(old) | {"settings": json.dumps({"code": "of 0.3.0"})}
    del receipt["snapshot"]
    old.write_text(json.dumps(receipt))
    assert of_cells(reasons_in(run(folder, "-n"))) == {
        "low.team.3/crisp": "Its files are missing: out/cells/low.team.3/crisp/coverage.parquet",
        "high.team.3/crisp": "Its files are not as it wrote them: out/cells/high.team.3/crisp/plan.parquet",
        "low.team.3/fuzzy-and-0.2": "It has no receipt, so it may not have finished",
        "high.team.3/fuzzy-and-0.2": "It was made by an earlier release of annualhours",
    }


@workflow
def test_without_plans_a_batch_names_the_change_that_made_it(tmp_path):
    write_study(tmp_path, plans=False)
    run(tmp_path)
    write_study(tmp_path, plans=False, rolling_limits=[{"weeks": 3, "average": 35}], figures=True)
    reasons = reasons_in(run(tmp_path, "-n"))
    assert {reason for job, reason in reasons.items() if job.startswith("batch/")} == {
        "It is new, after a change of rolling_limits[1].average (36 to 35)"
    }


@workflow
def test_only_an_edit_to_the_core_or_to_the_numbers_read_solves_the_paper_s_cells_again(tmp_path):
    for part in ("src", "workflow", "config"):
        shutil.copytree(ROOT / part, tmp_path / part, ignore=shutil.ignore_patterns("__pycache__"))
    package = tmp_path / "src/annualhours"

    def cells_due(*options):
        keys = "--config", "output=out", "solver={name: highs}"
        env = {"PYTHONPATH": str(tmp_path / "src")}
        printed = run(
            tmp_path, "out/summary.parquet", *options, *keys, study="config/config.yaml", env=env
        )
        return Counter(of_cells(reasons_in(printed)).values())

    def edit(file, text="\n# an edit\n"):
        file.write_text(file.read_text() + text)

    cells_due()
    folders = "reading", "study", "workforce", "analyses", "reporting", "planner", "commands"
    edited = files_within(package / folder for folder in folders)
    assert {"de.toml", "plan.js", "workbook.py", "placing.py", "split.py"} <= {
        f.name for f in edited
    }
    for file in edited:
        edit(file, "\n")
    assert cells_due("-n") == {}

    reader = package / "reading/demand/reader.py"
    text = reader.read_text()
    edit(
        reader,
        "\nMade = DemandTable\nDemandTable = lambda a, b, *c, **d: Made(a, b + 1, *c, **d)\n",
    )
    (reason, count), *others = cells_due("-n").items()
    assert reason.startswith("The study now reads differently") and (count, others) == (132, [])
    reader.write_text(text)

    edit(package / "core/equations.py")
    assert cells_due("-n") == {"Code changed: annualhours/core/equations.py": 132}


def test_each_changed_key_is_found_by_its_place_and_can_be_undone():
    old = {"contract": {"week_max": 40.0}, "demand": [{"name": "a"}], "levers": True}
    new = {"contract": {"week_max": 37.5, "week_min": 1.0}, "demand": [{"name": "b"}]}
    changes = list(differences(old, new))
    assert list(map(str, changes)) == [
        "contract.week_max (40 to 37.5)",
        "contract.week_min (not given to 1)",
        "demand[1].name (a to b)",
        "levers (true to not given)",
    ]
    assert undone(new, changes) == old


def test_snapshots_are_cleared_away_unless_a_receipt_names_them(tmp_path):
    names = [Snapshot({"n": n}, {}, {}).keep(tmp_path) for n in range(snapshots.MOST_UNUSED + 1)]
    receipts.write(receipts.place(tmp_path, "cell", "a", "crisp"), "{}", [], snapshot=names[3])
    snapshots.clear_unused(tmp_path)
    assert [name for name in names if Snapshot.read(tmp_path, name)] == [names[3]]
