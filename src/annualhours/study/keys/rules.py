"""These keys give the limits that every plan keeps."""

from typing import Self

from pydantic import (
    Field,
    model_validator,
)

from annualhours.reading.keys.terms import Contract, DayKeys, Leave, LongWeekKeys, Rolling
from annualhours.reading.keys.values import (
    Keys,
    refuse_repeats,
)


class RuleKeys(Keys):
    """These keys give the contract, and the rules for runs of weeks, days and leave."""

    contract: Contract = Contract()
    rolling_limits: list[Rolling] = Field([], max_length=20)
    long_weeks: list[LongWeekKeys] = Field([], max_length=5)
    days: DayKeys | None = None
    leave: Leave | None = None

    @property
    def places(self) -> bool:
        """Return whether leave or long weeks are placed for each scenario, before its cells are solved."""
        return bool(self.leave or self.long_weeks)

    @model_validator(mode="after")
    def consistent_rules(self) -> Self:
        """Refuse two limits on the same long weeks, and a window for leave that runs backwards."""
        refuse_repeats("long_weeks: above", (limit.above for limit in self.long_weeks))
        if (window := self.leave and self.leave.prefer) and window.first > window.last:
            raise ValueError(f"leave.prefer: first {window.first} is after last {window.last}")
        return self
