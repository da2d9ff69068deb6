"""These keys of a study state the terms of employment: hours, days and leave."""

from typing import Annotated, Self

from pydantic import (
    Field,
    model_validator,
)

from annualhours.reading.keys.sources import MOST_WEEKS
from annualhours.reading.keys.values import (
    DayHours,
    Excess,
    Hours,
    Keys,
    Portion,
    SignedHours,
    WeekHours,
)

BOUNDS = ("week_min", "week_max", "year_min", "year_max")


class Contract(Keys):
    week_min: WeekHours | None = Field(None, description="L_it: the fewest hours in a full week.")
    week_max: WeekHours | None = Field(None, description="U_it: the most hours in a full week.")
    year_min: Hours | None = Field(None, description="L_i: contracted annual hours, net of leave.")
    year_max: Hours | Excess | None = Field(
        None,
        description="U_i: the most annual hours, with overtime; or a share of the person's `year_min`, as `110%`.",
    )
    weekly_overtime: Annotated[WeekHours, Field(gt=0)] | None = Field(
        None,
        description="Hours above this in a week are paid at once, and count only toward `year_max`.",
    )
    week_hours: Annotated[WeekHours, Field(gt=0)] | None = Field(
        None,
        description="A full-timer's week. The staff column `week_hours`, over this, is the fte.",
    )
    balance_min: SignedHours | None = Field(
        None, description="The lowest running balance, such as -40."
    )
    balance_max: SignedHours | None = Field(None, description="The highest running balance.")

    @model_validator(mode="after")
    def in_order(self) -> Self:
        for span in ("week", "year", "balance"):
            low, high = getattr(self, f"{span}_min"), getattr(self, f"{span}_max")
            if low is not None and isinstance(high, float) and low > high:
                raise ValueError(f"{span}_min {low:g} is above {span}_max {high:g}")
        return self


class Rolling(Keys):
    weeks: int = Field(ge=1, le=MOST_WEEKS, description="K: the length of a run of weeks.")
    average: WeekHours = Field(description="h_K: the highest weekly average over any such run.")


class LongWeekKeys(Keys):
    above: WeekHours = Field(description="A week of more hours than this is long.")
    most: int | None = Field(
        None, ge=0, le=MOST_WEEKS, description="The most long weeks in a person's year."
    )
    in_a_row: int | None = Field(
        None, ge=1, le=MOST_WEEKS, description="The most long weeks running."
    )

    @model_validator(mode="after")
    def limits_something(self) -> Self:
        if self.most is None and self.in_a_row is None:
            raise ValueError("needs most or in_a_row")
        return self


class DayKeys(Keys):
    per_week: int = Field(
        7, ge=1, le=7, description="The most days in a week. As a staff column: `days_per_week`."
    )
    day_min: DayHours = Field(
        0.0, description="The fewest hours on a day that is worked. May be a staff column."
    )
    day_max: DayHours = Field(24.0, description="The most hours on a day. May be a staff column.")
    in_a_row: int | None = Field(
        None, ge=1, le=366, description="The most days running. May be a staff column."
    )
    weekends_in_a_row: int | None = Field(
        None,
        ge=0,
        le=52,
        description="The most weekends running with any work; 52 is no limit. May be a staff column.",
    )
    free_sundays: int | None = Field(
        None,
        ge=0,
        le=52,
        description="The fewest in the year, those in leave included. May be a staff column.",
    )

    @model_validator(mode="after")
    def in_order(self) -> Self:
        if self.day_min > self.day_max:
            raise ValueError(f"day_min {self.day_min:g} is above day_max {self.day_max:g}")
        return self


class Window(Keys):
    first: int = Field(1, ge=1, description="Its first week.")
    last: int = Field(MOST_WEEKS, ge=1, description="Its last week.")


class Block(Keys):
    weeks: int = Field(ge=1, le=MOST_WEEKS, description="The length of one unbroken run of leave.")
    first: int = Field(1, ge=1, description="The first week that it may take.")
    last: int = Field(MOST_WEEKS, ge=1, description="The last week that it may take.")

    @model_validator(mode="after")
    def fits(self) -> Self:
        if self.last - self.first + 1 < self.weeks:
            raise ValueError(f"{self.weeks} weeks do not fit in weeks {self.first} to {self.last}")
        return self


class Leave(Keys):
    weeks: float = Field(
        ge=0, le=MOST_WEEKS, description="Each person's entitlement. What is not booked is placed."
    )
    block: Block | None = None
    prefer: Window | None = Field(
        None, description="When people like their leave. Without it: July and August."
    )
    most_away: Annotated[int, Field(ge=1)] | Portion | None = Field(
        None, description="The most people on leave at once, or a share such as `25%`."
    )

    @model_validator(mode="after")
    def holds_block(self) -> Self:
        if self.block and self.block.weeks > self.weeks:
            raise ValueError(
                f"a block of {self.block.weeks} weeks does not fit in {self.weeks:g} weeks of leave"
            )
        return self
