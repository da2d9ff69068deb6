"""What a cluster does to a run, without one: wrong clocks, slow files, and jobs that start late.

Without its profile, Snakemake starts itself anew for each job, as it does on a cluster's node.
"""

import os
import time

import pandas as pd
import pytest
import yaml
from studies import KEYS, ONE_CELL, ROOT, TABLES, run, snakemake, solved_at, write_study

pytestmark = pytest.mark.workflow
PLAN = "out/cells/low.team.3/crisp/plan.parquet"


def run_apart(folder, prelude, target=PLAN, **settings):
    """Run the one-cell study with a process for each job, from a Snakefile that begins with `prelude`."""
    write_study(folder, **ONE_CELL)
    (folder / "Snakefile").write_text(f'{prelude}\ninclude: "{ROOT / "workflow/Snakefile"}"\n')
    return snakemake(folder, target, "--configfile", "study.yaml", **settings)


def once_queued(file, text):
    """Return a prelude that writes a file after the run has chosen its jobs, and before the first starts."""
    return f"onstart:\n    Path({file!r}).write_text({text!r})\n"


def study_with(**keys):
    return once_queued("study.yaml", yaml.safe_dump(KEYS | ONE_CELL | keys))


def test_results_dated_ahead_neither_block_a_rerun_nor_cause_one(tmp_path):
    write_study(tmp_path)
    run(tmp_path)
    ahead = time.time() + 3600
    for file in tmp_path.glob("out/cells/*/crisp/*"):
        os.utime(file, (ahead, ahead))
    before = solved_at(tmp_path / "out")
    write_study(tmp_path, gammas=[0.2, 0.5, 0.8])
    run(tmp_path)
    assert before.items() < solved_at(tmp_path / "out").items()
    assert set(pd.read_parquet(tmp_path / "out/summary.parquet").gamma.dropna()) == {0.2, 0.5, 0.8}


LATE_RECEIPTS = """
import subprocess
from annualhours.pipeline import receipts, stages

write = receipts.write

def write_late(path, *arguments, **facts):
    write(Path("hidden"), *arguments, **facts)
    path.parent.mkdir(parents=True, exist_ok=True)
    wait = f"while kill -0 {os.getpid()}; do sleep 0.1; done; sleep 2; mv hidden {path}"
    subprocess.Popen(wait, shell=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

receipts.write = write_late
"""


def test_a_receipt_that_shows_late_is_awaited(tmp_path):
    run_apart(tmp_path, LATE_RECEIPTS)
    assert (tmp_path / "out/.state/cell/low.team.3/crisp.json").exists()


def test_a_receipt_that_never_shows_is_named_and_the_plan_is_kept(tmp_path):
    never = LATE_RECEIPTS + "receipts.write = lambda *_, **facts: None\nstages.RECEIPT_WAIT = 0\n"
    said = run_apart(tmp_path, never, expect=1)
    assert "cannot see their receipts" in said and (tmp_path / PLAN).exists()


EDITS = {
    "contract.year_max (150 to 140)": study_with(contract=KEYS["contract"] | {"year_max": 140}),
    "demand[1].name (low to new)": study_with(demand=[{"name": "new", "file": "low.csv"}]),
    "output (out to elsewhere)": study_with(output="elsewhere"),
    "this changed: low.csv.": once_queued("low.csv", "half saved"),
    "The study file changed": study_with(gammas="many"),
}


@pytest.mark.parametrize("named", EDITS)
def test_an_edit_that_alters_a_queued_job_is_named(tmp_path, named):
    said = run_apart(tmp_path, EDITS[named], expect=1)
    assert named in said and "jobs were queued" in said
    assert not list(tmp_path.glob("*/cells/*/*/plan.parquet"))


def test_a_job_that_solves_nothing_and_meets_an_edit_names_it_too(tmp_path):
    edit = once_queued("low.csv", TABLES["low.csv"].replace("75", "85"))
    said = run_apart(tmp_path, edit, "out/inputs/demand.parquet", expect=1)
    assert "made after this changed during the run: low.csv" in said


def test_jobs_go_on_after_an_edit_that_does_not_alter_them(tmp_path):
    prelude = study_with(operators=["crisp", "fuzzy-min"], figures=True)
    prelude += f"    Path('low.csv').write_text({TABLES['low.csv'].replace(',', ';')!r})\n"
    run_apart(tmp_path, prelude)
    assert (tmp_path / PLAN).exists()
