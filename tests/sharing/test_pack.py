"""A supplement runs anywhere and compares equal, and is made only of results that are up to date."""

import json
import shutil
import sys
import zipfile

import pytest
from studies import TABLES, call, run, write_study

from annualhours.commands.main import main
from annualhours.errors import InputError
from annualhours.sharing import software
from annualhours.sharing.layout import places_of, relocated_study
from annualhours.sharing.supplement import Supplement, record_when_unpacked
from annualhours.study.study import Study

RAMP = """\
import scipy
from pathlib import Path
from steps import STEP

POOLS = True
SLACK = float((Path(__file__).parent / "../data/slack.txt").read_text())


def constraints(model, settings):
    step = STEP + SLACK + float(Path(settings["extra"]).read_text())
    model.add("ramp", model.hours[:, 1:] - model.hours[:, :-1] <= step)
"""
STUDY = """\
# yaml-language-server: $schema=../study.schema.json
# Two wards. This comment stays.
output: {home}/out  # under {home}/
demand:
  - {{name: low, file: {home}/data/low.csv}}
  - {{name: high, file: "../other data/low.csv"}}
staff: [{{name: équipe, file: tables/staff.csv}}]
extensions: {{ramp: {{file: ../code/ramp.py, extra: {home}/data/extra.txt}}}}
operators: [crisp, fuzzy-and]
gammas: [0.5]
contract: {{week_min: 10, week_max: 39:30, year_min: 130, year_max: 150}}
fuzzy: {{aspiration: 0.01, year_max: 10, year_min: 20, demand: 2%}}
stress: {{years: 5, demand_error: 10%}}
solver: {{name: highs}}
gamma_ranges: false
figures: false
"""
PACK = ["pack", "study/mine.yaml", "-o", "supplement.zip"]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A study that has been run, with its tables and its extension outside its folder."""
    home = tmp_path_factory.mktemp("private-name")
    files = {
        "data/low.csv": TABLES["low.csv"],
        "other data/low.csv": TABLES["high.csv"],
        "study/tables/staff.csv": TABLES["staff.csv"],
        "study/secret.csv": "not read",
        "study/mine.yaml": STUDY.format(home=home),
        "data/slack.txt": "0.5",
        "data/extra.txt": "0.25",
        "code/ramp.py": RAMP,
        "code/steps.py": "STEP = 4\n",
    }
    for name, text in files.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(text)
    run(home, study="study/mine.yaml")
    shutil.copytree(home, home.with_name("as-run"))
    return home


@pytest.fixture
def home(finished, monkeypatch):
    shutil.rmtree(finished, ignore_errors=True)
    monkeypatch.chdir(shutil.copytree(finished.with_name("as-run"), finished))
    return finished


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.workflow
def test_with_the_original_gone_it_runs_on_its_own_code_and_the_other_solver_and_compares_equal(
    home, tmp_path, capsys, monkeypatch
):
    assert main(PACK) == 0
    listing = capsys.readouterr()
    with zipfile.ZipFile("supplement.zip") as archive:
        archive.extractall(tmp_path)
        packed = {name: archive.read(name) for name in archive.namelist()}
    assert all(name in listing.out for name in packed) and not listing.err
    assert "tables/staff.csv *" in listing.out and "may name people" in listing.out
    assert not any("secret" in name for name in packed)
    assert not [name for name, content in packed.items() if b"private-name" in content]
    assert b"This comment stays" in packed["study.yaml"] and b"39:30" in packed["study.yaml"]
    assert (
        b"\nscipy==" in packed["requirements.txt"] and b"\nhighspy==" in packed["requirements.txt"]
    )

    first = (home / "supplement.zip").read_bytes()
    assert main(PACK) == 0 and (home / "supplement.zip").read_bytes() == first
    original = shutil.copytree(home / "out", tmp_path / "original")
    monkeypatch.chdir(tmp_path)
    shutil.rmtree(home)

    commands = packed["README.md"].decode().split("```sh\n")[1].split("\n```")[0].split("\n")
    install, run_study, compare = (command.split() for command in commands)
    # The packages that it pins are at hand, so only annualhours itself is installed.
    assert install == ["pip", "install", "-r", "requirements.txt"]
    pin = next(
        line for line in packed["requirements.txt"].decode().split() if "annualhours" in line
    )
    options = ["--no-deps", "--no-index", "--find-links", "software", "--target", "site"]
    call([sys.executable, "-m", "pip", "install", *options, pin], tmp_path)
    edit(tmp_path / "study.yaml", "name: highs", "name: gurobi")
    env = {"PYTHONPATH": str(tmp_path / "site")}
    where = call(
        [sys.executable, "-c", "import annualhours as a; print(a.snakefile())"], ".", env=env
    )
    assert where.startswith(str(tmp_path / "site"))
    assert "(gurobi)" in call([sys.executable, "-m", *run_study], tmp_path, env=env)

    capsys.readouterr()
    assert main(compare[1:]) == 0
    assert main(["compare", str(original), "results/study"]) == 0
    printed = capsys.readouterr().out
    assert printed.count("the same keys, tables and extensions") == 2
    assert printed.count("agree: 4 cells") == 2 and "the code" not in printed
    assert main(["pack", "study.yaml", "-o", "again.zip"]) == 0
    assert zipfile.ZipFile("again.zip").namelist() == list(packed)


@pytest.mark.workflow
@pytest.mark.parametrize(
    ("file", "old", "new", "named"),
    [
        ("study/mine.yaml", "year_max: 150", "year_max: 151", "contract.year_max: 150 -> 151"),
        ("study/mine.yaml", "name: highs", "name: auto", "solver.name"),
        ("data/low.csv", "1,50", "1,51", "low.csv"),
        ("code/steps.py", "4", "5", "steps.py"),
        ("data/slack.txt", "0.5", "1", "slack.txt"),
    ],
)
def test_after_an_edit_the_results_are_out_of_date_but_a_copy_of_them_is_not(
    home, capsys, file, old, new, named
):
    shutil.copytree("out", "before")
    edit(home / file, old, new)
    assert main(PACK) == 2 and not (home / "supplement.zip").exists()
    message = capsys.readouterr().err
    assert "out of date" in message and named in message
    assert "annualhours run study/mine.yaml" in message
    assert main(["compare", "before", "out"]) == 2
    assert f"{file.rpartition('/')[2]} changed after the run" in capsys.readouterr().err
    assert main(["compare", "before", "before"]) == 0


@pytest.mark.workflow
def test_a_comment_or_a_new_output_leaves_the_results_in_date(home):
    edit(home / "study/mine.yaml", "Two wards.", "Both wards.")
    assert main(PACK) == 0 and main(["compare", "out", "out"]) == 0
    edit(home / "study/mine.yaml", "/out", "/next")
    edit(home / "data/low.csv", "1,50", "1,51")
    assert main(["compare", "out", "out"]) == 0


@pytest.mark.workflow
def test_earlier_results_may_be_compared_with_the_current_ones_of_the_same_study(home, capsys):
    edit(home / "study/mine.yaml", "year_max: 150", "year_max: 140")
    run(home, "--config", "output=after", "--until", "record", study="study/mine.yaml")
    assert main(["compare", "out", "after"]) == 1
    assert "contract.year_max: 150 -> 140" in capsys.readouterr().out


@pytest.mark.workflow
def test_results_of_other_code_or_of_half_a_run_are_not_packed(home, capsys):
    record = json.loads((home / "out/study.json").read_text())
    (home / "out/study.json").write_text(json.dumps(record | {"code_sha256": "other"}))
    assert main(PACK) == 2 and "other code" in capsys.readouterr().err
    (home / "out/study.json").write_text(json.dumps(record))
    shutil.copy("out/details.parquet", "out/summary.parquet")
    assert main(PACK) == 2 and "did not finish" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("path", "cause"), [("{folder}/rate.txt", "would still read"), ("../rate.txt", "does not run")]
)
def test_a_study_that_needs_a_file_from_elsewhere_is_refused(tmp_path, path, cause):
    (tmp_path / "rate.txt").write_text("1")
    opens = f"open({path.format(folder=tmp_path)!r}).close()\ndef measures(*_): return {{}}\n"
    write_study(tmp_path / "s", {"e.py": opens}, extensions={"e": {"file": "e.py"}})
    files = {file.name: file.read_bytes() for file in (tmp_path / "s").iterdir()}
    with pytest.raises(InputError, match=f"cannot be packed, since it {cause}"):
        record_when_unpacked(files, "study.yaml")


def test_a_path_in_an_extensions_code_gets_a_warning():
    files = {"study.yaml": b"a: b/c/d\n", "e.py": b"x = 1 / 2 / 3\n# see /home/me/notes\n"}
    (warning,) = Supplement(files, {"e.py": "e.py"}).warnings
    assert warning.startswith("e.py, line 2:")


def test_a_study_that_was_not_run_and_a_target_that_is_no_zip_are_refused(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(write_study(tmp_path).parent)
    assert main(["pack", "study.yaml", "-o", "x.zip"]) == 2
    assert "First run: annualhours run study.yaml" in capsys.readouterr().err
    assert main(["pack", "study.yaml", "-o", "staff.csv"]) == 2
    assert (tmp_path / "staff.csv").read_text() == TABLES["staff.csv"]


def test_tables_make_way_for_the_supplements_own_files_and_never_share_a_place(tmp_path):
    names = ["inputs/d.csv", "expected/d.csv", "../D.csv", "./low.csv", "results/it's.csv"]
    for name in names:
        (tmp_path / "study" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "study" / name).write_text(TABLES["low.csv"])
    demand = [{"name": f"d{n}", "file": name} for n, name in enumerate(names)]
    study = Study.from_file(write_study(tmp_path / "study", demand=demand))
    places = places_of(study)
    moved = ["inputs/d.csv", "inputs-2/d.csv", "inputs-3/D.csv", "low.csv", "inputs/it's.csv"]
    assert [places[name] for name in names] == moved
    assert "file: 'inputs/it''s.csv'" in relocated_study(study.path, places)


def test_the_study_keeps_its_text_with_anchors_and_windows_line_endings(tmp_path):
    text = (
        "# See https://example.org/a/b, and 1/2/3.\r\n"
        "# From C:\\Users\\me\\plans\r\n"
        "output: 'x # y'\r\n"
        "a: {file: &same ../t.csv}  # was ~/t.csv\r\n"
        "b: {file: *same}  # the same\r\n"
    )
    (tmp_path / "s.yaml").write_bytes(text.encode("utf-16"))
    assert relocated_study(tmp_path / "s.yaml", {"../t.csv": "inputs/t.csv"}) == (
        "# See https://example.org/a/b, and 1/2/3.\r\n"
        "output: results/study\r\n"
        "a: {file: &same inputs/t.csv}\r\n"
        "b: {file: *same}  # the same\r\n"
    )


def test_the_pins_have_the_versions_of_the_run_and_what_an_extension_imports():
    source = "import os, SALib.sample\nfrom jsonschema import validate\nfrom . import steps\n"
    pins = software.requirements({"python": "3.11.7", "numpy": "2.1.0"}, [source]).split("\n")
    names = {pin.partition("==")[0] for pin in pins}
    assert "numpy==2.1.0" in pins and {"salib", "jsonschema", "snakemake"} <= names
    assert not {"os", "pytest", "steps"} & names
