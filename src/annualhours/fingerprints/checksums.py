"""Bytes and files get their checksums here, all by one method."""

import hashlib
from pathlib import Path


def checksum(*parts: bytes) -> str:
    """Return a checksum that changes with any part, and with where the parts are divided."""
    digest = hashlib.sha256()
    for part in parts:
        digest.update(len(part).to_bytes(8))
        digest.update(part)
    return digest.hexdigest()


def file_checksum(path: str | Path) -> str | None:
    """Return the checksum of a file's bytes, or None if it cannot be read."""
    try:
        with open(path, "rb", buffering=0) as file:  # noqa: PTH123  (making a Path costs as much)
            return checksum(file.readall())
    except OSError:
        return None
