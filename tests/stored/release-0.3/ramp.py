"""Two full weeks in a row may differ by at most `step` hours."""


def constraints(model, settings):
    change = model.hours[:, 1:] - model.hours[:, :-1]
    full = (model.availability[:, 1:] == 1) & (model.availability[:, :-1] == 1)
    model.add("ramp_up", change <= settings["step"], where=full)
    model.add("ramp_down", change >= -settings["step"], where=full)


def measures(result, settings):
    return {"longest_week": result.plan.groupby(["worker", "week"]).hours.sum().max()}
