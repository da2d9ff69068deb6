r"""This module writes numbers.tex, which gives a manuscript each figure by name: `\result{…}`."""

import re
import unicodedata
from collections.abc import Iterator
from functools import partial
from itertools import islice

import pandas as pd

from annualhours.core.operators import CRISP
from annualhours.reporting.results import OPTION, Results
from annualhours.reporting.tables import entries
from annualhours.reporting.tables.published import AGREES, DIFFERS, OTHER_OPTIMUM, Publication
from annualhours.results import schemas
from annualhours.text.phrases import plain

MOST_NUMBERS = 60_000
MOST_CHARACTERS = 4_000_000  # of all names together; TeX Live's pdflatex has room for 5.8 million
STOPPED, INCOMPLETE = r"\resultstopped{}", r"\resultincomplete{}"
MACROS = r"""% \input this file in the preamble. Then \result{NAME} gives any figure below. Each run writes it anew.
\ifdefined\setresult\else
\newcommand{\setresult}[2]{\expandafter\def\csname result:\detokenize{#1}\endcsname{#2}}
\newcommand{\result}[1]{\ifcsname result:\detokenize{#1}\endcsname
  \csname result:\detokenize{#1}\expandafter\endcsname
  \else\unknownresult{#1}\fi}
\DeclareRobustCommand{\unknownresult}[1]{\PackageError{annualhours}{No result is named\MessageBreak
  \detokenize{#1}}{numbers.tex lists every name. A cell with no plan has none.}}
\DeclareRobustCommand{\resultstopped}{\textsuperscript{\dag}}% the solve was stopped at its time limit
\DeclareRobustCommand{\resultincomplete}{\textsuperscript{\ddag}}% the mean leaves out years with no plan
\fi"""
Named = Iterator[tuple[str, str]]


def numbers_file(results: Results, paper: Publication | None) -> str:
    """Return numbers.tex. Kinds of figure that would overfill LaTeX's memory are left out, and a comment says so."""
    kinds = {"each cell": partial(cell_numbers, results, results.family_columns)}
    if results.years > 1:
        kinds = {
            "means over the years": kinds["each cell"],
            "differences from crisp": partial(year_numbers, results, ["difference", "low", "high"]),
            "quantiles over the years": partial(year_numbers, results, ["p10", "median", "p90"]),
            "single years": partial(cell_numbers, results, results.scenario_columns),
        }
    numbers = dict(published_numbers(paper)) if paper else {}
    comments = []
    names = row_names(
        results, results.frame("details").head(MOST_NUMBERS), results.scenario_columns
    )
    most = min(MOST_NUMBERS, MOST_CHARACTERS // (max(len(name.encode()) for name in names) + 20))
    for n, (kind, named) in enumerate(kinds.items()):
        room = most - len(numbers)
        found = dict(islice(named(), room + 1))
        if len(found) <= room:
            numbers |= found
        elif n == 0:
            numbers |= dict(islice(found.items(), room))
            comments.append(f"% LaTeX has room for only the first {most:,} figures.")
        else:
            comments.append(f"% Left out, as LaTeX has no room for them: {kind}.")
    lines = (rf"\setresult{{{name}}}{{{text}}}" for name, text in numbers.items())
    return "\n".join([*comments, MACROS, *lines, ""])


def name_part(value: object) -> str:
    """Return a key's value as it is typed in a name: with a backslash before each of `% # { } ^ \\`."""
    text = " ".join(unicodedata.normalize("NFC", plain(value)).split())
    return re.sub(r"([%#{}^\\])", r"\\\1", re.sub(r"[\x00-\x1f\x7f]", "", text))


def row_names(results: Results, rows: pd.DataFrame, columns: list[str]) -> Iterator[str]:
    """Yield each row's name: its scenario's values, operator and γ. A design's point stands for its values."""
    keys = [name for name in (*columns, *OPTION) if name not in results.designed]
    for values in zip(*(rows[key].tolist() for key in keys), strict=True):
        yield "/".join(name_part(value) for value in values if value == value)


def cell_numbers(results: Results, columns: list[str]) -> Named:
    """Yield each option's measures, as means over whatever `columns` leave out."""
    details = results.frame("details")
    measures = [
        *(field.name for field in schemas.SUMMARY),
        "overtime_hours",
        *results.extension_measures,
    ]
    measures = [m for m in measures if m != "gamma" and m in details and details[m].dtype == float]
    rows = entries.means(details, [*columns, *OPTION], measures).head(MOST_NUMBERS)
    records = (dict(zip(rows, row, strict=True)) for row in rows.itertuples(index=False, name=None))
    for name, row in zip(row_names(results, rows, columns), records, strict=True):
        marks = STOPPED * bool(row["stopped"]) + INCOMPLETE * (row["plans"] < row["cells"])
        for measure in measures:
            if text := entries.digits(row[measure], measure):
                yield f"{name}/{name_part(measure)}", text + marks


def year_numbers(results: Results, statistics: list[str]) -> Named:
    """Yield these columns of the comparisons, for the measures that their printed table has."""
    rows = results.frame("comparisons")
    crisp_stopped = (rows.stopped * (rows.operator == CRISP)).groupby(
        [rows[name] for name in results.family_columns], sort=False
    )
    is_paired = "difference" in statistics
    rows = rows.assign(stopped=rows.stopped + is_paired * crisp_stopped.transform("max"))
    shown = ["z", "true_mrcs", "hours_short", *results.added_measures]
    rows = rows[rows.measure.isin(shown) & ((rows.operator != CRISP) | (not is_paired))]
    names = row_names(results, rows, results.family_columns)
    for name, row in zip(names, rows.head(MOST_NUMBERS).to_dict("records"), strict=False):
        marks = STOPPED * bool(row["stopped"]) + INCOMPLETE * bool(row["no_plan"])
        for statistic in statistics:
            if text := entries.digits(row[statistic], row["measure"]):
                yield f"{name}/{name_part(row['measure'])}/{statistic}", text + marks


def published_numbers(paper: Publication) -> Named:
    """Yield the counts of the verdicts, and each pattern's headline gain."""
    for verdict in (AGREES, OTHER_OPTIMUM, DIFFERS):
        yield f"published/{verdict.replace(' ', '-')}", str(paper.tally.get(verdict, 0))
    for row in paper.gains.to_dict("records"):
        for column in ("published_percent", "ours_percent", "forecast_percent"):
            if text := entries.digits(row[column], column):
                yield (
                    f"headline/{name_part(row['demand'])}/{column}",
                    text + STOPPED * row["stopped"],
                )
