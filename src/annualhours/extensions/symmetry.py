"""This tests whether an extension that says POOLS does treat identical workers alike.

Its rows, supply and objectives are built twice: for the pooled staff, and with each staff row as two rows
of different names and counts. Pooling is exact if the average of any plan that keeps the second keeps the
first, and if a plan that keeps the first keeps the second. All is linear, so one random point shows each.
"""

from dataclasses import replace

import numpy as np

from annualhours.core.additions import Formulation, FullProblem
from annualhours.core.algebra.program import Array, BlockLabels, spans_of
from annualhours.core.building import build
from annualhours.core.pooling import pool
from annualhours.core.problem import Tolerances


class Unlike(Exception):
    """This carries the name of a block that differs."""


def first_unlike(problem: FullProblem, tolerances: Tolerances | None) -> str | None:
    """Return the first variable, constraint or objective for which pooling would not be exact."""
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


def by_block(blocks: list[BlockLabels], values: Array) -> dict[str, Array]:
    """Return the values of each block in its own shape, with NaN where it has no member."""
    found = {}
    for labels, members in spans_of(blocks):
        found[labels.name] = np.full(labels.exists.shape, np.nan)
        found[labels.name][labels.exists] = values[members]
    return found


class Pair:
    """This compares the two models. An axis runs over the workers where its length differs between the two models."""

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
        for name, values in split.items():
            copies = self.copied(name, values, pooled[name])
            if not np.allclose(values, copies, 1e-9, 1e-9, equal_nan=True):
                raise Unlike(name)

    def compare(self) -> None:
        """Raise Unlike unless pooling is exact."""
        programs = self.split.lp, self.pooled.lp
        added = {labels.name for lp in programs for labels in lp.column_labels if labels.owner}
        for side in ("lower", "upper"):
            bounds = (by_block(lp.column_labels, getattr(lp, side)) for lp in programs)
            self.expect_copies(*({k: v for k, v in each.items() if k in added} for each in bounds))
        random = np.random.default_rng(0)
        uneven, even = (by_block(lp.column_labels, random.random(len(lp.lower))) for lp in programs)
        copies = {name: self.copied(name, values, even[name]) for name, values in uneven.items()}
        self.expect_copies(values_at(self.split, copies), values_at(self.pooled, even))
        average = {name: self.averaged(name, values, even[name]) for name, values in uneven.items()}
        at_average = values_at(self.pooled, average)
        for name, values in values_at(self.split, uneven).items():
            expected = np.nan_to_num(at_average[name])
            if not np.allclose(self.averaged(name, values, expected), expected, 1e-9, 1e-9):
                raise Unlike(name)


def values_at(model: Formulation, point: dict[str, Array]) -> dict[str, Array]:
    """Return the values of the extensions' rows, supply and objectives at a point.

    Each objective stands alone. The best of a list by worker singles one person out, where a row for
    each worker treats all alike.
    """
    lp, rows = model.lp, model.lp.rows()
    values = np.concatenate(
        [point[labels.name][labels.exists].ravel() for labels in lp.column_labels]
    )
    missed = by_block(lp.row_labels, rows.matrix @ values - rows.bound)
    found = {labels.name: missed[labels.name] for labels in lp.row_labels if labels.owner}
    for supply in model.supplies.values():
        found["the supply"] = supply.hours.value(values) * model.problem.unit
    return found | {
        f"objective {n}": goal.value(values) for n, goal in enumerate(model.objectives, 1)
    }
