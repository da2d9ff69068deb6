"""This module makes the paper's Tables 3 and 4: the sizes of the models, and what they are."""

from collections.abc import Iterable, Sequence

import pandas as pd

from annualhours.core.operators import CRISP
from annualhours.reporting.results import Results
from annualhours.reporting.tables import entries
from annualhours.reporting.tables.published import Publication, read_published
from annualhours.reporting.typesetting.table import Block, Heading, PrintedTable, symbol
from annualhours.reporting.words import SOLVERS, listed
from annualhours.study.keys.sweep import POINT
from annualhours.text.phrases import hours
from annualhours.version import __version__
from annualhours.workforce.operator_names import HEDGED, LEAST_COST

COUNTS = ["constraints", "variables"]
FORMS = {"": "Worker by worker", "pooled_": "Pooled", "paper_": "As published"}
SIZE_NOTE = (
    "The counts are of the model with any extensions, before its tie-breaks. "
    "Pooled, workers who are alike share their variables."
)
WHY_FEWER = (
    f"We have no variable for {symbol('Z')} or for a task that a worker cannot do. Under equal shortage, {symbol('S')} "
    "stands for every task and week, which drops two constraints and a variable for each. The fuzzy models share "
    "five satisfaction variables and four constraints, and fuzzy-com tries its four cases in place of binaries. "
    "The published fuzzy counts exceed those of the paper's printed equations."
)
APPROACHES = {
    CRISP: "Crisp model, which keeps every limit as written",
    "fuzzy-min": "Max-min operator (Bellman and Zadeh, 1970)",
    "fuzzy-com": "Convex combination of min-operator and max-operator (Zimmermann, 1996)",
    "fuzzy-and": "Fuzzy-and operator (Werners, 1987)",
    LEAST_COST: "Least cost, at the study's rates",
    HEDGED: "Hedged against the error of the forecast",
}


def size_table(results: Results, paper: Publication | None) -> PrintedTable:
    """Return Table 3: each operator's constraints and variables, with the headcounts across."""
    sizes = results.frame("inputs/model_sizes").drop(columns="demand")
    if paper:
        sizes = beside_published(sizes, paper, [key for key in results.swept_keys if key in sizes])
    staffs = list(dict.fromkeys(zip(sizes.staff, sizes["size"], strict=True)))
    headings: list[Heading] = [("",), ("",)]
    for staff, size in staffs:
        title = f"{results.labels.name(staff)}, " * results.several_staffs + entries.workers(size)
        headings += [(title, name.capitalize()) for name in COUNTS]
    keys = keys_that_change_sizes(results, sizes)
    blocks = []
    for values, rows in sizes.groupby(keys, sort=False) if keys else [((), sizes)]:
        lines = [results.labels.setting(*pair) for pair in zip(keys, values, strict=True)]
        for prefix, form in FORMS.items():
            if prefix + COUNTS[0] in rows:
                blocks.append(
                    entries.beside([form, *lines], size_rows(results, rows, staffs, prefix))
                )
    blocks, cut = entries.within_length(blocks, "table-3")
    notes = [SIZE_NOTE, *[WHY_FEWER] * bool(paper), *cut]
    caption = "Constraint and variable statistics of the models."
    return PrintedTable(caption, headings, 2, blocks, notes, sizes)


def beside_published(sizes: pd.DataFrame, paper: Publication, swept: list[str]) -> pd.DataFrame:
    """Return the sizes with the paper's counts, and how many fewer ours are."""
    published = read_published(paper.files["model_sizes"], ["size", "operator", *COUNTS])
    published = published.rename(columns={name: f"paper_{name}" for name in COUNTS})
    both = sizes.merge(published, how="left", on=["size", "operator"])
    for name in COUNTS:
        both[f"paper_{name}"] = both[f"paper_{name}"].astype("Int64")
        both[f"fewer_{name}"] = both[f"paper_{name}"] - both[name]
    kinds = [kind + name for kind in ("paper_", "", "fewer_", "pooled_") for name in COUNTS]
    return both[["staff", "size", *swept, "operator", *kinds]]


def keys_that_change_sizes(results: Results, sizes: pd.DataFrame) -> list[str]:
    """Return the swept keys that are needed to tell the models' sizes apart."""
    counts = [*COUNTS, *(f"pooled_{name}" for name in COUNTS)]
    keys = [key for key in results.swept_keys if key in sizes and key != POINT]
    for key in list(keys):
        others = ["staff", "size", "operator", *(other for other in keys if other != key)]
        if len(sizes.drop_duplicates(others)) == len(sizes.drop_duplicates(others + counts)):
            keys.remove(key)
    return keys


