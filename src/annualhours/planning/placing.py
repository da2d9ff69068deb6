"""Leave that is not booked yet, placed where it costs least cover.

With leave in any share of a week the model is linear, and its optimum bounds every placement. Workers
are then given whole weeks, some at a time, and the rest are solved again. Always on HiGHS, so that the
placement does not depend on a licence.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from annualhours import measures
from annualhours.model import leave as rules
from annualhours.model.formulation import cost_scale
from annualhours.model.freezing import frozen
from annualhours.model.pooling import traits
from annualhours.phrases import counted
from annualhours.planning.cell import INFEASIBLE, OPTIMAL, TIME_LIMIT, Outcome
from annualhours.planning.session import by_blocks, run
from annualhours.problem import Floats, Ints, Problem, SolverOptions
from annualhours.program import Program
from annualhours.solvers.engine import Infeasible, OutOfPivots, OutOfTime
from annualhours.solvers.highs import least_whole
from annualhours.solvers.optimiser import Optimiser, Settings

PENALTY = 1e3  # for an hour beyond a limit; an hour of cover is worth about 1
EXACT_UP_TO = 150  # open weeks of all workers; an integer solve is then quick
PROVED = 1e-7


class Placement(NamedTuple):
    status: str  # optimal only says that there is one; `bound` says how good
    shares: Floats  # by worker and week ahead
    z: float | None = None
    bound: float | None = None  # None where some annual or balance limit is out of reach
    message: str | None = None
    hours_short: float | None = None
    z_if_moved: float | None = None  # were the previous plan's proposals placed anew
    short_if_moved: float | None = None

    @property
    def gap(self) -> float:
        return np.inf if self.z is None or self.bound is None else self.z - self.bound

    def applied(self, problem: Problem) -> Problem | Outcome:
        if self.status != OPTIMAL:
            return Outcome(self.status, "highs", self.message)
        return rules.with_leave(problem, self.shares)


def place_leave(problem: Problem, options: SolverOptions) -> Placement:
    own, order = in_fixed_order(problem)
    none = np.zeros(problem.availability[:, problem.ahead].shape)

    def work(settings: Settings) -> Placement:
        def keeping(weeks: int) -> Placement | None:
            with suppress(Infeasible):
                found = place_rest(
                    rules.with_leave(own, kept := rules.kept_leave(own, weeks), done=False),
                    settings,
                )
                return found._replace(shares=(kept + found.shares)[np.argsort(order)].round(9))
            return None

        kept, frozen_weeks = keeping(len(own.weeks)), own.previous.frozen_weeks
        moved = (
            keeping(frozen_weeks)
            if rules.kept_leave(own, len(own.weeks))[:, frozen_weeks:].any()
            else None
        )
        if (
            kept and moved
        ):  # the bound must hold for every placement, not only for those that keep it
            bound = (
                None if kept.bound is None or moved.bound is None else min(moved.bound, kept.bound)
            )
            return kept._replace(bound=bound, z_if_moved=moved.z, short_if_moved=moved.hours_short)
        return kept or moved or Placement(INFEASIBLE, none, message=why_not(problem))

    try:
        return run(options._replace(name="highs"), work)
    except OutOfTime:
        return Placement(
            TIME_LIMIT,
            none,
            message=f"Placing leave stopped at the time limit of {options.time_limit:g} s. Raise solver.time_limit.",
        )


def in_fixed_order(problem: Problem) -> tuple[Problem, Ints]:
    """Sorted by what tasks and workers are, with the workers' old places. Names order only equals.

    Many placements are about as good, and the order decides which is found.
    """
    skills = np.sort(problem.efficiency, axis=0).T
    tasks = np.lexsort([problem.tasks, *skills.T, *problem.demand.T])
    earlier = problem.previous.by_task
    problem = replace(
        problem,
        tasks=tuple(problem.tasks[j] for j in tasks),
        demand=problem.demand[tasks],
        efficiency=problem.efficiency[:, tasks],
    ).with_previous(by_task=None if earlier is None else earlier[:, tasks])
    kinds = list(zip(traits(problem), problem.counts, problem.workers, strict=True))
    order = np.array(sorted(range(len(kinds)), key=kinds.__getitem__))
    return problem.take(order, problem.counts[order]), order


def place_rest(problem: Problem, settings: Settings) -> Placement:
    problem = problem.with_previous(leave=None)
    held = frozen(rules.with_even_leave(problem))
    near = slice(0, problem.history.worked.shape[1] + problem.previous.frozen_weeks)
    bounds: dict[str, Any] = {
        name: np.hstack(
            [getattr(held.limits, name)[:, near], getattr(problem.limits, name)[:, near.stop :]]
        )
        for name in ("week_min", "week_max")
    }
    problem = problem.with_limits(**bounds)
    found = dive(problem, settings)
    if found.gap > PROVED and rules.open_weeks(problem).sum() <= EXACT_UP_TO:
        model, scale = rules.build_with_leave(problem, integral=True), cost_scale(problem)
        goal = model.shortage.z * scale + model.excess * PENALTY
        with suppress(OutOfPivots):
            values, bound = least_whole(
                model.lp, goal, model.away.integers, settings.deadline, nodes=2000
            )
            exact = placement(problem, model, values, model.away.share.value(values), bound / scale)
            return exact if exact.gap <= found.gap else found
    return found


def placement(
    problem: Problem, model: rules.LeaveModel, values: Floats, shares: Floats, bound: float
) -> Placement:
    z, lawful = float(model.shortage.z.value(values)), model.excess.value(values) < 1e-5
    short = float(measures.hours_short(problem, model.task_hours.value(values)).sum())
    proved = round(min(bound, z), 9) if lawful else None
    return Placement(OPTIMAL, shares, round(z, 9), proved, hours_short=round(short, 4))


def dive(problem: Problem, settings: Settings) -> Placement:
    model, scale = rules.build_with_leave(problem, integral=False), cost_scale(problem)
    lp, share = model.lp, model.away.share
    goal, shares = model.shortage.z * scale + model.excess * PENALTY, np.zeros(share.shape)
    waiting = np.add(*rules.to_place(problem)) > 0
    # The larger the staff, the less one worker's rounding matters, and the fewer rounds it needs.
    rounds = iter(
        [0.7] if waiting.sum() > 100 else [0.5, 0.7] if waiting.sum() > 12 else [1 / 6] * 12
    )

    with Optimiser(lp, settings, by_blocks(problem, settings)) as optimiser:

        def solve() -> float:
            exists = share.weights[..., 0] > 0
            columns, free = (
                share.columns[exists, 0],
                np.broadcast_to(waiting[:, None], exists.shape)[exists],
            )
            lp.lower[columns], lp.upper[columns] = shares[exists], np.where(free, 1, shares[exists])
            optimiser.restart()
            return optimiser.minimise(goal) / scale

        bound, first = solve(), share.value(optimiser.values)
        while waiting.any():
            try:
                give_weeks(problem, model, optimiser.values, shares, waiting, next(rounds, 1))
                solve()
            except Infeasible:  # the rules are tight, and need to be met for everyone at once
                shares[:], waiting[:] = nearest_lawful(problem, first, settings), False
                solve()
        return placement(problem, model, optimiser.values, shares, bound)


def give_weeks(
    problem: Problem,
    model: rules.LeaveModel,
    values: Floats,
    shares: Floats,
    waiting: np.ndarray,
    portion: float,
) -> None:
    """Whole weeks for the most decided `portion` of those waiting.

    What one worker's rounding takes from a task and week, the next one's gives back.
    """
    relaxed, starts = model.away.share.value(values), model.away.starts.value(values)
    (whole, part), takes, usable = (
        rules.to_place(problem),
        rules.block_weeks(problem),
        rules.usable_starts(problem),
    )
    cover = (
        model.task_hours.value(values).sum(axis=2) * problem.efficiency + 1e-6 * problem.efficiency
    )
    room, owed = (
        rules.room(problem) - problem.counts @ (shares > 0),
        np.zeros(problem.forecast.shape),
    )
    decided = (relaxed**2).sum(axis=1) / np.maximum(whole + part, 1e-9)
    batch = [i for i in np.argsort(-decided.round(6), kind="stable") if waiting[i]]
    free = rules.open_weeks(problem)
    for i in batch[: int(np.ceil(portion * len(batch)))]:
        own, fits = cover[i] * problem.counts[i], free[i] & (room >= problem.counts[i])
        score = relaxed[i] + own @ owed / (own @ own) - (relaxed[i] < 1e-3)
        if usable[i].any():
            needed = takes & free[i]
            possible = usable[i] & ~(needed & ~fits).any(axis=1)
            if not possible.any():
                raise Infeasible
            shares[i] = needed[
                np.where(
                    possible,
                    starts[i] + needed @ score / np.maximum(needed.sum(axis=1), 1),
                    -np.inf,
                ).argmax()
            ]
        amounts = [1.0] * int(whole[i] - shares[i].sum()) + [part[i]] * int(part[i] > 0)
        best = [
            t for t in np.argsort(-score.round(6), kind="stable") if fits[t] and not shares[i, t]
        ]
        if len(best) < len(amounts):
            raise Infeasible
        shares[i, best[: len(amounts)]] = amounts
        owed += own[:, None] * (relaxed[i] - shares[i])
        room, waiting[i] = room - problem.counts[i] * (shares[i] > 0), False


def nearest_lawful(problem: Problem, relaxed: Floats, settings: Settings) -> Floats:
    lp = Program()
    away = rules.add_leave(lp, problem, integral=True)
    values = least_whole(
        lp, (away.share * -relaxed).sum(), away.integers, settings.deadline, gap=0.05
    )[0]
    return np.asarray(away.share.value(values).round(9))


def crowded(problem: Problem) -> str | None:
    """Why most_away leaves no placement, where counting the weeks shows it."""
    if not (problem.leave.rules and problem.leave.rules.most_away):
        return None
    whole, part = rules.to_place(problem)
    wanted = whole + (part > 0)
    places = np.minimum(
        rules.room(problem), (problem.counts * (wanted > 0)) @ rules.open_weeks(problem)
    )
    return why_not(problem) if problem.counts @ wanted > places.sum() else None


def why_not(problem: Problem) -> str:
    """Only most_away can leave no placement: each person's own leave is known to fit."""
    assert problem.leave.rules
    (whole, part), free, room = (
        rules.to_place(problem),
        rules.open_weeks(problem),
        rules.room(problem),
    )
    wanted, most = whole + (part > 0), problem.leave.rules.most_away or 0
    places = np.minimum(room, (problem.counts * (wanted > 0)) @ free)
    text = f"Leave cannot be placed with at most {counted(most, 'worker')} away at once (leave.most_away): "
    if (largest := problem.counts[wanted > 0].max()) > most:
        return f"{text}a group of {largest} takes its leave together. Split its row, or raise most_away."
    text += (
        f"{counted(int(problem.counts @ wanted), 'week')} are left to take, "
        f"and booked leave has left room for {places.sum():,.0f}."
    )
    if problem.leave.rules.block and (usable := rules.usable_starts(problem)).any():
        length, first, last = problem.leave.rules.block
        needed = np.where(usable, (free * 1.0) @ rules.block_weeks(problem).T, np.inf).min(axis=1)
        window = (problem.weeks >= first) & (problem.weeks <= last)
        text += (
            f" The blocks of {counted(length, 'week')} need "
            f"{problem.counts @ np.where(usable.any(axis=1), needed, 0):,.0f} of the "
            f"{places[window].sum():,.0f} in weeks {problem.shown(first)} "
            f"to {problem.shown(min(last, problem.weeks[-1]))}, unbroken."
        )
    return f"{text} Raise most_away{', or widen the block' * bool(problem.leave.rules.block)}."
