"""This module turns cells into the figures of a table, with their digits, marks and notes."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import pandas as pd

from annualhours.core.outcome import PLANNED
from annualhours.reporting.results import Key, Results
from annualhours.reporting.typesetting.table import (
    INCOMPLETE,
    NO_PLAN,
    STOPPED,
    Block,
    symbol,
)
from annualhours.study.keys.sweep import POINT

MOST_PRINTED_ROWS = 600  # beyond these, only the CSV file has a table's rows
SHARES = (
    "z",
    "fp",
    "mrcs",
    "srcs",
    "true_mrcs",
    "true_srcs",
    "gap",
    "hours_short_gap",
    "objective_tolerance",
)
Record = dict[Any, Any]  # a row of a DataFrame, by column
MARK_NOTES = {
    STOPPED: f"{STOPPED} Stopped at the time limit, or resting on a solve that was: a better plan may exist.",
    INCOMPLETE: f"{INCOMPLETE} The mean leaves out cells that have no plan.",
    NO_PLAN: f"{NO_PLAN} There is no plan.",
}


def decimals(measure: str, value: float) -> int:
    """Return how many decimals a value of this measure has, in every table and in numbers.tex."""
    if "." in measure or measure == "objective":  # an extension's may be in any unit
        return 2 if abs(value) >= 100 else 4
    return 4 if measure in SHARES or measure.startswith("mu_") else 2


def digits(value: float | None, measure: str) -> str:
    """Return a measure's value rounded, never as negative zero, or nothing if it is missing."""
    if value is None or value != value:
        return ""
    places = decimals(measure, value)
    return f"{round(value, places) + 0.0:.{places}f}"


def typeset(value: float | None, measure: str, signed: bool = False) -> str:
    """Return a rounded number with a true minus sign, and with a plus sign if it is `signed`."""
    text = digits(value, measure)
    plus = "+" if signed and text and float(text) > 0 else ""
    return plus + text.replace("-", "−")


def means(cells: pd.DataFrame, by: Sequence[str], measures: Sequence[str]) -> pd.DataFrame:
    """Return the mean of each measure for each value of `by`, in the study's order.

    The columns `cells`, `plans` and `stopped` count what is behind each row.
    """
    counted = cells.assign(cells=1, plans=cells.status.isin(PLANNED), everything=0)
    groups = counted.groupby(list(by) or ["everything"], sort=False, dropna=False)
    counts = groups[["cells", "plans", "stopped"]].sum()
    return pd.concat([groups[list(measures)].mean(), counts], axis=1).reset_index()


def entry(row: Record, measure: str) -> str:
    """Return one figure from a row of `means`, with the marks that it needs."""
    text = typeset(row[measure], measure) if row["plans"] else NO_PLAN
    marks = STOPPED * bool(row["stopped"]) + INCOMPLETE * (0 < row["plans"] < row["cells"])
    return text and text + marks


def mark_notes(blocks: Sequence[Block], stubs: int) -> list[str]:
    """Return a note for each mark that the table's figures have."""
    used = set("".join(text for block in blocks for row in block for text in row[stubs:]))
    return [note for mark, note in MARK_NOTES.items() if mark in used]


def within_length(blocks: Sequence[Block], name: str) -> tuple[list[Block], list[str]]:
    """Return as much of a table as is printed, and a note if that is not all of it."""
    kept: list[Block] = []
    room = MOST_PRINTED_ROWS
    for block in blocks:
        if kept and len(block) > room:
            break
        kept.append(block[:room])
        room -= len(kept[-1])
    if sum(map(len, kept)) == sum(map(len, blocks)):
        return kept, []
    return kept, [f"These are the first rows. {name}.csv has them all."]


def workers(size: int) -> str:
    """Return a headcount as the paper writes it, such as I = 10."""
    return f"{symbol('I')} = {size}"


def scenario_lines(results: Results, key: Key, with_size: bool) -> list[str]:
    """Return the lines that name a scenario down the side of its block."""
    labels = results.labels
    lines = [labels.name(key.demand), *[labels.name(key.staff)] * results.several_staffs]
    lines += [workers(key.size)] * with_size
    is_long_design = len(results.designed) > 6
    hidden = results.designed if is_long_design else [POINT]
    return lines + [labels.setting(*pair) for pair in key.sweep if pair[0] not in hidden]


def beside(lines: Sequence[str], rows: Block) -> Block:
    """Return the rows with the lines down their left side. Further lines get rows of their own."""
    blank = [""] * len(rows[0])
    return [[line or "", *(row or blank)] for line, row in zip_longest(lines, rows)]