def size_rows(
    results: Results, sizes: pd.DataFrame, staffs: list[tuple[str, int]], prefix: str
) -> Block:
    """Return a row for each operator, with the counts whose columns begin with `prefix`."""
    found = {(r["operator"], r["staff"], r["size"]): r for r in sizes.to_dict("records")}
    return [
        [
            results.labels.operator(operator),
            *(
                count_text(found.get((operator, *staff), {}).get(prefix + name))
                for staff in staffs
                for name in COUNTS
            ),
        ]
        for operator in sizes.operator.unique()
    ]


def count_text(count: float | None) -> str:
    """Return a count, or nothing where the paper gives none."""
    return "" if pd.isna(count) else f"{count:.0f}"


def model_summary(results: Results, alpha: float, extensions: Sequence[str]) -> PrintedTable:
    """Return Table 4: what is fuzzy and by how much, the objective, the operators and the solver."""
    details = results.frame("details")
    sources = sources_of_fuzziness(results)
    weights = details.get("objective.alpha", [alpha])
    objective = (
        "Weighted sum of (1) the maximum and (2) the average relative capacity shortage over all tasks and weeks, "
        f"with weights {symbol('α')} = {values_of(weights)} and 1 − {symbol('α')}"
    )
    equal = ["Every task and week is given the same relative shortage"]
    solvers = [SOLVERS.get(name, name) for name in details.solver.unique()]
    sections = {
        "Source of fuzziness": numbered(sources) or ["None: every limit is kept as written"],
        "Objective": [
            objective,
            *equal * bool(results.frame("inputs/scenarios").equal_shortage.any()),
        ],
        "Membership function": ["Linear"] * bool(sources),
        "Solution approach": numbered(approaches(results)),
        "Extensions": [listed(list(map(results.labels.name, extensions)))] * bool(extensions),
        "Software used": [f"annualhours {__version__}, on Snakemake", f"Solver: {listed(solvers)}"],
    }
    blocks = [
        entries.beside([title], [[line] for line in lines])
        for title, lines in sections.items()
        if lines
    ]
    rows = [(title, line) for title, lines in sections.items() for line in lines]
    data = pd.DataFrame(rows, columns=["subject", "text"]).replace("[\ue000\ue001]", "", regex=True)
    return PrintedTable("Summary of the models.", [(), ()], 1, blocks, [], data, prose=True)


def sources_of_fuzziness(results: Results) -> list[str]:
    """Return each group of constraints that the study's cells soften, with its tolerance."""
    tolerances = results.frame("details").objective_tolerance.dropna()
    if tolerances.empty:
        return []
    scenarios = results.frame("inputs/scenarios")
    sources = [
        f"Aspiration of the objective: {symbol('Z_1')} = {values_of(scenarios.aspiration)}, "
        f"with tolerance {symbol('P_0')} = {values_of(tolerances.round(4))}"
    ]
    is_share = bool(scenarios.demand_tolerance_is_share.any())
    for text, letter, group in (
        ("Lower limit of annual working hours", "P_2", "year_min"),
        ("Upper limit of annual working hours, overtime included", "P_1", "year_max"),
        ("Demand for each task and week", "P_3", "demand"),
    ):
        values = scenarios[f"{group}_tolerance"]
        if group == "demand" and is_share:
            amount = f"{values_of(100 * values)}% of demand"
        else:
            amount = hours(values.iloc[0]) if values.nunique() == 1 else f"{values_of(values)} h"
        sources += [f"{text}: {symbol(letter)} = {amount}"] * bool(values.any())
    return sources


def approaches(results: Results) -> list[str]:
    """Return each operator that the study ran, with its values of γ."""
    found = []
    for operator, gammas in results.frame("details").groupby("operator", sort=False).gamma:
        name = str(operator)
        text = APPROACHES.get(name, f"{results.labels.name(name)}, from an extension")
        found.append(text + (f", at γ = {values_of(gammas)}" if gammas.notna().any() else ""))
    return found


def values_of(values: Iterable[float]) -> str:
    """Return up to five distinct values as a list, and more as their range."""
    shown = [f"{value:.6g}" for value in sorted(set(values))]
    return listed(shown, "or") if len(shown) <= 5 else f"{shown[0]} to {shown[-1]}"


def numbered(lines: list[str]) -> list[str]:
    """Return the lines with (1), (2) and so on before them, as the paper lists them."""
    return [f"({n}) {line}" for n, line in enumerate(lines, 1)]
