"""This module describes a table as it is printed, whatever the format."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby

import pandas as pd

ANOTHER_OPTIMUM, STOPPED, INCOMPLETE = "*", "†", "‡"  # marks that follow a figure
NO_PLAN = "–"
DIGITS = re.compile(r"[0-9.]*")
SYMBOL = re.compile("\ue000([^_\ue001]+)(?:_([^\ue001]+))?\ue001")

Heading = tuple[str, ...]  # one column's headings, from the top down
Block = list[list[str]]  # rows that belong together, set off by a rule


@dataclass(frozen=True)
class PrintedTable:
    """A table with a one-sentence caption above it and notes below it.

    The first `stubs` columns name the rows. Neighbouring columns with the same upper heading share it.
    """

    caption: str
    headings: Sequence[Heading]
    stubs: int
    blocks: Sequence[Block]
    notes: Sequence[str]
    data: pd.DataFrame  # what the CSV file holds: all rows, under the columns' code names
    prose: bool = False  # the last column holds sentences, and there are no headings

    def heading_rows(self) -> list[list[tuple[str, int]]]:
        """Return each row of headings as its texts, each with the number of columns that it spans."""
        depth = max(map(len, self.headings), default=0)
        padded = [heading + ("",) * (depth - len(heading)) for heading in self.headings]
        rows = []
        for level in range(depth):
            paths = [heading[: level + 1] for heading in padded]
            row = [(path[-1], 1) for path in paths[: self.stubs]]
            if level == depth - 1:
                row += [(path[-1], 1) for path in paths[self.stubs :]]
            else:
                row += [(path[-1], len(list(run))) for path, run in groupby(paths[self.stubs :])]
            rows.append(row)
        return rows


def symbol(name: str) -> str:
    """Return a mathematical symbol, such as `I` or `μ_Z`, marked so that each format can set it.

    The marks are private-use characters, so an underscore in a user's name is never a subscript.
    """
    return f"\ue000{name}\ue001"


def set_text(
    text: str, escape: Callable[[str], str], set_symbol: Callable[[str, str | None], str]
) -> str:
    """Return the text on one line, with its words escaped and its symbols set."""
    if DIGITS.fullmatch(text):  # as most entries are
        return text
    pieces = SYMBOL.split(" ".join(text.split()))
    found = escape(pieces[0])
    for letter, subscript, words in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        found += set_symbol(letter, subscript) + escape(words)
    return found
