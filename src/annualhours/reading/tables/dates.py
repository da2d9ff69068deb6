"""This reads one date, week or month, as people write it."""

import calendar
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from annualhours.reading.tables.grid import DURATION, NUMBER, as_text
from annualhours.reading.tables.numerals import Ambiguous
from annualhours.reading.words import months

WEEK_WORD = r"(?:W|KW|CW|wk|week|S|sem|semaine|semana|woche|v|vko|uge|uke|vecka)\.? ?"
WEEKDAY = re.compile(
    r"^[^\W\d]{2,}(?:-feira)?\.?,? +(?=\d+[/.-] ?\d+[/.-])|(?<=\d),? \(?[^\W\d]{2,}\.?\)?$"
)
SHORT_DATE = re.compile(r"(\d{1,2})([/.-]) ?(\d{1,2})\2 ?(\d{4}|\d{2})\.?")
YEAR_FIRST = re.compile(r"(\d{4})([/.-]) ?(\d{1,2})\2 ?(\d{1,2})\.?|((?:19|20)\d\d)()(\d\d)(\d\d)")
ISO_WEEK = re.compile(
    rf"(?P<year>\d{{4}})[-/ ]?{WEEK_WORD}(?P<week>\d{{1,2}})(?:-(?P<day>[1-7]))?", re.I
)
ISO_WEEK_LAST = re.compile(
    rf"{WEEK_WORD}(?P<week>\d{{1,2}}),?[-/ ](?P<year>\d{{4}})(?P<day>)", re.I
)
YEAR = re.compile(r"20\d\d")
WEEK_NUMBER = re.compile(rf"(?:{WEEK_WORD})?([-+−]?\d{{1,12}})(?:[.,]0{{1,2}})?", re.I)
PERIOD = re.compile(
    r"(?P<year>(?:19|20)\d\d)(?:[-/.M ](?P<a>\d\d?)|(?P<b>\d\d))|(?P<c>\d\d?)[-/.](?P<late>(?:19|20)\d\d)"
)
CLOCK = r"(\d{1,2})(?:[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?|(?=\s?[ap]\.?m))\s?(?:([ap])\.?m\.?)?"
ZONE = r"(?:\s?(?:Z|UTC|GMT|CES?T|BST|[ECMP][SD]T|Uhr))?(?:\s?[+-]\d\d(?::?\d\d)?)?"
TIME_OF_DAY = re.compile(
    rf"{CLOCK}(?:\s?(?:-|–|to)\s?\d{{1,2}}[:h]\d\d(?::\d\d)?\s?(?:[ap]m)?|{ZONE})", re.I
)
TIMED = re.compile(rf"(?:,?\s+(?:at\s)?|(?<=\d)T)({TIME_OF_DAY.pattern})(?=$|\s\d{{4}}$)", re.I)
SERIALS = range(30_000, 80_000)  # a spreadsheet's day numbers for 1982 to 2119
SERIAL_ZERO = date(1899, 12, 30).toordinal()
UNTIMED = -1


class Kind(IntEnum):
    """This is the span of time that a cell stands for."""

    NONE = 0
    WEEK = 1  # by its number in the study's calendar
    ISO_WEEK = 2
    MONTH = 3
    DAY = 4


class When(NamedTuple):
    """This is the week, month or day that one cell names."""

    kind: Kind
    value: int  # the week's number, or the ordinal of the first day
    clock: int = UNTIMED  # seconds


class Spelling(NamedTuple):
    """This is what a column's heading and its other values say of how to read one value."""

    orders: frozenset[str] = frozenset()
    language: str = "en"
    period: Kind = Kind.NONE  # what 2027-01 and 202701 stand for
    serials: bool = False  # a five-digit number is a date that has lost its format


def orders_in_use(texts: Iterable[str]) -> frozenset[str]:
    """Return day-first, month-first or both, as the values prove. Dotted dates are day-first."""
    dates = [m for text in texts if (m := SHORT_DATE.fullmatch(WEEKDAY.sub("", untimed(text)[0])))]
    proven = {"day-first" for match in dates if int(match[1]) > 12 >= int(match[3])}
    proven |= {"month-first" for match in dates if int(match[3]) > 12 >= int(match[1])}
    dotted = dates and all(match[2] == "." for match in dates)
    return frozenset(proven or ["day-first"] * bool(dotted))


def name_words(text: str) -> tuple[str, ...]:
    """Return the words of a text that could be a date or month with a name in it."""
    text = untimed(text)[0]
    numbers = re.findall(r"\d+", text)
    shaped = len(text) < 50 and (
        len(numbers) == 2 or (len(numbers) == 1 and len(numbers[0]) in (2, 4))
    )
    if (
        not shaped
        or max(map(len, numbers)) > 4
        or ISO_WEEK.fullmatch(text)
        or ISO_WEEK_LAST.fullmatch(text)
    ):
        return ()
    found = months.words(text)
    return (
        tuple(found)
        if any(len(word) > 2 for word in found) and not WEEK_NUMBER.fullmatch(text)
        else ()
    )


@lru_cache(maxsize=4096)  # a column's first cells are asked about for several roles
def looks_dated(text: str, language: str | None = None) -> bool:
    """Return whether the text is a date, an ISO week or a month under any reading."""
    if not re.search(r"\d.*\d.*\d", text) or text[0] in NUMBER + DURATION:
        return False
    if WEEK_NUMBER.fullmatch(text) and not YEAR_FIRST.fullmatch(text):
        return False
    if re.fullmatch(r"\d+\.\d+", text):  # 2027.01 may be an amount
        return False
    named = name_words(text)
    for code in [language] if language else months.languages_for({named}) if named else ["en"]:
        with suppress(ValueError):
            return bool(
                parse_when(
                    text,
                    Spelling(orders_in_use([text]) or frozenset(["day-first"]), code, Kind.MONTH),
                )
            )
    return False


