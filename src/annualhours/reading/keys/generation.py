"""The key `generate` of a demand entry describes demand that is drawn from a seed."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from annualhours.reading.keys.values import Keys, Name, as_list, name_key, percent, refuse_repeats

Ratio = Annotated[float, BeforeValidator(percent), Field(ge=0, le=100)]


class Generate(Keys):
    tasks: Annotated[list[Name], BeforeValidator(as_list)] = Field(
        min_length=1, max_length=200, description="As the staff table names them."
    )
    load: Ratio = Field(1.0, description="All demand, over the staff's total `year_min`.")
    peak: Ratio = Field(
        0.0, description="How far each task's peak rises above its base, such as `30%`."
    )
    width: float = Field(6, gt=0, le=1e3, description="The peak's standard deviation, in weeks.")
    peak_weeks: Annotated[list[float], BeforeValidator(as_list)] | None = Field(
        None,
        description="The week of each task's peak, or one for all. Without it, they are drawn.",
    )
    noise: Annotated[float, BeforeValidator(percent), Field(ge=0, le=1)] = Field(
        0.0, description="Standard deviation of each task and week, such as `4%`."
    )
    seed: int = Field(1, ge=0, le=2**31, description="The same seed gives the same years.")

    @model_validator(mode="after")
    def consistent(self) -> Self:
        refuse_repeats("task", map(name_key, self.tasks))
        if self.peak_weeks is not None and len(self.peak_weeks) not in (1, len(self.tasks)):
            raise ValueError("peak_weeks needs a week for each task, or one for all")
        return self
