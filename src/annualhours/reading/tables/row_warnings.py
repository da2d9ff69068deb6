"""Every warning about rows gives their count, the hours at stake, and the worst of them."""

from collections.abc import Callable

import numpy as np

from annualhours.core.arrays import Flags, Floats, Ints
from annualhours.reading.tables.table import Table
from annualhours.text import phrases


def about_rows(
    table: Table,
    rows: Flags | Ints,
    cause: str,
    at_stake: Floats | None,
    *,
    inside: Flags | None = None,
    detail: Callable[[int], str] | None = None,
    shown: Callable[[float], str] = phrases.hours,
) -> str:
    """Return sentences that give the rows' count, their total at stake and the worst of them.

    For example: "the shift lasts over 14 h in 2 rows, with 38 h in all. The worst is row 3, with 23
    h." `at_stake` has the hours of every row of the table, or another amount that is `shown`, or is
    None in a table of no amounts. Only rows that are `inside` the calendar count, and without any
    the text is empty. `detail` words the worst row, in place of "with 23 h".
    """
    chosen = np.unique(np.arange(len(table))[rows])
    if inside is not None:
        chosen = chosen[inside[chosen]]
    if not len(chosen):
        return ""
    numbers = table.numbers[chosen]
    count = phrases.counted(
        len(chosen), "row" if len(np.unique(numbers)) == len(chosen) else "value"
    )
    if at_stake is None:
        listed = phrases.spans(np.unique(numbers).tolist())
        return (
            f"{cause} in row {listed}." if len(chosen) == 1 else f"{cause} in {count} ({listed})."
        )
    sizes = np.abs(np.nan_to_num(at_stake[chosen]))
    worst = int(chosen[sizes.argmax()])
    named = (
        f"row {table.numbers[worst]}, {detail(worst) if detail else f'with {shown(sizes.max())}'}"
    )
    if len(chosen) == 1:
        return f"{cause} in {named}."
    return f"{cause} in {count}, with {shown(sizes.sum())} in all. The worst is {named}."


def warn_of_rows(
    table: Table,
    column: int | None,
    rows: Flags | Ints,
    cause: str,
    at_stake: Floats | None,
    advice: str,
    *,
    inside: Flags | None = None,
    detail: Callable[[int], str] | None = None,
    shown: Callable[[float], str] = phrases.hours,
) -> None:
    """Warn in the words of `about_rows`, followed by the advice, if any of the rows counts."""
    if text := about_rows(table, rows, cause, at_stake, inside=inside, detail=detail, shown=shown):
        table.warn(column, f"{text} {advice}")