def time_of_day(text: str) -> int | None:
    """Return the seconds since midnight, or None. A span such as 09:00-09:30 gives its start."""
    if text.startswith(DURATION):
        return round(float(text[1:]) * 3600)
    if not (clock := TIME_OF_DAY.fullmatch(" ".join(text.split()))):
        return None
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
    if hour > (12 if clock[4] else 24) or max(minute, second) > 59:
        return None
    return (
        (hour % 12 + 12 * (clock[4].lower() == "p") if clock[4] else hour) * 3600
        + minute * 60
        + second
    )


def untimed(text: str) -> tuple[str, int]:
    """Return the text without its time of day, and that time in seconds."""
    if (timed := TIMED.search(text)) and (clock := time_of_day(timed[1])) is not None:
        return text[: timed.start()] + text[timed.end() :], clock
    return text, UNTIMED


def parse_when(cell: str, spelling: Spelling) -> When:
    """Return the time that a cell names, or raise a ValueError that says why it names none."""
    serial = re.fullmatch(rf"{NUMBER}?(\d{{5}})(?:[.,](\d+))?", cell)
    if spelling.serials and serial and int(serial[1]) in SERIALS:
        minutes = round(float(f"0.{serial[2] or 0}") * 1440)
        return When(
            Kind.DAY, SERIAL_ZERO + int(serial[1]) + minutes // 1440, minutes % 1440 * 60 or UNTIMED
        )
    text, clock = untimed(as_text(cell))
    try:
        when = parse_day(text, spelling)
    except Ambiguous:
        raise
    except (ValueError, OverflowError):
        when = None
    if when is None or (clock != UNTIMED and when.kind != Kind.DAY):
        language = " If it is a date in another language, set language for this file." * bool(
            name_words(text)
        )
        raise ValueError(
            f'"{as_text(cell)}" is not a week number, an ISO week (2027-W05) or a date.{language}'
        )
    return when._replace(clock=clock)


def parse_day(text: str, spelling: Spelling) -> When | None:
    """Return the week, month or day in a text that has no time of day."""
    if iso := ISO_WEEK.fullmatch(text) or ISO_WEEK_LAST.fullmatch(text):
        day = date.fromisocalendar(int(iso["year"]), int(iso["week"]), int(iso["day"] or 1))
        return When(Kind.DAY if iso["day"] else Kind.ISO_WEEK, day.toordinal())
    bare = WEEKDAY.sub("", text)
    if bare != text and not is_weekday(text.replace(bare, ""), spelling.language):
        bare = text
    if first := YEAR_FIRST.fullmatch(bare):
        return on(*(int(part) for part in first.groups() if part and part.isdigit()))
    if period := PERIOD.fullmatch(text):
        number = int(period["a"] or period["b"] or period["c"])
        return numbered_period(text, int(period["year"] or period["late"]), number, spelling.period)
    if week := WEEK_NUMBER.fullmatch(text):
        return When(Kind.WEEK, int(week[1].replace("−", "-")))
    if short := SHORT_DATE.fullmatch(bare):
        return short_date(short, spelling.orders)
    if re.fullmatch(r"\d{8}T\d{4,6}Z?", text):
        return on(*datetime.fromisoformat(text).timetuple()[:3])
    month = months.month_in(list(name_words(text)), spelling.language)
    numbers = sorted(re.findall(r"\d+", text), key=lambda digits: len(digits) == 4)
    if month and len(numbers) == 2 and len(numbers[1]) != 3:
        return on(full_year(numbers[1]), month, int(numbers[0]))
    if month and (
        len(numbers[0]) == 4 or (spelling.period == Kind.MONTH and not text[0].isdigit())
    ):
        return When(Kind.MONTH, date(full_year(numbers[0]), month, 1).toordinal())
    return None


def is_weekday(text: str, language: str) -> bool:
    word = months.words(text)[0]
    return any(word in months.language(code).weekdays for code in (language, *months.USUAL))


def on(year: int, month: int, day: int) -> When:
    return When(Kind.DAY, date(year, month, day).toordinal())


def full_year(digits: str) -> int:
    """Return the year in full. Two digits from 70 are of the last century, as a hiring may be."""
    year = int(digits)
    return year if len(digits) > 2 else year + (1900 if year >= 70 else 2000)


def numbered_period(text: str, year: int, number: int, period: Kind) -> When:
    """Return the month or the ISO week that has this number in the year."""
    if period == Kind.NONE:
        raise Ambiguous(
            f'"{text}" could be a week or a month. Name its column under columns for this file, '
            "as week or as month."
        )
    if period == Kind.MONTH:
        return When(Kind.MONTH, date(year, number, 1).toordinal())
    return When(Kind.ISO_WEEK, date.fromisocalendar(year, number, 1).toordinal())


def short_date(match: re.Match[str], orders: frozenset[str]) -> When:
    """Return the day of a date such as 01/02/27, unless its order is in doubt."""
    day, month, year = int(match[1]), int(match[3]), match[4]
    if orders == {"year-first"}:
        return on(full_year(match[1]), month, int(year))
    if len(orders) != 1 and day != month:
        cause = "the file has dates of both kinds" if orders else "no date in the file shows which"
        raise Ambiguous(
            f'"{match[0]}" could have the day or the month first, and {cause}. '
            "Set date_order: day-first or date_order: month-first for this file."
        )
    return (
        on(full_year(year), day, month)
        if orders == {"month-first"}
        else on(full_year(year), month, day)
    )


def days_in_month(first: int) -> int:
    return calendar.monthrange(*date.fromordinal(first).timetuple()[:2])[1]
