"""Figures beyond the paper: headcount, sweeps and replanning."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from annualhours.core.outcome import PLANNED
from annualhours.reporting.figures import style
from annualhours.reporting.figures.experiments import (
    SPREAD,
    as_numbers,
    at_best_gamma,
    band_key,
    note_missing,
)
from annualhours.reporting.figures.style import (
    HOLLOW,
    Panels,
    from_zero,
    look_of,
    mark_weeks,
    say_empty,
    scenario_panels,
)
from annualhours.reporting.results import Key, Results, distinct_plans, of_cell
from annualhours.study.keys.sweep import REPLICATE

OWN_MEASURES = {
    "costs": ("cost", "Cost"),
    "stress": ("hours_short_mean", "Hours short, on average"),
}


def headcount(results: Results) -> Figure:
    scenarios = results.frame("inputs/scenarios")
    fixed = set(scenarios.staff[~scenarios.scale_demand])
    return sensitivity(
        results, "size", "Headcount", [key for key in results.families if key.staff in fixed]
    )


def sweep(results: Results, name: str) -> Figure:
    """Rates and the settings of the stress test have measures of their own."""
    section = name.partition(".")[0]
    if section not in OWN_MEASURES:
        return sensitivity(results, name, name, results.families)
    column, label = OWN_MEASURES[section]
    sets = differing_in(results, name, results.scenarios)
    panels = Panels(list(sets), name, label)
    for own, axes in zip(sets.values(), panels.axes, strict=False):
        rows = pd.concat(results.part(section, key) for key in own)
        for operator, cells in rows.groupby("operator", sort=False):
            least = cells.groupby(name)[column].min()
            axes.plot(least.index, least, label=operator, **look_of(operator) | HOLLOW)
        if section == "stress" and rows.hours_short_foresight.notna().any():
            known = rows.groupby(name)[["hours_short_foresight", "foresight_error"]].first()
            axes.errorbar(
                known.index,
                *(known * [1, 1.96]).to_numpy().T,
                color=style.GREY,
                linestyle="--",
                label="foresight",
            )
        else:  # with foresight, the room between the lines is the subject
            from_zero(axes)
    return panels.finish()


def differing_in(results: Results, name: str, keys: list[Key]) -> dict[str, list[Key]]:
    """The sets of scenarios that differ only in `name`, by their title."""
    sets: dict[str, list[Key]] = {}
    for key in keys:
        sets.setdefault(results.title(key, without=name), []).append(key)
    return {title: own for title, own in sets.items() if len(own) > 1}


def sensitivity(results: Results, name: str, label: str, keys: list[Key]) -> Figure:
    """With many years, it has their mean and their spread."""
    family = [column for column in results.scenario_columns if column != REPLICATE]
    others = [column for column in family if column != name]
    sets = differing_in(results, name, keys)
    choice = " (each operator at the γ with the lowest Z)" * int(results.cells.gamma.notna().any())
    panels = Panels(list(sets), label + choice, "Short against the forecast (%)")
    entries: dict[str, Any] = {}
    groups = results.cells.groupby(others, sort=False)
    for own, axes in zip(sets.values(), panels.axes, strict=False):
        cells = groups.get_group(tuple(own[0].columns[column] for column in others))
        plans = at_best_gamma(cells, family)
        short = {
            "whole": plans.hours_short / plans.forecast.replace(0, 1),
            "worst": plans.true_mrcs,
        }
        for operator, rows in (100 * pd.DataFrame(short)).groupby(plans.operator, sort=False):
            points = rows.groupby(as_numbers(plans[name]))
            look: dict[str, Any] = (
                look_of(str(operator)) | HOLLOW | {"markevery": max(points.ngroups // 12, 1)}
            )
            (entries[str(operator)],) = axes.plot(points.whole.mean(), **look)
            axes.plot(points.worst.mean(), linestyle=":", **look)
            if results.years > 1:
                low, high = (points.whole.quantile(share) for share in (0.1, 0.9))
                axes.fill_between(
                    low.index, low, high, color=look["color"], alpha=0.13, linewidth=0
                )
        if name == "size":
            axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
        from_zero(axes)
        note_missing(axes, int((~cells.status.isin(PLANNED)).sum()))
        if plans.empty:
            say_empty(axes)
    entries["of all demand"] = Line2D([], [], color=style.GREY)
    entries["in the worst task and week"] = Line2D([], [], color=style.GREY, linestyle=":")
    return panels.finish(entries | (band_key(SPREAD) if results.years > 1 else {}))


def replan(results: Results) -> Figure:
    panels, scenarios = scenario_panels(results, "Week", "Hours of all staff")
    for key, axes in scenarios:
        workers = results.part("inputs/workers", key)
        worked = workers["count"].to_numpy() @ np.stack(workers.worked)
        if len(worked):
            axes.bar(range(1, len(worked) + 1), worked, color=style.GREY, label="worked")
        for cells in distinct_plans(results.plans(key))[:1]:
            cell = cells.iloc[0]
            plan = results.frame(f"{cell.path}/plan")
            planned = (plan["count"] * plan.hours).groupby(plan.week).sum()
            axes.bar(planned.index, planned, color=style.SKY, label=f"planned ({cell.operator})")
            own = of_cell(results.part("changes", key), cell)
            if len(own):
                moved = (own["count"] * own.change.abs()).groupby(own.week).sum()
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
