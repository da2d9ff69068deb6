"""This writes the statement as a workbook for payroll."""

from typing import Any

import numpy as np

from annualhours.planner.handout.sheets import Book
from annualhours.study.carried_over import is_provisional
from annualhours.study.scenario import Scenario
from annualhours.study.statement import leave_part
from annualhours.text.phrases import hours as h

MEANINGS = [
    "These are hours, and leave in weeks. What is paid for them is for payroll to work out.",
    "balance = opening + worked + credited − weekly_overtime − due. Each row is per person.",
    "weekly_overtime is to be paid as it arises, and is no part of the balance.",
    "The hours due are net of all leave, so leave_left is never to be added to the balance.",
    "Of leave_left, leave_booked is booked for later. leave_to_book is the rest, and below 0 if too much is booked.",
    "Someone with a date under left_on has left, and hours_to_settle is all that there is to settle.",
    "of_which_leave is the part of that for leave not taken or, below 0, taken beyond their due. Do not add it.",
]


def rows_of(statement: dict[str, Any]) -> list[tuple[Any, ...]]:
    """Return the statement's columns as rows of plain values."""
    columns = (
        column.tolist() if isinstance(column, np.ndarray) else column
        for column in statement.values()
    )
    return list(zip(*columns, strict=True))


def leavers_in(scenario: Scenario, statement: dict[str, Any]) -> list[str]:
    """Return a sentence for each person who has left, with the hours to settle."""
    columns = ("worker", "left_on", "hours_to_settle", "of_which_leave", "leave_left")
    return [
        f"{scenario.workforce.labels[worker]} left on {day}: {h(total)} to settle{leave_part(*leave)}."
        for worker, day, total, *leave in zip(*(statement[name] for name in columns), strict=True)
        if day
    ]


def period(scenario: Scenario) -> str:
    """Return the dates or weeks that a scenario's statement covers, in words."""
    year = scenario.year
    done = scenario.problem.first_week - 1
    if not done:
        return "no week yet: name the timesheets under worked"
    last = min(year.origin + 7 * done, year.stop) - 1
    span = f"{year.start} to {year.named(last)}" if year.dated else f"weeks 1 to {done}"
    if is_provisional(scenario):
        span += ", from provisional opening balances"
    return f"the whole year, {span}" if scenario.is_over else span


def statement_workbook(scenario: Scenario, statement: dict[str, Any]) -> bytes:
    """Return the statement as an xlsx file, with a sheet that explains its columns."""
    book = Book()
    tiers = scenario.costs.overtime if scenario.costs else ()
    book.listing("Statement", list(statement), rows_of(statement)).set_landscape()
    starts = [0, *(end for end, _ in tiers)]
    meanings = [
        f"balance_tier_{n + 1} is the balance above {h(starts[n])}{f', up to {h(end)}' * bool(np.isfinite(end))}."
        for n, (end, _) in enumerate(tiers)
        if len(tiers) > 1
    ]
    warnings = [f"Warning: {warning}" for warning in scenario.context.warnings]
    book.about(
        {"staff": scenario.staff, "covers": period(scenario)},
        [*leavers_in(scenario, statement), *MEANINGS, *meanings, *warnings],
    )
    return book.closed()
