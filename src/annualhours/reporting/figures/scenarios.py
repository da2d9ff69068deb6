"""This module draws the figures beyond the paper: headcount, sweeps and replanning."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from annualhours.reporting.figures import style
from annualhours.reporting.figures.experiments import SPREAD, added_panels, band_key, key_axis
from annualhours.reporting.figures.marks import mark_stopped, note_missing
from annualhours.reporting.figures.panels import Panels, scenario_panels
from annualhours.reporting.figures.style import HOLLOW, from_zero, look_of, mark_weeks, say_empty
from annualhours.reporting.results import (
    Key,
    Results,
    as_numbers,
    at_best_gamma,
    distinct_plans,
    of_cell,
    planned,
)
from annualhours.reporting.typesetting.table import STOPPED

# A key of these sections moves no plan but a priced or hedged one, so its analysis's measure is drawn.
MEASURES_OF_ANALYSES = {"costs": "cost", "stress": "hours_short_mean"}
SHORT = "Short against the forecast (%)"


def headcount(results: Results) -> Figure:
    """Return the shortage against the headcount, for each staff whose demand does not grow with it."""
    scenarios = results.frame("inputs/scenarios")
    fixed = set(scenarios.staff[~scenarios.scale_demand])
    families = [key for key in results.families if key.staff in fixed]
    return sensitivity(results, "size", results.labels.column("size", "Headcount"), families)


def sweep(results: Results, name: str) -> Figure:
    """Return the figure of one swept key."""
    analysis = name.partition(".")[0]
    if analysis in MEASURES_OF_ANALYSES:
        return analysis_sweep(results, name, analysis)
    return sensitivity(results, name, results.labels.column(name), results.families)


def analysis_sweep(results: Results, name: str, analysis: str) -> Figure:
    """Return each operator's least cost, or its least shortage in sampled years, against a swept key."""
    measure = MEASURES_OF_ANALYSES[analysis]
    sets = differing_in(results, name, results.scenarios)
    panels = Panels(list(sets), results.labels.column(name), results.labels.column(measure))
    for keys, axes in zip(sets.values(), panels.axes, strict=False):
        rows = pd.concat(results.part(analysis, key) for key in keys)
        rows = rows.assign(stopped=results.are_stopped(rows))
        for operator, cells in rows.groupby("operator", sort=False):
            least = cells.loc[cells.groupby(name)[measure].idxmin()]
            label = results.labels.operator(operator)
            axes.plot(least[name], least[measure], label=label, **look_of(operator) | HOLLOW)
            mark_stopped(axes, least[name], least[measure], least.stopped)
        if analysis == "stress" and rows.hours_short_foresight.notna().any():
            # The room between the lines is the subject, so the axis need not begin at 0.
            known = rows.groupby(name)[["hours_short_foresight", "foresight_error"]].first()
            short, margin = (known * [1, 1.96]).to_numpy().T
            axes.errorbar(
                known.index, short, margin, color=style.GREY, linestyle="--", label="foresight"
            )
        else:
            from_zero(axes)
    return panels.finish()


def differing_in(results: Results, name: str, keys: list[Key]) -> dict[str, list[Key]]:
    """Return the sets of scenarios that differ only in the key `name`, by their title."""
    sets: dict[str, list[Key]] = {}
    for key in keys:
        sets.setdefault(results.title(key, without=name), []).append(key)
    return {title: members for title, members in sets.items() if len(members) > 1}


