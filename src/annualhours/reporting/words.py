"""This module puts a plan's results into plain words, for the report and the console."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
import pandas as pd

from annualhours.core.outcome import FEASIBLE
from annualhours.reporting.results import ResultRow
from annualhours.text.phrases import counted, spans

NOTICED = 0.005  # hours; less than this is no shortage
SHARE_THAT_MATTERS = 0.001
SOLVERS = {"gurobi": "Gurobi", "highs": "HiGHS"}


def matters(difference: float, compared_with: float, in_hours: bool = True) -> bool:
    """Return whether a difference is worth a sentence: 0.1% of the figure, and half an hour or a table's last digit."""
    least = 0.5 if in_hours else 1e-4
    return bool(abs(difference) >= max(least, SHARE_THAT_MATTERS * abs(compared_with)))


def listed(items: Sequence[str], last: str = "and") -> str:
    """Return the items as a sentence lists them: `a, b and c`."""
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def hours(value: float) -> str:
    """Return an amount in whole hours, unless that would hide a small one."""
    return f"{value:,.0f} h" if abs(value) >= 10 else f"{round(value, 2) + 0.0:g} h"


def covered(demand: float, short: float) -> str:
    """Return the share of demand that is covered. It is 100% only if all is, and has the decimals that takes."""
    if short < NOTICED:
        return "100%"
    return f"{1 - short / demand:.{max(1, -int(np.floor(np.log10(100 * short / demand) + 1e-9)))}%}"


def short_of(cell: ResultRow) -> float:
    """Return a cell's hours short: by day if its plan has days, which no result of release 0.1 has."""
    by_day = getattr(cell, "hours_short_by_day", None)
    return float(cell.hours_short if by_day is None or pd.isna(by_day) else by_day)


def by_day(
    cell: ResultRow, weekdays: list[str], demand: np.ndarray, short: np.ndarray
) -> list[str]:
    """Return which weekday is the most short, from `demand` and `short` by weekday."""
    if short.sum() < NOTICED:
        return ["Every day is covered.", *weekends(cell)]
    d = int(short.argmax())
    return [
        f"{weekdays[d]}s are the most short: {hours(short[d])}, {short[d] / demand[d]:.1%} of their demand.",
        f"By whole weeks, the plan is {hours(cell.hours_short)} short. "
        f"No split of these weeks into days can leave less than {hours(cell.hours_short_bound)}.",
        *weekends(cell),
    ]


def weekends(cell: ResultRow) -> list[str]:
    """Return how many weekends people have free and what that costs, if the results say."""
    fewest, cost = (
        getattr(cell, name, None) for name in ("fewest_free_weekends", "hours_short_for_weekends")
    )
    lines = []
    if pd.notna(fewest):
        lines.append(
            f"Everyone who is there all year has at least {fewest:g} of {cell.weekends:g} weekends "
            "free, leave included."
        )
    if cost is not None and pd.notna(cost):
        lines.append(
            f"The limits on weekends leave {hours(cost)} more uncovered."
            if cost >= NOTICED
            else "The limits on weekends cost no cover."
        )
    return lines


def answer(demand: float, short: float, span: str) -> str:
    """Return the sentence that opens a plan: how much of the demand it covers."""
    if short < NOTICED:
        return f"All {hours(demand)} of demand{span} are covered."
    return (
        f"{covered(demand, short)} of demand{span} is covered: {hours(demand - short)} of "
        f"{hours(demand)}. {hours(short)} stay uncovered."
    )


def where_short(
    tasks: list[str], numbers: np.ndarray, start: date | None, demand: np.ndarray, short: np.ndarray
) -> list[str]:
    """Return which tasks and weeks are short. The weeks have these `numbers`, and begin on `start`."""
    order = [j for j in np.argsort(-short.sum(axis=1), kind="stable") if short[j].max() >= NOTICED]
    if not order:
        return []
    lines = [
        f"{tasks[j]} falls {hours(short[j].sum())} short, {in_weeks(numbers, short[j])}."
        for j in order[:5]
    ]
    if len(order) > 5:
        lines.append(
            f"{counted(len(order) - 5, 'more task')}: {hours(short[order[5:]].sum())} short in all."
        )
    t = int(short.sum(axis=0).argmax())
    day = f" (from {start + timedelta(weeks=t):%d %b %Y})" if start else ""
    lines.append(
        f"The worst week is {numbers[t]}{day}: {hours(short[:, t].sum())} short, "
        f"{short[:, t].sum() / demand[:, t].sum():.0%} of its demand."
    )
    return lines


