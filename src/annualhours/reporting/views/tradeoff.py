"""This module shows what overtime buys in cover, beside the baseline of even weeks."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from annualhours.reporting.figures import style
from annualhours.reporting.figures.marks import mark_stopped
from annualhours.reporting.figures.panels import scenario_panels
from annualhours.reporting.figures.style import HOLLOW, from_zero, look_of
from annualhours.reporting.results import Key, ResultRow, Results, of_cell
from annualhours.reporting.views import Chart, Options, Section, Series
from annualhours.reporting.words import NOTICED, hours, matters

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def section(results: Results, key: Key, options: Options) -> Section:
    """Return the curve of hours short against overtime, with each option's place on it."""
    curve = results.part("tradeoff", key)
    spread = results.part("baseline", key)
    contracted = next(iter(spread[spread.operator.isna()].even_hours_short), None)
    lines = sentences(curve, contracted)
    even = [] if contracted is None else [[0, contracted]]
    for name, cell in options:
        if_even = next(iter(of_cell(spread, cell).even_hours_short), None)
        lines.append(on_the_curve(name, cell, curve, if_even))
        even += [] if if_even is None else [[cell.overtime_hours, if_even]]
    best = curve[["overtime_hours", "hours_short"]].round(2).to_numpy().tolist()
    plans = [[cell.overtime_hours, cell.hours_short] for _, cell in options]
    series = [
        Series("best within the contracts", "ink", "line", best),
        Series("same hours in even weeks", "purple", "square", even),
        Series("options, by number", "blue", "numbered", plans),
    ]
    return Section(
        "tradeoff",
        "The price of cover",
        lines,
        chart=Chart("Overtime (hours, all staff)", "Hours short", series),
    )


def sentences(curve: pd.DataFrame, contracted_even: float | None) -> list[str]:
    """Return what the two ends of the curve leave short, and what even weeks would."""
    lines = []
    if contracted_even is not None:
        lines.append(
            f"Without annualised hours, with contracted hours spread evenly, {hours(contracted_even)} would be short."
        )
    if curve.empty:
        return [*lines, "There is no curve: no plan keeps every contract, or time ran out."]
    first, last = curve.iloc[0], curve.iloc[-1]
    least = (
        "no overtime"
        if first.overtime_hours < NOTICED
        else f"the least overtime, {hours(first.overtime_hours)}"
    )
    lines.append(f"With {least}, the best plan leaves {hours(first.hours_short)} short.")
    if len(curve) == 1:
        return [*lines, "More overtime buys no more cover."]
    rate = (first.hours_short - last.hours_short) / (last.overtime_hours - first.overtime_hours)
    return [
        *lines,
        f"{hours(last.overtime_hours)} of overtime brings that down to {hours(last.hours_short)}: "
        f"each hour buys {rate:.2f} h of cover on average. Within the contracts, more buys nothing.",
    ]


def on_the_curve(name: str, cell: ResultRow, curve: pd.DataFrame, even: float | None) -> str:
    """Return how far an option is from the least shortage for its overtime."""
    text = f"{name} leaves {hours(cell.hours_short)} short."
    if cell.temporary_hours >= NOTICED:
        return f"{text} It uses temporary staff, and the curve does not."
    if len(curve):
        gap = cell.hours_short - np.interp(
            cell.overtime_hours, curve.overtime_hours, curve.hours_short
        )
        if abs(gap) < 0.05 + 1e-5 * cell.hours_short:
            text += " That is the least possible for its overtime."
        elif not matters(gap, cell.hours_short):
            text += " That is about the least possible for its overtime."
        elif gap > 0:
            text += f" That is {hours(gap)} more than the least for its overtime."
        elif cell.hours_above_year_max >= NOTICED:
            text += f" Going past annual maximums bought {hours(-gap)} of cover that the contracts cannot give."
    return (
        text
        if even is None
        else f"{text} The same hours in even weeks would leave {hours(even)} short."
    )


def figure(results: Results) -> "Figure":
    """Return the curve of each scenario, with a mark for each plan."""
    panels, scenarios = scenario_panels(
        results,
        "Overtime: hours above the annual minimum, over all staff",
        "Hours short against the forecast",
    )
    for key, axes in scenarios:
        curve = results.part("tradeoff", key)
        spread = results.part("baseline", key)
        alone = "." if len(curve) == 1 else None
        axes.plot(
            curve.overtime_hours,
            curve.hours_short,
            color=style.GREY,
            label="best within the contracts",
            marker=alone,
        )
        even = spread.drop_duplicates(["overtime_hours", "even_hours_short"])
        axes.plot(
            even.overtime_hours,
            even.even_hours_short,
            "x",
            color=style.PURPLE,
            markersize=5,
            label="same hours, even weeks",
        )
        for operator, cells in results.plans(key).groupby("operator", sort=False):
            look = look_of(operator) | HOLLOW
            label = results.labels.operator(operator)
            axes.plot(cells.overtime_hours, cells.hours_short, linestyle="", label=label, **look)
            mark_stopped(axes, cells.overtime_hours, cells.hours_short, cells.stopped)
        axes.margins(0.08)
        if axes.dataLim.height < 1:
            from_zero(axes)
        if axes.dataLim.x1 < 1:
            axes.set_xlim(-1, 10)
    return panels.finish()
