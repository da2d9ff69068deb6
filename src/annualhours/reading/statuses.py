"""Whether a row of leave or of a timesheet stands, by the word for its status."""

import numpy as np

from annualhours.core.arrays import Flags
from annualhours.reading.keys.values import CHOOSE
from annualhours.reading.tables.asking import ask, line
from annualhours.reading.tables.headings import quoted
from annualhours.reading.tables.table import Table
from annualhours.reading.words.vocabulary import KNOWN, SETTLED
from annualhours.text.phrases import counted


def leave_out_void(table: Table, void: Flags) -> None:
    if void.any() and (column := table.find("status")) is not None:
        statuses = table.cells[column].filter(void).unique()[:5].to_pylist()
        table.leave_out(void, f"with the status {quoted(statuses)}")


def may_mark_void(table: Table) -> bool:
    """Whether an unused column holds a word such as Cancelled."""
    return any(holds_statuses(table, column) for column in table.unused)


def holds_statuses(table: Table, column: int) -> bool:
    return any(KNOWN.has("statuses.void", label) for label in set(table.sample(column)[:200]))


def void_rows(table: Table) -> Flags:
    """Those that were rejected or cancelled. A status that `where` has selected is the user's own choice."""
    if (column := table.find("status")) is None or column in table.selected:
        return np.zeros(len(table), dtype=bool)
    codes, labels = table.labels(column)
    void = np.array([table.words.has("statuses.void", label) for label in labels], dtype=bool)
    standing = np.array(
        [not label or KNOWN.has("statuses.standing", label) for label in labels], dtype=bool
    )
    pending = np.array([KNOWN.mentions("statuses.pending", label) for label in labels], dtype=bool)

    def where(kept: Flags) -> str:
        values = [labels[n] or None for n in np.flatnonzero(kept)]
        return line("where", table.source.where | {table.header[column]: values or [CHOOSE]})

    def count(chosen: Flags, what: str) -> str:
        return f"{counted(int(chosen[codes].sum()), 'row')} {what} ({quoted(np.array(labels)[chosen][:5])}) counted."

    if (waiting := pending & ~void & ~standing).any():
        kept = ~void & ~waiting
        advice = (
            f"To leave them out, set {where(kept)} for this file."
            if kept.any()
            else "If that is right, put the column under ignore."
        )
        table.warn(column, f"{count(waiting, 'not yet approved')} {advice}")
    if (unknown := ~pending & ~void & ~standing).any():
        question = ask(
            "where",
            table.source.where | {table.header[column]: [CHOOSE]},
            dict.fromkeys(filter(None, labels), ()),
        )
        table.warn(
            column, f"{count(unknown, 'of a status that is not known')} Say which count. {question}"
        )
    new = [
        label
        for label, left in zip(labels, void, strict=True)
        if left and (table.is_new(column, "status") or not SETTLED.has("statuses.void", label))
    ]
    if new:
        table.new_words.others.append(
            f"{quoted(new[:5])} as rows to leave out. To confirm it, set {where(~void)}."
        )
    return void[codes]
