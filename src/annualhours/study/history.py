"""This compares the weeks gone by, as a study now has them, with the last workbook."""

from contextlib import suppress
from typing import Any

import numpy as np

from annualhours.errors import InputError
from annualhours.findings import Findings
from annualhours.reading.hours.plan_file import PlanFile
from annualhours.reading.keys.sources import Source
from annualhours.reading.reader import Reader
from annualhours.reading.tables.headings import column_key
from annualhours.study.contracted_staff import Workforce
from annualhours.study.keys.sweep import REPLICATE
from annualhours.text.phrases import plain
from annualhours.workforce.account.account import account_of
from annualhours.workforce.account.past import Past, differences
from annualhours.workforce.problem import WorkforceProblem

EXPORTED = "plan.xlsx"  # among the results
CHANGED = "the past has changed since this workbook."


def past_of(problem: WorkforceProblem, workforce: Workforce) -> Past:
    """Return each worker's account of the weeks that are worked."""
    rows = workforce.rows_of(problem)
    terms = workforce.terms
    account = account_of(
        problem, 0 * problem.availability[:, problem.ahead], terms.absence.credit[rows]
    )
    columns = {
        "due": account.due,
        "worked": account.worked,
        "credited": account.credited,
        "leave": terms.absence.holiday[rows],
        "at_work": problem.availability[:, problem.this_year] + terms.absence.credited[rows],
        "opening": problem.opening_balance,
        "carried": terms.brought.leave[rows],
    }
    accounts = {
        worker: {name: column[i] for name, column in columns.items()}
        for i, worker in enumerate(problem.workers)
    }
    return Past(accounts, problem.first_week - 1)


def last_workbook(workforce: Workforce, reader: Reader) -> tuple[str, Past, dict[str, str]] | None:
    """Return the name, account and recorded keys of the previous plan, or else of the last export."""
    files = workforce.files
    source = files.entry.previous_plan
    label = ""
    if not source and reader.output and (path := reader.output / EXPORTED).is_file():
        source = Source(file=str(path.absolute()))
        label = str(path)

    def read(findings: Findings) -> tuple[Past | None, dict[str, str]]:
        assert source
        file = PlanFile(reader, source, Findings())
        return file.past(files.year), file.recorded

    with suppress(InputError):  # a previous plan's faults are told where it is read as one
        if source:
            past, about = reader.meaning(reader.key(source, files.year, "past"), Findings(), read)
            if past and about.get("staff", files.entry.name) == files.entry.name:
                return label or source.file, past, about
    return None


def changes_since(before: Past, problem: WorkforceProblem, workforce: Workforce) -> list[str]:
    """Return a line for each person whose account of the past is no longer as it was `before`."""
    shown = list(map(problem.shown, np.arange(1, problem.demand.shape[1] + 1).tolist()))
    return differences(before, past_of(problem, workforce), shown, workforce.labels)


def warn_of_changed_past(
    staffings: list[tuple[dict[str, Any], WorkforceProblem, Workforce]],
    reader: Reader,
    findings: Findings,
) -> None:
    """Warn where the past differs from the last workbook, in the scenario that the workbook was made for."""
    if not (last := last_workbook(staffings[0][2], reader)):
        return
    label, past, about = last
    for key, problem, workforce in staffings:
        shown = {
            name: plain(value) for name, value in key.items() if name not in ("demand", REPLICATE)
        }
        if all(about.get(column_key(name), value) == value for name, value in shown.items()):
            for line in changes_since(past, problem, workforce):
                findings.warn(f"{label}: {CHANGED} {line}")
            return
