"""A table as CSV, Markdown or LaTeX. Names stay text in each."""

import csv
import io
import re
from typing import Any, NamedTuple

import pandas as pd

LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "γ": r"$\gamma$",
    "λ": r"$\lambda$",
    "μ": r"$\mu$",
    "×": r"$\times$",
}


class PrintedTable(NamedTuple):
    caption: str
    frame: pd.DataFrame

    def cells(self, escape: Any, digits: int) -> list[list[str]]:
        def show(name: str, value: Any) -> str:
            if isinstance(value, str):
                return str(escape(" ".join(value.split())))
            if pd.isna(value):
                return ""
            if name in ("gamma", "demand_scale") or "." in name or not isinstance(value, float):
                return f"{value:.15g}"
            places = 2 if name.startswith("hours") or name.endswith("percent") else digits
            return f"{round(value, places) + 0.0:.{places}f}"

        names = list(self.frame.columns)
        rows = self.frame.astype(object).itertuples(index=False)
        return [[escape(name) for name in names], *(list(map(show, names, row)) for row in rows)]

    @property
    def numeric(self) -> list[bool]:
        return [pd.api.types.is_numeric_dtype(kind) for kind in self.frame.dtypes]


def as_csv(table: PrintedTable) -> str:
    """A leading apostrophe keeps a spreadsheet from running a name as a formula."""
    text = io.StringIO()
    rows = table.cells(lambda name: re.sub(r"^(?=[=+@-])", "'", name), digits=6)
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def as_markdown(table: PrintedTable) -> str:
    def escape(text: str) -> str:
        text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        return re.sub(r"([\\`*\[\]|$~]|(?<![a-zA-Z0-9])_|_(?![a-zA-Z0-9]))", r"\\\1", text)

    header, *rows = table.cells(escape, digits=4)
    rule = ["--:" if numeric else ":--" for numeric in table.numeric]
    lines = [f"| {' | '.join(row)} |" for row in (header, rule, *rows)]
    return "\n".join([escape(table.caption), "", *lines, ""])


def as_latex(table: PrintedTable) -> str:
    def escape(text: str) -> str:
        return "".join(LATEX.get(character, character) for character in text)

    header, *rows = (" & ".join(row) + r" \\" for row in table.cells(escape, digits=4))
    alignment = "".join("r" if numeric else "l" for numeric in table.numeric)
    lines = [
        r"% Needs \usepackage{booktabs,longtable}; the wide tables suit a landscape page.",
        r"{\scriptsize\setlength{\tabcolsep}{3pt}",
        rf"\begin{{longtable}}{{{alignment}}}",
        rf"\caption{{{escape(table.caption)}}} \\",
        *(r"\toprule", header, r"\midrule", r"\endfirsthead"),
        *(r"\toprule", header, r"\midrule", r"\endhead"),
        *rows,
        r"\bottomrule",
        r"\end{longtable}}",
    ]
    return "\n".join([*lines, ""])


FORMATS = {".csv": as_csv, ".md": as_markdown, ".tex": as_latex}
