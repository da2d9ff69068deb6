"""Whether an extension that says POOLS does treat identical workers alike.

Its rows are built twice: for the pooled staff, and with each staff row as two rows of different names
and counts. Pooling is exact if the average of any plan that keeps the second keeps the first, and if
a plan that keeps the first keeps the second. Rows are linear, so one random point shows each.
"""

from dataclasses import replace

import numpy as np

from annualhours.core.additions import Formulation, FullProblem
from annualhours.core.algebra.program import Array, Labels, spans_of
from annualhours.core.building import build
from annualhours.core.pooling import pool
from annualhours.core.problem import Tolerances


class Unlike(Exception):
    """The name of a block that differs."""


def first_unlike(problem: FullProblem, tolerances: Tolerances | None) -> str | None:
    """The first variable, constraint or objective for which pooling would not be exact."""
    rows = np.repeat(np.arange(len(problem.workers)), 2)
    counts = np.column_stack([problem.counts, problem.counts + 1]).ravel()
    names = tuple(name + twin for name in problem.workers for twin in ("", " (twin)"))
    split = replace(problem.take(rows, counts), workers=names)
    pooled, classes = pool(split)
    try:
        Pair(build(split, tolerances), build(pooled, tolerances), classes).compare()
    except Unlike as unlike:
        return str(unlike)
    return None


def arrays(labels: list[Labels], values: Array) -> dict[str, Array]:
    """By block, each in its own shape, with NaN where it has no member."""
    found = {}
    for own, members in spans_of(labels):
        found[own.name] = np.full(own.exists.shape, np.nan)
        found[own.name][own.exists] = values[members]
    return found


class Pair:
    """An axis runs over the workers where its length differs between the two models."""

    def __init__(self, split: Formulation, pooled: Formulation, classes: Array) -> None:
        self.split = split
        self.pooled = pooled
        self.classes = classes
        members = classes == np.arange(classes.max() + 1)[:, None]
        self.shares = members * split.problem.counts / pooled.problem.counts[:, None]

    def worker_axes(self, name: str, split: Array, pooled: Array) -> list[int]:
        pairs = list(zip(pooled.shape, split.shape, strict=False))
        if split.ndim != pooled.ndim or any(
            a != b and (a, b) != self.shares.shape for a, b in pairs
        ):
            raise Unlike(name)
        return [axis for axis, (a, b) in enumerate(pairs) if a != b]

    def averaged(self, name: str, split: Array, pooled: Array) -> Array:
        values = np.nan_to_num(split)
        for axis in self.worker_axes(name, split, pooled):
            values = np.moveaxis(np.tensordot(self.shares, values, (1, axis)), 0, axis)
        return values

    def copied(self, name: str, split: Array, pooled: Array) -> Array:
        values = pooled
        for axis in self.worker_axes(name, split, pooled):
            values = values.take(self.classes, axis)
        return values

    def expect_copies(self, split: dict[str, Array], pooled: dict[str, Array]) -> None:
        for name in sorted(split.keys() ^ pooled.keys()):
            raise Unlike(name)
        for name, own in split.items():
            if not np.allclose(
                own, self.copied(name, own, pooled[name]), 1e-9, 1e-9, equal_nan=True
            ):
                raise Unlike(name)

    def compare(self) -> None:
        models, random = (self.split, self.pooled), np.random.default_rng(0)
        theirs = {
            own.name
            for own in self.split.lp.column_labels + self.pooled.lp.column_labels
            if own.owner
        }
        for side in ("lower", "upper"):
            bounds = (arrays(own.lp.column_labels, getattr(own.lp, side)) for own in models)
            self.expect_copies(*({k: v for k, v in own.items() if k in theirs} for own in bounds))
        uneven, even = (
            arrays(own.lp.column_labels, random.random(len(own.lp.lower))) for own in models
        )
        copies = {name: self.copied(name, own, even[name]) for name, own in uneven.items()}
        self.expect_copies(rows_at(self.split, copies), rows_at(self.pooled, even))
        average = {name: self.averaged(name, own, even[name]) for name, own in uneven.items()}
        at_average = rows_at(self.pooled, average)
        for name, own in rows_at(self.split, uneven).items():
            expected = np.nan_to_num(at_average[name])
            if not np.allclose(self.averaged(name, own, expected), expected, 1e-9, 1e-9):
                raise Unlike(name)


def rows_at(model: Formulation, point: dict[str, Array]) -> dict[str, Array]:
    """The values of the extensions' rows and objectives."""
    lp, rows = model.lp, model.lp.rows()
    values = np.concatenate([point[own.name][own.exists].ravel() for own in lp.column_labels])
    found = arrays(lp.row_labels, rows.matrix @ values - rows.bound)
    goals = np.array([goal.value(values) for goal in model.objectives])
    return {own.name: found[own.name] for own in lp.row_labels if own.owner} | {
        "the objective": goals
    }
