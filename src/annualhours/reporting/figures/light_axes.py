"""This module has axes that draw their ticks directly.

Matplotlib makes two texts and three lines for each tick, which takes over a third of a figure's time.
These axes find their ticks by the usual locators and formatters, and have no minor ticks or axis labels.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis, YAxis
from matplotlib.backend_bases import RendererBase
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.ticker import FixedFormatter, FixedLocator
from matplotlib.transforms import IdentityTransform

TICK_LENGTH = 3.5  # points, and as much again before the label
TICK_WIDTH = 0.6
GRID_WIDTH = 0.5
GRID_COLOUR = "#E4E4E4"


class LightAxis(Axis):
    """An axis that keeps no objects for its ticks."""

    label_style: dict[str, Any] | None = None

    def set_tick_params(self, *arguments: object, **style: object) -> None:
        """Do nothing, as every tick has the same look."""

    def set_clip_path(self, *arguments: object, **keywords: object) -> None:
        """Do nothing, as no tick is clipped."""

    def set_ticks(  # type: ignore[override]
        self, ticks: Iterable[float], labels: Iterable[str] | None = None, **style: Any
    ) -> None:
        """Fix the ticks' places, and their labels if given. `style` is that of a matplotlib Text."""
        self.set_major_locator(FixedLocator(list(ticks)))
        if labels is not None:
            self.set_major_formatter(FixedFormatter(list(labels)))
        self.label_style = style

    def shown_ticks(self) -> list[tuple[float, str]]:
        """Return the place and the label of each tick that is within view."""
        places = self.get_major_locator()()
        labels = self.get_major_formatter().format_ticks(list(places))
        low, high = sorted(self.get_view_interval())
        slack = 1e-9 * (high - low)
        return [t for t in zip(places, labels, strict=True) if low - slack <= t[0] <= high + slack]

    def draw(self, renderer: RendererBase) -> None:
        """Draw the ticks and their labels, and for the vertical axis the grid."""
        is_vertical = isinstance(self, YAxis)
        spine = self.axes.spines["left" if is_vertical else "bottom"]
        along = spine.get_spine_transform()  # asking for it also puts the spine in its place
        if not (ticks := self.shown_ticks()):
            return
        starts = along.transform([(0, at) if is_vertical else (at, 0) for at, _ in ticks])
        outward = np.array([-1, 0] if is_vertical else [0, -1]) * renderer.points_to_pixels(
            TICK_LENGTH
        )
        draw_strokes(renderer, starts, outward, "black", TICK_WIDTH)
        if is_vertical:
            draw_strokes(
                renderer, starts, np.array([self.axes.bbox.width, 0]), GRID_COLOUR, GRID_WIDTH
            )
        label = (
            Text(ha="right", va="center_baseline") if is_vertical else Text(ha="center", va="top")
        )
        label.set(figure=self.figure, transform=IdentityTransform(), **self.label_style or {})
        for start, (_, text) in zip(starts, ticks, strict=True):
            label.set_position(start + 2 * outward)
            label.set_text(text)
            label.draw(renderer)


def draw_strokes(
    renderer: RendererBase, starts: np.ndarray, step: np.ndarray, colour: str, width: float
) -> None:
    """Draw a line of the same length and direction from each start, all as one path."""
    points = np.stack([starts, starts + step], axis=1).reshape(-1, 2)
    pen = renderer.new_gc()
    pen.set_foreground(colour)
    pen.set_linewidth(width)
    renderer.draw_path(
        pen, Path(points, [Path.MOVETO, Path.LINETO] * len(starts)), IdentityTransform()
    )
    pen.restore()


class LightXAxis(LightAxis, XAxis):
    """The horizontal axis of a panel."""


class LightYAxis(LightAxis, YAxis):
    """The vertical axis of a panel."""


class LightAxes(Axes):
    """A panel whose two axes are light."""

    def _init_axis(self) -> None:
        """Make the two axes. Matplotlib's guide to custom projections overrides this method too."""
        self.xaxis = LightXAxis(self, clear=False)
        self.yaxis = LightYAxis(self, clear=False)
        for sides, axis in ((("bottom", "top"), self.xaxis), (("left", "right"), self.yaxis)):
            for side in sides:
                self.spines[side].register_axis(axis)
