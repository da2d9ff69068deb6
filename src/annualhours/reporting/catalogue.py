"""Which tables and figures a study gets. Light, because every run of Snakemake imports it."""

from collections.abc import Iterable
from typing import NamedTuple


class Contents(NamedTuple):
    operators: list[str]
    several_sizes: bool
    files: list[str]
    published: bool

    @property
    def features(self) -> set[str]:
        flags = {
            "always": True,
            "fuzzy": self.operators != ["crisp"],
            "not only fuzzy-com": self.operators != ["fuzzy-com"],
            "sizes": self.several_sizes,
            "published": self.published,
        }
        return {*self.operators, *self.files, *(name for name, on in flags.items() if on)}


# Each name, and the feature that it needs.
TABLES = {
    "table-1": "not only fuzzy-com",
    "table-2": "fuzzy-com",
    "table-3": "always",
    "published": "published",
    "headline": "published",
}
INPUT_FIGURES = {
    "figure-02-year-max-membership": "fuzzy",
    "figure-03-year-min-membership": "fuzzy",
    "figure-04-demand-membership": "fuzzy",
    "figure-05-demand": "always",
}
FIGURES = INPUT_FIGURES | {
    "figure-01-objective-membership": "fuzzy",
    "figure-06-mrcs": "always",
    "figure-07-srcs": "always",
    "figure-08-objective-satisfaction": "fuzzy",
    "figure-09-fp": "fuzzy",
    "figure-10-time": "always",
    "shortage-against-forecast": "always",
    "gamma-ranges": "gamma_ranges.parquet",
    "tradeoff": "tradeoff.parquet",
    "headcount": "sizes",
    "replan": "changes.parquet",
}


def table_names(contents: Contents) -> list[str]:
    return [name for name, feature in TABLES.items() if feature in contents.features]


def figure_batches(contents: Contents) -> dict[str, list[str]]:
    """Three processes: one draws while the cells are solved, and two share the rest."""
    names = [name for name, feature in FIGURES.items() if feature in contents.features]
    later = [name for name in names if name not in INPUT_FIGURES]
    early = [name for name in names if name in INPUT_FIGURES]
    return {"inputs": early, "first": later[::2], "second": later[1::2]}


def table_files(names: Iterable[str]) -> list[str]:
    return [f"tables/{name}.{kind}" for name in names for kind in ("csv", "md", "tex")]


def figure_files(names: Iterable[str]) -> list[str]:
    return [f"figures/{name}.{kind}" for name in names for kind in ("png", "pdf")]
