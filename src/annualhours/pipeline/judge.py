"""The judge alone decides which jobs are done. `internals` sets it into Snakemake in place of its own.

Snakemake trusts a file that exists, unless its records say otherwise. It cannot see a file cut short,
and its records can be lost. Only our own jobs are judged here: those of a workflow that uses us as a
module keep Snakemake's rules, and follow ours as usual.
"""

import os
import time
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from annualhours.fingerprints.checksums import checksum, file_checksum
from annualhours.pipeline import receipts

if TYPE_CHECKING:
    from snakemake.iocontainers import InputFiles
    from snakemake.jobs import Job


class Cause(NamedTuple):
    """A cause says why a job must run, in words that many jobs may share, and names this job's files."""

    words: str
    files: Sequence[str] = ()

    def __str__(self) -> str:
        more = f" and {len(self.files) - 1:,} more" * (len(self.files) > 1)
        return f"{self.words}: {self.files[0]}{more}" if self.files else self.words


def sources(inputs: "InputFiles") -> list[str]:
    """Return the files that a result rests on. Solving `crisp` again gives the same P0, so it only orders."""
    crisp = set(inputs.get("crisp") or ())
    return [str(file) for file in inputs if file not in crisp]


def joint_checksum(files: list[str], of: receipts.Checksum = file_checksum) -> str:
    """Return one checksum for the contents of all these files."""
    return checksum(*(str(of(file)).encode() for file in files))


class Judge:
    """The judge holds a job done if its receipt matches its settings, its inputs and its outputs."""

    def __init__(self, output: Path, time_limit: float | None, solver_log: bool) -> None:
        self.output = output
        self.logs = output / "logs"
        self.time_limit = time_limit
        self.solver_log = solver_log
        self.due: set[str] = set()  # the files of the jobs that must run
        self.outdated: dict[Job, str | None] = {}  # the checksum of each such job's old receipt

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

    def done(self, job: "Job", of: receipts.Checksum = file_checksum) -> bool:
        """Return whether the job's receipt is valid. `of` gives the checksum of a file."""
        receipt = receipts.read(self.receipt_of(job.log[0]))
        return (
            receipt.get("settings") == job.params.settings
            and not self.lacks_solver_log(receipt)
            and receipts.vouches(receipt, job.output, self.time_limit, of)
            and receipt.get("inputs") == joint_checksum(sources(job.input), of)
        )

    def lacks_solver_log(self, receipt: Mapping[str, Any]) -> bool:
        return self.solver_log and not receipt.get("solver_log", True)

    def finished_among(self, jobs: "list[Job]", forced: "set[Job]") -> "set[Job]":
        """Return the jobs that need not run. Each of `jobs` comes after those that it needs."""
        of = cache(file_checksum)
        finished = set()
        self.due = set()
        for job in jobs:
            if job not in forced and self.due.isdisjoint(sources(job.input)) and self.done(job, of):
                finished.add(job)
            else:
                self.due.update(job.output)
                self.outdated[job] = file_checksum(self.receipt_of(job.log[0]))
        return finished

    def causes_beside_settings(self, job: "Job", receipt: Mapping[str, Any]) -> Iterator[Cause]:
        """Yield each other cause than its settings for which `finished_among` has just left a job out."""
        if receipt.get("stopped_at", self.time_limit) != self.time_limit:
            yield Cause("It stopped at solver.time_limit, which has changed")
        if self.lacks_solver_log(receipt):
            yield Cause("solver.log was turned on")
        has_same_settings = receipt.get("settings") == job.params.settings
        found = dict(zip(map(str, job.output), receipts.checksums(job.output), strict=True))
        written = receipt.get("files", [])
        if missing := [file for file, now in found.items() if now is None]:
            yield Cause("Its files are missing", missing)
        elif list(found.values()) != written and has_same_settings:
            altered = [file for file, now in found.items() if now not in written]
            yield Cause("Its files are not as it wrote them", altered)
        inputs = sources(job.input)
        if remade := [file for file in inputs if file in self.due]:
            yield Cause("An earlier job makes its input", remade)
        elif has_same_settings and receipt.get("inputs") != joint_checksum(inputs):
            yield Cause("Its input files are not those that it read")

    def unfinished(self, jobs: "list[Job]") -> list[str]:
        """Return the first file of each job that has no valid receipt."""
        of = cache(file_checksum)
        return sorted(str(job.output[0]) for job in jobs if not self.done(job, of))

    def is_late(self, job: "Job") -> bool:
        """Return whether a job that had to run still shows the receipt, or the lack of one, from before."""
        now = file_checksum(self.receipt_of(job.log[0]))
        return job in self.outdated and self.outdated[job] == now and not self.done(job)

    def await_receipts(self, jobs: "list[Job]", seconds: float) -> bool:
        """Wait for the receipts of jobs that have ended on another host, and return whether all came."""
        deadline = time.monotonic() + seconds
        while (jobs := list(filter(self.is_late, jobs))) and time.monotonic() < deadline:
            time.sleep(0.2)
        return not jobs
