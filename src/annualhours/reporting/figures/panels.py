"""This module lays out a figure's panels. Margins are fixed in inches, since automatic layout triples the time."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from annualhours.reporting.figures.marks import STOPPED_NOTE, has_stopped_mark
from annualhours.reporting.figures.style import GREY, shortened
from annualhours.reporting.results import Key, Results

if TYPE_CHECKING:  # the report imports the views, and must not wait for matplotlib
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_PANELS = 24


def thousands(value: float, _: object) -> str:
    """Return a tick's label, with separators and a true minus sign."""
    return f"{value:,.10g}".replace("-", "−")


def title_lines(title: str, width: int) -> list[str]:
    """Return a panel's title as lines. Swept values that do not fit on one get a line each, so that none is cut out."""
    lines = []
    for part in title.split("\n"):
        first, *rest = part.split("; ", 1)
        lines += [first, *(rest[0].split(", ") if rest and len(rest[0]) > width else rest)]
    return [shortened(line, width) for line in lines]


class Panels:
    """A grid of axes under one legend. Lengths are in inches."""

    def __init__(self, titles: Sequence[str], x: str, y: str, across: int = 3) -> None:
        from matplotlib.figure import Figure

        from annualhours.reporting.figures.light_axes import LightAxes

        self.x_label = x
        self.y_label = y
        self.wanted = len(titles)
        shown = min(len(titles), MOST_PANELS)
        across = min(across, shown)
        down = math.ceil(shown / across)
        self.width = 7.2 if across > 1 else 5.2
        lined = [title_lines(t, 96 // across if across > 1 else 70) for t in titles[:shown]]
        self.further_lines = 0.14 * (max(map(len, lined)) - 1)
        height = 2.3 if across == 1 else 1.6 if down < 4 else 1.0
        gap = 0.65 + self.further_lines
        self.body = height * down + gap * (down - 1)
        self.figure = Figure()
        self.grid = self.figure.add_gridspec(down, across, wspace=0.38, hspace=gap / height)
        self.axes = [
            self.figure.add_subplot(self.grid[divmod(n, across)], axes_class=LightAxes)
            for n in range(shown)
        ]
        for axes, lines in zip(self.axes, lined, strict=True):
            axes.set_title("\n".join(lines))
            axes.locator_params(nbins=5 if across < 3 else 4)
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_formatter(thousands)

    def finish(self, entries: Mapping[str, Artist] | None = None) -> Figure:
        """Add the legend, by default of what is labelled, and return the figure fitted around it all."""
        if entries is None:
            pairs = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in self.axes)
            entries = {label: artist for pair in pairs for artist, label in pair}
        figure = self.figure
        width = self.width
        notes = self.notes()
        digits = len(f"{max(axes.get_ylim()[1] for axes in self.axes):,.0f}")
        left = 0.42 + 0.07 * max(digits, 5)
        top = 0.35 + self.further_lines + 0.18 * self.add_legend(entries)
        bottom = 0.58 + 0.18 * len(notes)
        height = top + self.body + bottom
        figure.set_size_inches(width, height)
        self.grid.update(
            left=left / width, right=1 - 0.2 / width, top=1 - top / height, bottom=bottom / height
        )
        for place, axes in enumerate(self.axes):
            axes.set_position(self.grid[place].get_position(figure))
        middle = (left + width - 0.2) / 2 / width
        x_label = shortened(self.x_label, int(15 * (width - left)))
        figure.supxlabel(x_label, x=middle, y=(bottom - 0.5) / height, fontsize=8.5)
        centre = (bottom + self.body / 2) / height
        figure.supylabel(self.y_label, x=0.08 / width, y=centre, fontsize=8.5)
        if notes:
            figure.text(middle, 0.06 / height, "\n".join(notes), ha="center", color=GREY)
        return figure

    def notes(self) -> list[str]:
        """Return the lines below the figure, on its marks and on panels that it leaves out."""
        notes = [STOPPED_NOTE] * any(map(has_stopped_mark, self.axes))
        if self.wanted > len(self.axes):
            notes.append(
                f"The first {len(self.axes)} of {self.wanted:,} panels. The result files hold them all."
            )
        return notes

    def add_legend(self, entries: Mapping[str, Artist]) -> int:
        """Add the legend in the fewest rows that fit the width, and return how many those are."""
        labels = [shortened(label, 44) for label in entries]
        for rows in range(1, len(labels) + 1):
            columns = np.array_split(list(map(len, labels)), math.ceil(len(labels) / rows))
            if sum(0.5 + 0.063 * column.max() for column in columns) < self.width:
                self.figure.legend(
                    entries.values(),
                    labels,
                    loc="upper center",
                    ncols=len(columns),
                    columnspacing=1.2,
                )
                return rows
        return 0


def scenario_panels(
    results: Results, x: str, y: str, keys: list[Key] | None = None
) -> tuple[Panels, list[tuple[Key, Axes]]]:
    """Return a panel for each scenario, with demand patterns across and sizes down, and each one's axes."""
    keys = keys or results.scenarios
    staffs = {staff: n for n, staff in enumerate(dict.fromkeys(key[1:] for key in keys))}
    keys = sorted(keys, key=lambda key: staffs[key[1:]])
    patterns = len({key.demand for key in keys})
    panels = Panels([results.title(key) for key in keys], x, y, 2 if patterns == 2 else 3)
    return panels, list(zip(keys, panels.axes, strict=False))
