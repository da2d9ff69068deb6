"""This module makes a light copy of the font.

Each PDF embeds its letters, and cutting them from the whole font takes longer than drawing the figure.
"""

import io
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager

from annualhours.results.store import write_bytes

WHOLE, LIGHT = "DejaVu Sans", "Figure Sans"
LETTERS = [*range(0x20, 0x100), *map(ord, "αβγλμ−…†–")]


@cache
def families() -> list[str]:
    """Return the font families: the light copy, kept in matplotlib's cache, and the whole font for any other letter."""
    path = Path(
        matplotlib.get_cachedir(), f"annualhours-{matplotlib.__version__}-{len(LETTERS)}.ttf"
    )
    if not path.exists():
        cut_font(path)
    font_manager.fontManager.addfont(path)
    return [LIGHT, WHOLE]


def cut_font(path: Path) -> None:
    """Write a copy of the font that has only the common letters."""
    from fontTools import subset
    from fontTools.ttLib import TTFont

    font = TTFont(str(font_manager.findfont(WHOLE)), recalcTimestamp=False)
    cutter = subset.Subsetter(subset.Options(hinting=False, notdef_outline=True))
    cutter.options.drop_tables += ["GSUB", "GPOS", "GDEF", "MATH", "FFTM", "kern"]
    cutter.populate(unicodes=LETTERS)
    cutter.subset(font)
    for name in font["name"].names:
        if name.nameID in (1, 4, 6):  # the font's licence asks a changed copy to have another name
            name.string = LIGHT.replace(" ", "") if name.nameID == 6 else LIGHT
        elif name.nameID in (2, 17):
            name.string = "Regular"
    data = io.BytesIO()
    font.save(data)
    write_bytes(path, data.getvalue())
