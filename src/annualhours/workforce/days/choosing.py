"""This decides who works on which days of one week. Each worker in turn takes their best days, given the others'."""

from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.workforce.days.hours import (
    UNEVEN,
    DayHours,
    SolvedWeek,
    WeekDemand,
    shifted_to_total,
)
from annualhours.workforce.problem import WorkforceProblem

BALANCING_TURNS = 2
FAILURES = 3  # moves that gain nothing, after which the search for better cover stops
COVER = 1e4  # what an hour of cover outweighs in the last turns


class WeekChoices(NamedTuple):
    """These are one worker's lawful patterns of days for the week."""

    patterns: Ints
    dislike: Floats  # of each, in squared hours of shortage
    low: Floats  # by pattern and day
    high: Floats
    level: Floats  # the hours on each day, were cover no matter
    total: float

    def only(self, kept: Flags) -> "WeekChoices":
        """Return the choices that are `kept`, or all of them if that would leave none."""
        if kept.all() or not kept.any():
            return self
        by_pattern = self.patterns, self.dislike, self.low, self.high, self.level
        patterns, dislike, low, high, level = (array[kept] for array in by_pattern)
        return WeekChoices(patterns, dislike, low, high, level, self.total)

    def value_at(self, prices: Floats) -> Floats:
        """Return the most that each pattern's hours are worth, at these `prices` by day."""
        order = np.argsort(-prices, kind="stable")
        room = (self.high - self.low)[:, order]
        left = self.total - self.low.sum(axis=1, keepdims=True) - room.cumsum(axis=1) + room
        return self.low @ prices + np.clip(left, 0, room) @ prices[order]

    def most_cover(self, wanted: Floats, efficiency: Floats) -> Floats:
        """Return the most cover that each pattern can give. `wanted` has hours by task and day, best task first."""
        so_far = wanted.cumsum(axis=0)[:, None, :]
        wasted = np.maximum(self.low - so_far, 0).sum(axis=2)
        hours = np.minimum(np.minimum(so_far, self.high).sum(axis=2), self.total - wasted)
        steps = efficiency.copy()  # from each task's efficiency down to the next one's
        steps[:-1] -= efficiency[1:]
        return np.asarray(steps @ hours)


class PatternMove(NamedTuple):
    """One worker could change to another of their choices, for a gain in cover and in liking."""

    gain: float
    liking: float
    worker: int
    choice: int


