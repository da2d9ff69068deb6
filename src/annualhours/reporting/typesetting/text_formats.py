"""This module sets a table as CSV, Markdown or HTML."""

import csv
import html
import io
import re

import pandas as pd

from annualhours.reporting.typesetting.table import PrintedTable, set_text


def as_csv(table: PrintedTable) -> str:
    """Return the table's data, with a row for each record and no marks or notes."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(csv_text, table.data.columns))
    writer.writerows(zip(*(csv_column(*column) for column in table.data.items()), strict=True))
    return text.getvalue()


def csv_text(text: str) -> str:
    """Return a name on one line. A leading apostrophe keeps a spreadsheet from running it as a formula."""
    text = " ".join(text.split())
    return "'" + text if text.startswith(("=", "+", "@", "-")) else text


def csv_column(name: object, values: pd.Series) -> list[str]:
    """Return a column as text: keys in full, hours and percentages to two decimals, the rest to six."""
    name = str(name)
    in_full = name in ("gamma", "demand_scale") or "." in name
    places = 2 if name.startswith("hours") or name.endswith("percent") else 6

    def written(value: str | float) -> str:
        if isinstance(value, str | bool):
            return csv_text(str(value))
        if in_full or not isinstance(value, float):
            return f"{value:.15g}"
        return f"{round(value, places) + 0.0:.{places}f}"

    pairs = zip(values.tolist(), values.isna().tolist(), strict=True)
    return ["" if missing else written(value) for value, missing in pairs]


def with_subscript(letter: str, subscript: str | None) -> str:
    """Return a symbol as HTML, which Markdown takes too."""
    return html.escape(letter) + (f"<sub>{html.escape(subscript)}</sub>" if subscript else "")


def markdown_text(text: str) -> str:
    """Return text that Markdown shows as it is."""

    def escape(words: str) -> str:
        words = html.escape(words, quote=False)
        return re.sub(r"([\\`*\[\]|$~]|(?<![a-zA-Z0-9])_|_(?![a-zA-Z0-9]))", r"\\\1", words)

    return set_text(text, escape, with_subscript)


def as_markdown(table: PrintedTable) -> str:
    """Return the table as GitHub renders it, which allows one row of headings. Further ones are bold."""
    headings = [
        [cell for text, span in row for cell in (markdown_text(text), *[""] * (span - 1))]
        for row in table.heading_rows()
    ]
    top, *lower = headings or [[""] * len(table.headings)]
    rule = [":--" if n < table.stubs or table.prose else "--:" for n in range(len(top))]
    bold = ([f"**{text}**" if text else "" for text in row] for row in lower)
    body = (list(map(markdown_text, row)) for block in table.blocks for row in block)
    rows = "\n".join(f"| {' | '.join(row)} |" for row in (top, rule, *bold, *body))
    paragraphs = markdown_text(table.caption), rows, *map(markdown_text, table.notes)
    return "\n\n".join(paragraphs) + "\n"


def html_text(text: str) -> str:
    """Return text that a browser shows as it is, with its symbols set."""
    return set_text(text, html.escape, with_subscript)


def as_html(table: PrintedTable) -> str:
    """Return the table's headings and rows as an HTML element, without its caption and notes."""

    def cell(tag: str, column: int, text: str, span: int = 1) -> str:
        kind = ' class="text"' if column < table.stubs or table.prose else ""
        if span > 1 and text:
            kind = ' class="group"'
        spanning = f' colspan="{span}"' if span > 1 else ""
        return f"<{tag}{kind}{spanning}>{html_text(text)}</{tag}>"

    head = "".join(
        f"<tr>{''.join(cell('th', n, *heading) for n, heading in enumerate(row))}</tr>"
        for row in table.heading_rows()
    )
    bodies = "".join(
        "<tbody>"
        + "".join(f"<tr>{''.join(cell('td', *pair) for pair in enumerate(r))}</tr>" for r in block)
        + "</tbody>"
        for block in table.blocks
    )
    kind = "printed prose" if table.prose else "printed"
    return f'<table class="{kind}"><thead>{head}</thead>{bodies}</table>'
