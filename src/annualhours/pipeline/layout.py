"""The study's cells, and the folders that hold them."""

import hashlib
import re
import unicodedata
from typing import Any, NamedTuple

from annualhours.inputs.study import Scenario, Study
from annualhours.model.operators import has_gamma


def slug(name: str) -> str:
    """A name that is safe in any path or command. A changed one gets a checksum, so none collide."""
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,39}", name):
        return name
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    words = re.findall(r"[A-Za-z0-9]+", letters[:30])
    return "-".join([*words, hashlib.sha256(name.encode()).hexdigest()[:10]])


def folder_of(scenario: Scenario) -> str:
    return f"{slug(scenario.demand)}.{slug(scenario.staff)}.{scenario.size}"


class Cell(NamedTuple):
    scenario: Scenario
    operator: str
    gamma: float | None = None

    @property
    def option(self) -> str:
        return self.operator if self.gamma is None else f"{self.operator}-{self.gamma!r}"

    @property
    def path(self) -> str:
        return f"cells/{folder_of(self.scenario)}/{self.option}"

    @property
    def key(self) -> dict[str, Any]:
        return self.scenario.key | {"operator": self.operator, "gamma": self.gamma}


def cells_of(study: Study, scenario: Scenario) -> list[Cell]:
    return [
        Cell(scenario, operator, gamma)
        for operator in study.settings.operators
        for gamma in (study.settings.gammas if has_gamma(operator) else [None])
    ]
