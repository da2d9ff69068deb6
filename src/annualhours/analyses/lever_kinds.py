"""A lever is a change that a planner could make. These functions give the problem that each one leads to."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.core.outcome import Outcome
from annualhours.core.problem import RollingLimit
from annualhours.core.solvers.engine import OutOfTime
from annualhours.core.solvers.options import SolverOptions
from annualhours.reading.keys.values import percent
from annualhours.study.scenario import Scenario
from annualhours.text.phrases import counted
from annualhours.text.phrases import hours as h
from annualhours.workforce.leave.placing import place_leave
from annualhours.workforce.leave.rules import with_leave
from annualhours.workforce.long_weeks import rules as long_weeks
from annualhours.workforce.problem import Unbooked, WorkforceProblem


class Lever(NamedTuple):
    """This is one change, with the problem as it would then be."""

    kind: str
    description: str
    problem: WorkforceProblem


def looser_limits(problem: WorkforceProblem) -> Iterator[Lever]:
    """Yield each limit of the contracts, loosened a little for everyone."""
    limits = problem.limits
    week_max = limits.week_max + problem.availability * (limits.week_max > 0)
    if limits.week_cap is not None:
        week_max = np.minimum(week_max, limits.week_cap)
    text = "Raise everyone's weekly maximum by 1 h"
    yield Lever("week_max", text, problem.with_limits(week_max=week_max))
    if limits.week_min.any():
        week_min = np.maximum(limits.week_min - problem.availability, 0)
        text = "Lower everyone's weekly minimum by 1 h"
        yield Lever("week_min", text, problem.with_limits(week_min=week_min))
    text = "Raise everyone's annual maximum by 20 h"
    yield Lever("year_max", text, problem.with_limits(year_max=limits.year_max + 20))
    for n, (weeks, average) in enumerate(limits.rolling):
        rolling = (*limits.rolling[:n], RollingLimit(weeks, average + 1), *limits.rolling[n + 1 :])
        text = f"Raise the rolling limit over {counted(weeks, 'week')} from {h(average)} to {h(average + 1)}"
        yield Lever("rolling_limit", text, problem.with_limits(rolling=rolling))


def hires(problem: WorkforceProblem, scenario: Scenario) -> Iterator[Lever]:
    """Yield one more full-timer for each task. If long weeks are limited, theirs are the task's busiest."""
    others = problem.worker_arrays
    hire = hire_arrays(problem, scenario)
    for j, task in enumerate(problem.tasks):
        hire["efficiency"] = np.eye(len(problem.tasks))[[j]]
        if "changing_skills" in hire:
            hire["changing_skills"][:] = hire["efficiency"][:, :, None]
        joined = {name: np.concatenate([others[name], array]) for name, array in hire.items()}
        counts = np.append(problem.counts, 1)
        staff = problem.with_workers((*problem.workers, "hire"), counts, joined)
        if problem.limits.long_weeks:
            scores = np.tile(problem.forecast[j], (len(problem.limits.long_weeks), 1))
            long = np.ones((len(counts), *scores.shape), dtype=bool)
            possible = long_weeks.may_be_long(staff)[-1]
            long[-1] = long_weeks.choose(staff, len(counts) - 1, scores, possible)
            staff = long_weeks.with_caps(staff, long_weeks.caps(staff, long))
        yield Lever("hire", f"Hire one more person for {task}", staff)


