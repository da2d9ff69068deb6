"""The changes that a planner could make, each as the problem that it gives."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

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
    kind: str
    description: str
    problem: WorkforceProblem


def for_everyone(problem: WorkforceProblem) -> Iterator[Lever]:
    share = problem.availability
    yield Lever(
        "week_max",
        "Raise everyone's weekly maximum by 1 h",
        problem.with_limits(
            week_max=np.minimum(
                problem.limits.week_max + share * (problem.limits.week_max > 0),
                np.inf if problem.limits.week_cap is None else problem.limits.week_cap,
            )
        ),
    )
    if problem.limits.week_min.any():
        yield Lever(
            "week_min",
            "Lower everyone's weekly minimum by 1 h",
            problem.with_limits(week_min=np.maximum(problem.limits.week_min - share, 0)),
        )
    yield Lever(
        "year_max",
        "Raise everyone's annual maximum by 20 h",
        problem.with_limits(year_max=problem.limits.year_max + 20),
    )
    for n, (weeks, average) in enumerate(problem.limits.rolling):
        limits = (
            *problem.limits.rolling[:n],
            RollingLimit(weeks, average + 1),
            *problem.limits.rolling[n + 1 :],
        )
        text = f"Raise the rolling limit over {counted(weeks, 'week')} from {h(average)} to {h(average + 1)}"
        yield Lever("rolling_limit", text, problem.with_limits(rolling=limits))


def hires(problem: WorkforceProblem, scenario: Scenario) -> Iterator[Lever]:
    """Full time from the first week that is not frozen, away for the staff's usual share of every week."""
    contract, workforce, done = (
        scenario.settings.contract,
        scenario.workforce,
        problem.history.worked.shape[1],
    )
    terms, days = workforce.terms, workforce.days
    working = np.array(days.year.working)[(days.days - 1) % 7]
    usual = working & days.in_year & ~days.year.is_holiday(days.days)
    shut_down = (len(days.leave) > 1) & (days.leave > 0).any(axis=0) & ~days.present.any(axis=0)
    share = (usual & ~shut_down).reshape(-1, 7).sum(axis=1) / sum(days.year.working)
    shut = (usual & shut_down).sum() / sum(days.year.working)
    leave = (
        scenario.settings.leave.weeks if scenario.settings.leave else float(np.median(terms.booked))
    )
    share = share * max(1 - max(leave - shut, 0) / max(share[problem.this_year].sum(), 1e-9), 0)
    whole = share[problem.this_year].sum()
    share[: done + problem.previous.frozen_weeks] = 0

    def bound(name: str) -> float:
        given = getattr(contract, name)
        if isinstance(given, str):
            return bound("year_min") * percent(given)
        return float(np.median(terms.written[name]) if given is None else given)

    others = problem.worker_arrays
    own = {
        name: np.full_like(
            array[:1],
            np.nan if name in ("previous.hours", "previous.by_task", "previous.kept") else 0,
        )
        for name, array in others.items()
    }
    own["availability"] = share[None]
    for name in ("week_min", "week_max"):
        own[f"limits.{name}"] = bound(name) * share[None]
    for name in ("year_min", "year_max"):
        own[f"limits.{name}"][:] = bound(name) * share.sum() / max(whole, 1e-9)
    for name, unlimited in (("balance_min", -np.inf), ("balance_max", np.inf)):
        if f"limits.{name}" in own:
            given = getattr(contract, name)
            own[f"limits.{name}"][:] = unlimited if given is None else given
    if "limits.weekly_overtime" in own:
        own["limits.weekly_overtime"][:] = contract.weekly_overtime or np.inf
    if "limits.week_cap" in own:
        daily = scenario.settings.days
        most = (
            daily.day_max * min(daily.per_week, sum(days.year.working)) * share if daily else np.inf
        )
        own["limits.week_cap"][:] = most
        for name in ("limits.week_min", "limits.week_max"):
            own[name] = np.minimum(own[name], most)
    for j, task in enumerate(problem.tasks):
        own["efficiency"] = np.eye(len(problem.tasks))[[j]]
        if "changing_skills" in own:
            own["changing_skills"][:] = own["efficiency"][:, :, None]
        joined = {name: np.concatenate([others[name], array]) for name, array in own.items()}
        staff = problem.with_workers(
            (*problem.workers, "hire"), np.append(problem.counts, 1), joined
        )
        if problem.limits.long_weeks:  # theirs are the task's busiest
            scores = np.tile(problem.forecast[j], (len(problem.limits.long_weeks), 1))
            long = np.ones((len(staff.workers), *scores.shape), dtype=bool)
            long[-1] = long_weeks.choose(
                staff, len(long) - 1, scores, long_weeks.may_be_long(staff)[-1]
            )
            staff = long_weeks.with_caps(staff, long_weeks.caps(staff, long))
        yield Lever("hire", f"Hire one more person for {task}", staff)


def more_long_weeks(
    problem: WorkforceProblem, scenario: Scenario, solver: SolverOptions
) -> Iterator[Lever]:
    """The long weeks are chosen again, around the leave as it is."""
    proposed, limits = problem.leave.proposed, problem.limits.long_weeks
    uncapped = scenario.problem if proposed is None else with_leave(scenario.problem, proposed)
    for n, limit in enumerate(limits):
        if np.isfinite(limit.most):
            more = (*limits[:n], limit._replace(most=limit.most + 1), *limits[n + 1 :])
            own = replace(uncapped, leave=Unbooked()).with_limits(long_weeks=more)
            if isinstance(placed := place_leave(own, solver).applied(own), Outcome):
                raise OutOfTime
            text = f"Allow everyone {limit.most + 1:g} weeks above {h(limit.above)}, in place of {limit.most:g}"
            yield Lever("long_weeks", text, placed)


def trained(problem: WorkforceProblem, i: int, j: int) -> Lever:
    """One person, also of a counted row, does the task as well as their best one."""
    name = f"one of {problem.workers[i]}" if problem.counts[i] > 1 else problem.workers[i]
    rows, counts = np.append(np.arange(len(problem.workers)), i), np.append(problem.counts, 1)
    counts[i] -= 1
    own = problem.take(rows[counts > 0], counts[counts > 0])
    own.efficiency[-1, j] = own.skills[-1, j] = min(own.efficiency[-1].max(), 1)
    return Lever("skill", f"Train {name} on {problem.tasks[j]}", own)
