"""A light copy of the font. Each PDF embeds its letters, and cutting them from the whole font takes
longer than drawing the figure."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont
from matplotlib import font_manager

WHOLE, LIGHT = "DejaVu Sans", "Figure Sans"
LETTERS = [*range(0x20, 0x100), *map(ord, "αβγλμ−…")]


@cache
def families() -> list[str]:
    """The whole font follows, for any other letter."""
    font = TTFont(str(font_manager.findfont(WHOLE)), recalcTimestamp=False)
    cutter = subset.Subsetter(subset.Options(hinting=False, legacy_kern=True, notdef_outline=True))
    cutter.options.drop_tables += ["GSUB", "GPOS", "GDEF", "MATH", "FFTM"]
    cutter.populate(unicodes=LETTERS)
    cutter.subset(font)
    for name in font["name"].names:
        if name.nameID in (1, 4, 6):  # the font's licence asks a changed copy to have another name
            name.string = LIGHT.replace(" ", "") if name.nameID == 6 else LIGHT
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    font.save(folder / "light.ttf")
    font_manager.fontManager.addfont(folder / "light.ttf")
    return [LIGHT, WHOLE]
