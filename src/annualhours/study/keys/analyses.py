"""These keys ask the questions that go beyond a single plan."""

from pydantic import (
    Field,
)

from annualhours.reading.keys.values import (
    Chance,
    Keys,
)


class Stress(Keys):
    """These keys say how the years are sampled in which the forecast is wrong."""

    years: int = Field(200, ge=2, le=10_000, description="Years to sample.")
    seed: int = Field(1, ge=0, le=2**31, description="The same seed gives the same years.")
    demand_error: Chance = Field(
        0, description="Standard deviation of each task and week, such as `10%`."
    )
    level_error: Chance = Field(0, description="Standard deviation of the whole year's level.")
    sickness: Chance = Field(0, description="Each person's chance to miss each week.")


class AnalysisKeys(Keys):
    """Each of these keys turns one analysis on or off."""

    levers: bool = Field(
        False, description="Solve again with each of a list of changes, and rank them."
    )
    stress: Stress | None = None
    gamma_ranges: bool = Field(
        True, description="Find the exact ranges of γ. With `plans: false`, the default is `false`."
    )
    tradeoff: bool = Field(False, description="Trace hours short against overtime.")
    prices: bool = Field(
        False, description="Write what an hour more of each binding limit is worth."
    )
