"""Installed outside the checkout, the package carries all that it needs."""

import pytest
from installs import built_wheel, git_url, installed
from studies import call

pytestmark = pytest.mark.workflow


@pytest.mark.parametrize("package", [built_wheel, git_url])
def test_init_then_run_in_a_folder_with_spaces_and_accents(tmp_path, package):
    command = installed(tmp_path, package)
    folder = tmp_path / "Équipe de l'été #2: 100%"
    folder.mkdir()
    call([command, "init", "année 1"], folder)
    assert "2 of 2 cells optimal" in call([command, "run", "année 1/study.yaml"], folder)
    assert len(list(folder.glob("results/*/report.html"))) == 1
