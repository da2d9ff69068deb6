"""This module says which results, tables and figures a study gets.

Every run of Snakemake imports it, so it imports neither pandas nor matplotlib.
"""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from annualhours.analyses import ANALYSES
from annualhours.core.operators import CRISP
from annualhours.errors import InputError
from annualhours.fingerprints.checksums import file_checksum
from annualhours.results.schemas import DETAILS, LEAVE_TABLE, LONG_WEEKS_TABLE, PLACEMENT_TABLE
from annualhours.study.keys.presentation import UserTable
from annualhours.study.study import Study
from annualhours.text.phrases import nearest
from annualhours.text.slugs import DESIGN, SWEEP, key_slug

GATHERED = [*ANALYSES, LEAVE_TABLE, PLACEMENT_TABLE, LONG_WEEKS_TABLE]
VIEWS = [name for name in GATHERED if (Path(__file__).parent / "views" / f"{name}.py").exists()]
INPUTS = [f"inputs/{name}" for name in ("scenarios", "demand", "workers", "model_sizes")]
SUMMARIES = ["summary", "details", "timings"]
REPLAN = ["changes", "history"]
ALWAYS_WRITTEN = ["study.json", "report.html", "console.json", "numbers.tex", "results.tex"]
TABLE_FORMATS = ("csv", "md", "tex")
FIGURE_FORMATS = ("png", "pdf")
MOST_DETAILED = 200  # scenarios whose plans the report shows
# With many years, these figures show the distribution of a measure.
OVER_YEARS = {
    "figure-06-mrcs": "mrcs",
    "figure-07-srcs": "srcs",
    "figure-08-objective-satisfaction": "mu_objective",
    "figure-09-fp": "fp",
    "shortage-against-forecast": "true_mrcs",
}


class Contents(NamedTuple):
    """All that the tables and the report know of a study, beside its result files."""

    tables: list[str]
    figures: dict[str, str]  # each with the rule that draws it
    labels: dict[str, str]
    user_tables: dict[str, UserTable]
    published: dict[str, Path]
    alpha: float
    extensions: list[str]
    is_research: bool
    is_summed_up: bool  # its options are compared over all its scenarios

    def as_plain_data(self) -> dict[str, object]:
        """Return what a job's receipt records. The published files count by their checksums."""
        tables = {name: table.model_dump() for name, table in self.user_tables.items()}
        published = list(map(file_checksum, self.published.values()))
        return self._asdict() | {"user_tables": tables, "published": published}


