"""No edit to a clone is ignored, and no run ends well on results that it cannot vouch for."""

import json
import shutil

import pandas as pd
import pytest
import yaml
from installs import commit_all
from studies import KEYS, ONE_CELL, ROOT, TABLES, call, run, snakemake, write_study

from annualhours.pipeline.config import find_settings
from annualhours.pipeline.scripts import Scripts

workflow = pytest.mark.workflow
STUDY = "--configfile", "study.yaml"


@pytest.fixture
def clone(tmp_path):
    """The package in use stays the installed one, as after a plain `pip install .`."""
    for part in ("src", "workflow", "config", "profiles"):
        shutil.copytree(ROOT / part, tmp_path / part, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "Snakefile", tmp_path)
    write_study(tmp_path, **ONE_CELL)
    return tmp_path


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def jobs_run(folder):
    def receipts():
        return {file: file.stat().st_mtime_ns for file in folder.glob("out/.state/**/*.json")}

    before = receipts()
    snakemake(folder, *STUDY)
    changed = (file for file, moment in receipts().items() if before.get(file) != moment)
    return {file.relative_to(folder / "out/.state").with_suffix("").parts[0] for file in changed}


@workflow
def test_the_paper_comes_from_beside_the_snakefile_and_unused_source_is_refused(clone):
    edit(clone / "config/config.yaml", "[0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]", "[0.5]")
    assert ["cell", "24"] in map(str.split, snakemake(clone, "--dry-run").splitlines())
    edit(clone / "src/annualhours/core/operators.py", "(1 - gamma) * mean", "mean")
    assert "pip install --editable ." in snakemake(clone, "--dry-run", expect=1)
    assert "its edits would be ignored" in run(clone, "--dry-run")


@workflow
def test_an_edit_to_a_script_or_a_rule_reruns_just_its_jobs_and_the_commit_is_recorded(clone):
    commit_all(clone)
    assert "cell" in jobs_run(clone)
    record = json.loads((clone / "out/study.json").read_text())
    assert record["git"] == {
        "commit": call(["git", "rev-parse", "HEAD"], clone).strip(),
        "modified": False,
    }
    shutil.rmtree(clone / ".git")
    script = clone / "workflow/scripts/report.py"
    script.write_text(script.read_text() + "    page.write_text('mine')\n")
    assert (
        jobs_run(clone) == {"record", "report"}
        and (clone / "out/report.html").read_text() == "mine"
    )
    edit(
        clone / "workflow/rules/report.smk",
        'pipeline.run("tables"',
        'Path("seen").touch()\n        pipeline.run("tables"',
    )
    assert jobs_run(clone) == {"tables"} and (clone / "seen").exists()


def test_every_line_of_the_rules_but_a_comment_is_in_some_checksum(clone):
    def checksums():
        scripts = Scripts((clone / "workflow").joinpath)
        return {
            file.stem: scripts.checksum(file.stem) for file in clone.glob("workflow/scripts/*.py")
        }

    before = checksums()
    for file, old, new, expected in [
        ("rules/solve.smk", "rule cell:", "# a remark\nrule cell:", set()),
        ("rules/solve.smk", "cores=threads", "cores=1", {"analysis"}),
        ("rules/solve.smk", "solves=1", "solves=2", {"leave", "cell", "split", "analysis"}),
        ("rules/gather.smk", "rule summary:", "rule summary_:", {"summary"}),
        ("Snakefile", '"9.27"', '"9.26"', set(before)),
    ]:
        edit(clone / "workflow" / file, old, new)
        now = checksums()
        assert {name for name in now if now[name] != before[name]} >= expected
        assert expected == set(before) or now["report"] == before["report"]
        assert expected or now == before
        before = now


