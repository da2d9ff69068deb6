"""This module shows which single changes would leave fewer hours short."""

from typing import TYPE_CHECKING

import numpy as np

from annualhours.reporting.figures import style
from annualhours.reporting.figures.panels import Panels
from annualhours.reporting.results import Key, Results
from annualhours.reporting.views import Options, Section
from annualhours.reporting.words import NOTICED, hours

if TYPE_CHECKING:
    from matplotlib.figure import Figure


HELPS = 0.05  # hours
MOST_DRAWN = 8


def section(results: Results, key: Key, options: Options) -> Section:
    """Return the changes that help most, and a table of all that were tried."""
    levers = results.part("levers", key)
    title = "What would help"
    if levers.empty:
        covered = any(
            cell.operator == "crisp" and cell.hours_short < NOTICED for _, cell in options
        )
        return Section("levers", title, ["Nothing is short, so no change is needed."] * covered)
    helping = levers[levers.hours_gained >= HELPS]
    now = levers.iloc[0]
    lines = [
        f"{row.description}: {hours(row.hours_gained)} less short."
        for row in helping.head(3).itertuples()
    ]
    if helping.empty:
        easing = (
            levers[levers.true_mrcs_gained >= 1e-4].sort_values("true_mrcs", kind="stable").head(1)
        )
        lines = ["No single change of those tried leaves fewer hours short."]
        lines += [
            f"{row.description}: the worst task and week is then {row.true_mrcs:.1%} short."
            for row in easing.itertuples()
        ]
    hint = (
        "Each change was made alone, and the year planned again "
        "within every limit. As things stand, the crisp plan is "
        f"{hours(now.hours_short + now.hours_gained)} short, "
        f"and {now.true_mrcs + now.true_mrcs_gained:.1%} in its worst "
        "task and week. Only the most promising training was tried. Check that a higher limit is lawful."
    )
    rows = [
        [
            row.description,
            gain(row.hours_gained),
            hours(row.hours_short),
            f"{row.true_mrcs:.1%} short",
        ]
        for row in levers.itertuples()
    ]
    return Section(
        "levers", title, lines, hint, [["Change", "Gives", "Short", "Worst task and week"], *rows]
    )


def gain(amount: float) -> str:
    """Return in words how many hours less, or more, a change leaves short."""
    return (
        "nothing"
        if abs(amount) < HELPS
        else f"{hours(abs(amount))} {'less' if amount > 0 else 'more'} short"
    )


def figure(results: Results) -> "Figure":
    """Return a bar for each of the changes that help most."""
    keys = results.scenarios
    panels = Panels(
        [results.title(key) for key in keys],
        "Hours less short, for the crisp plan",
        "The best changes",
        across=1,
    )
    for key, axes in zip(keys, panels.axes, strict=False):
        best = results.part("levers", key).head(MOST_DRAWN)
        axes.barh(np.arange(len(best)) + 0.2, best.hours_gained, 0.35, color=style.BLUE)
        for n, row in enumerate(best.itertuples()):
            axes.annotate(
                style.shortened(row.description, 70),
                (0, n - 0.05),
                (3, 0),
                textcoords="offset points",
                fontsize=7,
            )
        axes.set(
            yticks=[],
            ylim=(max(len(best), 1) - 0.4, -0.7),
            xlim=(min(best.hours_gained.min(), 0) if len(best) else 0, None),
        )
        if best.empty:
            style.say_empty(axes, "nothing short, or no plan")
    return panels.finish()
