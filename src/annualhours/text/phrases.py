"""This words numbers and lists as messages show them."""

import difflib
from collections.abc import Iterable, Mapping
from itertools import groupby


def abridged(lines: list[str], most: int) -> list[str]:
    return lines if len(lines) <= most else [*lines[:most], f"... and {len(lines) - most:,} more."]


def hours(value: float) -> str:
    """Return hours as messages show them, such as 1,607 h or 37.5 h."""
    return f"{round(value, 2) + 0.0:,.2f}".rstrip("0").rstrip(".") + " h"


def counted(number: float, noun: str) -> str:
    return f"{number:,.10g} {noun}{'' if number == 1 else 's'}"


def spans(numbers: list[int], most: int | None = 12) -> str:
    """Return numbers with their runs shortened, so that 1, 2, 3, 7 give `1-3, 7`."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0])]
    parts = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return ", ".join(parts[:most]) + (", ..." if most and len(parts) > most else "")


def plain(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def settings_at(values: Mapping[str, object]) -> str:
    return ", ".join(f"{key} = {plain(value)}" for key, value in values.items())


def nearest(name: str, known: Iterable[str]) -> str:
    """Return a hint such as `. Did you mean MIPFocus?`, or nothing if no known name is close."""
    spelt = {option.lower(): option for option in known}
    close = difflib.get_close_matches(name.lower(), spelt, 1)
    return f". Did you mean {spelt[close[0]]}?" if close else ""