@workflow
def test_paths_start_at_the_study_even_when_config_replaces_its_demand(tmp_path):
    write_study(tmp_path / "s", **ONE_CELL)
    (tmp_path / "staff.csv").write_text("worker,ward,clinic\nstray,1,1\n")
    (tmp_path / "high.csv").write_text(TABLES["low.csv"])
    options = "--configfile", "s/study.yaml", "--config", "demand=[{name: high, file: high.csv}]"
    snakemake(tmp_path, "-s", ROOT / "Snakefile", *options)
    assert set(pd.read_parquet(tmp_path / "out/inputs/workers.parquet").worker) == {"A", "B"}
    assert pd.read_parquet(tmp_path / "out/inputs/demand.parquet").hours.max() == 95


def test_with_two_config_files_each_path_starts_at_the_file_that_gives_it(tmp_path):
    first, second = write_study(tmp_path / "a"), tmp_path / "b.yaml"
    second.write_text(yaml.safe_dump({"demand": KEYS["demand"][1:]}))
    settings, path = find_settings(
        KEYS | {"demand": KEYS["demand"][1:]}, [first, second], set(), None
    )
    assert [path.parent / source.file for source in settings.sources] == [
        tmp_path / "high.csv",
        tmp_path / "a/staff.csv",
    ]


@workflow
def test_a_table_that_their_rule_makes_is_never_read_before_it_is_made(tmp_path):
    write_study(tmp_path, **ONE_CELL)
    (tmp_path / "low.csv").rename(tmp_path / "raw.csv")
    (tmp_path / "Snakefile").write_text("""
import annualhours
rule all:
    input: "out/summary.parquet"
module hours:
    snakefile: str(annualhours.snakefile())
    config: {"study": "study.yaml"}
use rule * from hours as hours_*
rule forecast:
    input: "raw.csv"
    output: "low.csv"
    shell: "cp {input} {output}"
""")
    for peak in (75, 99):  # missing, then out of date
        assert "First run: snakemake -c1 low.csv" in snakemake(tmp_path, expect=1)
        snakemake(tmp_path, "low.csv")
        snakemake(tmp_path, "--force-use-threads")
        assert (
            pd.read_parquet(next(tmp_path.glob("out/cells/*/*/coverage.parquet"))).demand.max()
            == peak
        )
        edit(tmp_path / "raw.csv", str(peak), "99")


@workflow
def test_report_packs_only_results_that_are_up_to_date(tmp_path):
    write_study(tmp_path, **ONE_CELL)
    run(tmp_path)
    run(tmp_path, "--report", "good.zip")
    write_study(tmp_path, **ONE_CELL, rolling_limits=[])
    assert "out of date, so they were not packed" in run(tmp_path, "--report", "bad.zip", expect=2)
    assert [file.name for file in tmp_path.glob("*.zip")] == ["good.zip"]


BYPASS = "{0}.{1} = (lambda method: property(method.__get__, lambda *_: None))({0}.{1})"
LATER_SNAKEMAKES = {
    "it has no Workflow.create_report": "del Workflow.create_report",
    "it never called _prepare_dag": BYPASS.format("Workflow", "_prepare_dag"),
    "it never called execute": BYPASS.format("Workflow", "execute"),
    "it never called DAG.update_needrun": BYPASS.format("DAG", "update_needrun"),
    "not what this study and this code give": "Judge.finished_among = lambda _, jobs, forced: set(jobs)",
}


@workflow
def test_a_snakemake_that_passes_by_a_hook_never_leaves_an_old_plan_as_a_success(tmp_path):
    write_study(tmp_path, **ONE_CELL)
    run(tmp_path)
    write_study(tmp_path, **ONE_CELL, rolling_limits=[])
    for message, change in LATER_SNAKEMAKES.items():
        (tmp_path / "Snakefile").write_text(f"""
from snakemake.dag import DAG
from snakemake.workflow import Workflow
from annualhours.pipeline.judge import Judge
{change}
include: "{ROOT / "workflow/Snakefile"}"
""")
        assert message in snakemake(tmp_path, "all", *STUDY, expect=1, traceback=True)
