"""The cells of two runs are matched by their keys, and compared figure by figure."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from annualhours.pipeline.study_record import Record
from annualhours.sharing.input_differences import written_value
from annualhours.sharing.outputs import OutputFolder

Floats = NDArray[np.float64]
CellKey = tuple[str | float | None, ...]  # a value for each key column, then the number of a repeat
# These two columns stand beside the swept keys. A design's rows may be renumbered, so `point` is no key.
POINT = "point"
REPLICATE = "replicate"
GAP = "gap"
OF_THE_SEARCH = (GAP, "hours_short_gap")  # these say how far a solver got, and are no result


@dataclass(frozen=True)
class CellTable:
    """This holds a run's cells: the key, the status and the figures of each."""

    keys: list[CellKey]
    statuses: list[str]
    figures: dict[str, Floats]  # NaN where a cell has none


@dataclass(frozen=True)
class CellComparison:
    """This holds the cells that two runs share. Its arrays are cell × figure, or one value a cell."""

    key_names: list[str]
    keys: list[CellKey]
    statuses: list[tuple[str, str]]
    figure_names: list[str]
    first: Floats
    second: Floats
    tolerance: float
    gaps: Floats  # NaN, unless the cell has integer variables and both runs had the same study
    unmatched: tuple[list[CellKey], list[CellKey]]  # the cells that only A has, and only B
    unmatched_figures: tuple[list[str], list[str]]

    @cached_property
    def sizes(self) -> Floats:
        """Return each difference as a share of the larger value, or as it is if both are below 1."""
        scale = np.fmax(np.fmax(abs(self.first), abs(self.second)), 1)
        with np.errstate(invalid="ignore"):
            return np.nan_to_num(abs(self.first - self.second) / scale)

    @cached_property
    def status_differs(self) -> NDArray[np.bool_]:
        """Return whether each cell's status differs. With integer variables, any two plans are alike."""
        differs = np.array([first != second for first, second in self.statuses], dtype=bool)
        return differs & np.isnan(self.gaps)

    @cached_property
    def figure_differs(self) -> NDArray[np.bool_]:
        """Return whether each figure differs. A cell that has a plan on one side only has none that do."""
        larger = np.fmax(abs(self.first), abs(self.second))
        within_gap = np.nan_to_num(
            self.gaps[:, None] * np.fmin(larger, 1)
        )  # on the scale of `sizes`
        differs = self.sizes > self.tolerance + within_gap
        differs |= np.isnan(self.first) != np.isnan(self.second)
        differs |= np.isinf(self.first) != np.isinf(self.second)
        # A plan with integer variables need not be unique, so only its objective has to repeat.
        incidental = np.array([name != "objective" for name in self.figure_names], dtype=bool)
        differs &= ~np.outer(~np.isnan(self.gaps), incidental)
        has_figures = [~np.isnan(side).all(axis=1) for side in (self.first, self.second)]
        differs[self.status_differs & (has_figures[0] != has_figures[1])] = False
        return differs

    @cached_property
    def differing(self) -> list[int]:
        """Return the rows of the cells that differ: those of another status, then the largest first."""
        largest = np.where(self.figure_differs, self.sizes, 0).max(axis=1, initial=0)
        order = np.lexsort((-largest, ~self.status_differs))
        differs = self.status_differs | self.figure_differs.any(axis=1)
        return [int(row) for row in order[differs[order]]]

    @property
    def agrees(self) -> bool:
        """Return whether both runs have the same cells, and all of those agree."""
        return not (self.differing or any(self.unmatched))


