"""Seasonal staff are hired as whole people, and each stays for at least some weeks.

Settings: `budget`, the most weeks of all hires together; `stay`, the fewest weeks of each; `cover`, the
hours of demand that one of them meets in a week, on any task.
"""

import numpy as np


def constraints(model, settings):
    if not settings["budget"]:
        return
    stay, weeks = settings["stay"], np.arange(len(model.weeks))
    present = model.variable("present", over="week", upper=settings["budget"], integer=True)
    starting = model.variable(
        "starting", over="week", upper=np.where(weeks + stay <= len(weeks), np.inf, 0)
    )
    since = weeks[:, None] - weeks  # for each week, how long ago each other week was
    model.add("arrivals", present <= 1.0 * (since == 1) @ present + starting)
    model.add("least_stay", present >= 1.0 * ((since >= 0) & (since < stay)) @ starting)
    model.add("hire_budget", present.sum() <= settings["budget"])

    covered = model.variable("hired_cover", over=("task", "week"))
    model.add("hired_hours", covered.sum(axis=0) <= settings["cover"] * present)
    model.supply("hires", covered)


def measures(result, settings):
    return {"most_at_once": result.variables.query("variable == 'present'").value.max()}
