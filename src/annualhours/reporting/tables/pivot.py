"""This module makes a table that the study defines under `tables`."""

from itertools import groupby

import pandas as pd

from annualhours.errors import InputError
from annualhours.reporting.results import OPTION, Results
from annualhours.reporting.tables import entries
from annualhours.reporting.tables.entries import Record
from annualhours.reporting.typesetting.table import Block, Heading, PrintedTable
from annualhours.reporting.words import listed
from annualhours.study.keys.presentation import UserTable
from annualhours.study.keys.sweep import POINT
from annualhours.text.phrases import nearest

MOST_PRINTED_COLUMNS = 120
NAMES = ("demand", "staff", "operator")  # the keys whose values speak for themselves
Place = tuple[object, ...]  # the values of the keys that run down, or of those that run across


def pivot_table(results: Results, name: str, keys: UserTable) -> PrintedTable:
    """Return the table. Where several cells meet in one entry, it holds their mean, and a note says so."""
    cells = results.frame("details")
    for measure in keys.values:
        if measure not in cells:
            raise InputError(
                f"tables.{name}.values: no extension has measured {measure}"
                f"{nearest(measure, results.extension_measures) or '.'}"
            )
    rows = entries.means(cells, [*keys.rows, *keys.columns], keys.values)
    found = {
        (place_of(row, keys.rows), place_of(row, keys.columns)): row
        for row in rows.to_dict("records")
    }
    down = list(dict.fromkeys(place for place, _ in found))
    # The points of a design keep the order of its file.
    has_blocks = len(keys.rows) > 1 and keys.rows[0] not in results.designed
    across = nested([place for _, place in found])
    columns = [(place, measure) for measure in keys.values for place in across]
    shown = columns[:MOST_PRINTED_COLUMNS]

    def figures(row: Place) -> list[str]:
        return [
            entries.entry(found[row, column], measure) if (row, column) in found else ""
            for column, measure in shown
        ]

    runs = groupby(nested(down), lambda place: place[0]) if has_blocks else [(None, down)]
    blocks, cut = entries.within_length(
        [with_stubs(results, keys.rows, {row: figures(row) for row in run}) for _, run in runs],
        name,
    )
    if len(shown) < len(columns):
        cut.append(f"These are the first columns. {name}.csv has them all.")
    headings = [heading_of(results, keys.columns, *column) for column in shown]
    above = ("",) * (max(map(len, headings)) - 1)
    stubs = [(*above, results.labels.column(key)) for key in keys.rows]
    notes = [*averaging_note(results, keys), *entries.mark_notes(blocks, len(stubs)), *cut]
    data = rows[[*keys.rows, *keys.columns, *keys.values, *["stopped"] * bool(rows.stopped.any())]]
    caption = keys.caption or results.labels.column(name)
    return PrintedTable(caption, [*stubs, *headings], len(stubs), blocks, notes, data)


def place_of(row: Record, keys: list[str]) -> Place:
    """Return the row's values of these keys, with None where an operator has no γ."""
    return tuple(None if pd.isna(row[key]) else row[key] for key in keys)


def nested(places: list[Place]) -> list[Place]:
    """Return the distinct places in the study's order, with those of one first value together."""
    ranks: dict[Place, int] = {}
    distinct = list(dict.fromkeys(places))
    for place in distinct:
        for end in range(1, len(place) + 1):
            ranks.setdefault(place[:end], len(ranks))
    return sorted(distinct, key=lambda p: [ranks[p[:end]] for end in range(1, len(p) + 1)])


def with_stubs(results: Results, keys: list[str], rows: dict[Place, list[str]]) -> Block:
    """Return the rows with their keys' values before them. A name in the first column stands once in a block."""
    block: Block = []
    for place, figures in rows.items():
        pairs = zip(keys, place, strict=True)
        stubs = ["" if value is None else results.labels.value(key, value) for key, value in pairs]
        if block and len(keys) > 1 and keys[0] in NAMES:
            stubs[0] = ""
        block.append(stubs + figures)
    return block


def heading_of(results: Results, keys: list[str], place: Place, measure: str) -> Heading:
    """Return a column's headings: its measure, and below it the values of the keys that run across."""
    labels = results.labels

    def heading(key: str, value: object) -> str:
        if value is None:
            return ""
        return labels.value(key, value) if key in NAMES else labels.setting(key, value)

    return labels.column(measure), *map(heading, keys, place)


def averaging_note(results: Results, keys: UserTable) -> list[str]:
    """Return a note that names the keys over which the entries are means, if there are any."""
    shown = [*keys.rows, *keys.columns]
    cells = results.frame("details").assign(everything=0)
    groups = cells.groupby(shown or ["everything"], sort=False, dropna=False)
    others = [key for key in (*results.scenario_columns, *OPTION) if key not in (*shown, POINT)]
    varying = [results.labels.column(key) for key in others if groups[key].nunique().max() > 1]
    return [f"Each figure is a mean over the cells that differ in: {listed(varying)}."] * bool(
        varying
    )
