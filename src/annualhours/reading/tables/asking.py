"""Questions: a line of the study with gaps that the user must fill in, and what each may be filled with."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from annualhours.reading.keys.values import CHOOSE
from annualhours.reading.tables.grid import as_text

MOST_CHOICES = 12


def line(key: str, value: Any) -> str:
    """As it stands in a study. One that holds CHOOSE is refused until that is replaced."""
    return f"{key}: {json.dumps(value, ensure_ascii=False)}".replace(f'"{CHOOSE}"', CHOOSE)


def with_samples(name: str, cells: Iterable[str]) -> str:
    values = [as_text(cell)[:30] for cell in list(dict.fromkeys(filter(None, cells)))[:3]]
    return json.dumps(name, ensure_ascii=False) + f" ({', '.join(values)})" * bool(values)


def ask(key: str, value: Any, choices: Mapping[str, Sequence[str]], otherwise: str = "") -> str:
    """`choices` has sample values for each. Where `value` has no gap, it is simply offered."""
    offer = f"Set {line(key, value)} for this file"
    if CHOOSE not in offer:
        return f"{offer}."
    listed = "; ".join(with_samples(*own) for own in list(choices.items())[:MOST_CHOICES])
    more = "; ..." * (len(choices) > MOST_CHOICES)
    return f"{offer}, and replace {CHOOSE}{f' with {otherwise} or' * bool(otherwise)} with one of: {listed}{more}."