class PatternChooser:
    """This chooses a pattern of days for each worker in one week. `chosen` has its place among their options."""

    def __init__(
        self,
        problem: WorkforceProblem,
        program: DayHours,
        week: WeekDemand,
        options: list[WeekChoices],
    ) -> None:
        self.problem = problem
        self.program = program
        self.week = week
        self.options = options
        self.cover_rates = problem.counts[:, None] * problem.efficiency
        self.chosen = np.array([choices.dislike.argmin() for choices in options])
        self.flexible = [
            i
            for i, choices in enumerate(options)
            if len(choices.patterns) > 1 or (choices.low < choices.high).any()
        ]

    def choose(self, by_task: Floats, settled: Flags, target: float) -> tuple[Ints, SolvedWeek]:
        """Return each worker's pattern, and the week's hours. No choice has a score below the `target`.

        The `settled` start from their most liked days, and keep them unless cover gains.
        """
        self.balance_days(by_task, settled)
        best = self.solved()
        patterns = self.patterns()
        # At the same cover, the reconsidered days are liked better.
        if self.reconsider(best.hours) and (found := self.solved()).score <= best.score + 1e-6:
            best = found
            patterns = self.patterns()
        return self.improve_cover(patterns, best, target, 1e-3)

    def patterns(self) -> Ints:
        return np.array([self.options[i].patterns[n] for i, n in enumerate(self.chosen)])

    def solved(self) -> SolvedWeek:
        """Return the best hours on the days that are chosen now."""
        rows = [
            (choices.level[n], choices.low[n], choices.high[n])
            for choices, n in zip(self.options, self.chosen, strict=True)
        ]
        level, low, high = np.array(rows).transpose(1, 0, 2)
        return self.program.solve(self.week, level, low, high)

    def improve_cover(
        self, patterns: Ints, best: SolvedWeek, target: float, least_gain: float
    ) -> tuple[Ints, SolvedWeek]:
        """Change one worker's pattern at a time while the score is above the `target`, and return the outcome.

        The program's prices show where an hour is worth more, also where colleagues would have to move theirs.
        """
        for i, pattern in enumerate(patterns):
            self.chosen[i] = self.options[i].patterns.searchsorted(pattern)
        moves = None
        failures = 0
        while best.score > target + least_gain and failures < FAILURES:
            if moves is None:
                moves = self.promising_moves(best.prices, best.score - target)
            if not moves:
                break
            move = moves.pop()
            before = self.chosen[move.worker]
            self.chosen[move.worker] = move.choice
            if (found := self.solved()).score < best.score - least_gain:
                best = found
                moves = None
            else:
                self.chosen[move.worker] = before
                failures += 1
        return self.patterns(), best

    def promising_moves(self, prices: Floats, most: float) -> list[PatternMove]:
        """Return each worker's best move at these prices, the best of all last. None can gain more than `most`."""
        day_prices = (self.cover_rates[:, :, None] * prices).max(axis=1)
        moves = []
        for i in self.flexible:
            choices = self.options[i]
            value = choices.value_at(day_prices[i])
            gain = np.minimum(value - value[self.chosen[i]], most).round(1 if most > 0.1 else 5)
            liking = choices.dislike[self.chosen[i]] - choices.dislike
            n = int(np.lexsort([liking, gain])[-1])
            if gain[n] > 0:
                moves.append(PatternMove(gain[n], liking[n], i, n))
        return sorted(moves)

    def balance_days(self, by_task: Floats, settled: Flags) -> None:
        """Make a first choice, with each worker's tasks in the plan's proportions.

        Shortages are squared, so that they end up small and many, which later turns can mend.
        """
        totals = np.array([choices.total for choices in self.options])
        can_work = np.array([choices.high.max(axis=0) > 0 for choices in self.options])
        mixes = self.cover_rates * by_task / np.maximum(by_task.sum(axis=1, keepdims=True), 1e-9)
        shape = (mixes @ self.week.demand + 1e-6) * can_work
        hours = totals[:, None] * shape / np.maximum(shape.sum(axis=1, keepdims=True), 1e-12)
        for i in np.flatnonzero(settled).tolist():
            hours[i] = self.options[i].level[self.chosen[i]]
        lacking = self.week.even - mixes.T @ hours
        for i in [i for i in self.flexible if not settled[i] and mixes[i].any()] * BALANCING_TURNS:
            choices = self.options[i]
            mix = mixes[i]
            lacking += mix[:, None] * hours[i]
            needed = mix @ lacking / (mix @ mix)
            wanted = np.maximum(needed, 0)
            start = wanted if wanted.sum() < choices.total else needed
            tried = shifted_to_total(start, choices.low, choices.high, choices.total)
            costs = (np.maximum(needed - tried, 0) ** 2).sum(axis=1) + choices.dislike
            self.chosen[i] = costs.argmin()
            hours[i] = tried[self.chosen[i]]
            lacking -= mix[:, None] * hours[i]

    def reconsider(self, hours: Floats) -> bool:
        """Let each worker choose again, with any task and cover above all else. Return whether anyone changed."""
        hours = hours.copy()
        cover = np.einsum("ij,ijd->jd", self.cover_rates, hours)
        changed = False
        for i, choices in enumerate(self.options):
            if len(choices.patterns) == 1:
                continue
            skills = self.problem.efficiency[i]
            tasks = np.argsort(-skills, kind="stable")[: np.count_nonzero(skills)]
            rates = self.cover_rates[i, :, None]
            others = cover - rates * hours[i]
            wanted = np.maximum(self.week.demand - others, 0)[tasks] / rates[tasks]
            due = np.maximum(self.week.even - others, 0)[tasks] / rates[tasks]
            gain = choices.most_cover(wanted, skills[tasks])
            gain += UNEVEN * choices.most_cover(due, skills[tasks])
            costs = choices.dislike - COVER * gain.round(5)
            n = costs.argmin()
            if costs[n] < costs[self.chosen[i]] - 1e-6:
                self.chosen[i] = n
                changed = True
                low, high = choices.low[n], choices.high[n]
                daily = shifted_to_total(wanted.sum(axis=0), low, high, choices.total)
                so_far = np.minimum(wanted.cumsum(axis=0), daily)
                hours[i, tasks] = np.diff(so_far, axis=0, prepend=0)
                hours[i, tasks[0]] += daily - hours[i].sum(axis=0)
                cover = others + rates * hours[i]
        return changed
