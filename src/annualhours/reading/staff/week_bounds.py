"""This module reads the table week_bounds, which sets the bounds of single weeks."""

from dataclasses import dataclass

import numpy as np

from annualhours.core.arrays import Floats, Ints
from annualhours.errors import InputError
from annualhours.findings import Findings
from annualhours.reading.keys.year import Year
from annualhours.reading.staff.roster import Roster
from annualhours.reading.tables.amounts import amounts
from annualhours.reading.tables.closing import close_table
from annualhours.reading.tables.table import Table
from annualhours.reading.tables.times import check_numbering, read_times
from annualhours.text.phrases import counted
from annualhours.text.phrases import hours as h

NAMES = "week_min", "week_max"


@dataclass(frozen=True)
class WeekBounds:
    """Week bounds replace the contract's, by worker and week of the timeline."""

    label: str
    rows: Ints  # in the file; 0 where there is none
    values: dict[str, Floats]  # NaN where there is none

    def apply(
        self,
        bounds: dict[str, Floats],
        share: Floats,
        roster: Roster,
        year: Year,
        timeline: range,
        findings: Findings,
    ) -> None:
        """Overwrite `bounds`, which are for full weeks. `share` is how much of each week is available."""
        for name, given in self.values.items():
            bounds[name] = np.where(np.isnan(given), bounds[name], given)
        low, high = (bounds[name] for name in NAMES)
        crossed = np.argwhere(((low > high) | (high > 168)) & (self.rows > 0))
        for i, t in crossed[:1]:
            findings.errors.append(
                f'{self.label}, row {self.rows[i, t]}, column "week": '
                f"worker {roster.quoted(i)} gets week_min {low[i, t]:g} "
                f"and week_max {high[i, t]:g}; they must rise, and stay within 168."
                + f" Likewise {len(crossed) - 1:,} more."
                * (len(crossed) > 1)
            )
        shrunk = np.argwhere((self.rows > 0) & (share < 1) & (share > 0) & (high > 0))
        for i, t in shrunk[:10]:
            before, after = (
                " to ".join(dict.fromkeys(h(bound[i, t] * part) for bound in (low, high)))
                for part in (1, share[i, t])
            )
            findings.warn(
                f"{self.label}, row {self.rows[i, t]}: worker {roster.quoted(i)} "
                f"has {1 - share[i, t]:.0%} of week {year.shown(timeline[t])} off, "
                f"so {before} becomes {after}. The row is for a full week: "
                f"divide it by {share[i, t]:.4g} to keep its hours."
            )
        if len(shrunk) > 10:
            findings.warn(
                f"{self.label}: time off shrinks the bounds of {counted(len(shrunk) - 10, 'more week')}."
            )


def read_week_bounds(table: Table, roster: Roster, year: Year, timeline: range) -> WeekBounds:
    """Return the bounds that a table sets for single weeks. A worker's own row wins over one for `all`."""
    worker = roster.column(table)
    week = table.require("week")
    columns = {
        name: column for name in NAMES if (column := table.find(name, usual=False)) is not None
    }
    if not columns:
        raise InputError(f'{table.place()}: needs a column "week_min" or "week_max".')
    (times,) = read_times(table, [week], year, year_first=True)
    check_numbering(table, week, times, year)
    outside = times.known & ~np.isin(times.week(year), timeline)
    table.leave_out(outside, "outside the calendar")
    times = times.at(~outside)
    values = amounts(table, dict.fromkeys(columns.values(), "hours"))
    places = times.week(year) - timeline.start
    rows, workers = roster.match(table, worker, everyone=True)
    sizes = np.bincount(rows, minlength=len(table)) * times.known
    shape = len(roster.workers), len(timeline)
    bounds = WeekBounds(
        table.label, np.zeros(shape, dtype=int), {name: np.full(shape, np.nan) for name in columns}
    )
    seen: dict[tuple[int, int, int], int] = {}
    for row in np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)].tolist():
        people = workers[np.searchsorted(rows, row) :][: sizes[row]]
        if (earlier := seen.setdefault((people[0], len(people), places[row]), row)) != row:
            table.fault(np.array([row]), week, f"repeats row {table.numbers[earlier]}.")
        bounds.rows[people, places[row]] = table.numbers[row]
        for name, column in columns.items():
            if not np.isnan(values[column][row]):
                bounds.values[name][people, places[row]] = values[column][row]
    close_table(table, ["worker", "week", "year", *NAMES])
    table.findings.listed(table.label, lambda: listing(bounds, roster, year, timeline))
    return bounds


def listing(bounds: WeekBounds, roster: Roster, year: Year, timeline: range) -> dict[str, object]:
    """Return the columns that show the user how the table was understood."""
    i, t = np.nonzero(bounds.rows)
    return {
        "row": bounds.rows[i, t],
        "worker": np.array(roster.workers)[i],
        "week": [year.shown(timeline[n]) for n in t],
        **{name: values[i, t] for name, values in bounds.values.items()},
    }
