"""The work of the jobs that make tables, figures and the report. Only they import the means."""

import json
import queue
import subprocess
import sys
from pathlib import Path

from annualhours.inputs.study import Study
from annualhours.pipeline.fingerprints import file_checksum

_idle: "queue.SimpleQueue[subprocess.Popen[str]]" = queue.SimpleQueue()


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
    """In another process, to use another core. It stays for the next figure, and ends with this one.

    Snakemake's `script:` would start Python for each figure, and fails if its path has a space.
    """
    try:
        artist = _idle.get_nowait()
    except queue.Empty:
        command = [sys.executable, "-P", "-m", "annualhours.reporting.figures"]
        artist = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    assert artist.stdin and artist.stdout
    print(json.dumps([str(file.absolute()) for file in files]), file=artist.stdin, flush=True)
    answer = json.loads(artist.stdout.readline() or '{"error": "its process ended"}')
    if "error" in answer:
        raise ChildProcessError(f"{files[0].stem} could not be drawn ({answer['error']})")
    _idle.put(artist)
    return dict(answer)
