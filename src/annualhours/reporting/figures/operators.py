"""This module draws Figures 6 to 9, which compare the operators, and the paper's shortage beside the true one."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from annualhours.reporting.figures import style
from annualhours.reporting.figures.marks import mark_stopped, note_missing
from annualhours.reporting.figures.panels import scenario_panels
from annualhours.reporting.figures.style import HOLLOW, from_zero, look_of, say_empty
from annualhours.reporting.results import Key, Results
from annualhours.reporting.typesetting.table import STOPPED

AXIS_LABELS = {
    "mrcs": "Maximum relative shortage (MRCS)",
    "srcs": "Sum of relative shortages (SRCS)",
    "mu_objective": "Satisfaction of the objective, μ(Z)",
    "fp": "FP: λ, or the objective of fuzzy-com",
    "z": "Z, as the paper counts it",
    "true_mrcs": "Worst shortage against the forecast",
    "hours_short": "Hours short against the forecast",
}
COUNTED, TRUE = "as the paper counts it", "against the forecast"


def axis_label(results: Results, measure: str) -> str:
    """Return what an axis calls a measure, which has more room than a table's heading."""
    return results.labels.column(measure, AXIS_LABELS.get(measure))


def gamma_label(results: Results) -> str:
    """Return what an axis calls γ."""
    return results.labels.column("gamma", "Compensation grade γ")


def plans_to_draw(results: Results, key: Key, axes: Axes, measure: str) -> pd.DataFrame:
    """Return the scenario's plans that have the measure, and note in the panel the cells without one.

    Equal shortage counts the worst week in every task and week. The sum against the forecast is
    counted so too, or it would look like a gain on the crisp line.
    """
    cells = results.part("details", key)
    note_missing(axes, int(cells.z.isna().sum()) if cells.z.notna().any() else 0)
    plans = cells[cells[measure].notna()]
    if measure != "srcs":
        return plans
    scenario = results.part("inputs/scenarios", key).iloc[0]
    if not scenario.equal_shortage:
        return plans
    demand = results.part("inputs/demand", key)
    needed = (demand.hours[demand.week >= scenario.first_week] > 0).sum()
    return plans.assign(true_srcs=plans.true_mrcs * needed)


def against(results: Results, measure: str) -> str:
    """Return the legend's words for the measure's counterpart against the forecast."""
    alike = measure == "srcs" and results.frame("inputs/scenarios").equal_shortage.any()
    return TRUE + ", with equal shortage" * int(alike)


def by_gamma(results: Results, measure: str) -> Figure:
    """Return a line for each operator over γ. A shortage also has a dotted one, against the forecast."""
    details = results.frame("details")
    if details.gamma.isna().all():
        return bars(results, measure)
    panels, scenarios = scenario_panels(results, gamma_label(results), axis_label(results, measure))
    true = f"true_{measure}" if f"true_{measure}" in details else None
    entries: dict[str, Artist] = {}
    for key, axes in scenarios:
        plans = plans_to_draw(results, key, axes, measure)
        for operator, cells in by_operator(plans, [measure, *filter(None, [true])]).items():
            line = trace(axes, operator, cells, measure, linestyle="-")
            entries[results.labels.operator(operator)] = line
            if true:
                trace(axes, operator, cells, true, linestyle=":", marker=None, linewidth=1.1)
        axes.set_xlim(-0.04, 1.04)
        axes.set_xticks([0, 0.5, 1])
        if plans.empty:
            say_empty(axes)
        elif true:
            from_zero(axes)
        else:
            span = max(1 - plans[measure].min(), 0.05)
            axes.set_ylim(1 - 1.1 * span, 1 + 0.08 * span)
    if true:
        marker = "x" * (details.gamma.nunique() == 1)
        entries[against(results, measure)] = Line2D(
            [], [], color=style.GREY, linestyle=":", marker=marker
        )
    return panels.finish(entries)


def by_operator(rows: pd.DataFrame, measures: list[str]) -> dict[str, dict[str, np.ndarray]]:
    """Return each operator's γ, `stopped` and measures as arrays, in rising order of γ."""
    operators = rows.operator.to_numpy()
    order = np.argsort(rows.gamma.to_numpy(), kind="stable")
    columns = {name: rows[name].to_numpy()[order] for name in ("gamma", "stopped", *measures)}
    return {
        operator: {name: values[operators[order] == operator] for name, values in columns.items()}
        for operator in dict.fromkeys(operators)
    }


def trace(
    axes: Axes, operator: str, cells: dict[str, np.ndarray], measure: str, **look: Any
) -> Line2D:
    """Draw one operator's measure over γ, as a level line if it has no γ, and return the line."""
    look = look_of(operator) | look
    gammas = cells["gamma"]
    values = cells[measure]
    mark_stopped(axes, np.nan_to_num(gammas, nan=1), values, cells["stopped"])
    if np.isnan(gammas).all():
        look["marker"] = None
        return axes.plot([0, 1], [values[0]] * 2, **look)[0]
    if look["marker"] == "s":  # hollow, as it often lies on another operator's mark
        look |= HOLLOW
    if len(values) == 1 and not look["marker"]:
        look["marker"] = "x"
    return axes.plot(gammas, values, markevery=max(len(values) // 12, 1), **look)[0]


def one_per_operator(plans: pd.DataFrame) -> pd.DataFrame:
    """Return each operator's plan with the lowest Z, as the paper chooses."""
    return plans.loc[plans.z.round(8).groupby(plans.operator, sort=False).idxmin()]


def bar_text(value: float) -> str:
    """Return a bar's height in two digits, which is all that fits above it."""
    if value < 1:
        return f"{value:.2f}".lstrip("0")
    return f"{value:.2g}" if value < 10 else f"{value:.0f}"


def bars(results: Results, measure: str) -> Figure:
    """Return a bar for each operator. A shortage also has one against the forecast."""
    panels, scenarios = scenario_panels(
        results, style.operator_axis(results, "the lowest Z"), axis_label(results, measure)
    )
    columns = {COUNTED: (measure, style.SKY)}
    if f"true_{measure}" in results.frame("details"):
        columns[against(results, measure)] = f"true_{measure}", style.VERMILION
    size = 6 if len(scenarios) > 1 else 8
    for key, axes in scenarios:
        cells = one_per_operator(plans_to_draw(results, key, axes, measure))
        for n, (label, (column, colour)) in enumerate(columns.items()):
            places = np.arange(len(cells)) + 0.4 * (n - (len(columns) - 1) / 2)
            heights = cells[column].to_numpy()
            axes.bar(places, heights, 0.38, color=colour, label=label if len(columns) > 1 else None)
            for place, height, stopped in zip(places, heights, cells.stopped, strict=True):
                text = bar_text(height) + STOPPED * stopped
                axes.text(place, height, text, fontsize=size, ha="center", va="bottom")
        style.mark_operators(axes, map(results.labels.operator, cells.operator))
        axes.set_xlim(-0.6, len(cells) - 0.4)
        from_zero(axes)
        axes.set_ylim(bottom=0)
        if cells.empty:
            say_empty(axes)
    return panels.finish()
