"""Write the paper's tables, as CSV, Markdown and LaTeX."""

from pathlib import Path
from typing import Any

from annualhours.fingerprints.checksums import file_checksum
from annualhours.study.study import Study


def uses(study: Study) -> dict[str, Any]:
    return {"paper": [file_checksum(path) for path in paper_files(study).values()]}


def run(study: Study, output: Path, *files: Path) -> None:
    from annualhours.reporting import tables  # only this job waits for pandas

    tables.write_tables(output, paper_files(study), *files)


def paper_files(study: Study) -> dict[str, Path]:
    return {name: study.folder / file for name, file in study.settings.published or ()}
