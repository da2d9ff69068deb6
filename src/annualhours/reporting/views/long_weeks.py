"""This module shows the weeks that were chosen to be long."""

from typing import TYPE_CHECKING

import numpy as np

from annualhours.reporting.figures import style
from annualhours.reporting.figures.panels import scenario_panels
from annualhours.reporting.results import Key, Results
from annualhours.reporting.views import Options, Section
from annualhours.reporting.views.leave import quality
from annualhours.text.phrases import spans

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def section(results: Results, key: Key, options: Options) -> Section:
    """Return each worker's long weeks, and how good the choice is."""
    about = results.part("placement", key).iloc[0]
    title = "Long weeks"
    if about.status != "optimal":
        return Section("long-weeks", title, [about.message])
    rows = [
        [
            results.person(key, worker),
            str(len(chosen)),
            spans(list(map(results.shown, chosen.week)), most=None),
        ]
        for worker, chosen in results.part("long_weeks", key).groupby("worker", sort=False)
    ]
    hint = "Only these weeks may be long. They are chosen once, for every option, and a plan need not use them all."
    return Section(
        "long-weeks",
        title,
        [quality(about.z, about.bound)],
        hint,
        [["Worker", "Weeks", "Which"], *rows],
    )


def figure(results: Results) -> "Figure":
    """Return how many people may work a long week, week by week."""
    panels, scenarios = scenario_panels(results, "Week", "People who may work a long week")
    for key, axes in scenarios:
        workers = results.part("inputs/workers", key).set_index("worker")
        chosen = results.part("long_weeks", key)
        people = np.bincount(
            chosen.week - 1, workers["count"][chosen.worker], len(workers.booked.iloc[0])
        )
        axes.bar(
            np.arange(1, len(people) + 1), np.where(people > 0, people, np.nan), color=style.BLUE
        )
        axes.set_xlim(0, len(people) + 1)
        style.mark_weeks(axes)
        style.from_zero(axes)
    return panels.finish()
