"""A plan checked against the rules by plain arithmetic. Shares no code with the model."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from annualhours.phrases import hours as h
from annualhours.problem import Floats, Problem

SLACK = 1e-5  # hours: above the solvers' tolerance, and under a twentieth of a second


class Breach(NamedTuple):
    worker: str
    week: int  # for a limit on several weeks, the last of them
    limit: str
    message: str

    def __str__(self) -> str:
        return f'worker "{self.worker}", week {self.week}: {self.message}'


def audit(problem: Problem, weekly: Floats, above: float = 0, below: float = 0) -> list[Breach]:
    """Breaches in `weekly`, the hours ahead. Annual totals may stray `above` and `below` hours.

    A limit that history has put out of reach is met by coming as near to it as possible.
    """
    line = np.hstack([problem.worked, weekly])
    done = problem.worked.shape[1]
    found = list(_weekly(problem, line, range(done, line.shape[1])))
    for length, average in problem.rolling_limits:
        totals, caps = _runs(line, length), average * _runs(problem.availability, length)
        ends = np.arange(line.shape[1])
        has_history = ends - length + 1 < done
        allowed = np.where(has_history, np.maximum(caps, _runs(_lightest(problem), length)), caps)
        for i, t in np.argwhere((totals > allowed + SLACK) & (ends >= done)):
            found.append(_rolling(problem, i, t, length, average, h(totals[i, t]), caps[i, t]))

    ceiling, floor = problem.year_max + above, problem.year_min - below
    if done:
        ceiling = np.maximum(ceiling, _year(problem, _lightest(problem)))
        floor = np.minimum(floor, _year(problem, _heaviest(problem)))
    totals, last = _year(problem, line), int(problem.timeline[-1])
    for i in np.flatnonzero(totals > ceiling + SLACK):
        text = f"{h(totals[i])} in the year is above year_max {h(problem.year_max[i])}"
        found.append(Breach(problem.workers[i], last, "year_max", text + _tolerance(above)))
    for i in np.flatnonzero(totals < floor - SLACK):
        text = f"{h(totals[i])} in the year is below year_min {h(problem.year_min[i])}"
        found.append(Breach(problem.workers[i], last, "year_min", text + _tolerance(below)))
    return _in_order(problem, found)


def audit_tasks(problem: Problem, by_task: Floats) -> list[Breach]:
    """Hours that are negative, or on a task that the worker cannot do."""
    found = []
    unable = (problem.efficiency == 0)[:, :, None] & (by_task > SLACK)
    for i, j, t in np.argwhere(unable | (by_task < -SLACK)):
        text = f'cannot work {h(by_task[i, j, t])} on task "{problem.tasks[j]}".'
        found.append(Breach(problem.workers[i], int(problem.weeks[t]), "task", text))
    return found


def audit_history(problem: Problem) -> list[Breach]:
    """Limits that the hours already worked have broken, or put out of reach."""
    done = problem.worked.shape[1]
    if not done:
        return []
    line = _lightest(problem)
    found = list(_weekly(problem, line, range(problem.lead, done)))
    for length, average in problem.rolling_limits:
        totals, caps = _runs(line, length), average * _runs(problem.availability, length)
        for i, t in np.argwhere(totals > caps + SLACK):
            if problem.lead <= t < done + length - 1:
                amount = ("" if t < done else "at least ") + h(totals[i, t])
                found.append(_rolling(problem, i, t, length, average, amount, caps[i, t]))
    fewest, most = _year(problem, line), _year(problem, _heaviest(problem))
    now = int(problem.weeks[0]) - 1
    for name, bound, nearest, missed, side in (
        ("year_max", problem.year_max, fewest, fewest > problem.year_max + SLACK, "least"),
        ("year_min", problem.year_min, most, most < problem.year_min - SLACK, "most"),
    ):
        for i in np.flatnonzero(missed):
            text = (
                f"{name} {h(bound[i])} is out of reach. With {h(problem.worked_this_year[i])} "
                f"worked, the year comes to at {side} {h(nearest[i])}."
            )
            found.append(Breach(problem.workers[i], now, name, text))
    return _in_order(problem, found)


def full_runs(problem: Problem, weekly: Floats, length: int, average: float) -> Floats:
    """For each worker and week ahead, how many runs through that week are at their cap."""
    line = np.hstack([problem.worked, weekly])
    full = _runs(line, length) >= average * _runs(problem.availability, length) - SLACK
    through = _runs(np.pad(full * 1.0, ((0, 0), (0, length - 1))), length)[:, length - 1 :]
    return through[:, problem.ahead]


def _weekly(problem: Problem, line: Floats, places: range) -> Iterator[Breach]:
    for name, side, bound, missed in (
        ("week_max", "above", problem.week_max, line > problem.week_max + SLACK),
        ("week_min", "below", problem.week_min, line < problem.week_min - SLACK),
    ):
        for i, t in np.argwhere(missed):
            if t in places:
                share = problem.availability[i, t]
                leave = "" if share == 1 else f" ({1 - share:.0%} of the week is leave)"
                text = f"{h(line[i, t])} is {side} {name} {h(bound[i, t])}{leave}."
                yield Breach(problem.workers[i], int(problem.timeline[t]), name, text)


def _rolling(
    problem: Problem, i: int, t: int, length: int, average: float, amount: str, cap: float
) -> Breach:
    last = int(problem.timeline[t])
    text = (
        f"{amount} in weeks {last - length + 1} to {last} is above the {h(cap)} that the rolling "
        f"limit of {h(average)} over {length} weeks allows."
    )
    return Breach(problem.workers[i], last, "rolling_limit", text)


def _tolerance(hours: float) -> str:
    return f" by more than the tolerance of {h(hours)}." if hours else "."


def _in_order(problem: Problem, found: list[Breach]) -> list[Breach]:
    place = {worker: i for i, worker in enumerate(problem.workers)}
    return sorted(found, key=lambda breach: (place[breach.worker], breach.week))


def _runs(line: Floats, length: int) -> Floats:
    """Sums over the `length` weeks that end in each week; NaN where one of them is unknown."""
    totals = np.full(line.shape, np.nan)
    for end in range(length, line.shape[1] + 1):
        totals[:, end - 1] = line[:, end - length : end].sum(axis=1)
    return totals


def _year(problem: Problem, line: Floats) -> Floats:
    return line[:, problem.lead :].sum(axis=1)


def _lightest(problem: Problem) -> Floats:
    line = problem.week_min.copy()
    line[:, : problem.worked.shape[1]] = problem.worked
    return line


def _heaviest(problem: Problem) -> Floats:
    line = _lightest(problem)
    for t in range(problem.worked.shape[1], line.shape[1]):
        extra = problem.week_max[:, t] - line[:, t]
        for length, average in problem.rolling_limits:
            for start in range(max(t - length + 1, 0), min(t, line.shape[1] - length) + 1):
                run = slice(start, start + length)
                spare = (average * problem.availability[:, run] - line[:, run]).sum(axis=1)
                extra = np.fmin(extra, spare)
        line[:, t] += np.maximum(extra, 0)
    return line
