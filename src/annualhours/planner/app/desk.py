"""One study as the page shows it. It is read again whenever one of its files has changed."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any

import yaml

from annualhours.core.outcome import OPTIMAL
from annualhours.errors import Findings, InputError, Listing
from annualhours.pipeline.tasks import Cell, cells_of
from annualhours.planner.app.before import Before
from annualhours.planner.app.contracts import keep_carried
from annualhours.planner.app.draft import Draft, in_plain_words
from annualhours.planner.app.folder import (
    KEPT,
    SECTIONS,
    Folder,
    Outdated,
    Place,
    file_of,
    value_at,
)
from annualhours.planner.app.questions import asked
from annualhours.planner.app.running import Run
from annualhours.planner.app.study_text import Change
from annualhours.planner.app.tables import listing_of, shown, tables_of
from annualhours.planner.handout.edits import Editor
from annualhours.planner.handout.finished import receipt_of, stored_handout
from annualhours.planner.handout.next_year import NextYear, most_to_carry
from annualhours.planner.handout.payroll import period, rows_of, statement_workbook
from annualhours.planner.handout.saving import write_new
from annualhours.reporting import words
from annualhours.reporting.results import Results, distinct_plans
from annualhours.study.keys.settings import Settings
from annualhours.study.keys.study_file import read_settings
from annualhours.study.statement import statement_of
from annualhours.study.study import Study

COUNTRIES = yaml.safe_load(Path(__file__).with_name("countries.yaml").read_text(encoding="utf-8"))
MOST_SCENARIOS = 30


def refuse_unfit(settings: Settings) -> None:
    """Opening a folder in the page must never run code that is in it, and the page needs plans."""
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
    def __init__(self, folder: Folder) -> None:
        self.folder, self.stamp, self.findings = folder, "", Findings()
        self.read: Study | None = None
        self.run: Run | None = None
        self.drafts: dict[tuple[int, str], Draft] = {}
        self.offered: list[tuple[str, Cell]] = []

    def refresh(self) -> None:
        if (stamp := self.folder.stamp()) == self.stamp:
            return
        self.stamp, self.read, self.findings, self.drafts, self.offered = (
            stamp,
            None,
            Findings(listings={}),
            {},
            [],
        )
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
        self.refresh()
        if not self.read:
            raise InputError("First give the tables, and settle their errors.")
        return self.read

    @contextmanager
    def changing(self) -> Iterator[Before]:
        """Around each change that the page makes, so that what it does to the past can be told and undone."""
        self.refresh()
        before, version = Before(self.folder), self.folder.version
        if self.read:
            before.take(self.read)
        try:
            yield before
        finally:
            before.follow(version)

    def edit(self, changes: list[Change], version: str) -> None:
        with self.changing():
            self.folder.expect(version)
            if any(place[-1] == "leave_agreed" for place, _ in changes):
                self.folder.follow_handouts()  # it is the latest plan's leave that is meant
            self.folder.edit(changes, self.folder.version)

    def upload(self, place: Place, name: str, data: bytes, version: str) -> None:
        with self.changing() as before:
            old = self.listing(place)
            self.folder.upload(place, name, data, version)
            if place[2:3] == ("worked",):
                self.folder.follow_handouts()
            elif place[0] == "staff" and len(place) == 2:
                before.note_new_list()
                keep_carried(self.folder, place, old, self.listing(place))

    def listing(self, place: Place) -> Listing:
        self.refresh()
        keys = value_at(self.folder.keys, place)
        return listing_of(self.findings, file_of(keys) or "", value_at(keys, ["sheet"]))[1]

    def leave_ahead(self) -> dict[str, list[tuple[str, bool]]]:
        """By staff: who has leave ahead that an earlier plan proposed, and whether it is agreed."""
        found = {}
        for name in self.study.staff_files:
            scenario = self.study.scenario(staff=name)
            workforce, rows = scenario.workforce, scenario.workforce.rows_of(scenario.problem)
            if workforce.inherited.proposed is not None:
                agreed = map(
                    any, workforce.inherited.leave_kept[rows, scenario.problem.first_week - 1 :]
                )
                waiting = map(any, workforce.inherited.proposed[rows])
                people = zip(scenario.problem.workers, agreed, waiting, strict=True)
                found[name] = [(worker, yes) for worker, yes, open_ in people if yes or open_]
        return found

    def state(self) -> dict[str, Any]:
        self.refresh()
        state: dict[str, Any] = {
            "version": self.folder.version,
            "stamp": self.stamp,
            "countries": COUNTRIES,
            "sound": bool(self.read),
        }
        state |= {
            "keys": {},
            "tables": [],
            "plans": [],
            "failures": [],
            "over": False,
            "report": False,
        }
        try:
            keys, tasks = self.folder.keys, list(self.read.tasks.values()) if self.read else []
            state["keys"] = {name: keys.get(name) for name in SECTIONS}
            state["tables"], state["messages"] = tables_of(self.folder, self.findings, tasks)
        except InputError as error:
            state["messages"] = [asked("error", text, False) for text in error.problems]
        if self.read:
            state["past"] = Before(self.folder).state(self.read)
            state["dated"] = self.read.year.dated
            state["leave_ahead"] = self.leave_ahead()
            state["working_days"] = self.read.settings.calendar.working_days
            state["over"] = any(scenario.is_over for scenario in self.read.scenarios)
            if not state["over"] and not (self.run and self.run.running):
                state |= self.plans()
        return state | {
            "handed_out": self.folder.recall("handed-out").get("files", []),
            "run": self.run and self.run.progress(),
        }

    def plans(self) -> dict[str, Any]:
        """Numbered as in the report. There are none unless the results answer the study as it is now."""
        study, results, self.offered, failures = self.study, Results(self.study.output), [], []
        cells = [cells_of(scenario) for scenario in study.scenarios[:MOST_SCENARIOS]]
        facts = {cell.path: receipt_of(cell, study.output) for own in cells for cell in own}
        report = study.output / "report.html"
        if not (all(facts.values()) and report.exists() and results.has("details")):
            return {}
        # A run that was cancelled may have made the plans, and not yet the report.
        made = max(
            file.stat().st_mtime
            for path in facts
            for file in (study.output / path).glob("*.parquet")
        )
        if made > report.stat().st_mtime or set(facts) - set(results.frame("details").path):
            return {}
        for own, key in zip(cells, results.scenarios, strict=False):
            by_path, title = (
                {cell.path: cell for cell in own},
                f"{results.title(key)}. " * (len(cells) > 1),
            )
            for n, group in enumerate(distinct_plans(results.plans(key)), 1):
                if (row := group.iloc[0]).path in by_path and facts[row.path]["status"] == OPTIMAL:
                    short, overtime = (
                        words.hours(words.short_of(row)),
                        words.hours(row.overtime_hours),
                    )
                    name = f"{title}Option {n}: {short} short, {overtime} of overtime"
                    self.offered.append((name, by_path[row.path]))
            if (first := facts[own[0].path])["status"] != OPTIMAL:
                failures.append(title + in_plain_words(first["message"]))
        return {"plans": [name for name, _ in self.offered], "failures": failures, "report": True}

    def start(self) -> None:
        if self.run and self.run.running:
            return
        if not self.plans():
            with self.changing():
                self.folder.follow_handouts()
        output, settings = self.study.output, read_settings(self.folder.path)
        refuse_unfit(settings)
        own = output == self.folder.home / settings.output_folder(self.folder.path)
        self.drafts, self.offered = {}, []
        moved = None if own else output.relative_to(self.folder.home).as_posix()
        self.run = Run(
            self.folder.path, moved, self.folder.inside(KEPT, f"{self.folder.path.stem}.log")
        )

    def draft(self, plan: int) -> Draft:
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

    def statements(self) -> list[dict[str, Any]]:
        found = []
        for staff in self.study.settings.staff:
            if (scenario := self.study.scenario(staff=staff.name)).problem.first_week > 1:
                statement = statement_of(scenario)
                rows = [
                    [
                        shown(round(value, 2) + 0.0 if isinstance(value, float) else value)
                        for value in row
                    ]
                    for row in rows_of(statement)
                ]
                found.append(
                    {
                        "staff": staff.name,
                        "period": period(scenario),
                        "columns": list(statement),
                        "rows": rows,
                    }
                )
        return found

    def statement_file(self, staff: str) -> bytes:
        return statement_workbook(
            scenario := self.study.scenario(staff=staff), statement_of(scenario)
        )

    def roll(self, carry: str) -> dict[str, Any]:
        """Next year gets a folder beside this year's or, for the first year, within it."""
        most = most_to_carry(carry, "The most to carry")
        year, home = self.study.year, self.folder.home
        name = str((year.last + timedelta(days=1)).year) if year.dated else f"after {home.name}"
        target = self.folder.inside(home if home == self.folder.root else home.parent, name)
        following = NextYear(self.study, most, name)
        write_new(target, following.files)
        settle = [
            f"To settle with {worker}: {shown(round(hours, 2))} h"
            f"{'' if leave is None else f' and {leave:.2f} weeks of leave'}"
            f" ({why.replace('--carry', 'the most to carry')})."
            for _, worker, _, hours, leave, why in following.settle
        ]
        return {
            "study": (target / "study.yaml").relative_to(self.folder.root).as_posix(),
            "notes": following.notes + settle,
        }
