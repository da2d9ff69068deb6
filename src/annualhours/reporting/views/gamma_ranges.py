"""This module shows which plan each operator gives at every γ."""

from itertools import groupby
from typing import TYPE_CHECKING

import pandas as pd

from annualhours.reporting.figures.panels import scenario_panels
from annualhours.reporting.figures.style import look_of, say_empty
from annualhours.reporting.results import Key, Results
from annualhours.reporting.views import Options, Section
from annualhours.reporting.words import hours

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def section(results: Results, key: Key, options: Options) -> Section:
    """Return the ranges of γ, with what γ means for a planner."""
    hint = (
        "The fuzzy options trade four goals: a low shortage, the annual maximums, the annual minimums "
        "and the forecast. At γ = 1 only the goal that fares worst counts; at lower γ, doing well on "
        "another makes up for it. These are all the plans that any γ gives."
    )
    return Section(
        "gamma", "Does the setting γ matter?", sentences(results.part("gamma_ranges", key)), hint
    )


def sentences(ranges: pd.DataFrame) -> list[str]:
    """Return a sentence for each range of γ over which an operator's plan stays the same."""
    lines = []
    for operator, run in groupby(ranges.itertuples(), lambda row: row.operator):
        rows = list(run)
        for row in rows:
            span = (
                "at every γ"
                if len(rows) == 1
                else f"for γ from {row.gamma_from:.4f} to {row.gamma_to:.4f}"
            )
            lines.append(
                f"{operator}, {span}: {hours(row.hours_short)} short, "
                f"{row.true_mrcs:.1%} at worst, with {hours(row.overtime_hours)} of overtime."
            )
    return lines


def figure(results: Results) -> "Figure":
    """Return each operator's objective over γ, with a mark where its plan changes."""
    panels, scenarios = scenario_panels(
        results, "Compensation grade γ (a mark is a change of plan)", "The operator's objective"
    )
    for key, axes in scenarios:
        ranges = results.part("gamma_ranges", key)
        for operator, rows in ranges.groupby("operator", sort=False):
            x = [*rows.gamma_from, 1]
            y = [*rows.objective_from, rows.objective_to.iloc[-1]]
            changes = list(range(1, len(rows)))
            axes.plot(
                x,
                y,
                label=results.labels.operator(operator),
                markevery=changes,
                markersize=5,
                **look_of(operator),
            )
            for n in changes if len(changes) < 4 else ():
                axes.annotate(
                    f"{x[n]:.4f}",
                    (x[n], y[n]),
                    (-3, -10) if x[n] > 0.3 else (-3, -18),
                    textcoords="offset points",
                    ha="right" if x[n] > 0.3 else "left",
                    fontsize=7,
                    color=look_of(operator)["color"],
                )
        axes.set(xlim=(-0.04, 1.04), xticks=[0, 0.5, 1])
        axes.margins(y=0.15)
        if ranges.empty:
            say_empty(axes)
    return panels.finish()
