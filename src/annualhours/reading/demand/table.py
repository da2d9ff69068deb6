"""This is a pattern of demand as hours for each task and week, whatever its file looked like."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.reading.keys.year import Year


class DemandOptions(NamedTuple):
    """This is what a demand file leaves open, for the messages about how it fits the staff."""

    label: str = ""  # of the file
    written: tuple[str, ...] = ()  # the heading or value by which the file knows each task
    multipliers: tuple[str, ...] = ()  # the headings of the columns that could be numbers of people
    task_column_offer: str = ""  # a sentence, if an unused column holds the staff's tasks
    unit_in_doubt: bool = False  # a warning already asks for hours_per_unit


@dataclass(frozen=True)
class DemandTable:
    """This holds a pattern's hours, and where its file names each task."""

    tasks: list[str]
    hours: Floats  # by task and week
    places: list[str]  # where each task is named
    unused_columns: dict[str, str]  # the place of each, by its name's key
    weekdays: Floats | None = None  # by task, week and day of the week, if the rows are days
    is_share: bool = False  # of the staff's total year_min, and not hours
    since: int = 0  # the day of its first row
    options: DemandOptions = field(default_factory=DemandOptions)

    def by_day(self, year: Year) -> Floats:
        """Return the hours by task, week and day of the week.

        A week's total is spread evenly over the calendar's working days.
        """
        if self.weekdays is not None:
            return self.weekdays
        days = year.days(range(1, year.length + 1))
        inside = (days >= year.first) & (days < year.stop)
        working = inside & np.array(year.working)[(days - 1) % 7]
        chosen = inside.reshape(-1, 7)
        for better in (working, working & ~year.is_holiday(days)):  # as far as the week has any
            chosen = np.where(
                better.reshape(-1, 7).any(axis=1, keepdims=True), better.reshape(-1, 7), chosen
            )
        return self.hours[:, :, None] * chosen / chosen.sum(axis=1, keepdims=True)
