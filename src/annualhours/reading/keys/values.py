"""These are the kinds of value that a study's keys take."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

CHOOSE = "<choose>"  # a gap in a line that a message offers


class Quoted(str):
    """This is text that the study has in quotes, so that it stays text whatever it looks like."""


def name_key(name: str) -> str:
    """Return the form in which names match, whatever their letter case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def clock_hours(value: Any) -> Any:
    """Return 37.5 for `37:30`, and any other value as it is."""
    if isinstance(value, str) and (clock := re.fullmatch(r"(\d+):([0-5]\d)(?::([0-5]\d))?", value)):
        return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
    return value


def signed_hours(value: Any) -> Any:
    hours = clock_hours(value[1:]) if isinstance(value, str) and value.startswith("-") else None
    return -hours if isinstance(hours, float) else clock_hours(value)


def percent(value: Any) -> Any:
    """Return 0.05 for `5%`, and any other value as it is."""
    if isinstance(value, str) and re.fullmatch(r"-?\d+(\.\d+)? ?%", value):
        return float(value[:-1]) / 100
    return value


def as_list(value: Any) -> Any:
    items = value if isinstance(value, list | tuple) else [value]
    return [str(item) if isinstance(item, bool) else item for item in items]


def refuse_repeats(what: str, values: Iterable[object]) -> None:
    for value, times in Counter(values).items():
        if times > 1:
            raise ValueError(f"{what} {value} is given more than once")


Hours = Annotated[float, BeforeValidator(clock_hours), Field(ge=0, le=1e9)]
WeekHours = Annotated[float, BeforeValidator(clock_hours), Field(ge=0, le=168)]
DayHours = Annotated[float, BeforeValidator(clock_hours), Field(ge=0, le=24)]
PositiveHours = Annotated[float, BeforeValidator(clock_hours), Field(gt=0, le=1e6)]
Share = Annotated[float, Field(ge=0, le=1)]
SignedHours = Annotated[float, BeforeValidator(signed_hours), Field(ge=-1e6, le=1e6)]
Portion = Annotated[str, Field(pattern=r"^(100|\d{1,2}(\.\d+)?) ?%$")]  # never a bare number
Chance = Annotated[float, BeforeValidator(percent), Field(ge=0, le=1)]
Excess = Annotated[str, Field(pattern=r"^[1-9]\d\d(\.\d+)? ?%$")]  # 100% or more
Rate = Annotated[float, Field(ge=0, le=1e12)]
Name = Annotated[str, Field(min_length=1, max_length=200)]


class Keys(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        defer_build=True,  # most keys are only ever checked as part of the whole study
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        str_strip_whitespace=True,
    )
