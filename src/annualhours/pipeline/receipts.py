"""A job's last act is its receipt: its settings, and a checksum of each file it read and wrote."""

import json
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from annualhours.fingerprints.checksums import file_checksum
from annualhours.results.store import write_bytes

STATE = ".state"
Checksum = Callable[[str | Path], str | None]


def as_settings(uses: Mapping[str, Any]) -> str:
    """Return the settings as the one text that equal settings always give."""
    return json.dumps(uses, sort_keys=True, default=str)


def checksums(files: Iterable[str | Path], of: Checksum = file_checksum) -> list[str | None]:
    return [of(file) for file in files]


def place(output: Path, *name: str) -> Path:
    """Return the receipt's path. `name` is that of the job's log, such as cell, scenario and option."""
    return output / STATE / ("/".join(name) + ".json")


def write(path: Path, settings: str, files: Iterable[Path], **facts: Any) -> None:
    write_bytes(
        path, json.dumps({"settings": settings, "files": checksums(files)} | facts).encode()
    )


def read(path: Path) -> dict[str, Any]:
    """Return the receipt, which is empty if there is none. Format 1 could leave one under the suffix .stale."""
    for candidate in (path, path.with_suffix(".stale")):
        with suppress(OSError, ValueError):
            if isinstance(receipt := json.loads(candidate.read_bytes()), dict):
                return receipt
    return {}


def vouches(
    receipt: Mapping[str, Any],
    files: Iterable[str | Path],
    limit: float | None,
    of: Checksum = file_checksum,
) -> bool:
    """Return whether the files are as written, and no other time limit than `limit` cut them short."""
    return receipt.get("stopped_at", limit) == limit and receipt.get("files") == checksums(
        files, of
    )


def has_same_data(receipt: Mapping[str, Any], uses: Mapping[str, Any]) -> bool:
    """Return whether the job had these settings, whatever code ran it: an old plan still answers."""
    stored = json.loads(receipt.get("settings", "{}"))
    return as_settings({key: stored.get(key) for key in uses}) == as_settings(uses)
