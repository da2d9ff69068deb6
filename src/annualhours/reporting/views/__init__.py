"""How an analysis is shown. The module of its name has `section`, for the report, and `figure`."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal, NamedTuple

Options = list[tuple[str, Any]]  # each distinct plan: its name, and its row of the details


class Series(NamedTuple):
    label: str
    colour: str  # a name in page/widgets.js
    mark: Literal["line", "square", "numbered"]
    points: Sequence[Sequence[float]]


class Chart(NamedTuple):
    x: str
    y: str
    series: list[Series]


@dataclass(frozen=True)
class Section:
    id: str
    title: str
    lines: Sequence[str]
    hint: str = ""
    table: Sequence[Sequence[str]] = ()  # headings, then rows
    chart: Chart | None = None


def view(analysis: str) -> Any:
    return import_module(f"{__name__}.{analysis}")