def in_weeks(numbers: np.ndarray, amounts: np.ndarray) -> str:
    """Return the weeks in which the amount is above nothing, such as `in weeks 1-3, 7`."""
    weeks = numbers[amounts >= NOTICED].tolist()
    return f"in week{'s' * (len(weeks) > 1)} {spans(weeks)}"


def temporary(tasks: list[str], numbers: np.ndarray, hired: np.ndarray) -> list[str]:
    """Return when temporary staff work on each task, from their hours by task and week."""
    return [
        f"Temporary staff work {hours(weekly.sum())} on {task}, {in_weeks(numbers, weekly)}."
        for task, weekly in zip(tasks, hired, strict=True)
        if weekly.max() >= NOTICED
    ][:10]


def supplied(tasks: list[str], numbers: np.ndarray, supply: np.ndarray) -> list[str]:
    """Return when extensions add to each task's cover, and when they take from it."""
    return [
        f"Extensions {verb} {hours(amounts.sum())} {preposition} the cover of {task}, {in_weeks(numbers, amounts)}."
        for task, weekly in zip(tasks, supply, strict=True)
        for verb, preposition, amounts in (
            ("add", "to", weekly.clip(0)),
            ("take", "from", (-weekly).clip(0)),
        )
        if amounts.max() >= NOTICED
    ][:10]


def cost(cell: ResultRow) -> str:
    """Return the hours and overtime that a plan takes, and whether it keeps the annual limits."""
    beyond = [
        f"{hours(amount)} {where}"
        for amount, where in (
            (cell.hours_above_year_max, "above their annual maximums"),
            (cell.hours_below_year_min, "below their contracted hours"),
        )
        if amount >= NOTICED
    ]
    bounds = (
        f"Staff end the year {' and '.join(beyond)}, in all."
        if beyond
        else "Everyone stays within their annual limits."
    )
    hired = f" Temporary staff work {hours(cell.temporary_hours)}." * int(
        cell.temporary_hours >= NOTICED
    )
    return (
        f"The plan takes {hours(cell.hours_handed_out)}, with {hours(cell.overtime_hours)} of overtime "
        f"above contracted hours.{hired} {bounds}"
    )


def difference(amount: float, fewer: str, more: str) -> str:
    """Return an amount of hours without its sign, followed by the word for that sign."""
    return f"{hours(abs(amount))} {more if amount > 0 else fewer}"


def against(name: str, cell: ResultRow, first_name: str, first: ResultRow) -> str:
    """Return how a plan's hours and cover differ from those of the first plan."""
    work = cell.hours_handed_out - first.hours_handed_out
    takes = f"{'about ' * bool(abs(work) >= NOTICED)}the same hours as"
    if matters(work, first.hours_handed_out):
        takes = f"{difference(work, 'less', 'more')} than"
    cover = short_of(first) - short_of(cell)
    covers = f"{'about ' * bool(abs(cover) >= NOTICED)}the same demand"
    if matters(cover, short_of(first)):
        covers = f"{difference(cover, 'less', 'more')} demand"
    hired = cell.temporary_hours - first.temporary_hours
    temporary = ""
    if matters(hired, first.temporary_hours):
        temporary = f" and {difference(hired, 'less', 'more')} from temporary staff"
    return f"{name} takes {takes} {first_name}{temporary}, and covers {covers}."


def moves(changes: pd.DataFrame) -> str:
    """Return how many hours moved since the previous plan, and for how many people."""
    if changes.empty:
        return "No one's weekly hours move from the previous plan."
    people = changes.drop_duplicates("worker")["count"].sum()
    moved = (changes["count"] * changes.change.abs()).sum()
    weeks = counted(changes.week.nunique(), "week")
    return (
        f"From the previous plan, {hours(moved)} move, for {counted(people, 'worker')} in {weeks}."
    )


def stopped(cell: ResultRow) -> list[str]:
    """Return what a time limit has left open about a plan, if anything."""
    if cell.status != FEASIBLE:
        return [
            "Its tolerance P0 comes from a crisp solve that was stopped at its time limit."
        ] * bool(cell.stopped)
    line = f"The search stopped at its time limit. A plan may exist whose objective is up to {cell.gap:.1%} better."
    if (gap := getattr(cell, "hours_short_gap", None) or 0) > 0:
        line += f" One as good may leave up to {gap:.1%} fewer hours short."
    return [line]
