"""A study's keys are pydantic models, which are the one source of its checks, schema and docs."""

import math
from typing import Any, Self

from pydantic import (
    model_validator,
)

from annualhours.core.operators import FUZZY
from annualhours.reading.keys.sources import Source
from annualhours.reading.keys.values import (
    name_key,
    refuse_repeats,
)
from annualhours.study.keys.analyses import AnalysisKeys
from annualhours.study.keys.experiments import ExperimentKeys
from annualhours.study.keys.files import FileKeys
from annualhours.study.keys.model import ModelKeys, OperatorKeys
from annualhours.study.keys.outputs import OutputKeys
from annualhours.study.keys.presentation import PresentationKeys
from annualhours.study.keys.rules import RuleKeys
from annualhours.workforce.operator_names import HEDGED, LEAST_COST, OPERATORS, has_gamma

MOST_CELLS = 20_000
MOST_WITHOUT_PLANS = 1_000_000
MOST_SCENARIOS = 50_000


# pydantic lists the keys of the last base first.
class Settings(
    AnalysisKeys,
    PresentationKeys,
    OutputKeys,
    ExperimentKeys,
    ModelKeys,
    RuleKeys,
    OperatorKeys,
    FileKeys,
):
    """A study file holds these keys."""

    @property
    def sources(self) -> list[Source]:
        """Return every table that the study reads."""
        staff = (source for entry in self.staff for source in entry.sources)
        return [source for source in (*self.demand, *staff, self.design) if source and source.file]

    def softens(self, operator: str) -> bool:
        """Return whether the operator's model has the fuzzy tolerances.

        An extension's operator has them if the study gives any.
        """
        return operator in FUZZY or (operator not in OPERATORS and self.fuzzy is not None)

    def size_fault(self, points: int = 1) -> str | None:
        """Return why the grid is too large with a design of so many points, or None if it is not."""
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
        """Turn the ranges of γ off by default in a study that keeps no plans."""
        if isinstance(keys, dict) and str(keys.get("plans")).lower() in ("false", "no", "off", "0"):
            return {"gamma_ranges": False} | keys
        return keys

    @model_validator(mode="after")
    def consistent(self) -> Self:
        """Refuse a name that is given twice, and a key that needs another which is missing."""
        refuse_repeats("gammas: the value", self.gammas)
        refuse_repeats("demand: the name", (name_key(entry.name) for entry in self.demand))
        refuse_repeats("staff: the name", (name_key(entry.name) for entry in self.staff))
        if self.days and not self.calendar.start:
            raise ValueError("days needs calendar.start, for their dates")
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
