"""The study as it was before the planner's last changes, for as long as those have changed the past unanswered."""

from typing import Any

import numpy as np

from annualhours.planner.app.contracts import changed_hours, contracts_of, day_in, keep_contracts
from annualhours.planner.app.folder import Folder, Outdated
from annualhours.study.history import changes_since, past_of
from annualhours.study.study import Study
from annualhours.workforce.account.past import Past


class Before:
    def __init__(self, folder: Folder) -> None:
        self.folder, self.kept = folder, folder.recall("before")

    def store(self, kept: dict[str, Any]) -> None:
        self.kept = kept
        self.folder.remember("before", kept)

    def take(self, study: Study) -> None:
        """An earlier one stands while its changes wait for an answer."""
        if any(self.changes(study).values()):
            return
        staff = {}
        for name in study.staff_files:
            scenario = study.scenario(staff=name)
            accounts, done = past_of(scenario.problem, scenario.workforce)
            staff[name] = {
                "accounts": {
                    worker: {key: own.tolist() for key, own in account.items()}
                    for worker, account in accounts.items()
                },
                "done": done,
                "contracts": contracts_of(scenario),
            }
        text = self.folder.path.read_bytes().hex()
        self.store(
            {
                "text": text,
                "version": self.folder.version,
                "origin": study.year.origin,
                "staff": staff,
            }
        )

    def follow(self, version: str) -> None:
        """After a change by the page to the study of that version. No undoing may lose an edit from outside."""
        if self.kept.get("version") == version:
            self.store(self.kept | {"version": self.folder.version})

    def changes(self, study: Study) -> dict[str, list[Any]]:
        """Lines on what is different in the past, and questions about contracts. Another year has another past."""
        lines, questions = list[str](), list[dict[str, str]]()
        for name, old in self.kept.get("staff", {}).items():
            if name in study.staff_files and self.kept["origin"] == study.year.origin:
                scenario = study.scenario(staff=name)
                accounts = {
                    worker: {key: np.array(own) for key, own in account.items()}
                    for worker, account in old["accounts"].items()
                }
                lines += changes_since(
                    Past(accounts, old["done"]), scenario.problem, scenario.workforce
                )
                questions += (
                    {"staff": name, "worker": worker, "was": was, "now": now}
                    for worker, (was, now) in changed_hours(old["contracts"], scenario).items()
                    if self.kept.get("new_list")
                )
        return {"lines": lines, "questions": questions}

    def state(self, study: Study) -> dict[str, Any]:
        return self.changes(study) | {"undo": self.kept.get("version") == self.folder.version}

    def note_new_list(self) -> None:
        if self.kept:
            self.store(self.kept | {"new_list": True})

    def answer(self, study: Study, staff: str, worker: str, day: str | None) -> None:
        """The worker's new hours hold from that day or, without one, for the whole year."""
        scenario, contracts = study.scenario(staff=staff), self.kept["staff"][staff]["contracts"]
        if day is not None:
            keep_contracts(
                self.folder, scenario, worker, contracts[worker], day_in(day, study.year)
            )
        del contracts[worker]
        self.store(self.kept)

    def accept(self) -> None:
        self.store({})

    def undo(self) -> None:
        if self.kept.get("version") != self.folder.version:
            raise Outdated(
                f"{self.folder.path.name} was changed outside this page, so nothing was undone."
            )
        self.folder.restore(bytes.fromhex(self.kept["text"]))
        self.accept()
