"""Once a table is read, its account says what was taken for what, and what was not used."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from annualhours.core.arrays import Flags, Floats
from annualhours.reading.tables.asking import line, with_samples
from annualhours.reading.tables.cells import SAMPLE
from annualhours.reading.tables.checked_cells import DoubtfulRows
from annualhours.reading.tables.grid import filled, first_filled
from annualhours.reading.tables.headings import column_key, did_you_mean, quoted
from annualhours.reading.tables.row_warnings import warn_of_rows
from annualhours.reading.tables.table import Table
from annualhours.reading.words.vocabulary import KNOWN
from annualhours.text.phrases import counted, hours

IF_HIDDEN = "Delete what should not count, or unhide it."
# For each of our names, a test of whether an unused column could be the one of that name.
Doubts = Mapping[str, Callable[[int], object]]


def ask_of_doubtful(table: Table, unused: list[int], doubts: Doubts) -> set[int]:
    """Ask about the columns that look like ones that the table lacks, and return them.

    These are never offered for the key `ignore`.
    """
    unused = [
        c for c in unused if table.header[c] and not KNOWN.has("headings.remarks", table.header[c])
    ]
    fitting = {
        name: columns
        for name, fits in doubts.items()
        if name not in table.named
        and name not in table.used.values()
        and (columns := [c for c in unused if fits(c) and table.could_be(c, name)])
    }
    doubtful = sorted({c for columns in fitting.values() for c in columns})
    if doubtful:
        headings = quoted(table.header[c] for c in doubtful[:8])
        table.warn(None, f"not used, though it may matter: {headings}. {table.ask_each(fitting)}")
    return set(doubtful)


def unexplained_columns(table: Table) -> list[int]:
    """Return the columns that hold something, and that neither a reader nor the study accounts for."""
    declined = [name for name, heading in table.source.columns.items() if heading is None]

    def is_declined(heading: str) -> bool:
        return column_key(heading) in declined or any(
            KNOWN.rank(name, heading) is not None for name in declined
        )

    return [
        c
        for c in table.unused
        if c not in table.selected
        and filled(table.cells[c]).any()
        and not is_declined(table.header[c])
    ]


def report_unused(table: Table, known: Sequence[str] | None, strict: bool, doubts: Doubts) -> None:
    """Ask about, warn of or note each column that was not used."""
    columns = unexplained_columns(table)
    asked = ask_of_doubtful(table, columns, doubts)
    unused = {
        table.header[c] or str(c + 1): first_filled(table.cells[c], SAMPLE)
        for c in columns
        if c not in asked
    } | {str(c + 1): cells for c, cells in table.strays.items() if cells}
    if not unused:
        return
    if not strict:
        more = f" and {len(unused) - 8} more" if len(unused) > 8 else ""
        table.note(f"columns not used: {quoted(list(unused)[:8])}{more}.")
        return
    samples = "; ".join(with_samples(heading, cells) for heading, cells in unused.items())
    free = [name for name in known or () if name not in table.used.values()]
    naming = f"name it under columns (as {', '.join(free)}), or " * bool(free)
    table.warn(
        None,
        f"not used: {samples}. If one matters, {naming}keep only some rows with where. "
        f"For the others, set {line('ignore', [*table.source.ignore, *unused])} for this file.",
    )


def close_table(
    table: Table,
    known: Sequence[str] | None = None,
    strict: bool = True,
    doubts: Doubts | None = None,
    at_stake: Floats | None = None,
    inside: Flags | None = None,
    shown: Callable[[float], str] = hours,
) -> None:
    """Say what was read, and what is in doubt. `known` are our names for this table's columns.

    If `strict`, any column that is not used, ignored or empty could change the answer. `at_stake`,
    `inside` and `shown` are as for `about_rows`.
    """
    for name in sorted(table.named - set(known)) if known is not None else ():
        table.error(
            None,
            f'columns names "{name}", which this table does not have.{did_you_mean(name, known or ())}',
        )
    report_unused(table, known, strict, doubts or {})
    for column, rows, cause, advice in (*table.doubtful, *hidden_rows(table)):
        warn_of_rows(table, column, rows, cause, at_stake, advice, inside=inside, shown=shown)
    if hidden := sorted(table.grid.hidden_columns.intersection(table.used)):
        table.warn(
            None,
            f"hidden column {quoted(table.header[c] for c in hidden)} was read. {IF_HIDDEN}",
        )
    table.findings.read(what_was_taken(table))


def hidden_rows(table: Table) -> list[DoubtfulRows]:
    """Return the doubt about the rows that their sheet hides, if it hides any."""
    if not table.grid.hidden_rows:
        return []
    rows = np.isin(table.numbers, list(table.grid.hidden_rows))
    return [DoubtfulRows(None, rows, "hidden cells were read", IF_HIDDEN)]


def what_was_taken(table: Table) -> str:
    """Return a line that counts the rows that were read, and gives the headings for each role."""
    roles: dict[str, list[str]] = {}
    for column, role in sorted(table.used.items()):
        if not (table.origins and column in table.origins.new_columns):
            roles.setdefault(role, []).append(table.header[column])
    taken = (
        f"{role}: {quoted(names) if len(names) < 9 else quoted(names[:1]) + ' to ' + quoted(names[-1:])}"
        for role, names in roles.items()
    )
    rows = len(np.unique(table.numbers)) if table.origins else len(table)
    return f"{table.label}: {rows:,} of {counted(table.rows_given, 'row')}; {'; '.join(taken)}"
