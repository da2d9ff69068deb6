"""Checksums of what a result depends on: data by its meaning, and code by its text."""

import hashlib
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from annualhours.days import Days
from annualhours.locations import PACKAGE
from annualhours.problem import Problem, leaves, per_problem

CODE_FILES = (".py", ".smk", ".html", ".js", ".css", ".yaml", ".toml")
SOLVING_CODE = (
    "account.py",
    "audit.py",
    "audit_days.py",
    "days.py",
    "measures.py",
    "phrases.py",
    "problem.py",
    "program.py",
    "model",
    "planning",
    "results",
    "solvers",
    "pipeline/stored.py",
)
ANALYSING_CODE = (*SOLVING_CODE, "analyses")
GATHERING_CODE = (*SOLVING_CODE, "pipeline/describing.py", "pipeline/provenance.py")
READING_CODE = ("errors.py", "phrases.py", "byte_order.py", "inputs", "keys", "tables", "words")
REPORTING_CODE = (
    "reporting",
    "results",
    "account.py",
    "model/operators.py",
    "phrases.py",
    "slugs.py",
)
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


def checksum(*parts: bytes) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(len(part).to_bytes(8) + part)
    return digest.hexdigest()


def file_checksum(path: Path) -> str | None:
    try:
        return checksum(path.read_bytes())
    except OSError:
        return None


@cache
def code_checksum(places: tuple[str, ...], root: Path = PACKAGE) -> str:
    roots = [root / place for place in places]
    files = sorted(file for own in roots for file in (own, *own.rglob("*")))
    return checksum(
        *(f.read_bytes() for f in files if f.suffix in CODE_FILES or f.name == "Snakefile")
    )


@per_problem
def problem_checksum(problem: Problem) -> str:
    """Any other field counts only where it is used, so that a new one leaves stored checksums valid."""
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
        if isinstance(value, np.ndarray):
            parts += [repr(value.shape).encode(), np.nan_to_num(value + 0.0, nan=-1).tobytes()]
        else:
            parts.append(repr(value).encode())
    return checksum(*parts)


@lru_cache(maxsize=4096)
def days_checksum(days: Days) -> str:
    return checksum(
        *(
            np.nan_to_num(np.asarray(own, dtype=float), nan=-1).tobytes()
            for _, _, own in leaves(days)
        )
    )
