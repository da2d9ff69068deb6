"""A study's files are summed when they are read, since someone may edit them during a long run."""

import hashlib
from pathlib import Path
from typing import NamedTuple


class StudyChecksums(NamedTuple):
    """These are the SHA-256 sums of the study file, and of each file that it names."""

    study_file: str | None
    files: dict[str, str | None]


def sha256_of(path: Path) -> str | None:
    """Return a file's checksum as `sha256sum` prints it, or None if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
