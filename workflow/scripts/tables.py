"""Write the paper's tables, as CSV, Markdown and LaTeX."""

from pathlib import Path
from typing import Any

from annualhours import fingerprints
from annualhours.scenarios.study import Study

CODE = fingerprints.REPORTING_CODE


def uses(study: Study) -> dict[str, Any]:
    return {"paper": [fingerprints.file_checksum(path) for path in paper_files(study).values()]}


def run(study: Study, output: Path, *files: Path) -> None:
    from annualhours.reporting import tables  # only this job waits for pandas

    tables.write_tables(output, paper_files(study), *files)


def paper_files(study: Study) -> dict[str, Path]:
    return {name: study.folder / file for name, file in study.settings.published or ()}
