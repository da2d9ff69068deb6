"""This module settles how each kind of absence is treated: as the study says, with advice from its words."""

from collections.abc import Sequence

import numpy as np

from annualhours.core.arrays import Floats, Ints
from annualhours.reading.absences.spell_times import warn_of_days
from annualhours.reading.keys.sources import Absences
from annualhours.reading.keys.values import CHOOSE, name_key
from annualhours.reading.tables.asking import ask
from annualhours.reading.tables.grid import filled
from annualhours.reading.tables.headings import did_you_mean, quoted
from annualhours.reading.tables.table import Table
from annualhours.reading.words.vocabulary import KNOWN

TREATMENTS = {
    "holiday": "uses up leave",
    "credited": "counts as worked",
    "unpaid": "is no longer due",
    "time-off": "is worked at another time",
    "wish": "is a request for holiday",
    "present": "is no absence",
}
HOLIDAY, CREDITED, UNPAID, TIME_OFF, WISH, PRESENT = range(len(TREATMENTS))


def guess_treatment(kind: str) -> str | None:
    """Return the treatment that the words of a kind suggest, or None. Sick leave is sickness before it is leave."""
    for topic in ("unpaid", "sick", "credited", "time-off", "wish"):
        if KNOWN.mentions(f"kinds.{topic}", kind):
            return topic.replace("sick", "credited")
    return next(
        (topic for topic in ("present", "holiday") if KNOWN.has(f"kinds.{topic}", kind)), None
    )


def stated_treatments(entry: Absences) -> dict[str, str]:
    """Return the treatment of each kind that the study names, by the kind's key."""
    named = dict.fromkeys(entry.credited or [], "credited") | dict(entry.kinds or {})
    return {name_key(kind): treatment for kind, treatment in named.items()}


def ask_kinds(entry: Absences, kinds: Sequence[str], plain: bool = True) -> str:
    """Return the question of how the kinds are treated.

    A kind is filled in only if it is a word that we know, and the file is `plain` about it.
    """
    named = stated_treatments(entry)
    wanted = dict(entry.kinds or {}) | {
        kind: (plain and len(kind) > 1 and guess_treatment(kind)) or CHOOSE
        for kind in {name_key(kind): kind for kind in kinds}.values()
        if kind and name_key(kind) not in named
    }
    return ask("kinds", wanted, {name: [meaning] for name, meaning in TREATMENTS.items()})


def read_kinds(table: Table, entry: Absences) -> Ints:
    """Return the place in TREATMENTS of each row's kind. A kind that the study does not name is holiday."""
    named = stated_treatments(entry)
    if (column := table.find("kind")) is None:
        if named and len(table):
            key = "kinds" if entry.kinds else "credited"
            table.error(None, f'{key} needs a column "kind". {table.ask(["kind"])}')
        return np.full(len(table), HOLIDAY)
    codes, labels = table.labels(column)
    if table.findings.listings is not None:
        table.findings.listings[table.label].kinds = {
            kind: settled_treatment(entry, kind) for kind in labels if kind
        }
    unnamed = list(
        {name_key(kind): kind for kind in labels if kind and name_key(kind) not in named}.values()
    )
    if entry.kinds is not None:
        refuse_unnamed_kinds(table, entry, column)
    elif len(unnamed) > 1 or any(guess_treatment(kind) != "holiday" for kind in unnamed):
        sick = [kind for kind in unnamed if KNOWN.mentions("kinds.sick", kind)]
        why = f" {quoted(sick[:4])} looks like sickness, whose hours the law may forbid you to have worked back."
        table.warn(
            column,
            f"{quoted(unnamed[:8])} {'are all' if unnamed[1:] else 'is'} read as holiday, which uses up leave."
            f"{why * bool(sick)} {ask_kinds(entry, labels)}",
        )
    for kind in entry.credited or []:
        if name_key(kind) not in map(name_key, labels) and (hint := did_you_mean(kind, unnamed)):
            table.warn(column, f'no row has the credited kind "{kind}".{hint}')
    treatments = [list(TREATMENTS).index(named.get(name_key(kind), "holiday")) for kind in labels]
    return np.array(treatments, dtype=int)[codes]


def settled_treatment(entry: Absences, kind: str) -> str:
    """Return the treatment of a kind, or "" if it is in doubt."""
    is_holiday = entry.kinds is None and guess_treatment(kind) == "holiday"
    return stated_treatments(entry).get(name_key(kind), "holiday" if is_holiday else "")


def refuse_unnamed_kinds(table: Table, entry: Absences, column: int) -> None:
    """Report the rows whose kind is not under the key `kinds`."""
    codes, labels = table.labels(column)
    named = stated_treatments(entry)
    unnamed = np.array([bool(kind) and name_key(kind) not in named for kind in labels], dtype=bool)
    table.fault(
        unnamed[codes],
        column,
        lambda row: f'"{labels[codes[row]]}" is not under kinds. {ask_kinds(entry, labels)}',
    )


def warn_of_blank_kinds(table: Table, entry: Absences, days: Floats) -> None:
    """Warn of the rows that have no kind, in a study that says how every kind is treated."""
    if entry.kinds is not None and (column := table.find("kind")) is not None:
        advice = "That is read as holiday. If it is not, fill it in."
        warn_of_days(table, column, ~filled(table.cells[column]), "is blank", days, advice)
