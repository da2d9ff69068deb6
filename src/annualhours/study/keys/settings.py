"""The keys of a study. These models, with `sources`, are the one source of its checks and its docs."""

import math
import re
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from annualhours.core.operators import CRISP, FUZZY, HEDGED, LEAST_COST, OPERATORS, has_gamma
from annualhours.reading.keys.calendar import Calendar
from annualhours.reading.keys.sources import Demand, Source, Staff
from annualhours.reading.keys.terms import Contract, DayKeys, Leave, LongWeekKeys, Rolling
from annualhours.reading.keys.values import (
    Chance,
    Hours,
    Keys,
    Name,
    Portion,
    PositiveHours,
    Rate,
    Share,
    clock_hours,
    name_key,
    percent,
    refuse_repeats,
)
from annualhours.study.keys.extensions import Entries
from annualhours.study.keys.solver import Solver

MOST_CELLS, MOST_WITHOUT_PLANS = 20_000, 1_000_000
MOST_SCENARIOS = 50_000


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
    demand: Hours | Portion = Field(
        0.0,
        description="P3: hours per task and week that may go uncounted, or a share such as `5%`.",
    )

    @field_validator("objective", mode="before")
    @classmethod
    def automatic(cls, value: Any) -> Any:
        return None if value == "auto" else value


class Tier(Keys):
    up_to: PositiveHours | None = Field(
        None, description="A person's hours above `year_min` at which it ends."
    )
    rate: Rate = Field(description="Per hour. `overtime` may also be just one rate.")


class Temporary(Keys):
    rate: Rate = Field(description="Per hour worked by temporary staff.")
    efficiency: Annotated[float, BeforeValidator(percent), Field(gt=0, le=5)] = Field(
        1.0, description="Theirs, on any task."
    )
    week_max: Hours | None = Field(
        None, description="The most of their hours in a week, over all tasks."
    )


class Money(Keys):
    short: Rate | dict[Name, Rate] = Field(description="Per uncovered hour, or `{task: rate}`.")
    overtime: list[Tier] = Field([], max_length=20)
    temporary: Temporary | None = None
    contracted: Rate = Field(
        0.0, description="Per hour of `year_min`, so that sizes can be compared."
    )

    @field_validator("overtime", mode="before")
    @classmethod
    def one_rate(cls, value: Any) -> Any:
        return (
            value
            if isinstance(value, list | tuple)
            else [value if isinstance(value, dict) else {"rate": value}]
        )

    @field_validator("overtime")
    @classmethod
    def rising(cls, tiers: list[Tier]) -> list[Tier]:
        if [tier.up_to is None for tier in tiers] != [False] * (len(tiers) - 1) + [True] * bool(
            tiers
        ):
            raise ValueError("every tier needs up_to, except the last, which runs to year_max")
        for one, following in pairwise(tiers):
            if following.rate < one.rate:
                raise ValueError(
                    f"the rate falls from {one.rate:g} to {following.rate:g}, and tiers must rise"
                )
            if (following.up_to or math.inf) <= (one.up_to or 0):
                raise ValueError(f"up_to must rise, but {following.up_to:g} follows {one.up_to:g}")
        return tiers


class Stress(Keys):
    years: int = Field(200, ge=2, le=10_000, description="Years to sample.")
    seed: int = Field(1, ge=0, le=2**31, description="The same seed gives the same years.")
    demand_error: Chance = Field(
        0, description="Standard deviation of each task and week, such as `10%`."
    )
    level_error: Chance = Field(0, description="Standard deviation of the whole year's level.")
    sickness: Chance = Field(0, description="Each person's chance to miss each week.")


class Export(Keys):
    step: Annotated[float, BeforeValidator(clock_hours)] = Field(
        0.25, ge=0.001, le=24, description="The workbook's hours are multiples of this."
    )
    language: Literal["en", "fr", "de", "es", "nl", "pt", "it"] = Field(
        "en",
        description="Of the rota, and of each person's page and calendar: `en`, `fr`, `de`, `es`, `nl`, `pt` or `it`.",
    )


class Published(Keys):
    values: str = Field(description="The paper's Tables 1 and 2, to compare against.")
    model_sizes: str = Field(description="The paper's Table 3.")


