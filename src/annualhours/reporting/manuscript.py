"""This module writes what a manuscript takes in: the tables, numbers.tex and results.tex."""

from pathlib import Path

from annualhours.reporting.catalogue import Contents
from annualhours.reporting.exhibits import LONG_TABLES, Exhibits
from annualhours.reporting.findings import findings_of
from annualhours.reporting.named_numbers import numbers_file
from annualhours.reporting.typesetting.latex import as_latex
from annualhours.reporting.typesetting.latex_text import latex_text
from annualhours.reporting.typesetting.text_formats import as_csv, as_markdown
from annualhours.results.store import write_bytes

PREAMBLE = r"""% Every table and figure of this study. Each run writes this file anew, so copy what you want to edit.
\documentclass[a4paper]{article}
\usepackage[margin=2cm]{geometry}
\ifdefined\Umathchar\else % XeLaTeX and LuaLaTeX have Unicode fonts
  \IfFileExists{cmap.sty}{\usepackage{cmap}}{} % so that text in bitmap fonts can be searched and copied
  \usepackage[T1]{fontenc}
\fi
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage{booktabs,graphicx}
\input{numbers.tex}
\begin{document}"""


def write_manuscript(output: Path, contents: Contents) -> None:
    """Write each table as CSV, Markdown and LaTeX, and then numbers.tex and results.tex."""
    exhibits = Exhibits(output, contents)
    texts = {}
    for name in contents.tables:
        table = exhibits.table(name)
        texts[f"tables/{name}.csv"] = as_csv(table)
        texts[f"tables/{name}.md"] = as_markdown(table)
        texts[f"tables/{name}.tex"] = as_latex(table, name)
    texts["numbers.tex"] = numbers_file(exhibits.results, exhibits.paper)
    texts["results.tex"] = document(exhibits)
    for file, text in texts.items():
        write_bytes(output / file, text.encode())


def document(exhibits: Exhibits) -> str:
    """Return results.tex: the question and its answer, the tables, the figures, and the long tables last."""
    contents = exhibits.contents
    lines = [PREAMBLE]
    if contents.is_research:
        question, answer = findings_of(exhibits)
        lines += [
            rf"{{\raggedright\section*{{{latex_text(question)}}}",
            r"\begin{itemize}",
            *(rf"\item {latex_text(line)}" for line in answer),
            r"\end{itemize}}",
        ]
    lines += [
        rf"\input{{tables/{name}.tex}}" for name in contents.tables if name not in LONG_TABLES
    ]
    for n, name in enumerate(contents.figures):
        lines += [r"\clearpage"] * (n % 30 == 0)  # LaTeX holds only so many floats that wait
        lines.append(figure_float(name, exhibits.caption(name)))
    for name in (name for name in contents.tables if name in LONG_TABLES):
        lines += [r"\clearpage", rf"\input{{tables/{name}.tex}}"]
    return "\n".join([*lines, r"\end{document}", ""])


def figure_float(name: str, caption: str) -> str:
    """Return a figure at the size it was drawn, or scaled down to fit the page, under the label `fig:` and its name."""
    lines = [
        r"\begin{figure}[!htbp]",
        r"\centering",
        rf"\sbox0{{\includegraphics{{figures/{name}.pdf}}}}",
        r"\includegraphics[width=\ifdim\wd0>\linewidth\linewidth\else\wd0\fi,"
        rf"height=0.9\textheight,keepaspectratio]{{figures/{name}.pdf}}",
        rf"\caption{{{latex_text(caption)}}}\label{{fig:{name}}}",
        r"\end{figure}",
    ]
    return "\n".join(lines)
