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
    line = np.hstack([problem.history.worked, weekly])
    done = problem.history.worked.shape[1]
    found = list(_weekly(problem, line, range(done, line.shape[1])))
    for length, average in problem.limits.rolling:
        totals, caps = _runs(line, length), average * _runs(problem.availability, length)
        ends = np.arange(line.shape[1])
        has_history = ends - length + 1 < done
        allowed = np.where(has_history, np.maximum(caps, _runs(_lightest(problem), length)), caps)
        for i, t in np.argwhere((totals > allowed + SLACK) & (ends >= done)):
            found.append(_rolling(problem, i, t, length, average, h(totals[i, t]), caps[i, t]))

    found += _balance_breaches(problem, line, excused=problem.first_week > 1)
    ceiling, floor = problem.limits.year_max + above, problem.limits.year_min - below
    if done:
        ceiling = np.maximum(ceiling, _fewest(problem))
        floor = np.minimum(floor, _year(problem, _heaviest(problem)))
    totals, last = _year(problem, line), int(problem.timeline[-1])
    for i in np.flatnonzero(totals > ceiling + SLACK):
        text = f"{h(totals[i])} in the year is above year_max {h(problem.limits.year_max[i])}"
        found.append(Breach(problem.workers[i], last, "year_max", text + _tolerance(above)))
    for i in np.flatnonzero(totals < floor - SLACK):
        text = f"{h(totals[i])} in the year is below year_min {h(problem.limits.year_min[i])}"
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


def audit_temporary(problem: Problem) -> list[Breach]:
    if problem.temporary is None:
        return []
    most, weekly = (
        problem.goal.costs.temporary_max if problem.goal.costs else 0,
        problem.temporary.sum(axis=0),
    )
    return [
        Breach(
            "temporary staff",
            int(problem.weeks[t]),
            "temporary",
            f"{h(weekly[t])} is not within 0 and the {h(most)} that costs.temporary allows.",
        )
        for t in np.flatnonzero((weekly > most + SLACK) | (problem.temporary < -SLACK).any(axis=0))
    ]


def audit_leave(problem: Problem, proposed: Floats) -> list[Breach]:
    """Proposed leave, against the problem before any is placed."""
    assert problem.leave.rules and problem.leave.left is not None
    found, last = [], int(problem.timeline[-1])
    for i in np.flatnonzero(np.abs(proposed.sum(axis=1) - problem.leave.left) > 1e-3):
        text = f"{proposed[i].sum():.4g} weeks of leave are proposed, but {problem.leave.left[i]:.4g} are left to take."
        found.append(Breach(problem.workers[i], last, "leave", text))
    away = problem.counts @ (proposed > 0) + problem.leave.rules.away
    for t in np.flatnonzero(
        (away > (problem.leave.rules.most_away or np.inf)) & proposed.any(axis=0)
    ):
        text = f"{away[t]} people are on leave, and most_away is {problem.leave.rules.most_away}."
        found.append(
            Breach(
                problem.workers[int(proposed[:, t].argmax())],
                int(problem.weeks[t]),
                "most_away",
                text,
            )
        )
    if problem.leave.rules.block and problem.leave.block_starts is not None:
        length, first, final = problem.leave.rules.block
        at_work = (
            problem.availability - np.pad(proposed, ((0, 0), (problem.history.worked.shape[1], 0)))
        )[:, problem.history.lead :]
        ends = np.roll(problem.leave.block_starts, length - 1, axis=1) > 0
        for i in np.flatnonzero(
            ends.any(axis=1) & ~(ends & (_runs(at_work, length) < SLACK)).any(axis=1)
        ):
            text = (
                f"has no block of {length} weeks of leave in weeks {first} to {min(final, last)}."
            )
            found.append(Breach(problem.workers[i], min(final, last), "block", text))
    return found


def balances(problem: Problem, line: Floats) -> Floats:
    """At the end of each week of the year, for hours over the whole timeline."""
    ahead_of_contract = line - problem.reference[:, None] * problem.availability
    return problem.opening_balance[:, None] + ahead_of_contract[:, problem.this_year].cumsum(axis=1)


