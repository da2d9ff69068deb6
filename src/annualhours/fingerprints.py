"""Checksums of what a result depends on: data by its meaning, and code by its text."""

import dataclasses
import hashlib
from functools import cache
from pathlib import Path

import numpy as np

from annualhours.locations import PACKAGE
from annualhours.problem import Problem, per_problem

SOLVING_CODE = (
    "audit.py",
    "measures.py",
    "phrases.py",
    "problem.py",
    "program.py",
    "model",
    "planning",
    "results",
    "solvers",
    "pipeline/solving.py",
)
ANALYSING_CODE = (*SOLVING_CODE, "analyses")
GATHERING_CODE = (*SOLVING_CODE, "pipeline/gathering.py")
READING_CODE = ("errors.py", "phrases.py", "inputs", "tables")
REPORTING_CODE = ("reporting", "phrases.py")
FORMAT_1_FIELDS = 17  # later fields count only where they are used, so stored checksums stay valid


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
def code_checksum(places: tuple[str, ...]) -> str:
    roots = [PACKAGE / place for place in places]
    files = sorted(file for root in roots for file in (root, *root.rglob("*")))
    return checksum(*(f.read_bytes() for f in files if f.suffix in (".py", ".html", ".js", ".css")))


@per_problem
def problem_checksum(problem: Problem) -> str:
    parts = []
    for number, field in enumerate(dataclasses.fields(problem)):
        value = getattr(problem, field.name)
        if number >= FORMAT_1_FIELDS:
            if not isinstance(value, np.ndarray) and value == field.default:
                continue
            parts.append(field.name.encode())
        if isinstance(value, np.ndarray):
            parts += [repr(value.shape).encode(), np.nan_to_num(value + 0.0, nan=-1).tobytes()]
        else:
            parts.append(repr(value).encode())
    return checksum(*parts)
