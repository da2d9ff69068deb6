"""Which results, tables and figures a study gets. Light, because every run of Snakemake imports it."""

import re
from collections.abc import Iterable
from pathlib import Path

from annualhours.analyses import ANALYSES
from annualhours.core.operators import CRISP
from annualhours.results.schemas import LEAVE_TABLE, LONG_WEEKS_TABLE, PLACEMENT_TABLE
from annualhours.study.study import Study
from annualhours.text.slugs import DESIGN, SWEEP, key_slug
from annualhours.workforce.operator_names import has_gamma

TABLES = [*ANALYSES, LEAVE_TABLE, PLACEMENT_TABLE, LONG_WEEKS_TABLE]
VIEWS = [name for name in TABLES if (Path(__file__).parent / "views" / f"{name}.py").exists()]
INPUTS = [f"inputs/{name}" for name in ("scenarios", "demand", "workers", "model_sizes")]
SUMMARIES = ["summary", "details", "timings"]
REPLAN = ["changes", "history"]


class Catalogue:
    """Names, without their folder or suffix."""

    def __init__(self, study: Study, analyses: list[str]) -> None:
        settings, scenarios = study.settings, study.scenarios
        fuzzy = any(map(settings.softens, settings.operators))
        replans = settings.plans and any(own.worked or own.previous_plan for own in settings.staff)
        years = any((entry.replicates or 1) > 1 for entry in settings.demand)

        def tolerates(name: str) -> bool:
            return fuzzy and any(getattr(s.tolerances, name) for s in scenarios)

        self.results = {
            **dict.fromkeys([*INPUTS, *SUMMARIES], True),
            **dict.fromkeys(REPLAN, replans),
            "comparisons": years,
            **{name: name in analyses for name in TABLES},
        }
        self.tables = {
            "table-1": settings.operators != ["fuzzy-com"],
            "table-2": "fuzzy-com" in settings.operators,
            "table-3": True,
            "comparisons": years,
            "published": bool(settings.published),
            "headline": bool(settings.published),
        }
        of_inputs = {
            "figure-02-year-max-membership": tolerates("year_max"),
            "figure-03-year-min-membership": tolerates("year_min"),
            "figure-04-demand-membership": tolerates("demand"),
            "figure-05-demand": True,
        }
        of_cells = {
            "figure-01-objective-membership": fuzzy,
            "figure-06-mrcs": True,
            "figure-07-srcs": True,
            "figure-08-objective-satisfaction": fuzzy,
            "figure-09-fp": fuzzy,
            "figure-10-time": len(settings.operators) > 1,
            # With no γ, Figure 6 is this very chart.
            "shortage-against-forecast": any(map(has_gamma, settings.operators)),
            "comparisons": years and CRISP in settings.operators and len(settings.operators) > 1,
            "headcount": any(len(s.sizes or []) > 1 and not s.scale_demand for s in settings.staff),
        }
        of_analyses = {"replan": replans} | {
            name.replace("_", "-"): name in analyses for name in VIEWS
        }
        of_analyses[LEAVE_TABLE] = bool(settings.leave)
        of_analyses |= {
            SWEEP + key_slug(key): len(values) > 1 for key, values in settings.sweep.items()
        }
        of_cells |= {DESIGN + key_slug(key): True for key in study.designed}
        self.subjects = {"inputs": of_inputs, "cells": of_cells, "analyses": of_analyses}
        figures = of_inputs | of_cells | of_analyses
        self.figures = {name: wanted and settings.figures for name, wanted in figures.items()}

    @property
    def result_files(self) -> list[str]:
        return files(chosen(self.results), "", "parquet")

    @property
    def table_files(self) -> list[str]:
        return files(chosen(self.tables), "tables/", "csv", "md", "tex")

    @property
    def figure_files(self) -> list[str]:
        return files(chosen(self.figures), "figures/", "png", "pdf")

    def figure_pattern(self, subject: str) -> str:
        names = [name for name in chosen(self.figures) if name in self.subjects[subject]]
        return "|".join(map(re.escape, names)) or "(?!)"

    def possible_files(self, output: Path) -> set[str]:
        """All that this study, or an earlier form of it, may have written outside its cells."""
        swept = {file.stem for kind in (SWEEP, DESIGN) for file in output.glob(f"figures/{kind}*")}
        return {
            "study.json",
            "report.html",
            *files(self.results, "", "parquet"),
            *files(self.tables, "tables/", "csv", "md", "tex"),
            *files([*self.figures, *swept], "figures/", "png", "pdf"),
        }

    def leftovers(self, output: Path) -> set[str]:
        """Those that this study would not renew."""
        wanted = [
            "study.json",
            "report.html",
            *self.result_files,
            *self.table_files,
            *self.figure_files,
        ]
        return self.possible_files(output) - set(wanted)


def chosen(names: dict[str, bool]) -> list[str]:
    return [name for name, wanted in names.items() if wanted]


def files(names: Iterable[str], folder: str, *kinds: str) -> list[str]:
    return [f"{folder}{name}.{kind}" for name in names for kind in kinds]
