"""Changes that a planner could make, each with what the crisp plan then leaves short."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from annualhours.analyses.question import Analysis, Question, Row
from annualhours.keys.values import percent
from annualhours.measures import shortage_figures
from annualhours.model.tie_breaks import cover_steps
from annualhours.phrases import counted
from annualhours.phrases import hours as h
from annualhours.planning.cores import side_by_side
from annualhours.planning.obstacles import impossible_contracts
from annualhours.planning.session import as_modelled, opened, run
from annualhours.planning.training import shortlist
from annualhours.problem import (
    Problem,
    RollingLimit,
    SolverOptions,
    Tolerances,
)
from annualhours.results import schemas
from annualhours.scenarios.study import Scenario
from annualhours.solvers.optimiser import Settings
from annualhours.solvers.warm_starts import WarmStart


class Lever(NamedTuple):
    kind: str
    description: str
    problem: Problem


class Cover(NamedTuple):
    hours_short: float
    true_mrcs: float
    workers: tuple[str, ...]  # as modelled
    passed: WarmStart | None
    solver: str


def crisp_cover(problem: Problem, options: SolverOptions, near: Cover | None = None) -> Cover:
    """Only the steps that settle the shortage."""
    modelled = as_modelled(problem, options.pool)[0]

    def work(settings: Settings) -> Cover:
        with opened(modelled, None, settings) as (model, optimiser):
            if near and near.passed:
                optimiser.near = near.passed.renumbered(near.workers, modelled.workers)
            optimiser.minimise(model.shortage.z * model.cost_scale)
            passed = optimiser.passed
            for goal in cover_steps(model, fuzzy=False):
                optimiser.minimise(goal)
            demand, values = modelled.forecast, optimiser.values
        short = np.maximum(demand - model.cover.value(values) * modelled.counts.mean(), 0)
        worst = shortage_figures(modelled, short).mrcs
        figures = round(float(short.sum()), 4), round(worst, 8)
        return Cover(*figures, modelled.workers, passed, settings.engine.name)

    return run(options, work)


def for_everyone(problem: Problem) -> Iterator[Lever]:
    share = problem.availability
    yield Lever(
        "week_max",
        "Raise everyone's weekly maximum by 1 h",
        problem.with_limits(
            week_max=problem.limits.week_max + share * (problem.limits.week_max > 0)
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


def hires(problem: Problem, scenario: Scenario) -> Iterator[Lever]:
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
            array[:1], np.nan if name in ("previous.hours", "previous.by_task") else 0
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
    for j, task in enumerate(problem.tasks):
        own["efficiency"] = np.eye(len(problem.tasks))[[j]]
        joined = {name: np.concatenate([others[name], array]) for name, array in own.items()}
        staff = problem.with_workers(
            (*problem.workers, "hire"), np.append(problem.counts, 1), joined
        )
        yield Lever("hire", f"Hire one more person for {task}", staff)


def trained(problem: Problem, i: int, j: int) -> Lever:
    """One person, also of a counted row, does the task as well as their best one."""
    name = f"one of {problem.workers[i]}" if problem.counts[i] > 1 else problem.workers[i]
    rows, counts = np.append(np.arange(len(problem.workers)), i), np.append(problem.counts, 1)
    counts[i] -= 1
    own = problem.take(rows[counts > 0], counts[counts > 0])
    own.efficiency[-1, j] = min(own.efficiency[-1].max(), 1)
    return Lever("skill", f"Train {name} on {problem.tasks[j]}", own)


def answer(question: Question) -> list[Row]:
    """Best first. None if there is no crisp plan, or it leaves nothing short."""
    problem, solver = question.problem, question.scenario.solver
    if impossible_contracts(problem, Tolerances()):
        return []
    first: list[Any] = [crisp_cover, shortlist]
    now, pairs = side_by_side(lambda ask: ask(problem, solver), first, question.at_once)
    if now.hours_short <= 0:
        return []
    skills = (trained(problem, i, j) for i, j in pairs)
    levers = (*for_everyone(problem), *skills, *hires(problem, question.scenario))
    lawful = [lever for lever in levers if not impossible_contracts(lever.problem, Tolerances())]
    at_once = 1  # a job has one Gurobi session
    if now.solver == "highs":
        solver, at_once = solver._replace(name="highs"), question.at_once

    def pulled(lever: Lever) -> tuple[tuple[float, float], str, str]:
        return crisp_cover(lever.problem, solver, now)[:2], lever.kind, lever.description

    found = sorted(
        side_by_side(pulled, lawful, at_once),
        key=lambda entry: (round(entry[0][0], 2), round(entry[0][1], 6)),
    )
    return [
        {
            "lever": kind,
            "description": text,
            "hours_short": short,
            "true_mrcs": worst,
            "hours_gained": round(now.hours_short - short, 4),
            "true_mrcs_gained": round(now.true_mrcs - worst, 8),
        }
        for (short, worst), kind, text in found
    ]


ANALYSIS = Analysis(
    answer,
    schemas.schema(
        schemas.SCENARIO,
        schemas.text("lever", "description"),
        schemas.real("hours_short", "true_mrcs", "hours_gained", "true_mrcs_gained"),
    ),
    asked=lambda scenario: scenario.settings.levers,
    parallel=True,
    uses=lambda scenario: [
        scenario.settings.contract,
        scenario.settings.leave,
        scenario.settings.calendar,
    ],
)
