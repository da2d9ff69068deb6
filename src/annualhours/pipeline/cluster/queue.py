"""This module gets a run's submissions into Slurm's queue, and watches them there until they end."""

import re
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from annualhours.errors import InputError
from annualhours.pipeline.cluster import causes, slurm, waits
from annualhours.pipeline.internals.executor import FORGOTTEN, Submission

PATIENCE = 15  # seconds, before an ordinary wait is mentioned
PAUSE = 10  # seconds, between tries of a submission that is held back
TOO_MANY_JOBS = re.compile(r"\w*SubmitJob\w*")


class Sighting(NamedTuple):
    """A job has been seen to wait for one reason, at every look since this time."""

    reason: str
    since: float


class SlurmQueue:
    """This class follows the jobs of one run, which all have the same name in Slurm.

    Only Slurm's controller can say that a job has ended. While it is silent, the jobs count as alive.
    """

    def __init__(self, name: str, notices: waits.Notices, note: Callable[[str, str], None]) -> None:
        """`note` is given the name and the clusters before each submission, to record them."""
        self.name = name
        self.notices = notices
        self.note = note
        self.submitted: dict[str, set[str]] = {}  # the ids of our jobs, by their clusters
        self.sightings: dict[Submission, Sighting] = {}
        self.hopeless: dict[Submission, causes.Failure] = {}  # why we cancelled each
        self.one_at_a_time = threading.Lock()
        self.sbatch_began: float | None = None
        self.wake = threading.Event()  # a submission that is held back
        self.is_cancelled = False

    def submit(self, submission: Submission, send: Callable[[], Submission | str]) -> str | None:
        """Call `send` until Slurm takes the submission, and return Slurm's words if it refuses for good.

        `send` returns the submission with its id, or the refusal.
        """
        clusters = slurm.clusters_of(submission.resource)
        with self.one_at_a_time:
            self.note(self.name, clusters)
            ids = self.submitted.setdefault(clusters, set())
            while not self.is_cancelled:
                self.sbatch_began = time.monotonic()
                try:
                    answer = send()
                finally:
                    self.sbatch_began = None
                if not isinstance(answer, str):
                    ids.add(str(answer.id))
                    break
                if limit := TOO_MANY_JOBS.search(answer):
                    self.notices.say(
                        f"Slurm takes no more of your jobs for now ({limit[0]}), so the rest wait until "
                        "some have ended. If you have none in the queue, ask the cluster's administrators."
                    )
                    self.pause()
                elif slurm.NO_CONTROLLER.search(answer):
                    self.notices.say_silent(answer)
                    self.wait_for_controller(clusters)
                else:
                    return answer
        return None

    def pause(self) -> None:
        """Wait a while, or until one of our jobs ends or the run is cancelled."""
        self.wake.wait(PAUSE)
        if not self.is_cancelled:
            self.wake.clear()

    def wait_for_controller(self, clusters: str) -> None:
        """Wait until Slurm answers. It may have taken a job without telling us, which is then cancelled."""
        while not self.is_cancelled:
            self.pause()
            with suppress(slurm.Unanswered):
                known = set[str]().union(*self.submitted.values())
                living = slurm.living(self.name, clusters)
                # An id such as 12_3 is of an array, which only another workflow's rule can have sent.
                if strays := [id for id in living if id not in known and id.isdigit()]:
                    slurm.cancel(self.name, clusters, strays)
                return

    def ended(self, active: list[Submission]) -> dict[Submission, slurm.SlurmJob]:
        """Look at the queue once, say what the jobs wait for, and return those that have ended."""
        began = self.sbatch_began
        if began is not None and time.monotonic() - began > PATIENCE:
            self.notices.say_silent(f"it has not taken a submission in {PATIENCE} s")
        before, self.sightings = self.sightings, {}
        ended = {}
        for submission, job in self.look_up(active).items():
            if job.state in (*slurm.ENDED, FORGOTTEN):
                ended[submission] = job
                self.wake.set()
            elif job.state != "RUNNING":
                reason = job.reason if job.state == "PENDING" else job.state
                seen = before.get(submission)
                if (
                    seen and seen.reason == reason
                ):  # a reason seen once may be Slurm's passing thought
                    self.explain_wait(submission, seen)
                else:
                    seen = Sighting(reason, time.monotonic())
                self.sightings[submission] = seen
        return ended

    def look_up(self, active: list[Submission]) -> dict[Submission, slurm.SlurmJob]:
        """Return what Slurm says of each submission, leaving out those that it does not answer for."""
        by_clusters: dict[str, list[Submission]] = {}
        for submission in active:
            by_clusters.setdefault(slurm.clusters_of(submission.resource), []).append(submission)
        found = {}
        for clusters, submissions in by_clusters.items():
            try:
                listed = slurm.jobs_named(self.name, clusters)
                for submission in submissions:
                    id = str(submission.id)
                    found[submission] = listed.get(id) or slurm.missing_job(id, clusters)
            except slurm.Unanswered as error:
                self.notices.say_silent(str(error))
        if active and len(found) == len(active) and not self.one_at_a_time.locked():
            self.notices.forget_silence()
        return found

    def explain_wait(self, submission: Submission, seen: Sighting) -> None:
        """Say why a job waits, and cancel one of ours that Slurm would never start."""
        id, reason = str(submission.id), seen.reason
        is_long = time.monotonic() - seen.since >= PATIENCE
        if reason.startswith(("ReqNodeNotAvail", "Nodes required")) and not is_long:
            return  # a controller that has just started has yet to hear from its nodes
        for_good = waits.words_for(waits.FOR_GOOD, reason)
        if for_good and submission.is_ours:
            cause = f"Slurm would never start job {id} ({reason}), so it was cancelled. {for_good}."
            with suppress(slurm.Unanswered):
                self.hopeless[submission] = causes.Failure(cause, InputError)
                slurm.cancel(self.name, slurm.clusters_of(submission.resource), [id])
        elif advice := for_good or waits.words_for(waits.UNTIL_LIFTED, reason):
            self.notices.say(f"Slurm holds job {id}: {reason}. {advice.format(id=id)}.", reason)
        elif is_long:
            what = waits.words_for(waits.IN_TURN, reason)
            self.notices.say(f"Job {id} waits for {what} ({reason}).", about=reason)

    def stop_submitting(self) -> None:
        self.is_cancelled = True
        self.wake.set()

    def cancel(self) -> None:
        """Cancel all of the run's jobs by their name, which also finds those that have no id here yet."""
        for clusters in list(self.submitted):
            try:
                slurm.cancel(self.name, clusters)
            except slurm.Unanswered as error:
                self.notices.say(
                    f"This run's jobs could not be cancelled ({error}). The next run on this output "
                    f"cancels them, and so does: scancel --name={self.name}"
                )
