"""This module shows how each plan fares in sampled years."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from annualhours.reporting.figures import style
from annualhours.reporting.figures.marks import mark_stopped
from annualhours.reporting.figures.panels import scenario_panels
from annualhours.reporting.results import Key, ResultRow, Results, of_cell
from annualhours.reporting.views import Options, Section
from annualhours.reporting.words import difference, hours, matters
from annualhours.workforce.operator_names import HEDGED

if TYPE_CHECKING:
    from matplotlib.figure import Figure


MARGIN = 1.96  # standard errors, for 95%


def section(results: Results, key: Key, options: Options) -> Section:
    """Return each option's shortage in the sampled years, against the first option's."""
    stress = results.part("stress", key)
    title = "If the forecast is wrong, or people fall ill"
    rows = [
        (name, cell, found.iloc[0]) for name, cell in options if len(found := of_cell(stress, cell))
    ]
    if not rows:
        return Section("stress", title, [])
    first, cell, row = rows[0]
    lines = [
        f"{first} is {hours(cell.hours_short)} short of the forecast. "
        f"In the sampled years it is {hours(row.hours_short_mean)} "
        f"short on average, and {hours(row.hours_short_p95)} or more in one year of twenty.",
        *(compared(name, first, other) for name, _, other in rows[1:6]),
    ]
    lines += hedging(stress)
    hint = (
        f"Every option meets the same {row.years:,} sampled years. "
        "Weekly hours stay as planned, and tasks are assigned anew. "
        "Each ± is the sampling error, at 95%."
    )
    priced = bool(stress.cost_mean.notna().any())
    table = [
        [
            name,
            hours(cell.hours_short),
            f"{hours(row.hours_short_mean)} ± {hours(MARGIN * row.hours_short_error)}",
            hours(row.hours_short_p95),
            f"{row.true_mrcs_mean:.1%} short",
            *[f"{row.cost_mean:,.0f}"] * priced,
        ]
        for name, cell, row in rows
    ]
    headings = [
        "Option",
        "Short as forecast",
        "Short on average",
        "In a bad year",
        "Worst task and week, on average",
        *["Cost, on average"] * priced,
    ]
    return Section("stress", title, lines, hint, [headings, *table])


def hedging(stress: pd.DataFrame) -> list[str]:
    """Return what the hedged plan gains over the crisp one, if there is one."""
    if (hedged := stress[stress.operator == HEDGED]).empty:
        return []
    row = hedged.iloc[0]

    def gain(amount: float, error: float) -> str:
        return f"{hours(abs(amount))} ± {hours(MARGIN * error)} {'less' if amount >= 0 else 'more'} short"

    money = (
        ""
        if pd.isna(row.extra_cost)
        else f", and {abs(row.extra_cost):,.0f} {'more' if row.extra_cost >= 0 else 'less'} in pay"
    )
    return [
        f"The hedged plan is {gain(row.gain, row.gain_error)} than the crisp one, on average. "
        f"It takes {difference(row.extra_hours, 'less', 'more')} work{money}.",
        f"Held to the crisp plan's own total of hours, "
        f"hedging is {gain(row.gain_same_hours, row.gain_same_hours_error)}."
        + " The rest of its gain is bought with hours."
        * bool(row.extra_hours > 0.5 and row.gain > row.gain_same_hours),
        f"Had each year been known in advance, {hours(row.hours_short_foresight)} "
        f"± {hours(MARGIN * row.foresight_error)} "
        f"would still be short, judged from {row.foresight_years:.0f} of the years. "
        "No plan within the limits can do better.",
    ]


def compared(name: str, first: str, row: ResultRow) -> str:
    """Return how an option's mean shortage differs from the first option's."""
    margin = MARGIN * row.difference_error
    if not matters(abs(row.difference) + margin, row.hours_short_mean):
        return f"{name} fares about the same as {first}."
    if abs(row.difference) <= margin:
        return f"{name} cannot be told from {first}: they differ by {hours(abs(row.difference))} ± {hours(margin)}."
    return (
        f"{name} is {hours(abs(row.difference))} ± {hours(margin)} "
        f"{'more' if row.difference > 0 else 'less'} short than {first}, on average."
    )


def figure(results: Results) -> "Figure":
    """Return each operator's mean and bad-year shortage, beside its shortage as forecast."""
    panels, scenarios = scenario_panels(
        results, style.operator_axis(results, "the lowest mean"), "Hours short in a year"
    )
    for key, axes in scenarios:
        stress = results.part("stress", key)
        best = stress.loc[stress.groupby("operator", sort=False).hours_short_mean.idxmin()]
        planned = [
            of_cell(results.plans(key), row).hours_short.iloc[0] for row in best.itertuples()
        ]
        places = np.arange(len(best))
        axes.bar(
            places, best.hours_short_mean, 0.6, color=style.SKY, label="mean of the sampled years"
        )
        axes.errorbar(
            places,
            best.hours_short_mean,
            MARGIN * best.hours_short_error,
            fmt="none",
            color=style.BLACK,
            capsize=3,
            label="its 95% interval",
        )
        axes.plot(
            places,
            best.hours_short_p95,
            "v",
            color=style.VERMILION,
            markersize=5,
            label="one year in twenty",
        )
        axes.plot(places, planned, "o", color=style.BLUE, label="as forecast")
        for least in best.hours_short_foresight.dropna()[:1]:
            axes.axhline(least, color=style.GREY, linestyle="--", label="with foresight")
        mark_stopped(axes, places, best.hours_short_mean, results.are_stopped(best))
        style.mark_operators(axes, map(results.labels.operator, best.operator))
        style.from_zero(axes)
        if best.empty:
            style.say_empty(axes)
    return panels.finish()