class Settings(Keys):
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
    extensions: Entries = Field(
        {},
        description="`{name: {file: ramp.py, ...}}`: [your own model](../docs/extending.md), and its settings.",
    )
    operators: list[str] = Field(
        [CRISP],
        min_length=1,
        description=f"Any of {', '.join(f'`{o}`' for o in OPERATORS)}, or an extension's.",
    )
    gammas: list[Share] = Field(
        [], description="Values of γ for fuzzy-and, fuzzy-com and the operators of extensions."
    )
    contract: Contract = Contract()
    rolling_limits: list[Rolling] = Field([], max_length=20)
    long_weeks: list[LongWeekKeys] = Field([], max_length=5)
    days: DayKeys | None = None
    leave: Leave | None = None
    objective: Objective = Objective()
    spare_hours: Literal["follow-demand", "even"] = Field(
        "follow-demand",
        description="Where hours beyond demand go; `even` keeps each person's weeks level.",
    )
    fuzzy: Fuzzy | None = None
    costs: Money | None = None
    solver: Solver = Solver()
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
    figures: bool = Field(True, description="Draw the journal figures. The report has its own.")
    export: Export = Export()
    published: Published | None = None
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

    @property
    def places(self) -> bool:
        """Whether anything is placed once for each scenario, before its cells are solved."""
        return bool(self.leave or self.long_weeks)

    @property
    def sources(self) -> list[Source]:
        """Every table that the study reads."""
        staff = (source for entry in self.staff for source in entry.sources)
        return [own for own in (*self.demand, *staff, self.design) if own and own.file]

    def softens(self, operator: str) -> bool:
        """Whether the operator's model has the fuzzy tolerances. An extension's has if the study gives any."""
        return operator in FUZZY or (operator not in OPERATORS and self.fuzzy is not None)

    def output_folder(self, study_file: Path | None) -> Path:
        return Path(self.output or f"results/{study_file.stem if study_file else 'study'}")

    def size_fault(self, points: int = 1) -> str | None:
        """Given the rows of the design."""
        years = sum(entry.replicates or 1 for entry in self.demand)
        staffs = sum(len(entry.sizes or [0]) for entry in self.staff)
        scenarios = years * staffs * points * math.prod(map(len, self.sweep.values()))
        cells = scenarios * sum(len(self.gammas) if has_gamma(o) else 1 for o in self.operators)
        if scenarios > MOST_SCENARIOS:
            return f"the grid has {scenarios:,} scenarios, and the limit is {MOST_SCENARIOS:,}"
        if cells > (most := MOST_CELLS if self.plans else MOST_WITHOUT_PLANS):
            more = f". With plans: false, it is {MOST_WITHOUT_PLANS:,}" * self.plans
            return f"the grid has {cells:,} cells, and the limit is {most:,}{more}"
        return None

    @model_validator(mode="before")
    @classmethod
    def lean_without_plans(cls, keys: Any) -> Any:
        lean = isinstance(keys, dict) and str(keys.get("plans")).lower() in (
            "false",
            "no",
            "off",
            "0",
        )
        return {"gamma_ranges": False} | keys if lean else keys

    @field_validator("output")
    @classmethod
    def no_braces(cls, value: str | None) -> str | None:
        if value and re.search(r"[{}\x00-\x1f]|<\w+>", value):
            raise ValueError("cannot hold { } or <name>, which Snakemake reads as placeholders")
        return value

    @field_validator("operators")
    @classmethod
    def known_operators(cls, operators: list[str], info: ValidationInfo) -> list[str]:
        """Those of extensions are known only once their files are read."""
        unknown = [operator for operator in operators if operator not in OPERATORS]
        if unknown and info.data.get("extensions") == {}:
            raise ValueError(f"{unknown[0]} is not one of {', '.join(OPERATORS)}")
        refuse_repeats("operator", operators)
        return operators

    @model_validator(mode="after")
    def consistent(self) -> Self:
        refuse_repeats("gammas: the value", self.gammas)
        refuse_repeats("demand: the name", (name_key(entry.name) for entry in self.demand))
        refuse_repeats("staff: the name", (name_key(entry.name) for entry in self.staff))
        refuse_repeats("long_weeks: above", (limit.above for limit in self.long_weeks))
        if self.days and not self.calendar.start:
            raise ValueError("days needs calendar.start, for their dates")
        if (window := self.leave and self.leave.prefer) and window.first > window.last:
            raise ValueError(f"leave.prefer: first {window.first} is after last {window.last}")
        for operator in self.operators:
            if operator == LEAST_COST and self.costs is None:
                raise ValueError(f"{operator} needs the key costs, with its rates")
            if operator == HEDGED and self.stress is None:
                raise ValueError(
                    f"{operator} needs the key stress, with the errors to hedge against, such as demand_error: 10%"
                )
            if operator in FUZZY and self.fuzzy is None:
                raise ValueError(f"{operator} needs the key fuzzy, with its tolerances")
            if operator in FUZZY and has_gamma(operator) and not self.gammas:
                raise ValueError(f"{operator} needs the key gammas, with at least one value")
        if fault := self.size_fault():
            raise ValueError(fault)
        return self
