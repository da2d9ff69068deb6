"""Solves that do not depend on one another run side by side here."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")
MOST_AT_ONCE = 4  # the Python between the solver's calls leaves little to gain from more


def usable_cores() -> int:
    """Return the cores that this process may use, which in a container or a job can be fewer than all."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def solves_at_once(cores: int, threads_each: int) -> int:
    return min(max(cores // threads_each, 1), MOST_AT_ONCE)


def side_by_side(work: Callable[[T], R], items: Iterable[T], at_once: int) -> Iterator[R]:
    """Do as `map` does, in threads. It takes a few items at a time, so that they need not all fit in memory."""
    if at_once == 1:
        yield from map(work, items)
        return
    waiting = iter(items)
    with ThreadPoolExecutor(at_once) as pool:
        while batch := list(islice(waiting, 16 * at_once)):
            yield from pool.map(work, batch)
