"""The work of the jobs that make tables, figures and the report. Only they import the means."""

import threading
import warnings
from pathlib import Path

from annualhours.fingerprints import file_checksum
from annualhours.inputs.study import Study

_drawing = threading.Lock()  # matplotlib's settings are global


def paper_files(study: Study) -> dict[str, Path]:
    return {name: study.folder / file for name, file in study.settings.published or ()}


def published(study: Study) -> list[str | None]:
    return [file_checksum(path) for path in paper_files(study).values()]


def write_tables(study: Study, output: Path, *files: Path) -> None:
    from annualhours.reporting import tables

    tables.write_tables(output, paper_files(study), *files)


def write_report(_: Study, output: Path, file: Path) -> None:
    from annualhours.reporting import report

    report.write_report(output, file)


def write_figure(_: Study, output: Path, *files: Path) -> dict[str, str]:
    """Returns its warnings, such as of a letter that the font lacks."""
    from annualhours.reporting.figures import drawing

    with _drawing, warnings.catch_warnings(record=True) as caught:
        drawing.write_figures(list(files))
    return {"warnings": " ".join(dict.fromkeys(str(warning.message) for warning in caught))}
