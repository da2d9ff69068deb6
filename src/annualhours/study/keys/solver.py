"""The key `solver`. Each option is tried on its solver, so a wrong one is refused before any job starts."""

import re
from importlib.util import find_spec
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from annualhours.core.solvers.options import SolverOptions
from annualhours.reading.keys.values import Chance, Keys, refuse_repeats

# Options that are not the study's to set, by their names in lower case, and what to do instead.
NOT_OPTIONS = {
    "threads": "set solver.threads instead",
    "time_?limit": "set solver.time_limit instead",
    "output_?flag|log_?file|log_?to_?console": "set solver.log instead",
    "wls.*|cs[a-z]+|cloud.*|computeserver|server.*|tokenserver|tsport|license.*|username": (
        "belongs in gurobi.lic. A study is stored with its results, so it must hold no credentials"
    ),
    "mipgap|mip_rel_gap": "set solver.gap instead",
    "memlimit": "cannot be set once a session has started. Set SoftMemLimit instead",
}


def option_text(value: Any) -> Any:
    return str(value).lower() if isinstance(value, bool) else value


Values = dict[Annotated[str, Field(pattern=r"^\w+$")], Annotated[str, BeforeValidator(option_text)]]


class Options(Keys):
    gurobi: Values = Field({}, description="Gurobi's parameters, such as `{MIPFocus: 1}`.")
    highs: Values = Field({}, description="HiGHS's options, such as `{mip_heuristic_effort: 0.2}`.")

    @field_validator("gurobi", "highs")
    @classmethod
    def known_to_solver(cls, given: dict[str, str], info: Any) -> dict[str, str]:
        refuse_repeats("the option", map(str.lower, given))
        for name, text in given.items():
            if fault := fault_in(info.field_name, name, text):
                raise ValueError(f"{name}: {fault}")
        return given


def fault_in(solver: str, name: str, text: str) -> str | None:
    for pattern, advice in NOT_OPTIONS.items():
        if re.fullmatch(pattern, name.lower()):
            return advice
    if solver == "highs":
        from annualhours.core.solvers import highs

        return highs.fault_in_option(name, text)
    if not find_spec("gurobipy"):
        return None
    from annualhours.core.solvers import gurobi

    return gurobi.fault_in_option(name, text)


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
            for solver, own in self.options
            for name, value in sorted(own.items())
        )
        return SolverOptions(**self.model_dump(exclude={"options"}), options=tuple(given))
