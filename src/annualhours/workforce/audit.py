"""A plan checked against the rules by plain arithmetic. Shares no code with the model."""

from collections.abc import Iterator

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.core.audit import SLACK, Breach, impossible_tasks
from annualhours.text.phrases import hours as h
from annualhours.workforce.paper_problem import paper_problem
from annualhours.workforce.problem import WorkforceProblem


def audit(
    problem: WorkforceProblem, weekly: Floats, above: float = 0, below: float = 0
) -> list[Breach]:
    """Breaches in `weekly`, the hours ahead. Annual totals may stray `above` and `below` hours.

    A limit that history has put out of reach is met by coming as near to it as possible.
    """
    line = np.hstack([problem.history.worked, weekly])
    done = problem.history.worked.shape[1]
    found = list(_weekly(problem, line, range(done, line.shape[1])))
    for length, average in problem.limits.rolling:
        totals, caps = _rolling_sums(problem, line, length, average)
        ends = np.arange(line.shape[1])
        has_history = ends - length + 1 < done + (
            problem.history.spill is not None and problem.first_week == 1
        )
        allowed = np.where(
            has_history,
            np.maximum(caps, _rolling_sums(problem, _lightest(problem), length, average)[0]),
            caps,
        )
        for i, t in np.argwhere((totals > allowed + SLACK) & (ends >= done)):
            found.append(_rolling(problem, i, t, length, average, h(totals[i, t]), caps[i, t]))

    found += _balance_breaches(problem, line, excused=problem.first_week > 1)
    found += (breach for breach in _long_weeks(problem, line) if breach.week >= problem.first_week)
    ceiling, floor = problem.limits.year_max + above, problem.limits.year_min - below
    if done or problem.history.spill is not None:
        ceiling = np.maximum(ceiling, _fewest(problem))
        floor = np.minimum(floor, _most(problem))
    totals, last = _year(problem, line), int(problem.timeline[-1])
    for i in np.flatnonzero(totals > ceiling + SLACK):
        text = f"{h(totals[i])} in the year is above year_max {h(problem.limits.year_max[i])}"
        found.append(Breach(problem.workers[i], last, "year_max", text + _tolerance(above)))
    totals = _year(problem, _counted(problem, line))
    for i in np.flatnonzero(totals < floor - SLACK):
        text = f"{h(totals[i])} in the year{_but_overtime(problem)} is below year_min {h(problem.limits.year_min[i])}"
        found.append(Breach(problem.workers[i], last, "year_min", text + _tolerance(below)))
    return _in_order(problem, found)


def audit_tasks(problem: WorkforceProblem, by_task: Floats) -> list[Breach]:
    """Hours that are negative, or on a task that the worker cannot do."""
    return list(impossible_tasks(paper_problem(problem), by_task))


def audit_temporary(problem: WorkforceProblem) -> list[Breach]:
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


def balances(problem: WorkforceProblem, line: Floats) -> Floats:
    """At the end of each week of the year, for hours over the whole timeline."""
    shares, opening = problem.availability[:, problem.this_year], problem.opening_balance
    gained = 0 * shares if problem.history.gain is None else problem.history.gain
    earlier, under = (
        0 * shares if own is None else own
        for own in (problem.history.earlier_due, problem.history.earlier_share)
    )
    ahead = shares * (np.arange(shares.shape[1]) >= problem.first_week - 1)
    left = 0 * opening if problem.leave.left is None else problem.leave.left
    at_work = shares - ahead * (left / np.maximum(ahead.sum(axis=1), 1e-9))[:, None]
    weeks = (at_work * (1 - under)).sum(axis=1)
    hours = problem.limits.year_min + opening + (gained - at_work * earlier).sum(axis=1)
    pace = earlier + (1 - under) * (hours / np.where(weeks > 1e-9, weeks, np.inf))[:, None]
    weekly = _counted(problem, line)[:, problem.this_year] + gained - pace * shares
    return np.asarray(opening[:, None] + weekly.cumsum(axis=1))


