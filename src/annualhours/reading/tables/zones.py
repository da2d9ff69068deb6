"""Times that carry an offset from UTC are moved into the study's time zone."""

import re
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from annualhours.core.arrays import Ints
from annualhours.reading.keys.year import Year
from annualhours.reading.tables.cells import SAMPLE
from annualhours.reading.tables.dates import UNTIMED
from annualhours.reading.tables.grid import distinct, filled, matches
from annualhours.reading.tables.table import Table

DAY = 86_400  # seconds
EPOCH = date(1970, 1, 1).toordinal()
NAMED = {"Z": 0, "UTC": 0, "GMT": 0, "BST": 1, "CET": 1, "CEST": 2}
NAMED |= {
    f"{zone}{season}T": -5 - n + (season == "D") for n, zone in enumerate("ECMP") for season in "SD"
}
CLOCK_END = r"\d:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[APap][Mm])? ?"
# Without seconds or a T, 09:00-10:00 is a span of time.
OFFSET = (
    rf"(?:{CLOCK_END}(?P<name>(?:{'|'.join(NAMED)})(?: ?[+-]\d\d(?::?\d\d)?)?|\+\d\d(?::?\d\d)?)"
    r"|(?:T\d\d:\d\d|:\d\d:\d\d(?:[.,]\d+)?) ?(?P<behind>-\d\d(?::?\d\d)?))$"
)


def offset_seconds(text: str) -> int:
    if signed := re.search(r"([+-])(\d\d):?(\d\d)?", text):
        return int(f"{signed[1]}1") * (3600 * int(signed[2]) + 60 * int(signed[3] or 0))
    return 3600 * NAMED[text]


def in_zone(table: Table, column: int, day: Ints, clock: Ints, year: Year) -> None:
    """Move times that carry an offset into the study's time zone. Without one they stay as written."""
    cells = table.cells[column]
    ends = pa.concat_arrays([cells[:SAMPLE], cells[-SAMPLE:]])
    if not matches(cells if year.timezone else ends, OFFSET).any():
        return
    if not year.timezone:
        if (clock > 0).any() and matches(ends, rf"{CLOCK_END}(Z|UTC|GMT|[+]00(:?00)?)$").all(
            where=filled(ends)
        ):
            table.warn(
                column,
                "its times are in UTC, so their days may not be yours. Under calendar, set timezone "
                "to yours, such as Europe/Paris, or else to UTC.",
            )
        return
    codes, written = distinct(
        pc.binary_join_element_wise(*pc.extract_regex(cells, OFFSET).flatten(), "").fill_null("")
    )
    offsets = np.array([offset_seconds(text) if text else 0 for text in written])[codes]
    moved = np.array(list(map(bool, written)))[codes] & (clock != UNTIMED)
    moments = (day[moved] - EPOCH) * DAY + clock[moved] - offsets[moved]
    # Clocks change only on a quarter hour.
    quarters, places = np.unique(moments // 900, return_inverse=True)
    zone = ZoneInfo(year.timezone)
    shifts = [
        datetime.fromtimestamp(900 * quarter, zone).utcoffset() or timedelta()
        for quarter in quarters.tolist()
    ]
    days, seconds = np.divmod(
        moments + np.array([shift.total_seconds() for shift in shifts], dtype=int)[places], DAY
    )
    day[moved], clock[moved] = days + EPOCH, seconds


def offsets_at(day: Ints, clock: Ints, year: Year) -> Ints:
    """Return the seconds by which the study's time zone is ahead of UTC at each time.

    These give a night on which the clocks change its true length.
    """
    if not year.timezone:
        return 0 * day
    hours, places = np.unique(np.maximum(day, 2) * 24 + clock // 3600, return_inverse=True)
    moments = (datetime.min + timedelta(hours=hour - 24) for hour in hours.tolist())
    shifts = [ZoneInfo(year.timezone).utcoffset(moment) or timedelta() for moment in moments]
    return np.array([shift.total_seconds() for shift in shifts], dtype=int)[places]
