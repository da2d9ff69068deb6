"""The leave that was placed, in words and as a figure."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from annualhours.phrases import counted, spans
from annualhours.planning.diving import PROVED
from annualhours.reporting.figures import style
from annualhours.reporting.results import Key, Results
from annualhours.reporting.views import Options, Section
from annualhours.reporting.words import hours

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def quality(z: float, bound: float) -> str:
    if pd.isna(bound):
        return "Some annual or balance limit is out of reach, so it is not known how near the best this placement is."
    if z - bound <= PROVED:
        return "No placement covers demand better, by the measure that the plan itself uses."
    return (
        f"This placement scores {z:.2%} short, mostly by its worst task and week. A better one may exist, "
        f"but by at most {np.ceil(1e4 * (z - bound) - 1e-6) / 100:.2f} percentage points."
    )


def section(results: Results, key: Key, options: Options) -> Section:
    about, leave = results.part("placement", key).iloc[0], results.part("leave", key)
    title = "Proposed leave"
    if about.status != "optimal":
        return Section("leave", title, [about.message])
    if leave.empty:
        return Section("leave", title, ["There is no leave left to place."])
    workers = results.part("inputs/workers", key).set_index("worker")
    people = workers["count"][leave.worker].to_numpy()
    lines = [
        f"{counted(round(people @ leave.share, 1), 'week')} of "
        "leave not yet booked are placed to spare the busy weeks.",
        quality(about.z, about.bound),
    ]
    if about.z - about.z_if_moved > PROVED:
        gain = about.hours_short - about.short_if_moved
        lines.append(
            "Leave that was proposed before stays where it is. Placed anew, it would "
            + (
                f"leave about {hours(gain)} less short"
                if gain >= 0.5
                else "spread the shortage better"
            )
            + '. To let some move, delete its rows from the sheet "Proposed leave" of the previous plan.'
        )
    rows = []
    for worker, own in leave.groupby("worker", sort=False):
        parts = [
            f"{row.share:.0%} of week {results.shown(row.week)}"
            for row in own[own.share < 1].itertuples()
        ]
        weeks = [spans(list(map(results.shown, own.week[own.share == 1])), most=None), *parts]
        rows.append(
            [
                worker,
                f"{workers.booked[worker].sum():.3g}",
                f"{own.share.sum():.3g}",
                ", ".join(filter(None, weeks)),
            ]
        )
    hint = "These weeks are proposals. To book them, mark them as agreed in the workbook, and replan from it."
    return Section(
        "leave", title, lines, hint, [["Worker", "Weeks booked", "Weeks proposed", "Which"], *rows]
    )


def figure(results: Results) -> "Figure":
    panels, scenarios = style.scenario_panels(results, "Week", "Weeks of leave, over all staff")
    for key, axes in scenarios:
        workers, leave = (
            results.part("inputs/workers", key).set_index("worker"),
            results.part("leave", key),
        )
        booked = workers["count"].to_numpy() @ np.stack(workers.booked)
        placed = np.bincount(
            leave.week - 1, workers["count"][leave.worker].to_numpy() * leave.share, len(booked)
        )
        weeks = np.arange(1, len(booked) + 1)
        for own, below, colour, label in (
            (booked, 0, style.GREY, "booked"),
            (placed, booked, style.GREEN, "proposed"),
        ):
            # An empty bar would show as a hairline.
            axes.bar(weeks, np.where(own > 0, own, np.nan), bottom=below, color=colour, label=label)
        axes.set_xlim(0, len(weeks) + 1)
        style.mark_weeks(axes)
        style.from_zero(axes)
    return panels.finish()
