"""A word that earlier releases did not know is reported where it changes how a table is read."""

from dataclasses import dataclass, field

from annualhours.reading.keys.sources import Source
from annualhours.reading.tables.asking import line
from annualhours.reading.words.vocabulary import NEWEST_WORDS


@dataclass
class NewWords:
    """This collects what newly known words have changed in the reading of one table."""

    columns: dict[str, str] = field(default_factory=dict)  # each heading, by our name
    others: list[str] = field(default_factory=list)  # sentences, each with how to confirm it

    def __bool__(self) -> bool:
        return bool(self.columns or self.others)

    def warning(self, source: Source) -> str:
        """Return a warning that lists the changes, each with the key that confirms it."""
        lines = list(self.others)
        if self.columns:
            taken = ", ".join(f'"{heading}" as {name}' for name, heading in self.columns.items())
            confirming = line("columns", source.columns | self.columns)
            lines.insert(
                0, f"{taken}. To confirm it, set {confirming}; otherwise put it under ignore."
            )
        return (
            f"reads {' '.join(lines)} "
            f'In a new study, set written_for: "{NEWEST_WORDS}" at the top, and known words need no confirming.'
        )
