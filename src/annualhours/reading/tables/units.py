"""A heading or a cell may name a unit of time that is shorter than an hour."""

import re

IN_AN_HOUR = {"hours": 1, "minutes": 60, "seconds": 3600}
SHORTER = {r"\bmin(ute)?s\b|\(min\)|^min$": 60, r"\bsec(ond)?s\b|\((s|sec)\)|^sec$": 3600}


def unit_in(text: str) -> int | None:
    """Return 60 if the text speaks of minutes, 3600 if of seconds, and otherwise None."""
    text = text.casefold().replace("_", " ")
    return next((size for pattern, size in SHORTER.items() if re.search(pattern, text)), None)
