"""Questions beyond a single plan. Each is a module here; reporting/views/ may show its answer."""

from importlib import import_module

from annualhours.analyses.question import Analysis

NAMES = (
    "levers",
    "costs",
    "stress",
    "gamma_ranges",
    "tradeoff",
    "baseline",
    "prices",
    "another_optimum",
    "model_times",
)
ANALYSES: dict[str, Analysis] = {
    name: import_module(f"annualhours.analyses.{name}").ANALYSIS for name in NAMES
}
