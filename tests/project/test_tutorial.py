"""The tutorial is followed to the letter in a clone, and each command prints what the page shows."""

import os
import re
import shutil
import sys

import pypdfium2
import pytest
from studies import ROOT, call, solved_at, solved_since

pytestmark = pytest.mark.workflow
BLOCK = re.compile(r"(.*?)```(\w+)\n(.*?)```", re.DOTALL)
OMITTED = "..."


def clone_with_environment(folder):
    """What the tutorial needs of a clone, with this environment standing in for the one that `make` builds."""
    for name in ("config", "envs"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    call(["git", "init", "--quiet"], folder)
    call(["git", "add", "config"], folder)
    programs = folder / ".venv/bin"
    programs.mkdir(parents=True)
    (programs / "annualhours").write_text(
        f'#!/bin/sh\nexec "{sys.executable}" -m annualhours "$@"\n'
    )
    (programs / "annualhours").chmod(0o755)
    (programs / "activate").touch()
    (folder / ".venv/run").touch()
    return {"PATH": f"{programs}{os.pathsep}{os.environ['PATH']}", "MAKEFLAGS": ""}


def write_block(folder, prose, language, block):
    """Do with a block of code what the sentence before it says."""
    path = folder / re.search(r"`([^`]+)`:\s*$", prose)[1]
    if language == "diff":
        old, new = (line[1:] for line in block.splitlines())
        assert old in path.read_text()
        block = path.read_text().replace(old, new)
    elif "Add this to" in prose:
        block = path.read_text() + block
    path.write_text(block)


def assert_shown(block, printed):
    """The lines on the page were printed in that order, whatever the width of the terminal."""
    rest = " ".join(printed.split())
    for line in block.splitlines():
        for part in line.split(OMITTED):
            part = " ".join(part.split())
            assert part in rest, f"{line}\nis not in:\n{printed}"
            rest = rest[rest.index(part) + len(part) :]


def test_the_tutorial_from_make_to_a_manuscript(tmp_path):
    env = clone_with_environment(tmp_path)
    has_latex = shutil.which("pdflatex")
    solved = []
    printed = ""
    for prose, language, block in BLOCK.findall((ROOT / "docs/tutorial.md").read_text()):
        if language == "text":
            assert_shown(block, printed)
        elif language != "sh":
            write_block(tmp_path, prose, language, block)
        elif has_latex or "pdf" not in block:
            outputs = [tmp_path / "results/paper", tmp_path / "results/heat"]
            before = [solved_at(output) for output in outputs]
            differs = int("annualhours compare" in block)
            printed = call(["bash", "-ec", block], tmp_path, differs, env, input="")
            if re.search(r"(?m)^make$|annualhours run", block):
                solved.append(sum(map(len, map(solved_since, outputs, before))))

    # The first run is the paper's own, so it also shows that the README's Table 1 is true.
    _, table_1, *notes = (tmp_path / "results/before/tables/table-1.md").read_text().split("\n\n")
    assert "\n\n".join([table_1, *notes[:3]]) in (ROOT / "README.md").read_text()
    assert solved == [132, 0, 126, 8, 0]
    assert "demand: 200}" in (tmp_path / "config/config.yaml").read_text()
    assert (tmp_path / "mine/supplement.zip").is_file()
    if not has_latex:
        pytest.skip("all but the typesetting was tested, which needs pdflatex; .ci/run installs it")
    assert len(pypdfium2.PdfDocument(tmp_path / "results/heat/results.pdf")) > 1
    page = pypdfium2.PdfDocument(tmp_path / "mine/article.pdf")[0].get_textpage().get_text_range()
    assert re.search(r"leaves\s+6269\.90\s*h.*\(Table\s+1\)", page, re.DOTALL)
    assert "6178.76" in page and "Summer hours" in page
