"""Draw the answer of experiment.yaml, and print the figures that docs/reproduction.md quotes.

Usage: python tools/answer_experiment.py results/experiment
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

YEAR_MAX = "contract.year_max"
LOAD = "generate.load"
PEAK = "generate.peak"
YEAR = [YEAR_MAX, LOAD, PEAK, "replicate"]
SAME_Z = 1e-6
SAME_HOURS = 0.5


def by_year(cells: pd.DataFrame) -> pd.DataFrame:
    """Return what the operators gain in each year. Each is taken at its best γ of the year, as the paper does."""
    if (cells.status != "optimal").any():
        raise SystemExit("Some cells have no plan, and this script would leave them out.")
    z = cells.pivot_table("z", YEAR, "operator", aggfunc="min")
    crisp = cells[cells.operator == "crisp"].set_index(YEAR)
    fuzzy = cells[cells.operator != "crisp"]
    chosen = cells.loc[cells[cells.operator == "fuzzy-and"].groupby(YEAR).z.idxmin()].set_index(
        YEAR
    )
    fullest = fuzzy.loc[fuzzy.groupby(YEAR).hours_short.idxmin()].set_index(YEAR)
    lead = z.drop(columns="fuzzy-and").min(axis=1) - z["fuzzy-and"]
    return pd.DataFrame(
        {
            "crisp is short": crisp.z > SAME_Z,
            "fuzzy-and is best": lead > SAME_Z,
            "fuzzy-and is beaten": lead < -SAME_Z,
            "crisp Z": crisp.z,
            "its Z": chosen.z,
            "its hours more covered": crisp.hours_short - chosen.hours_short,
            "its worst week, points worse": 100 * (chosen.true_mrcs - crisp.true_mrcs),
            "any covers more": crisp.hours_short - fullest.hours_short > SAME_HOURS,
            "most hours more covered": crisp.hours_short - fullest.hours_short,
            "hours more worked for it": fullest.hours_planned - crisp.hours_planned,
        }
    )


def draw(years: pd.DataFrame, path: Path) -> None:
    """Write the two rows of heat maps, by load and peak, as PNG and PDF."""
    means = years.groupby([YEAR_MAX, LOAD, PEAK]).mean()
    rows = {
        "Years in which fuzzy-and alone\nhas the lowest published Z (%)": (
            100 * means["fuzzy-and is best"],
            "Blues",
        ),
        "Hours more covered than crisp\nby the best fuzzy plan, mean": (
            means["most hours more covered"],
            "Oranges",
        ),
    }
    maximums = means.index.unique(YEAR_MAX)
    plt.rcParams.update({"font.size": 8, "pdf.fonttype": 42})
    figure, grid = plt.subplots(
        2, len(maximums), figsize=(7.2, 4.6), sharex=True, sharey=True, layout="constrained"
    )
    for row, (label, (values, colours)) in zip(grid, rows.items(), strict=True):
        row[0].set_ylabel(f"{label}\n\nPeak above base")
        for axes, most in zip(row, maximums, strict=True):
            table = values[most].unstack(LOAD)
            axes.imshow(
                table, cmap=colours, vmin=0, vmax=1.6 * values.max(), origin="lower", aspect="auto"
            )
            axes.set_xticks(range(len(table.columns)), [f"{load:g}" for load in table.columns])
            axes.set_yticks(range(len(table)), [f"{peak:.0%}" for peak in table.index])
            for y, line in enumerate(table.to_numpy()):
                for x, value in enumerate(line):
                    axes.text(x, y, f"{round(value):d}", ha="center", va="center")
    for axes, most in zip(grid[0], maximums, strict=True):
        axes.set_title(f"Annual maximum {most:,.0f} h")
    figure.supxlabel("Load: demand over contracted hours", fontsize=8)
    for suffix in (".png", ".pdf"):
        figure.savefig(path.with_suffix(suffix), dpi=200)


if __name__ == "__main__":
    output = Path(sys.argv[1])
    years = by_year(pd.read_parquet(output / "summary.parquet"))
    print(f"Means over {years.groupby(YEAR_MAX).size().iloc[0]:,} years:")
    print(years.groupby(YEAR_MAX).mean().T.round(3).to_string())
    draw(years, output / "answer")
    print(f"Figure: {output / 'answer.png'}")
