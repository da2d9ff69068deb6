"""A job's last act is its stamp: the settings it ran with, and a checksum of each file it wrote.

Snakemake's own records can be lost or half written, and it never looks inside a file. So before
each run, a stamp that does not match the study or the files is set aside, and Snakemake redoes the
job because an output is missing. No result is touched, and a stamp that matches again comes back,
so a dry run costs nothing.
"""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from annualhours.pipeline.fingerprints import checksum
from annualhours.results.store import write_bytes


def write(stamp: Path, settings: str, files: Iterable[Path], **facts: Any) -> None:
    record = {"settings": settings, "files": [checksum(file.read_bytes()) for file in files]}
    write_bytes(stamp, json.dumps(record | facts).encode())


def read(stamp: Path) -> dict[str, Any]:
    try:
        record = json.loads(stamp.read_bytes())
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}


def holds(stamp: Path, settings: str, files: Iterable[Path], time_limit: float | None) -> bool:
    record = read(stamp)
    if record.get("settings") != settings or record.get("stopped_at", time_limit) != time_limit:
        return False
    try:
        return record.get("files") == [checksum(file.read_bytes()) for file in files]
    except OSError:
        return False


def review(stamp: Path, settings: str, files: list[Path], time_limit: float | None) -> bool:
    """Leave the stamp in place exactly if the job is done."""
    aside = stamp.with_suffix(".stale")
    current = stamp if stamp.exists() else aside
    done = holds(current, settings, files, time_limit)
    if current.exists() and current != (wanted := stamp if done else aside):
        current.replace(wanted)
    return done
