"""What a machine or a checkout may lack."""

import errno
import fcntl
import os
import subprocess
import sys

import pytest
from studies import ROOT

from annualhours import InputError
from annualhours.core.parallel import usable_cores
from annualhours.pipeline import claim

HOLDER = """
import sys, pathlib
from annualhours.pipeline.claim import claim
sys.modules["fcntl"] = None
claim(pathlib.Path(sys.argv[1]))
print(flush=True)
sys.stdin.read()
"""


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_without_flock_a_live_run_is_respected_and_a_killed_one_is_not(tmp_path, monkeypatch, code):
    def unsupported(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", unsupported)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLDER, tmp_path], **pipes) as other:
        other.stdout.readline()
        with pytest.raises(InputError, match="Another run"):
            claim.claim(tmp_path)
        other.kill()
    claim.claim(tmp_path)
    assert [path.name for path in tmp_path.glob(".state/runs/*")] == [claim.signature(os.getpid())]


def test_the_profiles_beside_each_snakefile_are_the_same_plain_files():
    def read(folder):
        return {p.relative_to(folder): p.read_bytes() for p in folder.glob("*/config.yaml")}

    assert not (ROOT / "profiles").is_symlink()
    assert read(ROOT / "profiles") == read(ROOT / "workflow/profiles") != {}


def test_the_cores_are_those_that_the_process_may_use():
    allowed = os.sched_getaffinity(0)
    try:
        os.sched_setaffinity(0, [min(allowed)])
        assert usable_cores() == 1
    finally:
        os.sched_setaffinity(0, allowed)
