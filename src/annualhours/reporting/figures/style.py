"""One look for every figure. Margins are fixed in inches, since automatic layout triples the time."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from itertools import count
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from annualhours.reporting.results import Key, Results
from annualhours.workforce.operator_names import OPERATORS

if TYPE_CHECKING:  # the report imports the views, and must not wait for matplotlib
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay distinct under every common kind of colour blindness.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
)
BLACK, GREY = "#000000", "#8C8C8C"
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
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#E4E4E4",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}
MOST_PANELS = 24
MOST_SERIES = 12


def thousands(value: float, _: object) -> str:
    return f"{value:,.10g}".replace("-", "−")


_places = ContextVar("places", default=MappingProxyType(dict(zip(OPERATORS, count()))))


def give_looks(operators: Sequence[str]) -> None:
    """A built-in operator always has the same look. Those of extensions take the looks that are left."""
    places = dict(zip(OPERATORS, count()))
    free = (n for n in count() if n not in {places.get(name) for name in operators})
    own = [name for name in operators if name not in places]
    _places.set(MappingProxyType(places | dict(zip(own, free, strict=False))))


def look_of(operator: str) -> dict[str, Any]:
    place = _places.get().get(operator, 0)
    colour, marker = (kind[place % len(kind)] for kind in LOOKS)
    return {"color": colour, "marker": marker}


def series(number: int) -> dict[str, Any]:
    return {"color": PALETTE[number % len(PALETTE)], "linestyle": DASHES[number % len(DASHES)]}


def short(name: str, most: int = 36) -> str:
    name = " ".join(name.split())
    return name if len(name) <= most else f"{name[: most // 2]}…{name[-(most // 2 - 1) :]}"


def title_lines(title: str, width: int) -> list[str]:
    """Swept values that do not fit on one line get a line each, so that no value is cut out."""
    first, *rest = title.split("; ", 1)
    if rest and len(rest[0]) > width:
        rest = rest[0].split(", ")
    return [short(line, width) for line in (first, *rest)]


class Panels:
    """A grid of axes under one legend. Lengths are in inches."""

    def __init__(self, titles: Sequence[str], x: str, y: str, across: int = 3) -> None:
        from matplotlib.figure import Figure

        self.x, self.y, self.wanted = x, y, len(titles)
        shown = min(len(titles), MOST_PANELS)
        across = min(across, shown)
        self.width = 7.2 if across > 1 else 5.2
        down = math.ceil(shown / across)
        lined = [
            title_lines(title, 110 // across if across > 1 else 70) for title in titles[:shown]
        ]
        self.second_line = 0.14 * (max(map(len, lined)) - 1)
        tall, gap = 2.3 if across == 1 else 1.6, 0.65 + self.second_line
        self.body = tall * down + gap * (down - 1)
        self.figure = Figure()
        self.grid = self.figure.add_gridspec(down, across, wspace=0.38, hspace=gap / tall)
        self.axes = [self.figure.add_subplot(self.grid[divmod(n, across)]) for n in range(shown)]
        for axes, lines in zip(self.axes, lined, strict=True):
            axes.set_title("\n".join(lines))
            axes.locator_params(nbins=5 if across < 3 else 4)
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_formatter(thousands)
                axis.set_label_coords(0, 0)  # no axis has a label, so skip placing one

    def finish(self, entries: dict[str, Artist] | None = None) -> Figure:
        """Add the legend, by default of what is labelled, and fit the figure around it all."""
        if entries is None:
            pairs = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in self.axes)
            entries = {label: artist for pair in pairs for artist, label in pair}
        figure, width, cut = self.figure, self.width, self.wanted > len(self.axes)
        digits = len(f"{max(axes.get_ylim()[1] for axes in self.axes):,.0f}")
        left, top, bottom = (
            0.42 + 0.07 * max(digits, 5),
            0.35 + self.second_line + 0.18 * self.legend(entries),
            0.58 + 0.2 * cut,
        )
        height = top + self.body + bottom
        figure.set_size_inches(width, height)
        self.grid.update(
            left=left / width, right=1 - 0.2 / width, top=1 - top / height, bottom=bottom / height
        )
        for place, axes in enumerate(self.axes):
            axes.set_position(self.grid[place].get_position(figure))
        middle = (left + width - 0.2) / 2 / width
        figure.supxlabel(self.x, x=middle, y=(bottom - 0.5) / height, fontsize=8.5)
        figure.supylabel(self.y, x=0.08 / width, y=(bottom + self.body / 2) / height, fontsize=8.5)
        if cut:
            note = f"The first {len(self.axes)} of {self.wanted:,} panels. The result files hold them all."
            figure.text(middle, 0.06 / height, note, ha="center", color=GREY)
        return figure

    def legend(self, entries: dict[str, Artist]) -> int:
        """Returns its rows: the fewest that fit the width."""
        labels, rows = [short(label, 44) for label in entries], 0
        for rows in range(1, len(labels) + 1):
            columns = np.array_split(
                [len(label) for label in labels], math.ceil(len(labels) / rows)
            )
            if sum(0.5 + 0.063 * column.max() for column in columns) < self.width:
                self.figure.legend(
                    entries.values(),
                    labels,
                    loc="upper center",
                    ncols=len(columns),
                    columnspacing=1.2,
                )
                break
        return rows


def scenario_panels(
    results: Results, x: str, y: str, keys: list[Key] | None = None
) -> tuple[Panels, list[tuple[Key, Axes]]]:
    """A panel for each scenario, with demand patterns across and sizes down."""
    keys = keys or results.scenarios
    staffs = {staff: n for n, staff in enumerate(dict.fromkeys(key[1:] for key in keys))}
    keys = sorted(keys, key=lambda key: staffs[key[1:]])
    patterns = len({key.demand for key in keys})
    panels = Panels([results.title(key) for key in keys], x, y, 2 if patterns == 2 else 3)
    return panels, list(zip(keys, panels.axes, strict=False))


def say_empty(axes: Axes, text: str = "no plan") -> None:
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color=GREY)
    axes.set(xticks=[], yticks=[])


def from_zero(axes: Axes) -> None:
    top = axes.dataLim.y1 if axes.dataLim.y1 > 1e-9 else 1
    axes.set_ylim(-0.03 * top, 1.1 * top)


def mark_weeks(axes: Axes) -> None:
    axes.locator_params("x", nbins=6, integer=True, steps=[1, 2, 5, 10])


def operator_axis(results: Results, best: str) -> str:
    return "Operator" + f", at the γ with {best}" * bool(
        results.frame("details").gamma.notna().any()
    )


def mark_operators(axes: Axes, operators: Iterable[str]) -> None:
    names = [name.replace("-", "-\n") for name in operators]
    axes.set_xticks(range(len(names)), names, fontsize=7, linespacing=0.9)
