"""Tests write small studies to disk with these, and run the real commands on them."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import yaml

import annualhours
from annualhours.study.study import Study

ROOT = Path(__file__).resolve().parents[2]
COMMAND = [sys.executable, "-m", "annualhours"]
TABLES = {
    "low.csv": "week,ward,clinic\n1,50,20\n2,60,30\n3,75,35\n4,70,30\n5,50,20\n6,40,10\n",
    "high.csv": "week,ward,clinic\n1,60,30\n2,80,40\n3,95,45\n4,85,40\n5,60,30\n6,50,20\n",
    "staff.csv": "worker,count,ward,clinic\nA,2,1,\nB,1,0.8,1\n",
}
KEYS = {
    "output": "out",
    "demand": [{"name": "low", "file": "low.csv"}, {"name": "high", "file": "high.csv"}],
    "staff": [{"name": "team", "file": "staff.csv"}],
    "operators": ["crisp", "fuzzy-and"],
    "gammas": [0.2, 0.8],
    "contract": {"week_min": 10, "week_max": 40, "year_min": 130, "year_max": 150},
    "rolling_limits": [{"weeks": 3, "average": 36}],
    "fuzzy": {"aspiration": 0.01, "year_max": 10, "year_min": 20, "demand": 4},
    "solver": {"name": "highs"},
    "figures": False,
}
ONE_CELL = {"demand": KEYS["demand"][:1], "operators": ["crisp"]}


def write_study(folder, tables=None, name="study.yaml", **keys):
    folder.mkdir(parents=True, exist_ok=True)
    for file, content in (TABLES | (tables or {})).items():
        (folder / file).write_bytes(content if isinstance(content, bytes) else content.encode())
    (folder / name).write_text(yaml.safe_dump(KEYS | keys, sort_keys=False))
    return folder / name


def read(folder, tables=None, **keys):
    """Return the one-cell study with these changes, as read."""
    return Study.from_file(write_study(folder, tables, **ONE_CELL | keys))


def scenario(demand, staff=None, **keys):
    """Return a scenario from {task: weekly hours} and staff columns; by default one worker and wide bounds."""
    weeks = len(next(iter(demand.values())))
    staff = staff or {"worker": ["A"], **{task: [1] for task in demand}}
    contract = {"week_min": 0, "week_max": 100, "year_min": 0, "year_max": 9000}
    keys["contract"] = contract | keys.get("contract", {})
    keys.setdefault("solver", {"name": "highs"})
    frames = pd.DataFrame({"week": range(1, weeks + 1), **demand}), pd.DataFrame(staff)
    return annualhours.build_scenario(*frames, **keys)


def weekly(result, worker="A"):
    return result.plan[result.plan.worker == worker].groupby("week").hours.sum().tolist()


def heed_signals():
    """Undo what `nohup make test` or a shell's `&` passes on: a run would rightly go on ignoring them."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


def call(command, folder, expect=0, env=None, traceback=False, **options):
    """Run a command, and return all that was printed."""
    done = subprocess.run(
        list(map(str, command)),
        cwd=folder,
        env=os.environ | {"COLUMNS": "160"} | (env or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=900,
        **options,
    )
    assert done.returncode == expect, done.stdout
    assert traceback or "Traceback" not in done.stdout, done.stdout
    return done.stdout


def run(folder, *options, study="study.yaml", **settings):
    return call([*COMMAND, "run", study, "--cores", 2, *options], folder, **settings)


def snakemake(folder, *options, **settings):
    return call([sys.executable, "-m", "snakemake", "-c2", *options], folder, **settings)


def solved_at(output):
    """Return when each cell's plan was written."""
    plans = output.glob("cells/*/*/plan.parquet")
    return {f"{p.parts[-3]}/{p.parts[-2]}": (p.stat().st_mtime_ns, p.stat().st_ino) for p in plans}


def solved_since(output, before):
    return {cell for cell, moment in solved_at(output).items() if before.get(cell) != moment}


def outcome(output):
    """Return all that must be the same on every run: each file's bytes, and which figures there are."""
    files = [*output.glob("*.parquet"), *output.glob("tables/*"), *output.glob("figures/*")]
    return {
        file.relative_to(output).as_posix(): file.parent.name == "figures" or file.read_bytes()
        for file in files
        if file.name not in ("timings.parquet", "model_times.parquet")
    }


BUSY = "10030 Too many sessions, 3 active sessions for a baseline of 2"
EXPIRED = "10009 License expired 2020-01-01"


def stand_in(folder, *answers):
    """Return the environment of a run whose licence server gives these answers in turn."""
    (folder / "answers").write_text("\n".join(answers))
    (folder / "requests").write_text("")
    (folder / "gurobi.lic").write_text("TYPE=STAND-IN\n")
    path = [str(ROOT / "tests/support/stand_in"), *filter(None, [os.environ.get("PYTHONPATH")])]
    return {
        "STAND_IN": str(folder),
        "GRB_LICENSE_FILE": str(folder / "gurobi.lic"),
        "PYTHONPATH": os.pathsep.join(path),
    }


def requests(folder):
    return len((folder / "requests").read_text().splitlines())