def audit_history(problem: WorkforceProblem) -> list[Breach]:
    """Limits as written that the hours already worked have broken, or put out of reach."""
    if not problem.history.worked.shape[1]:
        return []
    found = [breach for breach, as_written in _past(problem) if as_written] + list(
        _balance_history(problem)
    )
    found += _long_weeks(problem, problem.history.worked)
    fewest, most, limits = _fewest(problem), _most(problem), problem.limits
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
    return _in_order(problem, found)


def audit_prorating(problem: WorkforceProblem) -> list[Breach]:
    """Hours already worked that keep a limit as written, but not the share of it that we plan by."""
    return _in_order(problem, [breach for breach, as_written in _past(problem) if not as_written])


def _past(problem: WorkforceProblem) -> Iterator[tuple[Breach, bool]]:
    """Of weekly and rolling limits, each with whether it breaks the limit as written."""
    line, lead, done = _lightest(problem), problem.history.lead, problem.history.worked.shape[1]
    full = problem.limits.week_max / np.where(
        problem.availability > 0, problem.availability, np.nan
    )
    full = np.where(np.isnan(full), np.nan_to_num(full).max(axis=1, keepdims=True), full)
    place = {worker: i for i, worker in enumerate(problem.workers)}
    for breach in _weekly(problem, line, range(lead, done)):
        i, t = place[breach.worker], breach.week - 1 + lead
        yield breach, breach.limit == "week_min" or line[i, t] > full[i, t] + SLACK
    for length, average in problem.limits.rolling if done else ():
        totals, caps = _rolling_sums(problem, line, length, average)
        for i, t in np.argwhere(totals > caps + SLACK):
            if lead <= t < done + length - 1:
                amount = ("" if t < done else "at least ") + h(totals[i, t])
                broken = totals[i, t] > average * length + SLACK
                yield (
                    _rolling(
                        problem,
                        i,
                        t,
                        length,
                        average,
                        amount,
                        average * length if broken else caps[i, t],
                    ),
                    broken,
                )


def _balance_limits(problem: WorkforceProblem, excused: bool) -> tuple[Floats, Floats]:
    assert problem.limits.balance_min is not None and problem.limits.balance_max is not None
    low, high = problem.limits.balance_min[:, None], problem.limits.balance_max[:, None]
    if not excused:
        return low, high
    return np.minimum(low, balances(problem, _heaviest(problem))), np.maximum(
        high, balances(problem, _lightest(problem))
    )


def _balance_breaches(problem: WorkforceProblem, line: Floats, excused: bool) -> Iterator[Breach]:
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


def _balance_history(problem: WorkforceProblem) -> Iterator[Breach]:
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


def _fewest(problem: WorkforceProblem) -> Floats:
    lightest = _lightest(problem)
    if problem.limits.balance_min is None:
        return _year(problem, lightest)
    owed = _balance_limits(problem, excused=True)[0] - balances(problem, lightest)
    return np.asarray(
        _year(problem, lightest) + np.maximum(owed[:, problem.first_week - 1 :].max(axis=1), 0)
    )


def _weekly(problem: WorkforceProblem, line: Floats, places: range) -> Iterator[Breach]:
    for name, side, bound, missed in (
        ("week_max", "above", problem.limits.week_max, line > problem.limits.week_max + SLACK),
        ("week_min", "below", problem.limits.week_min, line < problem.limits.week_min - SLACK),
    ):
        for i, t in np.argwhere(missed):
            if t in places:
                share = problem.availability[i, t]
                leave = "" if share == 1 else f" ({1 - share:.0%} of the week is off)"
                text = f"{h(line[i, t])} is {side} {name} {h(bound[i, t])}{leave}."
                yield Breach(problem.workers[i], int(problem.timeline[t]), name, text)


def _rolling(
    problem: WorkforceProblem, i: int, t: int, length: int, average: float, amount: str, cap: float
) -> Breach:
    last = int(problem.timeline[t])
    text = (
        f"{amount} in weeks {problem.shown(last - length + 1)} to {problem.shown(last)} "
        f"is above the {h(cap)} that the rolling "
        f"limit of {h(average)} over {length} weeks allows{', less time off' * bool(cap < average * length - SLACK)}."
    )
    return Breach(problem.workers[i], last, "rolling_limit", text)


