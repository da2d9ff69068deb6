"""This module knows each table and figure by its name: how it is made, and what its caption says."""

from functools import cached_property
from pathlib import Path

from annualhours.reporting.catalogue import OVER_YEARS, Contents
from annualhours.reporting.differences import Contrasts
from annualhours.reporting.results import Results
from annualhours.reporting.tables import experiments, models, pivot, published, solutions
from annualhours.reporting.typesetting.table import PrintedTable, symbol
from annualhours.text.slugs import DESIGN, SWEEP, key_slug

LONG_TABLES = ("comparisons", "published")  # these come after the figures
CAPTIONS = {
    "figure-01-objective-membership": "Membership function of the objective.",
    "figure-02-year-max-membership": "Membership function of the upper bound on annual working hours.",
    "figure-03-year-min-membership": "Membership function of the lower bound on annual working hours.",
    "figure-04-demand-membership": "Membership function of the demand constraint.",
    "figure-05-demand": "Demand patterns.",
    "figure-06-mrcs": "Maximum relative capacity shortage (MRCS).",
    "figure-07-srcs": "Sum of relative capacity shortages (SRCS).",
    "figure-08-objective-satisfaction": f"Satisfaction level {symbol('μ_Z')} of the objective.",
    "figure-09-fp": f"Satisfaction level {symbol('λ')} of the least satisfied constraint, or fuzzy-com's objective.",
    "figure-10-time": "Time of whole cells, with their pooling and tie-breaks.",
    "shortage-against-forecast": "The worst shortage as the paper counts it, and against the forecast itself.",
    "comparisons": "Each option's hours short, less those of the crisp model in the same year.",
    "headcount": "Shortage against the forecast, by headcount.",
    "replan": "The hours worked, the hours planned, and what moved since the previous plan.",
    "levers": "The single changes that would cover the most demand.",
    "costs": "What the plans cost, by cause.",
    "stress": "Hours short in sampled years, where the forecast is wrong or people fall ill.",
    "gamma-ranges": "Each operator's objective at every γ, and where its plan changes.",
    "tradeoff": "Hours short against overtime: the best that the contracts allow, and each plan.",
    "leave": "The leave that is booked and the leave that is proposed.",
    "long-weeks": "The weeks that were chosen to be long.",
}
MODEL_TIMES_CAPTION = (
    "Solver computation time of each model, worker by worker and without tie-breaks."
)
# The result files that hold what is shown, where that is not just the details of the cells.
SOURCES = {
    "table-3": ["inputs/model_sizes"],
    "table-4": ["details", "inputs/scenarios"],
    "options": ["details", "stress"],
    "effects": ["details", "stress"],
    "published": ["details", "another_optimum"],
    "figure-01-objective-membership": ["details", "inputs/scenarios"],
    "figure-02-year-max-membership": ["inputs/scenarios", "inputs/workers"],
    "figure-03-year-min-membership": ["inputs/scenarios", "inputs/workers"],
    "figure-04-demand-membership": ["inputs/scenarios"],
    "figure-05-demand": ["inputs/demand"],
    "replan": ["inputs/workers", "inputs/demand", "changes"],
    "tradeoff": ["tradeoff", "baseline", "details"],
}


class Exhibits:
    """A study's tables and the captions of its figures, as the files and the report both show them."""

    def __init__(self, output: Path, contents: Contents) -> None:
        self.contents = contents
        self.results = Results(output, contents.labels)

    @cached_property
    def paper(self) -> published.Publication | None:
        files = self.contents.published
        return published.Publication(self.results, files) if files else None

    @cached_property
    def contrasts(self) -> Contrasts:
        return Contrasts(self.results)

    def table(self, name: str) -> PrintedTable:
        """Return the table of this name."""
        results = self.results
        if name in self.contents.user_tables:
            return pivot.pivot_table(results, name, self.contents.user_tables[name])
        if self.paper and name == "published":
            return published.comparison_table(self.paper)
        if self.paper and name == "headline":
            return published.headline_table(self.paper)
        makers = {
            "table-1": lambda: solutions.solution_table(results, self.paper, name),
            "table-2": lambda: solutions.solution_table(results, self.paper, name),
            "table-3": lambda: models.size_table(results, self.paper),
            "table-4": lambda: models.model_summary(
                results, self.contents.alpha, self.contents.extensions
            ),
            "options": lambda: experiments.options_table(self.contrasts),
            "effects": lambda: experiments.effects_table(self.contrasts),
            "comparisons": lambda: experiments.years_table(results),
        }
        return makers[name]()

    def caption(self, figure: str) -> str:
        """Return a figure's caption, which is one sentence."""
        labels = self.results.labels
        for key in self.results.swept_keys:
            if figure == SWEEP + key_slug(key):
                return f"What changes with “{labels.column(key)}”."
            if figure == DESIGN + key_slug(key):
                return f"The points of the design, by “{labels.column(key)}”."
        if figure == "figure-10-time" and self.results.has("model_times"):
            return MODEL_TIMES_CAPTION
        if figure == "shortage-against-forecast" and self.results.years > 1:
            return "The worst shortage against the forecast itself."
        return CAPTIONS.get(figure, f"{labels.column(figure)}.")

    def sources(self, name: str) -> list[str]:
        """Return the files whose contents a table or figure shows."""
        results = self.results
        analysis = name.replace("-", "_")
        names = SOURCES.get(name) or [analysis if results.has(analysis) else "details"]
        if name in self.contents.user_tables:
            names = ["details"]
        elif name == "figure-10-time":
            names = ["model_times" if results.has("model_times") else "timings"]
        elif name in OVER_YEARS and results.years > 1:
            names = ["comparisons"]
        elif name.startswith((f"{SWEEP}costs.", f"{SWEEP}stress.")):
            names = [name.removeprefix(SWEEP).partition(".")[0]]
        found = [f"{file}.parquet" for file in names if results.has(file)]
        if name in ("table-3", "published", "headline") and self.paper:
            found.append(self.paper.files["model_sizes" if name == "table-3" else "values"].name)
        return found
