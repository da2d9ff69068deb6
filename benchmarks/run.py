"""Measure speed and memory, with HiGHS on 2 cores, as ratios from one run. It needs Linux.

Usage: python benchmarks/run.py [NAME ...], with the names in README.md
"""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from unittest import mock

import pandas as pd
import psutil
import yaml
from timing import ROOT, paper_study, report, seconds
from workforces import call_log, distinct_workers, study_files

sys.path.append(str(ROOT / "tests/support"))

import comparing
import integers
import solving
from slurm_node import ask, slurm_clusters
from transcription import Printed

import annualhours
from annualhours.pipeline.tasks import cells_of
from annualhours.workforce.translation import solve_cell

SNAKEMAKE = [sys.executable, "-m", "snakemake", "-c2"]
GREEDY = [*SNAKEMAKE, "--scheduler", "greedy"]  # the faster baseline
RUN = [sys.executable, "-m", "annualhours", "run", "study.yaml"]
TOUCHES = """
rule all:
    input: expand("out/{n}", n=range(JOBS))
rule touch:
    output: "out/{n}"
    shell: "touch {output}"
"""


def from_nothing(
    command: list[str], files: dict[str, str], watch: bool = False, allowed: tuple[int, ...] = (0,)
) -> tuple[float, float]:
    """Return a command's seconds in an empty folder and, with `watch`, the peak MB of all its processes."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text)
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(
            command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        while watch and process.poll() is None:
            try:
                peak = max(
                    peak, sum(p.memory_full_info().pss for p in [process, *process.children(True)])
                )
            except psutil.NoSuchProcess:
                continue
            time.sleep(0.1 + (time.perf_counter() - start) / 300)
        if process.wait() not in allowed:
            raise SystemExit(f"failed: {command}")
        return time.perf_counter() - start, peak / 1e6


def workflow(copies: int = 1, watch: bool = False) -> tuple[float, float]:
    return from_nothing(RUN, paper_study(copies), watch)


@contextmanager
def installed() -> Iterator[None]:
    """Have the commands of this block use the package as a plain `pip install .` leaves it."""
    with tempfile.TemporaryDirectory() as folder:
        pip = [
            sys.executable,
            "-m",
            "pip",
            "install",
            "--quiet",
            "--no-deps",
            "--no-build-isolation",
        ]
        subprocess.run([*pip, "--target", folder, str(ROOT)], check=True)
        with mock.patch.dict(os.environ, PYTHONPATH=folder):
            yield


def against_touches(what: str, files: dict[str, str], jobs: int = 132, most: float = 3) -> None:
    """Report a run from nothing against Snakemake's own time for so many empty jobs."""
    touches = {"Snakefile": TOUCHES.replace("JOBS", str(jobs))}
    with installed():
        runs = [(from_nothing(RUN, files)[0], from_nothing(GREEDY, touches)[0]) for _ in range(3)]
    medians = map(statistics.median, zip(*runs, strict=True))
    report(f"{what} / {jobs:,} touch jobs", *medians, f"at most {most}")


def paper() -> None:
    against_touches("The paper", paper_study(model_times=True), most=2.5)


def nothing_to_do() -> None:
    """Report a run of the paper that is up to date against Snakemake on 132 empty jobs that are done."""
    files = paper_study(model_times=True) | {"touches/Snakefile": TOUCHES.replace("JOBS", "132")}
    with tempfile.TemporaryDirectory() as folder, installed():
        Path(folder, "touches").mkdir()
        for name, text in files.items():
            Path(folder, name).write_text(text)
        call = partial(subprocess.run, capture_output=True, check=True)
        sides = partial(call, RUN, cwd=folder), partial(call, GREEDY, cwd=f"{folder}/touches")
        _, *runs = ([seconds(side) for side in sides] for _ in range(8))  # the first does the work
    medians = map(statistics.median, zip(*runs, strict=True))
    report("The paper with nothing to do / 132 touch jobs that are done", *medians, "at most 2")


def extension() -> None:
    ramp = {"ramp": {"file": str(ROOT / "examples/extensions/ramp.py"), "step": 4}}
    studies = paper_study(extensions=ramp), paper_study()
    runs = [[from_nothing(RUN, files, allowed=(0, 1))[0] for files in studies] for _ in range(3)]
    medians = map(statistics.median, zip(*runs, strict=True))
    report("The paper with a week-to-week limit / without", *medians, "at most 1.5")
    cells = (distinct_workers(200, **keys) for keys in ({"extensions": ramp}, {}))
    times = (seconds(partial(annualhours.solve, cell, "fuzzy-and", 0.5), 3) for cell in cells)
    report("A cell of 200 different workers with it / without", *times, "at most 3")


def sweep() -> None:
    bare = {"figures": False, "tradeoff": False, "gamma_ranges": False, "published": None}
    values = {"contract.year_max": list(range(2220, 2320, 10))}
    against_touches("The paper over ten values", paper_study(sweep=values, **bare), 1320, 1.5)


