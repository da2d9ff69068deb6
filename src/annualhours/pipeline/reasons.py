"""This module says why each job runs, in the user's terms: which key, table or code has changed.

Whether a changed key bears on a job is tried, not looked up: the study is read again with the key's old
value, and the job's settings are compared. So there is no list of keys that could fall behind.
"""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.jobs import Job

from annualhours.errors import InputError
from annualhours.fingerprints.code import files_behind, name_of
from annualhours.pipeline import receipts
from annualhours.pipeline.batches import Batch
from annualhours.pipeline.grid import JobGrid
from annualhours.pipeline.judge import Cause, Judge
from annualhours.pipeline.loading import FoundStudy, LoadedStudy, load
from annualhours.pipeline.scripts import Scripts
from annualhours.pipeline.snapshots import KeyChange, Snapshot, undone
from annualhours.pipeline.tasks import Task
from annualhours.study.keys.study_file import validate

READING_CODE = "import annualhours.pipeline.grid"  # all that lies between the files and the tasks
MOST_NAMED = 5


class Reasons:
    """This class says why the judge has a job run. Only a dry run takes the time to try each key."""

    def __init__(
        self, found: FoundStudy, loaded: LoadedStudy, scripts: Scripts, judge: Judge
    ) -> None:
        self.found = found
        self.loaded = loaded
        self.scripts = scripts
        self.judge = judge
        self.snapshots: dict[str | None, Snapshot | None] = {}
        self.trials: dict[str, LoadedStudy | None] = {}

    @cached_property
    def now(self) -> Snapshot:
        """Return the snapshot of the study and the code as this run has them."""
        files = self.loaded.study.files
        return Snapshot.of(self.found.settings, self.found.home, files, self.scripts.all_code())

    def snapshot_of(self, receipt: dict[str, Any]) -> Snapshot | None:
        if (name := receipt.get("snapshot")) not in self.snapshots:
            self.snapshots[name] = Snapshot.read(self.found.root, name)
        return self.snapshots[name]

    def causes(self, job: Job, in_detail: bool) -> list[Cause]:
        """Return each cause for which a job that is not done must run."""
        receipt = receipts.read(self.judge.receipt_of(job.log[0]))
        if not receipt:
            return [self.never_finished(job, in_detail)]
        changed = receipt.get("settings") != job.params.settings
        if changed and not in_detail:
            return [Cause("Its settings, tables or code changed. A dry run says which")]
        of_settings = self.changes(job, receipt) if changed else []
        causes = [*of_settings, *self.judge.causes_beside_settings(job, receipt)]
        return causes or [Cause("Its receipt was not valid when the run began")]

    def never_finished(self, job: Job, in_detail: bool) -> Cause:
        """Return the cause for a job without a receipt, with what has added it since the last summary."""
        if any(Path(file).exists() for file in job.output):
            return Cause("It has no receipt, so it may not have finished")
        last_run = receipts.read(receipts.place(self.found.root, "summary"))
        if in_detail and (then := self.snapshot_of(last_run)):
            changed = self.now.changed_keys(then)
            keys = [key for key in changed if self.uses_without(job, [key]) is None]
            is_named_by_data = isinstance(self.subject(job, self.loaded), Batch)
            tables = self.changed_tables(job, then) if is_named_by_data else []
            if keys or tables:
                return Cause(f"It is new, after a change of {listed([*keys, *tables])}")
        return Cause("It has not been run yet")

    def changes(self, job: Job, receipt: dict[str, Any]) -> list[Cause]:
        """Return what has changed a job's settings since its receipt was written."""
        if "snapshot" not in receipt:
            return [Cause("It was made by an earlier release of annualhours")]
        stored = without_code(receipt["settings"])
        current = without_code(job.params.settings)
        causes: list[Cause] = []
        if then := self.snapshot_of(receipt):
            script, _ = self.scripts.origins[job.params.settings]
            parts = self.scripts.parts_of(script, current.get("modules", ()))
            if stored != current:
                causes += self.changes_of_data(job, then, stored, parts)
            if code := [name for name in self.now.changed_code(then) if name in parts]:
                causes.append(Cause(f"Code changed: {listed(code)}"))
        differing = [name for name in stored | current if stored.get(name) != current.get(name)]
        return causes or [Cause(f"Its receipt differs in: {listed(differing or ['code'])}")]

    def changes_of_data(
        self, job: Job, then: Snapshot, stored: dict[str, Any], job_code: set[str]
    ) -> Iterator[Cause]:
        """Yield the keys that changed the job's data, and the tables or readers if the keys do not explain all."""
        every_key = self.now.changed_keys(then)
        with_old_keys = self.uses_without(job, every_key)
        if with_old_keys != without_code(job.params.settings):
            # Two keys may matter only together.
            yield Cause(
                f"Settings changed: {listed(self.keys_that_matter(job, then) or every_key)}"
            )
        if with_old_keys == stored:
            return
        reading = set(map(name_of, files_behind(READING_CODE))) - job_code
        if tables := self.changed_tables(job, then):
            yield Cause(f"Files changed: {listed(tables)}")
        elif readers := [name for name in self.now.changed_code(then) if name in reading]:
            yield Cause(f"The study now reads differently, as code changed: {listed(readers)}")

    def keys_that_matter(self, job: Job, then: Snapshot) -> list[KeyChange]:
        """Return the changed keys with whose old value the job would be another, or would not exist."""
        current = without_code(job.params.settings)
        keys = self.now.changed_keys(then)
        return [key for key in keys if self.uses_without(job, [key]) != current]

    def changed_tables(self, job: Job, then: Snapshot) -> list[str]:
        """Return the changed files of the study, less those that only other scenarios than the job's read."""
        changed = self.now.changed_files(then)
        task = self.subject(job, self.loaded)
        if not isinstance(task, Task) or isinstance(task, Batch):
            return changed
        settings = self.found.settings
        demand = next(entry for entry in settings.demand if entry.name == task.scenario.demand)
        staff = next(entry for entry in settings.staff if entry.name == task.scenario.staff)
        unread = {source.file for source in settings.sources}
        unread -= {source.file for source in (demand, *staff.sources, settings.design) if source}
        unread |= {file for _, file in settings.published or ()}
        return [name for name in changed if name not in unread]

    def uses_without(self, job: Job, changes: list[KeyChange]) -> dict[str, Any] | None:
        """Return the job's settings but for these changes, or None if there would be no such job."""
        script, _ = self.scripts.origins[job.params.settings]
        with suppress(WorkflowError, InputError):
            if trial := self.study_without(changes):
                uses = self.scripts[script].uses(self.subject(job, trial))
                return without_code(receipts.as_settings(uses))
        return None

    def study_without(self, changes: list[KeyChange]) -> LoadedStudy | None:
        """Return the study with these changes undone, or None if it could not be read so."""
        if not changes:
            return self.loaded
        if (name := repr(changes)) not in self.trials:
            self.trials[name] = None
            with suppress(InputError, OSError):
                settings = validate(undone(self.now.keys, changes), "study")
                self.trials[name] = load(self.found._replace(settings=settings))
        return self.trials[name]

    def subject(self, job: Job, loaded: LoadedStudy) -> object:
        """Return what the job's script would work on in this study."""
        _, subject = self.scripts.origins[job.params.settings]
        if isinstance(subject, Task):
            return loaded.task(job.wildcards)
        return loaded.grid if isinstance(subject, JobGrid) else loaded.study


def without_code(settings: str) -> dict[str, Any]:
    """Return a job's settings as its script's `uses` gave them, from their text."""
    return {name: value for name, value in json.loads(settings).items() if name != "code"}


def listed(things: Sequence[object]) -> str:
    """Return the first few of these things in a phrase, with the number of the rest."""
    more = f" and {len(things) - MOST_NAMED:,} more" * (len(things) > MOST_NAMED)
    return ", ".join(map(str, things[:MOST_NAMED])) + more