def audit_history(problem: Problem) -> list[Breach]:
    """Limits that the hours already worked have broken, or put out of reach."""
    done = problem.history.worked.shape[1]
    if not done:
        return []
    line = _lightest(problem)
    found = list(_weekly(problem, line, range(problem.history.lead, done)))
    for length, average in problem.limits.rolling:
        totals, caps = _runs(line, length), average * _runs(problem.availability, length)
        for i, t in np.argwhere(totals > caps + SLACK):
            if problem.history.lead <= t < done + length - 1:
                amount = ("" if t < done else "at least ") + h(totals[i, t])
                found.append(_rolling(problem, i, t, length, average, amount, caps[i, t]))
    found += _balance_history(problem)
    fewest, most = _fewest(problem), _year(problem, _heaviest(problem))
    now = int(problem.first_week) - 1
    for name, bound, nearest, missed, side in (
        (
            "year_max",
            problem.limits.year_max,
            fewest,
            fewest > problem.limits.year_max + SLACK,
            "least",
        ),
        ("year_min", problem.limits.year_min, most, most < problem.limits.year_min - SLACK, "most"),
    ):
        for i in np.flatnonzero(missed):
            text = (
                f"{name} {h(bound[i])} is out of reach. With {h(problem.worked_this_year[i])} "
                f"worked, the year comes to at {side} {h(nearest[i])}."
            )
            found.append(Breach(problem.workers[i], now, name, text))
    return _in_order(problem, found)


def _balance_limits(problem: Problem, excused: bool) -> tuple[Floats, Floats]:
    assert problem.limits.balance_min is not None and problem.limits.balance_max is not None
    low, high = problem.limits.balance_min[:, None], problem.limits.balance_max[:, None]
    if not excused:
        return low, high
    return np.minimum(low, balances(problem, _heaviest(problem))), np.maximum(
        high, balances(problem, _lightest(problem))
    )


def _balance_breaches(problem: Problem, line: Floats, excused: bool) -> Iterator[Breach]:
    """The first week of each spell beyond a limit."""
    if problem.limits.balance_min is None or problem.limits.balance_max is None:
        return
    (low, high), own = _balance_limits(problem, excused), balances(problem, line)
    for name, side, bound, missed in (
        ("balance_min", "below", problem.limits.balance_min, own < low - SLACK),
        ("balance_max", "above", problem.limits.balance_max, own > high + SLACK),
    ):
        for i, t in np.argwhere(np.diff(1 * missed, prepend=0) > 0):
            yield Breach(
                problem.workers[i],
                int(t + 1),
                name,
                f"a balance of {h(own[i, t])} is {side} {name} {h(bound[i])}.",
            )


def _balance_history(problem: Problem) -> Iterator[Breach]:
    for line, name in (
        ((_heaviest, "balance_min"), (_lightest, "balance_max")) if problem.first_week > 1 else ()
    ):
        for breach in _balance_breaches(problem, line(problem), excused=False):
            if breach.limit == name:
                yield (
                    breach
                    if breach.week < problem.first_week
                    else breach._replace(message=f"at best, {breach.message}")
                )


def _fewest(problem: Problem) -> Floats:
    lightest = _lightest(problem)
    if problem.limits.balance_min is None:
        return _year(problem, lightest)
    owed = _balance_limits(problem, excused=True)[0] - balances(problem, lightest)
    return np.asarray(
        _year(problem, lightest) + np.maximum(owed[:, problem.first_week - 1 :].max(axis=1), 0)
    )


def _weekly(problem: Problem, line: Floats, places: range) -> Iterator[Breach]:
    for name, side, bound, missed in (
        ("week_max", "above", problem.limits.week_max, line > problem.limits.week_max + SLACK),
        ("week_min", "below", problem.limits.week_min, line < problem.limits.week_min - SLACK),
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
    return line[:, problem.this_year].sum(axis=1)


def _lightest(problem: Problem) -> Floats:
    line = problem.limits.week_min.copy()
    line[:, : problem.history.worked.shape[1]] = problem.history.worked
    return line


def _heaviest(problem: Problem) -> Floats:
    line = _lightest(problem)
    for t in range(problem.history.worked.shape[1], line.shape[1]):
        extra = problem.limits.week_max[:, t] - line[:, t]
        for length, average in problem.limits.rolling:
            for start in range(max(t - length + 1, 0), min(t, line.shape[1] - length) + 1):
                run = slice(start, start + length)
                spare = (average * problem.availability[:, run] - line[:, run]).sum(axis=1)
                extra = np.fmin(extra, spare)
        if problem.limits.balance_max is not None:
            extra = np.minimum(
                extra,
                problem.limits.balance_max
                - balances(problem, line)[:, t - problem.history.lead :].max(axis=1),
            )
        line[:, t] += np.maximum(extra, 0)
    return line
