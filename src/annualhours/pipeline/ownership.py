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
        self.slurm_jobs: list[
            str
        ] = []  # each a name that Slurm may have jobs under, and any clusters

    def take(self) -> None:
        """Make the output this run's, once it holds the lock, and cancel the jobs of earlier runs."""
        earlier = receipts.read(self.record)
        if earlier.get("output") == str(self.output.resolve()):  # a copy's jobs are the original's
            self.slurm_jobs = list(earlier.get("slurm", []))
        os.environ[TOKEN] = THIS_RUN
        self.write()
        if self.slurm_jobs:
            self.slurm_jobs = [
                jobs for jobs in self.slurm_jobs if not self.stop_jobs(*jobs.partition(" ")[::2])
            ]
            self.write()

    def stop_jobs(self, name: str, clusters: str) -> bool:
        """Cancel the Slurm jobs of this name, and return whether none is left."""
        try:
            if not (jobs := slurm.living(name, clusters)):
                return True
            logging.getLogger("annualhours").warning(
                f"Cancelling {counted(len(jobs), 'Slurm job')} that an earlier run on {self.output} left behind."
            )
            slurm.cancel(name, clusters)
            return slurm.wait_for_end(name, clusters, LONGEST_WAIT)
        except slurm.Unanswered as error:
            if slurm.NO_CONTROLLER.search(str(error)):
                logging.getLogger("annualhours").warning(
                    f"Slurm is busy or down ({error}), so any jobs that an earlier run left behind are not "
                    "cancelled yet. They will write nothing."
                )
            return False

    def note_slurm_jobs(self, name: str, clusters: str) -> None:
        """Record the name and the clusters of this run's Slurm jobs, before they are submitted."""
        if (jobs := f"{name} {clusters}".strip()) not in self.slurm_jobs:
            self.slurm_jobs.append(jobs)
            self.write()

    def write(self) -> None:
        record = {"run": THIS_RUN, "output": str(self.output.resolve()), "slurm": self.slurm_jobs}
        write_bytes(self.record, receipts.as_settings(record).encode())

    def leave_if_lost(self) -> None:
        """End a job whose run has lost the output, at once, or Snakemake would tidy away the new run's files."""
        token = os.environ.get(TOKEN)
        if token and receipts.read(self.record).get("run") != token:
            message = f"Another run has taken over {self.output}, so this job writes nothing."
            print(message, file=sys.stderr, flush=True)
            os._exit(1)
