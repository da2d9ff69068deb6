"""A question is a line of the study with gaps for the user to fill in, and the choices for them."""

import json
from collections.abc import Iterable, Mapping, Sequence

from annualhours.reading.keys.values import CHOOSE
from annualhours.reading.tables.grid import as_text
from annualhours.reading.tables.roles import ColumnSample

MOST_CHOICES = 12


def line(key: str, value: object) -> str:
    """Return the key and its value as they stand in a study, which refuses any gap left in them."""
    return f"{key}: {json.dumps(value, ensure_ascii=False)}".replace(f'"{CHOOSE}"', CHOOSE)


def with_samples(name: str, cells: Iterable[str], roles: Sequence[str] = ()) -> str:
    """Return the name in quotes, with its first values and any `roles` for which alone it is offered."""
    values = [as_text(cell)[:30] for cell in list(dict.fromkeys(filter(None, cells)))[:3]]
    only = f"as {' or '.join(roles)}: " if roles else ""
    samples = f" ({only}{', '.join(values)})" if values else ""
    return json.dumps(name, ensure_ascii=False) + samples


def ask(key: str, value: object, choices: Mapping[str, Sequence[str]], otherwise: str = "") -> str:
    """Return a sentence that offers the key, and lists the choices for any gap with samples of each."""
    return offer(key, value, [with_samples(*choice) for choice in choices.items()], otherwise)


def offer(key: str, value: object, choices: Sequence[str], otherwise: str) -> str:
    setting = f"Set {line(key, value)} for this file"
    if CHOOSE not in setting:
        return f"{setting}."
    listed = "; ".join(choices[:MOST_CHOICES]) + "; ..." * (len(choices) > MOST_CHOICES)
    other = f" with {otherwise} or" if otherwise else ""
    return f"{setting}, and replace {CHOOSE}{other} with one of: {listed}."


def ask_for_columns(
    settled: Mapping[str, object],
    offered: Mapping[str, Sequence[ColumnSample]],
    otherwise: str = "null for none",
) -> str:
    """Return a question on which column has each role, or nothing if no column could have any.

    Of the columns `offered` for a role, only those whose values could have it are listed.
    `settled` is what the key `columns` is known to hold already.
    """
    fitting = {
        role: found
        for role, columns in offered.items()
        if (found := [column for column in columns if column.heading and column.could_be(role)])
    }
    if not fitting:
        return ""
    choices = []
    for column in dict.fromkeys(column for columns in offered.values() for column in columns):
        if roles := [role for role, columns in fitting.items() if column in columns]:
            only = roles if len(roles) < len(fitting) else []
            choices.append(with_samples(column.heading, column.cells, only))
    return offer("columns", {**settled, **dict.fromkeys(fitting, CHOOSE)}, choices, otherwise)


def ask_for_column(key: str, role: str, columns: Iterable[ColumnSample]) -> str:
    """Return a question on which column the key names, or nothing if none could have the role."""
    choices = {column.heading: column.cells for column in columns if column.could_be(role)}
    choices.pop("", None)
    return ask(key, CHOOSE, choices) if choices else ""
