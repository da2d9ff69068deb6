"""An extension may read facts about each worker for which the paper's model has no use."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from annualhours.core.algebra.program import Array
from annualhours.core.workers import by_worker
from annualhours.errors import Misuse
from annualhours.extensions.extension import Reads


@dataclass(frozen=True, eq=False)
class FurtherColumns:
    """These are the columns of the staff table that only extensions read.

    Text is stored as its place in a list of the column's words, so that pooling can compare it.
    """

    words: tuple[
        tuple[str, tuple[str, ...]], ...
    ] = ()  # each heading, with its words if it is text
    values: Array | None = by_worker(default=None)  # by worker and column

    @classmethod
    def of(cls, columns: Mapping[str, Array]) -> "FurtherColumns":
        words, values = [], []
        for heading, column in columns.items():
            distinct, places = np.unique(column, return_inverse=True)
            is_text = column.dtype.kind not in "fiu"
            words.append((heading, tuple(distinct.tolist()) if is_text else ()))
            values.append(places if is_text else column)
        return cls(tuple(words), np.column_stack(values).astype(float)) if columns else cls()


@dataclass(frozen=True, eq=False)
class StaffFacts:
    """These go with an extension into the model, and keep workers who differ in them from being pooled."""

    year_min: Array = by_worker()  # for the whole year, and not only for the weeks still to plan
    year_max: Array = by_worker()
    worked: Array = by_worker()  # by week gone by
    further: FurtherColumns = FurtherColumns()


class StaffColumns:
    """This is `model.staff`. It notes each heading that is asked for, so that the study reads that column."""

    def __init__(self, further: FurtherColumns, reads: Reads) -> None:
        self._further = further
        self._reads = reads

    def __getitem__(self, heading: str) -> Array:
        if not isinstance(heading, str):
            raise Misuse(
                f'staff needs the heading of a column, as in staff["wage"], not {heading!r:.40}'
            )
        for place, (known, words) in enumerate(self._further.words):
            if known == heading and self._further.values is not None:
                column = self._further.values[:, place]
                return np.array(words)[column.astype(int)] if words else column.copy()
        if heading not in self._reads.columns and not self._reads.closed:
            self._reads.columns.append(heading)
        raise Misuse(f'the column "{heading}" is read now, but was not when the study was checked')
