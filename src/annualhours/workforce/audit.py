"""A plan is checked here against the written rules, by plain arithmetic that shares no code with the model.

A `line` holds each worker's hours over the whole timeline: first those worked, then those planned.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.core.audit import SLACK, Breach, impossible_tasks
from annualhours.core.problem import RollingLimit
from annualhours.text.phrases import hours as h
from annualhours.workforce.account.audit import (
    ExtremeYears,
    audit_balance,
    audit_past_balance,
    balances,
    hours_to_keep_balance,
    less_weekly_overtime,
)
from annualhours.workforce.long_weeks.audit import audit_long_weeks
from annualhours.workforce.paper_problem import paper_problem
from annualhours.workforce.problem import WorkforceProblem


def audit(
    problem: WorkforceProblem, weekly: Floats, above: float = 0, below: float = 0
) -> list[Breach]:
    """Return the breaches in the `weekly` hours ahead. Annual totals may stray `above` and `below` hours.

    A limit that history has put out of reach is met by coming as near to it as possible.
    """
    line = np.hstack([problem.history.worked, weekly])
    found = list(_weekly_breaches(problem, line, range(problem.ahead.start, line.shape[1])))
    for limit in problem.limits.rolling:
        found += _rolling_breaches(problem, line, limit)
    if problem.limits.balance_min is not None:
        found += audit_balance(
            problem, line, _extremes(problem) if problem.first_week > 1 else None
        )
    found += audit_long_weeks(problem, line, problem.first_week)
    found += _annual_breaches(problem, line, above, below)
    return in_order(problem, found)


def audit_tasks(problem: WorkforceProblem, by_task: Floats) -> list[Breach]:
    """Return a breach wherever hours are negative, or on a task that the worker cannot do."""
    return list(impossible_tasks(paper_problem(problem), by_task))


def audit_history(problem: WorkforceProblem) -> list[Breach]:
    """Return the limits, as written, that the hours already worked have broken or put out of reach."""
    if not problem.history.worked.shape[1]:
        return []
    limits = problem.limits
    extremes = _extremes(problem)
    found = [breach for breach, as_written in _past_breaches(problem) if as_written]
    found += audit_past_balance(problem, extremes)
    found += audit_long_weeks(problem, problem.history.worked)
    fewest, most = _annual_reach(problem, extremes)
    for name, bound, nearest, missed, side in (
        ("year_max", limits.year_max, fewest, fewest > limits.year_max + SLACK, "least"),
        ("year_min", limits.year_min, most, most < limits.year_min - SLACK, "most"),
    ):
        for i in np.flatnonzero(missed):
            text = (
                f"{name} {h(bound[i])} is out of reach. With {h(problem.worked_this_year[i])} "
                f"worked, the year comes to at {side} {h(nearest[i])}."
            )
            found.append(Breach(problem.workers[i], problem.first_week - 1, name, text))
    return in_order(problem, found)


def audit_prorating(problem: WorkforceProblem) -> list[Breach]:
    """Return the hours already worked that keep a limit as written, but not what time off leaves of it."""
    past = _past_breaches(problem)
    return in_order(problem, (breach for breach, as_written in past if not as_written))


def in_order(problem: WorkforceProblem, breaches: Iterable[Breach]) -> list[Breach]:
    """Return the breaches sorted by worker, and then by week."""
    place = {worker: i for i, worker in enumerate(problem.workers)}
    return sorted(breaches, key=lambda breach: (place[breach.worker], breach.week))


def run_totals(line: Floats, length: int) -> Floats:
    """Return the sum over the `length` weeks that end in each week. It is NaN where one of them is unknown."""
    totals = np.full(line.shape, np.nan)
    for end in range(length, line.shape[1] + 1):
        totals[:, end - 1] = line[:, end - length : end].sum(axis=1)
    return totals


def _weekly_breaches(problem: WorkforceProblem, line: Floats, places: range) -> Iterator[Breach]:
    limits = problem.limits
    for name, side, bound, missed in (
        ("week_max", "above", limits.week_max, line > limits.week_max + SLACK),
        ("week_min", "below", limits.week_min, line < limits.week_min - SLACK),
    ):
        for i, t in np.argwhere(missed):
            if t in places:
                share = problem.availability[i, t]
                leave = "" if share == 1 else f" ({1 - share:.0%} of the week is off)"
                text = f"{h(line[i, t])} is {side} {name} {h(bound[i, t])}{leave}."
                yield Breach(problem.workers[i], int(problem.timeline[t]), name, text)


def _rolling_breaches(
    problem: WorkforceProblem, line: Floats, limit: RollingLimit
) -> Iterator[Breach]:
    """Yield the overfull runs that end ahead. One with history in it may hold what the minimums force."""
    totals, caps = _rolling_sums(problem, line, limit)
    forced = _rolling_sums(problem, _lightest_line(problem), limit)[0]
    done = problem.ahead.start
    ends = np.arange(line.shape[1])
    shares_first_week = problem.history.spill is not None and problem.first_week == 1
    has_history = ends - limit.weeks + 1 < done + shares_first_week
    allowed = np.where(has_history, np.maximum(caps, forced), caps)
    for i, t in np.argwhere((totals > allowed + SLACK) & (ends >= done)):
        yield _overfull_run(problem, i, t, limit, h(totals[i, t]), caps[i, t])


def _overfull_run(
    problem: WorkforceProblem, i: int, t: int, limit: RollingLimit, amount: str, cap: float
) -> Breach:
    last = int(problem.timeline[t])
    less = ", less time off" if cap < limit.average * limit.weeks - SLACK else ""
    text = (
        f"{amount} in weeks {problem.shown(last - limit.weeks + 1)} to {problem.shown(last)} is above the "
        f"{h(cap)} that the rolling limit of {h(limit.average)} over {limit.weeks} weeks allows{less}."
    )
    return Breach(problem.workers[i], last, "rolling_limit", text)


def _annual_breaches(
    problem: WorkforceProblem, line: Floats, above: float, below: float
) -> Iterator[Breach]:
    limits = problem.limits
    ceiling = limits.year_max + above
    floor = limits.year_min - below
    if problem.ahead.start or problem.history.spill is not None:
        fewest, most = _annual_reach(problem, _extremes(problem))
        ceiling = np.maximum(ceiling, fewest)
        floor = np.minimum(floor, most)
    last = int(problem.timeline[-1])
    totals = _year_total(problem, line)
    for i in np.flatnonzero(totals > ceiling + SLACK):
        text = f"{h(totals[i])} in the year is above year_max {h(limits.year_max[i])}"
        yield Breach(problem.workers[i], last, "year_max", text + _beyond_tolerance(above))
    totals = _year_total(problem, less_weekly_overtime(problem, line))
    without = "" if limits.weekly_overtime is None else ", without weekly overtime,"
    for i in np.flatnonzero(totals < floor - SLACK):
        text = f"{h(totals[i])} in the year{without} is below year_min {h(limits.year_min[i])}"
        yield Breach(problem.workers[i], last, "year_min", text + _beyond_tolerance(below))


def _beyond_tolerance(hours: float) -> str:
    return f" by more than the tolerance of {h(hours)}." if hours else "."


def _past_breaches(problem: WorkforceProblem) -> Iterator[tuple[Breach, bool]]:
    """Yield history's breaches of weekly and rolling limits, each with whether it breaks the limit as written."""
    line = _lightest_line(problem)
    lead, done = problem.past.start, problem.past.stop
    at_work = np.where(problem.availability > 0, problem.availability, np.nan)
    written = problem.limits.week_max / at_work
    written = np.where(np.isnan(written), np.nan_to_num(written).max(axis=1)[:, None], written)
    place = {worker: i for i, worker in enumerate(problem.workers)}
    for breach in _weekly_breaches(problem, line, range(lead, done)):
        cell = place[breach.worker], breach.week - 1 + lead
        yield breach, breach.limit == "week_min" or line[cell] > written[cell] + SLACK
    for limit in problem.limits.rolling if done else ():
        totals, caps = _rolling_sums(problem, line, limit)
        written_cap = limit.average * limit.weeks
        for i, t in np.argwhere(totals > caps + SLACK):
            if lead <= t < done + limit.weeks - 1:
                amount = ("" if t < done else "at least ") + h(totals[i, t])
                as_written = totals[i, t] > written_cap + SLACK
                cap = written_cap if as_written else caps[i, t]
                yield _overfull_run(problem, i, t, limit, amount, cap), as_written


