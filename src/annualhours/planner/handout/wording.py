"""This gives the words and the numbers of what staff read, in their language."""

import tomllib
from pathlib import Path

from babel.numbers import format_decimal, get_decimal_symbol

QUARTERS = {25: "¼", 50: "½", 75: "¾"}  # by hundredths of an hour


class Wording:
    """This holds one language's words, from the folder `words`, and writes its numbers."""

    def __init__(self, language: str) -> None:
        self.language = language
        self.locale = "en_GB" if language == "en" else language
        file = Path(__file__).with_name("words") / f"{language}.toml"
        self.words: dict[str, str] = tomllib.loads(file.read_text(encoding="utf-8"))

    def number(self, value: float) -> str:
        """Return a number of days or weeks, to one decimal place."""
        return format_decimal(round(float(value), 1), locale=self.locale)

    def length(self, hours: float, signed: bool = False) -> str:
        """Return hours in a form that no one can take for a time of day.

        7:15, 7.25, 7 h 15 and 7 h are all times of day somewhere. So English gets 7¼ h and 7 h,
        and languages with a decimal comma get 7,25 h and 7,0 h.
        """
        whole, hundredths = divmod(round(abs(hours) * 100), 100)
        if signed:  # a column of balances lines up, and its signs tell it from times
            figure = format_decimal(whole + hundredths / 100, "#,##0.00", self.locale)
        elif get_decimal_symbol(self.locale) == ",":
            figure = format_decimal(whole + hundredths / 100, "#,##0.0#", self.locale)
        elif hundredths in QUARTERS:
            figure = f"{whole:,}" * bool(whole) + QUARTERS[hundredths]
        else:
            figure = format_decimal(whole + hundredths / 100, "#,##0.##", self.locale)
        sign = ("−" if hours < 0 else "+" * signed) if whole or hundredths else ""
        return self.words["length"].format(hours=sign + figure)
