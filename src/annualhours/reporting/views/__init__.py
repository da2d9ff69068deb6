"""This folder shows the analyses. The module of each one's name has a `section` for the report, and a `figure`."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Literal, NamedTuple

from annualhours.reporting.results import ResultRow

Options = list[tuple[str, ResultRow]]  # each distinct plan: its name, and its row of the details


class Series(NamedTuple):
    """One line, or one kind of mark, in a chart of the report."""

    label: str
    colour: str  # a name in page/widgets.js
    mark: Literal["line", "square", "numbered"]
    points: Sequence[Sequence[float]]


class Chart(NamedTuple):
    """A chart of the report, with the labels of its axes."""

    x: str
    y: str
    series: list[Series]


@dataclass(frozen=True)
class Section:
    """What the report says of one analysis for one scenario."""

    id: str
    title: str
    lines: Sequence[str]
    hint: str = ""
    table: Sequence[Sequence[str]] = ()  # headings, then rows
    chart: Chart | None = None


def view(analysis: str) -> ModuleType:
    """Return the module that shows an analysis."""
    return import_module(f"{__name__}.{analysis}")
