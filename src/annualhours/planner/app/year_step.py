"""This answers the page's step "The year": the statement, the leave ahead, and opening and renewing next year."""

from datetime import timedelta
from pathlib import Path
from typing import Any

from annualhours.errors import InputError
from annualhours.planner.app.folder import Folder
from annualhours.planner.app.tables import shown
from annualhours.planner.handout.payroll import leavers_in, period, rows_of
from annualhours.planner.handout.saving import write_new
from annualhours.planner.next_year.carrying import TO_SETTLE, most_to_carry, renew
from annualhours.planner.next_year.opening import NextYear
from annualhours.study.carried_over import RECORD_FILE, record_in, without_programs
from annualhours.study.keys.study_file import read_settings
from annualhours.study.statement import statement_of
from annualhours.study.study import Study


def statements(study: Study) -> list[dict[str, Any]]:
    """Return the statement of each staff that has worked a week, as the page shows it."""
    found = []
    for staff in study.staff_files:
        if (scenario := study.scenario(staff=staff)).problem.first_week > 1:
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
                    "staff": staff,
                    "period": period(scenario),
                    "columns": list(statement),
                    "rows": rows,
                    "leavers": leavers_in(scenario, statement),
                }
            )
    return found


def leave_ahead(study: Study) -> dict[str, list[tuple[str, bool, str]]]:
    """Return, by staff, each worker who has leave ahead that a plan proposed, whether it is agreed, and their name."""
    found = {}
    for staff in study.staff_files:
        scenario = study.scenario(staff=staff)
        proposed, kept, _ = scenario.workforce.inherited
        if proposed is not None:
            rows = scenario.workforce.rows_of(scenario.problem)
            names = scenario.workforce.files.roster.display_names
            agreed = list(map(any, kept[rows, scenario.problem.first_week - 1 :]))
            found[staff] = [
                (worker, agreed[i], names[worker])
                for i, worker in enumerate(scenario.problem.workers)
                if agreed[i] or proposed[rows[i]].any()
            ]
    return found


def next_years_folder(folder: Folder, study: Study) -> Path:
    """Return where next year is kept, which is beside this year's folder or, for the first year, within it."""
    year = study.year
    name = str((year.last + timedelta(days=1)).year) if year.dated else f"after {folder.home.name}"
    home = folder.home if folder.home == folder.root else folder.home.parent
    record = record_in(target := folder.inside(home / name))
    # Years that are shorter than twelve months share a number, and so do two studies of one year.
    if target == folder.home or (
        record and record.last_study(target).resolve() != folder.path.resolve()
    ):
        return folder.inside(home / f"after {folder.home.name}")
    return target


def neighbours(folder: Folder, study: Study | None) -> dict[str, Any]:
    """Return next year's study if it is open, and whether this year has a list of what last year left to settle."""
    following = None
    if study and ((target := next_years_folder(folder, study)) / RECORD_FILE).is_file():
        following = (target / "study.yaml").relative_to(folder.root).as_posix()
    return {"next_year": following, "to_settle": (folder.home / TO_SETTLE).is_file()}


def open_next_year(folder: Folder, study: Study, carry: str) -> dict[str, Any]:
    """Write next year's study, and return its path and what the planner should know of it."""
    target = next_years_folder(folder, study)
    following = NextYear(study, most_to_carry(carry, "The most to carry"), target)
    write_new(target, following.files)
    settle = [f"To settle with {sentence}" for sentence in following.carryover.to_settle]
    return {
        "study": (target / "study.yaml").relative_to(folder.root).as_posix(),
        "notes": following.notes + settle,
    }


def renew_from_last_year(folder: Folder) -> list[str]:
    """Bring what this year carries from the last up to date, and return what was done."""
    record = record_in(folder.home)
    if not record or not (path := record.last_study(folder.home)).is_file():
        raise InputError("Last year's study is no longer where it was, so nothing was renewed.")
    last_year = Study(without_programs(read_settings(path)), path.parent)
    return renew(last_year, path, None, folder.home)
