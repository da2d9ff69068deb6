"""This module reads an absences file in any of its forms: a list, a grid of people by days, or a calendar."""

from functools import partial

from annualhours.errors import InputError
from annualhours.findings import Findings
from annualhours.reading.absences.calendars import calendar_list
from annualhours.reading.absences.grid_days import FEWEST_DAYS
from annualhours.reading.absences.leave_grid import leave_grid
from annualhours.reading.absences.spell_times import time_columns
from annualhours.reading.absences.table import Spells, read_absences
from annualhours.reading.keys.sources import Absences
from annualhours.reading.keys.year import Year
from annualhours.reading.reader import Reader
from annualhours.reading.staff.roster import Roster
from annualhours.reading.tables.formats import is_calendar
from annualhours.reading.tables.grid import Grid
from annualhours.reading.tables.headings import chosen_sheets, find_header
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import week_columns
from annualhours.reading.words.vocabulary import KNOWN


def read_absence_file(
    reader: Reader, entry: Absences, roster: Roster, year: Year, timeline: range, findings: Findings
) -> Spells:
    """Return the spells in a file. A grid or a calendar is first turned into a list."""
    read = partial(read_absences, entry=entry, roster=roster, year=year, timeline=timeline)
    if entry.file not in reader.frames and is_calendar(data := reader.data(entry)):
        events = calendar_list(data, entry, roster, year, year.days(timeline), findings)
        return read(Table(events, entry, findings))
    grids = reader.grids(entry, findings)
    if (
        year.dated
        and not is_list(grids, entry)
        and (header := leave_grid(chosen_sheets(grids, entry), entry, roster, year, findings))
    ):
        return read(Table(header, entry.model_copy(update={"columns": {}}), findings))
    return reader.under_header(
        partial(find_header, grids, entry, ["worker"]), entry, findings, read
    )


def is_list(grids: list[Grid], entry: Absences) -> bool:
    """Return whether the file has a row for each absence, and not a column for each day."""
    try:
        table = Table(find_header(grids, entry, ["worker"], KNOWN), entry, Findings())
        return bool(time_columns(table)) and len(week_columns(table)) < FEWEST_DAYS
    except InputError:
        return False
