"""This writes files that someone may have edited, or may have open."""

import itertools
from collections.abc import Iterable, Mapping
from pathlib import Path

from annualhours.errors import InputError
from annualhours.results.store import write_bytes


def refuse_inputs(target: Path, inputs: Iterable[Path]) -> None:
    """Raise an InputError if writing to `target` would replace one of a study's inputs."""
    if target.resolve() in {path.resolve() for path in inputs}:
        raise InputError(
            f"{target}: is one of the study's inputs. Name another file with --output."
        )


def save(target: Path, content: bytes) -> Path | None:
    """Write a file, and return where a different file of that name was moved, as it may hold edits by hand."""
    kept = None
    try:
        if target.exists():
            if target.read_bytes() == content:
                return None
            names = (
                target.with_name(f"{target.stem}-{n}.bak{target.suffix}")
                for n in itertools.count(1)
            )
            kept = next(name for name in names if not name.exists())
            write_bytes(kept, target.read_bytes())
        write_bytes(target, content)
    except PermissionError:
        if kept:
            kept.unlink(missing_ok=True)
        raise InputError(
            f"{target}: cannot be written. If it is open in Excel, close it and try again."
        ) from None
    return kept


def write_new(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write all of these files into a folder, or none if any of them is there already."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Name a folder.")
    if taken := [folder / name for name in files if (folder / name).exists()]:
        raise InputError(*(f"{path}: already exists, so nothing was written." for path in taken))
    for name, content in files.items():
        write_bytes(folder / name, content)
