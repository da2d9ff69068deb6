"""The key `costs` gives the rates of shortage, overtime and temporary staff."""

import math
from itertools import pairwise
from typing import Annotated, Any

from pydantic import (
    BeforeValidator,
    Field,
    field_validator,
)

from annualhours.reading.keys.values import (
    Hours,
    Keys,
    Name,
    PositiveHours,
    Rate,
    percent,
)


class Tier(Keys):
    """A tier is a band of a person's overtime that has one rate."""

    up_to: PositiveHours | None = Field(
        None, description="A person's hours above `year_min` at which it ends."
    )
    rate: Rate = Field(description="Per hour. `overtime` may also be just one rate.")


class Temporary(Keys):
    """Temporary staff can be hired by the hour."""

    rate: Rate = Field(description="Per hour worked by temporary staff.")
    efficiency: Annotated[float, BeforeValidator(percent), Field(gt=0, le=5)] = Field(
        1.0, description="Theirs, on any task."
    )
    week_max: Hours | None = Field(
        None, description="The most of their hours in a week, over all tasks."
    )


class Money(Keys):
    """These rates put a price on a plan."""

    short: Rate | dict[Name, Rate] = Field(description="Per uncovered hour, or `{task: rate}`.")
    overtime: list[Tier] = Field([], max_length=20)
    temporary: Temporary | None = None
    contracted: Rate = Field(
        0.0, description="Per hour of `year_min`, so that sizes can be compared."
    )

    @field_validator("overtime", mode="before")
    @classmethod
    def one_rate(cls, value: Any) -> Any:
        """Return a single rate, or a single tier, as a list of one tier."""
        if isinstance(value, list | tuple):
            return value
        return [value if isinstance(value, dict) else {"rate": value}]

    @field_validator("overtime")
    @classmethod
    def rising(cls, tiers: list[Tier]) -> list[Tier]:
        """Refuse tiers whose ends or rates do not rise."""
        if tiers and (tiers[-1].up_to or not all(tier.up_to for tier in tiers[:-1])):
            raise ValueError("every tier needs up_to, except the last, which runs to year_max")
        for one, following in pairwise(tiers):
            if following.rate < one.rate:
                raise ValueError(
                    f"the rate falls from {one.rate:g} to {following.rate:g}, and tiers must rise"
                )
            if (following.up_to or math.inf) <= (one.up_to or 0):
                raise ValueError(f"up_to must rise, but {following.up_to:g} follows {one.up_to:g}")
        return tiers
