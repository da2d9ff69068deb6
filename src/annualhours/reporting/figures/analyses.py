"""Figures beyond the paper: every γ, the price of cover, headcount and replanning."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from annualhours.reporting.figures import style
from annualhours.reporting.figures.operators import one_per_operator
from annualhours.reporting.figures.style import (
    HOLLOW,
    OPERATORS,
    Panels,
    from_zero,
    mark_weeks,
    say_empty,
    scenario_panels,
)
from annualhours.reporting.results import Key, Results, distinct_plans, of_cell

SHORT = "Hours short against the forecast"


def gamma_ranges(results: Results) -> Figure:
    panels, scenarios = scenario_panels(
        results, "Compensation grade γ (a mark is a change of plan)", "The operator's objective"
    )
    for key, axes in scenarios:
        ranges = results.part("gamma_ranges", key)
        for operator, own in ranges.groupby("operator", sort=False):
            x, y = [*own.gamma_from, 1], [*own.objective_from, own.objective_to.iloc[-1]]
            changes = list(range(1, len(own)))
            axes.plot(x, y, label=operator, markevery=changes, markersize=5, **OPERATORS[operator])
            for n in changes if len(changes) < 4 else ():
                axes.annotate(
                    f"{x[n]:.4f}",
                    (x[n], y[n]),
                    (-3, -10) if x[n] > 0.3 else (-3, -18),
                    textcoords="offset points",
                    ha="right" if x[n] > 0.3 else "left",
                    fontsize=7,
                    color=OPERATORS[operator]["color"],
                )
        axes.set(xlim=(-0.04, 1.04), xticks=[0, 0.5, 1])
        axes.margins(y=0.15)
        if ranges.empty:
            say_empty(axes)
    return panels.finish()


def tradeoff(results: Results) -> Figure:
    panels, scenarios = scenario_panels(
        results,
        "Overtime: hours above year_min, over all staff",
        SHORT,
    )
    for key, axes in scenarios:
        curve, spread = results.part("tradeoff", key), results.part("baseline", key)
        alone = "." if len(curve) == 1 else None
        axes.plot(
            curve.overtime_hours,
            curve.hours_short,
            color=style.GREY,
            label="best within the contracts",
            marker=alone,
        )
        even = spread.drop_duplicates(["overtime_hours", "even_hours_short"])
        axes.plot(
            even.overtime_hours,
            even.even_hours_short,
            "x",
            color=style.PURPLE,
            markersize=5,
            label="same hours, even weeks",
        )
        for operator, cells in results.plans(key).groupby("operator", sort=False):
            look = OPERATORS[operator] | HOLLOW
            axes.plot(cells.overtime_hours, cells.hours_short, linestyle="", label=operator, **look)
        axes.margins(0.08)
        if axes.dataLim.height < 1:
            from_zero(axes)
        if axes.dataLim.x1 < 1:
            axes.set_xlim(-1, 10)
    return panels.finish()


def headcount(results: Results) -> Figure:
    pairs: dict[tuple[str, str], list[Key]] = {}
    for key in sorted(results.scenarios, key=lambda key: key.size):
        pairs.setdefault((key.demand, key.staff), []).append(key)
    pairs = {pair: keys for pair, keys in pairs.items() if len(keys) > 1}
    panels = Panels(
        [", ".join(pair) for pair in pairs],
        "Headcount (each operator at the γ with the lowest Z)",
        "Hours short (% of the forecast)",
    )
    for keys, axes in zip(pairs.values(), panels.axes, strict=False):
        points: dict[str, list[tuple[int, float]]] = {}
        for key in keys:
            weeks = results.part("inputs/demand", key)
            ahead = weeks.week >= results.part("inputs/scenarios", key).first_week.iloc[0]
            forecast = weeks.hours[ahead].sum() or 1
            for cell in one_per_operator(results.plans(key)).itertuples():
                points.setdefault(cell.operator, []).append(
                    (key.size, 100 * cell.hours_short / forecast)
                )
        for operator, line in points.items():
            look = OPERATORS[operator] | HOLLOW
            axes.plot(*zip(*line, strict=True), label=operator, **look)
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
        from_zero(axes)
        if not points:
            say_empty(axes)
    return panels.finish()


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
