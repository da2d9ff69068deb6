"""The workflow as a module in someone else's."""

import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
from studies import KEYS, snakemake, write_study

pytestmark = pytest.mark.workflow
SNAKEFILE = """
import annualhours
configfile: "data/study.yaml"
rule all:
    input: "copy.parquet"
module hours:
    snakefile: str(annualhours.snakefile())
    config: {config}
    {prefix}
use rule * from hours as hours_*
rule mine:
    input: "{out}/summary.parquet", rules.hours_all.input
    output: "copy.parquet"
    shell: "cp {{input[0]}} {{output}}"
"""
THREADS = ["--force-use-threads"]


def set_up(folder, config="config", prefix="", **keys):
    write_study(folder / "data", **{"demand": KEYS["demand"][:1], "gammas": [0.5]} | keys)
    line = f'prefix: "{prefix}"' if prefix else ""
    text = SNAKEFILE.format(config=config, prefix=line, out=f"{prefix}/out".lstrip("/"))
    (folder / "Snakefile").write_text(text)


def test_their_first_rule_stays_the_default_and_each_job_may_have_its_own_process(tmp_path):
    set_up(tmp_path, gamma_ranges=False)
    snakemake(tmp_path, *THREADS * (" " in sys.executable))  # Snakemake cannot start itself then
    assert pd.read_parquet(tmp_path / "copy.parquet").status.tolist() == ["optimal"] * 2
    assert "Nothing to be done" in snakemake(tmp_path)


def test_a_prefix_moves_everything_and_their_rule_follows_a_change(tmp_path):
    for gamma in (0.5, 0.7):
        set_up(tmp_path, '{"study": "data/study.yaml"}', "sub", gammas=[gamma], figures=True)
        snakemake(tmp_path, *THREADS)
        assert pd.read_parquet(tmp_path / "copy.parquet").gamma[1] == gamma
    assert (tmp_path / "sub/out/report.html").exists() and not (tmp_path / "out").exists()


def test_after_a_kill_the_same_command_goes_on(tmp_path):
    set_up(tmp_path, gammas=[n / 20 for n in range(20)])
    command = [sys.executable, "-m", "snakemake", "-c2", *THREADS]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as process:
        while len(list(tmp_path.glob("out/cells/*/*/plan.parquet"))) < 3:
            assert process.poll() is None
            time.sleep(0.002)
        process.send_signal(signal.SIGKILL)
    assert list(tmp_path.glob(".snakemake/locks/*"))
    snakemake(tmp_path, *THREADS)
    assert len(pd.read_parquet(tmp_path / "copy.parquet")) == 21
