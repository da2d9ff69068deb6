"""Leave and long weeks, chosen for the best cover.

With leave in any share of a week, and a week long to any degree, the model is linear, and its optimum
bounds every choice. Workers are then given whole weeks, some at a time, and the rest are solved again.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from annualhours.core.algebra.program import Program
from annualhours.core.arrays import Flags, Floats
from annualhours.core.session import by_blocks
from annualhours.core.solvers.engine import Infeasible, OutOfPivots
from annualhours.core.solvers.highs import best_integer_point
from annualhours.core.solvers.optimiser import Optimiser, SolveSettings
from annualhours.workforce import measures
from annualhours.workforce.history.freezing import freeze_weeks
from annualhours.workforce.leave import rules
from annualhours.workforce.long_weeks import rules as long_weeks
from annualhours.workforce.paper_problem import paper_problem
from annualhours.workforce.problem import WorkforceProblem

PENALTY = 1e3  # for an hour beyond a limit; an hour of cover is worth about 1
EXACT_UP_TO = 150  # open weeks of all workers; an integer solve is then quick
PROVED = 1e-7
STRIDE = 6  # weeks between checks of a large staff's balances, until all their leave is placed


class Choice(NamedTuple):
    shares: Floats  # of leave, by worker and week ahead
    caps: Floats  # the most hours that the long weeks allow
    hours: Floats  # a plan that goes with them, by worker, task and week ahead
    z: float
    bound: float | None  # None where some annual or balance limit is out of reach
    hours_short: float

    @property
    def gap(self) -> float:
        return np.inf if self.bound is None else self.z - self.bound

    def is_as_good_as(self, other: "Choice") -> bool:
        return self.z <= other.z + PROVED and (self.bound is not None or other.bound is None)


def held_near(problem: WorkforceProblem) -> WorkforceProblem:
    """With the frozen weeks as bounds."""
    held = freeze_weeks(rules.with_even_leave(problem)).limits
    near = slice(0, problem.ahead.start + problem.previous.frozen_weeks)
    bounds: dict[str, Any] = {
        name: np.hstack(
            [getattr(held, name)[:, near], getattr(problem.limits, name)[:, near.stop :]]
        )
        for name in ("week_min", "week_max")
    }
    return problem.with_limits(**bounds)


def best_cover(problem: WorkforceProblem, settings: SolveSettings) -> Choice:
    """Raises Infeasible if most_away leaves no room."""
    found = dive(problem, settings)
    if found.gap > PROVED and rules.open_weeks(problem).sum() <= EXACT_UP_TO:
        model, scale = (
            rules.build_with_leave(problem, integral=True),
            paper_problem(problem).cost_scale,
        )
        goal, integers = model.shortage.z * scale + model.excess * PENALTY, model.away.integers
        if model.long is not None:
            integers = np.append(integers, model.long.columns[model.long.weights > 0])
        with suppress(OutOfPivots):
            values, bound = best_integer_point(
                model.lp, goal, integers, settings.deadline, nodes=2000
            )
            exact = choice(problem, model, values, model.away.share.value(values), bound / scale)
            return exact if exact.gap <= found.gap else found
    return found


def choice(
    problem: WorkforceProblem, model: rules.LeaveModel, values: Floats, shares: Floats, bound: float
) -> Choice:
    z, lawful = float(model.shortage.z.value(values)), model.excess.value(values) < 1e-5
    hours, caps = model.task_hours.value(values), np.full(shares.shape, np.inf)
    if (
        model.long is not None
    ):  # what is not needed is still worth having, for a plan that wants more hours
        used, possible = (
            model.long.value(values).round(),
            long_weeks.may_be_long(problem) & (shares < 1)[:, None],
        )
        scores = used + hours.sum(axis=1, keepdims=True) / 1000
        long = [long_weeks.choose(problem, i, own, possible[i]) for i, own in enumerate(scores)]
        caps = long_weeks.caps(problem, np.array(long))
    short = float(measures.hours_short(problem, hours).sum())
    return Choice(
        shares,
        caps,
        hours,
        round(z, 9),
        round(min(bound, z), 9) if lawful else None,
        round(short, 4),
    )


def dive(problem: WorkforceProblem, settings: SolveSettings) -> Choice:
    coarse = problem.limits.balance_min is not None and by_blocks(paper_problem(problem), settings)
    model, scale = (
        rules.build_with_leave(problem, False, STRIDE if coarse else 1),
        paper_problem(problem).cost_scale,
    )
    lp, share = model.lp, model.away.share
    goal, shares = model.shortage.z * scale + model.excess * PENALTY, np.zeros(share.shape)
    waiting = (np.add(*rules.to_place(problem)) > 0) | long_weeks.may_be_long(problem).any(
        axis=(1, 2)
    )
    # The larger the staff, the less one worker's rounding matters, and the fewer rounds it needs.
    rounds = iter(
        [0.7] if waiting.sum() > 100 else [0.5, 0.7] if waiting.sum() > 12 else [1 / 6] * 12
    )

    with Optimiser(lp, settings, by_blocks(paper_problem(problem), settings)) as optimiser:

        def solve() -> float:
            optimiser.restart()
            return optimiser.minimise(goal) / scale

        bound, first = solve(), share.value(optimiser.values)
        while waiting.any():
            before, values = waiting.copy(), optimiser.values
            try:
                give_weeks(problem, model, values, shares, waiting, next(rounds, 1))
                lp.fix(share, shares, ~waiting[:, None])
                give_long_weeks(problem, model, values, shares, before & ~waiting)
                if waiting.any() or not coarse:
                    solve()
            except Infeasible:  # the rules are tight, and need to be met for everyone at once
                shares[:], waiting[:] = nearest_lawful(problem, first, settings), False
                lp.fix(share, shares, ~waiting[:, None])
                give_long_weeks(problem, model, values, shares, ~waiting)
                solve()
        if not coarse:
            return choice(problem, model, optimiser.values, shares, bound)
    long = None if model.long is None else model.long.value(lp.lower)
    model = rules.build_with_leave(placed := rules.with_leave(problem, shares, done=False), False)
    if model.long is not None and long is not None:
        model.lp.fix(model.long, long)
    with Optimiser(model.lp, settings, by_blocks=True) as optimiser:
        optimiser.minimise(model.shortage.z * scale + model.excess * PENALTY)
        return choice(placed, model, optimiser.values, shares, bound)


def give_long_weeks(
    problem: WorkforceProblem, model: rules.LeaveModel, values: Floats, shares: Floats, batch: Flags
) -> None:
    """Where the relaxation uses the hours. What one worker's rounding takes, the next one's gives back."""
    if model.long is None:
        return
    by_task, above = model.task_hours.value(values), long_weeks.thresholds(problem)
    most = problem.limits.week_max[:, problem.ahead] * (1 - shares)
    widths = np.diff(np.minimum(np.append(above, np.inf)[:, None], most[:, None]), axis=1)
    long, owed = np.zeros(model.long.shape, dtype=bool), np.zeros(problem.forecast.shape)
    relaxed = model.long.value(values)
    for i in np.flatnonzero(batch).tolist():
        hours = by_task[i].sum(axis=0)
        used = np.minimum(
            relaxed[i],
            np.maximum(hours - above[0], 0) / np.maximum(widths[i].sum(axis=0), 1e-9) * len(above),
        )
        mix = (by_task[i] + 1e-6 * problem.efficiency[i, :, None]) / (
            hours + 1e-6 * problem.efficiency[i].sum()
        )
        debt = (mix * owed).sum(axis=0) / problem.counts[i] / np.maximum(widths[i].sum(axis=0), 1)
        long[i] = long_weeks.choose(
            problem, i, used + debt * (used > 1e-3) + 1e-4 * hours, widths[i] > long_weeks.ABOVE
        )
        owed += mix * problem.counts[i] * (widths[i] * (used - long[i])).sum(axis=0)
    model.lp.fix(model.long, long, batch[:, None, None])


def give_weeks(
    problem: WorkforceProblem,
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


def nearest_lawful(problem: WorkforceProblem, relaxed: Floats, settings: SolveSettings) -> Floats:
    lp = Program()
    away = rules.add_leave(lp, problem, integral=True)
    values = best_integer_point(
        lp, (away.share * -relaxed).sum(), away.integers, settings.deadline, gap=0.05
    )[0]
    return np.asarray(away.share.value(values).round(9))
