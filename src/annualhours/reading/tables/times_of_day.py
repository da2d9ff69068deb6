"""Times of day are read from a column of their own, or from behind a date."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from annualhours.core.arrays import Ints
from annualhours.reading.tables import dates, numerals
from annualhours.reading.tables.cells import SAMPLE
from annualhours.reading.tables.dates import UNTIMED
from annualhours.reading.tables.grid import DURATION, matches
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.zones import DAY


def without_clocks(cells: pa.Array) -> tuple[pa.Array, Ints]:
    """Return the cells of a long column without their times of day, and those times in seconds.

    A log has a different value in every row, but few different days.
    """
    if len(cells) > SAMPLE and (split := iso_days_and_clocks(cells)):
        return split
    clocks = np.full(len(cells), UNTIMED)
    colons = np.where(pc.string_is_ascii(cells), pc.find_substring(cells, ":"), -1)
    for colon in np.flatnonzero(np.bincount(colons + 1) > SAMPLE) - 1:
        if colon < 8:
            continue
        rows = colons == colon
        times = pc.ascii_ltrim_whitespace(pc.utf8_slice_codeunits(cells.filter(rows), colon - 2))
        if matches(times[:SAMPLE], r":\d\d[.,]\d").any():
            times = pc.replace_substring_regex(times, r"[.,]\d+", "")
        clocks[rows] = seconds_of(times)
        timed = rows & (clocks != UNTIMED)
        cells = pc.if_else(
            timed, pc.ascii_rtrim(pc.utf8_slice_codeunits(cells, 0, colon - 2), " T,"), cells
        )
    return cells, clocks


def iso_days_and_clocks(cells: pa.Array) -> tuple[pa.Array, Ints] | None:
    """Return the days and the seconds as Arrow parses them, if every cell is like 2027-01-04 09:30:15."""
    lengths = np.asarray(pc.binary_length(cells))
    if not ((lengths == len("2027-01-04 09:30")) | (lengths == len("2027-01-04 09:30:15"))).all():
        return None
    try:
        moments = np.asarray(cells.cast(pa.timestamp("s")).cast(pa.int64()))
    except pa.ArrowInvalid:
        return None
    days = moments // DAY
    encoded = pa.array(days.astype(np.int32)).dictionary_encode()
    texts = encoded.dictionary.cast(pa.date32()).cast(pa.string())
    return pa.DictionaryArray.from_arrays(encoded.indices, texts), moments - days * DAY


def seconds_of(times: pa.Array) -> Ints:
    """Return each time in seconds. Those like 09:30:15 are read at once, and the rest one by one."""
    encoded = times.dictionary_encode()
    values = encoded.dictionary
    seconds = np.zeros(len(values), dtype=int)
    plain = matches(values, r"^([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]$")
    for start in (0, 3, 6):
        digits = pc.utf8_slice_codeunits(values.filter(plain), start, start + 2)
        seconds[plain] = 60 * seconds[plain] + np.asarray(digits.cast(pa.int64()))
    others = map(dates.time_of_day, values.filter(~plain).to_pylist())
    seconds[~plain] = [UNTIMED if clock is None else clock for clock in others]
    return seconds[np.asarray(encoded.indices)]


def read_clock(table: Table, column: int, blank: str | None) -> Ints:
    """Return a column's times of day in seconds."""

    def seconds(cell: str) -> int:
        if (found := dates.time_of_day(cell)) is None:
            found = round(3600 * numerals.parse_number(cell, "hours", {"."}))
        if not 0 <= found <= DAY:
            raise ValueError(f'"{cell.lstrip(DURATION)}" is not a time of day.')
        return min(found, DAY - 1)  # 24:00 ends its own day

    codes, values = table.parse(column, seconds, blank)
    return np.array([UNTIMED if value is None else value for value in values], dtype=int)[codes]