class Catalogue:
    """Every result, table and figure by its bare name, with whether this study gets it."""

    def __init__(self, study: Study, analyses: list[str]) -> None:
        self.study = study
        settings = study.settings
        check_user_tables(study)
        self.replans = settings.plans and any(s.worked or s.previous_plan for s in settings.staff)
        self.has_years = any((entry.replicates or 1) > 1 for entry in settings.demand)
        self.results = {
            **dict.fromkeys([*INPUTS, *SUMMARIES], True),
            **dict.fromkeys(REPLAN, self.replans),
            "comparisons": self.has_years,
            **{name: name in analyses for name in GATHERED},
        }
        has_keys = bool(study.designed) or any(len(v) > 1 for v in settings.sweep.values())
        self.tables = {
            "table-1": settings.operators != ["fuzzy-com"],
            "table-2": "fuzzy-com" in settings.operators,
            "table-3": True,
            "table-4": True,
            "headline": bool(settings.published),
            **dict.fromkeys(settings.tables, True),
            "options": self.is_summed_up,
            "effects": self.is_summed_up and has_keys,
            "comparisons": self.has_years,
            "published": bool(settings.published),
        }
        self.by_rule = {
            "input_figure": self.figures_of_inputs(),
            "figure": self.figures_of_cells(),
            "analysis_figure": self.figures_of_analyses(analyses),
        }
        self.figures = {
            name: wanted and settings.figures
            for figures in self.by_rule.values()
            for name, wanted in figures.items()
        }

    @property
    def is_experiment(self) -> bool:
        settings = self.study.settings
        has_replicates = any(entry.replicates for entry in settings.demand)
        return bool(settings.sweep or settings.design or has_replicates or settings.extensions)

    @property
    def is_research(self) -> bool:
        """Return whether the report and the console address a researcher, and not a planner."""
        settings = self.study.settings
        if settings.report:
            return settings.report == "research"
        return self.is_experiment or bool(settings.published)

    @property
    def is_summed_up(self) -> bool:
        """Return whether the options are compared over all scenarios.

        The paper has its verdict instead, and a planner reads each plan unless they are too many.
        """
        settings = self.study.settings
        if self.is_research:
            return self.is_experiment or not settings.published
        is_large = len(self.study.scenarios) > MOST_DETAILED
        return bool(is_large or self.has_years or settings.design or not settings.plans)

    @property
    def is_fuzzy(self) -> bool:
        return any(map(self.study.settings.softens, self.study.settings.operators))

    def figures_of_inputs(self) -> dict[str, bool]:
        def tolerates(group: str) -> bool:
            return self.is_fuzzy and any(getattr(s.tolerances, group) for s in self.study.scenarios)

        return {
            "figure-02-year-max-membership": tolerates("year_max"),
            "figure-03-year-min-membership": tolerates("year_min"),
            "figure-04-demand-membership": tolerates("demand"),
            "figure-05-demand": True,
        }

    def figures_of_cells(self) -> dict[str, bool]:
        settings = self.study.settings
        several_operators = len(settings.operators) > 1
        return {
            "figure-01-objective-membership": self.is_fuzzy,
            "figure-06-mrcs": True,
            "figure-07-srcs": True,
            "figure-08-objective-satisfaction": self.is_fuzzy,
            "figure-09-fp": self.is_fuzzy,
            **({} if settings.model_times else {"figure-10-time": several_operators}),
            # With no γ, Figure 6 is this very chart.
            "shortage-against-forecast": bool(settings.gammas)
            and any(map(self.study.scenarios[0].takes_gamma, settings.operators)),
            "comparisons": self.has_years and CRISP in settings.operators and several_operators,
            "headcount": any(len(s.sizes or []) > 1 and not s.scale_demand for s in settings.staff),
            **{DESIGN + key_slug(key): True for key in self.study.designed},
        }

    def figures_of_analyses(self, analyses: list[str]) -> dict[str, bool]:
        settings = self.study.settings
        return {
            **({"figure-10-time": True} if settings.model_times else {}),
            **{SWEEP + key_slug(key): len(values) > 1 for key, values in settings.sweep.items()},
            "replan": self.replans,
            **{name.replace("_", "-"): name in analyses for name in VIEWS},
            LEAVE_TABLE: bool(settings.leave),
        }

    @property
    def contents(self) -> Contents:
        settings = self.study.settings
        rules = {name: rule for rule, figures in self.by_rule.items() for name in figures}
        numbered = sorted(name for name in chosen(self.figures) if name.startswith("figure-"))
        return Contents(
            chosen(self.tables),
            {name: rules[name] for name in (*numbered, *chosen(self.figures))},
            dict(settings.labels),
            dict(settings.tables),
            {name: self.study.folder / file for name, file in settings.published or ()},
            settings.objective.alpha,
            list(settings.extensions),
            self.is_research,
            self.is_summed_up,
        )

    @property
    def result_files(self) -> list[str]:
        return files(chosen(self.results), "", "parquet")

    @property
    def table_files(self) -> list[str]:
        return files(chosen(self.tables), "tables/", *TABLE_FORMATS)

    @property
    def figure_files(self) -> list[str]:
        return files(chosen(self.figures), "figures/", *FIGURE_FORMATS)

    @property
    def pictures_in_report(self) -> list[str]:
        return files(chosen(self.figures), "figures/", "png") if self.is_research else []

    def figure_pattern(self, rule: str) -> str:
        """Return a regular expression for the names of the figures that a rule draws."""
        names = [name for name in chosen(self.figures) if name in self.by_rule[rule]]
        return "|".join(map(re.escape, names)) or "(?!)"

    def possible_files(self, output: Path) -> set[str]:
        """Return all that this study, or an earlier form of it, may have written outside its cells."""
        swept = {file.stem for kind in (SWEEP, DESIGN) for file in output.glob(f"figures/{kind}*")}
        return {
            *ALWAYS_WRITTEN,
            *files(self.results, "", "parquet"),
            *files([*self.tables, *earlier_user_tables(output)], "tables/", *TABLE_FORMATS),
            *files([*self.figures, *swept], "figures/", *FIGURE_FORMATS),
        }

    def leftovers(self, output: Path) -> set[str]:
        """Return the files of an earlier form of the study that this one would not renew."""
        wanted = {*ALWAYS_WRITTEN, *self.result_files, *self.table_files, *self.figure_files}
        return self.possible_files(output) - wanted


def check_user_tables(study: Study) -> None:
    """Refuse, before any cell is solved, a table that names a column which the summary will not have."""
    keys = [*study.scenarios[0].key, "operator", "gamma"]
    measures = [f.name for f in DETAILS if pa.types.is_floating(f.type) and f.name not in keys]
    for name, table in study.settings.tables.items():
        place = f"{study.path or 'study'}, tables.{name}"
        for side, columns in (("rows", table.rows), ("columns", table.columns)):
            for column in (column for column in columns if column not in keys):
                raise InputError(
                    f"{place}.{side}: {column} is not one of this study's keys, "
                    f"which are {', '.join(keys)}{nearest(column, keys) or '.'}"
                )
        for column in table.values:
            # An extension's measures are known only once it has measured a plan.
            extension, _, measure = column.partition(".")
            is_added = measure and extension in study.settings.extensions and column not in keys
            if column not in measures and not is_added:
                advice = nearest(column, measures) or ". docs/results.md lists them."
                raise InputError(f"{place}.values: {column} is no figure of the summary{advice}")


def earlier_user_tables(output: Path) -> list[str]:
    """Return the names of the study's own tables as of its last run."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        names = json.loads((output / "study.json").read_bytes())["study"]["tables"]
        return [name for name in names if re.fullmatch(r"[\w-]+", name)]
    return []


def chosen(names: dict[str, bool]) -> list[str]:
    """Return the names that are wanted."""
    return [name for name, wanted in names.items() if wanted]


def files(names: Iterable[str], folder: str, *suffixes: str) -> list[str]:
    """Return a path in the folder for each name and suffix."""
    return [f"{folder}{name}.{suffix}" for name in names for suffix in suffixes]
