"""Draw one figure, as PNG and PDF."""

import threading
import warnings
from pathlib import Path
from typing import Any

from annualhours.study.study import Study


def uses(study: Study) -> dict[str, Any]:
    return {}


DRAWING = threading.Lock()  # matplotlib's settings are global


def run(study: Study, output: Path, *files: Path) -> dict[str, Any]:
    """Returns its warnings, such as of a letter that the font lacks."""
    from annualhours.reporting import drawing  # only this job waits for matplotlib

    with DRAWING, warnings.catch_warnings(record=True) as caught:
        drawing.write_figures(list(files))
    return {"warnings": " ".join(dict.fromkeys(str(warning.message) for warning in caught))}
