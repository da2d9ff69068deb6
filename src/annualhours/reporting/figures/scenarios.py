"""Figures beyond the paper: headcount, sweeps and replanning."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from annualhours.reporting.figures import style
from annualhours.reporting.figures.operators import one_per_operator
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

OWN_MEASURES = {
    "costs": ("cost", "Cost"),
    "stress": ("hours_short_mean", "Hours short, on average"),
}


def headcount(results: Results) -> Figure:
    scenarios = results.frame("inputs/scenarios")
    fixed = [
        key
        for key, scaled in zip(results.scenarios, scenarios.scale_demand, strict=True)
        if not scaled
    ]
    return sensitivity(results, "size", "Headcount", fixed)


def sweep(results: Results, name: str) -> Figure:
    """Rates and the settings of the stress test have measures of their own."""
    section = name.partition(".")[0]
    if section not in OWN_MEASURES:
        return sensitivity(results, name, name, results.scenarios)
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
    sets = differing_in(results, name, keys)
    choice = " (each operator at the γ with the lowest Z)" * int(
        results.frame("details").gamma.notna().any()
    )
    panels = Panels(list(sets), label + choice, "Short against the forecast (%)")
    entries: dict[str, Any] = {}
    for own, axes in zip(sets.values(), panels.axes, strict=False):
        points: dict[str, list[tuple[float, float, float]]] = {}
        for key in own:
            weeks = results.part("inputs/demand", key)
            ahead = weeks.week >= results.part("inputs/scenarios", key).first_week.iloc[0]
            forecast, x = weeks.hours[ahead].sum() or 1, float(str(key.columns[name]).rstrip("%"))
            for cell in one_per_operator(results.plans(key)).itertuples():
                point = x, 100 * cell.hours_short / forecast, 100 * cell.true_mrcs
                points.setdefault(cell.operator, []).append(point)
        for operator, line in points.items():
            places, whole, worst = zip(*sorted(line), strict=True)
            (entries[operator],) = axes.plot(places, whole, **look_of(operator) | HOLLOW)
            axes.plot(places, worst, linestyle=":", **look_of(operator) | HOLLOW)
        if name == "size":
            axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
        from_zero(axes)
        if not points:
            say_empty(axes)
    entries["of all demand"] = Line2D([], [], color=style.GREY)
    entries["in the worst task and week"] = Line2D([], [], color=style.GREY, linestyle=":")
    return panels.finish(entries)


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
