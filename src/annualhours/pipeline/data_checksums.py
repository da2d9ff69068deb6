"""A problem and its days get their checksums from their meaning, and not from the files they came from."""

from functools import lru_cache

import numpy as np

from annualhours.core.problem import Problem
from annualhours.core.workers import leaves, per_problem
from annualhours.fingerprints.checksums import checksum
from annualhours.workforce.days.data import Days
from annualhours.workforce.problem import WorkforceProblem

# Stored checksums take the problem's fields in this order, the second lot under these labels.
ALWAYS_COUNTED = (
    *("workers", "tasks", "counts", "efficiency", "demand", "availability"),
    *("limits.week_min", "limits.week_max", "limits.year_min", "limits.year_max"),
    *("history.worked", "history.lead", "limits.rolling", "goal.alpha", "goal.equal_shortage"),
    *("previous.hours", "previous.by_task"),
)
COUNTED_IF_USED = {
    "goal.even_spare": "even_spare",
    "history.opening": "opening",
    "limits.balance_min": "balance_min",
    "limits.balance_max": "balance_max",
    "previous.frozen_weeks": "frozen_weeks",
    "leave.rules": "leave",
    "leave.left": "leave_left",
    "leave.block_starts": "block_starts",
    "previous.leave": "previous_leave",
}


@per_problem
def problem_checksum(problem: WorkforceProblem) -> str:
    """Return a problem's checksum. A newer field counts only where it is used, so stored ones stay valid."""
    found = {
        name: (declared.default, value)
        for name, declared, value in leaves(problem)
        if "uncounted" not in declared.metadata
    }
    parts = []
    for name in dict.fromkeys([*ALWAYS_COUNTED, *COUNTED_IF_USED, *found]):
        default, value = found[name]
        if name not in ALWAYS_COUNTED:
            if not isinstance(value, np.ndarray) and value == default:
                continue
            parts.append(COUNTED_IF_USED.get(name, name).encode())
        parts += as_bytes(value)
    return checksum(*parts)


@per_problem
def arrays_checksum(problem: Problem) -> str:
    """Return the checksum of every number and label that the core is given."""
    return checksum(*(part for _, _, value in leaves(problem) for part in as_bytes(value)))


def as_bytes(value: object) -> list[bytes]:
    if isinstance(value, np.ndarray):
        return [repr(value.shape).encode(), np.nan_to_num(value + 0.0, nan=-1).tobytes()]
    return [repr(value).encode()]


@lru_cache(maxsize=4096)
def days_checksum(days: Days) -> str:
    return checksum(
        *(
            np.nan_to_num(np.asarray(value, dtype=float), nan=-1).tobytes()
            for name, declared, value in leaves(days)
            if "uncounted" not in declared.metadata
            if value is not None or name == "previous"  # later fields leave stored checksums valid
        )
    )
