"""This is the page's grid of people by weeks. Each edit is stored at once, as a step that can be undone."""

import io
import zipfile
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.errors import InputError
from annualhours.fingerprints.checksums import checksum
from annualhours.planner.app.folder import HANDED_OUT, Folder, Outdated
from annualhours.planner.handout.edits import Edited, Editor, Edits
from annualhours.planner.handout.personal import personal_files
from annualhours.planner.handout.plan import Handout
from annualhours.planner.handout.rota import rota_workbook
from annualhours.planner.handout.workbook import workbook
from annualhours.text.phrases import spans
from annualhours.workforce.days.data import cover_by_day
from annualhours.workforce.leave.rules import open_weeks

Step = list[list[Any]]  # each a worker, a week, and its hours or another change to it
MOST_BREACHES = 300
WORDS = {
    "week_max": "the longest week allowed,",
    "week_min": "the shortest week allowed,",
    "year_max": "the most for the year,",
    "year_min": "the contracted hours,",
    "balance_max": "the most ahead of contract,",
    "balance_min": "the most behind contract,",
    "day_min, day_max, per_week and in_a_row": "the limits on days",
    "give them weekends_in_a_row 52 and free_sundays 0": "give them 52 weekends running and 0 free Sundays",
    "day_max": "the longest day allowed,",
    "day_min": "the shortest day allowed,",
    "per_week": "the limit on days in a week",
    "weekends_in_a_row": "the most allowed",
    "in_a_row": "the most allowed",
    "free_sundays": "the least number of free Sundays",
    "most_away": "the most allowed",
}


def in_plain_words(message: str) -> str:
    """Return a message with the study's keys replaced by what the page calls them."""
    for key, words in WORDS.items():
        message = message.replace(key, words)
    return message


