"""The workflow away from its clone: from a URL or git, without a HOME, and under options that it refuses."""

import ast
import functools
import http.server
import shutil
import threading

import grimp
import pandas as pd
import pytest
from installs import commit_all
from studies import ONE_CELL, ROOT, outcome, run, snakemake, solved_at, write_study

import annualhours
from annualhours.fingerprints.code import files_behind, imported_by
from annualhours.locations import PACKAGE

workflow = pytest.mark.workflow


@pytest.fixture
def repository(tmp_path):
    shutil.copytree(ROOT / "workflow", tmp_path / "repository/workflow")
    return tmp_path / "repository"


@pytest.fixture
def served(repository):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=repository)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f'"http://127.0.0.1:{server.server_port}/workflow/Snakefile"'
        server.shutdown()


def deployed(folder, snakefile, **settings):
    """As snakedeploy writes it."""
    write_study(folder / "config", name="config.yaml", **ONE_CELL)
    (folder / "Snakefile").write_text(f"""
configfile: "config/config.yaml"
module hours:
    snakefile: {snakefile}
    config: config
use rule * from hours
""")
    return snakemake(folder, "--force-use-threads", env={"no_proxy": "127.0.0.1"}, **settings)


@workflow
def test_a_module_from_git_runs_its_own_scripts(tmp_path, repository):
    script = repository / "workflow/scripts/report.py"
    script.write_text(script.read_text() + "    page.write_text('mine')\n")
    commit_all(repository)
    deployed(tmp_path / "use", f'gitfile("{repository}", path="workflow/Snakefile", ref="HEAD")')
    assert (tmp_path / "use/out/report.html").read_text() == "mine"


@workflow
def test_a_module_from_a_url_runs_unless_it_is_of_another_release(tmp_path, repository, served):
    deployed(tmp_path / "use", served)
    assert pd.read_parquet(tmp_path / "use/out/summary.parquet").status.tolist() == ["optimal"]
    assert "Nothing to be done" in deployed(tmp_path / "use", served)
    snakefile = repository / "workflow/Snakefile"
    text = snakefile.read_text()
    for old, new in ((annualhours.__version__, "9.9.9"), ("workflow, RELEASE)", "workflow)")):
        snakefile.write_text(text.replace(old, new))
        assert "from the same release" in deployed(tmp_path / "use", served, expect=1)


@workflow
def test_a_home_that_cannot_be_written(tmp_path):
    write_study(tmp_path, **ONE_CELL, figures=True)
    (tmp_path / "home").touch()  # a file, as root may write to any folder
    said = run(tmp_path, env={"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": ""})
    assert "1 of 1 cell optimal" in said and "atplotlib" not in said


@workflow
def test_storage_that_is_not_supported_is_refused_before_anything_is_touched(tmp_path):
    write_study(tmp_path, **ONE_CELL)
    run(tmp_path)
    before = outcome(tmp_path / "out"), solved_at(tmp_path / "out")
    storage = "--default-storage-provider", "fs", "--default-storage-prefix", tmp_path / "store"
    assert "does not support --default-storage-provider" in run(tmp_path, *storage, expect=2)
    assert (outcome(tmp_path / "out"), solved_at(tmp_path / "out")) == before


def test_the_code_behind_a_job_is_all_that_it_imports():
    def file_of(module):
        path = PACKAGE.parent.joinpath(*module.split("."))
        return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")

    graph = grimp.build_graph("annualhours", cache_dir=None, exclude_type_checking_imports=True)
    for module in graph.modules - {"annualhours"}:
        imported = graph.find_modules_directly_imported_by(module) - {"annualhours"}
        assert set(map(file_of, imported)) <= imported_by(file_of(module).read_text()), module
    for script in ROOT.glob("workflow/scripts/*.py"):
        statements = ast.parse(script.read_text()).body
        nodes = [node for node in statements if isinstance(node, ast.ImportFrom)]
        named = {file_of(node.module) for node in nodes if node.module in graph.modules}
        assert named <= files_behind(script.read_text()), script


def test_a_job_rests_on_templates_and_modules_imported_by_name_and_a_cell_on_no_report():
    def behind(script):
        files = files_behind((ROOT / f"workflow/scripts/{script}.py").read_text())
        return {file.relative_to(PACKAGE).as_posix() for file in files}

    assert {"reporting/page/plans.js", "reporting/views/stress.py"} <= behind("report")
    assert "analyses/levers.py" in behind("analysis")
    assert {"workforce/days/audit.py", "reading/words/fr.toml"} <= behind("split")
    for script in ("cell", "split", "days", "leave"):
        assert not any(f.startswith(("reporting", "analyses", "planner")) for f in behind(script))
