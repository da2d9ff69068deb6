"""Speed and memory, with HiGHS on 2 cores, as ratios from one run. Linux only.

Usage: python benchmarks/run.py [NAME ...], with the names in README.md
"""

import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import psutil
import yaml
from workforces import call_log, distinct_workers, study_files, unbooked_workers

import annualhours
from annualhours.model.formulation import cost_scale
from annualhours.model.leave import build_with_leave
from annualhours.planning import diving, placing
from annualhours.problem import SolverOptions
from annualhours.solvers.highs import Highs
from annualhours.solvers.optimiser import Optimiser, Settings

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT / "tests"))

from slurm_node import ask, slurm_node  # noqa: E402
from transcription import Printed  # noqa: E402

SNAKEMAKE = [sys.executable, "-m", "snakemake", "-c2"]
RUN = [sys.executable, "-m", "annualhours", "run", "study.yaml"]
TOUCHES = """
rule all:
    input: expand("out/{n}", n=range(JOBS))
rule touch:
    output: "out/{n}"
    shell: "touch {output}"
"""


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def from_nothing(
    command: list[str], files: dict[str, str], watch: bool = False
) -> tuple[float, float]:
    """Seconds in an empty folder and, with `watch`, the peak MB of all its processes together."""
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
            time.sleep(0.1)
        if process.wait():
            raise SystemExit(f"failed: {command}")
        return time.perf_counter() - start, peak / 1e6


def paper_study(copies: int = 1, **changes: object) -> dict[str, str]:
    study = yaml.safe_load((ROOT / "config/config.yaml").read_text()) | {
        "solver": {"name": "highs"}
    }
    for entry in [*study["demand"], *study["staff"]]:
        entry["file"] = str(ROOT / "config" / entry["file"])
    study["published"] = {
        key: str(ROOT / "config" / file) for key, file in study["published"].items()
    }
    study["demand"] += [
        entry | {"name": f"{entry['name']}-{n}", "hours_per_unit": 1 - n / 200}
        for n in range(1, copies)
        for entry in study["demand"][:3]
    ]
    return {"study.yaml": yaml.safe_dump(study | changes)}


def workflow(copies: int = 1, watch: bool = False) -> tuple[float, float]:
    return from_nothing(RUN, paper_study(copies), watch)


def report(what: str, ours: float, other: float, target: str) -> None:
    print(
        f"{what}: {ours:.3g} s / {other:.3g} s = {ours / other:.3g} (target: {target})", flush=True
    )


@contextmanager
def installed() -> Iterator[None]:
    """The commands started within use the package as a plain `pip install .` leaves it."""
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
    greedy = [*SNAKEMAKE, "--scheduler", "greedy"]  # the faster baseline
    touches = {"Snakefile": TOUCHES.replace("JOBS", str(jobs))}
    with installed():
        runs = [(from_nothing(RUN, files)[0], from_nothing(greedy, touches)[0]) for _ in range(3)]
    medians = map(statistics.median, zip(*runs, strict=True))
    report(f"{what} / {jobs:,} touch jobs", *medians, f"at most {most}")


def paper() -> None:
    against_touches("The paper", paper_study())


def sweep() -> None:
    bare = {"figures": False, "tradeoff": False, "gamma_ranges": False, "published": None}
    values = {"contract.year_max": list(range(2220, 2320, 10))}
    against_touches("The paper over ten values", paper_study(sweep=values, **bare), 1320, 1.5)


def pooling() -> None:
    with tempfile.TemporaryDirectory() as folder:
        keys = yaml.safe_load(paper_study()["study.yaml"])
        keys["staff"][0]["sizes"] = [10, 40, 40_000]
        Path(folder, "study.yaml").write_text(yaml.safe_dump(keys))
        study = annualhours.load_study(Path(folder, "study.yaml"))

    def solving(size: int) -> float:
        scenario = study.scenario("seasonal-1", size=size)
        return seconds(lambda: annualhours.solve(scenario, "fuzzy-com", 0.5), repeats=21)

    report("40,000 pooled workers / 10", solving(40_000), solving(10), "at most 1.5")
    forty = study.scenario("seasonal-1", size=40)
    printed = Printed(forty.problem, "fuzzy-com", 0.5, forty.tolerances)
    report(
        "fuzzy-com as printed / our cell, 40 workers",
        seconds(printed.solve),
        solving(40),
        "at least 30",
    )


