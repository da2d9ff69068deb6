"""This module starts runs on the tests' Slurm, and looks at their submissions."""

import os
import subprocess
from contextlib import contextmanager, suppress

import psutil
from slurm_node import ask, wait_until
from studies import COMMAND, KEYS, heed_signals, write_study

QUICK = ["--slurm-init-seconds-before-status-checks", "1"]
SLURM = ["--profile", "slurm", *QUICK]
# This extension runs a statement once: in the first cell that is solved after the crisp one.
MISHAP = """
import os, signal, time
from pathlib import Path

def constraints(model, settings):
    if list(Path().glob("out/.state/cell/*/crisp.json")):
        if not Path("happened").exists():
            Path("happened").write_text(os.environ.get("SLURM_JOB_ID", ""))
            {}
"""


def study_with_mishap(folder, statement, **changes):
    keys = {"demand": KEYS["demand"][:1], "gammas": [0.5], "extensions": {"x": {"file": "x.py"}}}
    write_study(folder, {"x.py": MISHAP.format(statement)}, **keys | changes)


def solved_before_mishap(folder):
    """Return the cells that have not been solved since. Snakemake touches their files, but not receipts."""
    mishap = (folder / "happened").stat().st_mtime_ns
    receipts = folder.glob("out/.state/cell/*/*.json")
    return [receipt.stem for receipt in receipts if receipt.stat().st_mtime_ns <= mishap]


def submissions(folder, fields="State", cluster="home"):
    options = "--noheader", "--all", "--states=all", "--sort=i", f"--clusters={cluster}"
    rows = ask("squeue", *options, "-O", f"{fields},WorkDir:300").splitlines()
    return [row.split()[: fields.count(",") + 1] for row in rows if str(folder) in row]


def on(partition):
    return "--default-resources", f"slurm_partition={partition}"


class Run(subprocess.Popen):
    """This is a run in the background, which writes all that it says to the file `said`."""

    def __init__(self, folder, options, study, env):
        self.file = folder / "said"
        command = [*COMMAND, "run", str(study), *SLURM, *options]
        with self.file.open("w") as said:
            super().__init__(
                command,
                cwd=folder,
                stdout=said,
                stderr=said,
                env=os.environ | env,
                preexec_fn=heed_signals,
            )

    def children(self):
        return psutil.Process(self.pid).children(recursive=True)

    def said(self):
        return self.file.read_text()

    def wait_until(self, condition, seconds=60):
        wait_until(condition, self.said, seconds)

    def wait_to_say(self, words):
        """Wait for these words, which a run that waits must say within a minute."""
        self.wait_until(lambda: words in self.said())

    def ends_with(self, code):
        assert self.wait(180) == code, self.said()
        assert "Traceback" not in self.said(), self.said()
        return self.said()


@contextmanager
def running(folder, *options, study="study.yaml", env=None):
    """Start a run, and kill it at the end of the block."""
    with Run(folder, options, study, env or {}) as run:
        try:
            yield run
        finally:
            with suppress(ProcessLookupError):
                run.kill()


@contextmanager
def started(folder, *options, **keywords):
    """Start a run, wait until it has submitted a job, and kill it at the end of the block."""
    before = len(submissions(folder))
    with running(folder, *options, **keywords) as run:
        run.wait_until(lambda: len(submissions(folder)) > before)
        yield run