def _long_weeks(problem: WorkforceProblem, line: Floats) -> Iterator[Breach]:
    """Each week that is one too many. `line` may stop short of the year's end."""
    for above, most, in_a_row in problem.limits.long_weeks:
        count, run = np.zeros((2, len(line)), dtype=int)
        for t, week in enumerate(problem.timeline[: line.shape[1]].tolist()):
            long = line[:, t] > above + SLACK
            count, run = count + long * (week > 0), (run + 1) * long
            for i in np.flatnonzero(
                long & (week > 0) & ((count > most) | (run > (in_a_row or np.inf)))
            ):
                text = (
                    f"{count[i]} in the year, of at most {most:g}"
                    if count[i] > most
                    else f"{run[i]} running, of at most {in_a_row}"
                )
                yield Breach(
                    problem.workers[i],
                    week,
                    "long_weeks",
                    f"{h(line[i, t])} is a week above {h(above)}: that makes {text}.",
                )


def _but_overtime(problem: WorkforceProblem) -> str:
    return "" if problem.limits.weekly_overtime is None else ", without weekly overtime,"


def _counted(problem: WorkforceProblem, line: Floats) -> Floats:
    threshold = problem.threshold()
    return line if threshold is None else line - np.maximum(line - threshold, 0)


def _most(problem: WorkforceProblem) -> Floats:
    """The most annual hours that can count toward year_min, with year_max kept as far as it can be."""
    lightest, most = _lightest(problem), _year(problem, _counted(problem, _heaviest(problem)))
    paid = _year(problem, lightest - _counted(problem, lightest))
    room = np.maximum(problem.limits.year_max, _fewest(problem)) - paid
    return np.where(paid > 0, np.minimum(most, room), most)


def _spilt(problem: WorkforceProblem, line: Floats) -> tuple[Floats, Floats]:
    """The hours and the availability, with last year's days in the week that straddles the two."""
    line, shares = line.copy(), problem.availability.copy()
    if problem.history.spill is not None:
        line[:, problem.history.lead] += problem.history.spill[:, 0]
        shares[:, problem.history.lead] += problem.history.spill[:, 1]
    return line, shares


def _rolling_sums(
    problem: WorkforceProblem, line: Floats, length: int, average: float
) -> tuple[Floats, Floats]:
    """The hours in each run of weeks, and its cap."""
    line, shares = _spilt(problem, line)
    return runs(line, length), average * runs(shares, length)


def _tolerance(hours: float) -> str:
    return f" by more than the tolerance of {h(hours)}." if hours else "."


def _in_order(problem: WorkforceProblem, found: list[Breach]) -> list[Breach]:
    place = {worker: i for i, worker in enumerate(problem.workers)}
    return sorted(found, key=lambda breach: (place[breach.worker], breach.week))


def runs(line: Floats, length: int) -> Floats:
    """Sums over the `length` weeks that end in each week; NaN where one of them is unknown."""
    totals = np.full(line.shape, np.nan)
    for end in range(length, line.shape[1] + 1):
        totals[:, end - 1] = line[:, end - length : end].sum(axis=1)
    return totals


def _year(problem: WorkforceProblem, line: Floats) -> Floats:
    return line[:, problem.this_year].sum(axis=1)


def _lightest(problem: WorkforceProblem) -> Floats:
    line = problem.limits.week_min.copy()
    line[:, : problem.history.worked.shape[1]] = problem.history.worked
    return line


def _heaviest(problem: WorkforceProblem) -> Floats:
    line = _lightest(problem)
    for t in range(problem.history.worked.shape[1], line.shape[1]):
        extra = problem.limits.week_max[:, t] - line[:, t]
        if (threshold := problem.threshold()) is not None:
            extra = np.minimum(extra, threshold[:, t] - line[:, t])
        hours, shares = _spilt(problem, line)
        for length, average in problem.limits.rolling:
            for start in range(max(t - length + 1, 0), min(t, line.shape[1] - length) + 1):
                run = slice(start, start + length)
                spare = (average * shares[:, run] - hours[:, run]).sum(axis=1)
                extra = np.fmin(extra, spare)
        if problem.limits.balance_max is not None:
            extra = np.minimum(
                extra,
                problem.limits.balance_max
                - balances(problem, line)[:, t - problem.history.lead :].max(axis=1),
            )
        line[:, t] += np.maximum(extra, 0)
    return line
