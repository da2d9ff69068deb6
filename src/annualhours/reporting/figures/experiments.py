"""Figures of many years, and of a design."""

from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from annualhours.core.operators import CRISP
from annualhours.core.outcome import PLANNED
from annualhours.reporting.figures import style
from annualhours.reporting.figures.operators import LABELS, trace
from annualhours.reporting.figures.style import Panels, look_of, say_empty, scenario_panels
from annualhours.reporting.results import Results
from annualhours.study.keys.sweep import REPLICATE
from annualhours.text.phrases import counted

NAMES = LABELS | {
    "z": "Z, as the paper counts it",
    "true_mrcs": "Worst shortage against the forecast",
    "hours_short": "Hours short against the forecast",
    "hours_planned": "Hours planned",
}
SPREAD = "middle 80% of years"


def band_key(label: str) -> dict[str, Artist]:
    return {label: Patch(color=style.GREY, alpha=0.25, linewidth=0)}


def note_missing(axes: Axes, cells: int) -> None:
    if cells:
        text = f"{counted(cells, 'cell')} without a plan left out"
        axes.text(
            0.98,
            0.98,
            text,
            transform=axes.transAxes,
            ha="right",
            va="top",
            fontsize=6,
            color=style.VERMILION,
        )


def over_years(results: Results, measure: str) -> Figure:
    return banded(results, measure, ("mean", "p10", "p90"), f"{NAMES[measure]}, mean", SPREAD)


def against_crisp(results: Results) -> Figure:
    columns = "difference", "low", "high"
    return banded(
        results,
        "hours_short",
        columns,
        "Hours short, less crisp's in the same year",
        "95% interval of the mean",
    )


def banded(
    results: Results, measure: str, columns: tuple[str, str, str], label: str, band: str
) -> Figure:
    panels, families = scenario_panels(results, "Compensation grade γ", label, results.families)
    entries: dict[str, Any] = {}
    for key, axes in families:
        rows = results.part("comparisons", key)
        note_missing(axes, int(rows.no_plan[rows.measure == "z"].sum()))
        rows = rows[rows.measure == measure].dropna(subset=columns[0]).sort_values("gamma")
        for operator, own in rows.groupby("operator", sort=False):
            entries[str(operator)] = trace(axes, own, columns[0], linestyle="-")
            ends = own if len(own) > 1 else pd.concat([own, own])
            gamma = (
                ends.gamma
                if len(own) > 1
                else [0, 1]
                if own.gamma.isna().all()
                else own.gamma.iloc[0] + pd.Series([-0.02, 0.02])
            )
            axes.fill_between(
                gamma,
                ends[columns[1]],
                ends[columns[2]],
                color=look_of(str(operator))["color"],
                alpha=0.13,
                linewidth=0,
            )
        axes.set(xlim=(-0.04, 1.04), xticks=[0, 0.5, 1])
        if rows.empty:
            say_empty(axes)
    order = sorted(entries, key=lambda name: name != CRISP)
    return panels.finish({name: entries[name] for name in order} | band_key(band))


def at_best_gamma(cells: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Each operator's plans, for each value of `by`, at the γ with the lowest mean Z, as the paper chooses."""
    plans, option = cells[cells.status.isin(PLANNED)], [*by, "operator"]
    z = plans.groupby([*option, "gamma"], sort=False, dropna=False).z.transform("mean").round(8)
    best = plans[z == z.groupby([plans[name] for name in option]).transform("min")]
    first = best.groupby(option, sort=False).gamma.transform("first")
    return best[best.gamma.isna() | (best.gamma == first)]


def as_numbers(values: pd.Series) -> pd.Series:
    """A share such as 5% is drawn at 5."""
    return (
        values if pd.api.types.is_numeric_dtype(values) else values.str.rstrip("% ").astype(float)
    )


def design(results: Results, key: str) -> Figure:
    """A mark for each point and operator, at its mean over the years."""
    cells, family = results.cells, [name for name in results.scenario_columns if name != REPLICATE]
    measures = [
        "z",
        "true_mrcs",
        "hours_short",
        "hours_planned",
        *["cost"] * bool(cells.cost.notna().any()),
        *results.own_measures,
    ]
    means = (
        at_best_gamma(cells, family)
        .groupby([*family, "operator"], sort=False)[measures]
        .mean()
        .reset_index()
    )
    choice = " (each operator at the γ with the lowest Z)" * bool(cells.gamma.notna().any())
    panels = Panels(
        [NAMES.get(name, name) for name in measures],
        key + choice,
        "Mean over the years" * (results.years > 1),
        2,
    )
    size = 4 if len(means) < 400 else 2
    for name, axes in zip(measures, panels.axes, strict=False):
        for operator, own in means.groupby("operator", sort=False):
            look: dict[str, Any] = look_of(str(operator)) | {
                "markerfacecolor": "none",
                "markersize": size,
                "markeredgewidth": 0.7,
            }
            axes.plot(as_numbers(own[key]), own[name], linestyle="none", label=operator, **look)
        if means.empty:
            say_empty(axes)
    note_missing(panels.axes[0], int((~cells.status.isin(PLANNED)).sum()))
    return panels.finish()
