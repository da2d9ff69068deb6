"""The headings, statuses, kinds and other words that tables use, from the TOML file of each language."""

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
    """Topics are named as `headings.from`. Letter case and punctuation never matter.

    The `settled` words are those that stored studies may rely on, and their accents do matter.
    """

    def __init__(self, settled: bool) -> None:
        self.settled, self.patterns = settled, dict[str, re.Pattern[str]]()

    def pattern(self, topic: str) -> re.Pattern[str]:
        if topic not in self.patterns:
            section, name = topic.split(".")
            parts = [own.get("settled", {}) for own in languages().values()]
            parts += [] if self.settled else languages().values()
            words = "|".join(word for part in parts for word in part.get(section, {}).get(name, []))
            words = words if self.settled else unaccented(words)
            self.patterns[topic] = re.compile(rf"(?<!\w)(?:{words or '(?!)'})(?!\w)", re.IGNORECASE)
        return self.patterns[topic]

    def plain(self, text: str) -> str:
        text = re.sub(r"[-_.:()*?\s]+", " ", text).strip()
        return text if self.settled else unaccented(text)

    def has(self, topic: str, text: str) -> bool:
        return bool(self.pattern(topic).fullmatch(self.plain(text)))

    def mentions(self, topic: str, text: str) -> bool:
        """Whether the text is such a word, or holds one of more than a letter."""
        found = self.pattern(topic).finditer(self.plain(text))
        return self.has(topic, text) or any(len(word[0]) > 1 for word in found)

    def rank(self, column: str, heading: str) -> int | None:
        """None unless the heading is a word for that column of ours. The lower, the surer."""
        topics = enumerate(RANKED.get(column, (column,)))
        return next((n for n, topic in topics if self.has(f"headings.{topic}", heading)), None)

    def names_a_column(self, heading: str) -> bool:
        parts = (part for own in languages().values() for part in (own, own.get("settled", {})))
        topics = {topic for part in parts for topic in part.get("headings", {})}
        return any(self.has(f"headings.{topic}", heading) for topic in topics)


SETTLED, KNOWN = Vocabulary(settled=True), Vocabulary(settled=False)


def knows_all_words(release: str | None) -> bool:
    return [*map(int, (release or "0").split("."))] >= [*map(int, NEWEST_WORDS.split("."))]
