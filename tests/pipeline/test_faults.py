"""After any fault, the same command finishes the work."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import pandas as pd
import pytest
from studies import (
    COMMAND,
    KEYS,
    ROOT,
    call,
    heed_signals,
    outcome,
    run,
    snakemake,
    solved_at,
    solved_since,
    write_study,
)

pytestmark = pytest.mark.workflow

GRID = {"gammas": [n / 20 for n in range(20)], "figures": True}


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    write_study(folder, **GRID)
    run(folder)
    return folder


def finished_cells(output):
    names = {f"{stamp.parent.name}/{stamp.stem}" for stamp in output.glob(".state/cell/*/*.json")}
    return {cell: moment for cell, moment in solved_at(output).items() if cell in names}


@contextmanager
def running(folder, until, count=1, under=()):
    """Yield a run, from the moment that `count` files match `until`."""
    write_study(folder, **GRID)
    command = [*under, *COMMAND, "run", "study.yaml", "-c2"]
    with subprocess.Popen(
        command,
        cwd=folder,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=heed_signals,
    ) as process:
        try:
            while len(list(folder.glob(until))) < count:
                assert process.poll() is None, "the run ended before the moment came"
                time.sleep(0.005)
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def assert_recovers(folder, undisturbed):
    finished = finished_cells(folder / "out")
    run(folder)
    assert outcome(folder / "out") == outcome(undisturbed / "out")
    assert not solved_since(folder / "out", finished) & finished.keys()
    assert not list(folder.glob("out/**/.*.unfinished"))


@pytest.mark.parametrize(
    ("until", "count"),
    [("out/.state/lock", 1), ("out/cells/*/*/plan.parquet", 9), ("out/figures/figure-06*", 1)],
)
def test_kill_9(tmp_path, undisturbed, until, count):
    with running(tmp_path, until, count) as process:
        process.kill()  # it alone: a child that draws figures lives on
        process.wait()
        assert_recovers(tmp_path, undisturbed)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_ctrl_c_and_the_signals_that_mean_the_same(tmp_path, undisturbed, number):
    with running(tmp_path, "out/cells/*/*/plan.parquet", 5) as process:
        os.killpg(process.pid, number)
        said = process.communicate(timeout=60)[1]
    assert process.returncode == 130 and "Interrupted" in said and "Traceback" not in said
    assert_recovers(tmp_path, undisturbed)


SIGNAL_WITHIN_A_TASK = """
import os, signal, sys
from snakemake.io import _IOFile
from annualhours.commands.main import main

async def size(file):  # Snakemake asks for it in a task of its own, when it picks the next job
    os.kill(os.getpid(), signal.SIGTERM)

_IOFile.size = size
sys.exit(main(["run", "study.yaml"]))
"""


def test_a_signal_that_comes_within_one_of_snakemake_s_tasks_shows_no_traceback(tmp_path):
    write_study(tmp_path)
    assert "Interrupted" in call([sys.executable, "-c", SIGNAL_WITHIN_A_TASK], tmp_path, expect=130)


def test_under_nohup_a_dropped_login_ends_nothing(tmp_path, undisturbed):
    with running(tmp_path, "out/cells/*/*/plan.parquet", 5, under=["nohup"]) as process:
        os.killpg(process.pid, signal.SIGHUP)
        assert process.wait() == 0
    assert outcome(tmp_path / "out") == outcome(undisturbed / "out")


def test_a_second_run_is_refused_while_the_first_lives(tmp_path, undisturbed):
    with running(tmp_path, "out/cells/*/*/plan.parquet") as process:
        process.send_signal(signal.SIGSTOP)
        assert "Another run is already writing to out" in run(tmp_path, expect=2)
        assert "Another run" in snakemake(
            tmp_path, "-s", ROOT / "Snakefile", "--configfile", "study.yaml", expect=1
        )
        process.send_signal(signal.SIGCONT)
        assert process.wait() == 0
    assert outcome(tmp_path / "out") == outcome(undisturbed / "out")


@pytest.mark.parametrize("kilobytes", [40, 700, 1900])
def test_a_full_disk(tmp_path, undisturbed, kilobytes):
    mount = ["mount", "-t", "tmpfs", "-o", f"size={kilobytes}k", "tmpfs", tmp_path]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("a small disk needs the right to mount one")
    try:
        write_study(tmp_path, **GRID)
        assert "No space left on device" in run(tmp_path, expect=3)
        subprocess.run(["mount", "-o", "remount,size=50m", tmp_path], check=True)
        assert_recovers(tmp_path, undisturbed)
    finally:
        subprocess.run(["umount", "--lazy", tmp_path], check=True)


def test_writes_that_stop_half_way(tmp_path, undisturbed):
    write_study(tmp_path, **GRID)
    run(
        tmp_path,
        expect=3,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)),
    )
    assert_recovers(tmp_path, undisturbed)


def test_results_deleted_or_cut_short_are_made_again_and_no_others(tmp_path, undisturbed):
    output = shutil.copytree(undisturbed, tmp_path / "copy") / "out"
    before = solved_at(output)
    shutil.rmtree(output / "cells/low.team.3/crisp")
    (output / "cells/high.team.3/fuzzy-and-0.1/coverage.parquet").unlink()
    for file in ("cells/high.team.3/crisp/plan.parquet", "tables/table-1.csv", "summary.parquet"):
        os.truncate(output / file, 100)
    run(output.parent)
    assert solved_since(output, before) == {
        "low.team.3/crisp",
        "high.team.3/crisp",
        "high.team.3/fuzzy-and-0.1",
    }
    assert outcome(output) == outcome(undisturbed / "out")

    before = solved_at(output)
    os.truncate(output / "cells/low.team.3/fuzzy-and-0.5/plan.parquet", 100)
    run(output.parent)
    assert solved_since(output, before) == {"low.team.3/fuzzy-and-0.5"}

    before, figure = solved_at(output), output / "figures/figure-06-mrcs.pdf"
    os.truncate(figure, 100)
    (output / "gamma_ranges.parquet").unlink()
    run(output.parent)
    assert figure.read_bytes() == (undisturbed / "out/figures" / figure.name).read_bytes()
    assert (solved_at(output), outcome(output)) == (before, outcome(undisturbed / "out"))


def test_a_time_limit_is_reported_and_tried_again_when_raised(tmp_path, undisturbed):
    def run_with(limit, **keys):
        before = solved_at(tmp_path / "out")
        write_study(tmp_path, **GRID, solver=KEYS["solver"] | {"time_limit": limit})
        return run(tmp_path, **keys), len(solved_since(tmp_path / "out", before))

    assert "time limit" in run_with(1e-9, expect=1)[0]
    summary = pd.read_parquet(tmp_path / "out/summary.parquet")
    assert set(summary.status) == {"time-limit"} and summary.objective.isna().all()
    assert run_with(1e-9, expect=1)[1] == 0
    assert run_with(600)[1] == 42
    assert outcome(tmp_path / "out") == outcome(undisturbed / "out")
    assert run_with(900)[1] == 0
