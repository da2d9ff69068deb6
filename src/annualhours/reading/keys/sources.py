"""These keys of a study name a file, and say how to read it."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    field_validator,
    model_validator,
)

from annualhours.reading.keys.generation import Generate
from annualhours.reading.keys.values import (
    Keys,
    Name,
    PositiveHours,
    as_list,
    name_key,
    percent,
    refuse_repeats,
)
from annualhours.reading.words import months

MOST_WEEKS = 520
OF_GENERATED = ("name", "generate", "replicates", "objective_tolerance")
MOST_PEOPLE = 10_000_000
Treatment = Literal["holiday", "credited", "unpaid", "time-off", "wish", "present"]


class Source(Keys):
    file: str = Field(
        min_length=1, description="CSV, TSV, xlsx, xls, ods, Parquet or ics, relative to the study."
    )
    sheet: str | None = Field(None, description="The sheet's name or number, if several fit.")
    encoding: str | None = Field(None, description="For text that is not Unicode or Windows-1252.")
    decimal: Literal["point", "comma"] | None = Field(
        None, description="`point` or `comma`: settles `1,234` and `1.234`."
    )
    date_order: Literal["day-first", "month-first", "year-first"] | None = Field(
        None, description="`day-first`, `month-first` or `year-first`: settles `01/02/27`."
    )
    language: str | None = Field(None, description="Of the names of months and days, such as `fr`.")
    columns: dict[Name, Name | Annotated[list[Name], Field(min_length=1)] | None] = Field(
        {},
        description="`{our name: the file's heading}`. `null` says that there is none, and `worker` may have a list.",
    )
    names: dict[Name, Name] = Field(
        {}, description="`{a name in this file: the worker that it stands for}`."
    )
    where: dict[
        Name, Annotated[list[str | None], BeforeValidator(as_list), Field(min_length=1)]
    ] = Field({}, description="`{heading: [values]}`: keep only these rows.")
    ignore: Annotated[list[Name], BeforeValidator(as_list)] = Field(
        [], description="Columns known not to matter, by heading or, if they have none, by number."
    )

    @field_validator("columns")
    @classmethod
    def one_heading_each(cls, columns: dict[str, object]) -> dict[str, object]:
        if several := [
            name
            for name, heading in columns.items()
            if isinstance(heading, list) and name != "worker"
        ]:
            raise ValueError(f"{several[0]} should be one heading. Only worker may have several")
        return columns

    @field_validator("language")
    @classmethod
    def known_language(cls, code: str | None) -> str | None:
        if code:
            months.language(code)
        return code

    @model_validator(mode="before")
    @classmethod
    def path_alone(cls, value: Any) -> Any:
        return (
            {"file": value} if isinstance(value, str) and "name" not in cls.model_fields else value
        )


class Demand(Source):
    file: str = Field("", description="Required unless the demand is generated.")
    name: Name = Field(description="The pattern's name in the results.")
    generate: Generate | None = Field(
        None,
        description="In place of `file`: [demand from a seed](../docs/experiments.md#many-years).",
    )
    replicates: int | None = Field(None, ge=1, le=50_000, description="Years to generate.")
    objective_tolerance: float | None = Field(
        None, ge=0, le=1e3, description="P0 for this pattern, in place of `fuzzy.objective`."
    )
    date_column: str | None = Field(None, description="The column of weeks or dates.")
    tasks: dict[Name, Name] | None = Field(
        None,
        min_length=1,
        description="The task columns, or `{task: column}`. In long form, values of `task_column`.",
    )
    task_column: str | None = Field(None, description="Long form: the column that names the task.")
    value_column: str | None = Field(None, description="Long form: the column of amounts.")
    people_column: str | None = Field(
        None, description="The column of people needed, which multiplies each row's amount."
    )
    hours_per_unit: PositiveHours | dict[Name, PositiveHours] = Field(
        1.0, description="Hours of work per unit counted, or `{task: hours}`."
    )
    missing: Literal["error", "zero"] = Field(
        "error", description="`zero` reads missing rows and blank cells as no demand."
    )
    repeated: Literal["error", "sum"] = Field(
        "error", description="`sum` adds up rows for the same time and task."
    )

    count_rows: bool = Field(False, description="Each row is one unit, as in a log of calls.")

    @field_validator("tasks", mode="before")
    @classmethod
    def list_of_tasks(cls, value: Any) -> Any:
        if isinstance(value, list | tuple):
            refuse_repeats("task", map(str, value))
            return {str(task): task for task in value}
        return value

    @model_validator(mode="after")
    def consistent(self) -> Self:
        if bool(self.file) == bool(self.generate):
            raise ValueError("needs the key file, or else generate, and not both")
        if self.names or any(isinstance(heading, list) for heading in self.columns.values()):
            raise ValueError(
                "demand has no workers, so it takes neither names nor a list of headings"
            )
        if self.replicates and not self.generate:
            raise ValueError("replicates needs generate")
        for key, field in type(self).model_fields.items() if self.generate else ():
            if key not in OF_GENERATED and getattr(self, key) != field.default:
                raise ValueError(f"{key} is for reading a file, and this demand is generated")
        refuse_repeats("task", map(name_key, self.tasks or {}))
        refuse_repeats("task column", map(name_key, (self.tasks or {}).values()))
        return self


class Absences(Source):
    credited: Annotated[list[Name], BeforeValidator(as_list)] | None = Field(
        None, description="The kinds that count as worked, such as `[sick, training]`."
    )

    kinds: dict[Name, Treatment] | None = Field(
        None,
        description="`{kind: treatment}`, for every kind in the file: [`holiday`, `credited`, `unpaid`, "
        "`time-off`, `wish` or `present`](../docs/contracts.md#kinds-of-absence).",
    )
    credit: Literal["planned", "average"] = Field(
        "planned",
        description="The hours of `previous_plan`, or always the reference week: `average`.",
    )
    day_count: Literal["working", "calendar"] | None = Field(
        None,
        description="What the column `days` counts: `working` days (the default) or `calendar` days.",
    )

    @model_validator(mode="after")
    def one_treatment_each(self) -> Self:
        others = (kind for kind, how in (self.kinds or {}).items() if how != "credited")
        refuse_repeats(
            "the kind", [*map(name_key, others), *set(map(name_key, self.credited or []))]
        )
        return self


class Timesheet(Source):
    unit: Literal["hours", "minutes", "seconds"] | None = Field(
        None, description="Of a duration that is a plain number: `hours`, `minutes` or `seconds`."
    )
    replaces: bool | None = Field(
        None,
        description="`true`: it stands for all earlier rows of its people, from its first day to its "
        "last. `false`: only for those of the same person and day.",
    )


def one_or_several(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [] if value is None else [value]


def yes_or_names(value: Any) -> Any:
    return (
        value if isinstance(value, bool | list | tuple) or str(value).lower() in YES_NO else [value]
    )


YES_NO = ("true", "false", "yes", "no", "on", "off", "y", "n", "t", "f", "0", "1")
Timesheets = Annotated[list[Timesheet], BeforeValidator(one_or_several)]
Who = Annotated[bool | list[Name], BeforeValidator(yes_or_names)]


class Staff(Source):
    TABLES: ClassVar = (
        *("absences", "week_bounds", "worked", "last_year", "previous_plan"),
        *("carried", "carried_absences", "earlier_contracts", "leavers"),
    )

    name: Name = Field(description="The staff's name in the results.")
    sizes: list[Annotated[int, Field(ge=1, le=MOST_PEOPLE)]] | None = Field(
        None,
        min_length=1,
        description="Headcounts to plan for. Counts are scaled in proportion, by largest remainder.",
    )
    scale_demand: bool = Field(False, description="Demand grows in proportion to the size.")
    levels: dict[Name, Annotated[float, BeforeValidator(percent), Field(ge=0, le=5)]] | None = (
        Field(None, min_length=1, description="`{mark: efficiency}`, for a skill matrix of levels.")
    )
    absences: Absences | None = Field(None, description="Leave and shut-downs.")
    week_bounds: Source | None = Field(None, description="Weekly bounds for single weeks.")
    worked: Timesheets = Field(
        [], description="Hours already worked, in one file or a list; plans the rest."
    )
    last_year: Timesheets = Field(
        [],
        description="Likewise of the weeks before the year, for the limits on runs of weeks and days.",
    )
    carried: Source | None = Field(
        None,
        description="`worker`, `balance` and `leave_carried` from last year. `roll` writes it.",
    )
    carried_absences: Absences | None = Field(
        None,
        description="Absences that began last year. `roll` writes it, so that a new `absences` file "
        "leaves them alone.",
    )
    leavers: Source | None = Field(
        None,
        description="Staff rows, each with its `end`, of people who have left and are no longer in `file`.",
    )
    earlier_contracts: Source | None = Field(
        None,
        description="Staff rows that [ended](../docs/contracts.md#a-change-of-contract) before those in `file` began.",
    )
    previous_plan: Source | None = Field(
        None, description="A plan file or exported workbook to stay close to."
    )
    frozen_weeks: int = Field(
        0, ge=0, le=MOST_WEEKS, description="The next weeks keep the previous plan's hours."
    )

    leave_agreed: Who = Field(
        False,
        description="`true` or a list of workers: the leave that the previous plan proposed is booked.",
    )
    leave_reopened: Who = Field(
        False, description="Likewise: leave ahead that was agreed is only proposed again."
    )

    @model_validator(mode="after")
    def distinct_sizes(self) -> Self:
        refuse_repeats("size", self.sizes or [])
        if self.frozen_weeks and not self.previous_plan:
            raise ValueError("frozen_weeks needs previous_plan, whose hours it keeps")
        if self.leave_agreed and not self.previous_plan:
            raise ValueError("leave_agreed needs previous_plan, whose leave it books")
        return self

    @property
    def sources(self) -> list[Source]:
        return [
            self,
            *(source for name in self.TABLES for source in one_or_several(getattr(self, name))),
        ]
