"""These keys say what is made of a study's results."""

from typing import Annotated, Literal

from pydantic import (
    BeforeValidator,
    Field,
)

from annualhours.reading.keys.values import (
    Keys,
    clock_hours,
)


class Export(Keys):
    """These keys shape what is handed out to the staff."""

    step: Annotated[float, BeforeValidator(clock_hours)] = Field(
        0.25, ge=0.001, le=24, description="The workbook's hours are multiples of this."
    )
    language: Literal["en", "fr", "de", "es", "nl", "pt", "it"] = Field(
        "en",
        description="Of the rota, and of each person's page and calendar: `en`, `fr`, `de`, `es`, `nl`, `pt` or `it`.",
    )


class Published(Keys):
    """These files hold the paper's own figures."""

    values: str = Field(description="The paper's Tables 1 and 2, to compare against.")
    model_sizes: str = Field(description="The paper's Table 3.")


class OutputKeys(Keys):
    """These keys choose the figures, tables and handouts that are made of the results."""

    figures: bool = Field(True, description="Draw the journal figures. The report has its own.")
    export: Export = Export()
    published: Published | None = None
