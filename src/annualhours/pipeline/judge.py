"""The one judge of what is done. `internals` sets it into Snakemake in place of its own.

Snakemake trusts a file that exists, unless its records say otherwise. It cannot see a file cut short,
and its records can be lost. Only our own jobs are judged here: those of a workflow that uses us as a
module keep Snakemake's rules, and follow ours as usual.
"""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from annualhours.fingerprints.checksums import checksum, file_checksum
from annualhours.pipeline import receipts

if TYPE_CHECKING:
    from snakemake.iocontainers import InputFiles
    from snakemake.jobs import Job


def sources(inputs: "InputFiles") -> list[str]:
    """Return the files that a result rests on. Solving `crisp` again gives the same P0, so it only orders."""
    crisp = set(inputs.get("crisp") or ())
    return [str(file) for file in inputs if file not in crisp]


def joint_checksum(files: list[str], of: Callable[[Path], str | None] = file_checksum) -> str:
    """Return one checksum for the contents of all these files."""
    return checksum(*(str(of(Path(file))).encode() for file in files))


class Judge:
    """The judge holds a job done if its receipt matches its settings, its inputs and its outputs."""

    def __init__(self, output: Path, time_limit: float | None, solver_log: bool) -> None:
        self.output = output
        self.logs = output / "logs"
        self.time_limit = time_limit
        self.solver_log = solver_log
        self.seen: dict[Path, str | None] = {}

    def receipt_of(self, log: str | Path) -> Path:
        """Return the place of the receipt of the job that has this log."""
        return receipts.place(self.output, *Path(log).relative_to(self.logs).with_suffix("").parts)

    def owns(self, job: "Job") -> bool:
        """Return whether the job is one of this study's."""
        logged_here = len(job.log) and os.path.normpath(job.log[0]).startswith(
            os.path.normpath(self.logs) + os.sep
        )
        return bool(logged_here and job.params.get("settings"))

    def seconds_of(self, job: "Job") -> float:
        """Return the time that the job took when it last ran."""
        return float(receipts.read(self.receipt_of(job.log[0])).get("seconds", 0))

    def checksum(self, path: Path) -> str | None:
        if path not in self.seen:
            self.seen[path] = file_checksum(path)
        return self.seen[path]

    def done(self, job: "Job") -> bool:
        receipt = receipts.read(self.receipt_of(job.log[0]))
        return (
            receipt.get("settings") == job.params.settings
            and (receipt.get("solver_log", True) or not self.solver_log)
            and receipts.vouches(receipt, job.output, self.time_limit)
            and receipt.get("inputs") == joint_checksum(sources(job.input), self.checksum)
        )

    def finished_among(self, jobs: "list[Job]", forced: "set[Job]") -> "set[Job]":
        """Return the jobs that need not run. Each of `jobs` comes after those that it needs."""
        self.seen.clear()
        finished = set()
        due: set[str] = set()
        for job in jobs:
            if job not in forced and due.isdisjoint(sources(job.input)) and self.done(job):
                finished.add(job)
            else:
                due.update(job.output)
        return finished

    def unfinished(self, jobs: "list[Job]") -> list[str]:
        """Return the first file of each job that has no valid receipt."""
        self.seen.clear()
        return sorted(str(job.output[0]) for job in jobs if not self.done(job))
