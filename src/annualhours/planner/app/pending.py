"""This holds the changes to the weeks gone by that the planner has not answered yet, and undoes them."""

from contextlib import suppress
from typing import Any, TypedDict

import numpy as np

from annualhours.errors import InputError
from annualhours.planner.app.contracts import Period, changed_hours, contracts_of, keep_contracts
from annualhours.planner.app.folder import Folder, Outdated
from annualhours.planner.app.leavers import FormerStaff
from annualhours.planner.app.undoing import (
    StudyPart,
    as_they_stand,
    changed_parts,
    goes_with_list,
    is_table,
    taken_back,
)
from annualhours.study.carried_over import without_programs
from annualhours.study.history import changes_since, past_of
from annualhours.study.keys.study_file import validate
from annualhours.study.scenario import Scenario
from annualhours.study.study import Study
from annualhours.workforce.account.past import Past, carried_forward


class StaffState(TypedDict):
    """This is one staff's past and contracts, in a form that the page can store."""

    origin: int  # the year's first Monday; another year has another past
    accounts: dict[str, dict[str, Any]]
    done: int
    contracts: dict[str, list[Period]]


def state_of(scenario: Scenario, past: Past, contracts: dict[str, list[Period]]) -> StaffState:
    """Return a past and contracts of the scenario's year, ready to be stored."""
    accounts = {
        worker: {name: figures.tolist() for name, figures in account.items()}
        for worker, account in past.accounts.items()
    }
    return StaffState(
        origin=scenario.year.origin, accounts=accounts, done=past.done, contracts=contracts
    )


def past_in(state: StaffState) -> Past:
    """Return the past that a stored state holds."""
    accounts = {
        worker: {name: np.array(figures) for name, figures in account.items()}
        for worker, account in state["accounts"].items()
    }
    return Past(accounts, state["done"])


class Pending:
    """This compares the study with how it was before the first change that is still unanswered.

    It stores these keys beside the study:
    `accepted` is each staff's state before that change, and `latest` their state when the study was last read.
    `keys` are the study's at that time. `undo` has the parts of the study whose change has changed the past.
    `version` is that of the study as the page left it. `new_list` says that a staff list was replaced.
    """

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.kept = folder.recall("pending")

    def store(self, **values: Any) -> None:
        self.kept |= values
        self.folder.remember("pending", self.kept)

    def differences(self, study: Study, since: str) -> dict[str, list[Any]]:
        """Return lines on what differs in the past from the stored state `since`, and questions about people."""
        found: dict[str, list[Any]] = {"lines": [], "questions": [], "leavers": []}
        for staff, old in self.kept.get(since, {}).items():
            if staff not in study.staff_files or old["origin"] != study.year.origin:
                continue
            scenario = study.scenario(staff=staff)
            found["lines"] += changes_since(past_in(old), scenario.problem, scenario.workforce)
            if not self.kept.get("new_list"):
                continue
            roster = scenario.workforce.files.roster
            found["questions"] += (
                {
                    "staff": staff,
                    "worker": worker,
                    "name": roster.display_names.get(worker, worker),
                    "was": was,
                    "now": now,
                }
                for worker, (was, now) in changed_hours(old["contracts"], scenario).items()
            )
            found["leavers"] += (
                FormerStaff(self.folder).question(staff, worker)
                for worker in old["contracts"]
                if not roster.lookup(worker)
                and np.nansum(old["accounts"].get(worker, {}).get("worked", 0))
            )
        return found

    def catch_up(self, study: Study | None) -> None:
        """Take in what has changed since the study was last read. It is None while it has errors."""
        keys = self.folder.keys
        if self.kept and self.kept["version"] != self.folder.version:
            # No undoing may lose an edit that was made outside the page.
            self.store(undo=[], keys=keys, version=self.folder.version)
        if not study or self.kept.get("stamp") == (stamp := self.folder.stamp()):
            return
        undo = self.kept.get("undo", [])
        if self.kept.get("answering") or any(self.differences(study, "latest").values()):
            undo = [*undo, *changed_parts(self.kept["keys"], keys)]
        waiting = any(self.differences(study, "accepted").values())
        undo = self.needed(as_they_stand(undo, keys)) if waiting else []
        latest = {}
        accepted = {}
        for staff in study.staff_files:
            scenario = study.scenario(staff=staff)
            past = past_of(scenario.problem, scenario.workforce)
            accepted[staff] = latest[staff] = state_of(scenario, past, contracts_of(scenario))
            if waiting and (old := self.kept["accepted"].get(staff)):
                accepted[staff] = state_of(
                    scenario, carried_forward(past_in(old), past), old["contracts"]
                )
        self.store(
            accepted=accepted,
            latest=latest,
            keys=keys,
            undo=undo,
            version=self.folder.version,
            stamp=stamp,
            new_list=waiting and self.kept["new_list"],
            answering=False,
        )

    def needed(self, parts: list[StudyPart]) -> list[StudyPart]:
        """Return the parts without each one that can stay, as taking back the others alone restores the past."""
        for part in [part for part in parts if not goes_with_list(part)]:
            others = [other for other in parts if other is not part]
            with suppress(InputError):
                if others:
                    _, keys = self.folder.with_changes(taken_back(others, self.folder.keys))
                    trial = Study(without_programs(validate(keys, "")), self.folder.home)
                    parts = parts if any(self.differences(trial, "accepted").values()) else others
        return parts

    def follow(self, version: str) -> None:
        """Note that the page itself has changed the study of that version."""
        if self.kept.get("version") == version:
            self.store(version=self.folder.version)

    def note_new_list(self) -> None:
        """Note that a staff list is being replaced, so that other hours and missing people are asked about."""
        if self.kept:
            self.store(new_list=True)

    def note_answer(self) -> None:
        """Note that the next change answers a question about a staff list, and so is undone with that list."""
        if self.kept:
            self.store(answering=True)

    def to_undo(self, study: Study | None) -> list[StudyPart]:
        """Return the parts that undoing takes back. While the study has errors, a new staff list is among them."""
        if not self.kept:
            return []
        keys = self.folder.keys
        since = [] if study else changed_parts(self.kept["keys"], keys)
        of_list = filter(goes_with_list, since)
        return as_they_stand([*self.kept["undo"], *of_list], keys)

    def state(self, study: Study | None) -> dict[str, list[Any]]:
        """Return what the page shows above every step: the changes, the questions, and what undoing takes back."""
        if self.kept:
            self.catch_up(study)
        found = self.differences(study, "accepted") if study else {}
        return found | {"undo": [part | {"table": is_table(part)} for part in self.to_undo(study)]}

    def answer(self, study: Study, staff: str, worker: str, day: str | None) -> None:
        """Let a worker's new hours hold from that day. Without a day, the list is right for the whole year."""
        contracts = self.kept["accepted"][staff]["contracts"]
        if day is not None:
            keep_contracts(self.folder, study.scenario(staff=staff), worker, contracts[worker], day)
        del contracts[worker]
        self.store(answering=True, stamp=None)

    def accept(self) -> None:
        """Take the past as it now is for the true one."""
        self.kept = {}
        self.store()

    def undo(self, study: Study | None) -> None:
        """Give the parts that changed the past their old values. Later uploads and edits stay."""
        self.catch_up(study)
        if not (parts := self.to_undo(study)):
            raise Outdated(
                f"{self.folder.path.name} was changed outside this page, so nothing was undone."
            )
        self.folder.write(taken_back(parts, self.folder.keys), self.folder.version)
        self.store(undo=[], keys=self.folder.keys, version=self.folder.version, new_list=False)
