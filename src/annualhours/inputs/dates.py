"""Dates and weeks as people write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from dateutil import parser

from annualhours.inputs.numerals import Ambiguous

WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.IGNORECASE)
SHORT_DATE = re.compile(r"(\d{1,2})([/.-]) ?(\d{1,2})\2 ?(\d{4}|\d{2})(?:,?[ T]+(.+))?")
YEAR_FIRST = re.compile(r"\d{4}([/.-])\d{1,2}\1\d{1,2}(?!\d).*|(19|20)\d{6}(T.+)?")
ISO_WEEK = re.compile(r"(\d{4})[-/ ]?(?:W|KW|CW|wk|week) ?(\d{1,2})(?:-([1-7]))?", re.IGNORECASE)
ISO_WEEK_LAST = re.compile(r"(?:W|KW|CW|wk|week) ?(\d{1,2}),?[-/ ](\d{4})", re.IGNORECASE)
WEEK_NUMBER = re.compile(r"(?:(?:W|KW|CW|wk|week)\.? ?)?([-+−]?\d+)(?:[.,]0{1,2})?", re.IGNORECASE)
SERIALS = range(30_000, 80_000)  # a spreadsheet's day numbers for 1982 to 2119


class IsoWeek(NamedTuple):
    monday: date


When = int | IsoWeek | datetime  # an int is a week's number in the study's calendar


def orders_in_use(values: Iterable[Any]) -> set[str]:
    """Day-first or month-first, as far as the values prove it. Dotted dates are day-first."""
    texts = (WEEKDAY.sub("", value) for value in set(values) if isinstance(value, str))
    dates = [match for text in texts if (match := SHORT_DATE.fullmatch(text))]
    proven = {"day-first" for match in dates if int(match[1]) > 12 >= int(match[3])}
    proven |= {"month-first" for match in dates if int(match[3]) > 12 >= int(match[1])}
    return proven or ({"day-first"} if dates and all(match[2] == "." for match in dates) else set())


def looks_dated(value: Any) -> bool:
    if isinstance(value, str) and not WEEK_NUMBER.fullmatch(value):
        with suppress(ValueError):
            return bool(parse_when(value, orders_in_use([value]) or {"day-first"}))
    return isinstance(value, date) and value.year > 1900


def parse_when(value: Any, orders: set[str], serials: bool = False) -> When:
    """With `serials`, a five-digit number is a date that has lost its format."""
    if isinstance(value, date):
        return (
            value if isinstance(value, datetime) else datetime(value.year, value.month, value.day)
        )
    if isinstance(value, float) and serials and int(min(value, 1e9)) in SERIALS:
        return datetime(1899, 12, 30) + timedelta(minutes=round(value * 1440))
    text = WEEKDAY.sub("", " ".join(str(value).split()))
    try:
        if (number := WEEK_NUMBER.fullmatch(text)) and not YEAR_FIRST.fullmatch(text):
            week = int(number[1].replace("−", "-"))
            return parse_when(float(week), orders, True) if serials and week in SERIALS else week
        if iso := ISO_WEEK.fullmatch(text):
            day = datetime.fromisocalendar(int(iso[1]), int(iso[2]), int(iso[3] or 1))
            return day if iso[3] else IsoWeek(day.date())
        if iso := ISO_WEEK_LAST.fullmatch(text):
            return IsoWeek(date.fromisocalendar(int(iso[2]), int(iso[1]), 1))
        if short := SHORT_DATE.fullmatch(text):
            return short_date(short, orders)
        with suppress(ValueError):
            if YEAR_FIRST.fullmatch(text):
                return datetime.fromisoformat(text)
        if YEAR_FIRST.fullmatch(text) or re.search(r"[A-Za-z]{3}", text):
            return whole_date(text)
    except Ambiguous:
        raise
    except (ValueError, OverflowError):
        pass
    raise ValueError(f'"{value}" is not a week number, an ISO week (2027-W05) or a date.')


def short_date(match: re.Match[str], orders: set[str]) -> datetime:
    day, month, year = int(match[1]), int(match[3]), int(match[4])
    if len(orders) != 1 and day != month:
        cause = "the file has dates of both kinds" if orders else "no date in the file shows which"
        raise Ambiguous(
            f'"{match[0]}" could have the day or the month first, and {cause}. '
            "Set date_order: day-first or date_order: month-first for this file."
        )
    if orders == {"month-first"}:
        day, month = month, day
    midnight = datetime(year + 2000 * (year < 100), month, day)
    return parser.parse(f"{midnight:%Y-%m-%d} {match[5]}", ignoretz=True) if match[5] else midnight


def whole_date(text: str) -> datetime:
    """dateutil fills gaps from a default and swaps parts to fit; neither may pass."""
    one, other = (
        parser.parse(text, default=default, ignoretz=True)
        for default in (datetime(2000, 1, 1), datetime(2004, 3, 3))
    )
    if one != other or (YEAR_FIRST.fullmatch(text) and one.month != int(re.split(r"\D", text)[1])):
        raise ValueError(text)
    return one


def week_of(when: When, start: date | None) -> int:
    """An ISO week falls where most of its days do."""
    if isinstance(when, int):
        return when
    assert start, "dates are refused on reading where the calendar has no start"
    day = when.monday + timedelta(days=3) if isinstance(when, IsoWeek) else when.date()
    return (day - start).days // 7 + 1


def first_day(week: int, start: date) -> date:
    return start + timedelta(weeks=week - 1)
