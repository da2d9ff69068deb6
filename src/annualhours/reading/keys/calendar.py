"""The key `calendar` says which days the year holds."""

import re
from datetime import date
from typing import Literal, Self
from zoneinfo import ZoneInfo

from pydantic import (
    Field,
    field_validator,
    model_validator,
)

from annualhours.reading.keys.sources import MOST_WEEKS
from annualhours.reading.keys.values import (
    Keys,
    refuse_repeats,
)

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


NATIONAL = "national"  # in place of a region: the days of the whole country, and no others


class Calendar(Keys):
    start: date | None = Field(None, description="The year's first day. Dated rows need it.")
    end: date | None = Field(
        None, description="Its last day, in place of `weeks`. Weeks then run from Monday to Sunday."
    )
    weeks: int | None = Field(
        None,
        ge=1,
        le=MOST_WEEKS,
        description="Weeks in the year. Without it: 52 if `start` is given, else the demand's last.",
    )
    working_days: list[str] = Field(
        list(DAYS[:5]), min_length=1, description="A day of absence is one of these in its week."
    )

    public_holidays: str | None = Field(
        None, description="A country or region, such as `FR` or `DE-BY`: days off for everyone."
    )
    week_numbers: Literal["calendar", "iso"] | None = Field(
        None,
        description="Whether tables, keys and pages count weeks from `start` (`calendar`, the default) or as `iso`.",
    )
    timezone: str | None = Field(
        None, description="Such as `Europe/Paris`: times that carry an offset are moved into it."
    )

    @model_validator(mode="after")
    def consistent(self) -> Self:
        if not self.start and (self.end or self.public_holidays):
            raise ValueError(f"{'end' if self.end else 'public_holidays'} needs start")
        if not self.start and self.week_numbers == "iso":
            raise ValueError("week_numbers: iso needs start")
        if self.end and self.weeks:
            raise ValueError("give end or weeks, not both")
        if self.start and self.end and not 0 <= (self.end - self.start).days < 7 * (MOST_WEEKS - 1):
            raise ValueError(f"end must be from start to {MOST_WEEKS - 1} weeks after it")
        return self

    @field_validator("public_holidays")
    @classmethod
    def known_place(cls, code: str | None) -> str | None:
        if code is None:
            return None
        import holidays

        country, _, part = code.upper().replace("_", "-").partition("-")
        try:
            parts = {
                region.upper(): region for region in holidays.country_holidays(country).subdivisions
            }
        except (NotImplementedError, AttributeError, TypeError):
            raise ValueError(
                f"{code} is not a known country. Give its code, such as FR or DE-BY"
            ) from None
        parts[NATIONAL.upper()] = NATIONAL
        if part and part not in parts:
            raise ValueError(
                f"{country} has no region {part}, only {', '.join(parts) or 'the whole'}"
            )
        return f"{country}-{parts[part]}" if part else country

    @field_validator("timezone")
    @classmethod
    def known_zone(cls, name: str | None) -> str | None:
        try:
            return name and ZoneInfo(name).key
        except (KeyError, ValueError, OSError):
            raise ValueError(
                f"{name} is not a known time zone. Give its name, such as Europe/Paris"
            ) from None

    @field_validator("start", "end", mode="before")
    @classmethod
    def iso_date(cls, value: object) -> object:
        if value is not None and not re.match(r"(19|2\d)\d\d-\d\d-\d\d", str(value)):
            raise ValueError(f"write the date as YYYY-MM-DD, not {value}")
        return value

    @field_validator("working_days")
    @classmethod
    def day_names(cls, given: list[str]) -> list[str]:
        days = [day.lower()[:3] for day in given]
        if unknown := [day for day in given if day.lower()[:3] not in DAYS]:
            raise ValueError(f"{unknown[0]} is not one of {', '.join(DAYS)}")
        refuse_repeats("day", days)
        return days
