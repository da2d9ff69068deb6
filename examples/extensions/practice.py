"""Skill grows with the hours worked on a task: enough practice brings an efficiency below 1 up to 1.

A smooth curve would multiply hours by hours, which is not linear. So the skill rises in one step, in
the week after the hours are reached. Practice is counted from the first week that is planned.

Settings: `hours`, the practice that it takes; `week_max`, a bound on anyone's hours in a week; `use`,
which a sweep can set to 0.
"""

import numpy as np

AXES = ("worker", "task", "week")


def constraints(model, settings):
    if not settings.get("use", 1):
        return
    gain = np.where(model.efficiency > 0, np.maximum(1 - model.efficiency, 0), 0)[:, :, None]
    skilled = model.variable("skilled", over=AXES, upper=1 * (gain > 0), integer=True)
    practised = model.task_hours.cumsum(axis=2) - model.task_hours
    model.add("practice", practised >= settings["hours"] * skilled, where=gain > 0)

    at_full_speed = model.variable("at_full_speed", over=AXES)
    model.add("within_hours", at_full_speed <= model.task_hours)
    model.add("only_if_skilled", at_full_speed <= settings["week_max"] * skilled)
    model.supply("practice", (at_full_speed * gain * model.counts[:, None, None]).sum(axis=0))
