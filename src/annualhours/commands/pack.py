"""`annualhours pack` writes a study and its results as one zip file, for a journal or a colleague."""

import sys
from argparse import Namespace
from pathlib import PurePosixPath

from annualhours.commands.main import DONE
from annualhours.errors import InputError
from annualhours.results.store import write_bytes
from annualhours.sharing.software import zipped
from annualhours.sharing.supplement import supplement_of
from annualhours.study.study import Study


def main(arguments: Namespace) -> int:
    """Write the supplement of a study, list what it holds, and return the exit code."""
    target = arguments.output
    if target.suffix.lower() != ".zip" or target.is_dir():
        raise InputError(f"{target}: the supplement needs a file name that ends in .zip.")
    study = Study.from_file(arguments.study)
    if target.resolve() in {path.resolve() for path in study.files.values()}:
        raise InputError(f"{target}: the study reads this file. Choose another name.")
    supplement = supplement_of(study)
    write_bytes(target, zipped(supplement.files))

    names = {place: name for name, place in supplement.places.items()}
    of_staff = {
        supplement.places[source.file] for entry in study.settings.staff for source in entry.sources
    }
    print(f"Wrote {target}, which holds:")
    for place, content in supplement.files.items():
        moved = PurePosixPath(names.get(place, place)) != PurePosixPath(place)
        origin = f", from {names[place]}" if moved else ""
        print(f"{len(content):>12,} bytes  {place}{origin}{' *' if place in of_staff else ''}")
    print("* These tables are about the staff and may name people. Check them before you share it.")
    for warning in supplement.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    return DONE
