"""Three fuzzy goals compete: the shortage, the cost of overtime, and undertime.

They are the goals of Hasan, Qayyum and Hasan (2019), doi 10.7232/iems.2019.18.1.052. This follows only
that paper's abstract. How each goal is measured, and that fuzzy-and joins them, are our own choices.
Undertime is hours below year_min, which the study allows with `fuzzy.year_min`.

Settings: `shortage` (in Z), `overtime` (in money) and `undertime` (in hours), each as [the value that
satisfies fully, the value that does not satisfy at all]. The staff table needs the column `wage`.
"""

POOLS = True
GOALS = ("shortage", "overtime", "undertime")


def three_goals(model, gamma, settings):
    over, under = (model.variable(name, over="worker") for name in ("hours_over", "hours_under"))
    year = model.hours.sum(axis=1) + model.worked.sum(axis=1)
    model.add("over_or_under", year - model.year_min == over - under)
    values = model.z, over @ (model.counts * model.staff["wage"]), under @ model.counts

    met = model.variable("goal_met", over=len(GOALS), upper=1)
    for n, (goal, value) in enumerate(zip(GOALS, values, strict=True)):
        best, worst = settings[goal]
        model.add(f"goal_{goal}", value <= worst - met[n] * (worst - best))
    least = model.variable("least_met", over=(), upper=1)
    model.add("least_met", least <= met)
    return gamma * least + (1 - gamma) * met.mean()


def cheapest(model, settings):
    """Pay the least in wages that keeps Z within the shortage goal's worst value. It has no γ."""
    model.add("covered", model.z <= settings["shortage"][1])
    return model.minimise(model.hours.sum(axis=1) @ (model.counts * model.staff["wage"]))


OPERATORS = {"three-goals": three_goals, "cheapest": cheapest}
