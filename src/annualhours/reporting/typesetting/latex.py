"""This module sets a table as LaTeX that stays within the margins of any document.

A wide table is cut into groups of columns and a long one into pages. A piece that is still wider
than the text is scaled down to it.
"""

import re
import textwrap
from dataclasses import replace
from itertools import groupby

from annualhours.reporting.typesetting.latex_text import latex_text
from annualhours.reporting.typesetting.table import (
    ANOTHER_OPTIMUM,
    INCOMPLETE,
    STOPPED,
    Block,
    PrintedTable,
)

MOST_ROWS = 40  # with its caption and notes, this fits a page of a 12-point article
MOST_WIDTH = 140  # characters, of which about 115 fit an A4 page unscaled
HEADING_WIDTH = 14  # characters for each column that a heading spans
MARKED = re.compile(rf"(.*?)([{ANOTHER_OPTIMUM}{STOPPED}{INCOMPLETE}]*)", re.DOTALL)
NEEDS = r"% Needs \usepackage{booktabs,graphicx} and \usepackage[T1]{fontenc}."


def as_latex(table: PrintedTable, name: str) -> str:
    """Return the table as one float or several, under the label `tab:` and its name."""
    pieces = [
        replace(narrow, blocks=page) for narrow in side_by_side(table) for page in pages(narrow)
    ]
    caption = rf"\caption{{{latex_text(table.caption)}}}\label{{tab:{name}}}"
    continued = rf"\tablename~\ref{{tab:{name}}}, continued\par"
    floats = [
        as_float(piece, continued if n else caption, with_notes=n in (0, len(pieces) - 1))
        for n, piece in enumerate(pieces)
    ]
    # LaTeX holds only so many floats that wait for a page.
    floats[9::10] = [text + "\n\\clearpage" for text in floats[9::10]]
    return "\n".join([NEEDS, *floats, ""])


def as_float(table: PrintedTable, caption: str, with_notes: bool) -> str:
    """Return one piece of a table as a `table` environment."""
    notes = [latex_text(note) + r"\par" for note in table.notes if with_notes]
    lines = [
        r"\begin{table}[!htbp]",
        r"\centering",
        caption,
        r"\smallskip\footnotesize\setlength{\tabcolsep}{4pt}",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        *tabular(table),
        r"}\par\smallskip",
        *([r"{\raggedright\scriptsize", *notes, "}"] if notes else []),
        r"\end{table}",
    ]
    return "\n".join(lines)


def tabular(table: PrintedTable) -> list[str]:
    """Return the lines of the table's `tabular` environment."""
    figures = len(table.headings) - table.stubs
    columns = "l" * table.stubs + (r"p{0.7\linewidth}" if table.prose else "r" * figures)
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule"]
    heading_rows = table.heading_rows()
    for n, row in enumerate(heading_rows, 1):
        lines += heading_lines(row, table.stubs, is_last=n == len(heading_rows))
    for n, block in enumerate(table.blocks):
        lines += [r"\midrule"] * bool(n or heading_rows)
        for cells in block:
            stubs = len(cells) if table.prose else table.stubs
            entries = [*map(latex_text, cells[:stubs]), *map(figure, cells[stubs:])]
            lines.append(" & ".join(entries) + r" \\")
    return [*lines, r"\bottomrule", r"\end{tabular}%"]


def heading_lines(row: list[tuple[str, int]], stubs: int, is_last: bool) -> list[str]:
    """Return a row of headings, with a rule under each that spans several columns."""
    cells, rules = [], []
    column = 1
    for text, span in row:
        side = "l" if column <= stubs else "r" if span == 1 else "c"
        lines = list(map(latex_text, wrapped(text, span))) or [""]
        stacked = r" \\ ".join(lines)
        if len(lines) > 1:
            stacked = rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"
        cells.append(rf"\multicolumn{{{span}}}{{c}}{{{stacked}}}" if span > 1 else stacked)
        if span > 1 and text and not is_last:
            rules.append(rf"\cmidrule(lr){{{column}-{column + span - 1}}}")
        column += span
    return [" & ".join(cells) + r" \\", *rules]


def wrapped(heading: str, span: int = 1) -> list[str]:
    """Return a heading's lines, broken only at spaces."""
    width = HEADING_WIDTH * span
    return textwrap.wrap(heading, width, break_long_words=False, break_on_hyphens=False)


def figure(entry: str) -> str:
    """Return a figure with its marks raised beside it, so that the digits stay in line."""
    found = MARKED.fullmatch(entry)
    assert found
    marks = rf"\rlap{{\textsuperscript{{{latex_text(found[2])}}}}}" if found[2] else ""
    return latex_text(found[1]) + marks


def side_by_side(table: PrintedTable) -> list[PrintedTable]:
    """Return the table cut into groups of columns, each with the stubs, where it is too wide."""
    if table.prose:
        return [table]
    rows = [row for block in table.blocks for row in block]
    widths = [
        2 + max(map(len, ["", *wrapped(heading[-1]), *(row[n] for row in rows)]))
        for n, heading in enumerate(table.headings)
    ]
    room = max(MOST_WIDTH - sum(widths[: table.stubs]), MOST_WIDTH // 2)
    groups: list[list[int]] = [[]]
    for _, run in groupby(range(table.stubs, len(widths)), lambda n: table.headings[n][0]):
        columns = list(run)
        whole = sum(widths[n] for n in columns) <= room
        for together in [columns] if whole else [[n] for n in columns]:
            if groups[-1] and sum(widths[n] for n in groups[-1] + together) > room:
                groups.append([])
            groups[-1] += together
    return [with_columns(table, [*range(table.stubs), *group]) for group in groups]


def with_columns(table: PrintedTable, columns: list[int]) -> PrintedTable:
    """Return the table with only these columns."""
    blocks = [[[row[n] for n in columns] for row in block] for block in table.blocks]
    return replace(table, headings=[table.headings[n] for n in columns], blocks=blocks)


def pages(table: PrintedTable) -> list[list[Block]]:
    """Return the table's blocks, page by page. A block is cut only if it is longer than a page."""
    found: list[list[Block]] = [[]]
    for block in table.blocks:
        for start in range(0, len(block), MOST_ROWS):
            first, *rest = block[start : start + MOST_ROWS]
            if table.stubs and not first[0]:
                first = [block[0][0], *first[1:]]
            if sum(map(len, found[-1])) + 1 + len(rest) > MOST_ROWS:
                found.append([])
            found[-1].append([first, *rest])
    return found
