"""These keys turn a study into an experiment over many scenarios."""

from typing import Annotated, Any

from pydantic import (
    Field,
)

from annualhours.reading.keys.sources import Source
from annualhours.reading.keys.values import (
    Keys,
)


class ExperimentKeys(Keys):
    """These keys give the values that are varied, and say whether each plan is kept."""

    sweep: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field(
        {},
        description="`{key: [values]}`: [crosses the grid](../docs/experiments.md#sweeps) with them.",
    )
    design: Source | None = Field(
        None,
        description="A [table of points](../docs/experiments.md#any-design), whose headings are keys as in `sweep`.",
    )
    plans: bool = Field(
        True,
        description="`false` keeps [each cell's figures, but not its plan](../docs/experiments.md#large-grids).",
    )
