"""How each kind of absence is treated: as the study says, with advice from the words for it."""

from collections.abc import Sequence

import numpy as np

from annualhours.core.arrays import Ints
from annualhours.reading.keys.sources import Absences
from annualhours.reading.keys.values import CHOOSE, name_key
from annualhours.reading.tables.asking import ask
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


def guess(kind: str) -> str | None:
    """The treatment that its words suggest. Sick leave is sickness before it is leave."""
    for topic in ("unpaid", "sick", "credited", "time-off", "wish"):
        if KNOWN.mentions(f"kinds.{topic}", kind):
            return topic.replace("sick", "credited")
    return next(
        (topic for topic in ("present", "holiday") if KNOWN.has(f"kinds.{topic}", kind)), None
    )


def stated(entry: Absences) -> dict[str, str]:
    """By the key of each kind that the study names."""
    named = dict.fromkeys(entry.credited or [], "credited") | dict(entry.kinds or {})
    return {name_key(kind): treatment for kind, treatment in named.items()}


def ask_kinds(entry: Absences, kinds: Sequence[str], plain: bool = True) -> str:
    """A kind is filled in only if it is a word that we know, and the file is `plain` about it."""
    named = stated(entry)
    wanted = dict(entry.kinds or {}) | {
        kind: (plain and len(kind) > 1 and guess(kind)) or CHOOSE
        for kind in {name_key(kind): kind for kind in kinds}.values()
        if kind and name_key(kind) not in named
    }
    return ask("kinds", wanted, {name: [meaning] for name, meaning in TREATMENTS.items()})


def read_kinds(table: Table, entry: Absences) -> Ints:
    """Each row's place in TREATMENTS."""
    named = stated(entry)
    if (column := table.find("kind")) is None:
        if named and len(table):
            key = "kinds" if entry.kinds else "credited"
            table.error(
                None,
                f'{key} needs a column "kind". {table.ask(["kind"])}',
            )
        return np.full(len(table), HOLIDAY)
    codes, labels = table.labels(column)
    others = list(
        {name_key(own): own for own in labels if own and name_key(own) not in named}.values()
    )
    if table.findings.listings is not None:
        table.findings.listings[table.label].kinds = {
            own: named.get(
                name_key(own), "holiday" * (entry.kinds is None and guess(own) == "holiday")
            )
            for own in labels
            if own
        }
    line = ask_kinds(entry, labels)
    if entry.kinds is not None:
        unlisted = np.array(
            [bool(own) and name_key(own) not in named for own in labels], dtype=bool
        )[codes]
        table.fault(
            unlisted, column, lambda row: f'"{labels[codes[row]]}" is not under kinds. {line}'
        )
        if "" in labels:
            table.warn(
                column,
                f"is blank in row {table.numbers[codes == labels.index('')][0]}, which is read as holiday.",
            )
    elif len(others) > 1 or any(guess(own) != "holiday" for own in others):
        sick = [own for own in others if KNOWN.mentions("kinds.sick", own)]
        why = f" {quoted(sick[:4])} looks like sickness, whose hours the law may forbid you to have worked back."
        table.warn(
            column,
            f"{quoted(others[:8])} {'are all' if others[1:] else 'is'} read as holiday, which uses up leave."
            f"{why * bool(sick)} {line}",
        )
    for kind in (
        kind for kind in entry.credited or [] if name_key(kind) not in map(name_key, labels)
    ):
        if hint := did_you_mean(kind, others):
            table.warn(column, f'no row has the credited kind "{kind}".{hint}')
    treatments = [list(TREATMENTS).index(named.get(name_key(own), "holiday")) for own in labels]
    return np.array(treatments, dtype=int)[codes]
