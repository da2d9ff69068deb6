"""The corners of a convex trade-off between two costs are found here, by intersecting objective lines."""

from collections.abc import Callable
from typing import NamedTuple

Point = tuple[float, float]
NARROWEST = 1e-7


class Corner(NamedTuple):
    """The point (a, b) minimises w a + (1 - w) b for each weight w from `start` to `end`."""

    point: Point
    start: float
    end: float


def corners(
    best: Callable[[float], Point], tolerance: Callable[[Point, Point], float]
) -> list[Corner]:
    """Return every corner, by rising weight. `best` gives an optimum for a weight.

    Where two known points cost the same, either nothing is cheaper and they are neighbours, or the
    optimum there is a new point between them. `tolerance`, given the two ends, is the least saving
    that counts.
    """
    found = [best(0.0)]
    pending = [best(1.0)]
    saving = tolerance(found[0], pending[0])
    while pending:
        weight = crossing(found[-1], pending[-1])
        if 0 < weight < 1:
            between = best(weight)
            if cost(between, weight) < cost(found[-1], weight) - saving:
                pending.append(between)
                continue
        found.append(pending.pop())
    return with_ranges(found)


def with_ranges(points: list[Point]) -> list[Corner]:
    """Return those of the points, given by rising weight, that are the cheapest over some range of weights."""
    kept: list[Corner] = []
    for point in points:
        start = 0.0
        while kept:
            start = crossing(kept[-1].point, point)
            if start > kept[-1].start + NARROWEST:
                break
            kept.pop()
            start = 0.0
        if start < 1 - NARROWEST:
            kept[-1:] = [last._replace(end=start) for last in kept[-1:]]
            kept.append(Corner(point, start, 1.0))
    return kept


def cost(point: Point, weight: float) -> float:
    return weight * point[0] + (1 - weight) * point[1]


def crossing(left: Point, right: Point) -> float:
    """Return the weight from which `right` is the cheaper."""
    noise = 1e-9 * max(1, *map(abs, (*left, *right)))
    gain, loss = left[0] - right[0], right[1] - left[1]
    if loss <= noise:
        return 0.0
    return 1.0 if gain <= noise else loss / (gain + loss)
