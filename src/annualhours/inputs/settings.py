"""The keys of a study. These models are the one source of its validation and of config/README.md."""

import math
import re
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    create_model,
    field_validator,
    model_validator,
)

from annualhours.analyses import ANALYSES
from annualhours.inputs.keys import (
    Hours,
    Keys,
    Name,
    PositiveHours,
    Share,
    WeekHours,
    clock_hours,
    name_key,
    refuse_repeats,
)
from annualhours.model.operators import CRISP, OPERATORS, has_gamma

MOST_WEEKS = 520
MOST_CELLS = 20_000
MOST_SWEPT = 1_000  # combinations of values
MOST_PEOPLE = 10_000_000
DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
BOUNDS = ("week_min", "week_max", "year_min", "year_max")


class Source(Keys):
    file: str = Field(min_length=1, description="CSV, TSV, xlsx or Parquet, relative to the study.")
    sheet: str | None = Field(None, description="The sheet's name or number, if several fit.")
    encoding: str | None = Field(None, description="For text that is not Unicode or Windows-1252.")
    decimal: Literal["point", "comma"] | None = Field(
        None, description="`point` or `comma`: settles `1,234` and `1.234`."
    )
    date_order: Literal["day-first", "month-first"] | None = Field(
        None, description="`day-first` or `month-first`: settles `01/02/2027`."
    )

    @model_validator(mode="before")
    @classmethod
    def path_alone(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) and cls is Source else value


class Demand(Source):
    name: Name = Field(description="The pattern's name in the results.")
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
    hours_per_unit: PositiveHours | dict[Name, PositiveHours] = Field(
        1.0, description="Hours of work per unit counted, or `{task: hours}`."
    )
    missing: Literal["error", "zero"] = Field(
        "error", description="`zero` reads missing rows and blank cells as no demand."
    )
    repeated: Literal["error", "sum"] = Field(
        "error", description="`sum` adds up rows for the same time and task."
    )

    @field_validator("tasks", mode="before")
    @classmethod
    def list_of_tasks(cls, value: Any) -> Any:
        if isinstance(value, list | tuple):
            refuse_repeats("task", map(str, value))
            return {str(task): task for task in value}
        return value

    @model_validator(mode="after")
    def distinct_tasks(self) -> Self:
        refuse_repeats("task", map(name_key, self.tasks or {}))
        refuse_repeats("task column", map(name_key, (self.tasks or {}).values()))
        return self


class Staff(Source):
    name: Name = Field(description="The staff's name in the results.")
    sizes: list[Annotated[int, Field(ge=1, le=MOST_PEOPLE)]] | None = Field(
        None,
        min_length=1,
        description="Headcounts to plan for. Counts are scaled in proportion, by largest remainder.",
    )
    scale_demand: bool = Field(False, description="Demand grows in proportion to the size.")
    absences: Source | None = Field(None, description="Leave and shut-downs.")
    week_bounds: Source | None = Field(None, description="Weekly bounds for single weeks.")
    worked: Source | None = Field(None, description="Hours already worked; plans the rest.")
    previous_plan: Source | None = Field(
        None, description="A plan file or exported workbook to stay close to."
    )

    @model_validator(mode="after")
    def distinct_sizes(self) -> Self:
        refuse_repeats("size", self.sizes or [])
        return self

    @property
    def sources(self) -> list[Source]:
        extras = self.absences, self.week_bounds, self.worked, self.previous_plan
        return [self, *filter(None, extras)]


class Calendar(Keys):
    start: date | None = Field(None, description="The first day of week 1. Dated rows need it.")
    weeks: int | None = Field(
        None,
        ge=1,
        le=MOST_WEEKS,
        description="Weeks in the year. Without it: 52 if `start` is given, else the demand's last.",
    )
    working_days: list[str] = Field(
        list(DAYS[:5]), min_length=1, description="A day of absence is one of these in its week."
    )

    @field_validator("start", mode="before")
    @classmethod
    def iso_date(cls, value: Any) -> Any:
        if value is not None and not re.match(r"(19|2\d)\d\d-\d\d-\d\d", str(value)):
            raise ValueError(f"write the date as YYYY-MM-DD, not {value}")
        return value

    @field_validator("working_days")
    @classmethod
    def day_names(cls, given: list[str]) -> list[str]:
        days = [day.lower()[:3] for day in given]
        if unknown := [day for day in given if day.lower()[:3] not in DAYS]:
            raise ValueError(f"{unknown[0]} is not one of {', '.join(DAYS)}")
        refuse_repeats("day", days)
        return days


class Contract(Keys):
    week_min: WeekHours | None = Field(None, description="L_it: the fewest hours in a full week.")
    week_max: WeekHours | None = Field(None, description="U_it: the most hours in a full week.")
    year_min: Hours | None = Field(None, description="L_i: contracted annual hours, net of leave.")
    year_max: Hours | None = Field(None, description="U_i: the most annual hours, with overtime.")

    @model_validator(mode="after")
    def in_order(self) -> Self:
        for span in ("week", "year"):
            low, high = getattr(self, f"{span}_min"), getattr(self, f"{span}_max")
            if low is not None and high is not None and low > high:
                raise ValueError(f"{span}_min {low:g} is above {span}_max {high:g}")
        return self


class Rolling(Keys):
    weeks: int = Field(ge=1, le=MOST_WEEKS, description="K: the length of a run of weeks.")
    average: WeekHours = Field(description="h_K: the highest weekly average over any such run.")


