"""Who works on which days of one week. Each worker in turn takes their best days, given the others'."""

from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.workforce.days.hours import DayHours, SolvedWeek, WeekDemand, filled
from annualhours.workforce.problem import WorkforceProblem

BALANCING_TURNS = 2
FAILURES = 3  # moves that gain nothing, after which mending stops
COVER = 1e4  # what an hour of cover outweighs in the last turns


class WeekChoices(NamedTuple):
    """One worker's lawful patterns for the week."""

    patterns: Ints
    dislike: Floats  # of each, in squared hours of shortage
    low: Floats  # by pattern and day
    high: Floats
    level: Floats  # the hours on each day, were cover no matter
    total: float

    def only(self, kept: Flags) -> "WeekChoices":
        """All of them, if that would leave none."""
        if kept.all() or not kept.any():
            return self
        return WeekChoices(
            self.patterns[kept],
            self.dislike[kept],
            self.low[kept],
            self.high[kept],
            self.level[kept],
            self.total,
        )


class Chooser:
    def __init__(
        self,
        problem: WorkforceProblem,
        program: DayHours,
        week: WeekDemand,
        options: list[WeekChoices],
    ) -> None:
        self.problem, self.program, self.week, self.options = problem, program, week, options
        self.worth = problem.counts[:, None] * problem.efficiency
        self.chosen = np.array([own.dislike.argmin() for own in options])
        self.turns = [
            i
            for i, own in enumerate(options)
            if len(own.patterns) > 1 or (own.low < own.high).any()
        ]

    def choose(self, by_task: Floats, settled: Flags, target: float) -> tuple[Ints, SolvedWeek]:
        """Each worker's pattern, and the hours. The `settled` start from their most liked days, and keep them
        unless cover gains. No choice has a score below the `target`."""
        self.balance(by_task, settled)
        best, chosen = self.solved(), self.chosen.copy()
        if self.polish(best.hours) and (found := self.solved()).score <= best.score + 1e-6:
            best, chosen = (
                found,
                self.chosen.copy(),
            )  # at the same cover, these days are liked better
        return self.mend(self.patterns(chosen), best, target, 1e-3)

    def patterns(self, chosen: Ints) -> Ints:
        return np.array([own.patterns[n] for own, n in zip(self.options, chosen, strict=True)])

    def mend(
        self, patterns: Ints, best: SolvedWeek, target: float, least_gain: float
    ) -> tuple[Ints, SolvedWeek]:
        """From these days, one worker's at a time, while the score is above the `target`.

        The program's prices show where an hour is worth more, also where colleagues would have to move theirs.
        """
        self.chosen = np.array(
            [own.patterns.searchsorted(n) for own, n in zip(self.options, patterns, strict=True)]
        )
        moves, failures = None, 0
        while best.score > target + least_gain and failures < FAILURES:
            moves = self.promising(best, best.score - target) if moves is None else moves
            if not moves:
                break
            *_, i, n = moves.pop()
            before, self.chosen[i] = self.chosen[i], n
            if (found := self.solved()).score < best.score - least_gain:
                best, moves = found, None
            else:
                self.chosen[i], failures = before, failures + 1
        return self.patterns(self.chosen), best

    def promising(self, solved: SolvedWeek, most: float) -> list[tuple[float, float, int, int]]:
        """Each worker's best other days at these prices, the best last. No move can gain more than `most`."""
        values, moves = (self.worth[:, :, None] * solved.prices).max(axis=1), []
        for i in self.turns:
            own, order = self.options[i], np.argsort(-values[i], kind="stable")
            room = (own.high - own.low)[:, order]
            extra = np.clip(
                own.total - own.low.sum(axis=1, keepdims=True) - room.cumsum(axis=1) + room, 0, room
            )
            worth = own.low @ values[i] + extra @ values[i, order]
            gain = np.minimum(worth - worth[self.chosen[i]], most).round(1 if most > 0.1 else 5)
            liked = own.dislike[self.chosen[i]] - own.dislike
            if gain[n := np.lexsort([liked, gain])[-1]] > 0:
                moves.append((gain[n], liked[n], i, int(n)))
        return sorted(moves)

    def solved(self) -> SolvedWeek:
        rows = [
            (own.level[n], own.low[n], own.high[n])
            for own, n in zip(self.options, self.chosen, strict=True)
        ]
        level, low, high = np.array(rows).transpose(1, 0, 2)
        return self.program.solve(self.week, level, low, high)

    def balance(self, by_task: Floats, settled: Flags) -> None:
        """With each worker's tasks in the plan's proportions, and squared shortages, which later turns can mend."""
        totals = np.array([own.total for own in self.options])
        mix = self.worth * by_task / np.maximum(by_task.sum(axis=1, keepdims=True), 1e-9)
        shape = (mix @ self.week.demand + 1e-6) * np.array(
            [own.high.max(axis=0) > 0 for own in self.options]
        )
        hours = totals[:, None] * shape / np.maximum(shape.sum(axis=1, keepdims=True), 1e-12)
        for i in np.flatnonzero(settled).tolist():
            hours[i] = self.options[i].level[self.chosen[i]]
        lacking = self.week.even - mix.T @ hours
        for _ in range(BALANCING_TURNS):
            for i in (i for i in self.turns if not settled[i] and mix[i].any()):
                own = self.options[i]
                lacking += mix[i, :, None] * hours[i]
                needed = mix[i] @ lacking / (mix[i] @ mix[i])
                start = np.maximum(needed, 0) if needed.clip(0).sum() < own.total else needed
                tried = filled(
                    start + 0 * own.low, own.low, own.high, np.full(len(own.low), own.total)
                )
                self.chosen[i] = n = (
                    (np.maximum(needed - tried, 0) ** 2).sum(axis=1) + own.dislike
                ).argmin()
                hours[i] = tried[n]
                lacking -= mix[i, :, None] * hours[i]

    def polish(self, hours: Floats) -> bool:
        """With any task, and cover above all else. Whether anyone changed their days."""
        hours, efficiency, changed = hours.copy(), self.problem.efficiency, False
        cover = np.einsum("ij,ijd->jd", self.worth, hours)
        for i in (i for i in self.turns if len(self.options[i].patterns) > 1):
            own, tasks = (
                self.options[i],
                np.argsort(-efficiency[i], kind="stable")[: np.count_nonzero(efficiency[i])],
            )
            others = cover - self.worth[i, :, None] * hours[i]
            wanted = np.maximum(self.week.demand - others, 0)[tasks] / self.worth[i, tasks, None]
            due = np.maximum(self.week.even - others, 0)[tasks] / self.worth[i, tasks, None]
            gain = useful(wanted, efficiency[i, tasks], own) + 0.02 * useful(
                due, efficiency[i, tasks], own
            )
            costs = own.dislike - COVER * gain.round(5)
            if costs[n := costs.argmin()] < costs[self.chosen[i]] - 1e-6:
                self.chosen[i], changed = n, True
                daily = filled(wanted.sum(axis=0), own.low[n], own.high[n], np.array(own.total))
                hours[i, tasks] = np.diff(
                    np.minimum(wanted.cumsum(axis=0), daily), axis=0, prepend=0
                )
                hours[i, tasks[0]] += daily - hours[i].sum(axis=0)
                cover = others + self.worth[i, :, None] * hours[i]
        return changed


def useful(wanted: Floats, efficiency: Floats, own: WeekChoices) -> Floats:
    """The most cover that each pattern can give. `wanted` has the hours by task and day, best task first."""
    so_far = wanted.cumsum(axis=0)[:, None, :]
    wasted = np.maximum(own.low - so_far, 0).sum(axis=2)
    hours = np.minimum(np.minimum(so_far, own.high).sum(axis=2), own.total - wasted)
    return np.asarray(-np.diff(efficiency, append=0) @ hours)
