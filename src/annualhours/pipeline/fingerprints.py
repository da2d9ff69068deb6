"""Checksums of what a result depends on: data by its meaning, and code by its text."""

import dataclasses
import hashlib
from functools import cache

import numpy as np

from annualhours.locations import PACKAGE
from annualhours.problem import Problem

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
GATHERING_CODE = (*SOLVING_CODE, "pipeline/gathering.py")
REPORTING_CODE = ("reporting",)


def checksum(*parts: bytes) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(len(part).to_bytes(8) + part)
    return digest.hexdigest()


@cache
def code_checksum(places: tuple[str, ...]) -> str:
    roots = [PACKAGE / place for place in places]
    files = sorted(file for root in roots for file in (root, *root.rglob("*")))
    return checksum(*(f.read_bytes() for f in files if f.suffix in (".py", ".html", ".js", ".css")))


def problem_checksum(problem: Problem) -> str:
    parts = []
    for field in dataclasses.fields(problem):
        value = getattr(problem, field.name)
        if isinstance(value, np.ndarray):
            parts += [repr(value.shape).encode(), np.nan_to_num(value + 0.0, nan=-1).tobytes()]
        else:
            parts.append(repr(value).encode())
    return checksum(*parts)
