"""This module shows the leave that was placed."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from annualhours.reporting.figures import style
from annualhours.reporting.figures.panels import scenario_panels
from annualhours.reporting.results import Key, Results
from annualhours.reporting.views import Options, Section
from annualhours.reporting.words import hours
from annualhours.text.phrases import abridged, counted, spans
from annualhours.workforce.leave.best_cover import PROVED

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def quality(z: float, bound: float) -> str:
    """Return how far a placement with this Z may be from the best, given a bound on any placement's."""
    if pd.isna(bound):
        return "Some annual or balance limit is out of reach, so it is not known how near the best this placement is."
    if z - bound <= PROVED:
        return "No placement covers demand better, by the measure that the plan itself uses."
    return (
        f"This placement scores {z:.2%} short, mostly by its worst task and week. A better one may exist, "
        f"but by at most {np.ceil(1e4 * (z - bound) - 1e-6) / 100:.2f} percentage points."
    )


def wishes(results: Results, key: Key) -> list[str]:
    """Return which wishes for leave are refused, and what granting them would cost."""
    about = results.part("placement", key).iloc[0]
    leave = results.part("leave", key)
    workers = results.part("inputs/workers", key)
    first = results.part("inputs/scenarios", key).first_week.iloc[0]
    granted = leave.set_index(["worker", "week"]).share.to_dict()
    asked = [
        (row.worker, week, share)
        for row in workers.itertuples()
        for week, share in enumerate([] if row.wishes is None else row.wishes, 1)
        if share and week >= first
    ]
    refused: dict[str, list[int]] = {}
    for worker, week, share in asked:
        if granted.get((worker, week), 0) < share - 1e-6:
            refused.setdefault(worker, []).append(results.shown(week))
    if not refused:
        return ["Every wish is granted."] * bool(asked)
    lines = [
        f"Wishes are granted in {len(asked) - sum(map(len, refused.values())):,} "
        f"of {counted(len(asked), 'week')} asked for."
    ]
    lines += abridged(
        [
            f"Refused: {results.person(key, worker)}, week{'s' * (len(weeks) > 1)} {spans(weeks, most=None)}."
            for worker, weeks in refused.items()
        ],
        100,
    )
    if pd.isna(about.short_if_wished):
        return [*lines, "The limits leave no room to grant them all."]
    cost = about.short_if_wished - about.hours_short
    effect = (
        f"leave about {hours(cost)} more short"
        if cost >= 0.5
        else "leave no more hours short, but deepen the worst week's shortage"
        if about.z > PROVED
        else "cost no cover"
    )
    return [
        *lines,
        f"Granting them all, as far as the leave that is left and its rules allow, would {effect}.",
    ]


def section(results: Results, key: Key, options: Options) -> Section:
    """Return each worker's proposed leave, and how good the placement is."""
    about = results.part("placement", key).iloc[0]
    leave = results.part("leave", key)
    title = "Proposed leave"
    workers = results.part("inputs/workers", key).set_index("worker")
    if not results.study["leave"]:  # only the long weeks were chosen
        return Section("leave", title, [])
    if about.status != "optimal":
        return Section("leave", title, [about.message])
    if leave.empty:
        return Section("leave", title, ["There is no leave left to place.", *wishes(results, key)])
    people = workers["count"][leave.worker].to_numpy()
    lines = [
        f"{counted(round(people @ leave.share, 1), 'week')} of "
        "leave not yet booked are placed to spare the busy weeks.",
        quality(about.z, about.bound),
        *wishes(results, key),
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
    for worker, placed in leave.groupby("worker", sort=False):
        parts = [
            f"{row.share:.0%} of week {results.shown(row.week)}"
            for row in placed[placed.share < 1].itertuples()
        ]
        weeks = [spans(list(map(results.shown, placed.week[placed.share == 1])), most=None), *parts]
        rows.append(
            [
                results.person(key, worker),
                f"{workers.booked[worker].sum():.3g}",
                f"{placed.share.sum():.3g}",
                ", ".join(filter(None, weeks)),
            ]
        )
    hint = "These weeks are proposals. To book them, mark them as agreed in the workbook, and replan from it."
    return Section(
        "leave", title, lines, hint, [["Worker", "Weeks booked", "Weeks proposed", "Which"], *rows]
    )


def figure(results: Results) -> "Figure":
    """Return the booked and the proposed leave of each week."""
    panels, scenarios = scenario_panels(results, "Week", "Weeks of leave, over all staff")
    for key, axes in scenarios:
        workers = results.part("inputs/workers", key).set_index("worker")
        leave = results.part("leave", key)
        booked = workers["count"].to_numpy() @ np.stack(workers.booked)
        placed = np.bincount(
            leave.week - 1, workers["count"][leave.worker].to_numpy() * leave.share, len(booked)
        )
        weeks = np.arange(1, len(booked) + 1)
        for amounts, below, colour, label in (
            (booked, 0, style.GREY, "booked"),
            (placed, booked, style.GREEN, "proposed"),
        ):
            # An empty bar would show as a hairline.
            axes.bar(
                weeks,
                np.where(amounts > 0, amounts, np.nan),
                bottom=below,
                color=colour,
                label=label,
            )
        axes.set_xlim(0, len(weeks) + 1)
        style.mark_weeks(axes)
        style.from_zero(axes)
    return panels.finish()
