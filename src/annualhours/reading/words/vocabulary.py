"""The headings, statuses, kinds and other words of tables come from each language's TOML file."""

import re
import tomllib
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any

SECTIONS = ("headings", "statuses", "kinds", "values")
NEWEST_WORDS = "0.3"  # the release that last added any
# Where several headings could name one column of ours, the earlier topic wins.
RANKED = {"worker": ("worker_id", "worker", "name", "id"), "kind": ("kind", "reason")}


@cache
def languages() -> dict[str, dict[str, Any]]:
    files = sorted(Path(__file__).parent.glob("*.toml"))
    return {file.stem: tomllib.loads(file.read_text(encoding="utf-8")) for file in files}


def unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFD", text.replace("’", "'"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


class Vocabulary:
    """This knows the words for topics such as `headings.from`, whatever their case and punctuation.

    The `settled` words are those that stored studies may rely on, and their accents do matter.
    """

    def __init__(self, settled: bool) -> None:
        self.settled = settled
        self.patterns: dict[str, re.Pattern[str]] = {}

    def pattern(self, topic: str) -> re.Pattern[str]:
        if topic not in self.patterns:
            section, name = topic.split(".")
            parts = [language.get("settled", {}) for language in languages().values()]
            parts += [] if self.settled else languages().values()
            words = "|".join(word for part in parts for word in part.get(section, {}).get(name, []))
            words = words if self.settled else unaccented(words)
            self.patterns[topic] = re.compile(rf"(?<!\w)(?:{words or '(?!)'})(?!\w)", re.IGNORECASE)
        return self.patterns[topic]

    def plain(self, text: str) -> str:
        text = re.sub(r"[-_.:()*?\s]+", " ", text).strip()
        return text if self.settled else unaccented(text)

    def has(self, topic: str, text: str) -> bool:
        """Return whether the whole text is a word for the topic."""
        return bool(self.pattern(topic).fullmatch(self.plain(text)))

    def mentions(self, topic: str, text: str) -> bool:
        """Return whether the text is a word for the topic, or holds one of more than a letter."""
        found = self.pattern(topic).finditer(self.plain(text))
        return self.has(topic, text) or any(len(word[0]) > 1 for word in found)

    def rank(self, column: str, heading: str) -> int | None:
        """Return how surely a heading names this column of ours, from 0 for the surest, or None."""
        topics = enumerate(RANKED.get(column, (column,)))
        return next((n for n, topic in topics if self.has(f"headings.{topic}", heading)), None)

    def names_a_column(self, heading: str) -> bool:
        parts = (
            part
            for language in languages().values()
            for part in (language, language.get("settled", {}))
        )
        topics = {topic for part in parts for topic in part.get("headings", {})}
        return any(self.has(f"headings.{topic}", heading) for topic in topics)


SETTLED = Vocabulary(settled=True)
KNOWN = Vocabulary(settled=False)


def knows_all_words(release: str | None) -> bool:
    """Return whether a study written for this release can expect every word known today."""
    return [*map(int, (release or "0").split("."))] >= [*map(int, NEWEST_WORDS.split("."))]