def compare_cells(
    first: OutputFolder, second: OutputFolder, tolerance: float, same_study: bool
) -> CellComparison:
    """Return the comparison of two runs' cells. `same_study` says that their inputs are equal."""
    columns = (name for output in (first, second) for name in key_columns(output.summary))
    scenario = [name for name in dict.fromkeys(columns) if name not in (POINT, "operator", "gamma")]
    key_names = [*scenario, "operator", "gamma"]
    a, b = (cells_in(output, key_names) for output in (first, second))
    rows_a, rows_b = matching_rows(a.keys, b.keys)
    keys = [
        tuple(y if x is None else x for x, y in zip(a.keys[i], b.keys[j], strict=True))
        for i, j in zip(rows_a, rows_b, strict=True)
    ]
    names = [name for name in a.figures if name in b.figures and name not in OF_THE_SEARCH]
    gaps = np.full(len(keys), np.nan)
    if same_study and GAP in a.figures and GAP in b.figures:
        gaps = np.maximum(a.figures[GAP][rows_a], b.figures[GAP][rows_b])
    return CellComparison(
        key_names=key_names,
        keys=keys,
        statuses=[(a.statuses[i], b.statuses[j]) for i, j in zip(rows_a, rows_b, strict=True)],
        figure_names=names,
        first=np.column_stack([a.figures[name] for name in names])[rows_a],
        second=np.column_stack([b.figures[name] for name in names])[rows_b],
        tolerance=tolerance,
        gaps=gaps,
        unmatched=(without_rows(a.keys, rows_a), without_rows(b.keys, rows_b)),
        unmatched_figures=(figures_only_in(a, b), figures_only_in(b, a)),
    )


def matching_rows(first: list[CellKey], second: list[CellKey]) -> tuple[list[int], list[int]]:
    """Return the rows of each pair of cells that have the same key.

    A study may lack a swept key altogether, such as the setting of an extension that it does not
    use. Its cell is then paired with the other study's cell at each value of that key.
    """
    if not (first and second):
        return [], []
    *scenario, operator, gamma, repeat = range(len(first[0]))
    in_both = [n for n in scenario if first[0][n] is not None and second[0][n] is not None]
    shared_part = itemgetter(*in_both, operator, gamma, repeat)
    rows_in_second = defaultdict(list)
    for row, key in enumerate(second):
        rows_in_second[shared_part(key)].append(row)
    pairs = [(i, j) for i, key in enumerate(first) for j in rows_in_second[shared_part(key)]]
    return [i for i, _ in pairs], [j for _, j in pairs]


def without_rows(keys: list[CellKey], rows: list[int]) -> list[CellKey]:
    """Return the keys that are in none of these rows."""
    left_out = set(rows)
    return [key for row, key in enumerate(keys) if row not in left_out]


def key_columns(table: pa.Table) -> list[str]:
    """Return the columns that name a cell, which every release has put first, with γ last."""
    return list(table.column_names[: table.column_names.index("gamma") + 1])


def cells_in(output: OutputFolder, key_names: list[str]) -> CellTable:
    """Return the cells of a run's summary, with the figures of their stress test if there is one."""
    keys = keys_in(output.summary, key_names, output.record)
    figures = figures_in(output.summary)
    if output.stress is not None:
        tested = {key: n for n, key in enumerate(keys_in(output.stress, key_names, output.record))}
        rows = [tested.get(key, len(tested)) for key in keys]  # a cell with no plan has no row
        for name, values in figures_in(output.stress).items():
            figures[f"stress.{name}"] = np.append(values, np.nan)[rows]
    return CellTable(keys, output.summary["status"].to_pylist(), figures)


def keys_in(table: pa.Table, key_names: list[str], record: Record) -> list[CellKey]:
    """Return each row's key. A key that only the other run sweeps has the value in this run's study."""
    columns = [
        table[name].to_pylist()
        if name in key_columns(table)
        else [1 if name == REPLICATE else written_value(record, name)] * len(table)
        for name in key_names
    ]
    seen: Counter[CellKey] = Counter()  # a design may have the same point twice
    keys = []
    for key in zip(*columns, strict=True):
        seen[key] += 1
        keys.append((*key, seen[key]))
    return keys


def figures_in(table: pa.Table) -> dict[str, Floats]:
    """Return the columns of a table that hold figures."""
    keys = key_columns(table)
    return {
        field.name: np.array(table[field.name].to_pylist(), dtype=float)
        for field in table.schema
        if pa.types.is_floating(field.type) and field.name not in keys
    }


def figures_only_in(cells: CellTable, others: CellTable) -> list[str]:
    """Return the names of the figures that some of `cells` have, and for which `others` have no column."""
    return [
        name
        for name, values in cells.figures.items()
        if name not in (*others.figures, *OF_THE_SEARCH) and not np.isnan(values).all()
    ]
