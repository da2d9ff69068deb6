"""Numbers as people write them."""

import math
import re
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from typing import Any, Literal

from annualhours.inputs.keys import clock_hours

Unit = Literal["hours", "share", "count"]
MARKS = {"point": ".", "comma": ","}
SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?P<gap>[{other} '’])(?:\d{{2,3}}(?P=gap))*\d{{3}})"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


class Ambiguous(ValueError):
    """The text reads in two ways, and nothing settles which."""


def readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that makes sense of the text."""
    text = " ".join(text.replace("−", "-").split())
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(mark, "."))
        for mark, spelling in SPELLINGS.items()
        if spelling.fullmatch(text)
    }


def without_unit(text: str) -> str:
    return re.sub(r"\s*(%|h|hrs?|hours?)$", "", text, flags=re.IGNORECASE)


def looks_numeric(value: Any) -> bool:
    if isinstance(value, str):
        return bool(readings(without_unit(value))) or clock_hours(value) is not value
    return isinstance(value, int | float | time | timedelta) and not isinstance(value, bool)


def marks_in_use(values: Iterable[Any]) -> set[str]:
    """The decimal marks that some value proves."""
    found = (readings(without_unit(value)) for value in set(values) if isinstance(value, str))
    return {mark for reading in found if len(reading) == 1 for mark in reading}


def parse_number(value: Any, unit: Unit, marks: set[str], strict: bool = False) -> float:
    """`marks` are the file's decimal marks; with `strict`, the other one is an error."""
    if unit == "hours" and (hours := duration(value)) is not None:
        return hours
    number = None
    if isinstance(value, str):
        percent = value.endswith("%")
        suffix_fits = unit == ("share" if percent else "hours")
        options = readings(without_unit(value) if suffix_fits else value)
        if options and strict and not marks & options.keys():
            raise ValueError(f'"{value}" does not fit the key decimal.')
        if len(set(options.values())) > 1:
            if len(marks) != 1:
                low, high = sorted(options.values())
                raise Ambiguous(
                    f'"{value}" could be {low:g} or {high:g}. '
                    "Set decimal: point or decimal: comma for this file."
                )
            options = {mark: options[mark] for mark in marks}
        if options:
            number = options.popitem()[1] / (100 if percent else 1)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        number = float(value)
    if number is None or not math.isfinite(number):
        raise ValueError(f'"{value}" is not a number{" of hours" if unit == "hours" else ""}.')
    return number


def duration(value: Any) -> float | None:
    """Hours from `37:30`, also after a spreadsheet has made a time of it."""
    if isinstance(value, str):
        hours = clock_hours(re.sub(r"^(\d+) ?h ?(\d\d)$", r"\1:\2", value))
        return None if isinstance(hours, str) else float(hours)
    if isinstance(value, time):
        return value.hour + value.minute / 60 + value.second / 3600
    if isinstance(value, datetime) and value.year == 1900:
        # Spreadsheets count a 29 February 1900 that never was.
        value = value - datetime(1899, 12, 31 if value.month < 3 else 30)
    return value.total_seconds() / 3600 if isinstance(value, timedelta) else None
