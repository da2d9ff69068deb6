"""The next weeks, held at the previous plan's hours as far as the hard limits allow."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from annualhours.core.additions import Addition, Formulation
from annualhours.core.arrays import Floats
from annualhours.core.audit import SLACK, Breach
from annualhours.core.workers import by_worker, per_problem
from annualhours.text.phrases import hours as h
from annualhours.workforce import limits
from annualhours.workforce.account import account
from annualhours.workforce.long_weeks import rules as long_weeks
from annualhours.workforce.problem import WorkforceProblem


@dataclass(frozen=True, eq=False)
class FrozenWeeks(Addition):
    """This holds the hours of the first weeks where they are."""

    weeks: int
    week_min: Floats = by_worker()  # the weekly bounds, which are equal in a week that is held
    week_max: Floats = by_worker()

    def add_to(self, model: Formulation) -> None:
        model.lp.bound(model.hours, self.week_min, self.week_max)

    def limit_name(self, name: str, week: int) -> str:
        return name + " or frozen_weeks" * (name.startswith("week_") and week < self.weeks)


@per_problem
def _frozen(problem: WorkforceProblem) -> WorkforceProblem:
    """Week by week, the nearest hours after which the rest of the year can still do as well as before."""
    assert problem.previous.hours is not None
    wanted = problem.previous.hours if problem.previous.kept is None else problem.previous.kept
    held, going = problem.with_previous(frozen_weeks=0), np.ones(len(problem.workers), dtype=bool)
    for t in range(min(problem.previous.frozen_weeks, len(problem.weeks))):
        going &= ~np.isnan(problem.previous.hours[:, t])
        least, lightest = (
            held.limits.week_min[:, held.ahead][:, t],
            limits.lightest_year(held)[:, held.this_year].sum(axis=1),
        )
        most = least + np.minimum(
            limits.fullest(held)[:, t], np.maximum(held.limits.year_max - lightest, 0)
        )
        if (
            threshold := held.threshold(held.ahead)
        ) is not None:  # year_min must still fit below year_max
            spare = held.limits.year_max - held.limits.year_min - limits.forced_overtime(held)
            most = np.minimum(most, np.maximum(threshold[:, t], least) + np.maximum(spare, 0))
        most = np.minimum(most, np.maximum(long_weeks.next_cap(held, t), least))
        hours = np.clip(np.nan_to_num(wanted[:, t]), least, most)
        lacking = (owed(held) - so_far(pinned(held, t, hours, going))).max(axis=1)
        held = pinned(
            held, t, np.minimum(hours + np.where(lacking > 1e-9, lacking, 0), most), going
        )
    return held


def freeze_weeks(problem: WorkforceProblem) -> WorkforceProblem:
    """With those hours as both weekly bounds."""
    return (
        _frozen(problem)
        if problem.previous.frozen_weeks and problem.previous.hours is not None
        else problem
    )


def so_far(problem: WorkforceProblem) -> Floats:
    """The most hours ahead, up to each week."""
    return limits.most_counted(problem).cumsum(axis=1)


def owed(problem: WorkforceProblem) -> Floats:
    """The hours that year_min and balance_min ask for up to each week, as far as they are in reach."""
    asked = limits.balance_bounds(problem)[0].copy()
    asked[:, -1] = np.maximum(
        asked[:, -1], problem.limits.year_min - account.counted_so_far(problem)
    )
    return np.minimum(asked, so_far(problem))


def pinned(problem: WorkforceProblem, t: int, hours: Floats, who: np.ndarray) -> WorkforceProblem:
    bounds = {name: getattr(problem.limits, name).copy() for name in ("week_min", "week_max")}
    for bound in bounds.values():
        bound[who, problem.history.worked.shape[1] + t] = hours[who]
    return problem.with_limits(**bounds)


def unkeepable_frozen_weeks(problem: WorkforceProblem) -> list[Breach]:
    """The frozen weeks that cannot keep their hours, and why."""
    if (held := freeze_weeks(problem)) is problem or problem.previous.hours is None:
        return []
    found, (low, high) = (
        [],
        (bound[:, problem.ahead] for bound in (problem.limits.week_min, problem.limits.week_max)),
    )
    hours, most = (
        bound[:, problem.ahead][:, : problem.previous.frozen_weeks]
        for bound in (held.limits.week_min, held.limits.week_max)
    )
    for i, t in np.argwhere(
        (hours == most)
        & (np.abs(hours - problem.previous.hours[:, : problem.previous.frozen_weeks]) > 1e-4)
    ):
        was, share = problem.previous.hours[i, t], problem.availability[i, problem.ahead][t]
        if (
            problem.previous.kept is not None
            and abs(problem.previous.kept[i, t] - hours[i, t]) < 1e-4
        ):
            why = f"{1 - share:.0%} of the week is off, and the other days stay as they were"
        elif not low[i, t] <= was <= high[i, t]:
            bound = (
                f"week_max is {h(high[i, t])}"
                if was > high[i, t]
                else f"week_min is {h(low[i, t])}"
            )
            why = bound + f", with {1 - share:.0%} of the week off" * int(share < 1)
        else:
            why = (
                f"year_max, balance_max{', long_weeks' * bool(problem.limits.long_weeks)} "
                "or a rolling limit would be broken"
                if was > hours[i, t]
                else "year_min or balance_min would be out of reach"
            )
        text = f"is frozen, but goes from {h(was)} to {h(hours[i, t])}: {why}."
        found.append(Breach(problem.workers[i], int(problem.weeks[t]), "frozen_weeks", text))
    return found


def unfrozen(problem: WorkforceProblem, weekly: Floats) -> Iterator[Breach]:
    least, most = (
        bound[:, problem.ahead][:, : problem.previous.frozen_weeks]
        for bound in (freeze_weeks(problem).limits.week_min, freeze_weeks(problem).limits.week_max)
    )
    moved = np.abs(weekly[:, : problem.previous.frozen_weeks] - least) > SLACK
    for i, t in np.argwhere(moved & (least == most) & (least > 0)):
        text = f"{h(weekly[i, t])} differs from the {h(least[i, t])} at which it is frozen."
        yield Breach(problem.workers[i], int(problem.weeks[t]), "frozen_weeks", text)
