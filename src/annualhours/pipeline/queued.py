"""This module checks that the study still gives the jobs that its run has queued.

A job on a cluster, or in a process of its own, reads the study again when it starts. So the run notes
what it has queued. Jobs go on after an edit that alters none of that, and otherwise say what changed.
"""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from snakemake.exceptions import WorkflowError
from snakemake.jobs import Job

from annualhours.errors import InputError
from annualhours.fingerprints.checksums import checksum
from annualhours.pipeline import receipts
from annualhours.pipeline.judge import Judge
from annualhours.pipeline.loading import FoundStudy, LoadedStudy
from annualhours.pipeline.reasons import listed
from annualhours.pipeline.scripts import Scripts
from annualhours.pipeline.snapshots import DIGITS, Snapshot
from annualhours.pipeline.tasks import Task
from annualhours.results.store import write_bytes

NOTES = "ANNUALHOURS_QUEUED"  # the variable through which jobs find their run's notes, one a study


class QueuedJob(NamedTuple):
    """A solver's job is noted by its script, its wildcards, its receipt and its settings' checksum."""

    script: str
    wildcards: dict[str, str]
    receipt: str
    settings: str

    @property
    def is_done(self) -> bool:
        return short(receipts.read(Path(self.receipt)).get("settings", "")) == self.settings

    def is_given_by(self, loaded: LoadedStudy, scripts: Scripts) -> bool:
        """Return whether this study and this code have the very same job."""
        try:
            task = loaded.task(self.wildcards)
            return short(scripts.settings(self.script, task)) == self.settings
        except (WorkflowError, InputError):
            return False


def short(settings: str) -> str:
    return checksum(settings.encode())[:DIGITS]


def note_queued(
    found: FoundStudy, snapshot: str, jobs: list[Job], scripts: Scripts, judge: Judge
) -> None:
    """Note the jobs that are about to be handed to other processes."""
    queued = []
    for job in jobs:
        script, subject = scripts.origins[job.params.settings]
        if isinstance(subject, Task):
            receipt = str(judge.receipt_of(job.log[0]))
            wildcards = dict(job.wildcards.items())
            queued.append(QueuedJob(script, wildcards, receipt, short(job.params.settings)))
    note = {
        "study": str(found.path),
        "output": str(found.root),
        "time_limit": judge.time_limit,
        "snapshot": snapshot,
        "jobs": queued,
    }
    path = found.root / receipts.STATE / "queued"
    write_bytes(path, json.dumps(note).encode())
    os.environ[NOTES] = json.dumps([*places_of_notes(), str(path.absolute())])


def places_of_notes() -> list[str]:
    return list(json.loads(os.environ.get(NOTES, "[]")))


def note_for(found: FoundStudy) -> dict[str, Any] | None:
    """Return the run's note on this output or, if the output was changed, on this study file."""
    notes = [receipts.read(Path(place)) for place in places_of_notes()]
    by_output = (note for note in notes if note.get("output") == str(found.root))
    by_file = (note for note in notes if found.path and note.get("study") == str(found.path))
    return next(by_output, None) or next(by_file, None)


def refuse_if_edited(found: FoundStudy, loaded: LoadedStudy | Exception, scripts: Scripts) -> None:
    """Refuse to work for a run if the study or the code has changed under a job that it still awaits."""
    note = note_for(found)
    if not (note and (then := Snapshot.read(Path(note["output"]), note["snapshot"]))):
        return
    now = Snapshot.of(found.settings, found.home, then.files, scripts.all_code())
    if not (edits := now.changes_since(then)):
        return
    waiting = [job for job in map(QueuedJob._make, note["jobs"]) if not job.is_done]
    is_same_run = (
        note["output"] == str(found.root) and note["time_limit"] == found.settings.solver.time_limit
    )
    if isinstance(loaded, LoadedStudy) and is_same_run:
        waiting = [job for job in waiting if not job.is_given_by(loaded, scripts)]
    if waiting:
        raise InputError(
            f"While the run's jobs were queued, this changed: {listed(edits)}. Finished work is kept. "
            "Give the same command again, to go on with the study as it is now."
        )


@contextmanager
def blaming_edits(is_spawned: bool) -> Iterator[None]:
    """Explain a fault that a job finds in the study's keys: its run could read them, so they changed."""
    try:
        yield
    except InputError as error:
        if not (is_spawned and places_of_notes()):
            raise
        raise InputError(
            "The study file changed while the run's jobs were queued, or this job cannot see it. "
            f"Put this right, and give the same command again; finished work is kept.\n{error}"
        ) from None