class Draft:
    """This is one plan with the edits that the planner has made to it in the page."""

    def __init__(self, folder: Folder, editor: Editor) -> None:
        self.folder = folder
        self.editor = editor
        self.problem = editor.problem
        self.rows = {worker: i for i, worker in enumerate(self.problem.workers)}
        self.movable = open_weeks(editor.scenario.problem.with_previous(leave=None))
        self.id = checksum(
            repr([*self.rows, editor.plan.year.origin]).encode(), editor.planned.round(3).tobytes()
        )

    def history(self) -> tuple[list[Step], list[Step]]:
        """Return the steps that are done, and those that were undone."""
        stored = self.folder.recall("edits").get(self.id, {})
        return stored.get("done", []), stored.get("undone", [])

    def with_steps(self, steps: list[Step]) -> Edits:
        """Return the plan's hours and leave after these steps."""
        edits = self.editor.unedited()
        for edit in (edit for step in steps for edit in step):
            self.apply(edits, *edit)
        return edits

    def apply(self, edits: Edits, worker: str, week: int, change: Any) -> None:
        """Make one change to a worker's week, or raise an InputError if it makes no sense."""
        problem = self.problem
        first = self.problem.first_week
        if worker not in self.rows or week not in problem.weeks:
            raise InputError(f"{worker}, week {week}: should be a week that is not worked yet.")
        i = self.rows[worker]
        t = week - first
        place = f"{worker}, week {problem.shown(week)}"
        match change:
            case {"agreed": bool(agreed)}:
                edits.agreed[i] = agreed
            case {"leave_to": int(other)} if (
                edits.leave[i, t]
                and other in problem.weeks
                and self.movable[i, [t, other - first]].all()
            ):
                edits.move_leave(i, t, other - first)
            case {"leave_to": _}:
                raise InputError(
                    f"{place}: proposed leave can move only between whole weeks that are not frozen."
                )
            case {"days": list(hours)} if (
                self.editor.plan.days
                and len(hours) == 7
                and all(0 <= length <= 24 for length in hours)
            ):
                edits.set_days(i, t, np.array(hours, dtype=float).round(6))
            case int() | float() if 0 <= change <= 168:
                edits.set_week(i, t, change)
            case _:
                raise InputError(
                    f"{place}: should be 0 to 168 hours in a week, and 0 to 24 on a day."
                )

    def earlier_edits(self) -> Step:
        """Return the latest edits to another plan that were not handed out, as far as they fit this one."""
        others = [
            stored
            for key, stored in self.folder.recall("edits").items()
            if key != self.id and stored["done"]
        ]
        steps = others[-1]["done"] if others and not others[-1].get("handed_out") else []
        edits = self.editor.unedited()
        fitting = []
        for edit in (edit for step in steps for edit in step):
            with suppress(InputError):
                self.apply(edits, *edit)
                fitting.append(edit)
        return fitting

    def grid(self, week: int | None) -> dict[str, Any]:
        """Return all that the page needs to draw the grid, with the days of `week` if one is open."""
        problem = self.problem
        plan = self.editor.plan
        year = self.editor.plan.year
        return {
            "id": self.id,
            "workers": problem.workers,
            "names": plan.names,
            "counts": problem.counts.tolist(),
            "weeks": [
                [year.shown(number), f"{year.first_day(number):%d %b}" if year.dated else ""]
                for number in range(1, year.length + 1)
            ],
            "first": problem.first_week - 1,
            "hours": plan.account.worked.round(6).tolist(),
            "present": self.editor.scenario.problem.availability[:, problem.this_year]
            .round(2)
            .tolist(),
            "movable": self.movable.tolist(),
            "limits": np.column_stack([problem.limits.year_min, problem.limits.year_max])
            .round(2)
            .tolist(),
            "has_days": bool(plan.days),
            "earlier": self.earlier_edits(),
            "obstacle": self.obstacle,
            "handed_out": self.folder.recall("edits").get(self.id, {}).get("handed_out", False),
        } | self.answer(week)

    def answer(self, week: int | None, tried: Step | None = None) -> dict[str, Any]:
        """Return the effect of the edits so far and of one that is being `tried`, with the days of `week`."""
        done, undone = self.history()
        editor = self.editor
        first = self.problem.first_week - 1
        edits = self.with_steps([*done, tried or []])
        now = editor.judged(edits)
        return {
            "revision": self.revision(done, undone),
            "edits": [
                [i, first + t, edits.weekly[i, t]]
                for i, t in np.argwhere(editor.edited(edits, now)).tolist()
            ],
            "leave": [
                [i, first + t, edits.leave[i, t]] for i, t in np.argwhere(edits.leave).tolist()
            ],
            "agreed": np.flatnonzero(edits.agreed).tolist(),
            "short": now.short.round(2).tolist(),
            "change": round(float((now.short - editor.as_planned.short).sum()), 2),
            "breaches": [
                [
                    self.rows[breach.worker],
                    None if breach.limit.startswith("year") else breach.week - 1,
                    in_plain_words(breach.message),
                ]
                for breach in now.breaches[:MOST_BREACHES]
            ],
            "days": self.days_in(week - first - 1, now)
            if week in self.problem.weeks and week
            else None,
            "undo": bool(done),
            "redo": bool(undone),
        }

    def days_in(self, t: int, now: Edited) -> dict[str, Any] | None:
        """Return one week as people by days, with each task's hours short, now and as planned."""
        before = self.editor.as_planned.daily
        if not now.days or now.daily is None or before is None:
            return None
        staff = self.problem.in_week(t)
        demand = now.days.demand[:, t]

        def short(daily: Floats) -> list[list[float]]:
            lacking = np.maximum(demand - cover_by_day(staff, daily[:, :, t : t + 1])[:, 0], 0)
            hired = self.problem.temporary_cover[:, t] / np.maximum(lacking.sum(axis=1), 1e-9)
            return (lacking * np.maximum(1 - hired, 0)[:, None]).round(2).tolist()

        return {
            "dates": [
                f"{date.fromordinal(now.days.first + 7 * t + d):%a %Y-%m-%d}" for d in range(7)
            ],
            "hours": now.daily[:, :, t].sum(axis=1).round(6).tolist(),
            "planned": before[:, :, t].sum(axis=1).round(6).tolist(),
            "free": now.days.free[:, t].tolist(),
            "tasks": self.problem.tasks,
            "short": short(now.daily),
            "short_as_planned": short(before),
        }

    def revision(self, done: list[Step], undone: list[Step]) -> str:
        """Return a checksum of the plan and its steps, by which a page that is out of date is noticed."""
        return checksum(repr([self.id, done, undone]).encode())

    def expect(self, revision: str) -> None:
        """Raise Outdated unless the stored edits are those that the page has seen."""
        if revision != self.revision(*self.history()):
            raise Outdated(
                "The plan or its edits were changed outside this page, so nothing was saved. "
                "The page now shows those changes."
            )

    def change(self, action: str, step: Step, revision: str, week: int | None) -> dict[str, Any]:
        """Store an edit, an undo or a redo, and return its effect."""
        self.expect(revision)
        done, undone = self.history()
        if action == "edit":
            self.with_steps([*done, step])
            done, undone = [*done, step], []
        elif source := done if action == "undo" else undone:
            (undone if action == "undo" else done).append(source.pop())
        self.store(done=done, undone=undone)
        return self.answer(week)

    def store(self, **record: Any) -> None:
        """Store this plan's steps as the latest, beside those of other plans."""
        others = {
            key: steps for key, steps in self.folder.recall("edits").items() if key != self.id
        }
        self.folder.remember("edits", others | {self.id: record})

    @property
    def obstacle(self) -> str:
        """Return why nothing can be handed out, whatever the edits, or an empty text."""
        weeks = list(map(self.editor.plan.year.shown, self.editor.scenario.workforce.missing))
        return (
            f"The timesheet for week{'s' * (len(weeks) > 1)} {spans(weeks)} is missing, so every balance "
            "would be wrong. Add it under The year. If nobody worked then, add the closure to the absences."
        ) * bool(weeks)

    def keep_files(self, plan: Handout, book: str, language: str) -> dict[str, Any]:
        """Store everyone's pages and the rota beside the workbook, and return the record of the hand-out."""
        stem = book.removesuffix(".xlsx")
        pages = io.BytesIO()
        with zipfile.ZipFile(pages, "w", zipfile.ZIP_DEFLATED) as archive:
            for file, content in personal_files(plan, language, by_name=True):
                archive.writestr(file, content)
        zipped = self.folder.keep(f"{stem} pages.zip", pages.getvalue(), HANDED_OUT)
        files = {"workbook": book, "pages": zipped, "notes": plan.notes[:10], "language": language}
        if plan.days:
            rota = rota_workbook(plan, language)
            files["rota"] = self.folder.keep(f"{stem} rota.xlsx", rota, HANDED_OUT)
        return files

    def hand_out(self, revision: str, progress: dict[str, int]) -> None:
        """Store the edited plan's workbook, rota and pages in the folder, for good."""
        self.expect(revision)
        if self.obstacle:
            raise InputError(self.obstacle)
        done, undone = self.history()
        scenario = self.editor.scenario
        handed = self.folder.recall("handed-out")
        language = scenario.settings.export.language
        progress["steps"] = 3
        plan = self.editor.handout(self.with_steps(done))
        progress["done"] = 1
        name = f"plan from week {plan.year.shown(self.problem.first_week)}"
        book = self.folder.keep(f"{name}.xlsx", workbook(plan, language), HANDED_OUT)
        progress["done"] = 2
        earlier = handed.get("files", [])
        if not earlier or (earlier[-1]["workbook"], earlier[-1].get("language", "en")) != (
            book,
            language,
        ):
            files = self.keep_files(plan, book, language)
            waiting = handed.get("waiting", {}) | {scenario.staff: book}
            self.folder.remember("handed-out", {"files": [*earlier, files], "waiting": waiting})
        self.store(done=done, undone=undone, handed_out=True)
