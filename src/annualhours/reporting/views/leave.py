"""The leave that was placed, in words and as a figure."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from annualhours.reporting.figures import style
from annualhours.reporting.results import Key, Results
from annualhours.reporting.views import Options, Section
from annualhours.reporting.words import hours
from annualhours.text.phrases import abridged, counted, spans
from annualhours.workforce.leave.diving import PROVED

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


def wishes(results: Results, key: Key) -> list[str]:
    about, leave = results.part("placement", key).iloc[0], results.part("leave", key)
    workers, first = (
        results.part("inputs/workers", key),
        results.part("inputs/scenarios", key).first_week.iloc[0],
    )
    granted = leave.set_index(["worker", "week"]).share.to_dict()
    asked = [
        (own.worker, week, share)
        for own in workers.itertuples()
        for week, share in enumerate([] if own.wishes is None else own.wishes, 1)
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
            f"Refused: {worker}, week{'s' * (len(own) > 1)} {spans(own, most=None)}."
            for worker, own in refused.items()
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
    about, leave = results.part("placement", key).iloc[0], results.part("leave", key)
    title, workers = "Proposed leave", results.part("inputs/workers", key).set_index("worker")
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
