"""Whether a row of leave or of a timesheet stands, by the word for its status."""

import re

import numpy as np

from annualhours.keys.values import name_key
from annualhours.phrases import counted
from annualhours.tables.headings import quoted
from annualhours.tables.table import Table

VOID = re.compile(
    r"(auto.?)?(reject|cancel|declin|deni|deny|withdr|refus|delet|revok|void|not approved|"
    r"disapprov|abgelehnt|storniert|annul|afgewezen|geannuleerd|rechazad)\w*( by .*)?"
)
PENDING = re.compile(
    r".*\b(pending|request|submitted|waiting|awaiting|open|draft|planned|tentative|unapproved|no|false|beantragt|attente)\w*\b.*"
)
STANDING = re.compile(
    r"(auto.?)?(approved|accepted|confirmed|taken|booked|granted|authori[sz]ed|completed?|paid|posted|scheduled|yes|true|y|x|ok|genehmigt|approuvé|validé|goedgekeurd|)"
)
GONE = re.compile(r"(inactive|terminated|left|leaver|former|resigned|retired)")
FLAG = re.compile(r"(is_?)?(cancel+ed|rejected|deleted|void(ed)?|inactive|terminated|active)\??")
VOID_STAMP = re.compile(r"(date_)?(cancel|reject|declin|withdr|delet)[a-z]*_(on|at|by|date|reason)")


def leave_out_void(table: Table) -> None:
    """A status that `where` has selected is the user's own choice."""
    if (column := table.find("status")) is None or column in table.selected:
        return
    codes, labels = table.labels(column)
    keys = list(map(name_key, labels))
    void = np.array([bool(VOID.fullmatch(key)) for key in keys], dtype=bool)
    doubtful = ~void & np.array([not STANDING.fullmatch(key) for key in keys], dtype=bool)
    pending = doubtful & np.array([bool(PENDING.fullmatch(key)) for key in keys], dtype=bool)
    good = [
        label for label, left in zip(labels, void | doubtful, strict=True) if label and not left
    ]
    advice = (
        "To leave them out, set where: "
        f'{{"{table.header[column]}": [{quoted(good) or "the statuses that count"}]}} for this file.'
    )
    for chosen, what in (
        (pending, "not yet approved"),
        (doubtful & ~pending, "of a status that is not known"),
    ):
        if chosen.any():
            named = quoted(np.array(labels)[chosen][:5])
            table.warn(
                column,
                f"{counted(int(chosen[codes].sum()), 'row')} {what} ({named}) counted. {advice}",
            )
    table.leave_out(void[codes], f"with the status {quoted(np.array(labels)[void][:5])}")


def doubt_status(table: Table, column: int) -> str | None:
    """An unused column may mark rows that should not count."""
    if VOID_STAMP.fullmatch(table.keys[column]):
        return (
            "may mark rows that do not stand, and every row is counted. "
            f'To keep only its blanks, set where: {{"{table.header[column]}": [null]}}.'
        )
    labels = table.labels(column)[1] if len(set(table.sample(column))) < 30 else []
    marked = [
        label
        for label in labels
        if VOID.fullmatch(name_key(label)) or GONE.fullmatch(name_key(label))
    ]
    if marked or (FLAG.fullmatch(table.keys[column]) and len(labels) > 1):
        return (
            f"has {quoted((marked or labels)[:3])}, and every row is counted. "
            f'Keep only some with where: {{"{table.header[column]}": [...]}}.'
        )
    return None
