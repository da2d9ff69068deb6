"""Installed outside the checkout, the package carries all that it needs."""

import os
import re

import pandas as pd
import pytest
from installs import built_wheel, git_url, installed
from studies import ROOT, call

pytestmark = pytest.mark.workflow


@pytest.mark.parametrize("package", [built_wheel, git_url])
def test_init_then_run_in_a_folder_with_spaces_and_accents(tmp_path, package):
    command = installed(tmp_path, package)
    folder = tmp_path / "Équipe de l'été #2: 100%"
    folder.mkdir()
    call([command, "init", "année 1"], folder)
    assert "2 of 2 cells optimal" in call([command, "run", "année 1/study.yaml"], folder)
    assert len(list(folder.glob("results/*/report.html"))) == 1


def test_your_own_model_as_the_manual_has_it(tmp_path):
    home, text = installed(tmp_path).parent, (ROOT / "docs/extending.md").read_text()
    copy, code, study, commands = re.findall(r"```\w+\n(.*?)```", text, re.DOTALL)[:4]
    env = {"PATH": f"{home}{os.pathsep}{os.environ['PATH']}"}
    call(["bash", "-ec", copy], tmp_path, env=env)
    (tmp_path / "mine/ramp.py").write_text(code)
    (tmp_path / "mine/ramp.yaml").write_text(study)
    call(["bash", "-ec", commands], tmp_path, env=env)
    assert (tmp_path / re.search(r"`(results/\S+png)`", text)[1]).exists()
    summary = pd.read_parquet(tmp_path / "results/ramp/summary.parquet")
    assert summary.z.round(8).is_monotonic_decreasing and summary["ramp.longest_week"][0] == 44
