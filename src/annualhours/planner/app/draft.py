"""The grid of people by weeks. Each edit is stored at once, as a step that can be undone."""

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
    for key, words in WORDS.items():
        message = message.replace(key, words)
    return message


class Draft:
    def __init__(self, folder: Folder, editor: Editor) -> None:
        self.folder, self.editor, self.problem = folder, editor, editor.problem
        self.rows = {worker: i for i, worker in enumerate(self.problem.workers)}
        self.movable = open_weeks(editor.scenario.problem.with_previous(leave=None))
        self.id = checksum(
            repr([*self.rows, editor.plan.year.origin]).encode(), editor.planned.round(3).tobytes()
        )

    def history(self) -> tuple[list[Step], list[Step]]:
        """The steps done, and those undone."""
        own = self.folder.recall("edits").get(self.id, {})
        return own.get("done", []), own.get("undone", [])

    def with_steps(self, steps: list[Step]) -> Edits:
        edits = self.editor.unedited()
        for edit in (edit for step in steps for edit in step):
            self.apply(edits, *edit)
        return edits

    def apply(self, edits: Edits, worker: str, week: int, change: Any) -> None:
        problem, first = self.problem, self.problem.first_week
        if worker not in self.rows or week not in problem.weeks:
            raise InputError(f"{worker}, week {week}: should be a week that is not worked yet.")
        i, t, place = self.rows[worker], week - first, f"{worker}, week {problem.shown(week)}"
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
                self.editor.plan.days and len(hours) == 7 and all(0 <= own <= 24 for own in hours)
            ):
                edits.set_days(i, t, np.array(hours, dtype=float).round(6))
            case int() | float() if 0 <= change <= 168:
                edits.set_week(i, t, change)
            case _:
                raise InputError(
                    f"{place}: should be 0 to 168 hours in a week, and 0 to 24 on a day."
                )

    def earlier_edits(self) -> Step:
        """The latest that were made to another plan and not handed out, as far as they fit this one."""
        others = [
            own
            for key, own in self.folder.recall("edits").items()
            if key != self.id and own["done"]
        ]
        steps = others[-1]["done"] if others and not others[-1].get("handed_out") else []
        edits, fitting = self.editor.unedited(), []
        for edit in (edit for step in steps for edit in step):
            with suppress(InputError):
                self.apply(edits, *edit)
                fitting.append(edit)
        return fitting

    def grid(self, week: int | None) -> dict[str, Any]:
        problem, plan, year = self.problem, self.editor.plan, self.editor.plan.year
        return {
            "id": self.id,
            "workers": problem.workers,
            "counts": problem.counts.tolist(),
            "weeks": [
                [year.shown(own), f"{year.first_day(own):%d %b}" if year.dated else ""]
                for own in range(1, year.length + 1)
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
        """For the edits so far, and one more that is being typed. With a `week`, its days too."""
        (done, undone), editor, first = self.history(), self.editor, self.problem.first_week - 1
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
                    self.rows[own.worker],
                    None if own.limit.startswith("year") else own.week - 1,
                    in_plain_words(own.message),
                ]
                for own in now.breaches[:MOST_BREACHES]
            ],
            "days": self.days_in(week - first - 1, now)
            if week in self.problem.weeks and week
            else None,
            "undo": bool(done),
            "redo": bool(undone),
        }

    def days_in(self, t: int, now: Edited) -> dict[str, Any] | None:
        """One week as people by days, with each task's hours short, now and as planned."""
        before = self.editor.as_planned.daily
        if not now.days or now.daily is None or before is None:
            return None
        staff, demand = self.problem.in_week(t), now.days.demand[:, t]

        def short(daily: Floats) -> Any:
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
        return checksum(repr([self.id, done, undone]).encode())

    def expect(self, revision: str) -> None:
        if revision != self.revision(*self.history()):
            raise Outdated(
                "The plan or its edits were changed outside this page, so nothing was saved. "
                "The page now shows those changes."
            )

    def change(self, action: str, step: Step, revision: str, week: int | None) -> dict[str, Any]:
        self.expect(revision)
        done, undone = self.history()
        if action == "edit":
            self.with_steps([*done, step])
            done, undone = [*done, step], []
        elif source := done if action == "undo" else undone:
            (undone if action == "undo" else done).append(source.pop())
        self.store(done=done, undone=undone)
        return self.answer(week)

    def store(self, **own: Any) -> None:
        others = {
            key: steps for key, steps in self.folder.recall("edits").items() if key != self.id
        }
        self.folder.remember("edits", others | {self.id: own})

    @property
    def obstacle(self) -> str:
        """Why nothing can be handed out, whatever the edits."""
        weeks = list(map(self.editor.plan.year.shown, self.editor.scenario.workforce.missing))
        return (
            f"The timesheet for week{'s' * (len(weeks) > 1)} {spans(weeks)} is missing, so every balance "
            "would be wrong. Add it under The year. If nobody worked then, add the closure to the absences."
        ) * bool(weeks)

    def hand_out(self, revision: str, progress: dict[str, int]) -> None:
        """The workbook and everyone's pages are kept in the folder, for good."""
        self.expect(revision)
        if self.obstacle:
            raise InputError(self.obstacle)
        done, undone = self.history()
        scenario, handed = self.editor.scenario, self.folder.recall("handed-out")
        language, progress["steps"] = scenario.settings.export.language, 3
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
            pages = io.BytesIO()
            with zipfile.ZipFile(pages, "w", zipfile.ZIP_DEFLATED) as archive:
                for file, content in personal_files(plan, language):
                    archive.writestr(file, content)
            zipped = self.folder.keep(
                f"{book.removesuffix('.xlsx')} pages.zip", pages.getvalue(), HANDED_OUT
            )
            files = {
                "workbook": book,
                "pages": zipped,
                "notes": plan.notes[:10],
                "language": language,
            }
            if plan.days:
                files["rota"] = self.folder.keep(
                    f"{book.removesuffix('.xlsx')} rota.xlsx",
                    rota_workbook(plan, language),
                    HANDED_OUT,
                )
            waiting = handed.get("waiting", {}) | {scenario.staff: book}
            self.folder.remember("handed-out", {"files": [*earlier, files], "waiting": waiting})
        self.store(done=done, undone=undone, handed_out=True)
