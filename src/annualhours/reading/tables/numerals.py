"""This reads numbers as people write them."""

import math
import re
from collections.abc import Iterable
from typing import Literal

from annualhours.reading.keys.values import clock_hours
from annualhours.reading.tables.grid import DURATION, NUMBER, as_text

Unit = Literal["hours", "signed hours", "days", "share", "count"]
MARKS = {"point": ".", "comma": ","}
SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?P<gap>[{other} '’])(?:\d{{2,3}}(?P=gap))*\d{{3}})"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}

SPELT = re.compile(
    r"(?:PT)?(?:(\d+) ?(?:h|hrs?|hours?|std|u) ?)?(?:(\d+) ?(?:m|mn|mins?|minutes?) ?|(?<=[h ])([0-5]\d)$)?"
    r"(?:(\d+) ?(?:s|secs?|seconds?))?",
    re.IGNORECASE,
)


class Ambiguous(ValueError):
    """The text reads in two ways, and nothing settles which."""


def readings(text: str) -> dict[str, float]:
    """Return the text's value under each decimal mark that makes sense of it."""
    text = " ".join(text.replace("−", "-").split())
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(mark, "."))
        for mark, spelling in SPELLINGS.items()
        if spelling.fullmatch(text)
    }


def without_unit(text: str) -> str:
    return re.sub(r"\s*(%|h|hrs?|hours?)$", "", text, flags=re.IGNORECASE)


def spelt_hours(cell: str) -> float | None:
    """Return the hours in a length with units, such as 7h30, 1 h 30 min, 45m or PT7H30M."""
    if not (parts := SPELT.fullmatch(cell)) or not any(parts.groups()[1:]):
        return None
    hours, minutes, bare_minutes, seconds = (int(part or 0) for part in parts.groups())
    return hours + (minutes + bare_minutes) / 60 + seconds / 3600


def looks_numeric(cell: str) -> bool:
    return (
        cell.startswith((NUMBER, DURATION))
        or bool(readings(without_unit(cell)))
        or clock_hours(cell) is not cell
        or spelt_hours(cell) is not None
    )


def is_plain(cell: str) -> bool:
    """Return whether the cell is a number with no unit of time of its own."""
    return cell.startswith(NUMBER) or bool(readings(cell.removesuffix("%")))


def looks_like_days(cell: str) -> bool:
    """Return whether the cell is a number of days with its unit, or the sign for half a day."""
    return cell == "½" or bool(re.fullmatch(r"(?i)[\d.,]+\s*d(ays?)?", cell))


def shares_in(cells: Iterable[str]) -> set[float]:
    """Return the cells' values if each is above 0 and at most 1 or 100%, and otherwise none."""
    try:
        values = {parse_number(cell, "share", {"."}) for cell in set(cells)}
    except ValueError:
        return set()
    return values if all(0 < value <= 1 for value in values) else set()


def marks_in_use(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks that some value proves."""
    found = (readings(without_unit(cell)) for cell in cells)
    return {mark for reading in found if len(reading) == 1 for mark in reading}


def parse_number(cell: str, unit: Unit, marks: set[str], strict: bool = False) -> float:
    """Return the cell's number, or raise a ValueError that says why it has none.

    `marks` are the file's decimal marks. With `strict`, the other mark is an error.
    """
    if unit == "signed hours":
        return (-1 if cell[0] in "-−" else 1) * parse_number(
            cell.lstrip("-−+") or "-", "hours", marks, strict
        )
    if unit == "days":
        plain = re.sub(r"(?i)(?<=\d)\s*d(ays?)?$", "", cell)
        return 0.5 if cell == "½" else parse_number(plain, "share", marks, strict)
    if unit == "hours":
        hours = cell[1:] if cell[0] == DURATION else clock_hours(cell)
        if cell[0] == DURATION or not isinstance(hours, str):
            return float(hours)
        if (spelt := spelt_hours(cell)) is not None:
            return spelt
    return parse_decimal(cell, unit, marks, strict)


def parse_decimal(cell: str, unit: Unit, marks: set[str], strict: bool) -> float:
    """Return the value of a decimal number, which may end in the sign for percent or hours."""
    percent = cell.endswith("%")
    suffix_fits = unit == ("share" if percent else "hours")
    options = readings(without_unit(cell) if suffix_fits else cell)
    if options and strict and not marks & options.keys():
        raise ValueError(f'"{cell}" does not fit the key decimal.')
    if len(set(options.values())) > 1:
        if len(marks) != 1:
            low, high = sorted(options.values())
            raise Ambiguous(
                f'"{cell}" could be {low:g} or {high:g}. Set decimal: point or decimal: comma for this file.'
            )
        options = {mark: options[mark] for mark in marks}
    number = (
        float(cell[1:])
        if cell[0] == NUMBER
        else next(iter(options.values()), math.nan) / (100 if percent else 1)
    )
    if not math.isfinite(number):
        raise ValueError(
            f'"{as_text(cell)}" is not a number{" of hours" if unit == "hours" else ""}.'
        )
    return number
