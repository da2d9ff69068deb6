"""These keys say which tables a study reads, and where it writes its results."""

import re
from pathlib import Path
from typing import Annotated

from pydantic import (
    BeforeValidator,
    Field,
    field_validator,
)

from annualhours.reading.keys.calendar import Calendar
from annualhours.reading.keys.sources import Demand, Staff
from annualhours.reading.keys.values import (
    Keys,
    percent,
)


class FileKeys(Keys):
    """These keys name the study's year, its tables and its folder of results."""

    output: str | None = Field(
        None,
        min_length=1,
        description="The results folder, relative to the working directory. "
        "Without it: `results/` and the study file's name.",
    )
    calendar: Calendar = Calendar()
    demand: list[Demand] = Field(min_length=1)
    demand_scale: Annotated[float, BeforeValidator(percent), Field(gt=0, le=1e6)] = Field(
        1.0, description="Multiplies all demand."
    )
    staff: list[Staff] = Field(min_length=1)
    written_for: str | None = Field(
        None,
        pattern=r"^\d+\.\d+(\.\d+)?$",
        description="A release, such as `0.3`. Its [words](../docs/tables.md#words) need no confirming.",
    )

    def demand_named(self, name: str) -> Demand:
        """Return the entry of `demand` that has this name."""
        return next(entry for entry in self.demand if entry.name == name)

    def output_folder(self, study_file: Path | None) -> Path:
        """Return the folder of results, which is named after the study file unless `output` is given."""
        return Path(self.output or f"results/{study_file.stem if study_file else 'study'}")

    @field_validator("output")
    @classmethod
    def no_braces(cls, value: str | None) -> str | None:
        """Refuse a folder whose name Snakemake would read as a pattern."""
        if value and re.search(r"[{}\x00-\x1f]|<\w+>", value):
            raise ValueError("cannot hold { } or <name>, which Snakemake reads as placeholders")
        return value
