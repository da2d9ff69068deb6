"""This holds one study for the page, and reads it again whenever one of its files has changed."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml

from annualhours.core.outcome import OPTIMAL
from annualhours.errors import InputError
from annualhours.findings import Findings, Listing
from annualhours.pipeline.tasks import Cell, cells_of
from annualhours.planner.app.contracts import keep_carried
from annualhours.planner.app.draft import Draft, in_plain_words
from annualhours.planner.app.folder import (
    KEPT,
    SECTIONS,
    Folder,
    Outdated,
    Place,
    file_of,
    role_at,
    value_at,
)
from annualhours.planner.app.leavers import FormerStaff
from annualhours.planner.app.pending import Pending
from annualhours.planner.app.questions import asked
from annualhours.planner.app.running import Run
from annualhours.planner.app.study_text import Change
from annualhours.planner.app.tables import listing_of, tables_of
from annualhours.planner.app.year_step import leave_ahead, neighbours, renew_from_last_year
from annualhours.planner.handout.edits import Editor
from annualhours.planner.handout.finished import receipt_of, stored_handout
from annualhours.reporting import words
from annualhours.reporting.results import Results, distinct_plans
from annualhours.study.keys.settings import Settings
from annualhours.study.keys.study_file import read_settings
from annualhours.study.study import Study

COUNTRIES = yaml.safe_load(Path(__file__).with_name("countries.yaml").read_text(encoding="utf-8"))
MOST_SCENARIOS = 30


def refuse_unfit(settings: Settings) -> None:
    """Raise an InputError for a study with extensions, which are programs, or one that keeps no plans."""
    if settings.extensions:
        raise InputError(
            f"This study has an extension ({', '.join(settings.extensions)}). That is a program, "
            "and this page runs none. If you trust it, plan with the command annualhours run."
        )
    if not settings.plans:
        raise InputError(
            "This study has plans: false, so there are no plans to show. Remove that line."
        )


class Desk:
    """This is one study as the page works on it, with its run and the drafts of its plans."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.stamp = ""
        self.findings = Findings()
        self.read: Study | None = None  # unless it has errors
        self.run: Run | None = None
        self.drafts: dict[tuple[int, str], Draft] = {}
        self.offered: list[tuple[str, Cell]] = []

    def refresh(self) -> None:
        """Read the study again if any of its files has changed."""
        if (stamp := self.folder.stamp()) == self.stamp:
            return
        self.stamp = stamp
        self.read = None
        self.findings = Findings(listings={})
        self.drafts = {}
        self.offered = []
        with self.findings.collecting():
            if all(file or len(place) > 2 for place, file in self.folder.places()):
                settings = read_settings(self.folder.path)
                refuse_unfit(settings)
                settings = settings.model_copy(update={"output": str(self.folder.output(settings))})
                self.read = Study(
                    settings, self.folder.home, self.folder.path, findings=self.findings
                )

    @property
    def study(self) -> Study:
        """Return the study as it is now, or raise an InputError if it cannot be read."""
        self.refresh()
        if not self.read:
            raise InputError("First give the tables, and settle their errors.")
        return self.read

    @contextmanager
    def changing(self) -> Iterator[Pending]:
        """Enclose one change that the page makes, so that what it does to the past can be told and undone."""
        self.refresh()
        pending = Pending(self.folder)
        version = self.folder.version
        pending.catch_up(self.read)
        try:
            yield pending
        finally:
            pending.follow(version)

    def follow_handouts(self) -> None:
        """Make the last hand-out the previous plan, as a change apart that undoing another leaves alone."""
        with self.changing():
            self.folder.follow_handouts()

    def edit(self, changes: list[Change], version: str) -> None:
        """Make changes to the keys of the study, if it is still of that `version`."""
        self.folder.expect(version)
        if any(place[-1] == "leave_agreed" for place, _ in changes):
            self.follow_handouts()  # it is the latest plan's leave that is meant
        with self.changing():
            self.folder.edit(changes, self.folder.version)

    def upload(self, place: Place, name: str, data: bytes, version: str) -> None:
        """Make a file the table at that place, and keep what a staff list that it replaces held."""
        self.folder.expect(version)
        if role_at(place) == "worked":
            self.follow_handouts()
        with self.changing() as pending:
            old = self.listing(place)
            self.folder.upload(place, name, data, self.folder.version)
            if role_at(place) == "staff":
                if self.read:
                    staff = self.read.settings.staff[int(place[1])].name
                    FormerStaff(self.folder).add(self.read.scenario(staff=staff))
                pending.note_new_list()
                keep_carried(self.folder, place, old, self.listing(place))

    def keep_leaver(self, staff: str, worker: str, day: str, share: str) -> None:
        """Keep the account of someone who is not on the staff list, up to their last day."""
        with self.changing() as pending:
            names = [entry["name"] for entry in self.folder.keys["staff"]]
            listed = self.listing(("staff", names.index(staff)))
            FormerStaff(self.folder).keep_leaver(staff, worker, day, share, listed)
            pending.note_answer()

    def renew(self) -> list[str]:
        """Renew what the study carries from last year, and return what was done."""
        self.refresh()
        pending = Pending(self.folder)
        unanswered = any(pending.state(self.read).values())
        said = renew_from_last_year(self.folder)
        if not unanswered:  # the planner is told both figures, and has asked for the new ones
            pending.accept()
        return said

    def listing(self, place: Place) -> Listing:
        """Return what was understood of the table at a place."""
        self.refresh()
        keys = value_at(self.folder.keys, place)
        return listing_of(self.findings, file_of(keys) or "", value_at(keys, ["sheet"]))[1]

    def state(self) -> dict[str, Any]:
        """Return all that the page needs to draw any step but the grid and the statement."""
        self.refresh()
        state: dict[str, Any] = {
            "version": self.folder.version,
            "stamp": self.stamp,
            "countries": COUNTRIES,
            "sound": bool(self.read),
            "keys": {},
            "tables": [],
            "plans": [],
            "failures": [],
            "over": False,
            "report": False,
            "handed_out": self.folder.recall("handed-out").get("files", []),
        }
        try:
            keys = self.folder.keys
            tasks = list(self.read.tasks.values()) if self.read else []
            state["keys"] = {name: keys.get(name) for name in SECTIONS}
            state["dated"] = bool(value_at(keys, ["calendar", "start"]))
            state["tables"], state["messages"] = tables_of(self.folder, self.findings, tasks)
            state["past"] = Pending(self.folder).state(self.read)
            state |= neighbours(self.folder, self.read)
        except InputError as error:
            state["messages"] = [asked("error", text, False) for text in error.problems]
        if self.read:
            state["leave_ahead"] = leave_ahead(self.read)
            state["working_days"] = self.read.settings.calendar.working_days
            state["over"] = any(scenario.is_over for scenario in self.read.scenarios)
            if not state["over"] and not (self.run and self.run.running):
                state |= self.plans()
        return state | {"run": self.run and self.run.progress()}

    def plans(self) -> dict[str, Any]:
        """Return the plans, numbered as in the report, or nothing unless they answer the study as it is now."""
        study = self.study
        results = Results(study.output)
        self.offered = []
        failures = []
        cells = [cells_of(scenario) for scenario in study.scenarios[:MOST_SCENARIOS]]
        facts = {cell.path: receipt_of(cell, study.output) for group in cells for cell in group}
        if not (all(facts.values()) and is_reported(study.output, results, list(facts))):
            return {}
        for of_scenario, key in zip(cells, results.scenarios, strict=False):
            by_path = {cell.path: cell for cell in of_scenario}
            title = f"{results.title(key)}. " * (len(cells) > 1)
            for n, group in enumerate(distinct_plans(results.plans(key)), 1):
                if (row := group.iloc[0]).path in by_path and facts[row.path]["status"] == OPTIMAL:
                    short = words.hours(words.short_of(row))
                    overtime = words.hours(row.overtime_hours)
                    name = f"{title}Option {n}: {short} short, {overtime} of overtime"
                    self.offered.append((name, by_path[row.path]))
            if (first := facts[of_scenario[0].path])["status"] != OPTIMAL:
                why = of_scenario[0].scenario.workforce.with_names(first["message"])
                failures.append(title + in_plain_words(why))
        return {"plans": [name for name, _ in self.offered], "failures": failures, "report": True}

    def start(self) -> None:
        """Start a run of the workflow, unless one is under way."""
        if self.run and self.run.running:
            return
        if not self.plans():
            self.follow_handouts()
        folder = self.folder
        output = self.study.output
        settings = read_settings(folder.path)
        refuse_unfit(settings)
        self.drafts = {}
        self.offered = []
        as_written = output == folder.home / settings.output_folder(folder.path)
        moved = None if as_written else output.relative_to(folder.home).as_posix()
        self.run = Run(folder.path, moved, folder.inside(KEPT, f"{folder.path.stem}.log"))

    def draft(self, plan: int) -> Draft:
        """Return one of the plans that are offered, with the planner's edits to it."""
        study = self.study
        if not self.offered:
            self.plans()
        if not 0 <= plan < len(self.offered):
            raise Outdated(
                "The study has changed since this plan was made. Plan again; your edits are kept."
            )
        cell = self.offered[plan][1]
        if (key := (plan, cell.path)) not in self.drafts:
            handout = stored_handout(cell, study.output, study.settings.export.step)
            self.drafts[key] = Draft(self.folder, Editor(cell.scenario, handout, cell.allowed))
        return self.drafts[key]


def is_reported(output: Path, results: Results, cells: list[str]) -> bool:
    """Return whether the report shows these cells as they now are. A cancelled run may not have got that far."""
    report = output / "report.html"
    if not (report.exists() and results.has("details")):
        return False
    made = max(file.stat().st_mtime for path in cells for file in (output / path).glob("*.parquet"))
    return made <= report.stat().st_mtime and set(cells) <= set(results.frame("details").path)