def hire_arrays(problem: WorkforceProblem, scenario: Scenario) -> dict[str, Floats]:
    """Return the `worker_arrays` of a full-timer without skills, who starts in the first week that is not frozen."""
    contract = scenario.settings.contract
    share = usual_availability(problem, scenario)
    whole_year = max(share[problem.this_year].sum(), 1e-9)
    share[: problem.ahead.start + problem.previous.frozen_weeks] = 0
    cap: Floats | float = np.inf
    if daily := scenario.settings.days:
        cap = daily.day_max * min(daily.per_week, sum(scenario.workforce.days.year.working)) * share
    values = {
        "availability": share,
        "limits.week_min": np.minimum(full_time(scenario, "week_min") * share, cap),
        "limits.week_max": np.minimum(full_time(scenario, "week_max") * share, cap),
        "limits.week_cap": cap,
        "limits.year_min": full_time(scenario, "year_min") * share.sum() / whole_year,
        "limits.year_max": full_time(scenario, "year_max") * share.sum() / whole_year,
        "limits.balance_min": -np.inf if contract.balance_min is None else contract.balance_min,
        "limits.balance_max": np.inf if contract.balance_max is None else contract.balance_max,
        "limits.weekly_overtime": contract.weekly_overtime or np.inf,
        **dict.fromkeys(["previous.hours", "previous.by_task", "previous.kept"], np.nan),
    }
    return {
        name: np.full(array[:1].shape, values.get(name, 0), dtype=float)
        for name, array in problem.worker_arrays.items()
    }


def usual_availability(problem: WorkforceProblem, scenario: Scenario) -> Floats:
    """Return a full-timer's share of each week, less holidays and shutdowns, with other leave spread evenly."""
    days = scenario.workforce.days
    per_week = sum(days.year.working)
    working = np.array(days.year.working)[(days.days - 1) % 7]
    usual = working & days.in_year & ~days.year.is_holiday(days.days)
    shut_down = (len(days.leave) > 1) & (days.leave > 0).any(axis=0) & ~days.present.any(axis=0)
    share = (usual & ~shut_down).reshape(-1, 7).sum(axis=1) / per_week
    leave = scenario.settings.leave
    entitled = leave.weeks if leave else float(np.median(scenario.workforce.terms.booked))
    to_spread = max(entitled - (usual & shut_down).sum() / per_week, 0)
    return np.asarray(share * max(1 - to_spread / max(share[problem.this_year].sum(), 1e-9), 0))


def full_time(scenario: Scenario, name: str) -> float:
    """Return a bound of the study's contract in hours or, if that has none, the median of the staff's."""
    given = getattr(scenario.settings.contract, name)
    if isinstance(given, str):
        return full_time(scenario, "year_min") * percent(given)
    return float(np.median(scenario.workforce.terms.written[name]) if given is None else given)


def more_long_weeks(
    problem: WorkforceProblem, scenario: Scenario, solver: SolverOptions
) -> Iterator[Lever]:
    """Yield one more long week under each limit. The long weeks are chosen again, around the leave as it is."""
    limits = problem.limits.long_weeks
    proposed = problem.leave.proposed
    uncapped = scenario.problem if proposed is None else with_leave(scenario.problem, proposed)
    for n, limit in enumerate(limits):
        if np.isfinite(limit.most):
            more = (*limits[:n], limit._replace(most=limit.most + 1), *limits[n + 1 :])
            looser = replace(uncapped, leave=Unbooked()).with_limits(long_weeks=more)
            placed = place_leave(looser, solver).applied(looser)
            if isinstance(placed, Outcome):
                raise OutOfTime
            text = f"Allow everyone {limit.most + 1:g} weeks above {h(limit.above)}, in place of {limit.most:g}"
            yield Lever("long_weeks", text, placed)


def training(problem: WorkforceProblem, i: int, j: int) -> Lever:
    """Return the lever by which one person of row `i` learns to do task `j` as well as their best one."""
    name = f"one of {problem.workers[i]}" if problem.counts[i] > 1 else problem.workers[i]
    rows = np.append(np.arange(len(problem.workers)), i)
    counts = np.append(problem.counts, 1)
    counts[i] -= 1
    trained = problem.take(rows[counts > 0], counts[counts > 0])
    trained.efficiency[-1, j] = trained.skills[-1, j] = min(trained.efficiency[-1].max(), 1)
    return Lever("skill", f"Train {name} on {problem.tasks[j]}", trained)
