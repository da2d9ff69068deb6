"""This module shows what the options cost, and the cheapest headcount."""

from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd

from annualhours.reporting.figures import style
from annualhours.reporting.figures.marks import mark_stopped
from annualhours.reporting.figures.panels import Panels
from annualhours.reporting.results import Key, Results, of_cell
from annualhours.reporting.views import Chart, Options, Section, Series
from annualhours.reporting.words import hours
from annualhours.text.phrases import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure


MARKS: tuple[Literal["line", "square"], ...] = "line", "square"
CAUSES = {
    "contracted": "Contracted hours",
    "overtime": "Overtime",
    "temporary": "Temporary staff",
    "short": "Uncovered hours",
}


def money(amount: float) -> str:
    """Return an amount of money, with cents only if it is small and has any."""
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:,.2f}".removesuffix(".00")


def by_size(results: Results, key: Key) -> pd.DataFrame:
    """Return the cheapest plan of each size of the scenario's staff."""
    kin = [
        results.part("costs", other)
        for other in results.scenarios
        if other._replace(size=key.size) == key
    ]
    rows = pd.concat(kin).sort_values(["size", "cost"], kind="stable")
    return rows.drop_duplicates("size")


def section(results: Results, key: Key, options: Options) -> Section:
    """Return the cost of each option by cause, and which is the cheapest."""
    costs = results.part("costs", key)
    priced = [
        (name, cell, rows.iloc[0]) for name, cell in options if len(rows := of_cell(costs, cell))
    ]
    if not priced:
        return Section("costs", "What it costs", [])
    name, cell, cheapest = min(priced, key=lambda entry: entry[2].cost)
    first, _, row = priced[0]
    lines = [f"{name} costs {money(cheapest.cost)}."]
    if len(priced) > 1:
        saving = f", which is {money(row.cost - cheapest.cost)} less than {first}" * (name != first)
        lines = [
            f"{name} is the cheapest, at {money(cheapest.cost)}{saving}. It leaves {hours(cell.hours_short)} short."
        ]
    on_sizes, chart = headcounts(results, key)
    shown = [cause for cause in CAUSES if cause != "contracted" or row.contracted]
    table = [[name, *(money(row[cause]) for cause in (*shown, "cost"))] for name, _, row in priced]
    return Section(
        "costs",
        "What it costs",
        lines + on_sizes,
        "At the study's rates, in its currency.",
        [["Option", *map(CAUSES.__getitem__, shown), "In all"], *table],
        chart,
    )


def headcounts(results: Results, key: Key) -> tuple[list[str], Chart | None]:
    """Return which headcount is the cheapest, and a chart of their costs, if the staff has several."""
    sizes = by_size(results, key)
    if len(sizes) < 2:
        return [], None
    if results.part("inputs/scenarios", key).scale_demand.iloc[0]:
        return ["Demand grows with the headcount here, so the sizes are not alternatives."], None
    best = sizes.loc[sizes.cost.idxmin()]
    line = f"Of the headcounts tried, {counted(best['size'], 'worker')} is the cheapest, at {money(best.cost)}."
    if not sizes.contracted.any():
        line = "Contracted hours have no rate, so more staff cost nothing. Set costs.contracted to compare headcounts."
    points = sizes[["size", "cost"]].to_numpy().tolist()
    series = [Series("cost", "blue", mark, points) for mark in MARKS]
    return [line], Chart("Headcount", "Cost of the cheapest option", series)


def figure(results: Results) -> "Figure":
    """Return the costs by headcount where sizes are alternatives, and otherwise by operator."""
    fixed = not results.frame("inputs/scenarios").scale_demand.any()
    families = list({key._replace(size=0): key for key in results.scenarios}.values())
    sized = fixed and len(families) < len(results.scenarios)
    keys = families if sized else results.scenarios
    titles = [results.title(key, without="size" * sized) for key in keys]
    panels = Panels(
        titles,
        "Headcount, at its cheapest option"
        if sized
        else style.operator_axis(results, "the lowest cost"),
        "Cost",
    )
    for key, axes in zip(keys, panels.axes, strict=False):
        rows = results.part("costs", key)
        rows = (
            by_size(results, key)
            if sized
            else rows.loc[rows.groupby("operator", sort=False).cost.idxmin()]
        )
        below = np.zeros(len(rows))
        for (cause, label), colour in zip(
            CAUSES.items(), (style.GREY, style.BLUE, style.ORANGE, style.VERMILION), strict=True
        ):
            if results.frame("costs")[cause].any():
                axes.bar(
                    range(len(rows)), rows[cause], 0.6, below, color=colour, label=label.lower()
                )
                below = below + rows[cause].to_numpy()
        style.mark_operators(
            axes, rows["size"].astype(str) if sized else map(results.labels.operator, rows.operator)
        )
        mark_stopped(axes, range(len(rows)), rows.cost, results.are_stopped(rows))
        if sized and len(rows) and rows.contracted.any():
            axes.annotate(
                "cheapest",
                (rows.cost.argmin(), rows.cost.min()),
                (0, 3),
                textcoords="offset points",
                ha="center",
                fontsize=7,
            )
        style.from_zero(axes)
        if rows.empty:
            style.say_empty(axes)
    return panels.finish()
