"""The work of the jobs that draw figures."""

import warnings
from pathlib import Path

from annualhours.pipeline import stamps
from annualhours.reporting.figures import write_figures
from annualhours.results.store import write_bytes


def draw_batch(files: list[Path], stamp: Path, settings: str, log: Path) -> None:
    with warnings.catch_warnings(record=True) as caught:  # such as a letter that the font lacks
        write_figures(files)
    write_bytes(log, "".join(f"{warning.message}\n" for warning in caught).encode())
    stamps.write(stamp, settings, files)
