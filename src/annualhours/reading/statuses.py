"""The word for its status says whether a row of leave or of a timesheet stands."""

from collections.abc import Callable
from itertools import compress

import numpy as np

from annualhours.core.arrays import Flags, Floats
from annualhours.reading.keys.values import CHOOSE
from annualhours.reading.tables.asking import ask, line
from annualhours.reading.tables.headings import quoted
from annualhours.reading.tables.row_warnings import warn_of_rows
from annualhours.reading.tables.table import Table
from annualhours.reading.words.vocabulary import KNOWN, SETTLED
from annualhours.text import phrases


def leave_out_void(table: Table, void: Flags) -> None:
    """Leave out the `void` rows, with a note that names their statuses."""
    if void.any() and (column := table.find("status")) is not None:
        statuses = table.cells[column].filter(void).unique()[:5].to_pylist()
        table.leave_out(void, f"with the status {quoted(statuses)}")


def may_mark_void(table: Table) -> bool:
    """Return whether an unused column holds a word such as Cancelled."""
    return any(holds_statuses(table, column) for column in table.unused)


def holds_statuses(table: Table, column: int) -> bool:
    return any(KNOWN.has("statuses.void", label) for label in set(table.sample(column)[:200]))


def rejected_rows(table: Table) -> Flags:
    """Return the rows that were rejected or cancelled, unless `where` has selected by status."""
    if (column := status_column(table)) is None:
        return np.zeros(len(table), dtype=bool)
    codes, labels = table.labels(column)
    void = [table.words.has("statuses.void", label) for label in labels]
    new = [
        label
        for label in compress(labels, void)
        if table.is_new(column, "status") or not SETTLED.has("statuses.void", label)
    ]
    if new:
        kept = [label for label, left in zip(labels, void, strict=True) if not left]
        table.new_words.others.append(
            f"{quoted(new[:5])} as rows to leave out. To confirm it, set {keeping(table, column, kept)}."
        )
    return np.array(void, dtype=bool)[codes]


def status_column(table: Table) -> int | None:
    """Return the column of statuses, unless the user has chosen among them with `where`."""
    column = table.find("status")
    return None if column in table.selected else column


def keeping(table: Table, column: int, labels: list[str]) -> str:
    """Return the line of a study that keeps only the rows with these labels."""
    values = [label or None for label in labels] or [CHOOSE]
    return line("where", table.source.where | {table.header[column]: values})


def warn_of_statuses(
    table: Table,
    at_stake: Floats,
    inside: Flags | None = None,
    shown: Callable[[float], str] = phrases.hours,
) -> None:
    """Warn of rows that count though they are not yet approved, or their status is not known.

    The other arguments are those of `about_rows`.
    """
    if (column := status_column(table)) is None:
        return
    codes, labels = table.labels(column)
    counting = [label for label in labels if not table.words.has("statuses.void", label)]
    doubtful = [label for label in counting if label and not KNOWN.has("statuses.standing", label)]
    waiting = [label for label in doubtful if KNOWN.mentions("statuses.pending", label)]
    unknown = [label for label in doubtful if label not in waiting]

    def warn(chosen: list[str], what: str, advice: str) -> None:
        rows = np.isin(labels, chosen)[codes]
        cause = f"{what} ({quoted(chosen[:5])}) is counted"
        warn_of_rows(table, column, rows, cause, at_stake, advice, inside=inside, shown=shown)

    if waiting:
        advice = "If that is right, put the column under ignore."
        if kept := [label for label in counting if label not in waiting]:
            advice = f"To leave them out, set {keeping(table, column, kept)} for this file."
        warn(waiting, "what is not yet approved", advice)
    if unknown:
        where = table.source.where | {table.header[column]: [CHOOSE]}
        question = ask("where", where, dict.fromkeys(filter(None, labels), ()))
        warn(unknown, "a status that is not known", f"Say which count. {question}")
