"""This module makes the paper's Tables 1 and 2, in their printed layout, for any study."""

from collections.abc import Set

import pandas as pd

from annualhours.reporting.results import OPTION, Key, Results, measured
from annualhours.reporting.tables import entries
from annualhours.reporting.tables.entries import Record
from annualhours.reporting.tables.published import FUZZY_COM, Publication, ValueName, option_of
from annualhours.reporting.typesetting.table import (
    ANOTHER_OPTIMUM,
    Block,
    Heading,
    PrintedTable,
    symbol,
)
from annualhours.reporting.words import listed
from annualhours.workforce.operator_names import OPERATORS

PAPER_MEASURES = ["fp", "mrcs", "srcs", "z", "mu_objective"]
FORECAST_MEASURES = ["true_mrcs", "true_srcs", "hours_short"]
SYMBOLS = {"fp": f"FP({symbol('λ')})", "z": "OF", "mu_objective": symbol("μ_Z")}
LEGEND = (
    f"FP is the least satisfaction {symbol('λ')}, or for fuzzy-com its objective. MRCS and SRCS are the maximum "
    f"and the sum of the relative shortages, OF is the objective {symbol('Z')}, and {symbol('μ_Z')} its satisfaction. "
    "They count shortage after the tolerance has been taken off demand."
)
FORECAST_LEGEND = (
    "Forecast MRCS, forecast SRCS and hours short measure the same plans against the forecast itself, "
    "task by task and week by week."
)
ROUNDING = (
    "We round where the paper cuts digits off, so a last digit may be one higher than printed. "
    "Demand is reconstructed."
)
OTHER_OPTIMUM = (
    f"{ANOTHER_OPTIMUM} Another optimum: several plans are optimal here. The paper prints the one with the "
    f"highest {symbol('Z')}, and this is the one with the lowest."
)
Options = dict[tuple[str, float | None], Record]  # one family's means, by operator and γ


def solution_table(results: Results, paper: Publication | None, name: str) -> PrintedTable:
    """Return table-2, which has fuzzy-com, or table-1, which has every other operator.

    A study that is compared with the paper shows only the headcount that the paper prints.
    """
    details = results.frame("details")
    cells = details[(details.operator == FUZZY_COM) == (name == "table-2")]
    families = results.families
    if paper:
        families = [key for key in families if key[1:3] == families[0][1:3]]
    measures = shown_measures(results, cells)
    by_family = family_means(results, cells, measures)
    options = list(by_family[families[0]])
    one_size = len({key.size for key in families}) == 1
    blocks = [
        entries.beside(
            entries.scenario_lines(results, key, with_size=not one_size),
            figure_rows(
                results, by_family[key], measures, paper.other_optima(key) if paper else set()
            ),
        )
        for key in families[: entries.MOST_PRINTED_ROWS]
    ]
    blocks, cut = entries.within_length(blocks, name)
    notes = [LEGEND, FORECAST_LEGEND, *further_notes(results, measures), *[ROUNDING] * bool(paper)]
    if any(ANOTHER_OPTIMUM in text for block in blocks for row in block for text in row[2:]):
        notes.append(OTHER_OPTIMUM)
    notes += entries.mark_notes(blocks, stubs=2) + cut
    if len(families) < len(results.families):
        notes.append(f"{name}.csv has the other headcounts too.")
    operators = list(dict.fromkeys(results.labels.operator(operator) for operator, _ in options))
    caption = f"Solution results of the {listed(operators)} model{'s' * (len(operators) > 1)}."
    corner = entries.workers(families[0].size) if one_size else ""
    headings = option_headings(results, options, corner)
    return PrintedTable(caption, headings, 2, blocks, notes, csv_rows(results, cells))


def shown_measures(results: Results, cells: pd.DataFrame) -> list[str]:
    """Return the measures that get a row: the shortages, and each other one that some cell has."""
    optional = ["hours_short_by_day", *results.added_measures, "gap", "hours_short_gap"]
    return [
        measure
        for measure in [*PAPER_MEASURES, *FORECAST_MEASURES, *optional]
        if measure not in ("fp", "mu_objective", *optional)
        or (measure in cells and measured(cells, measure).notna().any())
    ]


def family_means(results: Results, cells: pd.DataFrame, measures: list[str]) -> dict[Key, Options]:
    """Return each family's figures, which are means over its years if it has several."""
    cells = cells.assign(objective=measured(cells, "objective"))
    rows = entries.means(cells, [*results.family_columns, *OPTION], measures)
    found: dict[Key, Options] = {}
    for key, row in zip(results.keys_of(rows), rows.to_dict("records"), strict=True):
        found.setdefault(key, {})[option_of(row)] = row
    return found


def figure_rows(
    results: Results, options: Options, measures: list[str], other_optima: Set[ValueName]
) -> Block:
    """Return a row for each measure, with the options across."""
    return [
        [
            results.labels.column(measure, SYMBOLS.get(measure)),
            *(
                entries.entry(row, measure) + ANOTHER_OPTIMUM * ((*option, measure) in other_optima)
                for option, row in options.items()
            ),
        ]
        for measure in measures
    ]


def option_headings(
    results: Results, options: list[tuple[str, float | None]], corner: str
) -> list[Heading]:
    """Return the operators as headings, with the values of γ below those that have it."""
    operator = results.labels.operator
    if all(gamma is None for _, gamma in options):
        return [(corner,), ("",), *((operator(name),) for name, _ in options)]
    across = ((operator(name), "" if gamma is None else f"{gamma:g}") for name, gamma in options)
    return [(corner, ""), ("", results.labels.column("gamma", symbol("γ"))), *across]


def further_notes(results: Results, measures: list[str]) -> list[str]:
    """Return the notes on the rows that the paper lacks, and on means over generated years."""
    notes = []
    if "objective" in measures:
        label = results.labels.column("objective")
        notes.append(f"{label} is what an extension's operator optimises, with its own sign.")
    if "gap" in measures:
        notes.append(
            "A gap is how far from the best a plan with integer variables may be, as a share."
        )
    if results.years > 1:
        notes.append(f"Each figure is a mean over up to {results.years:,} generated years.")
    return notes


def csv_rows(results: Results, cells: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each cell. The columns that only some studies need come last."""
    gaps = [
        name for name in ("gap", "hours_short_gap") if name in cells and cells[name].notna().any()
    ]
    columns = [*results.scenario_columns, *OPTION, "status", *PAPER_MEASURES, *FORECAST_MEASURES]
    columns += [*gaps[:1], *results.extension_measures, *gaps[1:]]
    columns += ["objective"] * (not cells.operator.isin(list(OPERATORS)).all())
    columns += ["stopped"] * bool(cells.stopped.any())
    return cells[columns]
