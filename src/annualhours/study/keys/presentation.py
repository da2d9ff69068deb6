"""These keys say how a study's results are shown. None of them changes a cell."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from annualhours.reading.keys.values import Keys, Name, as_list, refuse_repeats

BUILT_IN_TABLES = (
    *("table-1", "table-2", "table-3", "table-4"),
    *("comparisons", "published", "headline", "options", "effects"),
)
Columns = Annotated[list[Name], BeforeValidator(as_list)]


class UserTable(Keys):
    rows: Columns = Field([], description="The summary's keys that run down, such as `demand`.")
    columns: Columns = Field([], description="The keys that run across, such as `operator`.")
    values: Columns = Field(
        min_length=1, description="The summary's figures to show, such as `z` or `hours_short`."
    )
    caption: str | None = Field(None, description="Without it: the table's name.")

    @model_validator(mode="after")
    def each_column_once(self) -> Self:
        refuse_repeats("the column", [*self.rows, *self.columns, *self.values])
        return self


def check_table_names(tables: dict[str, UserTable]) -> dict[str, UserTable]:
    """Return the tables, if each name can serve as a file's name and as a LaTeX label."""
    for name in tables:
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}", name):
            raise ValueError(
                f'"{name}" names files, so use up to 60 of a-z, A-Z, 0-9, - and _. '
                "The caption can hold any text"
            )
        if name.lower() in BUILT_IN_TABLES:
            raise ValueError(f"{name} is the name of a built-in table, so choose another")
    refuse_repeats("the name", (name.lower() for name in tables))
    return tables


class PresentationKeys(Keys):
    report: Literal["research", "planning"] | None = Field(
        None,
        description="`research` or `planning`: whom the report and the console address. Without it: "
        "`research` if the study has `published`, a sweep, a design, replicates or an extension.",
    )
    model_times: bool = Field(
        False,
        description="Time each operator's model worker by worker, for Figure 10. "
        "Without it, Figure 10 shows whole cells.",
    )
    labels: dict[Name, Name] = Field(
        {}, description="`{name: label}`: what the tables and figures call a name or a column."
    )
    tables: Annotated[dict[str, UserTable], AfterValidator(check_table_names)] = Field(
        {}, description="`{name: {rows, columns, values, caption}}`: tables of your own."
    )
