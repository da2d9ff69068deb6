"""Write the tables as CSV, Markdown and LaTeX, with numbers.tex and results.tex."""

from pathlib import Path

from annualhours.pipeline.grid import JobGrid
from annualhours.reporting.catalogue import Catalogue


def uses(grid: JobGrid) -> dict[str, object]:
    return Catalogue(grid.study, list(grid.gathered)).contents.as_plain_data()


def run(grid: JobGrid, output: Path, *files: Path) -> None:
    from annualhours.reporting import manuscript  # only this job waits for pandas

    manuscript.write_manuscript(output, Catalogue(grid.study, list(grid.gathered)).contents)
