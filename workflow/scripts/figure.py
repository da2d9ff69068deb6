"""Draw one figure, as PNG and PDF."""

import threading
import warnings
from pathlib import Path

from annualhours.study.study import Study

DRAWING = threading.Lock()  # matplotlib's settings are global


def uses(study: Study) -> dict[str, object]:
    return {"labels": study.settings.labels}


def run(study: Study, output: Path, png: Path, pdf: Path) -> dict[str, str]:
    """Draw the figure, and return matplotlib's warnings, such as of a letter that the font lacks."""
    from annualhours.reporting import drawing  # only this job waits for matplotlib

    with DRAWING, warnings.catch_warnings(record=True) as caught:
        drawing.write_figure(output, study.settings.labels, png, pdf)
    return {"warnings": " ".join(dict.fromkeys(str(warning.message) for warning in caught))}