def grid() -> None:
    (large, memory), (small, _) = workflow(10, watch=True), workflow(watch=True)
    report("1,320 cells / 132", large, small, "at most 11")
    print(f"Peak memory of 1,320 cells: {memory:.0f} MB (target: under 1,000)")


def without_plans() -> None:
    def study(values: int) -> dict[str, str]:
        sweep = {"contract.year_max": [2210 + 100 * n / values for n in range(values)]}
        return paper_study(sweep=sweep, plans=False, tradeoff=False, published=None)

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.yaml").write_text(study(100)["study.yaml"])
        scenarios = annualhours.load_study(Path(folder, "study.yaml")).scenarios
        run = seconds(lambda: subprocess.run(RUN, cwd=folder, capture_output=True))
        cells, files = (
            len(pd.read_parquet(f"{folder}/results/paper/summary.parquet")),
            len(list(Path(folder).rglob("*"))),
        )

    def bare() -> None:
        for cell in (cell for scenario in scenarios for cell in cells_of(scenario)):
            tolerances = cell.scenario.tolerances if cell.fuzzy else None
            solve_cell(
                cell.scenario.problem, cell.operator, cell.gamma, tolerances, cell.scenario.solver
            )

    report(
        f"{cells:,} cells without plans / their bare solves over 2 cores",
        run,
        seconds(bare) / 2,
        "at most 2",
    )
    print(f"Files and folders for each cell: {files / cells:.3f} (target: at most 0.333)")
    large, memory = from_nothing(RUN, study(1000), watch=True, allowed=(0, 1))
    report("Ten times as many / those", large, run, "at most 11")
    print(f"Their peak memory: {memory:.0f} MB (target: under 2,000)")


def distinct() -> None:
    large, small = (
        from_nothing(RUN, study_files(size, operators=["fuzzy-and"], gammas=[0.5]))[0]
        for size in (200, 10)
    )
    scenario = distinct_workers(200)
    printed = Printed(scenario.problem, "fuzzy-and", 0.5, scenario.tolerances)
    report(
        "A run of 200 workers less one of 10 / as printed",
        large - small,
        seconds(printed.solve),
        "at most 0.5",
    )


def example() -> None:
    files = {file.name: file.read_text() for file in (ROOT / "examples/garden-centre").iterdir()}
    study = re.sub(r"(?m)^# (levers|costs|stress):", r"\1:", files["study.yaml"])
    study = study.replace("[crisp, fuzzy-min]", "[crisp, fuzzy-min, least-cost]")
    against_touches("The example with costs, levers and stress", files | {"study.yaml": study})


def reading() -> None:
    files = call_log(1_000_000)
    check = [*RUN[:-2], "check", "study.yaml"]
    pandas = [sys.executable, "-c", "import pandas; pandas.read_csv('calls.csv')"]
    runs = [(from_nothing(check, files)[0], from_nothing(pandas, files)[0]) for _ in range(3)]
    report(
        "check / pandas.read_csv, a million rows",
        *map(statistics.median, zip(*runs, strict=True)),
        "at most 3",
    )
    print(f"Peak memory of check: {from_nothing(check, files, watch=True)[1]:.0f} MB")


def cluster() -> None:
    """Report one submission of 22 cells, as shipped and as Snakemake would run it unaided."""
    files = paper_study(tradeoff=False, gamma_ranges=False, published=None)
    keys = yaml.safe_load(files["study.yaml"])
    keys["demand"], keys["staff"][0]["sizes"] = keys["demand"][:1], [10]
    unaided = """
from annualhours.pipeline.internals.session import Snakemake
Snakemake.share_process = lambda *_: None
"""
    command = [*SNAKEMAKE[:-1], "all", "--configfile", "study.yaml", "--slurm-no-account"]
    command += [
        "--profile",
        str(ROOT / "workflow/profiles/slurm"),
        "--slurm-status-command",
        "squeue",
    ]
    command += ["--workflow-profile", str(ROOT / "workflow/profiles/default")]
    with slurm_clusters():
        for prelude in (unaided, ""):
            snakefile = f'{prelude}include: "{ROOT / "workflow/Snakefile"}"\n'
            from_nothing(command, {"study.yaml": yaml.safe_dump(keys), "Snakefile": snakefile})
        used = ask("squeue", "--noheader", "--states=all", "--sort=i", "-O", "TimeUsed").split()
    without, shipped = (60 * int(clock[:-3]) + int(clock[-2:]) for clock in used)
    report("A submission of 22 cells, unaided / as shipped", without, shipped, "none")


if __name__ == "__main__":
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    here = (
        solving.pooling,
        solving.scale,
        solving.remedies,
        solving.leave,
        solving.long_weeks,
        solving.balance,
        solving.days,
        solving.weekends,
        solving.hedged,
        solving.edit,
    )
    usual = {
        f.__name__: f
        for f in (
            paper,
            nothing_to_do,
            extension,
            sweep,
            example,
            reading,
            comparing.compare,
            *here,
            integers.integers,
            grid,
            distinct,
            without_plans,
        )
    }
    for name in sys.argv[1:] or usual:
        (usual | {"cluster": cluster})[name]()
