"""This module draws Figure 10: how long the solver takes."""

import numpy as np
from matplotlib.figure import Figure

from annualhours.reporting.figures.marks import mark_stopped
from annualhours.reporting.figures.panels import Panels
from annualhours.reporting.figures.style import look_of, mark_operators, say_empty
from annualhours.reporting.results import Results
from annualhours.reporting.words import SOLVERS, listed
from annualhours.text.phrases import counted


def solve_times(results: Results) -> Figure:
    """Return the times of the bare models if the study measures them, and otherwise those of whole cells."""
    return model_times(results) if results.has("model_times") else cell_times(results)


def model_times(results: Results) -> Figure:
    """Return a panel for each demand pattern, with a bar for each headcount and operator."""
    times = results.frame("model_times")
    labels = results.labels
    patterns = list(dict.fromkeys(key.demand for key in results.scenarios))
    staffs = list(dict.fromkeys((key.staff, key.size) for key in results.scenarios))
    solvers = listed([SOLVERS[name] for name in times.solver.unique()])
    gamma = "".join(f", at γ = {value:g}" for value in times.gamma.dropna().unique())
    panels = Panels(
        list(map(labels.name, patterns)),
        f"Workers, each modelled singly (one cold solve without tie-breaks{gamma})",
        "Seconds" + f" on {solvers}" * bool(solvers),
    )
    groups = times.groupby(["demand", "operator", "staff", "size"], sort=False)
    medians = groups.seconds.median().to_dict()
    stopped = groups.stopped.any().to_dict()
    operators = list(times.operator.unique())
    width = 0.8 / max(len(operators), 1)
    for demand, axes in zip(patterns, panels.axes, strict=False):
        for n, operator in enumerate(operators):
            keys = [(demand, operator, *staff) for staff in staffs]
            places = np.arange(len(staffs)) + width * (n + 0.5) - 0.4
            seconds = [medians.get(key, np.nan) for key in keys]
            colour = look_of(operator)["color"]
            axes.bar(places, seconds, 0.9 * width, color=colour, label=labels.operator(operator))
            mark_stopped(axes, places, seconds, [stopped.get(key, False) for key in keys])
        names = [
            f"{labels.name(name)}\n" * results.several_staffs + f"I = {size}"
            for name, size in staffs
        ]
        axes.set_xticks(range(len(staffs)), names)
        axes.set_ylim(0, 1.1 * max(medians.values(), default=1))
        if not operators:
            say_empty(axes, "no solve")
    return panels.finish()


def cell_times(results: Results) -> Figure:
    """Return a panel for each staff and solver, as the times of two solvers say nothing about the operators."""
    timings = results.frame("timings").assign(stopped=results.frame("details").stopped)
    groups = list(timings.groupby(["staff", "size", "solver"], sort=False))
    titles = [
        f"{results.labels.name(staff)}, {counted(size, 'worker')}; {SOLVERS[solver]}"
        for (staff, size, solver), _ in groups
    ]
    panels = Panels(
        titles,
        "Operator (whole cells, with their pooling and tie-breaks)",
        "Median seconds per cell",
    )
    by_operator = [cells.groupby("operator", sort=False) for _, cells in groups]
    longest = max(cells.seconds.median().max() for cells in by_operator)
    for cells, axes in zip(by_operator, panels.axes, strict=False):
        medians = cells.seconds.median()
        places = range(len(medians))
        axes.bar(places, medians, 0.6, color=[look_of(name)["color"] for name in medians.index])
        mark_stopped(axes, places, medians, cells.stopped.any())
        mark_operators(axes, map(results.labels.operator, medians.index))
        axes.set_ylim(0, 1.1 * longest)
    return panels.finish()
