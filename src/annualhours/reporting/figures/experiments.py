"""This module draws the figures of many generated years, and of a design."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from annualhours.core.operators import CRISP
from annualhours.reporting.figures import style
from annualhours.reporting.figures.marks import mark_stopped, note_missing
from annualhours.reporting.figures.operators import axis_label, by_operator, gamma_label, trace
from annualhours.reporting.figures.panels import Panels, scenario_panels
from annualhours.reporting.figures.style import look_of, say_empty
from annualhours.reporting.results import Results, as_numbers, at_best_gamma, planned
from annualhours.workforce.operator_names import OPERATORS

SPREAD = "middle 80% of years"


def band_key(label: str) -> dict[str, Artist]:
    """Return the legend's entry for the bands around the lines."""
    return {label: Patch(color=style.GREY, alpha=0.25, linewidth=0)}


def key_axis(results: Results, label: str) -> str:
    """Return the label of an axis along which each operator is drawn at one γ."""
    has_gamma = results.frame("details").gamma.notna().any()
    return label + " (each operator at the γ with the lowest Z)" * bool(has_gamma)


def added_panels(results: Results) -> dict[str, tuple[str, str | None]]:
    """Return the title of each panel for an extension's figures, with its measure and its one operator, if any.

    Each operator's objective has a panel of its own, as their units may differ.
    """
    labels = results.labels
    operators = [
        name for name in results.frame("details").operator.unique() if name not in OPERATORS
    ]
    objectives = {
        f"{labels.column('objective')} of {labels.name(name)}": ("objective", name)
        for name in operators
    }
    return {
        **objectives,
        **{labels.column(name): (name, None) for name in results.extension_measures},
    }


def over_years(results: Results, measure: str) -> Figure:
    """Return a measure's mean over the years against γ, with the spread of the years."""
    label = f"{axis_label(results, measure)}, mean"
    return banded(results, measure, ["mean", "p10", "p90"], label, SPREAD)


def against_crisp(results: Results) -> Figure:
    """Return the mean difference from crisp in hours short, with its interval."""
    label = "Hours short, less crisp's in the same year"
    return banded(
        results, "hours_short", ["difference", "low", "high"], label, "95% interval of the mean"
    )


def banded(results: Results, measure: str, columns: list[str], label: str, band: str) -> Figure:
    """Return a line and a band for each operator. `columns` of the comparisons hold the line and the band's edges."""
    panels, families = scenario_panels(results, gamma_label(results), label, results.families)
    middle, low, high = columns
    lines: dict[str, Artist] = {}
    for key, axes in families:
        rows = results.part("comparisons", key)
        note_missing(axes, int(rows.no_plan[rows.measure == "z"].sum()))
        rows = rows[rows.measure == measure].dropna(subset=middle)
        if middle == "difference" and rows.stopped[rows.operator == CRISP].any():
            rows = rows.assign(stopped=True)
        for operator, cells in by_operator(rows, columns).items():
            lines[operator] = trace(axes, operator, cells, middle, linestyle="-")
            gammas = cells["gamma"]
            if len(gammas) == 1:
                gammas = (
                    np.array([0, 1]) if np.isnan(gammas[0]) else gammas + np.array([-0.02, 0.02])
                )
            lower, upper = (np.resize(cells[edge], len(gammas)) for edge in (low, high))
            axes.fill_between(
                gammas, lower, upper, color=look_of(operator)["color"], alpha=0.13, linewidth=0
            )
        axes.set_xlim(-0.04, 1.04)
        axes.set_xticks([0, 0.5, 1])
        if rows.empty:
            say_empty(axes)
    order = sorted(lines, key=lambda name: name != CRISP)
    entries = {results.labels.operator(name): lines[name] for name in order}
    return panels.finish(entries | band_key(band))


def design(results: Results, key: str) -> Figure:
    """Return a panel for each measure, with a mark for each point and operator at its mean over the years."""
    cells = results.frame("details")
    measures = ["z", "true_mrcs", "hours_short", "hours_planned", *results.added_measures]
    built_in = [name for name in measures if name != "objective" and "." not in name]
    shown = {
        **{axis_label(results, name): (name, None) for name in built_in},
        **added_panels(results),
    }
    best = at_best_gamma(cells, results.family_columns)
    points = best.groupby([*results.family_columns, "operator"], sort=False)
    means = points[[*measures, "stopped"]].mean().reset_index()
    panels = Panels(
        list(shown),
        key_axis(results, results.labels.column(key)),
        "Mean over the years" * (results.years > 1),
        across=2,
    )
    hollow: dict[str, Any] = {
        "markerfacecolor": "none",
        "markersize": 4 if len(means) < 400 else 2,
        "markeredgewidth": 0.7,
    }
    for (measure, only), axes in zip(shown.values(), panels.axes, strict=False):
        drawn = means[means.operator == only] if only else means
        for operator, rows in drawn.groupby("operator", sort=False):
            places = as_numbers(rows[key])
            label = results.labels.operator(str(operator))
            look: dict[str, Any] = look_of(str(operator)) | hollow
            axes.plot(
                places,
                rows[measure],
                linestyle="none",
                label=label,
                **look,
            )
            mark_stopped(axes, places, rows[measure], rows.stopped)
        if means.empty:
            say_empty(axes)
    note_missing(panels.axes[0], len(cells) - len(planned(cells)))
    return panels.finish()
