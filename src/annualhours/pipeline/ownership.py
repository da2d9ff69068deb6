"""This module records which run an output belongs to, so that an earlier run's jobs can do it no harm.

The lock ends with the run's process, but its jobs on a cluster live on. They inherit the run's token, and
write only while the output still bears it.
"""

import logging
import os
import sys
import uuid
from pathlib import Path

from annualhours.pipeline import receipts
from annualhours.pipeline.cluster import slurm
from annualhours.results.store import write_bytes
from annualhours.text.phrases import counted

TOKEN = "ANNUALHOURS_RUN"
THIS_RUN = uuid.uuid4().hex
LONGEST_WAIT = 120  # seconds, for cancelled jobs to end


class Ownership:
    """This class keeps the record of the run that holds an output, and of its jobs in Slurm."""

    def __init__(self, output: Path) -> None:
        self.output = output
        self.record = output / receipts.STATE / "owner"
        self.job_names: list[str] = []  # under which Slurm may have jobs for this output

    def take(self) -> None:
        """Make the output this run's, once it holds the lock, and cancel the jobs of earlier runs."""
        earlier = receipts.read(self.record)
        if earlier.get("output") == str(self.output.resolve()):  # a copy's jobs are the original's
            self.job_names = list(earlier.get("slurm", []))
        os.environ[TOKEN] = THIS_RUN
        self.write()
        if self.job_names:
            self.job_names = [name for name in self.job_names if not self.stop_jobs(name)]
            self.write()

    def stop_jobs(self, name: str) -> bool:
        """Cancel the Slurm jobs of this name, and return whether none is left."""
        if not (jobs := slurm.living(name)):
            return jobs is not None
        logging.getLogger("annualhours").warning(
            f"Cancelling {counted(len(jobs), 'Slurm job')} that an earlier run on {self.output} left behind."
        )
        slurm.cancel(name)
        return slurm.wait_for_end(name, LONGEST_WAIT)

    def note_slurm_jobs(self, name: str) -> None:
        """Record the name of this run's Slurm jobs, before the first is submitted."""
        self.job_names.append(name)
        self.write()

    def write(self) -> None:
        record = {"run": THIS_RUN, "output": str(self.output.resolve()), "slurm": self.job_names}
        write_bytes(self.record, receipts.as_settings(record).encode())

    def leave_if_lost(self) -> None:
        """End a job whose run has lost the output, at once, or Snakemake would tidy away the new run's files."""
        token = os.environ.get(TOKEN)
        if token and receipts.read(self.record).get("run") != token:
            message = f"Another run has taken over {self.output}, so this job writes nothing."
            print(message, file=sys.stderr, flush=True)
            os._exit(1)