class Objective(Keys):
    alpha: Share = Field(0.99, description="α: the weight of the worst relative shortage.")
    equal_shortage: bool = Field(
        False, description="Count the same relative shortage in every task and week, as the paper."
    )


class Fuzzy(Keys):
    aspiration: float = Field(0, ge=0, le=1e3, description="Z1: the Z that satisfies fully.")
    objective: float | None = Field(
        None,
        ge=0,
        le=1e3,
        description="P0, or `auto` (the default): the crisp Z less the aspiration, at least 0.",
    )
    year_max: Hours = Field(0, description="P1: hours tolerated above `year_max`.")
    year_min: Hours = Field(0, description="P2: hours tolerated below `year_min`.")
    demand: Hours | Annotated[str, Field(pattern=r"^(100|\d{1,2}(\.\d+)?) ?%$")] = Field(
        0.0,
        description="P3: hours per task and week that may go uncounted, or a share such as `5%`.",
    )

    @field_validator("objective", mode="before")
    @classmethod
    def automatic(cls, value: Any) -> Any:
        return None if value == "auto" else value


class Solver(Keys):
    name: Literal["auto", "gurobi", "highs"] = Field(
        "auto", description="`gurobi`, `highs`, or `auto`: Gurobi where a licence serves."
    )
    pool: bool = Field(True, description="Solve identical workers as one. Exact.")
    threads: int = Field(1, ge=1, le=1024, description="Threads per solve.")
    time_limit: float | None = Field(None, gt=0, le=1e8, description="Seconds per cell.")


class Export(Keys):
    step: Annotated[float, BeforeValidator(clock_hours)] = Field(
        0.25, ge=0.001, le=24, description="The workbook's hours are multiples of this."
    )


class Published(Keys):
    values: str = Field(description="The paper's Tables 1 and 2, to compare against.")
    model_sizes: str = Field(description="The paper's Table 3.")


class Core(Keys):
    output: str | None = Field(
        None,
        min_length=1,
        description="The results folder, relative to the working directory. "
        "Without it: `results/` and the study file's name.",
    )
    calendar: Calendar = Calendar()
    demand: list[Demand] = Field(min_length=1)
    staff: list[Staff] = Field(min_length=1)
    operators: list[str] = Field(
        [CRISP], min_length=1, description=f"Any of {', '.join(f'`{o}`' for o in OPERATORS)}."
    )
    gammas: list[Share] = Field([], description="Values of γ for fuzzy-and and fuzzy-com.")
    contract: Contract = Contract()
    rolling_limits: list[Rolling] = Field([], max_length=20)
    objective: Objective = Objective()
    spare_hours: Literal["follow-demand", "even"] = Field(
        "follow-demand",
        description="Where hours beyond demand go; `even` keeps each person's weeks level.",
    )
    fuzzy: Fuzzy | None = None
    solver: Solver = Solver()
    sweep: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field(
        {},
        description="`{key: [values]}`: [crosses the grid](../docs/workflow.md#sweeps) with them.",
    )
    figures: bool = Field(True, description="Draw the journal figures. The report has its own.")
    export: Export = Export()
    published: Published | None = None

    def output_folder(self, study_file: Path | None) -> Path:
        return Path(self.output or f"results/{study_file.stem if study_file else 'study'}")

    @field_validator("output")
    @classmethod
    def no_braces(cls, value: str | None) -> str | None:
        if value and re.search(r"[{}\x00-\x1f]|<\w+>", value):
            raise ValueError("cannot hold { } or <name>, which Snakemake reads as placeholders")
        return value

    @field_validator("operators")
    @classmethod
    def known_operators(cls, operators: list[str]) -> list[str]:
        if unknown := [operator for operator in operators if operator not in OPERATORS]:
            raise ValueError(f"{unknown[0]} is not one of {', '.join(OPERATORS)}")
        refuse_repeats("operator", operators)
        return operators

    @model_validator(mode="after")
    def consistent(self) -> Self:
        refuse_repeats("gammas: the value", self.gammas)
        refuse_repeats("demand: the name", (name_key(entry.name) for entry in self.demand))
        refuse_repeats("staff: the name", (name_key(entry.name) for entry in self.staff))
        for operator in self.operators:
            if operator != CRISP and self.fuzzy is None:
                raise ValueError(f"{operator} needs the key fuzzy, with its tolerances")
            if has_gamma(operator) and not self.gammas:
                raise ValueError(f"{operator} needs the key gammas, with at least one value")
        staffs = sum(len(entry.sizes or [0]) for entry in self.staff)
        options = sum(len(self.gammas) if has_gamma(o) else 1 for o in self.operators)
        if (swept := math.prod(map(len, self.sweep.values()))) > MOST_SWEPT:
            raise ValueError(
                f"the sweep has {swept:,} combinations, and the limit is {MOST_SWEPT:,}"
            )
        if (cells := len(self.demand) * staffs * options * swept) > MOST_CELLS:
            raise ValueError(f"the grid has {cells:,} cells, and the limit is {MOST_CELLS:,}")
        return self


if TYPE_CHECKING:

    class Settings(Core):
        def __getattr__(self, analysis: str) -> Any: ...

else:
    own_keys = {name: analysis.key for name, analysis in ANALYSES.items() if analysis.key}
    Settings = create_model("Settings", __base__=Core, __module__=__name__, **own_keys)