def grid() -> None:
    (large, memory), (small, _) = workflow(10, watch=True), workflow(watch=True)
    report("1,320 cells / 132", large, small, "at most 11")
    print(f"Peak memory of 1,320 cells: {memory:.0f} MB (target: under 1,000)")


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


def scale() -> None:
    def solving(size: int, repeats: int) -> float:
        scenario = distinct_workers(size)
        return seconds(lambda: annualhours.solve(scenario, "fuzzy-and", 0.5), repeats)

    small, large = solving(100, 3), solving(1000, 1)
    report("1,000 distinct workers / 100", large, small, "at most 15")
    peak = next(
        line for line in Path("/proc/self/status").read_text().splitlines() if "VmHWM" in line
    )
    print(f"Peak memory: {int(peak.split()[1]) * 1024 / 1e6:.0f} MB (target: under 2,000)")
    printed = Printed(distinct_workers(1000).problem)
    theirs = seconds(lambda: printed.solve(solver="ipm"))
    report(
        "Our cell / the crisp model as printed by interior point, 1,000",
        large,
        theirs,
        "at most 0.5",
    )


def leave() -> None:
    problem = unbooked_workers(200).problem
    options, relaxed, found = SolverOptions("highs"), build_with_leave(problem, integral=False), []
    goal = relaxed.shortage.z * cost_scale(problem) + relaxed.excess * diving.PENALTY
    with Optimiser(relaxed.lp, Settings(Highs, 1, math.inf), by_blocks=True) as optimiser:
        once = seconds(lambda: optimiser.minimise(goal))
    ours = seconds(lambda: found.append(placing.place_leave(problem, options)))
    report(
        "Placing the leave of 200 workers / one solve of the relaxation", ours, once, "at most 4"
    )
    print(f"Z is {found[0].z:.6f}, {found[0].gap:.6f} above the bound (target: at most 0.002)")


def remedies() -> None:
    scenario = distinct_workers(100)
    cell, plan = seconds(lambda: annualhours.solve(scenario), 3), annualhours.solve(scenario)
    report(
        "All levers / a crisp cell, 100 workers",
        seconds(lambda: annualhours.levers(scenario), 3),
        cell,
        "at most 5",
    )
    errors = {"demand_error": "10%", "level_error": "5%", "sickness": "4%"}
    years = seconds(lambda: annualhours.stress(scenario, plan, **errors), 3)
    report("200 sampled years / a crisp cell, 100 workers", years, cell, "at most 2")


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
        "at most 5",
    )
    print(f"Peak memory of check: {from_nothing(check, files, watch=True)[1]:.0f} MB")


def cluster() -> None:
    """One submission of 22 cells, as shipped and as Snakemake would run it unaided."""
    files = paper_study(tradeoff=False, gamma_ranges=False, published=None)
    keys = yaml.safe_load(files["study.yaml"])
    keys["demand"], keys["staff"][0]["sizes"] = keys["demand"][:1], [10]
    unaided = """
from annualhours.pipeline.internals import Snakemake
Snakemake.share_process = lambda *_: None
"""
    command = [*SNAKEMAKE[:-1], "all", "--configfile", "study.yaml", "--slurm-no-account"]
    command += ["--profile", str(ROOT / "profiles/slurm"), "--slurm-status-command", "squeue"]
    command += ["--workflow-profile", str(ROOT / "profiles/default")]
    with slurm_node():
        for prelude in (unaided, ""):
            snakefile = f'{prelude}include: "{ROOT / "workflow/Snakefile"}"\n'
            from_nothing(command, {"study.yaml": yaml.safe_dump(keys), "Snakefile": snakefile})
        used = ask("squeue", "--noheader", "--states=all", "--sort=i", "-O", "TimeUsed").split()
    without, shipped = (60 * int(clock[:-3]) + int(clock[-2:]) for clock in used)
    report("A submission of 22 cells, unaided / as shipped", without, shipped, "none")


if __name__ == "__main__":
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    usual = {
        f.__name__: f
        for f in (paper, sweep, example, pooling, reading, scale, remedies, leave, grid, distinct)
    }
    for name in sys.argv[1:] or usual:
        (usual | {"cluster": cluster})[name]()
