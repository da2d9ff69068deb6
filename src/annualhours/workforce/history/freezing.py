"""The next weeks are held here at the previous plan's hours as far as the hard limits allow."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from annualhours.core.additions import Addition, Formulation
from annualhours.core.arrays import Flags, Floats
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


def freeze_weeks(problem: WorkforceProblem) -> WorkforceProblem:
    """Return the problem with each frozen week's bounds set to the previous plan's hours."""
    if problem.previous.frozen_weeks and problem.previous.hours is not None:
        return _with_weeks_held(problem)
    return problem


@per_problem
def _with_weeks_held(problem: WorkforceProblem) -> WorkforceProblem:
    """Hold each week in turn at the nearest hours after which the rest of the year can do as well as before."""
    previous = problem.previous
    assert previous.hours is not None
    wanted = previous.hours if previous.kept is None else previous.kept
    held = problem.with_previous(frozen_weeks=0)
    has_plan = np.ones(len(problem.workers), dtype=bool)
    for t in range(min(previous.frozen_weeks, len(problem.weeks))):
        has_plan &= ~np.isnan(previous.hours[:, t])
        least, most = _lawful_range(held, t)
        hours = np.clip(np.nan_to_num(wanted[:, t]), least, most)
        tried = _with_week_fixed(held, t, hours, has_plan)
        lacking = (_owed_up_to(held) - _most_up_to(tried)).max(axis=1)
        hours = np.minimum(hours + np.where(lacking > 1e-9, lacking, 0), most)
        held = _with_week_fixed(held, t, hours, has_plan)
    return held


def _lawful_range(problem: WorkforceProblem, t: int) -> tuple[Floats, Floats]:
    """Return the fewest hours in week `t` ahead, and the most that keep every upper limit."""
    terms = problem.limits
    least = terms.week_min[:, problem.ahead][:, t]
    lightest = limits.lightest_year(problem)[:, problem.this_year].sum(axis=1)
    left_in_year = np.maximum(terms.year_max - lightest, 0)
    most = least + np.minimum(limits.most_above_minimum(problem)[:, t], left_in_year)
    if (threshold := problem.threshold(problem.ahead)) is not None:
        # Overtime must leave room for year_min below year_max.
        spare = terms.year_max - terms.year_min - limits.forced_overtime(problem)
        most = np.minimum(most, np.maximum(threshold[:, t], least) + np.maximum(spare, 0))
    return least, np.minimum(most, np.maximum(long_weeks.next_cap(problem, t), least))


def _most_up_to(problem: WorkforceProblem) -> Floats:
    """Return the most hours ahead that can count, up to each week."""
    return limits.most_counted(problem).cumsum(axis=1)


def _owed_up_to(problem: WorkforceProblem) -> Floats:
    """Return the hours that year_min and balance_min ask for up to each week, as far as they are in reach."""
    asked = account.balance_bounds(problem)[0]
    left_in_year = problem.limits.year_min - account.counted_so_far(problem)
    asked[:, -1] = np.maximum(asked[:, -1], left_in_year)
    return np.minimum(asked, _most_up_to(problem))


def _with_week_fixed(
    problem: WorkforceProblem, t: int, hours: Floats, who: Flags
) -> WorkforceProblem:
    week_min, week_max = problem.limits.week_min.copy(), problem.limits.week_max.copy()
    week_min[who, problem.ahead.start + t] = week_max[who, problem.ahead.start + t] = hours[who]
    return problem.with_limits(week_min=week_min, week_max=week_max)


def _frozen_hours(problem: WorkforceProblem) -> Floats:
    """Return the hours at which each frozen week is held, or NaN where it is not."""
    held = freeze_weeks(problem).limits
    frozen = slice(problem.ahead.start, problem.ahead.start + problem.previous.frozen_weeks)
    return np.where(held.week_min == held.week_max, held.week_min, np.nan)[:, frozen]


def unkeepable_frozen_weeks(problem: WorkforceProblem) -> list[Breach]:
    """Return the frozen weeks that cannot keep the previous plan's hours, and why."""
    if not problem.previous.frozen_weeks or problem.previous.hours is None:
        return []
    hours = _frozen_hours(problem)
    before = problem.previous.hours[:, : problem.previous.frozen_weeks]
    found = []
    for i, t in np.argwhere(np.abs(hours - before) > 1e-4):
        why = _why_moved(problem, i, t, before[i, t], hours[i, t])
        text = f"is frozen, but goes from {h(before[i, t])} to {h(hours[i, t])}: {why}."
        found.append(Breach(problem.workers[i], int(problem.weeks[t]), "frozen_weeks", text))
    return found


def _why_moved(problem: WorkforceProblem, i: int, t: int, before: float, after: float) -> str:
    week = i, problem.ahead.start + t
    off = 1 - problem.availability[week]
    if problem.previous.kept is not None and abs(problem.previous.kept[i, t] - after) < 1e-4:
        return f"{off:.0%} of the week is off, and the other days stay as they were"
    low, high = problem.limits.week_min[week], problem.limits.week_max[week]
    if not low <= before <= high:
        bound = f"week_max is {h(high)}" if before > high else f"week_min is {h(low)}"
        return f"{bound}, with {off:.0%} of the week off" if off > 0 else bound
    if before > after:
        long = ", long_weeks" if problem.limits.long_weeks else ""
        return f"year_max, balance_max{long} or a rolling limit would be broken"
    return "year_min or balance_min would be out of reach"


def audit_frozen_weeks(problem: WorkforceProblem, weekly: Floats) -> Iterator[Breach]:
    """Yield each frozen week whose `weekly` hours differ from those at which it is held."""
    held = _frozen_hours(problem)
    moved = np.abs(weekly[:, : problem.previous.frozen_weeks] - held) > SLACK
    for i, t in np.argwhere(moved & (held > 0)):
        text = f"{h(weekly[i, t])} differs from the {h(held[i, t])} at which it is frozen."
        yield Breach(problem.workers[i], int(problem.weeks[t]), "frozen_weeks", text)
