"""These keys say which model is solved, and how."""

from typing import Any, Literal

from pydantic import (
    Field,
    ValidationInfo,
    field_validator,
)

from annualhours.core.operators import CRISP
from annualhours.reading.keys.values import (
    Hours,
    Keys,
    Portion,
    Share,
    refuse_repeats,
)
from annualhours.study.keys.costs import Money
from annualhours.study.keys.extensions import Entries
from annualhours.study.keys.solver import Solver
from annualhours.workforce.operator_names import OPERATORS


class Objective(Keys):
    """These keys define Z, the measure of shortage that is minimised."""

    alpha: Share = Field(0.99, description="α: the weight of the worst relative shortage.")
    equal_shortage: bool = Field(
        False, description="Count the same relative shortage in every task and week, as the paper."
    )


class Fuzzy(Keys):
    """These tolerances make the objective, the annual limits and the demand soft."""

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
        """Return `auto` as None, which leaves P0 to the crisp plan."""
        return None if value == "auto" else value


class OperatorKeys(Keys):
    """These keys list the cells that are solved for each scenario."""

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

    @field_validator("operators")
    @classmethod
    def known_operators(cls, operators: list[str], info: ValidationInfo) -> list[str]:
        """Refuse an unknown operator. With extensions, that waits until their files are read."""
        unknown = [operator for operator in operators if operator not in OPERATORS]
        if unknown and info.data.get("extensions") == {}:
            raise ValueError(f"{unknown[0]} is not one of {', '.join(OPERATORS)}")
        refuse_repeats("operator", operators)
        return operators


class ModelKeys(Keys):
    """These keys say what makes one plan better than another, and which solver finds it."""

    objective: Objective = Objective()
    spare_hours: Literal["follow-demand", "even"] = Field(
        "follow-demand",
        description="Where hours beyond demand go; `even` keeps each person's weeks level.",
    )
    fuzzy: Fuzzy | None = None
    costs: Money | None = None
    solver: Solver = Solver()
