"""The key `solver` chooses the solver of a study, and sets its limits and options."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from annualhours.core.solvers.options import SolverOptions
from annualhours.reading.keys.values import Chance, Keys, refuse_repeats
from annualhours.study.keys.solver_options import fault_in_option


def option_text(value: object) -> object:
    """Return YAML's true or false as the text that the solvers take, and any other value as it is."""
    return str(value).lower() if isinstance(value, bool) else value


Values = dict[Annotated[str, Field(pattern=r"^\w+$")], Annotated[str, BeforeValidator(option_text)]]


class Options(Keys):
    gurobi: Values = Field({}, description="Gurobi's parameters, such as `{MIPFocus: 1}`.")
    highs: Values = Field({}, description="HiGHS's options, such as `{mip_heuristic_effort: 0.2}`.")

    @field_validator("gurobi", "highs")
    @classmethod
    def known_to_solver(cls, given: dict[str, str], info: ValidationInfo) -> dict[str, str]:
        refuse_repeats("the option", map(str.lower, given))
        for name, text in given.items():
            if fault := fault_in_option(str(info.field_name), name, text):
                raise ValueError(f"{name}: {fault}")
        return given


class Solver(Keys):
    name: Literal["auto", "gurobi", "highs"] = Field(
        "auto", description="`gurobi`, `highs`, or `auto`: Gurobi where a licence serves."
    )
    pool: bool = Field(True, description="Solve identical workers as one. Exact.")
    threads: int = Field(
        1, ge=1, le=1024, description="Threads per solve, or the run's cores if those are fewer."
    )
    time_limit: float | None = Field(None, gt=0, le=1e8, description="Seconds per cell.")
    licence_wait: float = Field(
        600, ge=0, le=1e6, description="Seconds to wait for a Gurobi licence that is busy."
    )
    log: bool = Field(False, description="Write the solver's own log into each job's log.")
    options: Options = Options()
    gap: Chance = Field(
        1e-4,
        description="How near the best a plan with integer variables must be, such as `0.01%`.",
    )

    @property
    def resolved(self) -> SolverOptions:
        given = (
            (solver, name, value)
            for solver, values in self.options
            for name, value in sorted(values.items())
        )
        return SolverOptions(**self.model_dump(exclude={"options"}), options=tuple(given))
