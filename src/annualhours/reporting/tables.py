"""The paper's Tables 1 to 3, with a row for each cell so that they fit any grid."""

from pathlib import Path

from annualhours.reporting import published
from annualhours.reporting.formats import FORMATS, PrintedTable
from annualhours.reporting.results import Results
from annualhours.results.store import write_bytes

MEASURES = ["fp", "mrcs", "srcs", "z", "mu_objective", "true_mrcs", "true_srcs", "hours_short"]
LEGEND = (
    "fp, mrcs, srcs and z are the paper's FP, MRCS, SRCS and OF. "
    "true_mrcs, true_srcs and hours_short are measured against the forecast itself."
)


OVER_YEARS = (
    "Each option over the generated years that have a plan, beside the count of those with none. "
    "difference is from crisp in the same year, with its 95% interval from low to high. "
    "lower, equal and higher count the years against crisp."
)


def solutions(results: Results, fuzzy_com: bool) -> PrintedTable:
    cells = results.frame("summary")
    cells = cells[(cells.operator == "fuzzy-com") == fuzzy_com]
    models = ", ".join(cells.operator.unique())
    others = ["gap"] * bool(cells.gap.notna().any()) + results.own_measures
    return PrintedTable(
        f"Results for {models}. {LEGEND}",
        cells[[*results.scenario_columns, "operator", "gamma", "status", *MEASURES, *others]],
    )


def model_sizes(results: Results, path: Path | None) -> PrintedTable:
    sizes = results.frame("inputs/model_sizes").drop(columns="demand")
    caption = "Constraints and variables before tie-breaks, worker by worker and pooled."
    if path is None:
        return PrintedTable(caption, sizes)
    counts = ["constraints", "variables"]
    paper = published.read_published(path, ["size", "operator", *counts])
    paper = paper.rename(columns={name: f"paper_{name}" for name in counts})
    both = sizes.merge(paper, how="left", on=["size", "operator"])
    for name in counts:
        both[f"paper_{name}"] = both[f"paper_{name}"].astype("Int64")
        both[f"fewer_{name}"] = both[f"paper_{name}"] - both[name]
    kinds = [kind + name for kind in ("paper_", "", "fewer_", "pooled_") for name in counts]
    caption += (
        " The fewer columns are the paper's counts less ours, worker by worker. We have no variable "
        "for Z or for a task that a worker cannot do, and under equal shortage S stands for every "
        "task and week, which drops two constraints and a variable for each. The fuzzy models share "
        "five satisfaction variables and four constraints, and fuzzy-com tries its four cases in "
        "place of binaries; the paper's fuzzy counts exceed those of its printed equations."
    )
    swept = [name for name in results.swept_keys if name in both]
    return PrintedTable(caption, both[["staff", "size", *swept, "operator", *kinds]])


def write_tables(output: Path, paper: dict[str, Path], *files: Path) -> None:
    results = Results(output)
    makers = {
        "table-1": lambda: solutions(results, fuzzy_com=False),
        "table-2": lambda: solutions(results, fuzzy_com=True),
        "table-3": lambda: model_sizes(results, paper.get("model_sizes")),
        "comparisons": lambda: PrintedTable(OVER_YEARS, results.frame("comparisons")),
        "published": lambda: published.comparison(results, paper["values"]),
        "headline": lambda: published.headline(results, paper["values"]),
    }
    tables = {name: makers[name]() for name in {file.stem for file in files}}
    for file in files:
        write_bytes(file, FORMATS[file.suffix](tables[file.stem]).encode())