def _annual_reach(problem: WorkforceProblem, extremes: ExtremeYears) -> tuple[Floats, Floats]:
    """Return the fewest annual hours, and the most that count toward year_min with year_max kept if it can be."""
    lightest, heaviest = extremes
    fewest = _year_total(problem, lightest) + hours_to_keep_balance(problem, extremes)
    most = _year_total(problem, less_weekly_overtime(problem, heaviest))
    paid = _year_total(problem, lightest - less_weekly_overtime(problem, lightest))
    room = np.maximum(problem.limits.year_max, fewest) - paid
    return fewest, np.where(paid > 0, np.minimum(most, room), most)


def _with_last_year(problem: WorkforceProblem, line: Floats) -> tuple[Floats, Floats]:
    """Return the hours and the availability, with last year's days in the week that straddles the two."""
    line, shares = line.copy(), problem.availability.copy()
    if problem.history.spill is not None:
        line[:, problem.history.lead] += problem.history.spill[:, 0]
        shares[:, problem.history.lead] += problem.history.spill[:, 1]
    return line, shares


def _rolling_sums(
    problem: WorkforceProblem, line: Floats, limit: RollingLimit
) -> tuple[Floats, Floats]:
    """Return the hours in each run of weeks, and its cap."""
    line, shares = _with_last_year(problem, line)
    return run_totals(line, limit.weeks), limit.average * run_totals(shares, limit.weeks)


def _year_total(problem: WorkforceProblem, line: Floats) -> Floats:
    return line[:, problem.this_year].sum(axis=1)


def _lightest_line(problem: WorkforceProblem) -> Floats:
    return np.hstack([problem.history.worked, problem.limits.week_min[:, problem.ahead]])


def _extremes(problem: WorkforceProblem) -> ExtremeYears:
    """Return the lightest year, and the heaviest: each week in turn is filled as far as the limits let it."""
    limits = problem.limits
    threshold = problem.threshold()
    line = _lightest_line(problem)
    for t in range(problem.ahead.start, line.shape[1]):
        extra = limits.week_max[:, t] - line[:, t]
        if threshold is not None:
            extra = np.minimum(extra, threshold[:, t] - line[:, t])
        hours, shares = _with_last_year(problem, line)
        for length, average in limits.rolling:
            for start in range(max(t - length + 1, 0), min(t, line.shape[1] - length) + 1):
                run = slice(start, start + length)
                extra = np.fmin(extra, (average * shares[:, run] - hours[:, run]).sum(axis=1))
        if limits.balance_max is not None:
            highest = balances(problem, line)[:, t - problem.history.lead :].max(axis=1)
            extra = np.minimum(extra, limits.balance_max - highest)
        line[:, t] += np.maximum(extra, 0)
    return ExtremeYears(_lightest_line(problem), line)
