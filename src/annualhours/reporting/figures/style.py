"""This module gives every figure one look."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from itertools import count
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from annualhours.reporting.results import Results
from annualhours.workforce.operator_names import OPERATORS

if TYPE_CHECKING:  # the report imports the views, and must not wait for matplotlib
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which stay distinct under every common kind of colour blindness.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
BLACK = "#000000"
GREY = "#8C8C8C"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK)
DASHES = ("-", "--", "-.", ":")
LOOKS = (BLACK, GREEN, BLUE, VERMILION, ORANGE, PURPLE, SKY), "D^osvPX<>"
HOLLOW: dict[str, Any] = {"markerfacecolor": "none", "markersize": 5.5}
STYLE: Any = {
    "text.parse_math": False,  # a name such as $x_1$ stays text
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}
MOST_SERIES = 12


_places = ContextVar("places", default=MappingProxyType(dict(zip(OPERATORS, count()))))


def give_looks(operators: Sequence[str]) -> None:
    """Give each operator a colour and a marker. A built-in one always has the same, and others take what is left."""
    places = dict(zip(OPERATORS, count()))
    free = (n for n in count() if n not in {places.get(name) for name in operators})
    added = [name for name in operators if name not in places]
    _places.set(MappingProxyType(places | dict(zip(added, free, strict=False))))


def look_of(operator: str) -> dict[str, Any]:
    """Return an operator's colour and marker."""
    place = _places.get().get(operator, 0)
    colour, marker = (kind[place % len(kind)] for kind in LOOKS)
    return {"color": colour, "marker": marker}


def series(number: int) -> dict[str, Any]:
    """Return the colour and dashes of the series with this number."""
    return {"color": PALETTE[number % len(PALETTE)], "linestyle": DASHES[number % len(DASHES)]}


def shortened(name: str, most: int = 36) -> str:
    """Return a name on one line, with its middle cut out if it has more than `most` characters."""
    name = " ".join(name.split())
    return name if len(name) <= most else f"{name[: most // 2]}…{name[-(most // 2 - 1) :]}"


def say_empty(axes: Axes, text: str = "no plan") -> None:
    """Write in a panel why it has nothing to show."""
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color=GREY)
    axes.set(xticks=[], yticks=[])


def from_zero(axes: Axes) -> None:
    """Make the vertical axis begin at 0, with some room above the data."""
    top = axes.dataLim.y1 if axes.dataLim.y1 > 1e-9 else 1
    axes.set_ylim(-0.03 * top, 1.1 * top)


def mark_weeks(axes: Axes) -> None:
    """Put the horizontal axis's ticks at whole weeks."""
    axes.locator_params("x", nbins=6, integer=True, steps=[1, 2, 5, 10])


def operator_axis(results: Results, best: str) -> str:
    """Return the label of an axis of operators, each at the γ that has what `best` says."""
    has_gamma = results.frame("details").gamma.notna().any()
    return results.labels.column("operator") + f", at the γ with {best}" * bool(has_gamma)


def mark_operators(axes: Axes, operators: Iterable[str]) -> None:
    """Name the operators along the horizontal axis, on up to two lines each."""
    names = [re.sub(r"(?<=-)| ", "\n", shortened(name, 24), count=1) for name in operators]
    axes.set_xticks(range(len(names)), names, fontsize=7, linespacing=0.9)
