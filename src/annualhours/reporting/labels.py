"""This module says what tables, figures and sentences call each name and column."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from annualhours.text.phrases import plain
from annualhours.workforce.operator_names import OPERATORS

COLUMN_LABELS = {
    "size": "Workers",
    "gamma": "γ",
    "replicate": "Year",
    "fp": "FP",
    "mrcs": "MRCS",
    "srcs": "SRCS",
    "z": "Z",
    "mu_objective": "Satisfaction of Z",
    "mu_year_max": "Satisfaction of the annual maximum",
    "mu_year_min": "Satisfaction of the annual minimum",
    "mu_demand": "Satisfaction of demand",
    "true_mrcs": "Forecast MRCS",
    "true_srcs": "Forecast SRCS",
    "hours_short_mean": "Hours short in sampled years",
    "hours_short_gap": "Gap in hours short",
    "hours_above_year_max": "Hours above annual maximums",
    "hours_below_year_min": "Hours below annual minimums",
    "objective_tolerance": "Tolerance P0 of Z",
    "contract.week_min": "Weekly minimum (h)",
    "contract.week_max": "Weekly maximum (h)",
    "contract.year_min": "Annual minimum (h)",
    "contract.year_max": "Annual maximum (h)",
    "contract.week_hours": "Reference week (h)",
    "contract.weekly_overtime": "Weekly overtime from (h)",
    "contract.balance_min": "Lowest balance (h)",
    "contract.balance_max": "Highest balance (h)",
    "rolling_limits.weeks": "Weeks of the rolling limit",
    "rolling_limits.average": "Rolling average (h)",
    "objective.alpha": "Weight α",
    "fuzzy.aspiration": "Aspiration Z1",
    "fuzzy.objective": "Tolerance P0 of Z",
    "fuzzy.year_max": "Tolerance P1 (h)",
    "fuzzy.year_min": "Tolerance P2 (h)",
    "fuzzy.demand": "Tolerance P3 of demand",
    "generate.load": "Load",
    "generate.peak": "Peak",
    "generate.width": "Width of the peak (weeks)",
    "generate.noise": "Noise",
    "generate.seed": "Seed",
    "costs.short": "Cost of an hour short",
    "costs.contracted": "Cost of a contracted hour",
    "leave.weeks": "Weeks of leave",
    "stress.demand_error": "Weekly forecast error",
    "stress.level_error": "Forecast error of the level",
    "stress.sickness": "Chance of a sick week",
}


@dataclass(frozen=True)
class StudyLabels:
    """A study's `labels`, with a readable default for whatever they leave out."""

    given: Mapping[str, str] = field(default_factory=dict)

    def name(self, name: str) -> str:
        """Return the label of a demand pattern, staff, task or operator, or else its name."""
        return self.given.get(name, name)

    def operator(self, name: str) -> str:
        """Return an operator's label for a heading, where the built-in ones have a capital."""
        return self.given.get(name, name.capitalize() if name in OPERATORS else name)

    def column(self, name: str, default: str | None = None) -> str:
        """Return the label of a measure or of a key, such as `Ramp: step` for `extensions.ramp.step`."""
        return self.given.get(name) or default or COLUMN_LABELS.get(name) or spelt_out(name)

    def value(self, column: str, value: object) -> str:
        """Return one value of a key of the summary as it is shown, with numbers to six digits."""
        if column == "operator":
            return self.operator(str(value))
        if isinstance(value, float):
            return "" if value != value else plain(float(f"{value:.6g}"))
        return self.name(value) if isinstance(value, str) else str(value)

    def setting(self, column: str, value: object) -> str:
        """Return a key with its value, such as `Annual maximum (h) = 2310`."""
        return f"{self.column(column)} = {self.value(column, value)}"


def spelt_out(name: str) -> str:
    """Return a dotted code name as words: `long_weeks[2].most` gives `Long weeks 2: most`."""
    parts = re.sub(r"\[(\d+)\]", r" \1", name).removeprefix("extensions.").split(".")
    first, *rest = (part.replace("_", " ") for part in parts)
    return first[:1].upper() + first[1:] + (f": {', '.join(rest)}" if rest else "")