def sensitivity(results: Results, name: str, label: str, keys: list[Key]) -> Figure:
    """Return the shortage against one key, and beside it an extension's objective and measures.

    With many years, the lines are their means and the bands their spread.
    """
    others = [column for column in results.family_columns if column != name]
    sets = differing_in(results, name, keys)
    added = added_panels(results)
    titles = list(sets)
    if added:
        headings = [SHORT, *added]
        titles = [f"{title}\n{heading}" for title in sets for heading in headings]
    across = 2 if len(added) in (1, 3) else 3
    panels = Panels(titles, key_axis(results, label), "" if added else SHORT, across)
    lines: dict[str, Artist] = {}
    groups = results.cells.groupby(others, sort=False)
    measures = [("", None), *added.values()]
    wanted = ((members[0], *panel) for members in sets.values() for panel in measures)
    for (key, measure, only), axes in zip(wanted, panels.axes, strict=False):
        cells = groups.get_group(tuple(key.columns[column] for column in others))
        plans = at_best_gamma(cells, results.family_columns)
        if measure:
            drawn = plans[plans.operator == only] if only else plans
            draw_means(results, axes, drawn, name, drawn[measure])
        else:
            share = 100 * plans.hours_short / plans.forecast.replace(0, 1)
            lines |= draw_means(results, axes, plans, name, share)
            draw_means(results, axes, plans, name, 100 * plans.true_mrcs, dotted=True)
            from_zero(axes)
        if name == "size":
            axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
        note_missing(axes, len(cells) - len(planned(cells)))
        if plans.empty:
            say_empty(axes)
    lines["short of all demand"] = Line2D([], [], color=style.GREY)
    lines["in the worst task and week"] = Line2D([], [], color=style.GREY, linestyle=":")
    return panels.finish(lines | (band_key(SPREAD) if results.years > 1 else {}))


def draw_means(
    results: Results,
    axes: Axes,
    plans: pd.DataFrame,
    key: str,
    values: pd.Series,
    dotted: bool = False,
) -> dict[str, Artist]:
    """Draw each operator's mean of the values against the key, and return the lines by their label."""
    rows = pd.DataFrame({"x": as_numbers(plans[key]), "y": values, "stopped": plans.stopped})
    lines: dict[str, Artist] = {}
    for operator, cells in rows.dropna().groupby(plans.operator, sort=False):
        points = cells.groupby("x")
        means = points.y.mean()
        look: dict[str, Any] = (
            look_of(str(operator)) | HOLLOW | {"markevery": max(len(means) // 12, 1)}
        )
        (line,) = axes.plot(means.index, means, linestyle=":" if dotted else "-", **look)
        lines[results.labels.operator(str(operator))] = line
        mark_stopped(axes, means.index, means, points.stopped.any())
        if results.years > 1 and not dotted:
            low, high = (points.y.quantile(share) for share in (0.1, 0.9))
            axes.fill_between(means.index, low, high, color=look["color"], alpha=0.13, linewidth=0)
    return lines


def replan(results: Results) -> Figure:
    """Return each week's hours, worked or planned, with what moved since the previous plan."""
    panels, scenarios = scenario_panels(results, "Week", "Hours of all staff")
    for key, axes in scenarios:
        workers = results.part("inputs/workers", key)
        worked = workers["count"].to_numpy() @ np.stack(workers.worked)
        if len(worked):
            axes.bar(range(1, len(worked) + 1), worked, color=style.GREY, label="worked")
        for cells in distinct_plans(results.plans(key))[:1]:
            cell = cells.iloc[0]
            plan = results.frame(f"{cell.path}/plan")
            weekly = (plan["count"] * plan.hours).groupby(plan.week).sum()
            label = f"planned ({results.labels.name(cell.operator)}){STOPPED * bool(cell.stopped)}"
            axes.bar(weekly.index, weekly, color=style.SKY, label=label)
            mark_stopped(axes, weekly.index[:1], weekly[:1], [cell.stopped])
            changes = of_cell(results.part("changes", key), cell)
            if len(changes):
                moved = (changes["count"] * changes.change.abs()).groupby(changes.week).sum()
                axes.bar(
                    moved.index,
                    moved,
                    0.5,
                    color=style.VERMILION,
                    label="moved since the previous plan",
                )
        demand = results.part("inputs/demand", key).groupby("week").hours.sum()
        axes.plot(
            demand.index,
            demand,
            color=style.BLACK,
            drawstyle="steps-mid",
            linewidth=1,
            label="demand",
        )
        mark_weeks(axes)
    return panels.finish()
