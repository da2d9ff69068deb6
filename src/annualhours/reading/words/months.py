"""The names of months and weekdays in any language come from Babel."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

# Tried in turn when a file names no language.
USUAL = [
    *("en", "fr", "de", "nl", "es", "it", "pt", "da", "sv", "nb", "fi", "pl", "cs"),
    *("sk", "hu", "ro", "hr", "sl", "et", "lv", "lt", "tr", "el", "ru", "uk", "de_AT"),
]
FILLERS = {
    *("de", "del", "den", "of", "the", "le", "am"),
    *("st", "nd", "rd", "th", "er", "г", "r", "m", "d"),
}


class Language(NamedTuple):
    """This holds one language's names of months and weekdays, in full and shortened."""

    months: dict[str, int]
    weekdays: set[str]


def words(text: str) -> list[str]:
    """Return the text's words, without case or accents."""
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c)
    )
    return re.findall(r"[^\W\d_]+", plain)


@cache
def language(code: str) -> Language:
    """Return the language of this code, or raise a ValueError if Babel does not know it."""
    from babel import Locale, UnknownLocaleError

    try:
        locale = Locale.parse(code.replace("-", "_"))
    except (UnknownLocaleError, ValueError):
        raise ValueError(
            f"{code} is not a known language. Give its code, such as fr or de-AT"
        ) from None

    def named(
        table: Mapping[str, Mapping[str, Mapping[int, str]]], widths: tuple[str, ...]
    ) -> list[tuple[str, int]]:
        forms = (table[use][width] for use in ("format", "stand-alone") for width in widths)
        return [
            (max(parts, key=len), n)
            for form in forms
            for n, name in form.items()
            if (parts := words(name))
        ]

    months = dict(named(locale.months, ("wide", "abbreviated")))
    starts: dict[str, set[int]] = {}
    for name, number in months.items():
        for length in range(3, len(name)):
            starts.setdefault(name[:length], set()).add(number)
    short = {start: min(numbers) for start, numbers in starts.items() if len(numbers) == 1}
    days = {name for name, _ in named(locale.days, ("wide", "abbreviated", "short"))}
    extra = {"mrz": 3} if locale.language == "de" else {}  # as Excel writes it
    return Language(short | months | extra, days | {day[:n] for day in days for n in (3, 4)})


def month_in(found: list[str], code: str) -> int | None:
    """Return the month that these words name, 0 for a weekday alone, or None if any is unknown."""
    months, weekdays = language(code)
    named = [word for word in found if word in months]
    others = list(found)
    if named:
        others.remove(named[-1])  # an earlier one may be a weekday, as mar. is in French
    if any(word not in weekdays and word not in FILLERS and word != "feira" for word in others):
        return None
    return months[named[-1]] if named else 0


def languages_for(phrases: set[tuple[str, ...]]) -> list[str]:
    """Return a usual language for each different reading of the phrases, or English if it fits."""
    readings: dict[tuple[int | None, ...], str] = {}
    for code in USUAL:
        if None not in (months := tuple(month_in(list(phrase), code) for phrase in phrases)):
            readings.setdefault(months, code)
            if code == "en":
                break
    return [code for months, code in readings.items() if any(months) or len(readings) == 1]


def weekday_names(code: str | None) -> list[tuple[str, ...]]:
    """Return the weekdays from Monday, in this language or else in each that has a file of words."""
    from babel import Locale

    forms = (
        Locale.parse(name.replace("-", "_")).days["format"]["wide"]
        for name in ([code] if code else USUAL[:7])
    )
    return [tuple(words(form[n])[0] for n in range(7)) for form in forms]
