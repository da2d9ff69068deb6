"""This module draws Figures 1 to 5: the membership functions, and demand."""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from annualhours.reporting.figures.panels import Panels
from annualhours.reporting.figures.style import (
    MOST_SERIES,
    from_zero,
    mark_weeks,
    say_empty,
    series,
)
from annualhours.reporting.results import Key, ResultRow, Results
from annualhours.study.keys.sweep import REPLICATE
from annualhours.text.phrases import hours

MOST_RAMPS = 4


def membership(ramps: dict[str, tuple[float, float]], rising: bool, x: str, symbol: str) -> Figure:
    """Return a figure of ramps, each given as a limit and its tolerance. They are `rising` for a lower limit."""
    shown = list(ramps.items())[:MOST_RAMPS]
    title = f"The first {MOST_RAMPS} of {len(ramps):,}" if len(ramps) > MOST_RAMPS else ""
    panels = Panels([title], x, f"Satisfaction {symbol}")
    (axes,) = panels.axes
    entries: dict[str, Artist] = {}
    way = -1 if rising else 1
    ends = [end for _, (limit, tolerance) in shown for end in (limit, limit + way * tolerance)]
    if not ends:
        say_empty(axes)
        return panels.finish()
    margin = 0.3 * (max(ends) - min(ends)) or 0.05 * abs(ends[0]) or 0.05
    low, high = min(ends) - margin, max(ends) + margin
    for number, (label, (limit, tolerance)) in enumerate(shown):
        corners = [high if rising else low, limit, limit + way * tolerance, low if rising else high]
        (entries[label],) = axes.plot(corners, [1, 1, 0, 0], **series(number))
    axes.set(xlim=(low, high), yticks=[0, 0.5, 1])
    return panels.finish(entries)


def first_settings(results: Results) -> ResultRow:
    """Return the first scenario's row of the inputs, for what all scenarios share."""
    return results.frame("inputs/scenarios").iloc[0]


def objective_membership(results: Results) -> Figure:
    """Return Figure 1, the satisfaction of the objective."""
    cells = results.frame("details").dropna(subset="objective_tolerance")
    cells = cells.merge(results.frame("inputs/scenarios"), on=results.scenario_columns)
    ramps = {
        f"{results.labels.name(demand)}: Z1 = {z1:g}, P0 = {p0:.4g}": (z1, p0)
        for demand, z1, p0 in cells[["demand", "aspiration", "objective_tolerance"]].to_numpy()
    }
    return membership(ramps, False, "The objective Z", "μ(Z)")


def annual_membership(results: Results, bound: str) -> Figure:
    """Return Figure 2 or 3, the satisfaction of the annual maximum or minimum."""
    tolerances = dict.fromkeys(results.frame("inputs/scenarios")[f"{bound}_tolerance"])
    limit, name = ("L", "P2") if bound == "year_min" else ("U", "P1")
    common = (
        results.frame("inputs/workers")
        .groupby(bound)["count"]
        .sum()
        .sort_values(ascending=False, kind="stable")
    )
    ramps = {
        f"{limit} = {hours(value)}, {name} = {hours(tolerance)}": (value, tolerance)
        for value in common.index
        for tolerance in tolerances
    }
    return membership(ramps, bound == "year_min", "A worker's annual hours", f"μ({limit})")


def demand_membership(results: Results) -> Figure:
    """Return Figure 4, the satisfaction of demand."""
    share = first_settings(results).demand_tolerance_is_share
    tolerances = results.frame("inputs/scenarios").demand_tolerance * (100 if share else 1)
    ramps = {
        f"P3 = {tolerance:g}% of demand" if share else f"P3 = {hours(tolerance)}": (0.0, tolerance)
        for tolerance in tolerances
    }
    unit = "% of demand" if share else "hours"
    return membership(ramps, True, f"Cover plus shortage, less demand D ({unit})", "μ(D)")


def demand(results: Results) -> Figure:
    """Return Figure 5, each pattern's demand by week for the first staff."""
    keys = [key for key in results.scenarios if key[1:] == results.scenarios[0][1:]]
    tasks = list(dict.fromkeys(results.frame("inputs/demand").task))
    titles = [results.title(key._replace(sweep=())) for key in keys]
    titles = [title + "; year 1, and later ones faintly" * (results.years > 1) for title in titles]
    label = "Reconstructed demand" if first_settings(results).reconstructed else "Demand"
    label += " (hours)" + f", first {MOST_SERIES} tasks" * (len(tasks) > MOST_SERIES)
    panels = Panels(titles, "Week", label)
    entries: dict[str, Artist] = {}
    for key, axes in zip(keys, panels.axes, strict=False):
        weekly = results.part("inputs/demand", key).groupby("task", sort=False)
        for task, weeks in list(weekly)[:MOST_SERIES]:
            style: dict[str, Any] = series(tasks.index(task)) | {
                "marker": "o" if len(weeks) == 1 else None
            }
            (line,) = axes.plot(weeks.week, weeks.hours, **style)
            if len(entries) < MOST_SERIES:
                entries[results.labels.name(task)] = line
        draw_later_years(results, key, axes, tasks)
        mark_weeks(axes)
        from_zero(axes)
    top = max(axes.get_ylim()[1] for axes in panels.axes)
    for axes in panels.axes:
        axes.set_ylim(0, top)
    return panels.finish(entries)


def draw_later_years(results: Results, key: Key, axes: Axes, tasks: list[str]) -> None:
    """Draw faintly the demand of up to nine further generated years."""
    for year in range(2, min(results.years, 10) + 1):
        other = key._replace(sweep=(*key.sweep[:-1], (REPLICATE, year)))
        weekly = results.part("inputs/demand", other).groupby("task", sort=False)
        for task, weeks in list(weekly)[:MOST_SERIES]:
            colour = series(tasks.index(task))["color"]
            axes.plot(weeks.week, weeks.hours, color=colour, alpha=0.15, linewidth=0.6)
