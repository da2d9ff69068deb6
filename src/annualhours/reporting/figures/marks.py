"""This module marks, in a figure, the cells that were stopped or have no plan."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from annualhours.reporting.figures.style import VERMILION
from annualhours.reporting.typesetting.table import STOPPED
from annualhours.text.phrases import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STOPPED_NOTE = f"{STOPPED} Stopped at the time limit, or resting on a solve that was."


def mark_stopped(
    axes: Axes, xs: Iterable[float], ys: Iterable[float], stopped: Iterable[bool]
) -> None:
    """Put a dagger beside each point whose cell was stopped. `Panels.finish` then explains it."""
    points = {(x, y) for x, y, is_stopped in zip(xs, ys, stopped, strict=True) if is_stopped}
    for x, y in sorted(point for point in points if not math.isnan(point[1])):
        axes.annotate(STOPPED, (x, y), (3, 2), textcoords="offset points")


def has_stopped_mark(axes: Axes) -> bool:
    """Return whether anything in the panel has the dagger."""
    return any(text.get_text().endswith(STOPPED) for text in axes.texts)


def note_missing(axes: Axes, cells: int) -> None:
    """Say in the panel's corner how many cells it leaves out for want of a plan."""
    if cells:
        text = f"{counted(cells, 'cell')} without a plan left out"
        place = {"transform": axes.transAxes, "ha": "right", "va": "top"}
        axes.text(0.98, 0.98, text, place, fontsize=6, color=VERMILION)
